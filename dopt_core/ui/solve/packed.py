"""A problem from another page, as one parameter of an address."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dopt_core.errors import InputError
from dopt_core.notices import Kind, Notice
from dopt_core.packing import pack, unpack
from dopt_core.request.rows import parse_rows
from dopt_core.request.stored import request_as_json, request_from_json
from dopt_core.search.settings import Settings
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.ui.solve.presets import Preset
from dopt_core.ui.visit import shelf
from dopt_core.wording import printable

VERSION = "1"
LARGEST_COUNT = 10**9
# A larger table would not fit in an address, so it is not worth packing.
_MOST_CELLS = 20_000
_MOST_BYTES = 2_000_000
_LONGEST_TITLE = 100
_TABLES = {"candidates": "table", "prior": "prior"}
_KEYS = (*_TABLES, "model", "criterion", "runs", "forced", "max_replicates")


def write_problem(preset: Preset) -> str:
    tables = filter(None, (preset.request.table, preset.request.prior))
    if sum(table.row_count * len(table.columns) for table in tables) <= _MOST_CELLS:
        text = _packed(preset)
        if len(text) <= shelf.LONGEST_TEXT:
            return text
    return shelf.ticket_for(preset, preset.title)


def read_problem(text: str) -> Preset:
    if shelf.is_ticket(text):
        return shelf.redeem(text, Preset, "The problem")
    version, _, payload = text.partition(".")
    if version != VERSION and version.isdecimal() and payload:
        raise InputError("The problem in this link was written by another version of the app.")
    try:
        return _preset(unpack(payload, _MOST_BYTES))
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise InputError("The problem in this link is damaged. Was the link cut short?") from None


@lru_cache(maxsize=16)
def _packed(preset: Preset) -> str:
    sections = request_as_json(replace(preset.request, shuffle=None), Settings())
    document = sections["problem"] | {"title": preset.title}
    for name, field in _TABLES.items():
        if table := getattr(preset.request, field):
            document[name]["notes"] = [[note, note.kind] for note in table.notes]
    return f"{VERSION}.{pack(document)}"


def _preset(document: dict[str, Any]) -> Preset:
    request = request_from_json({"problem": {key: document[key] for key in _KEYS}})[0]
    counts = (count for count in (request.runs, request.max_replicates) if count is not None)
    if not request.table or not all(isinstance(n, int) and 0 <= n <= LARGEST_COUNT for n in counts):
        raise ValueError
    changes: dict[str, Any] = {"forced": tuple(parse_rows(str(request.forced), MAX_ROWS))}
    for name, field in _TABLES.items():
        if table := getattr(request, field):
            notes = (Notice(printable(text), Kind(kind)) for text, kind in document[name]["notes"])
            changes[field] = replace(table, notes=tuple(notes))
    request = replace(request, model=printable(request.model), **changes)
    return Preset(request, printable(document["title"])[:_LONGEST_TITLE])
