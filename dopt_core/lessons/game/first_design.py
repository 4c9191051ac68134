"""The paper's heuristic, greedy and then interchange, with every option that it weighs."""

from dataclasses import dataclass

from dopt_core.problem import Problem

Rows = tuple[int, ...]

TIE = 1e-9


@dataclass(frozen=True)
class Option:
    """Add a row, in place of another during interchange."""

    leaving: int | None
    joining: int
    log_det: float


@dataclass(frozen=True)
class Turn:
    chosen: Rows
    """The design before this turn, without its forced rows."""
    log_det: float
    options: tuple[Option, ...]
    taken: Option | None
    """None at the end, where no swap helps."""


def heuristic_turns(problem: Problem) -> tuple[Turn, ...]:
    """For a problem with no replicates, whose forced rows are nonsingular."""
    free = [row for row in range(problem.row_count) if row not in problem.forced]
    turns: list[Turn] = []
    chosen: Rows = ()

    def log_det(rows: Rows) -> float:
        return problem.log_det(problem.forced + rows)

    while True:
        is_full = len(problem.forced + chosen) == problem.runs
        options = tuple(
            Option(leaving, joining, log_det(_swapped(chosen, leaving, joining)))
            for leaving in (chosen if is_full else [None])
            for joining in free
            if joining not in chosen
        )
        highest = max(option.log_det for option in options)
        if is_full and highest <= log_det(chosen) + TIE:
            return (*turns, Turn(chosen, log_det(chosen), options, None))
        best = next(option for option in options if option.log_det >= highest - TIE)
        turns.append(Turn(chosen, log_det(chosen), options, best))
        chosen = _swapped(chosen, best.leaving, best.joining)


def _swapped(chosen: Rows, leaving: int | None, joining: int) -> Rows:
    return tuple(sorted({*chosen, joining} - {leaving}))
