"""Edge lists: two names a line, or one for a vertex with no edge."""

import re
from collections import Counter

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing
from dopt_core.graphs.formats.doubts import doubts
from dopt_core.graphs.formats.imported import NOTHING_IN_FILE, Imported, multigraph, simplified
from dopt_core.graphs.formats.lines import Line, is_whole, split_lines
from dopt_core.graphs.vertex_placement import laid_out
from dopt_core.tables.wording import counted

SIGNATURE = "# dopt edge list "
VERSION = "1"

_END_TITLE = re.compile(
    r"(source|src|from|start|tail|target|tgt|dst|dest|destination|to|end|head)([ _]?(node|id))?"
    r"|(node|vertex)[ _]?[12ab]",
    re.IGNORECASE,
)
_HEADER_WITHIN_LINES = 10

Rows = list[list[str]]


def write_edge_list(drawing: Drawing) -> str:
    graph = nx.relabel_nodes(drawing.graph(), _quoted)
    lines = [*nx.generate_edgelist(graph, data=False), *nx.isolates(graph)]
    return "\n".join([SIGNATURE + VERSION, *lines, ""])


def read_edge_list(text: str) -> Imported:
    is_ours = text.startswith(SIGNATURE)
    if is_ours and text.removeprefix(SIGNATURE).split()[:1] != [VERSION]:
        raise InputError("This edge list was written by another version of the app.")
    lines = split_lines(text, heed_hint=not is_ours)
    if not lines:
        raise InputError(NOTHING_IN_FILE)
    rows, notices = _first_two_columns(lines) if is_ours else _foreign_rows(lines)
    graph, dropped = simplified(multigraph(rows))
    return Imported(laid_out(graph), (*notices, *dropped))


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else '"' + name.replace('"', '""') + '"'


def _foreign_rows(lines: list[Line]) -> tuple[Rows, list[str]]:
    if _is_adjacency_matrix(lines):
        raise InputError("This is an adjacency matrix. Give one edge a line, as two names.")
    if header := _header(lines):
        index, ends = header
        heading, body = lines[:index], lines[index + 1 :]
        rows = [[c for end in ends for c in line.cells[end : end + 1] if c] for line in body]
        has_more = any(len(line.names) > 2 for line in body)
        notices = ["Only the two columns that name an edge's ends were read."] * has_more
    else:
        index = 1 if _begins_with_its_size(lines) else _lines_of_heading(lines)
        heading = lines[:index]
        rows, notices = _first_two_columns(lines[index:])
    if not any(rows):
        raise InputError("The file holds a heading, but no edges.")
    if heading:
        skipped = " / ".join(" ".join(line.names) for line in heading)
        notices.append(f"Read “{skipped[:80]}” as a heading, not as part of the graph.")
    # NumPy, pandas and spreadsheets write vertex 1 as 1.0 or 1E+00. Leading zeros are the user's.
    if all(is_whole(name) for row in rows for name in row):
        rows = [
            [n if n.isascii() and n.isdigit() else str(int(float(n))) for n in row] for row in rows
        ]
    return rows, [*notices, *doubts(rows, has_header=header is not None)]


def _is_adjacency_matrix(lines: list[Line]) -> bool:
    """Labels above and to the left are allowed for."""
    body = [line.names[1:] for line in lines[1:]]
    return len(body) > 1 and all(len(row) == len(body) and {*row} <= {"0", "1"} for row in body)


def _header(lines: list[Line]) -> tuple[int, list[int]] | None:
    """The line that titles an edge's two ends, and their columns."""
    uses = Counter(name for line in lines for name in line.names)
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        ends = [column for column, cell in enumerate(line.cells) if _END_TITLE.fullmatch(cell)]
        if len(ends) == 2 and all(uses[line.cells[column]] == 1 for column in ends):
            return index, ends
    return None


def _begins_with_its_size(lines: list[Line]) -> bool:
    """Programming exercises put the numbers of vertices and of edges on a first line."""
    first, *body = lines
    names = {name for line in body for name in line.names[:2]}
    return first.names == [str(len(names)), str(len(body))] and first.names[1] not in names


def _lines_of_heading(lines: list[Line]) -> int:
    """A few lines of words, above vertices that are all numbered, are a heading."""
    numbered = [all(map(is_whole, line.names[:2])) for line in lines]
    start = numbered.index(True) if any(numbered) else 0
    names = {name for line in lines[start:] for name in line.names}
    is_apart = all(len(line.names) > 2 or names.isdisjoint(line.names) for line in lines[:start])
    is_brief = start <= min(_HEADER_WITHIN_LINES, len(lines) / 2)
    return start if all(numbered[start:]) and is_apart and is_brief else 0


def _first_two_columns(lines: list[Line]) -> tuple[Rows, list[str]]:
    widths = Counter(len(line.names) for line in lines if len(line.names) > 1)
    usual = min(widths, key=lambda width: (-widths[width], width), default=2)
    for line in lines:
        if len(line.names) not in (1, usual):
            raise InputError(
                f"Line {line.number} has {len(line.names)} entries where other lines have {usual}. "
                "Give one edge a line, put a name that holds spaces in double quotes, and begin "
                "a title with #."
            )
    extra = counted(usual - 2, "column")
    notice = f"Ignored {extra} after the first two, which name an edge's ends."
    return [line.names[:2] for line in lines], [notice] * (usual > 2)
