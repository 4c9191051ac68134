"""Reading a search's state as a bound or a snapshot."""

import math
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.counting import share_ruled_out, waiting_designs
from dopt_core.search.fates import CAUSES, Fate
from dopt_core.search.result import Result
from dopt_core.search.snapshot import Below, Moment, Sample, Snapshot
from dopt_core.search.team import Team
from dopt_core.search.trace import History, Moments, Tree
from dopt_core.search.walker import Walker


@dataclass(eq=False)
class Progress:
    walker: Walker
    team: Team | None
    tree: Tree
    history: History
    moments: Moments
    _best: tuple[float, tuple[int, ...]] = (-math.inf, ())
    """The incumbent's score and rows, which many moments share."""

    @property
    def waiting(self) -> int:
        """Subproblems still to be bounded or branched on, wherever they are."""
        return len(self.walker.queue) + (self.team.lent_count if self.team else 0)

    @property
    def bound(self) -> float:
        """No design has a higher score: each is in a waiting subproblem or a discarded part."""
        walker, incumbent = self.walker, self.walker.incumbent
        highest = float(walker.queue.column("bound").max(initial=walker.state["discarded"]))
        highest = max(highest, self.team.lent_bound if self.team else -math.inf)
        return max(incumbent.lattice.floor(highest + walker.offset), incumbent.score)

    def sample(self, seconds: float) -> Sample:
        return Sample(
            seconds=seconds,
            subproblems=self.walker.subproblems,
            active=self._active,
            score=self._score,
            score_bound=self.bound,
            fathomed=tuple(np.einsum("dsf->f", self.walker.tally.by_depth).tolist()),
        )

    def record(self, seconds: float) -> None:
        """In a traced search, take the sample and the moment that are due."""
        count, incumbent, state = self.walker.subproblems, self.walker.incumbent, self.walker.state
        wants_sample, wants_moment = count >= self.history.next_due, count >= self.moments.next_due
        if not (self.tree.is_kept and (wants_sample or wants_moment)):
            return
        sample = self.sample(seconds)
        if wants_sample:
            self.history.add(sample)
        if not wants_moment:
            return
        if incumbent.counts is not None and incumbent.score != self._best[0]:
            self._best = incumbent.score, tuple(np.flatnonzero(incumbent.counts).tolist())
        counters = int(state["bound_calls"]), int(state["max_active"]), self._share_ruled_out()
        tables = (self._below(), self._fathomed()) if count > len(self.tree.nodes) else ()
        self.moments.add(Moment(sample, *counters, self._best[1], *tables))

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        nodes = tuple(self.tree.nodes)
        return Snapshot(
            finished=finished,
            result=result,
            subproblems=self.walker.subproblems,
            active=self._active,
            share_ruled_out=self._share_ruled_out() if self.tree.is_kept else None,
            fathomed=self._fathomed(),
            history=(*self.history.samples, self.sample(result.seconds)),
            nodes=nodes,
            below=self._below() if nodes else None,
            rows=self.tree.rows,
            moments=self.moments.all if finished else (),
            counts_designs=self.walker.counts_designs,
            tighter=self.walker.tally.tighter.copy() if finished else None,
        )

    def _fathomed(self) -> Ints:
        by_depth = self.walker.tally.by_depth
        return by_depth[: np.flatnonzero(by_depth.any(axis=(1, 2))).max(initial=0) + 1].copy()

    def _share_ruled_out(self) -> float | None:
        walker = self.walker
        if not walker.queue:
            return 1.0
        if not walker.counts_designs:
            return None
        return share_ruled_out(waiting_designs(walker.queue), walker.log_designs)

    def _below(self) -> Below:
        tally, queue, traced = self.walker.tally, self.walker.queue, len(self.tree.nodes)
        counts, shares = np.zeros((traced, CAUSES), np.int64), tally.shares[:traced].copy()
        counts[:, : len(Fate)] = tally.by_anchor[:traced, 0]
        is_hidden = ~queue.column("traced")
        anchors, is_bounded = queue.column("anchor")[is_hidden], ~queue.column("pending")[is_hidden]
        counts[:, Fate.ACTIVE] = np.bincount(anchors[is_bounded], minlength=traced)
        if self.walker.counts_designs:
            open_shares = np.exp(waiting_designs(queue)[is_hidden] - tally.held[anchors])
            shares[:, Fate.ACTIVE] = np.bincount(anchors, open_shares, traced)
        cells = np.flatnonzero((counts > 0) | (shares > 0))
        return Below(cells.astype(np.int32), counts.flat[cells], shares.flat[cells])

    @property
    def _score(self) -> float | None:
        incumbent = self.walker.incumbent
        return None if incumbent.counts is None else incumbent.score

    @property
    def _active(self) -> int:
        """A child that is not yet bounded does not count, unless it is all that is left."""
        if self.walker.subproblems == 0:
            return 0
        return max(self.waiting - self.walker.queue.front_is_pending, min(self.waiting, 1))
