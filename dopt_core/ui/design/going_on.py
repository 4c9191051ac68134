"""An uploaded workbook of ours is offered as an experiment to add runs to."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from uuid import uuid4

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.workbook import Experiment, open_experiment
from dopt_core.ui import scripts
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.inputs import FACTORS, UPLOAD, Given
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.design import loading
from dopt_core.ui.design.desk import key, the_desk
from dopt_core.ui.session import remembered
from dopt_core.ui.text import as_text
from dopt_core.wording import counted

_ENTER_AGAIN = "The runs are loaded. To add to them, enter the factors or give the table again."
AS_CANDIDATES = "Or choose among its runs, as candidates"


def offer_more_runs(form: Form, then: Callable[[], None] = lambda: None) -> bool:
    """Says whether the candidates are such a workbook. `then` follows the loading of the form."""
    as_candidates = form.inputs.candidates if form.source == UPLOAD else None
    for role, file in (("candidates", as_candidates), ("prior", form.inputs.prior)):
        with suppress(InputError):  # The form says why it cannot be read.
            if isinstance(file, Upload):
                found = remembered(
                    f"experiment.{role}", (file,), partial(open_experiment, file.data, file.name)
                )
                if found and (found.request or role == "candidates"):
                    _offer(found, file, then)
                    return role == "candidates"
    return False


def _offer(found: Experiment, file: Upload, then: Callable[[], None]) -> None:
    def go_on() -> None:
        if found.request:
            loading.load(found.request, found.settings, file.name)
        else:
            desk, st.session_state[key("source")] = the_desk(), FACTORS
            desk.put("prior", Given(file.name, found.runs))
            desk.candidates = None if desk.candidates is file else desk.candidates
            desk.notes = (f"{found.note} {_ENTER_AGAIN}",)
        then()

    with st.container(horizontal=True, vertical_alignment="center", key="more_runs"):
        st.button(
            "Add runs to this experiment", icon=":material/add:", type="primary", on_click=go_on
        )
        runs = counted(found.runs.row_count, "run")
        st.caption(f"{as_text(file.name)} is a run sheet from here, with {runs}.")
        # Once for each file. On a phone it is far below the uploader.
        scripts.reveal("more_runs", remembered("offered", (file,), lambda: uuid4().hex))
