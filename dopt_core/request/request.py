"""What an experimenter asks for. Every option is declared here, once, for every door."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated, Any, NamedTuple, get_args

from dopt_core import limits
from dopt_core.errors import InputError
from dopt_core.models.model import reading_warnings
from dopt_core.notices import Remedy, refusal
from dopt_core.problem.checks import as_whole_number
from dopt_core.problem.criteria import as_criterion
from dopt_core.refusals import after_warnings
from dopt_core.request import kinds
from dopt_core.request.commands import DESIGN, Command
from dopt_core.search.settings import DEFAULT_ALPHA, METHODS, Settings
from dopt_core.space.grid import GRID_MODEL, Factor
from dopt_core.tables.reading.formats import choices
from dopt_core.tables.table import Table

DEFAULT_EFFECT = 2.0
_LARGEST_EFFECT = 1e6
# The groups of `--help`. Only `design` takes the experiment's options.
PROBLEM, EXPERIMENT, SEARCH, ANSWER = "the problem", "the experiment", "the search", "the answer"


class Option(NamedTuple):
    """Its name is its keyword in Python and, with dashes, its flag."""

    kind: kinds.Kind
    metavar: str
    help: str
    """{default} stands for the command's own."""
    group: str = PROBLEM
    saved_in: str | None = "design"
    """A section of a saved run. None for what does not belong to a run wherever it is repeated."""
    saved_as: str | None = None
    flag: str | None = None
    """These two only where a released spelling differs from the name."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The candidates are a table, or else every combination of the factors and the mixture.

    Equal requests pose equal problems; tables count as equal only if they are the same object.
    """

    command: Command = DESIGN
    table: Table | None = None
    factors: Annotated[
        tuple[Factor, ...],
        Option(
            kinds.FACTORS,
            "FACTOR",
            "in place of FILE, once for each factor: 'x: -1 to 1 by 0.1', 'catalyst: A, B' or "
            "the ends of a continuous one, 'heat: 150..200'",
            flag="grid",
        ),
    ] = ()
    mixture: Annotated[
        tuple[str, ...],
        Option(kinds.COMPONENTS, "COMPONENT", "once for each: 'oil: 0.1 to 0.8'", EXPERIMENT),
    ] = ()
    total: Annotated[
        float, Option(kinds.FINITE, "T", "what the components add up to (default: 1)", EXPERIMENT)
    ] = 1.0
    runs: Annotated[
        int | None,
        Option(kinds.WHOLE, "S", "counts forced rows, not prior ones", saved_in="problem"),
    ] = None
    """None is the sum of the blocks, if there are any."""
    model: Annotated[
        str,
        Option(
            kinds.TEXT,
            "MODEL",
            "linear, interactions, quadratic, special-cubic for a mixture, matrix if the file is "
            "X itself, or a formula such as 'a*b + I(a^2)' (default: {default})",
            saved_in="problem",
        ),
    ] = GRID_MODEL
    criterion: Annotated[str, Option(kinds.CHOICE, "D|A|I", "default: D", saved_in="problem")] = "D"
    columns: Annotated[
        tuple[str, ...] | None,
        Option(kinds.NAMES, "a,b", "the factors, by name or position, such as a,b or 2-4"),
    ] = None
    categorical: Annotated[
        tuple[str, ...], Option(kinds.NAMES, "a,b", "factors that are categories")
    ] = ()
    ignore: Annotated[tuple[str, ...], Option(kinds.NAMES, "a,b", "columns to leave out")] = ()
    where: Annotated[
        tuple[str, ...],
        Option(kinds.TEXTS, "RULE", "which runs are allowed: 'heat + 2*time <= 300'", EXPERIMENT),
    ] = ()
    exclude: Annotated[
        str | tuple[int, ...],
        Option(kinds.EXCLUDED_ROWS, "ROWS", "rows of the full grid that are not allowed"),
    ] = ""
    forced: Annotated[
        str | tuple[int, ...],
        Option(kinds.FORCED_ROWS, "ROWS", "rows that must be used: 1-10,14", saved_in="problem"),
    ] = ""
    """Both are rows as typed, from 1, or as Python counts them. No rule changes a row's number."""
    force_where: Annotated[
        tuple[str, ...],
        Option(kinds.TEXTS, "RULE", "the candidates that match must be used", EXPERIMENT),
    ] = ()
    max_replicates: Annotated[
        int | None,
        Option(kinds.CAP, "K", "uses of a row, or none (default: {default})", saved_in="problem"),
    ] = None
    blocks: Annotated[
        tuple[int, ...],
        Option(kinds.BLOCK_SIZES, "8,8", "runs in each block; 6x4 is six of four", EXPERIMENT),
    ] = ()
    quota: Annotated[
        tuple[str, ...],
        Option(
            kinds.TEXTS, "QUOTA", "runs at a level: 'site=A: 2 to 4'", EXPERIMENT, saved_as="quotas"
        ),
    ] = ()
    prior: Annotated[
        Table | None,
        Option(kinds.RUNS, "FILE", "runs already done, matched by name", saved_in="problem"),
    ] = None
    effect: Annotated[
        float,
        Option(kinds.FINITE, "E", "for power, in standard deviations (default: 2)", EXPERIMENT),
    ] = DEFAULT_EFFECT
    shuffle: Annotated[
        int | None,
        Option(kinds.SEED, "SEED", "put the runs in random order; alone, it picks a seed", ANSWER),
    ] = None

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


