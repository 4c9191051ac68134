"""One look for every chart, and one colour and symbol for each bound.

The hues are Okabe and Ito's colour-blind-safe ones, darkened where needed to stand out on white
as well as on black. Text colour is left to the page, so no figure needs to know the theme.
"""

import html
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

BLUE = "#0a78be"
VERMILION = "#d55e00"
GREEN = "#009e73"
PURPLE = "#c76c9f"
GOLD = "#bd8b00"
SKY = "#3d9bd0"
GREY = "#868b94"
# For bounds that can share a chart with all of the above. Their symbols differ too.
BROWN = "#a3704c"
OLIVE = "#7d8f1e"
VIOLET = "#8b6fe0"
FAINT = "rgba(134, 139, 148, 0.22)"
CLEAR = "rgba(0, 0, 0, 0)"

CATEGORICAL = (BLUE, VERMILION, GREEN, PURPLE, GOLD, SKY, GREY)

TICK_SIZE = 14
TITLE_SIZE = 16


@dataclass(frozen=True)
class Mark:
    """How one thing is drawn wherever it appears. `symbol` and `dash` are Plotly's names."""

    label: str
    colour: str
    symbol: str
    dash: str = "solid"


MARKS = {
    "active": Mark("Active", GREEN, "circle-open"),
    "branched": Mark("Branched", GREY, "circle"),
    "feasibility": Mark("Feasibility", GREY, "x", "dot"),
    "incumbent": Mark("New incumbent", GOLD, "star"),
    "both": Mark("Both bounds", PURPLE, "hexagram", "dashdot"),
    "hadamard": Mark("Hadamard", VERMILION, "square"),
    "spectral": Mark("Spectral", BLUE, "diamond"),
    "relaxation": Mark("Relaxation", GREEN, "triangle-up", "dash"),
    "factorisation": Mark("Factorisation", SKY, "triangle-down", "longdash"),
    "complement": Mark("Complement", VIOLET, "triangle-left", "dashdot"),
    "linx": Mark("Linx", PURPLE, "bowtie", "longdashdot"),
    "parity": Mark("Parity", BROWN, "hourglass", "dot"),
    "balance": Mark("Balance", OLIVE, "hexagon", "dash"),
    "optimum": Mark("Optimum", GOLD, "star", "dot"),
    "welch": Mark("Welch", PURPLE, "cross", "longdashdot"),
    "upper_bound": Mark("Upper bound", GREY, "triangle-down-open", "dash"),
    "forced": Mark("Forced", PURPLE, "pentagon"),
    "candidate": Mark("Candidate", GREY, "circle-open"),
    "chosen": Mark("Chosen", GREEN, "circle"),
}


def axis(title: str) -> dict[str, Any]:
    """An axis that reads from the back of a room."""
    return {
        "title": {"text": title, "font": {"size": TITLE_SIZE}, "standoff": 8},
        "tickfont": {"size": TICK_SIZE},
        "gridcolor": FAINT,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power",
    }


def base_layout(x_title: str, y_title: str, height: int = 400) -> dict[str, Any]:
    """The shared layout as plain data, for charts redrawn too often to afford validation."""
    return {
        # Streamlit writes the viewer's text colours into the template, so there has to be one.
        "template": {"layout": {"colorway": CATEGORICAL}},
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "font": {"size": TICK_SIZE},
        "hoverlabel": {"font": {"size": TICK_SIZE}},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "bgcolor": CLEAR,
            "font": {"size": TICK_SIZE},
        },
        "xaxis": axis(x_title),
        "yaxis": axis(y_title),
    }


def base_figure(x_title: str, y_title: str, height: int = 400) -> go.Figure:
    """An empty figure in the shared look."""
    return go.Figure(layout=base_layout(x_title, y_title, height))


def plain(text: object) -> str:
    """Escape a user's text so that Plotly reads no tag, template field or TeX in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
