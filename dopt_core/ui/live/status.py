"""A search's state and counters, in words."""

import math
from collections.abc import Iterable

from dopt_core.diagnostics.verdict import TOLERANCE
from dopt_core.figures.search.scale import DETERMINANT, Scale
from dopt_core.figures.search.style import mark
from dopt_core.formatting import format_efficiency, format_seconds
from dopt_core.search.fates import Fate
from dopt_core.search.result import Result, Status, efficiency
from dopt_core.search.snapshot import Moment, Snapshot
from dopt_core.ui.hosting.batch import Batch
from dopt_core.ui.hosting.caps import MEGABYTE
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.live.explanations import explained_at
from dopt_core.wording import counted

COMPILING = "Compiling the search, for up to a minute after installing. Waited {:.0f} s so far."
_WHILE_OPENING = {"state": "running", "text": "Finding a first design."}


def status_line(job: Job | None, snapshot: Snapshot | None) -> dict[str, str]:
    """`state` is one of idle, compiling, running, paused, proven and ended."""
    if job is None:
        return {"state": "idle", "text": "Ready."}
    if job.error:
        return {"state": "ended", "text": "The search failed."}
    if notice := compiling_notice([job]):
        return {"state": "compiling", "text": notice}
    if snapshot is None:
        return _WHILE_OPENING
    subproblems = counted(snapshot.subproblems, "subproblem")
    work = f"{subproblems} in {format_seconds(snapshot.result.seconds)} of work"
    if snapshot.finished:
        state = "proven" if snapshot.result.status is Status.OPTIMAL else "ended"
        return {"state": state, "text": f"{ending(job, snapshot.result)}: {work}."}
    if job.paused:
        return {"state": "paused", "text": f"Paused after {work}."}
    return {"state": "running", "text": f"Searching: {work}."}


def compiling_notice(tasks: Iterable[Job | Batch]) -> str:
    """Empty unless the compiler is what these searches are waiting for."""
    waits = [seconds for task in tasks if (seconds := task.compiling_seconds) is not None]
    return COMPILING.format(max(waits)) if waits else ""


def ending(job: Job, result: Result) -> str:
    """Why the search ended, naming the host's cap where that was the cause."""
    asked = job.settings.time_limit
    if result.status is Status.TIME_LIMIT and (asked is None or asked > job.caps.seconds):
        return f"Not proven within this server's cap of {job.caps.seconds:g} s"
    if result.status is Status.MEMORY_LIMIT:
        megabytes = job.caps.apply(job.settings).memory_limit / MEGABYTE
        return f"Not proven within this server's cap of {megabytes:g} MB"
    kind = "" if result.criterion == "D" else f"{result.criterion}-"
    return {
        Status.OPTIMAL: f"Proven {kind}optimal",
        Status.GAP_REACHED: "Within the gap allowed",
        Status.TIME_LIMIT: "Not proven within the time limit",
        Status.STOPPED: "Stopped before a proof",
    }[result.status]


def counters(snapshot: Snapshot | None, scale: Scale = DETERMINANT) -> list[dict[str, str]]:
    meanings = _counter_meanings(scale)
    values = ["–"] * len(meanings)
    if snapshot is not None:
        result = snapshot.result
        # A proof leaves the bound within the tolerance, which can show in the last digit.
        bound = result.value if result.status is Status.OPTIMAL else result.value_bound
        values = [
            scale.value_text(result.value),
            scale.value_text(bound),
            format_floor(result.efficiency_bound, result.status is Status.OPTIMAL),
            *_work(result.bound_calls, snapshot.active, result.max_active),
            _ruled_out(snapshot.share_ruled_out, snapshot.active),
        ]
    return [
        {"label": label, "meaning": meaning, "value": value}
        for (label, meaning), value in zip(meanings.items(), values, strict=True)
    ]


def counters_at(moment: Moment, scale: Scale) -> list[str]:
    """The values that `counters` gave at that moment."""
    score, bound, active = moment.sample.score, moment.sample.score_bound, moment.sample.active
    floor = None if score is None or bound is None else efficiency(score, bound, scale.columns)
    return [
        "–" if score is None else scale.score_text(score),
        scale.score_text(bound) if bound is not None and math.isfinite(bound) else "–",
        format_floor(floor, is_proven=False),
        *_work(moment.bound_calls, active, moment.max_active),
        _ruled_out(moment.share_ruled_out, active),
    ]


def _work(calls: int, active: int, max_active: int) -> tuple[str, str]:
    return f"{calls:,}", f"{active:,} ({max_active:,})"


def _counter_meanings(scale: Scale) -> dict[str, str]:
    incumbent = f"Incumbent's {scale.criterion}" if scale.is_variance else "Incumbent"
    beats = "is below" if scale.is_variance else "exceeds"
    return {
        incumbent: f"The {scale.name} of the best design found so far",
        scale.bound_name: f"No design's {scale.name} {beats} this, to within {TOLERANCE}",
        "Efficient": f"The incumbent's {scale.criterion}-efficiency against the bound, so at "
        "least this against the optimum",
        "Bound calls": "Subproblems for which a bound was computed",
        "Active (max)": "Subproblems waiting to be split, now and at most",
        "Ruled out": "The share of all designs that no active subproblem holds, where countable",
    }


def legend(snapshot: Snapshot, causes: list[Fate]) -> list[dict[str, object]]:
    """The key to the tree and the fathoming chart, with the exact count for each cause."""
    totals = snapshot.fathomed.sum(axis=(0, 1))
    counts = {Fate.ACTIVE: "", Fate.BRANCHED: ""} | {c: f"{totals[c]:,}" for c in causes}
    return [
        vars(mark(fate))
        | {"cause": fate, "count": count, "meaning": fate.meaning, "link": explained_at(fate)}
        for fate, count in counts.items()
    ]


def format_floor(efficiency_bound: float | None, is_proven: bool) -> str:
    """Only a proof reads 100%."""
    if is_proven:
        return "100%"
    if efficiency_bound is None:
        return "–"
    return f"at least {format_efficiency(min(efficiency_bound, 0.9999))}"


def _ruled_out(share: float | None, active: int) -> str:
    # Among 10²⁰ designs, those still open are lost in rounding.
    return format_efficiency(min(share, 0.9999) if share and active else share)
