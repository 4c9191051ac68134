"""First designs: constructions and random ones, made to keep the rules, blocks and quota."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.search.heuristics.constructions import constructions
from dopt_core.search.unlisted.points import mend
from dopt_core.search.unlisted.problem import GridProblem, Quota

_POOL = 1_000
_MOST_CONSTRUCTED_LEVELS = 9
_REDRAWS = 50
_LEANS = (2, 4, 8)


class Starts:
    def __init__(self, problem: GridProblem, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._keys = [_key_levels(table) for table in problem.tables]
        self._held = [quota.factor for quota in (problem.blocks, problem.quota) if quota]
        for factor in self._held:
            self._keys[factor] = np.arange(problem.level_counts[factor])
        pool = self._draw(_POOL + 20 * int(problem.level_counts[self._held].sum()))
        self._pool = pool[mend(pool, problem.level_counts, problem.rules, random, self._held)]
        if not len(self._pool):
            raise InputError(
                "No run that the rules allow was found, in tens of thousands of tries. Check that "
                "they can all hold, or list the allowed runs in a table."
            )
        self._quota = problem.quota and self._within_reach(problem.quota)

    def constructed(self) -> Iterator[Ints | None]:
        """Arrays with blocks as a factor and without, then random designs that favour the
        corners. None where one cannot be made legal."""
        problem = self._problem
        for factors in (range(len(self._keys)), problem.treatments)[: 1 + bool(problem.blocks)]:
            varied = [factor for factor in factors if len(self._keys[factor]) > 1]
            counts = [len(self._keys[factor]) for factor in varied]
            if not varied or max(counts) > _MOST_CONSTRUCTED_LEVELS:
                continue
            for array in constructions(counts, problem.runs, self._random):
                design = self._draw(problem.runs)
                for factor, column in zip(varied, array.T, strict=True):
                    design[:, factor] = self._keys[factor][column]
                yield self._legal(design)
        yield from map(self.random, _LEANS)

    def random(self, lean: int = 1) -> Ints | None:
        """Levels with long lines, such as a parabola's ends, come `lean` times as often."""
        design = self._draw(self._problem.runs)
        for factor, keys in enumerate(self._keys):
            lengths = np.square(self._problem.tables[factor][keys]).sum(axis=1)
            outer = keys[lengths > lengths.mean() * (1 - 1e-9)]
            deck = np.r_[keys, np.tile(outer, lean - 1)]
            design[:, factor] = self._random.permutation(np.resize(deck, len(design)))
        return self._legal(design)

    def nudged(self, design: Ints, share: float) -> Ints | None:
        is_changed = self._random.random(design.shape) < max(share, 2 / design.size)
        return self._legal(np.where(is_changed, self._draw(len(design)), design))

    def _draw(self, count: int) -> Ints:
        return self._random.integers(self._problem.level_counts, size=(count, len(self._keys)))

    def _within_reach(self, quota: Quota) -> Quota:
        most = quota.most * np.isin(np.arange(len(quota.most)), self._pool[:, quota.factor])
        if (quota.least > most).any() or most.sum() < self._problem.runs:
            raise InputError(
                "The quotas need runs at a level for which no run that the rules allow was found."
            )
        return replace(quota, most=most)

    def _legal(self, design: Ints) -> Ints | None:
        problem, random = self._problem, self._random
        for quota in filter(None, (problem.blocks, self._quota)):
            if not quota.admits(design):
                self._meet(quota, design)
        for _ in range(_REDRAWS):
            is_whole = mend(design, problem.level_counts, problem.rules, random, self._held)
            for run in np.flatnonzero(~is_whole):
                design[run, problem.treatments] = self._from_pool(design[run])[problem.treatments]
            if not len(repeats := problem.repeats(design)):
                return design
            fresh = self._draw(len(repeats))
            fresh[:, self._held] = design[repeats][:, self._held]
            design[repeats] = fresh
        return None

    def _from_pool(self, point: Ints) -> Ints:
        alike = self._pool
        if self._quota:
            alike = alike[alike[:, self._quota.factor] == point[self._quota.factor]]
        return self._random.choice(alike)

    def _meet(self, quota: Quota, design: Ints) -> None:
        """Move as few runs as it takes from the levels with too many to those with too few."""
        levels = design[:, quota.factor]
        counts = np.bincount(levels, minlength=len(quota.least))
        while (counts > quota.most).any() or (counts < quota.least).any():
            giver = np.argmax((counts - quota.least) + len(design) * 2 * (counts > quota.most))
            taker = np.argmax((quota.most - counts) + len(design) * 2 * (counts < quota.least))
            levels[self._random.choice(np.flatnonzero(levels == giver))] = taker
            counts[giver] -= 1
            counts[taker] += 1


def _key_levels(table: Floats) -> Ints:
    """As few levels as the model needs, far apart: the ends for a line, and the middle too for a
    parabola. All levels of a factor that is not in the model."""
    triangle, order = scipy.linalg.qr(np.unique(table.T, axis=0), mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    rank = int((sizes > 1e-9 * sizes[0]).sum())
    return np.sort(order[:rank]) if rank > 1 else np.arange(len(table))
