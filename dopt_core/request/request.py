"""What an experimenter asks for, before anything is worked out from it."""

from dataclasses import dataclass

from dopt_core import limits
from dopt_core.errors import InputError
from dopt_core.notices import Remedy, refusal
from dopt_core.problem.checks import as_whole_number
from dopt_core.problem.criteria import as_criterion
from dopt_core.space.grid import GRID_MODEL, Factor
from dopt_core.tables.table import Table

DEFAULT_EFFECT = 2.0
DEFAULT_SECONDS = 10.0
_LARGEST_EFFECT = 1e6


@dataclass(frozen=True, kw_only=True)
class Request:
    """The candidates are a table, or else every combination of the factors and the mixture.

    Equal requests pose equal problems; tables count as equal only if they are the same object.
    """

    table: Table | None = None
    factors: tuple[Factor, ...] = ()
    mixture: tuple[str, ...] = ()
    """Components, such as "oil: 0.1 to 0.8"."""
    total: float = 1.0
    exclude: str = ""
    """Rows of the full grid, as typed."""
    columns: tuple[str, ...] | None = None
    categorical: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    model: str = GRID_MODEL
    criterion: str = "D"
    runs: int | None = None
    """None is the sum of the blocks, if there are any."""
    forced: str | tuple[int, ...] = ""
    """Rows as typed, from 1, or as Python counts them. No rule changes a row's number."""
    force_where: tuple[str, ...] = ()
    max_replicates: int | None = None
    blocks: tuple[int, ...] = ()
    quotas: tuple[str, ...] = ()
    """Such as "site=A: 2 to 4"."""
    prior: Table | None = None
    effect: float = DEFAULT_EFFECT
    shuffle: int | None = None
    as_solve: bool = False
    """As `dopt solve` reads it: the candidates are just a list, and earlier runs have no blocks."""

    def __post_init__(self) -> None:
        if (self.table is None) != bool(self.factors or self.mixture):
            raise InputError("Give the candidates either as a table, or as factors or a mixture.")
        object.__setattr__(self, "criterion", as_criterion(self.criterion).value)
        if not 0 < self.effect <= _LARGEST_EFFECT:
            raise InputError(
                "The effect must be above 0 and at most 1e6 standard deviations, "
                f"not {self.effect:g}."
            )
        if self.total != 1 and not self.mixture:
            raise InputError("A total applies to a mixture, and there is none.")
        if self.exclude and (self.table or self.mixture):
            raise refusal("Excluded rows apply to a grid. Use a rule instead.", Remedy("where"))
        if self.max_replicates is not None:
            cap = as_whole_number(self.max_replicates, "The cap on replicates")
            object.__setattr__(self, "max_replicates", cap)
        sizes = tuple(as_whole_number(size, "The size of a block") for size in self.blocks)
        object.__setattr__(self, "blocks", sizes)
        if min(sizes, default=1) < 1:
            raise InputError(f"Each block needs at least 1 run, not {min(sizes)}.")
        limits.check_count(len(sizes), limits.MAX_BLOCKS, "blocks")
        limits.check_count(len(self.where) + len(self.force_where), limits.MAX_RULES, "rules")


def default_replicates(is_table: bool) -> int | None:
    """A table's row may be a thing that exists once; a setting of the factors can be run again."""
    return 1 if is_table else None
