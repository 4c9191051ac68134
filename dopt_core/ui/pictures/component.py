"""The one way to show a component: markup, style and script in ui/web/, and this call."""

import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

WEB = Path(__file__).parents[1] / "web"
_LOADER = (WEB / "shared/loader.js").read_text(encoding="utf-8")


def show_component(
    view: str,
    key: str,
    data: Mapping[str, Any],
    *,
    reports: Sequence[str] = (),
    plots: bool = False,
) -> None:
    """Have web/<view>.js show `data`, which is JSON. What it `reports` is in the session at `key`.

    One that `plots` gets Plotly. It gets no shadow root, where Plotly's styles would not reach.
    """
    web, plotly = _served_folders()
    place = {"folder": web, "name": view, "plotly": f"{plotly}/plotly.min.js" if plots else None}
    # Registered on every run, because each AppTest has a registry of its own.
    name = "dopt_plots" if plots else "dopt_view"
    component = st.components.v2.component(name, js=_LOADER, isolate_styles=not plots)
    # Streamlit keeps only the values that have a handler.
    handlers: dict[str, Any] = {f"on_{value}_change": lambda: None for value in reports}
    component(key=key, data={**data, "view": place}, **handlers)


def show_chart(figure: Mapping[str, Any], name: str, key: str, *, still: bool = False) -> None:
    """`name` says what it shows. A `still` one cannot be zoomed, and has no toolbar."""
    show_component("chart/chart", key, {"figure": figure, "name": name, "still": still}, plots=True)


@cache
def _served_folders() -> tuple[str, str]:
    """Addresses from which the browser loads scripts once, not with each update.

    Declaring a first-version component is how Streamlit serves a folder from where it lies. Each
    address follows the files, so that no browser keeps old ones through an upgrade.
    """
    package = find_spec("plotly")
    assert package is not None and package.origin is not None
    plotly = Path(package.origin).with_name("package_data")
    ours = zlib.crc32(b"".join(path.read_bytes() for path in sorted(WEB.rglob("*.*"))))
    theirs = (plotly / "plotly.min.js").stat().st_size
    served = declare_component(f"web{ours}", WEB), declare_component(f"plotly{theirs}", plotly)
    return f"component/{served[0].name}", f"component/{served[1].name}"
