"""A search at one moment: everything its pictures are drawn from. Rows count from 0."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.fates import Fate
from dopt_core.search.result import Result


class Side(IntEnum):
    """How a subproblem came from its parent."""

    ROOT = 0
    OUT = 1
    IN = 2


Limits = tuple[int, int, int]
"""A row, and the least and the most that it may be used."""


@dataclass(frozen=True)
class Rows:
    """The candidates at the root. Of equal rows, the first may hold the spare room of all."""

    runs: int
    first_twin: tuple[int, ...]
    lower: tuple[int, ...]
    upper: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class TracedNode:
    """One subproblem. Its number is its place in `Snapshot.nodes`, the order of creation."""

    number: int
    parent: int | None
    depth: int
    side: Side
    row: int | None
    """The row that its parent was branched on."""
    limit: int
    """That row is now used at least (IN) or at most (OUT) this often: 1 or 0 without replicates."""
    fate: Fate
    settled_at: int | None
    """The first count of subproblems at which it is seen to be no longer active, if it is not."""
    bound: float
    """Least known upper bound on its score; the score itself for a single design. May be ±∞."""
    bounds: dict[Fate, float]
    """Each bound that was computed for it, as a score."""
    perturbed: bool
    """D(F) was singular, so the paper's bounds are their α forms."""
    incumbent: float
    """The incumbent's score when it was created or, if it was fathomed later, then."""
    cutoff: float
    """A bound below this fathomed at that moment. It exceeds the incumbent by more than the
    tolerance where a gap is allowed or determinants are known to be whole numbers."""
    tightened: int
    """Rows whose limits a bound narrowed here, without branching."""
    forced: tuple[int, ...]
    """F, a replicate listed again."""
    allowed_bits: bytes
    free: int
    """Rows whose limits differ."""
    log_designs: tuple[float, float, float]
    """As made by branching, after symmetry, and after tightening. Zeros if not counted."""
    mirrored: tuple[Limits, ...] = ()
    """What symmetry changed. This and the rest are kept only where the snapshot has `rows`."""
    narrowed: tuple[Limits, ...] = ()
    """What tightening then changed."""
    weight_bytes: bytes = b""
    repeatable: tuple[int, ...] = ()
    """The rows of F that may be used again."""

    @property
    def free_rows(self) -> list[int]:
        return sorted({*self.allowed} - {*self.forced} | {*self.repeatable})

    @property
    def weights(self) -> Floats:
        """A relaxation's, before tightening, for each distinct row. Empty if none was solved."""
        return np.frombuffer(self.weight_bytes, np.float32)

    @property
    def allowed(self) -> list[int]:
        """E."""
        return np.flatnonzero(np.unpackbits(np.frombuffer(self.allowed_bits, np.uint8))).tolist()


@dataclass(frozen=True, slots=True)
class Sample:
    """One point of the search's history."""

    seconds: float
    subproblems: int
    active: int
    score: float | None
    score_bound: float | None
    fathomed: tuple[int, ...]
    """Running totals, indexed by Fate; ACTIVE and BRANCHED stay 0."""

    @classmethod
    def alone(cls, seconds: float, score: float | None, bound: float | None) -> "Sample":
        """Of a search with no tree."""
        return cls(seconds, 0, 0, score, bound, (0,) * len(Fate))


@dataclass(frozen=True, eq=False)
class Below:
    """What lies under the traced subproblems: the cells of a table [node, cause] that hold any."""

    cells: Ints
    """node × CAUSES + cause."""
    counts: Ints
    """Of untraced subproblems."""
    shares: Floats
    """Of that node's designs. ACTIVE has those of a child that is yet to be bounded, too."""


@dataclass(frozen=True, slots=True, eq=False)
class Moment:
    """The search as it was on reaching some count of subproblems."""

    sample: Sample
    bound_calls: int
    max_active: int
    share_ruled_out: float | None
    rows: tuple[int, ...]
    """The incumbent's, each once."""
    below: Below | None = None
    """This and `fathomed` are None while every subproblem is traced, as the nodes then say it."""
    fathomed: Ints | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Immutable, so another thread may read it while the search goes on."""

    finished: bool
    result: Result
    """The result if the search were stopped now."""
    subproblems: int
    active: int
    share_ruled_out: float | None
    """Share of all designs that no active subproblem holds; None where too costly to count."""
    fathomed: Ints
    """Exact counts, indexed [depth, Side, Fate]. The last depth also holds any deeper ones."""
    history: tuple[Sample, ...]
    """At most a few hundred samples, thinned as the search grows; the last is the present."""
    nodes: tuple[TracedNode, ...]
    """The first `Settings.traced_nodes` subproblems."""
    below: Below | None = None
    """None in a search with no tree."""
    rows: Rows | None = None
    """None if there are too many to follow one by one."""
    moments: tuple[Moment, ...] = ()
    """Once it has finished: the start, each traced subproblem, and samples from there on."""
    counts_designs: bool = False
    tighter: Ints | None = None
    """By the paper's method when traced: [depth, Hadamard or spectral or a tie]."""


def without_tree(result: Result, finished: bool, history: Iterable[Sample]) -> Snapshot:
    return Snapshot(
        finished=finished,
        result=result,
        subproblems=0,
        active=0,
        share_ruled_out=None,
        fathomed=np.zeros((1, len(Side), len(Fate)), np.int64),
        history=tuple(history),
        nodes=(),
    )
