"""Points that the plain levels may lack: centres, those that a rule names, and a rule's edges."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.factors import Values
from dopt_core.notices import doubt
from dopt_core.space.dials import Dials
from dopt_core.space.rules import Rule
from dopt_core.space.rules.exact import as_typed
from dopt_core.space.rules.pieces import Piece, convex_pieces
from dopt_core.space.sampling import sample_region
from dopt_core.tables.table import Table
from dopt_core.wording import in_words, listed, printable

_DRAWS = 2_000
_EDGE_POINTS, _SCAN_STEPS = 40, 200
_TIE = 1e-9


def centre_points(dials: Dials, candidates: Table, count: int) -> tuple[Floats, list[str]]:
    """Spread evenly over the categories; and what was assumed. A listed number keeps its levels."""
    random = np.random.default_rng(0)
    off_centre = _distances_from_middle(dials)
    if not dials.ends and all(np.ptp(distances) < _TIE for distances in off_centre.values()):
        raise InputError(
            "Centre points need a middle, and no factor has one. Give a factor as a range, like "
            "150..200, or list its middle level."
        )
    drawn, central = dials.drawn(_DRAWS, random), dials.drawn(_DRAWS, random)
    for factor, distances in off_centre.items():
        central[:, factor] = random.choice(
            np.flatnonzero(distances < distances.min() + _TIE), _DRAWS
        )
    some = candidates.only(random.permutation(candidates.row_count)[:_DRAWS])
    pool = np.r_[central, drawn, dials.points(some)]
    pool = pool[dials.allows(pool)]
    away = np.zeros(len(pool))
    for factor, distances in off_centre.items():
        away += distances[pool[:, factor].astype(np.int64)]
    pool = pool[away < away.min() + _TIE]
    kinds, kind_of = np.unique(pool[:, ~dials.is_continuous], axis=0, return_inverse=True)
    chosen, middle = _evenly(kinds, count), _middle(dials)
    centres, moved = {}, []
    for kind in dict.fromkeys(chosen):
        alike = pool[kind_of.ravel() == kind]
        centres[kind] = np.where(dials.is_continuous, middle, alike[0])
        if not dials.allows(centres[kind][None])[0]:
            centres[kind] = _centre_of_region(dials, alike)
            moved.append(centres[kind])
    points, notes = np.array([centres[kind] for kind in chosen]), list[str]()
    is_barred = away.min() > sum(distances.min() for distances in off_centre.values()) + _TIE
    if moved or is_barred:
        place = _spelt(dials, moved[0] if moved else points[0])
        notes.append(
            "A rule bars the middle, so centre points are at or nearest the allowed region's own "
            "centre"
            f"{', such as' if len(centres) > 1 else ':'} {place}."
        )
    if lacking := [dials.names[f] for f, distances in off_centre.items() if distances.min() > _TIE]:
        notes.append(
            doubt(
                f"The levels of {listed(lacking)} lack their middle, so the centre points take "
                "the nearest. For the middle itself, give a range, like 150..200."
            )
        )
    return points, notes


def named_points(dials: Dials, rule: Rule, grid: Table) -> Floats:
    """Where the rule sets ranges or shares to values, the grid's points with those values."""
    found = [np.empty((0, len(dials.names)))]
    pieces = convex_pieces([rule], list(dials.ends), dials.listed_levels)
    for pinned in filter(None, (_pinned(piece, list(dials.ends)) for piece in pieces)):
        points = dials.points(grid)
        points[:, list(map(dials.names.index, pinned))] = list(map(float, pinned.values()))
        if mixture := dials.mixture:
            limits = zip(mixture.names, mixture.lows, mixture.highs, strict=True)
            shares = {name: low for name, low, high in limits if low == high}
            shares |= {name: value for name, value in pinned.items() if name in mixture.names}
            if len(rest := [name for name in mixture.names if name not in shares]) == 1:
                points[:, dials.names.index(rest[0])] = float(mixture.total - sum(shares.values()))
        found.append(points)
    points = np.unique(np.concatenate(found), axis=0)
    points = points[dials.allows(points)]
    return points[rule.holds(dials.values(points, rule.names), lenient=True)]


