"""The page's address, which sets it up and then follows its inputs."""

import json
from collections.abc import Callable, Mapping
from typing import TypeVar
from urllib.parse import urlencode

import streamlit as st

from dopt_core.criteria import Criterion, as_criterion
from dopt_core.errors import InputError
from dopt_core.search.settings import DEFAULT_ALPHA, PAPER_BOUNDS, Settings
from dopt_core.ui.jobs import get_job
from dopt_core.ui.live.controls import PACE_KEY, PACES, SOLVE_JOB
from dopt_core.ui.notes import show_notes
from dopt_core.ui.solve.form import Form
from dopt_core.ui.solve.presets import EXAMPLES, LINK_NAMES, OPENING_EXAMPLE
from dopt_core.ui.solve.sources import EXAMPLE, chosen_example, open_example
from dopt_core.ui.solve.state import ALPHA, BOUNDS, inputs_of
from dopt_core.ui.suggestions import choose, is_chosen

Value = TypeVar("Value")

PARAMETERS = ("example", "s", "criterion", "method", "bounds", "alpha", "pace")
_METHODS = {"auto": "auto", "default": "auto", "paper": "paper"}
_SEEN = "solve.link.seen"
_GIVEN = "solve.link.given"
_WRITTEN = "solve.link.written"
# They stay until the visitor acts, since a new server reruns the page by itself.
_FAULTS = "solve.link.faults"
_MOST_RUNS = 10**6
_LONGEST_QUOTE = 30
# `st.query_params` would add a step to the browser's history for every change of an input.
_REWRITE = """<script>
if (/\\/Solve\\/?$/.test(location.pathname)) {
  const address = new URL(location.href);
  for (const name of NAMES) address.searchParams.delete(name);
  for (const pair of new URLSearchParams(QUERY)) address.searchParams.set(...pair);
  history.replaceState(history.state, "", address);
}
</script>"""


def follow_link() -> None:
    """Set the inputs from the address, before they are drawn. A bad value is left out."""
    given = {name: st.query_params[name] for name in PARAMETERS if name in st.query_params}
    # The browser sends the address with every rerun, and may send one that we have since changed.
    seen = st.session_state.setdefault(_SEEN, {""})
    if (query := urlencode(given)) not in seen:
        seen.add(query)
        faults: list[str] = []
        st.session_state.update({_GIVEN: set(given), _FAULTS: faults, _WRITTEN: None})
        open_example(OPENING_EXAMPLE)
        for name, text in given.items():
            try:
                _apply(name, text.strip().lower())
            except InputError as error:
                shown = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
                faults.append(f"The link's {name}={shown} was not used. {error}")
    if get_job(SOLVE_JOB):
        st.session_state.pop(_FAULTS, None)
    # Always there, so that the inputs keep their place, and their focus, when the notice goes.
    with st.container(key="link_notice"):
        show_notes(st.session_state.get(_FAULTS, ()))


def write_link(form: Form) -> None:
    values = _values(form)
    query = urlencode(values, safe=",")
    st.session_state[_SEEN].add(urlencode(values))
    if st.session_state.get(_WRITTEN) not in (None, query):
        st.session_state.pop(_FAULTS, None)
    st.session_state[_WRITTEN] = query
    script = _REWRITE.replace("NAMES", json.dumps(PARAMETERS)).replace("QUERY", json.dumps(query))
    with st.container(key="script_link"):
        st.html(script, unsafe_allow_javascript=True)
    if _has_changes_beyond_the_link(form):
        st.caption("The page's address does not hold all your changes. A saved run does.")


def _apply(name: str, text: str) -> None:
    inputs, state = inputs_of(EXAMPLE), st.session_state
    if name == "example":
        open_example(_one_of({link: title for title, link in LINK_NAMES.items()}, text))
    elif name == "s":
        if not 1 <= (runs := _number(int, text, "a whole number")) <= _MOST_RUNS:
            raise InputError(f"It must be from 1 to {_MOST_RUNS:,}.")
        state[inputs.key("runs")] = runs
    elif name == "criterion":
        state[inputs.key("criterion")] = _one_of({c: as_criterion(c).value for c in "dai"}, text)
    elif name == "method":
        choose(inputs.key("method"), _one_of(_METHODS, text))
    elif name == "bounds":
        choices = {bound: [bound] for bound in PAPER_BOUNDS} | {"both": list(PAPER_BOUNDS)}
        named = {bound for part in text.split(",") for bound in _one_of(choices, part.strip())}
        state[BOUNDS] = [bound for bound in PAPER_BOUNDS if bound in named]
    elif name == "alpha":
        state[ALPHA] = Settings(alpha=_number(float, text, "a number")).alpha
    else:
        choose(PACE_KEY, _one_of({pace.link: label for label, pace in PACES.items()}, text))


def _one_of(choices: Mapping[str, Value], text: str) -> Value:
    if text not in choices:
        *others, last = choices
        raise InputError(f"It must be {', '.join(others)} or {last}.")
    return choices[text]


def _number(kind: Callable[[str], Value], text: str, wanted: str) -> Value:
    try:
        return kind(text)
    except ValueError:
        raise InputError(f"It must be {wanted}.") from None


def _values(form: Form) -> dict[str, str]:
    """What differs from the opening page, or came with the link. Only an example has a link."""
    state, key, title = st.session_state, form.inputs.key, chosen_example()
    if form.inputs.source != EXAMPLE or title not in EXAMPLES:
        return {}
    runs, criterion, bounds = state[key("runs")], state[key("criterion")], state[BOUNDS]
    values_and_changes = {
        "example": (LINK_NAMES[title], title != OPENING_EXAMPLE),
        "s": (runs, runs != EXAMPLES[title]().runs),
        "criterion": (criterion, criterion != Criterion.D),
        "method": (state[key("method")], is_chosen(key("method"))),
        "bounds": ("both" if len(bounds) > 1 else "".join(bounds), len(bounds) == 1),
        "alpha": (state[ALPHA], state[ALPHA] != DEFAULT_ALPHA),
        "pace": (PACES[state[PACE_KEY]].link, is_chosen(PACE_KEY)),
    }
    return {
        name: str(value)
        for name, (value, is_changed) in values_and_changes.items()
        if value and (is_changed or name in state.get(_GIVEN, ()))
    }


def _has_changes_beyond_the_link(form: Form) -> bool:
    study, title = form.study, chosen_example()
    if study is None or form.inputs.source != EXAMPLE or title not in EXAMPLES:
        return False
    preset, model = EXAMPLES[title](), study.model
    entered = (model.name, study.problem.forced, study.max_replicates, model.prior_table)
    original = (preset.model, preset.forced, preset.max_replicates, preset.prior)
    return entered != original or bool(form.inputs.roles)
