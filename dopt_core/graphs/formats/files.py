"""An uploaded file → a drawing, by the reader of its format in `tables/reading/formats.py`."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from dopt_core.errors import InputError
from dopt_core.graphs.formats import adjacency, benchmark_formats, pairs
from dopt_core.graphs.formats.edge_list import read_edge_list
from dopt_core.graphs.formats.gml import read_gml
from dopt_core.graphs.formats.graphml import read_graphml
from dopt_core.graphs.formats.imported import Imported
from dopt_core.tables.reading.binary.child import PARQUET, WORKBOOK
from dopt_core.tables.reading.decoding import NotText
from dopt_core.tables.reading.files import exhaustion_reported
from dopt_core.tables.reading.formats import GENERAL, Format, format_of
from dopt_core.tables.reading.source import Source

MAX_MEGABYTES = 2
READERS: dict[str, Callable[[Source], Imported]] = {
    "graphml": read_graphml,
    "gml": read_gml,
    "dimacs": benchmark_formats.read_dimacs,
    "graph6": benchmark_formats.read_graph6,
    "sif": benchmark_formats.read_sif,
    "pairs": pairs.read_pairs,
    "neighbour-map": pairs.read_neighbour_map,
    "edge-list": read_edge_list,
    GENERAL.name: read_edge_list,
}
"""Any other format that holds a matrix is read as an adjacency matrix."""
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def read_graph_file(data: bytes, name: str = "", read_as: Sequence[str] = ()) -> Imported:
    if len(data) > MAX_MEGABYTES << 20:
        raise InputError(f"The file is larger than {MAX_MEGABYTES} MB, which is the limit.")
    source = Source(_as_declared(data), name, tuple(read_as))
    try:
        return read_graph(source, format_of(source, "graph"))
    except NotText:
        raise InputError(
            "This is neither an edge list nor GraphML, nor another format of graphs. "
            "Save it as text, CSV or GraphML."
        ) from None


@exhaustion_reported()
def read_graph(source: Source, found: Format) -> Imported:
    if found.name in READERS:
        imported = READERS[found.name](source)
    elif found.read in (None, WORKBOOK, PARQUET):
        raise found.refusal("graph")
    else:
        imported = adjacency.read_matrix(source, found)
    notices = (*source.notes, *imported.notices)
    return replace(imported, notices=notices, format=imported.format or found.title)


def _as_declared(data: bytes) -> bytes | str:
    # Editors save as UTF-8 and leave the declaration as it was, so UTF-8 is tried first.
    if (declared := _XML_ENCODING.match(data)) and not declared[1].lower().startswith(b"utf"):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(UnicodeError, LookupError):
                return data.decode(encoding)
    return data
