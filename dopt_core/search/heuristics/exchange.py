"""Iterated exchange, which suits any list of candidates. It is seeded and can be resumed."""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.heuristics.pricing import gains_from_adding, padded_copy, quotas_for
from dopt_core.search.heuristics.rounding import first_of_each_group
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.local_search import BEST, TRIAL, WALK, Exchange, Loss, run_exchange
from dopt_core.search.prepared import Prepared

# A longer list is cut to the rows that promise most, chosen afresh now and then.
_SHORTLIST = 600


class ExchangeSearch:
    def __init__(self, prepared: Prepared, seed: int) -> None:
        self._prepared = prepared
        self._random = np.array([np.random.default_rng(seed).integers(1, 2**31 - 1), 0])
        self._offered = np.flatnonzero(prepared.upper)
        self._exchange: Exchange | None = None
        self._loss: Loss | None = None
        self._favoured = np.zeros(0, np.int64)
        self._last_incumbent = self._last_found = np.zeros(0, np.int64)
        self._renew_at = 0.0
        self.work = 0.0

    def favour(self, weights: Floats) -> None:
        """Keep the rows that a relaxation weights most on every shortlist."""
        heaviest = np.argsort(-weights, kind="stable")[:_SHORTLIST]
        self._favoured, self._renew_at = heaviest[weights[heaviest] > 0], 0.0

    def improve(self, incumbent: Ints | None, work: float) -> Ints | None:
        """Work on for a while. Returns a design if one beats all that it found before."""
        exchange = None if incumbent is None else self._resume(incumbent)
        if exchange is None or not (exchange.designs[TRIAL] > exchange.lower).any():
            self.work += work
            return None
        before, runner = exchange.values[BEST], self._prepared.runner
        used = runner.call(run_exchange, exchange, self._loss, min(work, runner.turn_work))
        runner.spend(used)
        self.work += used
        if exchange.values[BEST] == before:
            return None
        counts = np.zeros(len(self._prepared.lower), np.int64)
        counts[self._offered] = exchange.designs[BEST]
        self._last_found = self._prepared.spread(counts)
        return self._last_found

    def _resume(self, incumbent: Ints) -> Exchange:
        """Go on where it was, unless another source has a new incumbent or the shortlist is old."""
        is_long = np.count_nonzero(self._prepared.upper) > 2 * _SHORTLIST
        known = (self._last_incumbent, self._last_found)
        is_new = not any(np.array_equal(incumbent, design) for design in known)
        if self._exchange is None or (self.work >= self._renew_at if is_long else is_new):
            counts = self._prepared.pool(incumbent)
            if is_long:
                self._offered = self._shortlist(counts)
            self._exchange, self._loss = self._start(counts), self._new_loss()
        self._last_incumbent = incumbent
        return self._exchange

    def _shortlist(self, counts: Ints) -> Ints:
        """Only a row that would gain much by joining can improve the design by one swap."""
        problem = self._prepared.problem
        gains = gains_from_adding(problem, counts) * (counts < self._prepared.upper)
        passes = 1 if problem.loss is None else 2
        cost = passes * problem.candidates.size * (problem.column_count / 2 + 20)
        self.work += cost
        self._renew_at = self.work + cost
        if problem.groups is None:
            highest = np.argpartition(-gains, _SHORTLIST)[:_SHORTLIST]
        else:
            highest = first_of_each_group(problem.groups, np.argsort(-gains), _SHORTLIST)
        return np.unique(np.concatenate([np.flatnonzero(counts), highest, self._favoured]))

    def _start(self, counts: Ints) -> Exchange:
        prepared, offered = self._prepared, self._offered
        rows = prepared.problem.whitened.rows
        dim, count = rows.shape[1], len(offered)
        prior = rows[prepared.problem.row_count :]
        designs = np.zeros((3, len(offered)))
        designs[[BEST, WALK, TRIAL]] = counts[offered]
        return Exchange(
            dim=dim,
            block=padded_copy(rows[offered].T),
            base=padded_copy(prior.T @ prior),
            lower=prepared.lower[offered].astype(float),
            upper=prepared.upper[offered].astype(float),
            quotas=quotas_for(prepared.problem, offered),
            designs=designs,
            values=np.full(2, -np.inf),
            random=self._random,
            white=padded(dim, count),
            factor=padded(dim, dim),
            packed=padded(min(count, prepared.problem.runs), dim),
            vectors=padded(3, max(dim, count)),
        )

    def _new_loss(self) -> Loss | None:
        if (root := self._prepared.problem.loss) is None:
            return None
        (dim, rank), count = root.shape, len(self._offered)
        vectors = padded(count), padded(count), padded(rank), padded(dim)
        return Loss(rank, padded_copy(root), padded(dim, rank), *vectors)
