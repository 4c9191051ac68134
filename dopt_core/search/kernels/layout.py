"""The data that Python and the kernels share."""

from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.orbits import OrbitSpace, new_orbit_space
from dopt_core.search.snapshot import Fate

Record = Any
"""One element of a structured array."""

LOWER, UPPER = 0, 1
# Free rows that fit one block. Longer lists are handled a block at a time.
BLOCK_ROWS = 520
# Multiply-adds after which a kernel returns, so that time limits hold: about a quarter second.
WORK_SLICE = 6e8
_FIRST_CREDIT = 2.0

HEADER = np.dtype(
    [
        ("bound", "f8"),  # least upper bound known, the parent's included
        ("cause", "i4"),  # the Fate of the bound that gave it
        ("depth", "i4"),
        ("side", "i4"),
        ("row", "i4"),  # pending: the row just fixed; bounded: the row to branch on
        ("split", "i4"),  # IN uses that row at least this often, OUT less often
        ("anchor", "i4"),  # its own number if traced, else its nearest traced ancestor's
        ("parent", "i4"),  # its parent's anchor
        ("free", "i4"),  # rows whose limits differ
        ("left", "i4"),  # runs still to choose
        ("traced", "?"),
        ("pending", "?"),  # created but not yet bounded
    ],
    align=True,
)

POLICY = np.dtype(
    [
        ("runs", "i8"),
        ("surplus", "i8"),  # runs, prior ones included, beyond one for each column
        ("alpha_ridge", "f8"),  # α/n: D(N) is the identity in whitened coordinates
        ("paper", "?"),
        ("hadamard", "?"),
        ("spectral", "?"),
        ("compare", "?"),  # compute the second of the paper's bounds even if the first fathoms
        ("may_project", "?"),
    ],
    align=True,
)

STATE = np.dtype(
    [
        ("incumbent", "f8"),
        ("cutoff", "f8"),  # fathom below this
        ("discarded", "f8"),  # highest bound of anything fathomed or tightened away
        ("work", "f8"),  # multiply-adds, roughly: a repeatable clock
        ("subproblems", "i8"),
        ("bound_calls", "i8"),
        ("max_active", "i8"),
        ("breadth_first", "?"),  # new subproblems join the back of the queue, not the front
        # About the subproblem in hand:
        ("free", "i8"),
        ("left", "i8"),
        ("fate", "i8"),
        ("tightened", "i8"),
        ("patience", "f8"),
        ("fixed_log_det", "f8"),  # of the factor of D(F) in squares[0]; NaN if there is none
        ("on_complement", "?"),
        ("perturbed", "?"),
        ("unfinished", "?"),  # its bound ran out of work and wants another turn
    ],
    align=True,
)


class Model(NamedTuple):
    """A problem in whitened coordinates. Kernels only read it."""

    rows: Floats
    """The candidates, then the prior rows."""
    prior: Floats
    """XᵀX of the prior rows."""
    complement: Floats
    """An orthonormal basis of what `rows` does not span; empty where it is not used."""
    permutations: np.ndarray
    chain: np.ndarray
    """These two are the fields of `Symmetries`."""
    policy: np.ndarray


class Nodes(NamedTuple):
    """Subproblems, one a slot."""

    headers: np.ndarray
    limits: np.ndarray
    """Indexed [slot, LOWER or UPPER, row]."""
    weights: np.ndarray
    """The relaxation's last weights, as a warm start. Has no columns in the paper's method."""


class Tally(NamedTuple):
    by_depth: Ints
    """Indexed [depth, Side, Fate]."""
    by_anchor: Ints
    """Indexed [traced node, 0 for its untraced descendants or 1 for itself, Fate]."""


class Scratch(NamedTuple):
    """Working memory for bounding one subproblem. Vectors are indexed like `free`."""

    state: np.ndarray
    free: Ints
    order: Ints
    room: Floats
    """upper − lower."""
    weights: Floats
    gains: Floats
    """Left by each bound: a design's log det falls short of the bound by at least as much as
    its total gain falls short of the highest possible."""
    urgency: Floats
    """Indexed by row: the highest is branched on."""
    vectors: Floats
    """Spare rows, each as long as a block is wide or high."""
    blocks: Floats
    squares: Floats
    bounds: Floats
    """Indexed by Fate; NaN where not computed."""
    credit: Floats
    """How each bound has paid, indexed [Fate, runs left]."""
    orbits: OrbitSpace


def new_nodes(capacity: int, rows: int, weighted: bool) -> Nodes:
    return Nodes(
        np.zeros(capacity, HEADER),
        np.zeros((capacity, 2, rows), np.int32),
        np.zeros((capacity, rows if weighted else 0), np.float32),
    )


def new_scratch(model: Model) -> Scratch:
    rows = len(model.rows)
    dim = max(model.rows.shape[1], model.complement.shape[1])
    width = min(rows, BLOCK_ROWS) + 4
    state = np.zeros(1, STATE)
    state["incumbent"] = state["cutoff"] = state["discarded"] = -np.inf
    return Scratch(
        state=state,
        free=np.zeros(rows, np.int64),
        order=np.zeros(rows, np.int64),
        room=np.zeros(rows),
        weights=np.zeros(rows),
        gains=np.zeros(rows),
        urgency=np.zeros(rows),
        vectors=np.zeros((10, max(width, dim))),
        blocks=np.zeros((2, dim, width)),
        squares=np.zeros((3, dim, dim)),
        bounds=np.full(len(Fate), np.nan),
        credit=np.full((len(Fate), 64), _FIRST_CREDIT),
        orbits=new_orbit_space(rows),
    )
