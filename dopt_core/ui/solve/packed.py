"""A problem from another page, as one parameter of an address."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from dopt_core.errors import InputError
from dopt_core.notices import Kind, Notice
from dopt_core.packing import pack, unpack
from dopt_core.problem.criteria import as_criterion
from dopt_core.tables.stored import table_as_json, table_from_json
from dopt_core.tables.table import Table
from dopt_core.ui.solve.presets import Preset
from dopt_core.ui.visit import shelf
from dopt_core.wording import printable

VERSION = "1"
LARGEST_COUNT = 10**9
# A larger table would not fit in an address, so it is not worth packing.
_MOST_CELLS = 20_000
_MOST_BYTES = 2_000_000
_LONGEST_TITLE = 100


def write_problem(preset: Preset) -> str:
    tables = filter(None, (preset.table, preset.prior))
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
    document = {
        "title": preset.title,
        "candidates": _table_as_json(preset.table),
        "prior": preset.prior and _table_as_json(preset.prior),
        "model": preset.model,
        "criterion": preset.criterion,
        "runs": preset.runs,
        "forced": [int(row) + 1 for row in preset.forced],
        "max_replicates": preset.max_replicates,
    }
    return f"{VERSION}.{pack(document)}"


def _preset(document: dict[str, Any]) -> Preset:
    runs, cap = document["runs"], document["max_replicates"]
    return Preset(
        _table(document["candidates"]),
        runs if runs is None else _count(runs),
        printable(document["model"]),
        tuple(_count(row) - 1 for row in document["forced"]),
        cap if cap is None else _count(cap),
        None if document["prior"] is None else _table(document["prior"]),
        as_criterion(document["criterion"]).value,
        printable(document["title"])[:_LONGEST_TITLE],
    )


def _table_as_json(table: Table) -> dict[str, Any]:
    return table_as_json(table) | {"notes": [[note, note.kind] for note in table.notes]}


def _table(document: dict[str, Any]) -> Table:
    notes = (Notice(printable(text), Kind(kind)) for text, kind in document["notes"])
    return replace(table_from_json(document), notes=tuple(notes))


def _count(number: object) -> int:
    if not isinstance(number, int) or not 0 <= number <= LARGEST_COUNT:
        raise ValueError
    return int(number)
