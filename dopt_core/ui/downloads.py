"""A download whose file is made at the click, from what is then on the screen.

Streamlit's own button gives the file of the last rerun, which a field that is still being typed in
has outdated, and whose address dies with the session. It can also make a file at the click, but
then deletes it once any two pages have rerun, which on a shared server is before the browser has
fetched it. So ours is a plain button, whose rerun draws a hidden download button and presses that.
"""

import re
from collections.abc import Callable

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.ui import scripts
from dopt_core.ui.notes import show_refusal
from dopt_core.ui.session import ask, remembered, request_for


def download(
    label: str,
    make: Callable[[], bytes | str],
    name: str,
    mime: str,
    *inputs: object,
    primary: bool = False,
    disabled: bool = False,
    meaning: str | None = None,
) -> bool:
    """Whether the file has been made. It is kept until its `inputs` change."""
    key = "download_" + re.sub(r"\W", "_", name)
    st.button(
        label,
        key=f"ask_{key}",
        icon=":material/download:",
        type="primary" if primary else "secondary",
        disabled=disabled,
        help=meaning,
        on_click=ask,
        args=(key,),
    )
    request, made_for = request_for(key), f"made.{key}"
    if disabled or not (request or st.session_state.get(made_for) == inputs):
        return False
    st.session_state[made_for] = inputs
    try:
        content = remembered(f"file.{name}", inputs, make)
    except InputError as error:
        show_refusal(error)
        return False
    with scripts.out_of_sight(key):
        st.download_button(name, content, name, mime, key=key, on_click="ignore")
        if request:
            scripts.press(key, request)
    return True
