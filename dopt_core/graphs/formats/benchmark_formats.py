"""The formats of the usual collections of graphs: DIMACS, graph6 and sparse6, and SIF."""

import re

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import check_vertex_count, tidy_name
from dopt_core.graphs.formats.imported import DIRECTIONS, NOTHING_IN_FILE, Imported, from_rows
from dopt_core.notices import doubt, dropped
from dopt_core.tables.reading.graph_signs import DIMACS
from dopt_core.tables.reading.source import Source
from dopt_core.wording import counted, quoted

_DIMACS_EDGE = re.compile(r"(?:([eaEA])\s+)?(\d{1,9})\s+(\d{1,9})(?:\s+\S+){0,3}")
_LONGEST_GRAPH6 = 20_000


def read_dimacs(source: Source) -> Imported:
    if not (top := DIMACS.match(source.text)):
        raise InputError("The DIMACS file lacks its first line, such as “p edge 6 9”.")
    if top[1].lower() == "cnf":
        raise InputError("This DIMACS file holds a formula (cnf), not a graph.")
    check_vertex_count(count := int(top[2]))
    edges, tags, first = [], set(), source.text.count("\n", 0, top.end()) + 2
    for number, line in enumerate(source.text[top.end() :].split("\n")[1:], start=first):
        if not (line := line.strip()) or line[0] in "cnvdx#%":  # comments, and facts on vertices
            continue
        edge = _DIMACS_EDGE.fullmatch(line)
        if not edge or not all(1 <= int(end) <= count for end in edge.groups()[1:]):
            raise InputError(
                f"Line {number} of the DIMACS file, {quoted(line)}, is not an edge between two of "
                f"the vertices 1 to {count}."
            )
        edges.append([str(int(end)) for end in edge.groups()[1:]])
        tags.add(edge[1])
    distinct = {frozenset(edge) for edge in edges}
    notices = [DIRECTIONS] if "a" in tags else []
    # Some collections count each edge from both ends.
    if int(top[3]) not in (len(edges), len(distinct), 2 * len(distinct)):
        declared = counted(int(top[3]), "edge")
        notices.append(doubt(f"The file declares {declared}, but has {len(edges):,}. Is it whole?"))
    return from_rows([*([str(vertex + 1)] for vertex in range(count)), *edges], notices)


def read_graph6(source: Source) -> Imported:
    lines = re.sub(r">>(?:di)?(?:graph|sparse)6<<", "", source.text).split()
    if not lines:
        raise InputError(NOTHING_IN_FILE)
    if lines[0].startswith("&"):
        raise InputError("The format is digraph6, which is not read. Save the graph as graph6.")
    is_sparse = lines[0].startswith(":")
    title, body = "sparse6" if is_sparse else "graph6", lines[0][is_sparse:]
    try:
        if not re.fullmatch(rf"[?-~]{{1,{_LONGEST_GRAPH6}}}", body[:_LONGEST_GRAPH6]):
            raise ValueError
        check_vertex_count(ord(body[0]) - ord("?"))  # networkx would make them all first.
        if len(body) > _LONGEST_GRAPH6:
            raise ValueError
        graph = (nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes)(lines[0].encode())
    except InputError:
        raise
    except (nx.NetworkXError, ValueError, IndexError):
        raise InputError(
            f"The first line, {quoted(lines[0])}, is not a graph in {title}."
        ) from None
    notices = (
        [dropped(f"The file holds {len(lines):,} graphs; the first was read.")] if lines[1:] else []
    )
    rows = [*([str(vertex)] for vertex in graph), *([str(u), str(v)] for u, v in graph.edges())]
    return from_rows(rows, notices, title)


def read_sif(source: Source) -> Imported:
    """A vertex, a kind of link, and any others. With a tab anywhere, only tabs part them."""
    rows, separator = [], "\t" if "\t" in source.text else None
    for number, line in enumerate(source.text.split("\n"), start=1):
        names = list(filter(None, map(tidy_name, line.split(separator))))
        if len(names) == 2:
            raise InputError(
                f"Line {number} of the SIF file has two entries, where an edge has three: a pp b."
            )
        rows += [[names[0], other] for other in names[2:]] if names[1:] else [names]
    return from_rows(rows, [])