REQUEST_OPTIONS: dict[str, Option] = {
    field.name: option
    for field in fields(Request)
    for option in get_args(field.type)
    if isinstance(option, Option)
}
SEARCH_OPTIONS = {
    "method": Option(kinds.CHOICE, "|".join(METHODS), "default: auto", SEARCH, "settings"),
    "bounds": Option(
        kinds.CHOICES, "BOUNDS", "hadamard, spectral or (default) both", SEARCH, "settings"
    ),
    "alpha": Option(
        kinds.NUMBER,
        "A",
        f"perturbs those bounds where D(F) is singular (default: {DEFAULT_ALPHA})",
        SEARCH,
        "settings",
    ),
    "gap": Option(kinds.NUMBER, "G", "stop at an efficiency of 1 - G", SEARCH, "settings"),
    "time_limit": Option(
        kinds.SECONDS,
        "SECONDS",
        "or none (default: {default}); Ctrl-C also stops",
        SEARCH,
        "settings",
    ),
    "threads": Option(kinds.WHOLE, "N", "default: 1", SEARCH, None),
    "scheduler": Option(
        kinds.CHOICE, "ADDRESS", "search on a Dask cluster (the `cluster` extra)", SEARCH, None
    ),
}
"""Fields of Settings, which has their defaults and their checks."""
READING_OPTIONS = {
    "sheet": Option(kinds.SHEET, "NAME", "a workbook's sheet or a file's variable", saved_in=None),
    "read_as": Option(
        kinds.NAMES,
        "FORMAT",
        f"FILE's format, or another reading of it: {', '.join(choices('table'))}",
        saved_in=None,
    ),
    "header": Option(kinds.SWITCH, "", "default: worked out from FILE", saved_in=None),
}
_ANSWER_OPTIONS = {
    "output": Option(
        kinds.PATH, "FILE", "run sheet (.csv, .xlsx) or saved run (.json)", ANSWER, None
    ),
    "compare": Option(kinds.RUNS, "FILE", "score your own runs against the result", ANSWER, None),
    "sizes": Option(kinds.SIZES, "A-B", "also find the optimum at each S in A-B", ANSWER, None),
}
OPTIONS = REQUEST_OPTIONS | READING_OPTIONS | SEARCH_OPTIONS | _ANSWER_OPTIONS


def values_of(request: Request, settings: Settings) -> dict[str, Any]:
    """Of the options that belong to a run wherever it is repeated."""
    held = vars(request) | vars(settings)
    return {name: held[name] for name, option in OPTIONS.items() if option.saved_in}


def default_values(command: Command, *, is_table: bool) -> dict[str, Any]:
    declared = {field.name: field.default for field in (*fields(Request), *fields(Settings))}
    return declared | command.defaults(is_table=is_table)


def with_values(given: Mapping[str, Any]) -> tuple[Request, Settings]:
    """From a value for each field."""
    request = Request(**{field.name: given[field.name] for field in fields(Request)})
    with after_warnings(reading_warnings(request.table) if request.table else ()):
        return request, Settings(**{name: given[name] for name in SEARCH_OPTIONS})
