"""A download whose file is made only when it is asked for.

Streamlit can make a file at the click, but then deletes it once any two pages have rerun, which
on a shared server is before the browser has fetched it. So the click makes the file and puts a
real download button in its own place, and a script presses that. If a browser blocks the script,
the visitor can press it.
"""

import re
from collections.abc import Callable
from typing import Any
from uuid import uuid4

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.ui.notes import show_refusal
from dopt_core.ui.session import remembered

_ICON = ":material/download:"
# The token makes each request's script new to the browser, and keeps it from running twice.
_PRESS = """<script>
(function press(tries) {
  const button = document.querySelector(".st-key-KEY button:enabled");
  if (window.lastDownload === "TOKEN") return;
  if (button) {
    window.lastDownload = "TOKEN";
    button.click();
  } else if (tries) setTimeout(press, 100, tries - 1);
})(100);
</script>"""


def download(
    label: str,
    make: Callable[[], bytes],
    name: str,
    mime: str,
    *inputs: object,
    primary: bool = False,
) -> bool:
    """Whether the file has been made. It is kept until its `inputs` change."""
    key = "download_" + re.sub(r"\W", "_", name)
    wanted, just_asked = f"download.wanted.{name}", f"download.just_asked.{name}"
    look: dict[str, Any] = {"icon": _ICON, "type": "primary" if primary else "secondary"}
    if st.session_state.get(wanted) != inputs:
        request = {wanted: inputs, just_asked: True}
        st.button(
            label, key=f"ask_{key}", on_click=lambda: st.session_state.update(request), **look
        )
        return False
    try:
        content = remembered(f"file.{name}", inputs, make)
    except InputError as error:
        show_refusal(error)
        return False
    st.download_button(label, content, name, mime, key=key, on_click="ignore", **look)
    if st.session_state.pop(just_asked, False):
        script = _PRESS.replace("KEY", key).replace("TOKEN", uuid4().hex)
        with st.container(key=f"script_{key}"):
            st.html(script, unsafe_allow_javascript=True)
    return True
