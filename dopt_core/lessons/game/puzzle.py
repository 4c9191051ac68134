"""A problem small enough to see whole, and what is known of each of its subproblems."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from dopt_core import examples
from dopt_core.bounds import paper_bounds
from dopt_core.errors import InputError
from dopt_core.lessons.game.first_design import TIE, Rows, Turn, heuristic_turns
from dopt_core.lessons.scenario import Scenario
from dopt_core.problem import Problem
from dopt_core.wording import counted

OWN_TITLE = "Your own"
# The shortest game is found among 3 to this power of subproblems.
MOST_FREE, LARGEST_ENTRY = 7, 20
SUBPROBLEMS_KEPT = 8 * 3**MOST_FREE


@dataclass(frozen=True, eq=False)
class Puzzle:
    """It has no replicates, and its forced rows are nonsingular. Designs leave those rows out."""

    title: str
    problem: Problem

    @cached_property
    def root(self) -> "Subproblem":
        return Subproblem(self, frozenset(), frozenset())

    @cached_property
    def log_dets(self) -> dict[Rows, float]:
        """Of every design."""
        problem = self.problem
        designs = combinations(self.root.free, problem.runs - len(problem.forced))
        return {design: problem.log_det(problem.forced + design) for design in designs}

    @cached_property
    def turns(self) -> tuple[Turn, ...]:
        return heuristic_turns(self.problem)

    @property
    def first_design(self) -> Rows:
        return self.turns[-1].chosen

    def is_optimal(self, design: Rows) -> bool:
        return not beats(self.optimum, self.log_dets[design])

    @cached_property
    def optimum(self) -> float:
        return max(self.log_dets.values())


@dataclass(frozen=True)
class Subproblem:
    puzzle: Puzzle
    taken: frozenset[int]
    dropped: frozenset[int]

    @property
    def free(self) -> Rows:
        problem = self.puzzle.problem
        fixed = self.taken | self.dropped
        return tuple(
            row for row in range(problem.row_count) if not problem.lower[row] and row not in fixed
        )

    @property
    def designs(self) -> tuple[Rows, ...]:
        return _designs(self)

    @property
    def is_single(self) -> bool:
        """Such a subproblem is fathomed by feasibility, and costs no bound call."""
        return len(self.designs) == 1

    @property
    def log_bounds(self) -> dict[str, float]:
        """Of "hadamard" and "spectral"."""
        return _log_bounds(self)

    @property
    def ceiling(self) -> float:
        """The lower bound of the two, or the log det of a single design."""
        if self.is_single:
            return self.puzzle.log_dets[self.designs[0]]
        return min(self.log_bounds.values())

    def split(self, row: int) -> tuple["Subproblem", "Subproblem"]:
        """Without the row, and with it."""
        return replace(self, dropped=self.dropped | {row}), replace(self, taken=self.taken | {row})


def beats(log_det: float, incumbent: float) -> bool:
    """A tie does not, so the paper fathoms it."""
    return log_det >= incumbent + TIE


@lru_cache(SUBPROBLEMS_KEPT)
def _designs(subproblem: Subproblem) -> tuple[Rows, ...]:
    return tuple(
        design
        for design in subproblem.puzzle.log_dets
        if subproblem.taken.issubset(design) and subproblem.dropped.isdisjoint(design)
    )


@lru_cache(SUBPROBLEMS_KEPT)
def _log_bounds(subproblem: Subproblem) -> dict[str, float]:
    problem = subproblem.puzzle.problem
    lower, upper = np.array(problem.lower), np.array(problem.upper)
    lower[list(subproblem.taken)], upper[list(subproblem.dropped)] = 1, 0
    bounds = paper_bounds(replace(problem, lower=lower, upper=upper))
    return {"hadamard": bounds.log_hadamard, "spectral": bounds.log_spectral}


@lru_cache(maxsize=64)
def own_puzzle(scenario: Scenario, extra: int) -> Puzzle:
    """Raises InputError unless the board can show it."""
    rows, free = scenario.rows, len(scenario.rows) - len(scenario.forced)
    largest = max(abs(entry) for row in rows for entry in row)
    if len(rows[0]) != 2 or free > MOST_FREE or largest > LARGEST_ENTRY:
        raise InputError(
            f"The game takes 2 columns, up to {MOST_FREE} rows that are not forced, and entries "
            f"from −{LARGEST_ENTRY} to {LARGEST_ENTRY}. This X has "
            f"{counted(len(rows[0]), 'column')}, {counted(free, 'such row')} and entries up to "
            f"{largest:g}. The Solve page takes any."
        )
    if scenario.missing_dimensions:
        raise InputError("The game needs a nonsingular D(F). Force two rows that are not parallel.")
    if free < 2:
        raise InputError("The game needs at least two rows that are not forced.")
    if not 0 < extra < free:
        least, most = len(scenario.forced) + 1, len(rows) - 1
        raise InputError(f"For there to be a choice, s must be from {least} to {most}.")
    return Puzzle(OWN_TITLE, scenario.problem(extra))


FIVE_ROWS = Puzzle("Example 3.2", examples.example_3_2())
# Interchange improves on greedy and still misses the optimum, and each bound fathoms somewhere.
EIGHT_ROWS = Puzzle(
    "Eight rows",
    Problem.create(
        [(-1, -2), (0, 1), (-2, 2), (3, 0), (-3, -3), (1, -1), (1, 4), (-2, -4)], 5, forced=(0, 1)
    ),
)
