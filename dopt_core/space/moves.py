"""Where a run might go next: along a range, between shares, along a boundary, or anywhere."""

from itertools import combinations

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.space.dials import Dials
from dopt_core.space.rules import tree
from dopt_core.space.rules.pieces import convex_pieces
from dopt_core.tables.table import Table

_POOL = 2_000
_OBLIQUE_DIRECTIONS = 150
_SHORTEST = 0.007
"""Of a range. It rounds to one step."""


class Moves:
    """Proposals for many runs at once, indexed [run, proposal, factor]."""

    def __init__(self, dials: Dials, candidates: Table) -> None:
        self._dials, random = dials, np.random.default_rng(0)
        rows = random.permutation(candidates.row_count)[:_POOL]
        self._plain = dials.points(candidates.only(rows))
        drawn = dials.drawn(_POOL, random)
        self._pool = np.r_[drawn[dials.allows(drawn)], np.resize(self._plain, drawn.shape)]
        self._directions = _directions(dials, random)
        counts = np.array([len(levels) for levels in dials.plain_levels])
        counts[dials.shares] = 1
        self._switched, self._counts = np.flatnonzero(counts > 1), counts
        self._levels = np.concatenate(
            [levels[:count] for levels, count in zip(dials.plain_levels, counts, strict=True)]
        )
        self.freedom = int((dials.box[0] < dials.box[1]).sum())
        self.rule_steps = sum(len(tree.descendants(rule.root)) for rule in dials.rules)

    def allows(self, points: Floats, *, roughly: bool = False) -> np.ndarray:
        return self._dials.allows(points, roughly=roughly)

    def anywhere(self, shape: tuple[int, int], random: np.random.Generator) -> Floats:
        return self._pool[random.integers(len(self._pool), size=shape)]

    def nearby(
        self, points: Floats, count: int, random: np.random.Generator, fineness: int = 1
    ) -> Floats:
        switches = count // 5 if len(self._switched) else 0
        slid = self._slid(points, count - switches, random, fineness)
        if not switches:
            return slid
        factors = self._switched[random.integers(len(self._switched), size=(len(points), switches))]
        places = (self._counts.cumsum() - self._counts)[factors]
        levels = self._levels[places + random.integers(self._counts[factors])]
        is_switched = factors[:, :, None] == np.arange(points.shape[1])
        return np.hstack([slid, np.where(is_switched, levels[:, :, None], points[:, None])])

    def plainer(self, design: Floats, run: int) -> Floats:
        """Points near this run that are easier to set, the easiest first."""
        dials, point = self._dials, design[run]

        def nearest(points: Floats) -> Floats:
            return points[np.abs((points - point) / dials.widths).sum(axis=1).argmin()]

        found = [nearest(self._plain), nearest(design[:run]) if run else point]
        coarse = dials.rounded(point)
        if dials.mixture:
            found.append(np.r_[coarse[dials.shares], point[dials.shares.stop :]])
        for factor in np.flatnonzero([name in dials.ranges for name in dials.names]):
            levels = dials.plain_levels[factor]
            level = levels[np.abs(levels - point[factor]).argmin()]
            if level != point[factor]:
                is_own = np.arange(len(point)) == factor
                found += [np.where(is_own, level, point), np.where(is_own, coarse, point)]
        return np.array(found)

    def _slid(
        self, points: Floats, count: int, random: np.random.Generator, fineness: int
    ) -> Floats:
        """By lengths of every scale, as far as the box allows."""
        dials, here = self._dials, points[:, None]
        ways = self._directions[random.integers(len(self._directions), size=(len(points), count))]
        is_moved = ways != 0
        with np.errstate(divide="ignore", invalid="ignore"):
            down, up = ((end - here) / ways for end in dials.box)
        forwards = np.where(is_moved, np.maximum(down, up), np.inf).min(axis=2)
        backwards = np.where(is_moved, np.minimum(down, up), -np.inf).max(axis=2)
        lengths = (_SHORTEST / fineness) ** random.uniform(-0.1, 1, forwards.shape)
        goes_back = np.where(
            forwards * backwards < 0, random.random(lengths.shape) < 0.5, forwards <= 0
        )
        lengths = np.clip(np.where(goes_back, -lengths, lengths), backwards, forwards)
        if dials.mixture:
            is_moved[..., dials.shares] = is_moved[..., dials.shares].any(axis=2, keepdims=True)
        return np.where(is_moved, dials.rounded(here + lengths[..., None] * ways, fineness), here)


def _directions(dials: Dials, random: np.random.Generator) -> Floats:
    """Each changes some factor by its whole range, and none by more."""
    size, (low, high) = len(dials.names), dials.box
    free = np.flatnonzero(dials.is_continuous & (low < high))
    is_share = np.arange(size) < dials.shares.stop
    own, shares = np.eye(size), free[is_share[free]]
    pairs = [own[first] - own[second] for first, second in combinations(shares, 2)]
    # A range counts as much as a share, which has a direction for each other share.
    found = [
        *pairs,
        *[own[factor] for factor in free if not is_share[factor]] * max(len(shares) // 2, 1),
    ]
    if oblique := _along_boundaries(dials, free, is_share, random):
        found = found * -(-len(oblique) // len(found)) + oblique
    ways = np.array(found)
    return ways / np.abs(ways / dials.widths).max(axis=1, keepdims=True)


def _along_boundaries(
    dials: Dials, free: np.ndarray, is_share: np.ndarray, random: np.random.Generator
) -> list[Floats]:
    """In a few factors that a rule ties: along one or two flat sides, or any way for curves."""
    tied = [[dials.names.index(name) for name in rule.names] for rule in dials.rules]
    tied = [[*own, *np.flatnonzero(is_share & is_share[own].any())] for own in tied]
    groups = [group for own in tied if len(group := np.intersect1d(own, free)) > 1]
    if not groups:
        return []
    sides, found = _flat_sides(dials), []
    for _ in range(_OBLIQUE_DIRECTIONS):
        group = groups[random.integers(len(groups))]
        near = sides[sides[:, group].any(axis=1)]
        held = random.permutation(near)[: random.choice([0, 1, 1, 2])]
        moved = random.permutation(group)[: max(len(held) + 1 + is_share[group].any(), 2)]
        normals = np.vstack([held, is_share])[:, moved] * dials.widths[moved]
        normals /= np.maximum(np.abs(normals).max(axis=1, keepdims=True), 1e-300)
        way = random.standard_normal(len(moved))
        way -= np.linalg.pinv(normals, 1e-10) @ (normals @ way)
        if np.abs(way).max() > 1e-6:
            found.append(np.zeros(len(is_share)))
            found[-1][moved] = np.where(np.abs(way) > 1e-12, way, 0) * dials.widths[moved]
    return found


def _flat_sides(dials: Dials) -> Floats:
    """Their normals."""
    pieces = convex_pieces(dials.rules, list(dials.ends), dials.listed_levels)
    forms = sorted({side.form[1:] for piece in pieces for side in piece})
    normals = np.zeros((len(forms), len(dials.names)))
    for normal, form in zip(normals, forms, strict=True):
        largest = max(map(abs, form))
        normal[list(map(dials.names.index, dials.ends))] = [float(x / largest) for x in form]
    return normals
