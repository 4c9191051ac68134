"""`solve` and `design` as data: their defaults, and what they show."""

from dataclasses import dataclass
from typing import Any

from dopt_core.models.terms import MATRIX
from dopt_core.space.grid import GRID_MODEL

DEFAULT_SECONDS = 10.0
RUN, ROW, REPLICATES, FORCED, RESPONSE = "run", "row", "replicates", "forced", "response"


@dataclass(frozen=True, kw_only=True)
class Command:
    name: str
    table_model: str
    grid_replicates: int | None
    time_limit: float | None
    reads_blocks: bool
    """Whether earlier runs are read as a run sheet, which may say their blocks."""
    table_rows: str
    """What it calls the rows that I averages over."""
    sheet_columns: tuple[str, ...]
    """Beside the user's own, where they apply."""
    is_brief: bool
    """Its answer is the rows and their value, with no appraisal of an experiment."""

    def defaults(self, *, is_table: bool) -> dict[str, Any]:
        """A table's row may be a thing that exists once; factors can be set again."""
        return {
            "model": self.table_model if is_table else GRID_MODEL,
            "max_replicates": 1 if is_table else self.grid_replicates,
            "time_limit": self.time_limit,
        }


SOLVE = Command(
    name="solve",
    table_model=MATRIX,
    grid_replicates=1,
    time_limit=None,
    reads_blocks=False,
    table_rows="the candidates",
    sheet_columns=(RUN, ROW, REPLICATES, FORCED),
    is_brief=True,
)
DESIGN = Command(
    name="design",
    table_model=GRID_MODEL,
    grid_replicates=None,
    time_limit=DEFAULT_SECONDS,
    reads_blocks=True,
    table_rows="the rows of the table",
    sheet_columns=(RUN, ROW, FORCED, RESPONSE),
    is_brief=False,
)
