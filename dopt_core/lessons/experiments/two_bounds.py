"""Section 4's remarks on its two bounds, from a search that computes both at every call."""

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Side, Snapshot

H, S = Fate.HADAMARD, Fate.SPECTRAL
PAPERS = "Spectral first after out, Hadamard after in"
# The bound that is tried first at the root, after a row is fixed out, and after one is fixed in.
_FIRST = {
    PAPERS: (H, S, H),
    "Always Hadamard first": (H, H, H),
    "Always spectral first": (S, S, S),
    "The other way round": (S, H, S),
}
ALWAYS_BOTH = "Always both"


def evaluations(snapshot: Snapshot) -> dict[str, int]:
    """The bounds that each ordering computes. It is spared the second if the first fathoms."""
    by_side, both = snapshot.fathomed.sum(axis=0), 2 * snapshot.result.bound_calls
    return {
        name: both - int(sum(by_side[side, [first[side], Fate.BOTH]].sum() for side in Side))
        for name, first in _FIRST.items()
    } | {ALWAYS_BOTH: both}


def tighter_by_depth(snapshot: Snapshot) -> Ints:
    """Indexed [depth, Hadamard or spectral or a tie]."""
    assert snapshot.tighter is not None
    return snapshot.tighter[: np.flatnonzero(snapshot.tighter.any(axis=1)).max(initial=0) + 1]


def on_ordering(snapshot: Snapshot) -> str:
    counts = evaluations(snapshot)
    rival = min(list(_FIRST)[1:3], key=counts.__getitem__)
    saved, lead = (1 - counts[PAPERS] / counts[name] for name in (ALWAYS_BOTH, rival))
    return (
        "If the first bound fathoms, the second need not be computed. The paper's ordering "
        f"computes **{saved:.1%} fewer** than both every time, and {abs(lead):.1%} "
        f"{'fewer' if lead >= 0 else 'more'} than the better fixed ordering. The bound calls are "
        "the same."
    )


def on_depth(snapshot: Snapshot) -> str:
    counts, fathomed = tighter_by_depth(snapshot), snapshot.fathomed.sum(axis=1)
    # The shallow half of the depths.
    cut = (len(counts) + 1) // 2
    early, late = counts[:cut].sum(axis=0), counts[cut:].sum(axis=0)
    closed = fathomed[:cut, [H, S, Fate.BOTH]].sum()
    sentence = (
        "The paper saw the spectral bound win early, often without fathoming. Down to depth "
        f"{cut - 1} it is the tighter in **{early[1] / early.sum():.0%}** of the calls, yet only "
        f"{closed / early.sum():.0%} of those calls fathom."
    )
    return f"{sentence} Deeper, it is the tighter in **{late[1] / late.sum():.0%}**."
