"""The runs that a design must hold: rows by number, rows that match a rule, and centre points."""

from collections import Counter

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import Remedy, refusal
from dopt_core.planning.candidates import Candidates
from dopt_core.problem import rows_from_counts
from dopt_core.problem.checks import forced_counts
from dopt_core.request.request import Request
from dopt_core.request.rows import parse_rows
from dopt_core.space.landmarks import centre_points, named_points
from dopt_core.space.rules import parse_rule
from dopt_core.wording import counted, quoted

_NAME_A_POINT = " To force a point, name it with ==, within the ranges and the rules."


def forced_by_number(request: Request, found: Candidates) -> tuple[int, ...]:
    """The user's own list, from 0, without the rows that rules force."""
    count = found.before_rules.row_count
    if isinstance(request.forced, str):
        return tuple(parse_rows(request.forced, count))
    return rows_from_counts(forced_counts(request.forced, count, count_from=0))


def with_named_points(request: Request, found: Candidates) -> Candidates:
    dials, grid = found.dials, found.before_rules
    for text in request.force_where if dials and dials.ends else ():
        assert dials is not None
        points = named_points(dials, parse_rule(text, grid), grid)
        found = found.with_points(_without_excluded(points, request, found))
    return found


def with_centres(
    request: Request, found: Candidates
) -> tuple[Candidates, tuple[int, ...], list[str]]:
    """Also the row of each centre point, and what was assumed."""
    if not request.centre_points:
        return found, (), []
    if (dials := found.dials) is None:
        raise InputError("A mixture whose share is a category has no centre.")
    points, notes = centre_points(dials, found.table, request.centre_points)
    if len(_without_excluded(points, request, found)) < len(points):
        raise InputError("The centre is among the excluded rows, so it cannot be a centre point.")
    found = found.with_points(points)
    rows = dials.rows_in(found.table, points).tolist()
    most, cap = max(Counter(rows).values()), request.max_replicates
    if cap is not None and most > cap:
        raise refusal(
            f"The centre points repeat one run {most} times, but the cap on replicates is {cap}. "
            "Raise the cap, or ask for fewer.",
            Remedy("max_replicates"),
        )
    return found, tuple(rows), notes


def forced_rows(
    request: Request, found: Candidates, centres: tuple[int, ...], facts: list[str]
) -> tuple[int, ...]:
    """A row that is forced in several ways is used as often as the one that asks most."""
    table = found.table
    places = Counter(forced_by_number(request, found))
    rows = {table.place_of(row): row for row in range(table.row_count)} if places else {}
    if removed := [place for place in places if place not in rows]:
        number = removed[0] + isinstance(request.forced, str)
        raise InputError(f"Row {number} is forced, but a rule removes it.")
    forced = Counter({rows[place]: count for place, count in places.items()}) | Counter(centres)
    for text in request.force_where:
        rule = parse_rule(text, found.before_rules)
        matches = np.flatnonzero(rule.holds(table)).tolist()
        if not matches:
            advice = _NAME_A_POINT if found.dials and found.dials.ends.keys() & rule.names else ""
            raise InputError(
                f"The rule {quoted(text)} matches no candidate, so it forces none.{advice}"
            )
        forced |= Counter(matches)
        facts.append(f"The rule {quoted(text)} forces {counted(len(matches), 'run')}.")
        if table is not found.before_rules:
            plain = sum(table.place_of(row) < found.before_rules.row_count for row in matches)
            if barred := int(rule.holds(found.before_rules, lenient=True).sum()) - plain:
                facts[-1] += f" It matches {barred:,} more, which are not allowed."
    return tuple(sorted(forced.elements()))


def _without_excluded(points: np.ndarray, request: Request, found: Candidates) -> np.ndarray:
    """A point on the plain levels that the grid lacks was excluded."""
    if not (request.exclude and (dials := found.dials)):
        return points
    is_plain = np.all(list(map(np.isin, points.T, dials.plain_levels)), axis=0)
    return points[~is_plain | (dials.rows_in(found.before_rules, points) >= 0)]
