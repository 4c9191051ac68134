"""A workbook that carries its experiment: the runs, the request, and the tables that it names."""

import json
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from dopt_core.errors import InputError
from dopt_core.models.factors import matching_column
from dopt_core.notices import Notice
from dopt_core.planning import saved
from dopt_core.planning.earlier import result_columns, with_blocks
from dopt_core.planning.joining import as_written, joined_sheets, one_after_another
from dopt_core.planning.plan import Plan
from dopt_core.request.commands import DESIGN, RESPONSE, ROW, RUN
from dopt_core.request.request import Request
from dopt_core.request.stored import request_from_json
from dopt_core.search.settings import Settings
from dopt_core.space.levels import parse_number
from dopt_core.tables.reading.files import read_bytes, stored_rows, workbook_sheets
from dopt_core.tables.sheets import (
    CANDIDATES_SHEET,
    EARLIER_SHEET,
    OUR_SHEETS,
    REQUEST_SHEET,
    RUNS_SHEET,
    Sheet,
    as_xlsx,
    cell_text,
    table_sheet,
    xlsx_warning,
)
from dopt_core.tables.table import Column, Role, Table
from dopt_core.wording import counted, in_words, listed, quoted

_HEADING = "What dopt was asked. It reads this to add runs, so leave it as it is."
_HELD = "The factors, the rules and the model were on that sheet."
_SHEETS = {"candidates": CANDIDATES_SHEET, "prior": EARLIER_SHEET}
_MOST_CELLS, _MOST_SHEETS_TRIED = 500_000, 10
_DONE_ONCE = {
    "forced": "forced rows",
    "force_where": "forcing rules",
    "quota": "quotas",
    "centre_points": "centre points",
}


@dataclass(frozen=True, eq=False)
class Experiment:
    runs: Table
    """All that were planned so far, as the user left them."""
    request: Request | None
    """For more runs, with those as its earlier ones. None if the workbook has lost it."""
    settings: Settings
    note: str = ""
    """What is missing."""


def as_workbook(plan: Plan) -> tuple[bytes, str | None]:
    """Also a warning of what it could not hold."""
    runs, request, more, left_out = all_runs(plan), plan.settled_request, {}, []
    if request.command is not DESIGN:
        request = plan.posed.as_list
    if request.prior and request.prior.continues:
        request = replace(request, prior=None)
    tables = {"candidates": request.table, "prior": request.prior}
    # The tables' cells go in sheets of their own.
    short = {
        "table": request.table and request.table.only([]),
        "prior": request.prior and request.prior.only([]),
    }
    document = saved.request_document(replace(request, **short), plan.settings)  # type: ignore[arg-type]
    lines = json.dumps(document, indent=2, ensure_ascii=False).split("\n")
    more[REQUEST_SHEET] = Sheet([_HEADING], [[line] for line in lines])
    for key, table in tables.items():
        if table and table.row_count * len(table.columns) > _MOST_CELLS:
            left_out.append(f"The {_SHEETS[key].lower()} are too many for the workbook to hold.")
        elif table:
            own = table_sheet(table if key == "candidates" else as_written(table))
            numbered = [[row, *cells] for row, cells in enumerate(own.rows, start=1)]
            more[_SHEETS[key]] = Sheet([table.unused_name(ROW), *own.header], numbered)
    return as_xlsx(runs, more), " ".join(filter(None, [xlsx_warning(runs), *left_out])) or None


def all_runs(plan: Plan) -> Sheet:
    """The new runs, after the old ones if the experiment goes on."""
    request, table = plan.request, plan.study.model.table
    if not (request.prior and request.prior.continues):
        return plan.sheet(with_response=True)
    old = with_blocks(request, table)[0]
    results = result_columns(old, table)
    new = plan.sheet(with_response=not (results or old.find(table.unused_name(RESPONSE))))
    header = [
        (column.name if (column := matching_column(old, name)) else name) for name in new.header
    ]
    settings = [matching_column(old, c.name) for c in table.factors if c.role == Role.NUMERIC]
    earlier = _without_decimal_commas(old, [*results, *filter(None, settings)])
    both = joined_sheets(earlier, Sheet(header, new.rows))
    if (run := table.unused_name(RUN)) in new.header:
        _number_the_rest(both, both.header.index(header[new.header.index(run)]))
    return both


def workbook_name(plan: Plan) -> str:
    """A later round has a name of its own, or the lines that fit it would read the first."""
    if (earlier := plan.request.prior) and earlier.continues:
        return f"design-{earlier.row_count + plan.study.runs}-runs.xlsx"
    return "design.xlsx"


