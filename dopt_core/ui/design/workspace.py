"""What the page shows beside its inputs, from the empty page to the finished design."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from uuid import uuid4

import numpy as np
import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.plan import Plan
from dopt_core.ui import scripts
from dopt_core.ui.candidates.form import Form
from dopt_core.ui.candidates.table import show_candidates
from dopt_core.ui.design import answer, appraisal
from dopt_core.ui.design.alternatives import show_other_sizes, show_own_design
from dopt_core.ui.design.desk import key, the_desk
from dopt_core.ui.design.examples import offer_examples
from dopt_core.ui.design.factors import Unfinished
from dopt_core.ui.design.going_on import AS_CANDIDATES, offer_more_runs
from dopt_core.ui.design.quality import show_quality
from dopt_core.ui.design.searching import best_answer, follow_form
from dopt_core.ui.design.sources import remedies
from dopt_core.ui.frame import errors_as_sentences
from dopt_core.ui.notes import show_notes, show_refusal
from dopt_core.ui.repeating import show_repeat
from dopt_core.ui.runs import WORKSPACE_STYLE
from dopt_core.ui.tabs import open_tab
from dopt_core.ui.text import as_text, show_error

_CSS = Path(__file__).with_name("design.css").read_text(encoding="utf-8")


def show_workspace(form: Form) -> None:
    desk = the_desk()
    was_asked = desk.wants_search
    job = follow_form(form)
    with st.container(key="design_workspace", gap="xsmall"):
        st.html(f"{WORKSPACE_STYLE}<style>{_CSS}</style>")
        is_workbook = offer_more_runs(form)
        show_notes([*desk.notes, *form.notes])
        posed = form.posed
        found = best_answer(posed) if posed else None
        if posed and job and not job.finished:
            answer.show_progress(posed)
        elif posed and found and desk.is_watching:
            answer.show_proof(found.plan)
        else:
            if job and job.error:
                show_error(job.error)
            if not (posed and found):
                is_folded = is_workbook and not was_asked
                with st.expander(AS_CANDIDATES) if is_folded else nullcontext():
                    _show_before_answer(form, was_asked)
            elif plan := answer.show_answer(form, found, job):
                _show_tabs(plan, form)
    if was_asked:  # On a phone, the answer is below the button that asked for it.
        scripts.reveal("design_workspace", uuid4().hex)


def _show_before_answer(form: Form, was_asked: bool) -> None:
    if isinstance(form.error, Unfinished) and not was_asked:
        st.info(as_text(form.error), icon=":material/edit:")
        return
    if form.error:
        show_refusal(form.error, remedies(form))
    elif not form.outline:
        if was_asked:
            show_error("There is nothing to choose from yet. Enter a factor, or give a table.")
        offer_examples()
        return
    else:
        runs = form.posed and form.posed.study.runs
        to_add = " to add" if form.outline.request.prior else ""
        st.info(f"Ready. Press **Find the design** for the best {runs} runs{to_add}.")
        _show_facts(form.outline.facts)
        show_notes(form.outline.model.warnings, remedies(form))
    show_candidates(form)


def _show_facts(facts: tuple[str, ...]) -> None:
    if facts:
        st.caption(" ".join(map(as_text, facts)))


def _show_all_candidates(plan: Plan, form: Form) -> None:
    show_candidates(form)
    table, plain = plan.study.model.table, plan.posed.outline.candidates.before_rules.row_count
    if plan.is_listed and table.first_places is not None:
        added = np.flatnonzero(table.first_places >= plain)
        if len(added):
            st.caption("The settings that were added between the levels:")
            # The visitor's names are only labels, so they cannot clash with the first column's.
            data = {f"column {j}": c.levels() for j, c in enumerate(table.only(added).columns)}
            labels = dict(zip(data, table.names, strict=True))
            numbers = table.first_places[added] + 1
            st.dataframe({"Row": numbers, **data}, column_config=labels, hide_index=True)


def _show_tabs(plan: Plan, form: Form) -> None:
    """Only the open tab is computed."""
    _show_facts(plan.facts)
    views: dict[str, Callable[[Plan], None]] = {
        "Power": appraisal.show_power,
        "Aliases": appraisal.show_aliases,
        "Balance": appraisal.show_balance,
        "Plots": appraisal.show_plots,
        "Quality": show_quality,
        "Score your own": show_own_design,
        "Other sizes": show_other_sizes,
        "Fit": appraisal.show_fitting,
        "Repeat": partial(show_repeat, form=form),
        "Candidates": partial(_show_all_candidates, form=form),
    }
    name, tab = open_tab(list(views), key("tab"))
    with tab, errors_as_sentences():
        try:
            views[name](plan)
        except InputError as error:
            show_refusal(error)
