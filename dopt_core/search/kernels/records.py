"""The data that Python and the kernels share."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.references import by_reference

Record = Any
"""One element of a structured array."""


class _Fields(np.void):  # type: ignore[misc]
    """A record whose fields are attributes in Python too. NumPy's own is several times slower."""


def record_type(fields: Sequence[tuple[str, str]]) -> np.dtype:
    for name, _ in fields:
        setattr(_Fields, name, property(itemgetter(name), _setter(name)))
    return np.dtype((_Fields, np.dtype(list(fields), align=True)))


def _setter(name: str) -> Any:
    return lambda record, value: record.__setitem__(name, value)


LOWER, UPPER = 0, 1
# Free rows that fit one block. Longer lists are handled a block at a time.
BLOCK_ROWS = 520
# Multiply-adds after which a kernel returns, so that time limits hold: about a quarter second.
WORK_SLICE = 6e8
# Excluding the heaviest row costs a bound most, and including it leaves one pick fewer to relax.
# Where the picks are the rows left out, the lightest does.
HEAVIEST, LIGHTEST = 1.0, -1.0

HEADER = record_type(
    [
        ("bound", "f8"),  # least upper bound known, the parent's included
        ("made", "f8"),  # in a traced search, the log of the designs that branching gave it
        ("designs", "f8"),  # and of those that it holds now
        ("serial", "i8"),  # when it was bounded
        ("cause", "i4"),  # the Fate of the bound that gave it
        ("depth", "i4"),
        ("side", "i4"),
        ("row", "i4"),  # pending: the row just fixed; bounded: the row to branch on
        ("split", "i4"),  # IN uses that row at least this often, OUT less often
        ("anchor", "i4"),  # its own number if traced, else its nearest traced ancestor's
        ("parent", "i4"),  # its parent's anchor
        ("traced", "?"),
        ("pending", "?"),  # created but not yet bounded
    ],
)

FACTS = record_type(
    [
        ("runs", "i8"),
        ("columns", "i8"),
        ("surplus", "i8"),  # runs, prior ones included, beyond one for each column
        ("alpha_ridge", "f8"),  # α/n: D(N) is the identity in whitened coordinates
        ("is_square", "?"),  # the score is the volume of a square matrix, safe to project
    ],
)

STATE = record_type(
    [
        ("incumbent", "f8"),
        ("cutoff", "f8"),  # fathom below this
        ("discarded", "f8"),  # highest bound of anything fathomed or tightened away
        ("work", "f8"),  # multiply-adds, roughly: a repeatable clock
        ("last_work", "f8"),  # from here on, no bound is refined further
        ("subproblems", "i8"),
        ("bound_calls", "i8"),
        ("max_active", "i8"),
        ("breadth_first", "?"),  # new subproblems join the back of the queue, not the front
        # About the subproblem in hand:
        ("free", "i8"),
        ("fixed", "i8"),  # distinct rows in F
        ("left", "i8"),
        ("has_replicates", "?"),  # some free row has room for more than one run
        ("fate", "i8"),
        ("tightened", "i8"),
        ("distinct", "f8"),  # the log of its designs after symmetry, and before tightening
        ("patience", "f8"),
        ("perturbed", "?"),
        ("unfinished", "?"),  # its bound ran out of work and wants another turn
    ],
)


@dataclass(frozen=True, kw_only=True)
class Role:
    """How the default method uses a bound that has a kernel: as a screen, or to relax."""

    reward: float = 0.0
    """A screen is tried first, for as long as it pays. A try costs 1, and fathoming earns this:
    about what the relaxation that it spares would have cost."""
    urgency: float = 0.0
    """A bound that relaxes improves the weights. HEAVIEST or LIGHTEST is the row to branch on."""
    may_reverse: bool = False
    """The other end is as often the better one, so a long search tries both."""
    is_on_demand: bool = False
    """Left out, and so not compiled, unless a long search finds it the best."""


@by_reference
class Instance(NamedTuple):
    """A problem in whitened coordinates. Kernels only read it."""

    rows: Floats
    """The candidates, then the prior rows."""
    prior: Floats
    """XᵀX of the prior rows, padded."""
    group_of: Ints
    group_limits: Floats
    """Indexed [group, LOWER or UPPER]."""
    facts: np.ndarray


@by_reference
class Nodes(NamedTuple):
    """Subproblems, one a slot."""

    headers: np.ndarray
    limits: np.ndarray
    """Indexed [slot, LOWER or UPPER, row]."""
    weights: np.ndarray
    """The relaxation's last weights, as a warm start. Has no columns if no bound relaxes."""
    stamps: np.ndarray
    """When each row was picked or closed, for orbits.py. Nor has this."""


@by_reference
class Tally(NamedTuple):
    by_depth: Ints
    """Indexed [depth, Side, Fate]."""
    by_anchor: Ints
    """Indexed [traced node, 0 for its untraced descendants or 1 for itself, Fate]."""
    shares: Floats
    """Indexed [traced node, cause]: what its untraced descendants ruled out of its designs."""
    held: Floats
    """The log of each traced node's designs."""
    ways: Floats
    """Scratch for counting designs. Empty if they are not counted."""
    arrived: np.ndarray
    """The limits of the last traced subproblem, before it was bounded."""
    tighter: Ints
    """Where the paper's bounds are compared: [depth, Hadamard or spectral or a tie]."""


def new_nodes(capacity: int, rows: int, weighted: bool) -> Nodes:
    return Nodes(
        np.zeros(capacity, HEADER),
        np.zeros((capacity, 2, rows), np.int32),
        np.zeros((capacity, rows if weighted else 0), np.float32),
        np.zeros((capacity, rows if weighted else 0), np.uint8),
    )
