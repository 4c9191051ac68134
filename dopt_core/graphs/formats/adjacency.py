"""Graphs as adjacency matrices and as lists of neighbours."""

import re
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.graphs.drawing import check_vertex_count, tidy_name
from dopt_core.graphs.formats.imported import DIRECTIONS, Imported, Rows, from_rows
from dopt_core.graphs.formats.lines import Line, is_whole, whole_name
from dopt_core.notices import Notice, doubt, dropped
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.files import read_source
from dopt_core.tables.reading.formats import Format
from dopt_core.tables.reading.source import Source
from dopt_core.tables.table import Role
from dopt_core.wording import listed

_MOST_HEADING_LINES = 4
_LEAST_ORDER = 3
_TRUTHS = {"true": "1", "false": "0"}


def read_matrix(source: Source, found: Format) -> Imported:
    """From any format of matrices. One of two columns of whole numbers lists edges."""
    if callable(found.read) and not isinstance(opened := found.read(Source(source.text)), Cells):
        check_vertex_count(min(opened.shape_of(opened.by_likelihood()[0])))  # before it is held
    table = read_source(Source(source.content, source.name, (found.name,)))
    # The remedies are those of a table, which the graph's page does not have.
    source.notes[:] = [Notice(note, note.kind) for note in table.notes]
    columns = [column for column in table.columns if column.name != "index" or not table.has_header]
    if len(columns) == 2 != table.row_count and found.name != "matrix-market":
        ends = [
            [whole_name(column.text(row)) for column in columns] for row in range(table.row_count)
        ]
        if all(column.role != Role.NUMERIC for column in columns) or all(
            is_whole(end) for row in ends for end in row
        ):
            return from_rows(ends, [])
    if len(columns) != table.row_count:
        raise InputError(
            f"The {found.title} matrix is {table.row_count:,} × {len(columns):,}. A graph's "
            "adjacency matrix is square, and a list of its edges has two columns."
        )
    names = [tidy_name(column.name) for column in columns] if table.has_header else []
    return from_matrix(np.column_stack([column.numbers for column in columns]), names, "")


def from_matrix(matrix: Floats, names: list[str], title: str = "Adjacency matrix") -> Imported:
    check_vertex_count(len(matrix))
    if np.isnan(matrix).any():
        row, column = np.argwhere(np.isnan(matrix))[0] + 1
        raise InputError(f"Row {row}, column {column} of the adjacency matrix is not a number.")
    if len(set(names) - {""}) != len(matrix):
        names = [str(vertex + 1) for vertex in range(len(matrix))]
    joined = (matrix != 0) & np.isfinite(matrix)
    notices = [DIRECTIONS] if _is_directed(joined) else []
    if not np.isin(matrix, (0, 1)).all():
        notices.append(doubt("Every finite entry but 0 was read as an edge, whatever its weight."))
    edges = [[names[u], names[v]] for u, v in np.argwhere(np.triu(joined | joined.T))]
    return from_rows([*([name] for name in names), *edges], notices, title)


def _is_directed(joined: np.ndarray) -> bool:
    """One triangle alone is only a way to save space."""
    return bool(
        (joined != joined.T).any() and np.triu(joined, 1).any() and np.tril(joined, -1).any()
    )


def as_matrix(lines: list[Line]) -> Imported | None:
    """If they are one. A title or a count may stand above, and labels above and to the left."""
    return _as_labelled(lines) or _as_square(lines)


def _as_labelled(lines: list[Line]) -> Imported | None:
    """The same names along the top and down one side. An empty cell is 0, and totals are left."""
    for top, heading in enumerate(lines[:_MOST_HEADING_LINES]):
        titles, width = heading.cells, len(heading.cells)
        rows = [[*line.cells, *[""] * (width - len(line.cells))] for line in lines[top + 1 :]]
        side = titles.index("") if "" in titles else 0
        names = [row[side] for row in rows if row[side] and row[side] in titles]
        is_named = "" in titles or not any(map(numbers.is_number, titles))
        if len(set(names)) < max(_LEAST_ORDER, len(names), len(rows) - 1) or not is_named:
            continue
        places = [titles.index(name) for name in names]
        cells = [row[j] for row in rows if row[side] in names for j in places]
        if (
            side in places
            or any(len(row) > width for row in rows)
            or not set(cells) & {"1", "1.0", "0"}
        ):
            continue
        matrix = numbers.parse([cell or "0" for cell in cells], ".").reshape(len(names), -1)
        found = from_matrix(matrix, names)
        left = [*(row[side] for row in rows), *titles[:side], *titles[side + 1 :]]
        if others := [name for name in dict.fromkeys(left) if name and name not in names]:
            note = dropped(f"Left out {listed(others)}: a vertex has both a row and a column.")
            return replace(found, notices=(note, *found.notices))
        return found
    return None


