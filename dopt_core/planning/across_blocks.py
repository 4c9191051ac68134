"""Blocks with limits that count runs across them: a cap on replicates, forced rows or quotas.

The search's groups are disjoint, so it can hold the blocks or those limits, but not both. Each
half alone is a relaxation, and gives a true bound. An exchange keeps to both, and its design is
proven once it meets the lower of the two bounds.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.criteria import Criterion
from dopt_core.planning.plan import BOUND_NOT_MET
from dopt_core.planning.study import Study
from dopt_core.search.clock import work_clock
from dopt_core.search.engine import Search
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot

_TURN_SECONDS = 0.02
# Once both bounds are final, so many descents in a row that gain nothing end the search.
_PATIENCE = 150
# A share of an average design's information, which lets a singular start be improved.
_RIDGE = 1e-6
_LEAST_GAIN = 1e-9
_MOST_TRIED = 2_000


class AcrossBlocksSearch:
    """Driven like `Search`. Its snapshots show the tree of the blocks without the other limits."""

    def __init__(self, study: Study, settings: Settings) -> None:
        assert study.pooled is not None
        self.problem, self.settings = study.problem, settings
        self._study, self._pooled = study, study.pooled
        inner = replace(settings, time_limit=None, gap=0.0)
        self._in_blocks = Search(study.problem, inner)
        self._in_one = Search(self._pooled.problem, replace(inner, traced_nodes=0, scheduler=None))
        self._exchange = _Exchange(study, settings.seed)
        self._steps = self._descents()
        self._rows: list[int] = []
        self._score, self._fruitless, self._seconds = -math.inf, 0, 0.0
        self._status: Status | None = None
        self._warnings: tuple[str, ...] = ()

    @property
    def finished(self) -> bool:
        return self._status is not None

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """A budget of subproblems buys one turn."""
        pause_at = math.inf if seconds is None else self.result().seconds + seconds
        while not self.finished:
            for search in (self._in_one, self._in_blocks):
                search.advance(subproblems, _TURN_SECONDS)
            began = work_clock()
            self._offer(self._in_blocks.result().rows)
            while next(self._steps) and work_clock() - began < _TURN_SECONDS:
                pass
            self._seconds += work_clock() - began
            if status := self._ending():
                self._finish(status)
            if subproblems is not None or self.result().seconds >= pause_at:
                break
        return self.finished

    def stop(self) -> None:
        if not self.finished:
            self._finish(Status.STOPPED)

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        held = [0, 0]

        def reserve_for(place: int) -> Callable[[int], bool]:
            def ask(size: int) -> bool:
                if is_granted := reserve(size + held[1 - place]):
                    held[place] = size
                return is_granted

            return ask

        self._in_blocks.share_memory(reserve_for(0))
        self._in_one.share_memory(reserve_for(1))

    def result(self) -> Result:
        first, second = self._in_blocks.result(), self._in_one.result()
        problem, bound = self.problem, max(self._bound(), self._score)
        has_bound, is_d = math.isfinite(bound), problem.criterion == Criterion.D
        floor = math.exp((self._score - bound) / problem.column_count) if self._rows else None
        return Result(
            status=self._status or Status.STOPPED,
            rows=self._rows,
            log_det=problem.log_det(self._rows) if self._rows else None,
            log_det_bound=bound if has_bound and is_d else None,
            efficiency_bound=floor if has_bound else None,
            bound_calls=first.bound_calls + second.bound_calls,
            max_active=first.max_active + second.max_active,
            seconds=first.seconds + second.seconds + self._seconds,
            warnings=(*first.warnings, *self._warnings),
            criterion=first.criterion,
            value=problem.value_of_score(self._score) if self._rows else None,
            value_bound=problem.value_of_score(bound) if has_bound else None,
        )

    def snapshot(self) -> Snapshot:
        return replace(self._in_blocks.snapshot(), result=self.result(), finished=self.finished)

    def _descents(self) -> Iterator[bool]:
        """Short steps without end; False while there is nothing to start from."""
        while True:
            if not (start := self._in_one.result().rows):
                yield False
                continue
            rows = self._exchange.dealt(start)
            if self._rows and self._fruitless % 3:
                rows = self._exchange.shaken(self._rows)
            self._offer(rows.tolist())
            yield from self._exchange.descend(rows)
            self._fruitless += 1
            self._offer(rows.tolist())
            yield self._bound() - self._score > OPTIMALITY_TOLERANCE

    def _offer(self, rows: list[int]) -> None:
        score = self.problem.score(rows) if self._study.admits(rows) else -math.inf
        if score > self._score + _LEAST_GAIN:
            self._rows, self._score, self._fruitless = sorted(rows), score, 0

    def _bound(self) -> float:
        """On the score of the problem with blocks."""
        study, columns = self._study, self.problem.column_count
        first, second = self._in_blocks.result().value_bound, self._in_one.result().value_bound
        assert study.blocks is not None
        if study.criterion == Criterion.D:
            # The two determinants hold the sizes of their own blocks as factors.
            sizes = sum(map(math.log, study.blocks.sizes)) - math.log(study.runs)
            bounds = [first, None if second is None else second + sizes]
            return min((bound for bound in bounds if bound is not None), default=math.inf)
        # Beside earlier blocks, pooling changes which block is the average one.
        is_comparable = not study.blocks.earlier or (
            study.criterion == Criterion.A and () in study.model.coding.columns
        )
        value = max(first or 0.0, (second or 0.0) if is_comparable else 0.0)
        return -columns * math.log(value) if value else math.inf

    def _ending(self) -> Status | None:
        result, limit = self.result(), self.settings.time_limit
        if self._bound() - self._score <= OPTIMALITY_TOLERANCE:
            return Status.OPTIMAL
        if (result.efficiency_bound or 0) >= 1 - self.settings.gap:
            return Status.GAP_REACHED
        if limit is not None and result.seconds >= limit:
            return Status.TIME_LIMIT
        is_stuck = self._fruitless >= _PATIENCE or not self._in_one.result().rows
        if self._in_one.finished and self._in_blocks.finished and is_stuck:
            self._warnings = (BOUND_NOT_MET,)
            return Status.STOPPED
        return None

    def _finish(self, status: Status) -> None:
        self._in_one.stop()
        self._in_blocks.stop()
        if not self._rows and (start := self._in_one.result().rows):
            self._offer(self._exchange.dealt(start).tolist())
        self._status = status


class _Exchange:
    """A move gives one run another candidate, or lets two runs of different blocks trade theirs."""

    def __init__(self, study: Study, seed: int) -> None:
        assert study.pooled is not None and study.blocks is not None
        problem = study.problem
        self._limits, self._loss = study.pooled.problem, problem.loss
        self._rows, prior = np.split(problem.whitened.rows, [problem.row_count])
        ridge = _RIDGE * study.runs / problem.row_count * np.eye(problem.column_count)
        self._known = prior.T @ prior + ridge
        self._count = self._limits.row_count
        self._offsets = np.repeat(np.arange(study.copies), study.blocks.sizes) * self._count
        self._random = np.random.default_rng(seed)

    def dealt(self, candidates: Sequence[int]) -> Ints:
        return self._offsets + self._random.permutation(np.array(candidates))

    def shaken(self, rows: Sequence[int]) -> Ints:
        candidates = np.array(rows) % self._count
        moved = self._random.choice(len(rows), min(len(rows), 4), replace=False)
        candidates[moved] = candidates[np.roll(moved, 1)]
        return self._offsets + candidates

    def descend(self, rows: Ints) -> Iterator[bool]:
        """Improves `rows` in place, a run at a time."""
        for _ in range(len(rows)):
            before = rows.copy()
            for run in self._random.permutation(len(rows)):
                self._improve(rows, run)
                yield True
            if np.array_equal(before, rows):
                return

    def _improve(self, rows: Ints, run: int) -> None:
        design, candidates = self._rows[rows], rows % self._count
        inverse = np.asarray(np.linalg.inv(design.T @ design + self._known), float)
        own, offset = rows[run], self._offsets[run]
        others = np.flatnonzero(self._offsets != offset)
        given, taken = self._offsets[others] + candidates[run], offset + candidates[others]
        trades = np.column_stack([taken, given, np.full(len(others), own), rows[others]])
        fresh = offset + self._replacements(candidates, run)
        changes = np.column_stack([fresh, np.full(len(fresh), own)])
        gains = np.r_[self._gains(trades, inverse), self._gains(changes, inverse)]
        if gains[best := int(gains.argmax())] <= _LEAST_GAIN:
            return
        if best < len(others):
            rows[[run, others[best]]] = trades[best, :2]
        else:
            rows[run] = fresh[best - len(others)]

    def _replacements(self, candidates: Ints, run: int) -> Ints:
        limits, leaving = self._limits, candidates[run]
        counts = np.bincount(candidates, minlength=self._count)
        counts[leaving] -= 1
        is_open = (counts < limits.upper) & (counts[leaving] >= limits.lower[leaving])
        if groups := limits.groups:
            totals, own = groups.totals(counts), groups.of_row[leaving]
            may_leave = totals[own] >= groups.least[own]
            is_open &= (groups.of_row == own) | (may_leave & (totals < groups.most)[groups.of_row])
        return self._random.permutation(np.flatnonzero(is_open))[:_MOST_TRIED]

    def _gains(self, moves: Ints, inverse: Floats) -> Floats:
        """Each move lists the rows that come and then as many that go. By Woodbury's identity."""
        vectors = self._rows[moves]
        signs = np.diag(np.repeat([1.0, -1.0], moves.shape[1] // 2))
        images = vectors @ inverse
        core = signs + images @ vectors.transpose(0, 2, 1)
        ratios = np.linalg.det(core) * np.linalg.det(signs)
        if self._loss is None:
            return ratios - 1
        is_sound = ratios > 1e-9
        core[~is_sound] = signs
        weighted = images @ self._loss
        falls = np.einsum("kij,kij->k", np.linalg.solve(core, weighted), weighted)
        return np.where(is_sound, falls / np.sum(self._loss * (inverse @ self._loss)), -1)
