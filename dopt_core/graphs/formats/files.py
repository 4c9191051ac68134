"""An uploaded file → a drawing. The format is told from the content, not the name."""

import re
from contextlib import suppress

from dopt_core.errors import InputError
from dopt_core.graphs.formats.edge_list import read_edge_list
from dopt_core.graphs.formats.graphml import read_graphml
from dopt_core.graphs.formats.imported import Imported
from dopt_core.tables.reading.decoding import decode, tidy

MAX_MEGABYTES = 2
_WRONG_FORMAT = "This is neither an edge list nor GraphML. Save it as text, CSV or GraphML."
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_XML = re.compile(r"""\s*<(\?xml|!|graphml\b|[\w:]+(\s+[\w:]+\s*=\s*["']|>\s*<))""", re.IGNORECASE)
# JSON, GML, DOT and Pajek would otherwise be read as edges between their keywords.
_OTHER_FORMATS = re.compile(
    r"\A\s*[\[{]|^\s*((strict\s+)?(di)?graph\b.*[\[{]\s*$|\*vertices\b)",
    re.IGNORECASE | re.MULTILINE,
)


def read_graph_file(data: bytes) -> Imported:
    if len(data) > MAX_MEGABYTES << 20:
        raise InputError(f"The file is larger than {MAX_MEGABYTES} MB, which is the limit.")
    text, notices = _decoded(data)
    text = tidy(text)
    if _XML.match(text):
        imported = read_graphml(text)
    elif _OTHER_FORMATS.search(text[:1000]):
        raise InputError(_WRONG_FORMAT)
    else:
        imported = read_edge_list(text)
    return Imported(imported.drawing, (*notices, *imported.notices))


def _decoded(data: bytes) -> tuple[str, list[str]]:
    # Editors save as UTF-8 and leave the declaration as it was, so UTF-8 is tried first.
    if (declared := _XML_ENCODING.match(data)) and not declared[1].lower().startswith(b"utf"):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return data.decode(encoding), []
    try:
        return decode(data)
    except InputError as error:
        raise InputError(_WRONG_FORMAT if "not a table" in str(error) else str(error)) from None
