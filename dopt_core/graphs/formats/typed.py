"""Edges as people type them: `1 2` a line, or `a-b-c-a, d-e` on one."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, tidy_name
from dopt_core.graphs.formats.adjacency import as_matrix, as_multiline
from dopt_core.graphs.formats.counts import without_counts
from dopt_core.graphs.formats.edge_list import headed_lists, titled_ends
from dopt_core.graphs.formats.files import read_graph
from dopt_core.graphs.formats.imported import Imported, Rows, from_rows
from dopt_core.graphs.formats.lines import DASH, QUOTED, Line, split_lines
from dopt_core.graphs.vertex_placement import keeping_places
from dopt_core.notices import Notice, as_notice
from dopt_core.tables.reading.formats import GENERAL, format_of
from dopt_core.tables.reading.source import Source

MAX_CHARACTERS = 50_000
_TITLE = "Typed edges"
_NAME = rf'{QUOTED}|[^\s",;()\[\]{{}}<>→↔\u2010-\u2015\u2212-]+'
_TOKEN = re.compile(rf"(?P<name>{_NAME})|(?P<dash>{DASH})|[,;()\[\]{{}}]|\s+|.")
# A line is checked by its shape, in which every name is n and every dash is -.
_GROUP = r"(?: *n(?: +n)? *| *n(?:-n)+(?: +n(?:-n)+)* *| *)"
_BRACKETED_PAIR = re.compile(r"[(\[{] *n *[, ] *n *[)\]}]")


def added(text: str, present: Drawing, read_as: Sequence[str] = ()) -> Imported:
    new = replacement(text, read_as)
    graph = nx.compose(present.graph(), new.drawing.graph())
    return Imported(keeping_places(graph, present.place_of), new.notices)


def replacement(text: str, read_as: Sequence[str] = ()) -> Imported:
    """What is not a list of edges and paths is read as a file of the same text would be."""
    _check_length(text)
    source = Source(text, "", tuple(read_as))
    found = format_of(source, "graph")
    has_lines = "\n" in source.text.strip()
    try:
        if found is not GENERAL or _is_matrix_or_lists(source):
            return read_graph(source, found)
    except InputError:
        if found.name != "pairs":  # They may stand among paths, where their own reader stops.
            raise
    try:
        rows = _all_rows(text)
    except InputError as error:
        if not has_lines:
            raise
        try:
            return read_graph(source, found)
        except InputError as other:
            raise (other if as_notice(other).remedy else error) from None
    lines = [
        line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")
    ]
    if len(lines) != len(rows) or not has_lines or re.search(r"[-(\[{]", "".join(lines)):
        return from_rows(rows, [], _TITLE)
    if titled_ends([Line(0, row) for row in rows]) == (0, [0, 1]):
        return from_rows(rows[1:], [Notice("Read the first line as a heading.")], _TITLE)
    rows, unnamed, notices = without_counts(rows, source.read_as, fewest_edges=4)
    return from_rows([*rows, *unnamed], notices, _TITLE)


def _is_matrix_or_lists(source: Source) -> bool:
    """Such lines could pass for lone vertices, or for edges to a vertex named `1:`."""
    with suppress(InputError):
        lines = split_lines(source.text, heed_hint=False)
        if as_matrix(lines) or as_multiline([line.names for line in lines]):
            return True
    return bool(headed_lists(source.text))


def removed(text: str, present: Drawing) -> Imported:
    """An edge goes and leaves its ends; a lone name takes the vertex and its edges."""
    rows, graph = _all_rows(text), present.graph()
    for row in rows:
        if not (graph.has_edge(*row) if len(row) == 2 else graph.has_node(*row)):
            raise InputError(f"The graph has no {'edge' if row[1:] else 'vertex'} {'–'.join(row)}.")
    graph.remove_edges_from(row for row in rows if len(row) == 2)
    graph.remove_nodes_from(row[0] for row in rows if len(row) == 1)
    return Imported(keeping_places(graph, present.place_of), ())


def _check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The text is over {MAX_CHARACTERS:,} characters long, which is the limit."
        )


def _all_rows(text: str) -> Rows:
    _check_length(text)
    lines = enumerate(text.splitlines(), start=1)
    if rows := [row for line in lines for row in _rows(*line) if row]:
        return rows
    raise InputError("Type at least one edge, such as 1 2.")


def _rows(number: int, line: str) -> Iterator[list[str]]:
    if line.lstrip().startswith("#"):
        return
    tokens = list(_TOKEN.finditer(" ".join(line.split())))
    names = (_unquoted(token["name"]) for token in tokens if token["name"])
    shape = "".join(
        "n" if token["name"] else "-" if token["dash"] else token[0] for token in tokens
    )
    if any(token["name"] in ("=", ".") for token in tokens):
        shape = "?"  # code, or a program's output
    elif _BRACKETED_PAIR.search(shape):
        shape = _BRACKETED_PAIR.sub(",n-n,", shape).strip("[]{}")
    elif re.fullmatch("n *[,;] *n", shape):
        shape = "n-n"
    elif re.fullmatch("n,n(?:[,;]? n,n|;n,n)+[,;]?|n, n(?:;? n, n)+;?", shape):
        shape = re.sub("n, ?n", "n-n", shape)
    elif re.fullmatch("n( *[,;] *n)+", shape):
        shape = "?"  # 1,2,3 could be three vertices, a path or a triangle.
    for group in re.split("[,;]", shape):
        if not re.fullmatch(_GROUP, group):
            raise InputError(
                f"Line {number}, “{line.strip()[:40]}”, is not a list of edges. Type two names "
                "such as 1 2, or a path such as 1-2-3. Put a name with spaces in double quotes."
            )
        for path in group.split() if "-" in group else [group]:
            vertices = list(itertools.islice(names, path.count("n")))
            yield from map(list, itertools.pairwise(vertices)) if vertices[1:] else [vertices]


def _unquoted(name: str) -> str:
    return tidy_name(name[1:-1].replace('""', '"') if name.startswith('"') else name)
