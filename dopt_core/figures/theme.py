"""Every colour and size, named once, and one colour and symbol for each bound.

The hues are Okabe and Ito's colour-blind-safe ones, darkened where needed to stand out on white
as well as on black. Text colour is left to the page, so no figure needs to know the theme. The
page's styles read these same names: see `style_variables`.
"""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Trace = dict[str, Any]
Figure = dict[str, Any]
"""Plotly's JSON: `data`, which lists traces, and a `layout`."""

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

# On light and on dark. .streamlit/config.toml repeats the first four, for Streamlit.
INKS = {
    "text": ("#2f2d2b", "#edebe8"),
    "ground": ("#ffffff", "#171614"),
    "panel": ("#f8f8f7", "#2d2b27"),
    "accent": ("#0b6e75", "#3bb7c0"),
    "button": ("#0b6e75",) * 2,  # under white text
    "on-mark": ("#000000",) * 2,  # text on any of the hues
    "quiet": ("#5c5f68", "#b5b6ba"),
    "wrong": ("#c42b31", "#ff7a7f"),
    "rule": ("rgba(134, 139, 148, 0.35)",) * 2,
    "faint": (FAINT, FAINT),
}
# In pixels, while the page's --zoom is 1. While presenting, none is below the body's.
SIZES = {"tiny": 12.5, "small": 14, "dense": 15, "body": 16, "large": 18, "huge": 22}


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
    "tightening": Mark("Tightening", OLIVE, "cross"),
    "symmetry": Mark("Symmetry", BROWN, "pentagon"),
    "optimum": Mark("Optimum", GOLD, "star", "dot"),
    "welch": Mark("Welch", PURPLE, "cross", "longdashdot"),
    "upper_bound": Mark("Upper bound", GREY, "triangle-down-open", "dash"),
    "forced": Mark("Forced", PURPLE, "pentagon"),
    "candidate": Mark("Candidate", GREY, "circle-open"),
    "chosen": Mark("Chosen", GREEN, "circle"),
    # The three ellipses: of the runs, of the error in β, and the relaxation's.
    "reach": Mark("Reach", SKY, "circle-open"),
    "doubt": Mark("Doubt", VIOLET, "circle-open", "dot"),
    "cover": Mark("Cover", GREEN, "circle-open", "dash"),
}


def style_variables() -> str:
    """For CSS. Setting --zoom scales every picture, and Streamlit's own text with them."""
    names = {name: f"light-dark({light}, {dark})" for name, (light, dark) in INKS.items()}
    names |= {name: mark.colour for name, mark in MARKS.items()}
    names |= {name: f"{pixels / 16}rem" for name, pixels in SIZES.items()}
    variables = "".join(f"--{name}: {value};" for name, value in names.items())
    smaller = "".join(f"--{name}: 1rem;" for name in SIZES if SIZES[name] < SIZES["body"])
    return (
        f":root {{{variables} --zoom: 1; font-size: calc(16px * var(--zoom));}}"
        f"@media screen {{:root[data-presenting] {{{smaller}}}}}"
    )


def font(size: str) -> dict[str, Any]:
    return {"size": SIZES[size]}


def axis(title: str) -> dict[str, Any]:
    """An axis that reads from the back of a room."""
    return {
        "title": {"text": title, "font": font("body"), "standoff": 8},
        "tickfont": font("small"),
        "gridcolor": FAINT,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power",
    }


def base_layout(x_title: str, y_title: str, height: int = 400) -> dict[str, Any]:
    """Plotly checks none of it, which would double the cost of a redraw. The tests do."""
    return {
        "colorway": CATEGORICAL,
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "font": font("small"),
        "hoverlabel": {"font": font("small")},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "bgcolor": CLEAR,
            "font": font("small"),
        },
        "xaxis": axis(x_title),
        "yaxis": axis(y_title),
    }


def assemble(
    traces: list[Trace], layout: dict[str, Any], numbers: Sequence[Sequence[Any]] = ()
) -> Figure:
    """`numbers` are its CSV, header first, where the traces' names, x and y would not do."""
    figure = {"data": _as_json(traces), "layout": layout}
    return figure | {"numbers": _as_json(numbers)} if numbers else figure


def _as_json(value: Any) -> Any:
    """It has no arrays, and no NaN."""
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _as_json(value.tolist())
    if isinstance(value, list | tuple):
        return [item if type(item) in (int, str) else _as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def marked(mark: str | Mark, size: Any = 10, **trace: Any) -> Trace:
    """A scatter trace in one mark's colour, symbol and dash."""
    look = MARKS[mark] if isinstance(mark, str) else mark
    return {
        "type": "scatter",
        "name": look.label,
        "mode": "lines+markers",
        "line": {"color": look.colour, "dash": look.dash, "width": 3},
        "marker": {"color": look.colour, "symbol": look.symbol, "size": size},
    } | trace


def plain(text: object) -> str:
    """Escape a user's text so that Plotly reads no tag, template field or TeX in it."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
