"""Charts that change in place. `st.plotly_chart` would flicker and lose the zoom."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from dopt_core.ui.frame import CHART_CONFIG

_WEB = Path(__file__).with_name("web")
_PLOTLY = Path(plotly.__file__).with_name("package_data")


def show_view(view: str, key: str, content: dict[str, Any], **handlers: Callable[[], None]) -> None:
    """Have the module web/<view>.js draw `content`, which must be JSON data."""
    web, plotly_data = _served_folders()
    data = {
        "view": f"{web}/{view}.js",
        "plotly": f"{plotly_data}/plotly.min.js",
        "config": CHART_CONFIG,
        "content": content,
    }
    _component()(key=key, data=data, **handlers)


@cache
def _component() -> Callable[..., Any]:
    # Plotly keeps its styles in the document's head, where a shadow root would not see them.
    loader = (_WEB / "loader.js").read_text(encoding="utf-8")
    return st.components.v2.component("dopt_live", js=loader, isolate_styles=False)


@cache
def _served_folders() -> tuple[str, str]:
    """Addresses from which the browser loads our scripts and Plotly once, not with each update.

    Declaring a first-version component is how Streamlit serves a folder from where it lies.
    """
    web = declare_component("web", path=_WEB)
    plotly_data = declare_component("plotly", path=_PLOTLY)
    return f"component/{web.name}", f"component/{plotly_data.name}"
