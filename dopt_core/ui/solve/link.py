"""The page's state. The candidates come first, as the later defaults depend on them."""

import json
from collections.abc import Callable
from typing import Any

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats import link as graph_link
from dopt_core.models.terms import MATRIX, NAMED_MODELS
from dopt_core.problem.criteria import Criterion
from dopt_core.request.request import Request
from dopt_core.request.rows import as_typed
from dopt_core.search.settings import BRANCHES, DEFAULT_ALPHA, ORDERS, PAPER_BOUNDS, Settings
from dopt_core.space.grid import GRID_MODEL
from dopt_core.tables.reading.formats import check_read_as
from dopt_core.tables.table import Role
from dopt_core.ui.candidates.inputs import EXAMPLE as AN_EXAMPLE
from dopt_core.ui.candidates.inputs import GRID, PASTE, UPLOAD, Given, Inputs
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.choices import entered_model, model_values
from dopt_core.ui.live.controls import PACES, SOLVE_JOB, USUAL_PACE, pace_key
from dopt_core.ui.live.runners import RUNNERS_KEY, USUAL_RUNNERS, read_runners
from dopt_core.ui.navigation import SOLVE
from dopt_core.ui.runs import LARGEST_SEED, order_seed, set_order_seed
from dopt_core.ui.solve import state
from dopt_core.ui.solve.packed import LARGEST_COUNT, read_problem, write_problem
from dopt_core.ui.solve.presets import (
    EXAMPLES,
    LINK_NAMES,
    OPENING_EXAMPLE,
    RANDOM_EXAMPLE,
    Preset,
    preset_from_drawing,
)
from dopt_core.ui.solve.state import chosen_example, chosen_preset, inputs_of
from dopt_core.ui.visit import shelf
from dopt_core.ui.visit.spellings import (
    TEXT,
    Spelling,
    number,
    one_of,
    or_none,
    some_of,
    whole_number,
)
from dopt_core.ui.visit.state import PageState, Parameter

FINGERPRINT_DIGITS = 8
_MOST_RUNS = 10**6
_FIRST_GRID = "temperature: 150 to 200 by 25\nminutes: 10, 20, 30\ncatalyst: A, B"


def inputs() -> Inputs:
    return inputs_of(SOURCE.value)


def load(request: Request, settings: Settings, name: str) -> None:
    """All of a saved run but its table."""
    for parameter, value in _asked(request, name).items():
        STATE.parameters[parameter].set(value)
    inputs().take_as_given()
    set_order_seed("solve", request.shuffle)
    METHOD.set(settings.method)
    BOUNDS.set(list(settings.bounds))
    BRANCH.set(settings.branch)
    ORDER.set(settings.order)
    ALPHA.set(float(settings.alpha))
    GAP.set(100.0 * settings.gap)
    TIME_LIMIT.set(None if settings.time_limit is None else float(settings.time_limit))


def load_example() -> None:
    for parameter in _asked(chosen_preset().request, ""):
        STATE.parameters[parameter].reset()
    inputs().take_as_given()


def _asked(request: Request, name: str) -> dict[str, Any]:
    return {
        "roles": {},
        "forced": as_typed(request.forced),
        "prior": Given(name, request.prior) if request.prior else None,
        "model": request.model,
        "s": request.runs,
        "max_replicates": request.max_replicates,
        "criterion": request.criterion,
    }


def _under(*sources: str) -> Callable[[], bool]:
    return lambda: SOURCE.value in sources


def _own(name: str) -> Callable[[], str]:
    """Each source keeps its own."""
    return lambda: inputs().key(name)


def _examples(parameter: str, otherwise: Any) -> Any:
    """A default that is the example's, if one is chosen."""
    if SOURCE.value != AN_EXAMPLE:
        return otherwise
    return _asked(chosen_preset().request, chosen_example())[parameter]


def _built_in_example() -> str:
    return title if (title := chosen_example()) in EXAMPLES else OPENING_EXAMPLE


def _received_problem() -> Preset | None:
    preset = chosen_preset()
    return None if chosen_example() in EXAMPLES or preset.drawing else preset


def _receive(preset: Preset | None) -> None:
    if preset:
        state.receive(preset)
    elif chosen_example() not in EXAMPLES:
        EXAMPLE.reset()


def _read_graph(text: str) -> Drawing:
    drawing = graph_link.read_link(text)
    if not drawing.edges:
        raise InputError("Its graph has no edge, so there is no row to choose.")
    return drawing


def _on_the_shelf(kind: Any, noun: str) -> Spelling[Any]:
    return or_none(
        Spelling(
            lambda ticket: shelf.redeem(ticket, kind, noun),
            lambda value: shelf.ticket_for(value, value.name),
        )
    )


def _read_roles(text: str) -> dict[str, Role]:
    try:
        return {name: Role(role) for name, role in json.loads(text).items()}
    except (ValueError, AttributeError, RecursionError):
        raise InputError('It must be like {"oven":"categorical"}.') from None


def _read_readings(text: str) -> list[str]:
    check_read_as(names := text.split(","), "table")
    return names


def _default_model() -> str:
    return _examples("model", GRID_MODEL if SOURCE.value == GRID else MATRIX)


def _put_model(model: str) -> None:
    values = model_values(model, NAMED_MODELS)
    st.session_state.update({inputs().key(name): value for name, value in values.items()})


def _take_as_given() -> None:
    inputs().take_as_given()
    st.session_state[state.IS_FROM_LINK] = True


STATE = PageState(SOLVE, on_replaced=_take_as_given)
add = STATE.add

