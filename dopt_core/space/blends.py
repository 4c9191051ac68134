"""Points of a mixture region, and their shares as short decimals with the right sum."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.space.polytope import Polytope
from dopt_core.space.rules.pieces import Side

_LATTICE_POINTS = 300
_LATTICE_STEPS = (20, 10, 5, 4, 2)
_NUDGES = 300
_HALVINGS = 20
_MARGIN = 3


def landmarks(region: Polytope, degree: int, most: int, random: np.random.Generator) -> Floats:
    points = region.points
    edges = random.permutation(region.edges)[: 5 * most]
    first, second = points[edges[:, 0]], points[edges[:, 1]]
    found = [points, (first + second) / 2, points.mean(axis=0)[None], region.facet_centroids()]
    if degree > 2 or len(edges) <= most // 10:
        found.append(region.face_centroids(most, random))
    # A full polynomial needs degree + 1 points along an edge.
    if degree > 2 and len(edges) * (degree - 1) <= most:
        found += [first + (second - first) * step / degree for step in range(1, degree)]
    return np.concatenate(found)


def crossings(points: Floats, holds: Callable[[Floats], np.ndarray], unit: Fraction) -> Floats:
    """Points just inside a curved boundary, between some outside it and their nearest inside."""
    is_inside = holds(points)
    inside, outside = (
        some[:: 1 + len(some) // _LATTICE_POINTS]
        for some in (points[is_inside], points[~is_inside])
    )
    if not len(inside) or not len(outside):
        return points[:0]
    start = inside = inside[np.square(outside[:, None] - inside).sum(axis=2).argmin(axis=1)]
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        is_inside = holds(middle)[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    # Step back, so that rounding does not cross the boundary again.
    lengths = np.abs(inside - start).max(axis=1, keepdims=True) / float(unit)
    is_new = lengths[:, 0] > 2 * _MARGIN
    return inside[is_new] - (inside - start)[is_new] * _MARGIN / lengths[is_new]


def lattice(lows: Sequence[Fraction], highs: Sequence[Fraction], total: Fraction) -> Floats:
    """Even steps across each component's range, but for the widest, which takes the rest."""
    low = np.array(lows, float)
    widths = np.array(highs, float) - low
    spare = float(total - sum(lows))
    order = np.argsort(widths, kind="stable")
    for steps in _LATTICE_STEPS[len(lows) > 2 :]:
        points = np.zeros((1, len(low)))
        for place, column in enumerate(order[:-1]):
            levels = np.unique(widths[column] * np.arange(steps + 1) / steps)
            points = np.repeat(points, len(levels), axis=0)
            points[:, column] = np.resize(levels, len(points))
            left = spare - points.sum(axis=1)
            room = widths[order[place + 1 :]].sum()
            points = points[(left >= -1e-12 * spare) & (left <= room + 1e-12 * spare)]
            if len(points) > _LATTICE_POINTS:
                break
        else:
            points[:, order[-1]] = np.maximum(spare - points.sum(axis=1), 0)
            return low + points
    return np.empty((0, len(low)))


def rounded(points: Floats, unit: Fraction, sides: Sequence[Side]) -> Floats:
    """Whole units with the same sum, within the sides. Where there are none near, all digits."""
    exact = points / float(unit)
    units = np.floor(exact.round(3))
    missing = np.rint((exact - units).sum(axis=1, keepdims=True))
    by_remainder = np.argsort((units - exact).round(3), axis=1, kind="stable")
    units += np.argsort(by_remainder, axis=1) < missing

    largest = [max(map(abs, side.form[1:])) for side in sides]
    forms = [[x / size for x in side.form] for side, size in zip(sides, largest, strict=True)]
    weights = np.array([form[1:] for form in forms], float).T
    limits = np.array([max(min(-form[0] / unit, 10**30), -(10**30)) for form in forms], float)
    limits += np.where([side.is_strict for side in sides], -1e-7, 1e-7)

    outside = np.flatnonzero((units @ weights > limits).any(axis=1))
    nudges = _nudges(points.shape[1]) if len(outside) else ()
    # A share that needed no rounding, such as 0, is moved only as a last resort.
    for is_held in (exact.round(3) == units, np.zeros(units.shape, bool)):
        for nudge in nudges:
            fits = ((units[outside] + nudge) @ weights <= limits).all(axis=1)
            fits &= ~is_held[np.ix_(outside, nudge != 0)].any(axis=1)
            units[outside[fits]] += nudge
            outside = outside[~fits]
    # Both numbers are exact, so their quotient is the float that prints as the decimal.
    shares = units * float(unit.numerator) / float(unit.denominator)
    shares[outside] = points[outside]
    return shares


def _nudges(components: int) -> Floats:
    """Small moves that keep the sum, the shortest first."""
    own = np.eye(components)
    moves = (own[:, None] - own).reshape(-1, components)
    random = np.random.default_rng(0)
    sums = [random.choice(moves, (_NUDGES, count)).sum(axis=1) for count in (2, 3, 6)]
    nudges = np.unique(np.concatenate([moves, *sums]), axis=0)
    return nudges[np.argsort(np.square(nudges).sum(axis=1), kind="stable")]
