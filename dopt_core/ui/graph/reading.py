"""How the graph was read, as a parameter of the address: a doubt must outlast a reload."""

from typing import Any

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats.imported import Imported
from dopt_core.graphs.formats.link import read_link, write_link
from dopt_core.notices import Kind, Notice, read_as
from dopt_core.packing import pack, unpack

Reading = tuple[Imported, dict[str, Imported]]
"""The one that was taken, and the others by name."""
_VERSION = "1."
_MOST_BYTES = 100_000


def write_reading(reading: Reading) -> str:
    taken, others = reading
    rest = {name: [write_link(one.drawing), _as_json(one)] for name, one in others.items()}
    return _VERSION + pack([_as_json(taken), rest])


def read_reading(text: str, drawing: Drawing) -> Reading:
    try:
        taken, rest = unpack(text.removeprefix(_VERSION), _MOST_BYTES)
        others = {name: _imported(one, read_link(link)) for name, (link, one) in rest.items()}
        return _imported(taken, drawing), others
    except (ValueError, TypeError, LookupError, AttributeError):
        raise InputError("The notes on how the graph was read are damaged.") from None


def _as_json(imported: Imported) -> list[Any]:
    notices = [[note, note.kind, note.remedy and note.remedy[1:]] for note in imported.notices]
    return [imported.format, notices]


def _imported(document: list[Any], drawing: Drawing) -> Imported:
    title, notes = document
    notices = (
        Notice(str(text), Kind(kind), read_as(*map(str, remedy)) if remedy else None)
        for text, kind, remedy in notes
    )
    return Imported(drawing, tuple(notices), str(title))