def check_no_broken_matrix(lines: list[Line]) -> None:
    """Read as edges, a matrix with a slip in it would be a graph on the vertices 0 and 1."""
    rows = [line.cells[1:] for line in lines if len(line.cells) > _LEAST_ORDER]
    parts = ([row[0] for row in rows], [cell for row in rows for cell in row[1:]])
    is_binary = all(
        2 * sum(whole_name(c) in ("0", "1") for c in part) > len(part) for part in parts
    )
    if len(rows) >= _LEAST_ORDER and is_binary and {"0", "1"} <= set(map(whole_name, parts[0])):
        raise InputError(
            f"The file looks like a matrix of 0 and 1 with {len(rows):,} lines, but it is not a "
            "square of numbers, as an adjacency matrix is. Correct it, or give one edge a line."
        )


def _as_square(lines: list[Line]) -> Imported | None:
    for skipped in range(min(_MOST_HEADING_LINES, len(lines) - _LEAST_ORDER) + 1):
        body, above = lines[skipped:], lines[:skipped]
        if len(above) > 1 and len(above[-2].names) >= len(body[0].names) > 2:
            return None
        rows = [[_TRUTHS.get(name.lower(), name) for name in line.names] for line in body]
        if all(len(row) == 1 and len(row[0]) == len(rows) for row in rows):
            rows = [list(row[0]) for row in rows]
        width = {len(row) - len(rows) for row in rows}
        labels = [row[0] for row in rows] if width == {1} else []
        if width not in ({0}, {1}) or len(set(labels)) < len(labels):
            continue
        matrix = np.array([numbers.parse(row[-len(rows) :], ".") for row in rows])
        titles = above[-1].names[-len(rows) :] if above else []
        has_titles = len(set(titles)) == len(rows) and _are_titles(titles, labels)
        is_heading = all(
            len(line.names) < 3 or not is_whole(line.names[0])
            for line in above[: len(above) - has_titles]
        )
        if not (is_heading and _is_adjacency(matrix, is_labelled=bool(labels) and has_titles)):
            continue
        if has_titles and set(titles) == set(labels):
            return from_matrix(matrix[:, [titles.index(label) for label in labels]], labels)
        return from_matrix(matrix, labels or (titles if has_titles else []))
    return None


def _are_titles(titles: list[str], labels: list[str]) -> bool:
    counts = [[str(start + j) for j in range(len(titles))] for start in (0, 1)]
    return set(titles) == set(labels) or titles in counts or not any(map(numbers.is_number, titles))


def _is_adjacency(matrix: Floats, is_labelled: bool) -> bool:
    """Three edges with their weights are a square of numbers too."""
    if np.isnan(matrix).any():
        return False
    is_symmetric = np.array_equal(matrix, matrix.T) or not np.tril(matrix).any()
    has_zeros = not matrix.diagonal().any() or (len(matrix) > _LEAST_ORDER and not matrix.all())
    return bool(np.isin(matrix, (0, 1)).all() or (has_zeros and (is_symmetric or is_labelled)))


def from_neighbours(lists: Rows, notices: list[Notice] | None = None) -> Imported:
    """An edge may be listed from one end or from both."""
    edges = {frozenset((head, other)): [head, other] for head, *others in lists for other in others}
    return from_rows(
        [*(row[:1] for row in lists), *edges.values()], notices or [], "Adjacency lists"
    )


def are_neighbours(lists: Rows) -> bool:
    """Unlike weighted edges, each vertex heads one line. The lines agree, or differ in length."""
    heads = {row[0] for row in lists}
    arcs = [(head, other) for head, *others in lists for other in others]
    if len(heads) < len(lists) or max(map(len, lists)) < 3 or len(set(arcs)) < len(arcs):
        return False
    if not all(other in heads and other != head for head, other in arcs):
        return False
    return {(v, u) for u, v in arcs} == set(arcs) or len(set(map(len, lists))) > 1


def as_metis(lists: Rows) -> Rows | None:
    """Under the two counts, line i lists the neighbours of vertex i, without naming it."""
    counts, *body = lists
    named = [[str(vertex), *row] for vertex, row in enumerate(body, start=1)]
    arcs = {(head, other) for head, *others in named for other in others}
    is_counted = counts[:2] == [str(len(body)), f"{len(arcs) / 2:g}"] and counts[2:] in ([], ["0"])
    return named if is_counted and are_mutual(named) else None


def are_mutual(lists: Rows) -> bool:
    arcs = {(head, other) for head, *others in lists for other in others}
    return are_neighbours(lists) and {(v, u) for u, v in arcs} == arcs


def as_multiline(lists: Rows) -> Rows | None:
    """networkx's: a vertex and a count, and then that many neighbours, one a line."""
    named, place = [], 0
    while place < len(lists):
        head, *count = lists[place]
        if len(count) != 1 or not re.fullmatch("[0-9]{1,2}", count[0]):
            return None
        others = lists[place + 1 : (place := place + 1 + int(count[0]))]
        if place > len(lists) or any(len(row) != 1 for row in others):
            return None
        named.append([head, *(name for (name,) in others)])
    heads = {row[0] for row in named}
    return (
        named
        if len(lists) > len(named) == len(heads) > 2 and heads >= {n for row in named for n in row}
        else None
    )


def from_ends_in_two_rows(rows: Rows) -> Imported:
    notice = Notice("Read each column of the two rows as an edge.")
    return from_rows(map(list, zip(*rows, strict=True)), [notice], "Edge list")
