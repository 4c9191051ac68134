"""What the pictures of a search share."""

import math
from typing import Any

from dopt_core.figures.theme import CATEGORICAL, MARKS, Mark, Trace, base_layout
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Snapshot


def mark(fate: Fate) -> Mark:
    """A bound that the theme does not name gets a plain mark."""
    plain = Mark(fate.name.capitalize(), CATEGORICAL[fate % len(CATEGORICAL)], "octagon")
    return MARKS.get(fate.name.lower(), plain)


def causes_in_play(settings: Settings, snapshot: Snapshot) -> list[Fate]:
    """The causes of fathoming to expect of this method, then any others that have occurred."""
    by_bounds = [Fate.RELAXATION]
    if settings.method == "paper":
        by_bounds = [Fate[name.upper()] for name in settings.bounds]
        by_bounds += [Fate.BOTH] if len(by_bounds) > 1 else []
    totals = snapshot.fathomed.sum(axis=(0, 1))
    occurred = [cause for cause in FATHOMED if totals[cause]]
    return list(dict.fromkeys([*by_bounds, Fate.FEASIBILITY, Fate.INCUMBENT, *occurred]))


def live_layout(x_title: str, y_title: str) -> dict[str, Any]:
    """The browser sets the size. The margins leave tick labels room to grow without a jump."""
    layout = base_layout(x_title, y_title)
    layout["margin"] = {"l": 66, "r": 12, "t": 8, "b": 52 if x_title else 8}
    layout["xaxis"] |= {"ticklabelstandoff": 4}
    layout["yaxis"] |= {"ticklabelstandoff": 4}
    layout["showlegend"] = False
    layout["hovermode"] = "closest"
    return layout


def line_trace(look: Mark, x: list, y: list, *, markers: int = 6, shape: str = "linear") -> Trace:
    """A line that carries its symbol a few times, so that colour is never the only cue."""
    return {
        "type": "scatter",
        "uid": look.label.replace(" ", "-"),
        "name": look.label,
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "cliponaxis": False,
        "line": {"color": look.colour, "width": 2.5, "shape": shape},
        "marker": {"symbol": look.symbol, "color": look.colour, "size": 9, "maxdisplayed": markers},
    }


def finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return round(value, 6) if value is not None and math.isfinite(value) else None
