"""What happened between one moment of a replay and the next. Subproblems count from 1 here."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from dopt_core.figures.search.scale import Scale
from dopt_core.figures.search.style import mark
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.snapshot import Sample, Snapshot, TracedNode
from dopt_core.ui.live.node_details import bound_name, decision
from dopt_core.wording import counted


def events(snapshot: Snapshot, scale: Scale) -> Iterator[str]:
    """A sentence or two for each of a finished search's moments, and then for its end."""
    samples = [*(moment.sample for moment in snapshot.moments), snapshot.history[-1]]
    settled: dict[int | None, list[TracedNode]] = defaultdict(list)
    for node in snapshot.nodes:
        settled[node.settled_at].append(node)
    if samples[0].score is None:
        yield "Every design is still open."
    else:
        first = scale.score_text(samples[0].score)
        yield f"A quick guess gave the first incumbent, {first}. Every design is still open."
    for before, now in pairwise(samples):
        if now.subproblems == before.subproblems:
            sentences: list[str] = []
            is_told = False
        elif now.subproblems == before.subproblems + 1 <= len(snapshot.nodes):
            node = snapshot.nodes[now.subproblems - 1]
            sentences, is_told = _step(node, settled[now.subproblems]), node.fate is Fate.INCUMBENT
        else:
            sentences, is_told = [_stretch(before, now)], False
        if now is samples[-1] and (fallen := len(settled[now.subproblems + 1])):
            sentences.append(
                f"No waiting subproblem can beat the incumbent, which closes {fallen:,} more."
            )
        if now.score is not None and now.score != before.score and not is_told:
            sentences.append(f"The incumbent improved to {scale.score_text(now.score)}.")
        yield " ".join(sentences)


def _stretch(before: Sample, now: Sample) -> str:
    """Of many subproblems at once."""
    gains = {cause: now.fathomed[cause] - before.fathomed[cause] for cause in FATHOMED}
    causes = ", ".join(f"{mark(cause).label} {gain:,}" for cause, gain in gains.items() if gain)
    more = counted(now.subproblems - before.subproblems, "more subproblem")
    return f"{more}. Fathomed: {causes or 'none'}."


def _step(node: TracedNode, settled: list[TracedNode]) -> list[str]:
    others = [other for other in settled if other is not node]
    sentences = []
    if fallen := sum(other.fate is not Fate.BRANCHED for other in others):
        sentences.append(f"{counted(fallen, 'waiting subproblem')} fell to a better incumbent.")
    if any(other.number == node.parent for other in others) and node.parent is not None:
        sentences.append(f"Subproblem {node.parent + 1:,} was split.")
    name = "The root" if node.row is None else f"Subproblem {node.number + 1:,} ({decision(node)})"
    narrowed = len(node.narrowed) or node.tightened
    tightened = f"had {counted(narrowed, 'row')} settled by tightening, and " if narrowed else ""
    fate = node.fate if node in settled else Fate.ACTIVE
    outcomes = {
        Fate.ACTIVE: "may hold a better design, so it waits",
        Fate.FEASIBILITY: "was fathomed by feasibility",
        Fate.INCUMBENT: "gave a new incumbent",
    }
    outcome = outcomes.get(fate) or f"was fathomed by {bound_name(fate)}"
    return [*sentences, f"{name} {tightened}{outcome}."]
