"""Putting a whole request into the form: an example, a saved run, or Solve's inputs."""

from contextlib import suppress
from math import isfinite

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.limits import MAX_MODEL_COLUMNS
from dopt_core.planning.candidates import find_candidates
from dopt_core.planning.plan import Plan
from dopt_core.planning.repeat import Files
from dopt_core.planning.run_sheet import new_seed
from dopt_core.request.commands import DEFAULT_SECONDS
from dopt_core.request.request import Request
from dopt_core.request.rows import as_typed
from dopt_core.search.settings import Settings
from dopt_core.space.factor_blocks import Ends, factors_in_cells, factors_in_text
from dopt_core.space.grid import Factor
from dopt_core.tables.reading.files import stored_rows, workbook_sheets
from dopt_core.tables.reading.source import Source
from dopt_core.tables.sheets import cell_text
from dopt_core.ui.answer import SAVED, Answer
from dopt_core.ui.candidates.chosen_runs import forget_runs
from dopt_core.ui.candidates.inputs import FACTORS, UPLOAD, Given
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.candidates.sources import open_saved_run, take_file
from dopt_core.ui.choices import model_values
from dopt_core.ui.design.desk import Desk, key, the_desk
from dopt_core.ui.design.factors import ROWS_KEY, load_block, load_factors
from dopt_core.ui.runs import set_order_seed
from dopt_core.ui.session import keep_recent, kept_values
from dopt_core.wording import counted

_FORMS_KEPT = 4
_LARGEST_FILE_OF_FACTORS = 100_000
_READ_AS_FACTORS = (
    "That was read as a list of {}, which now fills the form: check their types. If its rows were "
    "candidate runs, put other names above its columns."
)
_EARLIER_RUNS_KEPT = (
    "The earlier runs that you had loaded are kept. The saved design was found without them, so "
    "it is not shown: to see it, remove them and open the file again."
)


def load(request: Request, settings: Settings, name: str, files: Files | None = None) -> None:
    """`name` says where its tables came from."""
    _put_aside()
    desk = Desk(edition=the_desk().edition + 1, answers=the_desk().answers)
    if request.table:
        table = request.table
        if request.columns is not None or request.categorical or request.ignore:
            table = find_candidates(request).before_rules
        desk.candidates = Given(name, table, files)
    else:
        load_factors(request)
        names = [factor.name for factor in request.factors]
        desk.left_out = {"factors": names, "columns": request.columns, "ignore": request.ignore}
    if request.prior:
        desk.prior = Given(name, request.prior)
    limit = settings.time_limit
    values = {
        "desk": desk,
        "source": UPLOAD if request.table else FACTORS,
        "total": float(request.total),
        **model_values(request.model),
        "runs": None if request.blocks else request.runs,  # so that it follows the blocks
        "where": "\n".join(" ".join(rule.splitlines()) for rule in request.where),
        "blocks": ", ".join(map(str, request.blocks)),
        "quotas": "\n".join(request.quota),
        "force_where": "\n".join(" ".join(rule.splitlines()) for rule in request.force_where),
        "forced": as_typed(request.forced),
        "centre_points": request.centre_points,
        "skip_failed": request.skip_failed,
        "exclude": request.exclude,
        "criterion": request.criterion,
        "table_cap" if request.table else "grid_cap": request.max_replicates,
        "effect": float(request.effect),
        "seconds": float(limit) if limit is not None and isfinite(limit) else DEFAULT_SECONDS,
        "gap": 100.0 * settings.gap,
    }
    st.session_state.update({key(name): value for name, value in values.items()})
    set_order_seed("design", request.shuffle)
    forget_runs(key("forced"), key("exclude"))


def go_back_to(tag: str) -> bool:
    """Bring back a form that another has replaced. False if it is not there."""
    if (form := _aside().pop(tag, None)) is None:
        return False
    _put_aside()
    st.session_state.update(form)
    forget_runs(key("forced"), key("exclude"))
    return True


def _put_aside() -> None:
    desk = the_desk()
    if desk.is_filled_in:
        form = {name: value for name, value in kept_values().items() if name.startswith(key(""))}
        form |= {key("desk"): desk, ROWS_KEY: list(st.session_state.get(ROWS_KEY, ()))}
        keep_recent(_aside(), desk.tag, form, _FORMS_KEPT)


def _aside() -> dict[str, dict[str, object]]:
    return st.session_state.setdefault("aside.design", {})


def bring(plan: Plan, origin: str | None) -> None:
    """A design for the request just loaded."""
    the_desk().brought = Answer(plan, origin)


def open_upload(upload: Upload | None) -> None:
    """A table of candidates, or a saved run."""
    if upload and not upload.is_saved_run and _fill_in(_factors_in(upload)):
        return
    take_file(the_desk(), upload)
    the_desk().notes, st.session_state[key("source")] = (), UPLOAD
    if upload and upload.is_saved_run:
        with suppress(InputError):  # It is raised again when the form reads the upload.
            opened, loaded = open_saved_run(upload), the_desk().prior
            load(opened.request, opened.settings, upload.name)
            desk, own = the_desk(), the_desk().prior
            desk.notes = (opened.warning,) if opened.warning else ()
            if loaded:
                desk.add_earlier_runs(loaded)
            if desk.prior is not own:
                desk.notes = (_EARLIER_RUNS_KEPT,)
            elif opened.plan:
                bring(opened.plan, SAVED)


def take_pasted() -> None:
    _fill_in(factors_in_text(st.session_state[key("pasted")]))


def _factors_in(upload: Upload) -> tuple[Factor | Ends, ...]:
    if len(upload.data) > _LARGEST_FILE_OF_FACTORS:
        return ()
    with suppress(InputError):
        if sheets := workbook_sheets(upload.data, upload.name):
            rows = stored_rows(upload.data, sheets[0])[: MAX_MODEL_COLUMNS + 1]
            return factors_in_cells([list(map(cell_text, row)) for row in rows])
        return factors_in_text(Source(upload.data, upload.name).text)
    return ()


def _fill_in(factors: tuple[Factor | Ends, ...]) -> bool:
    """In place of the factors entered, but with the rest of the form. Says whether it did."""
    with suppress(InputError):
        if factors:
            load_block(factors)
            desk, st.session_state[key("source")] = the_desk(), FACTORS
            desk.put("candidates", desk.candidates)  # This empties the uploader.
            desk.notes = (_READ_AS_FACTORS.format(counted(len(factors), "factor")),)
            return True
    return False


def start_afresh() -> None:
    """Any request resets the options. This one's factor is then taken away."""
    load(Request(factors=(Factor("x", "0..1"),), shuffle=new_seed()), Settings(), "")
    load_factors(None)
    st.session_state.update({key("table_cap"): 1, key("pasted"): ""})
