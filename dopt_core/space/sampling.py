"""A seeded, uniform sample of the region that rules and a mixture's limits allow."""

from collections.abc import Sequence

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.factors import Values
from dopt_core.problem.conditioning import triangular_factor
from dopt_core.space.mixture import MixtureRegion
from dopt_core.space.rules import Rule
from dopt_core.tables.table import pack_cells

_DRAWS = 40
"""Batches of the sample's size that are tried before the region counts as thin."""
_CHAINS = 1_000
_SETTLING_STEPS = 200
_STEPS_BETWEEN = 15


def sample_region(
    allowed: Values,
    rules: Sequence[Rule] = (),
    mixture: MixtureRegion | None = None,
    span: Values | None = None,
    size: int = 10_000,
    seed: int = 0,
) -> Values:
    """Numbers are uniform between the ends of `span`, and categories over its levels.

    Draws outside the region are dropped. Where too few are left, as in a sliver or on a line,
    random walks spread out from them, or from the `allowed` candidates if there are none.
    """
    if not all(map(len, allowed.values())):
        raise InputError("The rules allow no point, so there is no region to predict in.")
    space = _Space(span or allowed, rules, mixture)
    random = np.random.default_rng(seed)
    hits = np.empty((0, len(space.names)))
    for batch in range(1, _DRAWS + 1):
        drawn = space.draw(size, random)
        hits = np.r_[hits, drawn[space.holds(drawn)]]
        if len(hits) >= size:
            return space.values(hits[:size])
        if len(hits) * _DRAWS < size * batch // 2 and batch >= 4:
            break
    starts = hits if len(hits) >= 10 * len(space.names) else np.r_[hits, space.points(allowed)]
    return space.values(_walk(space, starts, size, random))


class _Space:
    """Points as rows of numbers, in which a category is the position of its level."""

    def __init__(self, span: Values, rules: Sequence[Rule], mixture: MixtureRegion | None) -> None:
        self.names = list(span)
        self._rules = rules
        self._levels = {
            name: list(dict.fromkeys(values))
            for name, values in span.items()
            if isinstance(values, list)
        }
        self.is_category = np.array([name in self._levels for name in span])
        ends = [
            (0, len(self._levels[name])) if name in self._levels else (np.min(v), np.max(v))
            for name, v in span.items()
        ]
        self._low, self._high = np.array(ends, float).T
        self._shares = [self.names.index(name) for name in mixture.names] if mixture else []
        self._total = float(mixture.total) if mixture else 0.0
        if mixture:
            self._low[self._shares] = np.array(mixture.lows, float)
            self._high[self._shares] = np.array(mixture.highs, float)

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        points = random.uniform(self._low, self._high, (count, len(self.names)))
        points[:, self.is_category] //= 1
        if self._shares:
            low, high = self._low[self._shares], self._high[self._shares]
            # Of the two simplices around the region, the smaller wastes fewer draws.
            corner = min(low, high, key=lambda limits: abs(self._total - limits.sum()))
            weights = random.exponential(size=(count, len(low))) * (low < high)
            weights /= weights.sum(axis=1, keepdims=True)
            points[:, self._shares] = corner + weights * (self._total - corner.sum())
        return points

    def holds(self, points: Floats) -> np.ndarray:
        is_inside = ((points >= self._low) & (points <= self._high)).all(axis=1)
        for rule in self._rules:
            inside = points[is_inside]
            is_inside[is_inside] = rule.roughly_holds(
                {n: self._column(inside, n) for n in rule.names}
            )
        return is_inside

    def points(self, values: Values) -> Floats:
        columns: list[Floats | list] = []
        for name in self.names:
            places = {level: place for place, level in enumerate(self._levels.get(name, ()))}
            columns.append([places[level] for level in values[name]] if places else values[name])
        return np.array(columns, float).T

    def values(self, points: Floats) -> Values:
        columns = {name: self._column(points, name) for name in self.names}
        return {name: v.tolist() if name in self._levels else v for name, v in columns.items()}

    def _column(self, points: Floats, name: str) -> np.ndarray:
        column = points[:, self.names.index(name)]
        return (
            pack_cells(self._levels[name])[column.astype(int)] if name in self._levels else column
        )


def _off_plane(points: Floats) -> Floats:
    """The matrix that takes a difference to its part outside the points' plane.

    A walk would magnify rounding errors until it had left a mixture's plane, or an equation's.
    """
    widths = np.ptp(points, axis=0)
    scales = np.where(widths > 0, widths, 1)
    scaled = (points - points[0]) / scales
    _, singular, axes = np.linalg.svd(triangular_factor(scaled))
    outside = axes[(singular > 1e-9 * singular[0]).sum() :]
    return (outside / scales).T @ (outside * scales)


def _walk(space: _Space, starts: Floats, size: int, random: np.random.Generator) -> Floats:
    """Metropolis steps along the difference of two other walkers, which follows a thin region.

    Each half of the walkers moves while the other stands, so every step keeps the uniform law.
    """
    walkers = starts[np.resize(random.permutation(len(starts)), _CHAINS)]
    halves = np.split(random.permutation(walkers), 2)
    count, kept = _CHAINS // 2, list[Floats]()
    step, stray = 0, _off_plane(starts * ~space.is_category)
    while len(kept) * _CHAINS < size:
        step += 1
        for moving, standing in (halves, halves[::-1]):
            one, other = standing[random.integers(count, size=(2, count))]
            # A whole difference jumps between separate pieces; a short one stays in a corner.
            length = np.minimum(10 ** random.uniform(-1.5, 0.2, (count, 1)), 1)
            change = length * (one - other) * ~space.is_category
            proposed = moving + change
            proposed -= (proposed - starts[0]) @ stray * (change != 0)
            if space.is_category.any():
                is_redrawn = space.is_category & (
                    random.random(moving.shape) < 0.5 / space.is_category.sum()
                )
                proposed[is_redrawn] = space.draw(count, random)[is_redrawn]
            is_inside = space.holds(proposed)
            moving[is_inside] = proposed[is_inside]
        if step >= _SETTLING_STEPS and step % _STEPS_BETWEEN == 0:
            kept.append(np.concatenate(halves))
    return np.concatenate(kept)[:size]
