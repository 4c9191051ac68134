"""The default method's source of good designs: a seeded, iterated exchange that can be resumed."""

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.kernels.local_search import BEST, TRIAL, WALK, Exchange, run_exchange
from dopt_core.search.model import Prepared
from dopt_core.search.starts import whitened_by

# A longer list is cut to the rows that promise most, chosen afresh at every turn.
_SHORTLIST = 600


class ExchangeSearch:
    def __init__(self, prepared: Prepared, seed: int) -> None:
        self._prepared = prepared
        self._random = np.array([np.random.default_rng(seed).integers(1, 2**31 - 1), 0])
        self._offered = np.flatnonzero(prepared.upper)
        self._exchange: Exchange | None = None
        self.favoured = np.zeros(0, np.int64)
        """Rows that every shortlist holds."""
        self.work = 0.0

    def improve(self, incumbent: Ints, work: float) -> Ints | None:
        """Work on for a while. Returns a design if one beats all that it found before."""
        counts = self._prepared.pool(incumbent)
        if np.count_nonzero(self._prepared.upper) > 2 * _SHORTLIST:
            self._offered = self._shortlist(counts)
            self._exchange = None
        if self._exchange is None:
            self._exchange = self._start(counts)
        exchange = self._exchange
        if not (exchange.designs[TRIAL] > exchange.lower).any():
            self.work += work
            return None
        before = exchange.values[BEST]
        self.work += run_exchange(exchange, work)
        if exchange.values[BEST] == before:
            return None
        counts[:] = 0
        counts[self._offered] = exchange.designs[BEST]
        return self._prepared.spread(counts)

    def _shortlist(self, counts: Ints) -> Ints:
        """Only a row with a high prediction variance can improve the design by one swap."""
        rows, prior = np.split(self._prepared.model.rows, [len(counts)])
        used = np.flatnonzero(counts)
        white = whitened_by(rows, np.vstack([rows[used] * np.sqrt(counts[used, None]), prior]))
        variance = np.einsum("ij,ij->i", white, white) * (counts < self._prepared.upper)
        self.work += rows.size * (rows.shape[1] / 2 + 20)
        highest = np.argpartition(-variance, _SHORTLIST)[:_SHORTLIST]
        return np.unique(np.concatenate([used, highest, self.favoured]))

    def _start(self, counts: Ints) -> Exchange:
        prepared, offered = self._prepared, self._offered
        block = np.ascontiguousarray(prepared.model.rows[offered].T)
        designs = np.zeros((3, len(offered)))
        designs[[BEST, WALK, TRIAL]] = counts[offered]
        return Exchange(
            block=block,
            base=prepared.model.prior,
            lower=prepared.lower[offered].astype(float),
            upper=prepared.upper[offered].astype(float),
            designs=designs,
            values=np.full(2, -np.inf),
            random=self._random,
            white=np.empty_like(block),
            factor=np.empty_like(prepared.model.prior),
            vectors=np.empty((3, max(block.shape))),
        )
