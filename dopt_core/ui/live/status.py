"""A search's state and counters, in words."""

import math

from dopt_core.diagnostics.verdict import TOLERANCE
from dopt_core.figures.search.style import COLLAPSED, mark
from dopt_core.formatting import format_det, format_efficiency, format_seconds
from dopt_core.search.fates import Fate
from dopt_core.search.result import Result, Status
from dopt_core.search.snapshot import Snapshot
from dopt_core.search.warmup import is_warm
from dopt_core.tables.wording import counted
from dopt_core.ui.hosting.caps import MEGABYTE
from dopt_core.ui.hosting.job import Job

COMPILING = "Compiling the search. After installing, this happens once and takes a little while."
_WHILE_COMPILING = {"state": "compiling", "text": COMPILING}
_WHILE_OPENING = {"state": "running", "text": "Finding a first design."}
COUNTERS = {
    "Incumbent": "det XᵀX of the best design found so far",
    "Upper bound": f"No design's determinant exceeds this, to within {TOLERANCE}",
    "Gap": "The most D-efficiency that the incumbent can be short of the optimum",
    "Bound calls": "Subproblems for which a bound was computed",
    "Active (max)": "Subproblems waiting to be split, now and at most",
    "Ruled out": "The share of all designs that no active subproblem holds",
}


def status_line(job: Job | None, snapshot: Snapshot | None) -> dict[str, str]:
    """`state` is one of idle, compiling, running, paused, proven and ended."""
    if job is None:
        return {"state": "idle", "text": "Ready."} if is_warm() else _WHILE_COMPILING
    if job.error:
        return {"state": "ended", "text": "The search failed."}
    if snapshot is None:
        return _WHILE_OPENING if is_warm() else _WHILE_COMPILING
    subproblems = counted(snapshot.subproblems, "subproblem")
    work = f"{subproblems} in {format_seconds(snapshot.result.seconds)} of work"
    if snapshot.finished:
        state = "proven" if snapshot.result.status is Status.OPTIMAL else "ended"
        return {"state": state, "text": f"{ending(job, snapshot.result)}: {work}."}
    if job.paused:
        return {"state": "paused", "text": f"Paused after {work}."}
    return {"state": "running", "text": f"Searching: {work}."}


def ending(job: Job, result: Result) -> str:
    """Why the search ended, naming the host's cap where that was the cause."""
    asked = job.settings.time_limit
    if result.status is Status.TIME_LIMIT and (asked is None or asked > job.caps.seconds):
        return f"Not proven within this server's cap of {job.caps.seconds:g} s"
    if result.status is Status.MEMORY_LIMIT:
        megabytes = job.caps.apply(job.settings).memory_limit / MEGABYTE
        return f"Not proven within this server's cap of {megabytes:g} MB"
    return {
        Status.OPTIMAL: "Proven optimal",
        Status.GAP_REACHED: "Within the gap allowed",
        Status.TIME_LIMIT: "Not proven within the time limit",
        Status.STOPPED: "Stopped before a proof",
    }[result.status]


def counters(snapshot: Snapshot | None) -> list[dict[str, str]]:
    values = ["–"] * len(COUNTERS)
    if snapshot is not None:
        result = snapshot.result
        # A proof leaves the bound within the tolerance, which can show in the last digit.
        bound = result.log_det if result.status is Status.OPTIMAL else result.log_det_bound
        values = [
            format_det(result.log_det),
            format_det(bound),
            format_gap(result),
            f"{result.bound_calls:,}",
            f"{snapshot.active:,} ({result.max_active:,})",
            _ruled_out(snapshot),
        ]
    return [
        {"label": label, "meaning": meaning, "value": value}
        for (label, meaning), value in zip(COUNTERS.items(), values, strict=True)
    ]


def legend(snapshot: Snapshot, causes: list[Fate]) -> list[dict[str, str]]:
    """The key to the tree and the fathoming chart, with the exact count for each cause."""
    totals = snapshot.fathomed.sum(axis=(0, 1))
    counts = {Fate.ACTIVE: "", Fate.BRANCHED: ""} | {c: f"{totals[c]:,}" for c in causes}
    return [
        vars(mark(fate)) | {"count": count, "meaning": fate.meaning}
        for fate, count in counts.items()
    ]


def collapsed_legend(snapshot: Snapshot) -> list[dict[str, str]]:
    count = snapshot.subproblems - len(snapshot.nodes)
    meaning = "Subproblems that are counted, not drawn. Zoom in to tell their subtrees apart."
    return [vars(COLLAPSED) | {"count": f"{count:,}", "meaning": meaning}] if count else []


def format_gap(result: Result) -> str:
    """Rounded up, so that only a proof reads 0%."""
    if result.status is Status.OPTIMAL:
        return "0%"
    if result.efficiency_bound is None:
        return "–"
    return f"{max(1, math.ceil(1e4 * (1 - result.efficiency_bound))) / 100:.2f}%"


def _ruled_out(snapshot: Snapshot) -> str:
    share = snapshot.share_ruled_out
    # Among 10²⁰ designs, those still open are lost in rounding.
    return format_efficiency(min(share, 0.9999) if share and snapshot.active else share)
