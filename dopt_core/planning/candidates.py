"""A request's table, or its factors and mixture → the runs that its rules allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.coding import Coding
from dopt_core.models.factors import Values, every_value, factor_values
from dopt_core.models.model import model_name, read_model, reading_warnings
from dopt_core.models.terms import Term, degree
from dopt_core.notices import Kind, Notice, Remedy, doubt, refusal
from dopt_core.problem import conditioning
from dopt_core.refusals import after_warnings
from dopt_core.request.request import Request
from dopt_core.request.rows import parse_excluded_rows
from dopt_core.space import grid
from dopt_core.space.continuous import Ends, choose_levels, levels_in_words, parse_ends
from dopt_core.space.dials import Dials
from dopt_core.space.landmarks import edge_points
from dopt_core.space.mixture import MixtureRegion, parse_component
from dopt_core.space.rules import Rule, parse_rule
from dopt_core.space.unlisted import UnlistedGrid, check_levels
from dopt_core.tables.limits import MAX_ENTRIES, MAX_ROWS
from dopt_core.tables.table import FACTOR_ROLES, Column, Role, Table, loose
from dopt_core.wording import counted, quoted

_FLAG_VALUES = {"", "0", "1", "x", "y", "n", "yes", "no", "true", "false"}
_FLAG_NAMES = ("mandatory", "force", "require", "must", "allow", "feasible", "include", "exclude")
_ROWS_FOR_RANK = 3_000
ONLY_THE_LEVELS = doubt(
    "Here a range is only its listed settings, so nothing is proven between them. The Design page "
    "and the design command search the whole range."
)
# Past both of these, branching proves nothing in time. Changing one factor at a time then finds
# better designs than a pass over the list does, in a quarter of the memory.
_WIDE_COLUMNS, _WIDE_ENTRIES = 40, 1_000_000


@dataclass(frozen=True, eq=False)
class Candidates:
    table: Table
    """The rows that the rules allow. Of an unlisted grid, only a sample of them."""
    before_rules: Table
    rules: tuple[Rule, ...] = ()
    facts: tuple[str, ...] = ()
    """What was chosen or removed on the way."""
    mixture: MixtureRegion | None = None
    unlisted: UnlistedGrid | None = None
    dials: Dials | None = None
    """Of factors and mixtures: all that may be run."""

    def with_points(self, points: Floats) -> "Candidates":
        """Those that are new follow the others, and are numbered on from the plain grid."""
        assert self.dials is not None
        distinct = np.array(list(dict.fromkeys(map(tuple, points.tolist())))).reshape(
            -1, points.shape[1]
        )
        if not len(new := distinct[self.dials.rows_in(self.table, distinct) < 0]):
            return self
        table = self.table.followed_by(self.dials.table(new), self.before_rules.row_count)
        return replace(self, table=table)

    @cached_property
    def with_every_level(self) -> Table:
        """A table that shows each level that an allowed run may have, as a sample need not."""
        if self.unlisted is None:
            return self.table
        return self.unlisted.overview() if self.rules else self.before_rules

    @property
    def components(self) -> list[str]:
        return list(self.mixture.names) if self.mixture else []


def find_candidates(request: Request, *, plain_only: bool = False) -> Candidates:
    """`plain_only` is how saved runs before version 3 were posed."""
    if (table := request.table) is None:
        return _generated(request, plain_only=plain_only)
    with after_warnings(reading_warnings(table)):
        table = _with_roles(table, request)
        rules = tuple(parse_rule(text, table) for text in request.where)
        table = _with_flags_as_labels(table, request)
        return _filtered(Candidates(table, table, rules))


def written_out(request: Request) -> Table:
    """Every combination of its factors' levels, for `solve`, whose candidates are just a list."""
    notes = []
    try:
        ends = _ends(request.factors)
    except InputError as error:  # `solve` has always taken such text.
        ends, notes = {}, [doubt(f"{error} As it stands, it is read as a list of levels.")]
    if ends and all(low < high for low, high in ends.values()):
        found = _generated(replace(request, exclude=""), must_list=True)
        table, notes = found.table, [*map(Notice, found.facts), ONLY_THE_LEVELS]
    else:
        table = grid.build_grid(request.factors)
    return replace(table, notes=(*table.notes, *notes))