SOURCE: Parameter[str] = add(
    "source",
    AN_EXAMPLE,
    one_of({name.lower(): name for name in (AN_EXAMPLE, UPLOAD, PASTE, GRID)}),
    key="solve.source",
)
EXAMPLE: Parameter[str] = add(
    "example",
    OPENING_EXAMPLE,
    one_of({name: title for title, name in LINK_NAMES.items()}),
    key=state.EXAMPLE_KEY,
    get=_built_in_example,
    applies=_under(AN_EXAMPLE),
)
SEED = add(
    "seed",
    0,
    whole_number(0, LARGEST_COUNT),
    key=state.SEED_KEY,
    applies=lambda: SOURCE.value == AN_EXAMPLE and chosen_example() == RANDOM_EXAMPLE,
)
GRAPH: Parameter[Drawing | None] = add(
    graph_link.PARAMETER,
    None,
    Spelling(_read_graph, graph_link.write_link),
    get=lambda: chosen_preset().drawing,
    put=lambda drawing: _receive(drawing and preset_from_drawing(drawing)),
    applies=_under(AN_EXAMPLE),
    noun=None,
)
PROBLEM: Parameter[Preset | None] = add(
    "problem",
    None,
    Spelling(read_problem, write_problem),
    get=_received_problem,
    put=_receive,
    applies=_under(AN_EXAMPLE),
)
add(
    "file",
    None,
    _on_the_shelf(Upload, "The file"),
    get=lambda: inputs().candidates,
    put=lambda file: inputs().put("candidates", file),
    applies=_under(UPLOAD),
)
add("sheet", None, TEXT, key=_own("sheet"), applies=_under(UPLOAD, PASTE))
add(
    "read_as",
    list,
    Spelling(_read_readings, ",".join, is_list=True),
    key=_own("read_as"),
    applies=_under(UPLOAD, PASTE),
)
add("table", "", TEXT, key=_own("pasted"), applies=_under(PASTE), noun="The pasted table")
FACTORS = add("grid", _FIRST_GRID, TEXT, key="solve.factors", applies=_under(GRID))
add(
    "header",
    None,
    one_of({"yes": "Yes", "no": "No"}),
    key=_own("header"),
    applies=_under(UPLOAD, PASTE),
)
add(
    "roles",
    dict,
    Spelling(_read_roles, lambda roles: json.dumps(roles, separators=(",", ":"))),
    get=lambda: inputs().roles,
    put=lambda roles: setattr(inputs(), "roles", roles),
)
add("exclude", "", TEXT, key=_own("exclude"), applies=_under(GRID))
FORCED: Parameter[str] = add("forced", lambda: _examples("forced", ""), TEXT, key=_own("forced"))
add(
    "prior",
    lambda: _examples("prior", None),
    _on_the_shelf(Upload | Given, "The file of earlier runs"),
    get=lambda: inputs().prior,
    put=lambda runs: inputs().put("prior", runs),
)
MODEL: Parameter[str] = add(
    "model",
    _default_model,
    TEXT,
    get=lambda: entered_model(inputs().key, _default_model()),
    put=_put_model,
)
RUNS: Parameter[int | None] = add(
    "s", None, or_none(whole_number(1, _MOST_RUNS)), key=_own("runs"), is_suggested=True
)
CAP: Parameter[int | None] = add(
    "max_replicates",
    lambda: _examples("max_replicates", 1),
    or_none(whole_number(1, LARGEST_COUNT)),
    key=_own("max_replicates"),
)
CRITERION: Parameter[str] = add(
    "criterion",
    lambda: _examples("criterion", Criterion.D.value),
    one_of([criterion.value for criterion in Criterion]),
    key=_own("criterion"),
)
METHOD = add(
    "method",
    "auto",
    one_of({"auto": "auto", "default": "auto", "paper": "paper"}),
    key=_own("method"),
    is_suggested=True,
)
BOUNDS = add(
    "bounds",
    list(PAPER_BOUNDS),
    some_of(PAPER_BOUNDS, every="both", nothing="none"),
    key="solve.bounds",
)
ALPHA = add(
    "alpha",
    DEFAULT_ALPHA,
    Spelling(lambda text: Settings(alpha=number().parse(text)).alpha, number().spell),
    key="solve.alpha",
)
BRANCH = add("branch", BRANCHES[0], one_of(BRANCHES), key="solve.branch")
ORDER = add("order", ORDERS[0], one_of(ORDERS), key="solve.order")
GAP = add("gap", 0.0, number(0, 100), key="solve.gap")
TIME_LIMIT: Parameter[float | None] = add("time_limit", None, number(0), key="solve.time_limit")
PACE = add(
    "pace",
    USUAL_PACE,
    one_of({pace.link: label for label, pace in PACES.items()}),
    key=pace_key(SOLVE_JOB),
    is_suggested=True,
)
SHUFFLE: Parameter[int | None] = add(
    "shuffle",
    None,
    whole_number(0, LARGEST_SEED),
    get=lambda: order_seed("solve"),
    put=lambda seed: set_order_seed("solve", seed),
)
add("race", list(USUAL_RUNNERS), Spelling(read_runners, ",".join, is_list=True), key=RUNNERS_KEY)
SMALLER = add("smaller", "", TEXT, key="solve.smaller")
DESIGN = add("design", "", TEXT, key="solve.design", noun="The design")
TAB = add(
    "tab",
    state.TABLE_TAB,
    one_of(
        {
            "table": state.TABLE_TAB,
            "design": state.DESIGN_TAB,
            "repeat": state.REPEAT_TAB,
            "race": state.RACE_TAB,
            "criteria": state.CRITERIA_TAB,
        }
    ),
    key="solve.tab",
)