def edge_points(dials: Dials) -> Floats:
    """A few allowed points, at the ends and the middle of what the rules leave of each range."""
    drawn, found = dials.drawn(_DRAWS // 4, np.random.default_rng(0)), []
    for name in (name for name in dials.ranges if any(name in r.names for r in dials.rules)):
        factor, lines = dials.names.index(name), np.repeat(drawn[:, None], _SCAN_STEPS + 1, axis=1)
        lines[..., factor] = np.linspace(*dials.ranges[name], _SCAN_STEPS + 1)
        lines[..., factor] = dials.rounded(lines[0])[:, factor]
        is_allowed = dials.allows(lines.reshape(-1, lines.shape[2]), roughly=True)
        for line, is_open in zip(lines, is_allowed.reshape(len(lines), -1), strict=True):
            if is_open.any():
                found += list(line[is_open][[0, is_open.sum() // 2, -1]])
    if not found:
        return drawn[:0]
    points = np.array(found)
    picks = [*np.arange(len(points)).reshape(-1, 3)[:: 1 + len(points) // _EDGE_POINTS].ravel()]
    for factor in np.flatnonzero(~dials.is_continuous).tolist():
        picks += list(np.unique(points[:, factor], return_index=True)[1][:_EDGE_POINTS])
    points = np.unique(points[[*picks, *points.argmin(axis=0), *points.argmax(axis=0)]], axis=0)
    return points[dials.allows(points)]


def _distances_from_middle(dials: Dials) -> dict[int, Floats]:
    """For each factor whose levels are listed numbers, in half ranges."""
    found = {}
    for factor, column in enumerate(dials.columns):
        if isinstance(dials.listed_levels.get(column.name, [""])[0], float):
            low, high = column.numbers.min() / 2, column.numbers.max() / 2
            found[factor] = np.abs(column.numbers - (low + high)) / ((high - low) or 1.0)
    return found


def _middle(dials: Dials) -> Floats:
    middle = np.array([float(sum(map(as_typed, ends)) / 2) for ends in dials.box.T])
    if dials.mixture:
        middle[dials.shares] = dials.mixture.centre()
    return middle


def _evenly(kinds: Floats, count: int) -> list[int]:
    """Each next one has the levels least used so far and, among those, is itself the least used."""
    shared_levels, uses, chosen = np.zeros(len(kinds)), np.zeros(len(kinds)), []
    for _ in range(count):
        chosen.append(kind := int(np.lexsort([uses, shared_levels])[0]))
        shared_levels += (kinds == kinds[kind]).sum(axis=1)
        uses[kind] += 1
    return sorted(chosen)


def _centre_of_region(dials: Dials, alike: Floats) -> Floats:
    """Its mean, at these points' listed levels. Where that is barred too, the nearest point."""

    def values(points: Floats) -> Values:
        found = dials.values(points, dials.names)
        return {name: v if v.dtype.kind == "f" else v.tolist() for name, v in found.items()}

    span = values(np.where(dials.is_continuous, dials.box, alike[0]))
    sample = sample_region(values(alike), dials.rules, dials.mixture, span)
    points = np.tile(alike[0], (len(sample[dials.names[0]]), 1))
    for name in dials.ends:
        points[:, dials.names.index(name)] = sample[name]
    mean = np.where(dials.is_continuous, points.mean(axis=0), alike[0])
    near = np.r_[dials.rounded(np.vstack([mean, points])), alike]
    for name in dials.ranges.keys() - {name for rule in dials.rules for name in rule.names}:
        factor = dials.names.index(name)
        near[:, factor] = mean[factor] = _middle(dials)[factor]
    near = near[dials.allows(near)]
    return near[np.square((near - mean) / dials.widths).sum(axis=1).argmin()]


def _spelt(dials: Dials, point: Floats) -> str:
    table = dials.table(point[None])
    return in_words(printable(f"{column.name} = {column.text(0)}") for column in table.columns)


def _pinned(piece: Piece, names: Sequence[str]) -> dict[str, Fraction]:
    """The factors that it bounds by one value from both sides."""
    ways: dict[tuple[str, Fraction], set[bool]] = {}
    for side in piece:
        weights = [(name, w) for name, w in zip(names, side.form[1:], strict=True) if w]
        if len(weights) == 1 and not side.is_strict:
            name, weight = weights[0]
            ways.setdefault((name, -side.form[0] / weight), set()).add(weight > 0)
    return {name: value for (name, value), signs in ways.items() if len(signs) == 2}
