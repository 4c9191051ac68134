"""Questions to predict about a game, and how often each cause of fathoming acts."""

from dataclasses import replace
from functools import cache, lru_cache

from dopt_core.formatting import format_det
from dopt_core.lessons.game.puzzle import EIGHT_ROWS, Puzzle, beats
from dopt_core.lessons.game.strategy import papers_game
from dopt_core.lessons.notation import rows_in_words
from dopt_core.lessons.questions import Question
from dopt_core.wording import counted


@lru_cache(maxsize=64)
def on_branching(puzzle: Puzzle = EIGHT_ROWS) -> tuple[Question, ...]:
    return _after_taking_a_row(puzzle), _with_one_row_left(puzzle), _knowing_the_optimum(puzzle)


def _after_taking_a_row(puzzle: Puzzle) -> Question:
    root, row = puzzle.root, puzzle.turns[1].chosen[0]
    without, taking = root.split(row)
    before, out, within = (part.log_bounds["spectral"] for part in (root, without, taking))
    fell = beats(before, out), beats(before, within)
    choices = {(True, False): "Without it", (False, True): "With it", (True, True): "Both"}
    choices[False, False] = "Neither"
    reason = "With one row left to choose it has only one factor, and with none it is exact."
    if len(puzzle.first_design) > 2:
        reason = "Only dropping one can lower that."
    return Question(
        f"Branch first on row {row + 1} of {puzzle.problem.row_count}. In which half does the "
        "spectral bound fall?",
        tuple(choices.values()),
        choices[fell],
        f"It goes from {format_det(before)} to {format_det(out)} without the row, and is "
        f"{format_det(within)} with it. In the plane, while two or more rows are left to choose, "
        f"it is the determinant of all the rows still allowed. {reason}",
    )


def _with_one_row_left(puzzle: Puzzle) -> Question:
    taken = puzzle.turns[len(puzzle.first_design) - 1].chosen
    part = replace(puzzle.root, taken=frozenset(taken))
    best = max(puzzle.log_dets[design] for design in part.designs)
    opening = f"Take {rows_in_words(taken)}, so that one" if taken else "One"
    exact = [name for name, bound in part.log_bounds.items() if not beats(bound, best)]
    return Question(
        f"{opening} row is left to choose. Which bound always equals the best determinant then?",
        ("Hadamard", "Spectral", "Neither"),
        exact[0].capitalize() if exact else "Neither",
        f"The best is {format_det(best)}. Hadamard gives "
        f"{format_det(part.log_bounds['hadamard'])} and spectral "
        f"{format_det(part.log_bounds['spectral'])}. One row has no other to overlap with.",
    )


def _knowing_the_optimum(puzzle: Puzzle) -> Question:
    is_enough = not beats(puzzle.root.ceiling, puzzle.optimum)
    standing = "which equals" if is_enough else "above"
    return Question(
        f"A friend hands you the optimal design for these {puzzle.problem.row_count} rows. Does "
        "one bound call now prove it?",
        ("Yes", "No"),
        "Yes" if is_enough else "No",
        f"The tighter bound on the whole problem is {format_det(puzzle.root.ceiling)}, {standing} "
        f"{format_det(puzzle.optimum)}. Finding a design and proving it are different jobs.",
    )


@cache
def tally_of(cause: str) -> str:
    """How often that cause closes a subproblem when the paper's method plays the eight rows."""
    fates = (cause, "both") if cause in ("hadamard", "spectral") else (cause,)
    count = sum(node.fate in fates for node in papers_game(EIGHT_ROWS).nodes)
    return f"The paper's method closes {counted(count, 'subproblem')} of the eight rows this way."
