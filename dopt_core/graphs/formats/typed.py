"""Edges as people type them: `1 2` a line, or `a-b-c-a, d-e` on one."""

import itertools
import re
from collections.abc import Iterator

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import Drawing, tidy_name
from dopt_core.graphs.formats.imported import Imported, multigraph, simplified
from dopt_core.graphs.formats.lines import DASH, QUOTED
from dopt_core.graphs.vertex_placement import keeping_places, laid_out

MAX_CHARACTERS = 50_000
_NAME = rf'{QUOTED}|[^\s",;()\[\]{{}}<>→↔\u2010-\u2015\u2212-]+'
_TOKEN = re.compile(rf"(?P<name>{_NAME})|(?P<dash>{DASH})|[,;()\[\]{{}}]|\s+|.")
# A line is checked by its shape, in which every name is n and every dash is -.
_GROUP = r"(?: *n(?: +n)? *| *n(?:-n)+(?: +n(?:-n)+)* *| *)"
_BRACKETED_PAIR = re.compile(r"[(\[{] *n *[, ] *n *[)\]}]")


def added(text: str, present: Drawing) -> Imported:
    graph, notices = simplified(multigraph(_all_rows(text)))
    return Imported(keeping_places(nx.compose(present.graph(), graph), present.place_of), notices)


def replacement(text: str) -> Imported:
    graph, notices = simplified(multigraph(_all_rows(text)))
    return Imported(laid_out(graph), notices)


def removed(text: str, present: Drawing) -> Imported:
    """An edge goes and leaves its ends; a lone name takes the vertex and its edges."""
    rows, graph = _all_rows(text), present.graph()
    for row in rows:
        if not (graph.has_edge(*row) if len(row) == 2 else graph.has_node(*row)):
            raise InputError(f"The graph has no {'edge' if row[1:] else 'vertex'} {'–'.join(row)}.")
    graph.remove_edges_from(row for row in rows if len(row) == 2)
    graph.remove_nodes_from(row[0] for row in rows if len(row) == 1)
    return Imported(keeping_places(graph, present.place_of), ())


def _all_rows(text: str) -> list[list[str]]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The text is over {MAX_CHARACTERS:,} characters long, which is the limit."
        )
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
    if _BRACKETED_PAIR.search(shape):
        shape = _BRACKETED_PAIR.sub(",n-n,", shape).strip("[]{}")
    elif re.fullmatch("n *[,;] *n", shape):
        shape = "n-n"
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
