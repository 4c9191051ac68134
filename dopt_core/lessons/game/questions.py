"""Questions to predict about the eight-row game, and how often each cause of fathoming acts."""

from functools import cache

from dopt_core.formatting import format_det
from dopt_core.lessons.game.commentary import rows_in_words
from dopt_core.lessons.game.puzzle import EIGHT_ROWS, beats
from dopt_core.lessons.game.strategy import papers_game
from dopt_core.lessons.questions import Question
from dopt_core.wording import counted


@cache
def on_branching() -> tuple[Question, ...]:
    return _after_taking_a_row(), _with_one_row_left(), _knowing_the_optimum()


def _after_taking_a_row() -> Question:
    root, row = EIGHT_ROWS.root, EIGHT_ROWS.turns[1].chosen[0]
    without, taking = root.split(row)
    before, out, within = (part.log_bounds["spectral"] for part in (root, without, taking))
    fell = beats(before, out), beats(before, within)
    choices = {(True, False): "Without it", (False, True): "With it", (True, True): "Both"}
    return Question(
        f"With eight rows, branch first on row {row + 1}. In which half does the spectral bound "
        "fall?",
        tuple(choices.values()),
        choices[fell],
        f"It goes from {format_det(before)} to {format_det(out)} without the row, and is "
        f"{format_det(within)} with it. In the plane, while two or more rows are left to choose, "
        "it is the determinant of all the rows still allowed. Only dropping one can lower that.",
    )


def _with_one_row_left() -> Question:
    first, second = taken = EIGHT_ROWS.turns[2].chosen
    part = EIGHT_ROWS.root.split(first)[1].split(second)[1]
    best = max(EIGHT_ROWS.log_dets[design] for design in part.designs)
    exact = [name for name, bound in part.log_bounds.items() if not beats(bound, best)]
    return Question(
        f"Take {rows_in_words(taken)}, so that one row is left to choose. Which bound equals the "
        "best determinant there?",
        ("Hadamard", "Spectral", "Neither"),
        exact[0].capitalize() if exact else "Neither",
        f"The best is {format_det(best)}. Hadamard gives "
        f"{format_det(part.log_bounds['hadamard'])} and spectral "
        f"{format_det(part.log_bounds['spectral'])}. One row has no other to overlap with.",
    )


def _knowing_the_optimum() -> Question:
    puzzle = EIGHT_ROWS
    is_enough = not beats(puzzle.root.ceiling, puzzle.optimum)
    return Question(
        "A friend hands you the optimal design for the eight rows. Does one bound call now "
        "prove it?",
        ("Yes", "No"),
        "Yes" if is_enough else "No",
        f"The tighter bound on the whole problem is {format_det(puzzle.root.ceiling)}, far above "
        f"{format_det(puzzle.optimum)}. Finding a design and proving it are different jobs.",
    )


@cache
def tally_of(cause: str) -> str:
    """How often that cause closes a subproblem when the paper's method plays the eight rows."""
    fates = (cause, "both") if cause in ("hadamard", "spectral") else (cause,)
    count = sum(node.fate in fates for node in papers_game(EIGHT_ROWS).nodes)
    return f"The paper's method closes {counted(count, 'subproblem')} of the eight rows this way."
