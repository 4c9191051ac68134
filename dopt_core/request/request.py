"""What an experimenter asks for. Every option is declared here, once, for every door."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated, Any, NamedTuple, get_args

from dopt_core import limits
from dopt_core.errors import InputError
from dopt_core.models.model import reading_warnings
from dopt_core.notices import Remedy, refusal
from dopt_core.problem.checks import as_whole_number
from dopt_core.problem.criteria import as_criterion
from dopt_core.refusals import after_warnings
from dopt_core.request import kinds
from dopt_core.request.commands import DESIGN, SOLVE, Command
from dopt_core.search.settings import Settings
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
    help: str
    """{default} stands for the command's own."""
    group: str = PROBLEM
    saved_in: str | None = None
    """A section of a saved run. None for what does not belong to a run wherever it is repeated."""
    saved_as: str | None = None
    flag: str | None = None
    """These two only where a released spelling differs from the name."""
    also: str | None = None
    """Another spelling of its flag."""


_problem = partial(Option, saved_in="problem")
_design = partial(Option, saved_in="design")
_experiment = partial(_design, group=EXPERIMENT)
_setting = partial(Option, group=SEARCH, saved_in="settings")
Texts = tuple[str, ...]
Rows = str | tuple[int, ...]
"""As typed, from 1, or as Python counts them. No rule changes a row's number."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The candidates are a table, or else every combination of the factors and the mixture.

    Equal requests pose equal problems; tables count as equal only if they are the same object.
    """

    command: Command = DESIGN
    table: Table | None = None
    factors: Annotated[
        tuple[Factor, ...],
        _design(
            kinds.FACTORS,
            "in place of FILE, once for each factor: 'x: -1 to 1 by 0.1', 'catalyst: A, B' or "
            "the ends of a continuous one, 'heat: 150..200'",
            flag="grid",
        ),
    ] = ()
    mixture: Annotated[
        Texts, _experiment(kinds.COMPONENTS, "once for each: 'oil: 0.1 to 0.8'")
    ] = ()
    total: Annotated[float, _experiment(kinds.FINITE, "the sum of the shares (default: 1)")] = 1.0
    runs: Annotated[int | None, _problem(kinds.WHOLE, "counts forced rows, not prior ones")] = None
    """None is the sum of the blocks, if there are any."""
    model: Annotated[
        str,
        _problem(
            kinds.TEXT,
            "linear, interactions, quadratic, cubic, special-cubic for a mixture, matrix if the "
            "file is X itself, or a formula such as 'a*b + I(a^2)' (default: {default})",
        ),
    ] = GRID_MODEL
    criterion: Annotated[str, _problem(kinds.CHOICE, "D (default), A or I")] = "D"
    columns: Annotated[Texts | None, _design(kinds.NAMES, "the factors, as a,b or 2-4")] = None
    categorical: Annotated[Texts, _design(kinds.NAMES, "factors that are categories")] = ()
    ignore: Annotated[Texts, _design(kinds.NAMES, "columns to leave out altogether")] = ()
    where: Annotated[Texts, _experiment(kinds.RULES, "allowed runs: 'heat + 2*time <= 300'")] = ()
    exclude: Annotated[Rows, _design(kinds.EXCLUDED_ROWS, "rows of the full grid to leave out")] = (
        ""
    )
    forced: Annotated[Rows, _problem(kinds.FORCED_ROWS, "rows that must be used: 1-10,14")] = ""
    force_where: Annotated[Texts, _experiment(kinds.RULES, "rows that match must be used")] = ()
    centre_points: Annotated[
        int, _experiment(kinds.WHOLE, "forced runs at the middle", also="--center-points")
    ] = 0
    max_replicates: Annotated[
        int | None, _problem(kinds.CAP, "uses of a row, or none (default: {default})")
    ] = None
    blocks: Annotated[
        tuple[int, ...], _experiment(kinds.BLOCK_SIZES, "runs in each block; 6x4 is six of four")
    ] = ()
    quota: Annotated[
        Texts, _experiment(kinds.TEXTS, "runs at one level: 'site=A: 2 to 4'", saved_as="quotas")
    ] = ()
    prior: Annotated[
        Table | None,
        _problem(kinds.RUNS_IN_FILES, "runs done, matched by column name; alone, our workbook"),
    ] = None
    skip_failed: Annotated[
        bool, _experiment(kinds.YES_OR_NO, "leave out earlier runs that have no result")
    ] = False
    effect: Annotated[
        float, _experiment(kinds.FINITE, "for power, in standard deviations (default: 2)")
    ] = DEFAULT_EFFECT
    shuffle: Annotated[
        int | None, _design(kinds.SEED, "random order of runs; alone, it picks a seed", ANSWER)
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
        centres = as_whole_number(self.centre_points, "The number of centre points")
        object.__setattr__(self, "centre_points", centres)
        if centres < 0:
            raise InputError(f"The number of centre points must be 0 or more, not {centres}.")
        limits.check_count(centres, limits.MAX_CENTRE_POINTS, "centre points")
        if centres and self.table:
            raise refusal(
                "Centre points need factors or a mixture. In a table, force the rows instead.",
                Remedy("force_where"),
            )
        sizes = tuple(as_whole_number(size, "The size of a block") for size in self.blocks)
        object.__setattr__(self, "blocks", sizes)
        if min(sizes, default=1) < 1:
            raise InputError(f"Each block needs at least 1 run, not {min(sizes)}.")
        limits.check_count(len(sizes), limits.MAX_BLOCKS, "blocks")
        limits.check_count(len(self.where) + len(self.force_where), limits.MAX_RULES, "rules")


_REQUEST_OPTIONS: dict[str, Option] = {
    field.name: option
    for field in fields(Request)
    for option in get_args(field.type)
    if isinstance(option, Option)
}
SEARCH_OPTIONS = {
    "method": _setting(kinds.CHOICE, "auto (default) or paper"),
    "bounds": _setting(kinds.CHOICES, "hadamard, spectral or (default) both"),
    "alpha": _setting(kinds.NUMBER, "for the bounds at a singular D(F) (default: {default})"),
    "branch": _setting(
        kinds.CHOICE, "the paper's: on the first (default), longest or shortest row"
    ),
    "order": _setting(
        kinds.CHOICE, "the paper's: oldest (default), newest or best subproblem first"
    ),
    "gap": _setting(kinds.NUMBER, "stop at an efficiency of 1 - GAP"),
    "time_limit": _setting(kinds.SECONDS, "or none (default: {default}); Ctrl-C also stops"),
    "threads": Option(kinds.WHOLE, "default: 1", SEARCH),
    "scheduler": Option(
        kinds.CHOICE, "the address of a Dask cluster (the `cluster` extra)", SEARCH
    ),
}
"""Fields of Settings, which has their defaults and their checks."""
READING_OPTIONS = {
    "sheet": Option(kinds.SHEET, "a workbook's sheet, or one of a file's variables"),
    "read_as": Option(kinds.FORMATS, f"of FILE, or another reading: {', '.join(choices('table'))}"),
    "header": Option(kinds.SWITCH, "default: worked out from FILE"),
}
_ANSWER_OPTIONS = {
    "output": Option(kinds.PATH, "run sheet (.csv, .xlsx) or saved run (.json)", ANSWER),
    "compare": Option(kinds.RUNS, "score your own runs against the result", ANSWER),
    "sizes": Option(kinds.SIZES, "also find the optimum at each size from A to B", ANSWER),
}
OPTIONS = _REQUEST_OPTIONS | READING_OPTIONS | SEARCH_OPTIONS | _ANSWER_OPTIONS


def for_solve(table: Table, **options: Any) -> Request:
    """A request with the defaults of `solve`."""
    defaults = default_values(SOLVE, is_table=True)
    return with_values(defaults | {"command": SOLVE, "table": table} | options)[0]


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
