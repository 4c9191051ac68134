"""Reading a search's state as a bound, a result or a snapshot."""

import math
from dataclasses import dataclass, field

import numpy as np

from dopt_core.problem import rows_from_counts
from dopt_core.search.counting import share_ruled_out
from dopt_core.search.fates import Fate
from dopt_core.search.result import Result, Status, efficiency
from dopt_core.search.snapshot import Sample, Snapshot
from dopt_core.search.team import Team
from dopt_core.search.trace import History, Tree
from dopt_core.search.walker import Walker


@dataclass(eq=False)
class Progress:
    walker: Walker
    team: Team | None
    tree: Tree
    history: History
    seconds: float = 0.0
    warnings: list[str] = field(default_factory=list)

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

    def result(self, status: Status) -> Result:
        incumbent, state, bound = self.walker.incumbent, self.walker.state, self.bound
        problem, score, counts = incumbent.problem, self._score, incumbent.counts
        is_determinant, value_bound = problem.loss is None, None
        if math.isfinite(bound):
            value_bound = problem.value_of_score(bound)
        return Result(
            status=status,
            rows=[] if counts is None else list(rows_from_counts(counts)),
            log_det=incumbent.log_det,
            log_det_bound=value_bound if is_determinant else None,
            efficiency_bound=None
            if score is None
            else efficiency(score, bound, problem.column_count),
            criterion=problem.criterion.value,
            value=None if score is None else problem.value_of_score(score),
            value_bound=value_bound,
            bound_calls=int(state["bound_calls"]),
            max_active=int(state["max_active"]),
            seconds=self.seconds,
            warnings=(*problem.warnings, *self.warnings),
        )

    def sample(self) -> Sample:
        return Sample(
            seconds=self.seconds,
            subproblems=self.walker.subproblems,
            active=self._active,
            score=self._score,
            score_bound=self.bound,
            fathomed=tuple(self.walker.tally.by_depth.sum(axis=(0, 1)).tolist()),
        )

    def snapshot(self, status: Status, finished: bool) -> Snapshot:
        walker, queue, nodes = self.walker, self.walker.queue, tuple(self.tree.nodes)
        collapsed = walker.tally.by_anchor[: len(nodes), 0].copy()
        if nodes:
            hidden = queue.column("anchor")[~queue.column("traced") & ~queue.column("pending")]
            collapsed[:, Fate.ACTIVE] = np.bincount(hidden, minlength=len(nodes))
        deepest = np.flatnonzero(walker.tally.by_depth.any(axis=(1, 2))).max(initial=0)
        return Snapshot(
            finished=finished,
            result=self.result(status),
            subproblems=walker.subproblems,
            active=self._active,
            share_ruled_out=share_ruled_out(walker.prepared, queue) if self.tree.is_kept else None,
            fathomed=walker.tally.by_depth[: deepest + 1].copy(),
            history=(*self.history.samples, self.sample()),
            nodes=nodes,
            collapsed=collapsed,
        )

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