def _generated(
    request: Request, *, must_list: bool = False, plain_only: bool = False
) -> Candidates:
    """Continuous factors and mixtures get their points once the model and the rules are known."""
    region = None
    if request.mixture:
        components = [parse_component(text, request.total) for text in request.mixture]
        region = MixtureRegion.create(components, request.total)
    must_list |= region is not None
    shares = list(region.names) if region else []
    grid.check_names([*shares, *(factor.name for factor in request.factors)])
    grid.check_size([1] * len(request.factors))
    facts = list(region.notes) if region else []
    ends = _ends(request.factors)
    parts = _level_tables(
        [grid.Factor(f.name, ends.get(f.name, f.levels)) for f in request.factors], must_list
    )
    blend = [region.candidates()] if region else []
    overview = _every_level([*blend, *parts.values()])
    with after_warnings([*overview.notes, *facts]):
        overview = _with_roles(overview, request)
        rules = tuple(parse_rule(text, overview) for text in request.where)
        modelled, terms, _ = read_model(model_name(request.model), overview, shares)
        if ends:
            others = _level_values([p for name, p in parts.items() if name not in ends], overview)
            usable = [rule for rule in rules if not set(rule.names) & set(shares)]
            powers = {n: max(dict(term).get(n, 0) for term in terms) or 1 for n in ends}
            chosen = choose_levels(ends, powers, usable, others, request.criterion)
            parts |= _level_tables([grid.Factor(n, tuple(found)) for n, found in chosen.items()])
            facts.append(levels_in_words(chosen))
        if region:
            others = _level_values(list(parts.values()), overview)
            blend = [region.candidates(_mixture_degree(terms, shares), rules, others)]
            facts.append(
                f"The mixture has {counted(blend[0].row_count, 'candidate blend')}, among them "
                "the vertices, edge midpoints and centroid of its region."
            )
        pieces = _with_roles_of(overview, [*blend, *parts.values()])
        dials = _dials(pieces, ends, region, rules)
        if not must_list and not _is_listed(pieces, modelled, terms, request):
            found = _sampled(UnlistedGrid(tuple(pieces), rules), request, facts)
            return replace(found, dials=dials)
        grid.check_size([piece.row_count for piece in pieces])
        table = without_excluded(grid.crossed(pieces), request)
        # A share that cannot vary has no effect to estimate.
        fixed = [name for name in shares if np.ptp(table.column(name).numbers) == 0]
        table = table.with_roles(dict.fromkeys(fixed, Role.LABEL))
        found = Candidates(table, table, rules, tuple(facts), region, dials=dials)
        if not (plain_only or request.exclude):
            found = _with_edges(found, Coding.create(terms, factor_values(modelled), None))
        return _filtered(found)


def _dials(
    pieces: Sequence[Table], ends: Ends, region: MixtureRegion | None, rules: tuple[Rule, ...]
) -> Dials | None:
    """A range or a mixture that is named a category has only its levels."""
    columns = tuple(column for piece in pieces for column in piece.columns)
    categories = {column.name for column in columns if column.role == Role.CATEGORICAL}
    if region and categories & set(region.names):
        return None
    ranges = {name: pair for name, pair in ends.items() if name not in categories}
    return Dials(columns, ranges, region, rules)


def _with_edges(found: Candidates, coding: Coding) -> Candidates:
    """Where the rules leave too few of a range's plain levels for the model, but allow others."""
    dials = found.dials
    if not (dials and any(name in dials.ranges for rule in found.rules for name in rule.names)):
        return found

    def rank(table: Table) -> int:
        rows = np.flatnonzero(
            np.all([rule.holds(table, lenient=True) for rule in found.rules], axis=0)
        )
        for some in (np.random.default_rng(0).permutation(rows)[:_ROWS_FOR_RANK], rows):
            values = every_value(table.only(some))
            matrix = coding.coded({name: values[name] for name in (*coding.scales, *coding.levels)})
            count = (
                conditioning.numerical_rank(conditioning.scale_columns(matrix)) if len(some) else 0
            )
            if count == len(coding.columns) or len(some) == len(rows):
                break
        return count

    if (before := rank(found.table)) == len(coding.columns):
        return found
    wider = found.with_points(edge_points(dials))
    if rank(wider.table) <= before:
        return found
    added = counted(wider.table.row_count - found.table.row_count, "setting")
    fact = f"The rules bar too many plain levels, so {added} on and inside their edges were added."
    return replace(wider, facts=(*found.facts, fact))


def _ends(factors: Sequence[grid.Factor]) -> dict[str, tuple[float, float]]:
    found = ((f.name, parse_ends(f.name, f.levels)) for f in factors if isinstance(f.levels, str))
    return {name: ends for name, ends in found if ends}


def _filtered(listed: Candidates) -> Candidates:
    """A rule is asked only about the rows that the rules before it left."""
    table, facts = listed.table, list(listed.facts)
    is_kept = np.ones(table.row_count, bool)
    for rule in listed.rules:
        before = table.row_count
        with after_warnings(facts):
            holds = rule.holds(table)
            if not holds.any():
                raise InputError(
                    f"The rule {quoted(rule.text)} leaves none of the "
                    f"{counted(before, 'candidate')}. A rule says which runs are allowed."
                )
        is_kept[is_kept] = holds
        table = listed.table.filtered(is_kept)
        facts.append(
            f"The rule {quoted(rule.text)} removed {before - table.row_count:,} of "
            f"{counted(before, 'candidate')}."
        )
    return replace(listed, table=table, facts=tuple(facts))


