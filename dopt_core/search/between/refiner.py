"""Moving the runs of a design, from many starts. Every decision goes by counted work."""

import math
from collections.abc import Iterator

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.between.population import Population
from dopt_core.search.between.problem import Design, MovingProblem

LEAST_GAIN = math.log(1.002)
"""In log efficiency: what leaving the plain levels, or the round steps, must be worth."""
_SETTLED, _POLISHED, _TIDYING_LOSS = 2e-4, 2e-6, 2e-4
_TIE = 1e-9
_FINER = 10
_JUMPS = 4
_MOST_MEMBERS, _STEP_WORK = 40, 8e-4
_POLISHING_PROPOSALS = 1_500
# Descents in a row that beat nothing, for each run that may move.
_PATIENCE, _LEAST_PATIENCE = 15, 100
_FAILURES_BEFORE_RESTART = 5
# It also ends once so many descents from far away have come this near to the best.
_CONFIRMATIONS, _FAR, _NEAR = 8, 0.5, 1e-3
_STEPS_BETWEEN_FACTORISATIONS = 200
# Of the work: until when it explores, polishes, and tries finer steps. Tidying has the rest.
_EXPLORING, _POLISHING, _REFINING = 0.75, 0.87, 0.95


class Refiner:
    """`work` is in seconds on a typical machine, as estimated from the sizes of the arrays."""

    def __init__(
        self, problem: MovingProblem, start: Design, work: float, random: np.random.Generator
    ) -> None:
        self._problem, self._random = problem, random
        self._budget, self._spent = work, 0.0
        self._runs = np.arange(problem.forced, len(start.points))
        self.best, self.score = start, problem.score(start)

    def steps(self) -> Iterator[None]:
        """`best` is a legal design whenever it yields."""
        yield from self._explore()
        yield from self._polish(1, _POLISHING)
        coarse, score = self.best, self.score
        yield from self._polish(_FINER, _REFINING)
        if self.score < score + LEAST_GAIN * self._problem.column_count:
            self.best, self.score = coarse, score
        yield from self._tidy()

    def _explore(self) -> Iterator[None]:
        """Each member descends, and is then shaken from its own best, or at times begun anew."""
        count, random = 12 + 5 * min(self._problem.region.freedom, 12), self._random
        size = int(np.clip(_STEP_WORK / self._work(count), 1, _MOST_MEMBERS))
        members = Population(self._problem, self.best, size)
        merits = members.factorise()
        kept, kept_merits = [self.best] * size, np.full(size, -np.inf)
        failures, shaking = np.zeros(size, np.int64), np.linspace(0, 1.5, size)
        is_far, arrivals = shaking > _FAR, list[float]()
        fruitless, patience = 0, max(_PATIENCE * len(self._runs), _LEAST_PATIENCE)
        while fruitless < patience and self._has_work(_EXPLORING):
            is_shaken = random.random((len(members.blocks[0]), size)) < shaking
            for run in self._sweep(members, _EXPLORING):
                self._step(members, run, count, 1, is_shaken[run])
                yield
            before, merits = merits, members.factorise()
            score = self.score
            self._offer(members, merits)
            if self.score > score + _SETTLED * self._problem.column_count:
                fruitless = 0
            has_ended = ((shaking == 0) & (merits < before + _SETTLED)) | np.isinf(merits)
            shaking[:] = 0
            arrivals += merits[has_ended & is_far].tolist()
            near = self.score / self._problem.column_count - _NEAR
            if fruitless >= size // 2 and sum(merit > near for merit in arrivals) >= _CONFIRMATIONS:
                return
            for member in np.flatnonzero(has_ended).tolist():
                fruitless += 1
                failures[member] += 1
                if merits[member] > kept_merits[member]:
                    failures[member] *= merits[member] < kept_merits[member] + _SETTLED
                    kept[member], kept_merits[member] = members.design(member), merits[member]
                shaking[member] = random.uniform(1.5, 4) / len(self._runs)
                if failures[member] >= _FAILURES_BEFORE_RESTART:
                    failures[member], kept_merits[member], kept[member] = 0, -np.inf, self.best
                    shaking[member] = random.choice([shaking[member], 1.0])
                is_far[member] = shaking[member] == 1
                members.points[member], members.blocks[member] = kept[member]
                self._trade_blocks(members.blocks[member])
            if has_ended.any():
                merits = self._mended(members, kept)

    def _trade_blocks(self, blocks: np.ndarray) -> None:
        if len(self._problem.block_rows) > 1:
            pair = self._random.integers(self._problem.tied_to_blocks, len(blocks), 2)
            blocks[pair] = blocks[pair[::-1]]

    def _mended(self, members: Population, kept: list[Design]) -> Floats:
        """A trade between blocks may leave a design singular."""
        merits = members.factorise()
        for member in np.flatnonzero(np.isinf(merits)):
            members.points[member], members.blocks[member] = kept[member]
        return members.factorise() if np.isinf(merits).any() else merits

    def _polish(self, fineness: int, until: float) -> Iterator[None]:
        count = int(np.clip(_STEP_WORK / self._work(1), 50, _POLISHING_PROPOSALS))
        members = Population(self._problem, self.best, 1)
        merits, gain = members.factorise(), math.inf
        while gain > _POLISHED and self._has_work(until):
            for run in self._sweep(members, until):
                self._step(members, run, count, fineness, np.zeros(1, bool))
                yield
            before, merits = merits, members.factorise()
            self._offer(members, merits)
            gain = merits[0] - before[0] if np.isfinite(merits[0]) else 0.0

    def _tidy(self) -> Iterator[None]:
        """Give up next to nothing for fewer and rounder settings."""
        problem, members = self._problem, Population(self._problem, self.best, 1)
        power = problem.column_count if problem.loss is None else 1
        least = math.exp(-_TIDYING_LOSS * power / len(self._runs) / 2)
        for _ in range(2):
            members.factorise()
            for run in self._sweep(members, math.inf if len(self._runs) < 100 else 1.0):
                proposals = problem.region.plainer(members.points[0], run)
                is_other = (proposals != members.points[0, run]).any(axis=1)
                is_free = members.weigh(run, proposals[None])[:, 1:] >= least
                members.move(run, np.c_[[False], is_free & is_other].argmax(axis=1))
                self._spent += self._work(len(proposals), is_step=True)
                yield
        self._offer(members, members.factorise(), 2 * _TIDYING_LOSS * problem.column_count)

    def _sweep(self, members: Population, until: float) -> Iterator[int]:
        for step, run in enumerate(self._random.permutation(self._runs).tolist(), start=1):
            if not self._has_work(until):
                return
            yield run
            if step % _STEPS_BETWEEN_FACTORISATIONS == 0:
                self._offer(members, members.factorise())

    def _step(
        self, members: Population, run: int, count: int, fineness: int, is_shaken: np.ndarray
    ) -> None:
        region, random, size = self._problem.region, self._random, len(is_shaken)
        jumps = max(_JUMPS, count // 8)
        nearby = region.nearby(members.points[:, run], count - jumps - 1, random, fineness)
        replicate = members.points[:, random.integers(members.points.shape[1]), None]
        ratios = members.weigh(
            run, np.hstack([region.anywhere((size, jumps), random), replicate, nearby])
        )
        ratios[:, 0] += _TIE
        first_allowed = np.c_[np.zeros(size, bool), ratios[:, 1 : 1 + jumps] > 0].argmax(axis=1)
        members.move(run, np.where(is_shaken, first_allowed, ratios.argmax(axis=1)))
        self._spent += self._work(size * count, is_step=True)

    def _offer(self, members: Population, merits: Floats, loss: float = 0.0) -> None:
        problem, design = self._problem, members.design(int(merits.argmax()))
        if merits.max() * problem.column_count > self.score - loss + _TIE:
            score = problem.score(design)
            moved = design.points[problem.forced :]
            if score > self.score - loss and problem.region.allows(moved).all():
                self.best, self.score = design, score

    def _has_work(self, share: float) -> bool:
        return self._spent < share * self._budget

    def _work(self, proposals: int, *, is_step: bool = False) -> float:
        """In seconds: for so many proposals and, for a step, its calls to NumPy too."""
        problem, region = self._problem, self._problem.region
        columns, forms = problem.column_count, 1 + (problem.loss is not None)
        each = (
            150 + 45 * region.freedom + 6 * region.rule_steps + forms * columns * (4 + columns / 12)
        )
        calls = 250_000 + 4_000 * columns + 12_000 * region.rule_steps
        return (proposals * each + is_step * calls) * 1e-9
