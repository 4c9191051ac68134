"""The matrix and forced rows that a lesson is about, and the problems its slider runs through."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from dopt_core import bounds, examples
from dopt_core.errors import InputError
from dopt_core.problem import Problem
from dopt_core.tables.reading.numbers import is_complex
from dopt_core.tables.reading.typed import typed_rows
from dopt_core.tables.reading.variables import COMPLEX

# Small enough to typeset, and to try every design where there are no replicates.
MAX_ROWS = 12
MAX_COLUMNS = 6
SMALLEST_ENTRY, LARGEST_ENTRY = 1e-6, 1e6
MAX_EXTRA_RUNS = 200

Rows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Scenario:
    """Hashable, so it can key a cache. `extra` always means s − f, the rows left to choose."""

    rows: Rows
    forced: tuple[int, ...]
    replicated: bool = False
    """Every row may take any number of the extra runs, as in Example 3.3."""

    def problem(self, extra: int) -> Problem:
        return _problem(self, extra)

    @cached_property
    def missing_dimensions(self) -> int:
        """m − rank D(F)."""
        problem = self.problem(self._most_extra)
        return problem.column_count - bounds.forced_rank(problem)

    @property
    def extras(self) -> range:
        """Every s − f that allows a nonsingular design."""
        return range(max(self.missing_dimensions, int(self.replicated)), self._most_extra + 1)

    @property
    def size_name(self) -> str:
        """What the slider and links call the design's size: k counts the extra runs, s all."""
        return "k" if self.replicated else "s"

    @property
    def size_offset(self) -> int:
        """What that size has above s − f."""
        return 0 if self.replicated else len(self.forced)

    @property
    def matrix_text(self) -> str:
        return "\n".join("  ".join(f"{entry:g}" for entry in row) for row in self.rows)

    @property
    def forced_text(self) -> str:
        return ", ".join(str(row + 1) for row in self.forced)

    @property
    def _most_extra(self) -> int:
        return MAX_EXTRA_RUNS if self.replicated else len(self.rows) - len(self.forced)


@lru_cache(maxsize=2048)
def _problem(scenario: Scenario, extra: int) -> Problem:
    caps = [(row in scenario.forced) + extra for row in range(len(scenario.rows))]
    return Problem.create(
        scenario.rows,
        len(scenario.forced) + extra,
        forced=scenario.forced,
        max_replicates=caps if scenario.replicated else 1,
        count_from=1,
    )


def _all_forced(rows: Iterable[tuple[float, ...]]) -> Scenario:
    rows = tuple(rows)
    return Scenario(rows, tuple(range(len(rows))), replicated=True)


NEITHER_WINS = Scenario(examples.EXAMPLE_3_2_ROWS, examples.EXAMPLE_3_2_FORCED)
SINGULAR = Scenario(examples.EXAMPLE_3_5_ROWS, examples.EXAMPLE_3_5_FORCED)
# The paper gives no matrix for Example 3.3. These names appear in links.
REPLICATED = {
    "Example 3.2": _all_forced(examples.EXAMPLE_3_2_ROWS),
    "Line": _all_forced((1, x) for x in range(-2, 3)),
    "Parabola": _all_forced((1, x, x * x) for x in range(-2, 3)),
    "Plane": _all_forced((1, x, y) for x in (-1, 1) for y in (-1, 1)),
}
# A singular case whose exact limit uses an eigenvalue, which Example 3.5's does not.
THREE_COLUMNS = Scenario(((1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 0, 0), (0, 0, 2), (1, 1, 1)), (0, 1))


def checked_scenario(rows: Rows, forced: Iterable[int], replicated: bool) -> Scenario:
    """Raises InputError if no design can be nonsingular."""
    if len(rows) < len(rows[0]):
        raise InputError("Every design is singular: X has too few rows, fewer than its columns.")
    scenario = Scenario(rows, tuple(sorted(set(forced))), replicated)
    scenario.problem(scenario.extras[0])
    return scenario


def parse_matrix(text: str) -> Rows:
    """Read a matrix that a user typed, one row a line. Raises InputError with the cause."""
    lines = typed_rows(text)
    if not lines:
        raise InputError("X is empty. Type one row a line, with spaces between the numbers.")
    if len(lines) > MAX_ROWS or len(lines[0]) > MAX_COLUMNS:
        raise InputError(
            f"A lesson can show up to {MAX_ROWS} rows and {MAX_COLUMNS} columns, and this X is "
            f"{len(lines)} by {len(lines[0])}. The Solve page takes larger matrices."
        )
    for row, cells in enumerate(lines, 1):
        if len(cells) != len(lines[0]):
            raise InputError(
                f"Rows of X differ in length: row 1 has {len(lines[0])} and row {row} has "
                f"{len(cells)}."
            )
    return tuple(
        tuple(_parse_entry(cell, row, column) for column, cell in enumerate(cells, 1))
        for row, cells in enumerate(lines, 1)
    )


def _parse_entry(cell: str, row: int, column: int) -> float:
    place = f"X has {cell!r} in row {row}, column {column}"
    if is_complex(cell):
        raise InputError(COMPLEX)
    numerator, slash, denominator = cell.partition("/")
    try:
        entry = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ZeroDivisionError):
        entry = math.nan
    if not math.isfinite(entry):
        raise InputError(f"{place}, which is not a number.")
    if entry and not SMALLEST_ENTRY <= abs(entry) <= LARGEST_ENTRY:
        raise InputError(
            f"{place}. A lesson can draw 0 and sizes from {SMALLEST_ENTRY:f} to "
            f"{LARGEST_ENTRY:,.0f}. The Solve page takes any."
        )
    return entry