def _sampled(unlisted: UnlistedGrid, request: Request, facts: list[str]) -> Candidates:
    check_levels({part.names[0]: part.row_count for part in unlisted.parts})
    if request.exclude or request.forced or request.force_where:
        raise refusal(
            f"The grid has {unlisted.size_text} points, too many to list, so no row can be forced "
            "or excluded. Give runs that must be done as earlier runs, and exclude with a rule.",
            Remedy("where"),
        )
    if request.centre_points and request.max_replicates is not None:
        raise refusal(
            f"The grid has {unlisted.size_text} points, too many to list, so centre points cannot "
            "go with a cap on replicates. Remove the cap.",
            Remedy("max_replicates"),
        )
    facts = [*facts, *unlisted.facts()]
    sample, whole = unlisted.sample(), unlisted.overview()
    return Candidates(sample, whole, unlisted.rules, tuple(facts), None, unlisted.after_rules())


def _is_listed(
    parts: Sequence[Table], modelled: Table, terms: list[Term], request: Request
) -> bool:
    columns = len(Coding.create(terms, factor_values(modelled), None).columns) + len(request.blocks)
    rows = math.prod(part.row_count for part in parts) * max(len(request.blocks), 1)
    if rows > MAX_ROWS or rows * max(columns, len(parts)) > MAX_ENTRIES:
        return False
    needs_list = (
        any((request.where, request.force_where, request.forced, request.exclude))
        or request.max_replicates not in ((None,) if request.centre_points else (None, 1))
        or max(part.row_count for part in parts) > limits.MAX_UNLISTED_LEVELS
    )
    return needs_list or columns < _WIDE_COLUMNS or rows * columns <= _WIDE_ENTRIES


def _level_tables(factors: Sequence[grid.Factor], must_list: bool = False) -> dict[str, Table]:
    """Long ranges take seconds to write out, so those that cannot be used are refused first."""
    read = {factor.name: factor.read() for factor in factors}
    counts = {name: levels.count for name, levels in read.items()}
    for name, count in counts.items():
        limits.check_count(count, MAX_ROWS, f"levels of {quoted(name)}")
    if math.prod(counts.values()) > MAX_ROWS and max(counts.values()) > limits.MAX_UNLISTED_LEVELS:
        if must_list:
            grid.check_size(list(counts.values()))
        check_levels(counts)
    return {name: grid.level_table(name, levels) for name, levels in read.items()}


def _every_level(parts: Sequence[Table]) -> Table:
    """A short table that shows each part's every row."""
    rows = np.arange(max(part.row_count for part in parts))
    limits.check_model_shape(len(rows), min(len(parts), limits.MAX_MODEL_COLUMNS))
    return grid.side_by_side(parts, [rows % part.row_count for part in parts])


def _level_values(parts: Sequence[Table], overview: Table) -> Values:
    values: Values = {}
    for part in _with_roles_of(overview, parts):
        values |= every_value(part)
    return values


def _with_roles_of(overview: Table, parts: Sequence[Table]) -> list[Table]:
    roles = {column.name: column.role for column in overview.columns}
    return [
        part.with_roles({c.name: roles[c.name] for c in part.columns if c.role != roles[c.name]})
        for part in parts
    ]


def _mixture_degree(terms: list[Term], shares: Sequence[str]) -> int:
    return max(1, *(degree(tuple(p for p in term if p[0] in shares)) for term in terms))


def without_excluded(table: Table, request: Request) -> Table:
    with after_warnings(table.notes):
        return table.without(parse_excluded_rows(request.exclude, table.row_count))


def _with_roles(table: Table, request: Request) -> Table:
    if request.columns is not None:
        table = table.with_factors(request.columns)
    roles = {Role.CATEGORICAL: request.categorical, Role.IGNORED: request.ignore}
    return table.with_roles(
        {name: role for role, names in roles.items() for name in table.names_of(names)}
    )


def _with_flags_as_labels(table: Table, request: Request) -> Table:
    """A yes/no column that only marks rows for a rule would otherwise enter the model."""
    if request.columns is not None:
        return table
    read = [parse_rule(text, table).names for text in (*request.where, *request.force_where)]
    marks = {name for names in read if len(names) == 1 for name in names}
    marks -= set(table.names_of(request.categorical))
    flags = [c for c in table.columns if marks and c.role in FACTOR_ROLES and _is_flag(c)]
    # Among other yes/no factors, only its name tells a mark from a factor.
    is_alone = all(column.name in marks for column in flags) and len(flags) < len(table.factors)
    found = [c for c in flags if c.name in marks and (is_alone or _is_named_as_flag(c))]
    columns = (_as_mark(column) if column in found else column for column in table.columns)
    return replace(table, columns=tuple(columns))


def _is_flag(column: Column) -> bool:
    return set(map(loose, set(column.levels()))) <= _FLAG_VALUES


def _is_named_as_flag(column: Column) -> bool:
    return any(word in loose(column.name) for word in _FLAG_NAMES)


def _as_mark(column: Column) -> Column:
    note = Notice(
        f"Column {quoted(column.name)} marks rows for a rule, so it is a label and no part of the "
        "model. If it is a factor, name it among the factors.",
        Kind.REMARK,
        Remedy("columns"),
    )
    return replace(column, role=Role.LABEL, note=note)
