"""The search tree as one finished picture, with no browser code to fit it to the screen."""

from collections.abc import Mapping, Sequence

from dopt_core.figures.search.style import mark
from dopt_core.figures.search.tree import tree_overlay, tree_traces
from dopt_core.figures.search.tree_layout import place
from dopt_core.figures.theme import Figure, assemble
from dopt_core.search.fates import Fate
from dopt_core.search.snapshot import Snapshot

_SMALLEST_MARKER, _SPACING_FOR_GROWTH = 0.34, 30
_MOST_LABELS = 60


def still_tree(
    snapshot: Snapshot,
    labels: Mapping[Fate, str] | None = None,
    *,
    first: int = 1,
    pixels: int = 800,
) -> Figure:
    """For about so many pixels across. `labels` rename causes, and numbers count from `first`."""
    nodes, at = snapshot.nodes, place(snapshot.nodes, by_bound=False)
    size = min(1.0, _SMALLEST_MARKER + at.spacing * pixels / _SPACING_FOR_GROWTH)
    traces = []
    for trace in tree_traces(nodes, at, first):
        meta, keep = trace.pop("meta"), list(range(len(trace["x"])))
        trace["showlegend"] = "marker" in trace
        if "room" in meta:
            low, high = meta["pixels"]
            keep = [i for i in keep if low <= meta["room"][i] * pixels < (high or 2 * pixels)]
            keep = keep[:_MOST_LABELS]
        elif "marker" in trace:
            fate = Fate[trace["uid"].upper()]
            keep = [i for i in keep if nodes[trace["customdata"][i] - 1].fate == fate]
            trace["name"] = (labels or {}).get(fate, mark(fate).label)
            trace["customdata"] = [number - 1 + first for number in trace["customdata"]]
            trace["hovertemplate"] = f"Subproblem %{{customdata}}<br>{trace['name']}<extra></extra>"
            trace["marker"]["size"] *= size
        lists = {"x", "y", "text", "customdata"} & trace.keys()
        if keep:
            traces.append(trace | {name: [trace[name][i] for i in keep] for name in lists})
    layout = tree_overlay(snapshot, at, by_bound=False)["layout"]
    layout["legend"]["itemsizing"] = "constant"
    rows = [(node.number + first, node.depth, node.fate.name.lower()) for node in nodes]
    return assemble(traces, layout, [("Subproblem", "Depth", "Fate"), *rows])


def trees_to_compare(snapshots: Sequence[Snapshot]) -> list[Figure]:
    """Small, and all to one depth."""
    figures = [still_tree(snapshot, pixels=340) for snapshot in snapshots]
    axes = [figure["layout"]["yaxis"] for figure in figures]
    for figure in figures:
        deepest = max(axes, key=lambda axis: axis["range"][0])
        figure["layout"] |= {"yaxis": deepest, "height": 300, "showlegend": True}
    return figures
