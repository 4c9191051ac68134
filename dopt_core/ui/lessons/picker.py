"""The home page's picture: points to click, and the confidence ellipse that they give."""

from typing import Any

import streamlit as st

from dopt_core.formatting import format_det, format_efficiency
from dopt_core.lessons import playground
from dopt_core.lessons.curves import TIE
from dopt_core.lessons.optimum import Optimum
from dopt_core.search.result import efficiency
from dopt_core.ui.navigation import HOME
from dopt_core.ui.pictures.component import show_component
from dopt_core.ui.visit import address
from dopt_core.ui.visit.spellings import FLAG, Spelling
from dopt_core.ui.visit.state import PageState
from dopt_core.wording import counted

_KEY = "lessons.picker"
# An infinite axis is drawn this long, which turns the ellipse into a band.
_ENDLESS = 60.0
_AREA_HELP = "For noise of variance 1. It is inversely proportional to the square root of det D(S)."

STATE = PageState(HOME)
POINTS = STATE.add(
    "points", playground.OPENING_PICKS, Spelling(playground.parse_picks, playground.format_picks)
)
_COMPARE = STATE.add("optimum", False, FLAG)


def point_picker(picks: tuple[int, ...], optimum: Optimum | None) -> None:
    data = {
        "points": playground.POINTS,
        "picks": playground.format_picks(picks),
        "ellipse": _ellipse(picks),
        "best": optimum and {"rows": optimum.rows, "ellipse": _ellipse(optimum.rows)},
        "heard": address.heard(),
    }
    show_component("home/picker", _KEY, data)


def scoreboard(picks: tuple[int, ...]) -> Optimum | None:
    """Draw the figures and buttons. Returns the optimum if the visitor has asked to see it."""
    log_det, area = playground.log_det(picks), playground.confidence_ellipse(picks).area
    with st.container(horizontal=True):
        st.metric(f"det D(S), {counted(len(picks), 'run')}", format_det(log_det))
        st.metric("Area of the ellipse", f"{area:.2f}".replace("inf", "∞"), help=_AREA_HELP)
    compare = st.toggle("Compare with the optimum", **_COMPARE.widget())
    best = playground.best_of_size(len(picks))
    with st.container(border=True, key="verdict"):
        st.markdown(_comment(len(picks), log_det, best, compare))
    st.button("Clear the points", on_click=POINTS.set, args=((),))
    return best if compare else None


def _comment(size: int, log_det: float, best: Optimum | None, compare: bool) -> str:
    if best is None:
        return "Two unknowns need at least two points. Until then the region has no end."
    if log_det >= best.log_det - TIE:
        return f"**That is D-optimal:** no {size} of these points give a smaller ellipse."
    if not compare:
        return f"Some other {size} points do better. Find them!"
    share = format_efficiency(efficiency(log_det, best.log_det, columns=2))
    return (
        f"The best {size} points, ringed, give **{format_det(best.log_det)}**. Their ellipse has "
        f"{share} of the area of yours: that is your **D-efficiency**."
    )


def _ellipse(picks: tuple[int, ...]) -> dict[str, Any]:
    ellipse = playground.confidence_ellipse(picks)
    return {
        "radii": [min(radius, _ENDLESS) for radius in ellipse.radii],
        "degrees": ellipse.degrees,
    }
