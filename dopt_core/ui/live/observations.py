"""The two observations that close the paper's Section 4, set against this search's counts."""

import numpy as np

from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Side, Snapshot

ONLY_FOR_D = (
    "The Hadamard and spectral bounds hold only for determinants, so they have no part here."
)
_PAIR = (Fate.SPECTRAL, Fate.HADAMARD)
_EARLY_AND_LATE = "The paper saw the spectral bound fathom early and the Hadamard bound late."
_OUT_AND_IN = (
    "The paper saw the spectral bound win after a row is fixed out, and Hadamard after one is "
    "fixed in."
)
_DISAGREES = "Not so here:"
# Relative to the page, so that it holds under a base path.
_WHERE_THEY_HOLD = "Solve?method=paper&s=20&pace=full"


def counterpart(observation: str) -> str:
    """For an observation that fails here, the address of a search in which it holds."""
    return _WHERE_THEY_HOLD if _DISAGREES in observation else ""


def over_time(snapshot: Snapshot) -> str:
    if reason := _why_no_verdict(snapshot):
        return f"{_EARLY_AND_LATE} {reason}"
    spectral, hadamard = (_halfway(snapshot, cause) for cause in _PAIR)
    return (
        f"{_EARLY_AND_LATE} {_verdict(spectral < hadamard)} the spectral bound was half done by "
        f"subproblem {spectral:,}, and Hadamard by {hadamard:,}."
    )


def by_depth(snapshot: Snapshot) -> str:
    if reason := _why_no_verdict(snapshot):
        return f"{_EARLY_AND_LATE} {reason}"
    counts = snapshot.fathomed.sum(axis=1)
    depths = np.arange(len(counts))
    spectral, hadamard = (round(np.average(depths, weights=counts[:, c]), 1) for c in _PAIR)
    return (
        f"{_EARLY_AND_LATE} {_verdict(spectral < hadamard)} they fathomed at mean depths of "
        f"{spectral} and {hadamard}."
    )


def by_side(snapshot: Snapshot) -> str:
    if reason := _why_no_verdict(snapshot):
        return f"{_OUT_AND_IN} {reason}"
    counts = snapshot.fathomed.sum(axis=0)
    spectral_out, hadamard_out = counts[Side.OUT, _PAIR]
    spectral_in, hadamard_in = counts[Side.IN, _PAIR]
    agrees = spectral_out > hadamard_out and hadamard_in > spectral_in
    return (
        f"{_OUT_AND_IN} {_verdict(agrees)} spectral against Hadamard is {spectral_out:,} to "
        f"{hadamard_out:,} after out, and {spectral_in:,} to {hadamard_in:,} after in."
    )


def _why_no_verdict(snapshot: Snapshot) -> str | None:
    totals = snapshot.fathomed.sum(axis=(0, 1))
    if totals[Fate.RELAXATION :].any():
        return "To check that, choose the paper's method with both bounds."
    if not all(totals[cause] for cause in _PAIR):
        return "To check that, each of the two must fathom a subproblem that the other does not."
    return None


def _halfway(snapshot: Snapshot, cause: Fate) -> int:
    total = snapshot.history[-1].fathomed[cause]
    return next(s.subproblems for s in snapshot.history if 2 * s.fathomed[cause] >= total)


def _verdict(agrees: bool) -> str:
    return "So too here:" if agrees else _DISAGREES
