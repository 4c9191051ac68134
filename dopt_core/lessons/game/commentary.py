"""What the lesson says about each step and move. The only markup is **bold**."""

from dopt_core.formatting import format_det
from dopt_core.lessons.game.first_design import Turn
from dopt_core.lessons.game.puzzle import Puzzle, Subproblem, beats
from dopt_core.lessons.game.record import Record
from dopt_core.lessons.game.rules import Action, Call, Game, Move
from dopt_core.lessons.game.strategy import papers_game, shortest_game
from dopt_core.lessons.notation import rows_in_words
from dopt_core.wording import counted

_BOUND_NAMES = {"hadamard": "Hadamard", "spectral": "spectral"}


def on_turn(puzzle: Puzzle, turn: Turn) -> str:
    problem, now, best = puzzle.problem, format_det(turn.log_det), turn.taken
    if best is None:
        optimum = max(puzzle.log_dets, key=puzzle.log_dets.__getitem__)
        swaps = len(set(optimum) - set(turn.chosen))
        return (
            f"No swap beats {now}, so the heuristic stops. **Yet this is not the optimum.** That "
            f"is {counted(swaps, 'swap')} away, and every single swap leads downhill. Only a "
            "search can find it, and know that it has."
        )
    then = format_det(best.log_det)
    if best.leaving is None:
        return (
            f"The design has {len(problem.forced + turn.chosen)} of its {problem.runs} rows. "
            "**Greedy** tries each free row, and adds the one that gives the largest determinant. "
            f"Row {best.joining + 1} takes it from {now} to **{then}**."
        )
    return (
        f"The design is full, so **interchange** tries every swap. Row {best.leaving + 1} looked "
        f"best when it was added, but row {best.joining + 1} in its place raises {now} to "
        f"**{then}**."
    )


def on_position(record: Record) -> str:
    game, best = record.game, format_det(record.game.log_det)
    if game.is_proven:
        return (
            f"**Proven: {best} is the optimum,** with {rows_in_words(game.incumbent)} added. No "
            "subproblem is left that could hold a better design."
        )
    if record.last is None:
        can_branch = "The bounds allow it, so **pick a row to branch on.**"
        advice = can_branch if game.is_promising(0) else "**Look at the bounds before you branch.**"
        return (
            f"The heuristic added {rows_in_words(game.incumbent)} to the forced ones, and got "
            f"{best}. Can others beat that? {advice}"
        )
    return _on_move(record.before, record.last)


def on_score(game: Game) -> str:
    paper, fewest = (play(game.puzzle).bound_calls for play in (papers_game, shortest_game))
    if game.bound_calls == fewest:
        return "No proof takes fewer bound calls than this one."
    if game.bound_calls < paper:
        return f"That beats the paper's method. Can you do it in {fewest} bound calls?"
    return "A proof with fewer bound calls exists. Try branching on other rows."


def hint(game: Game, move: Move) -> str:
    subproblem, best = game.nodes[move.node].subproblem, format_det(game.log_det)
    facts = f"In subproblem {move.node + 1}, {_ceiling(subproblem)}"
    if move.row is not None:
        return (
            f"{facts}, above your {best}, so branch. With hindsight, **row {move.row + 1}** leads "
            "to the fewest bound calls."
        )
    if move.action is Action.KEEP:
        return f"{facts}, which beats your {best}. **Keep it.**"
    return f"{facts}, which does not beat your {best}. **Fathom it.**"


def _on_move(game: Game, move: Move) -> str:
    subproblem, best = game.nodes[move.node].subproblem, format_det(game.log_det)
    facts, call = f"In subproblem {move.node + 1}, {_ceiling(subproblem)}", game.judge(move)
    if call is Call.WRONG:
        return f"**Wrong call.** {_why_wrong(game, move, facts)} Undo it to go on."
    if call is Call.WASTEFUL:
        return (
            f"**No need to branch.** {facts}, so nothing there beats your {best}, and you could "
            "have fathomed it. Undo, or go on the long way."
        )
    if move.row is not None:
        return (
            f"Every design either leaves row {move.row + 1} out or takes it. Can each half still "
            f"beat {best}? **Fathom it if not, and branch again if it may.**"
        )
    if move.action is Action.KEEP:
        return (
            f"**A new incumbent:** {format_det(subproblem.ceiling)} beats {best}. The bar is now "
            "higher for every subproblem that is still open."
        )
    return (
        f"**Right.** {facts}, which does not beat {best}. That rules out "
        f"{counted(len(set(subproblem.designs) - {game.incumbent}), 'rival design')}."
    )


def _why_wrong(game: Game, move: Move, facts: str) -> str:
    subproblem, best = game.nodes[move.node].subproblem, format_det(game.log_det)
    if move.action is Action.KEEP:
        return f"{facts}, which does not beat your {best}."
    if subproblem.is_single:
        return f"{facts}, which beats your {best}: you threw a better design away."
    inside = max(game.puzzle.log_dets[design] for design in subproblem.designs)
    outcome = (
        f"One does: it gives {format_det(inside)}."
        if beats(inside, game.log_det)
        else "None does, as it happens, but you have not proven that."
    )
    return f"{facts}, so a design there may beat your {best}. {outcome}"


def _ceiling(subproblem: Subproblem) -> str:
    if subproblem.is_single:
        return f"the only design gives {format_det(subproblem.ceiling)}"
    name = min(subproblem.log_bounds, key=subproblem.log_bounds.__getitem__)
    return f"the tighter bound ({_BOUND_NAMES[name]}) is {format_det(subproblem.ceiling)}"