def _without_decimal_commas(runs: Table, measured: list[Column]) -> Sheet:
    """A spreadsheet may have kept 55,5 as text, which a fit would take for no result."""
    sheet = table_sheet(runs)
    for place in map(runs.columns.index, measured):
        for row in sheet.rows:
            if isinstance(cell := row[place], str) and "," in cell:
                with suppress(InputError):
                    row[place] = parse_number(cell, "")
    return sheet


def _number_the_rest(runs: Sheet, place: int) -> None:
    """Runs from other files may have come without numbers."""
    taken = {row[place] for row in runs.rows}
    free = (number for number in count(1) if number not in taken)
    for row in runs.rows:
        if row[place] == "":
            row[place] = next(free)


def open_experiment(data: bytes, name: str) -> Experiment | None:
    """None unless it is a workbook of ours, as far as its sheets or its first column tell."""
    sheets = workbook_sheets(data, name)
    if not {RUNS_SHEET, REQUEST_SHEET} & set(sheets):
        return None
    if (found := _own_runs(data, name, sheets)) is None:
        return None
    runs, notes = replace(as_written(found[1]), continues=True), []
    if others := [sheet for sheet in sheets if sheet not in (found[0], *OUR_SHEETS)]:
        notes.append(
            f"Your sheet{'s' * (len(others) > 1)} {listed(others)} will not be in the new "
            "workbook, so keep the old one."
        )
    try:
        request, settings = _request(data, sheets)
    except InputError as error:
        were_read = f"The workbook's {counted(runs.row_count, 'run')} can be read"
        return Experiment(runs, None, Settings(), f"{were_read}, but {error}")
    if request.prior:
        runs = one_after_another(request.prior, runs)
    if once := [noun for option, noun in _DONE_ONCE.items() if getattr(request, option)]:
        notes.append(f"The {in_words(once)} were for the earlier runs, and are not applied again.")
    anew: dict[str, Any] = {"forced": "", "force_where": (), "quota": (), "centre_points": 0}
    if request.command is not DESIGN:
        anew["command"], settings = DESIGN, replace(settings, time_limit=DESIGN.time_limit)
    runs = replace(runs, notes=(*runs.notes, *map(Notice, notes)))
    return Experiment(runs, replace(request, prior=runs, runs=None, blocks=(), **anew), settings)


def _own_runs(data: bytes, name: str, sheets: list[str]) -> tuple[str, Table] | None:
    """Their sheet may have been renamed, or have lost its `run` column, but not both."""
    if {RUNS_SHEET, REQUEST_SHEET} <= set(sheets):
        return RUNS_SHEET, read_bytes(data, name, sheet=RUNS_SHEET)
    others = [sheet for sheet in sheets if sheet not in OUR_SHEETS][:_MOST_SHEETS_TRIED]
    for sheet in [RUNS_SHEET] if RUNS_SHEET in sheets else others:
        with suppress(InputError):
            if (runs := read_bytes(data, name, sheet=sheet)).find(RUN) or runs.find(f"dopt {RUN}"):
                return sheet, runs
    return None


def _request(data: bytes, sheets: list[str]) -> tuple[Request, Settings]:
    """Its refusals go on from "but"."""
    if REQUEST_SHEET not in sheets:
        raise InputError(f"it has no sheet {quoted(REQUEST_SHEET)}. {_HELD}")
    document, sheet = None, REQUEST_SHEET
    with suppress(ValueError, RecursionError):
        lines = [cell_text(row[0]) for row in stored_rows(data, sheet)]
        document = json.loads("\n".join(line for line in lines if line != _HEADING))
    try:
        if not isinstance(document, dict):
            raise InputError(_HELD)
        with saved.checked(document):
            for key, sheet in _SHEETS.items():
                if entry := document["problem"][key]:
                    _fill(entry["columns"], stored_rows(data, sheet))
            sheet = REQUEST_SHEET
            return request_from_json(document)
    except InputError as error:
        state = "damaged" if sheet in sheets else "missing"
        raise InputError(
            f"its sheet {quoted(sheet)} is {state}. {error if sheet in sheets else ''}".strip()
        ) from None


def _fill(columns: list[dict[str, Any]], rows: list[list[float | str]]) -> None:
    """The first column numbers the rows, so that sorting them does no harm."""
    header, *body = rows
    body.sort(key=lambda row: float(row[0]))
    if [float(row[0]) for row in body] != list(range(1, len(body) + 1)):
        raise InputError("Its first column no longer numbers the rows from 1.")
    for column in columns:
        if column["name"] not in header[1:]:
            raise InputError(f"It lacks the column {quoted(column['name'])}.")
        place = header.index(column["name"], 1)
        column["values"] = [row[place] for row in body]
