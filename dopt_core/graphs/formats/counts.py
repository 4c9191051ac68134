"""Lines that give the numbers of vertices and edges, and look just like an edge or a vertex."""

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import check_vertex_count
from dopt_core.graphs.formats.imported import Rows
from dopt_core.notices import Notice, doubt, read_as


def without_counts(
    rows: Rows, chosen: tuple[str, ...], fewest_edges: int = 0
) -> tuple[Rows, Rows, list[Notice]]:
    """The other rows, a row for each vertex that only the counts give, and a notice.

    Below `fewest_edges`, even a line that fits exactly is first taken for an edge.
    """
    lines = 2 if [*map(len, rows[:2])] == [1, 1] and _is_count(rows[1][0]) else 1
    top, body = [name for row in rows[:lines] for name in row], rows[lines:]
    if "edges" in chosen or not body or not all(map(_is_count, top)):
        if "counts" in chosen:
            raise InputError("The first line is not a count of vertices or edges.")
        return rows, [], []
    names = {name for row in body for name in row[:2]}
    vertices = _vertex_count(list(map(int, top)), names, sum(len(row) > 1 for row in body))
    if vertices is None and "counts" not in chosen:
        return rows, [], []
    shown, thing = (
        " ".join(top),
        "an edge" if len(rows[0]) > 1 else "vertices" if lines > 1 else "a vertex",
    )
    is_exact = top == [str(len(names)), str(len(body))] and top[1] not in names
    is_unlike = lines == 2 or (len(top) == 3 and all(len(row) == 2 for row in body))
    if "counts" in chosen or (is_exact and len(body) >= fewest_edges) or is_unlike:
        sentence = f"Read “{shown}” as the size of the graph, and not as {thing}."
        other = None if "counts" in chosen or is_unlike else read_as("edges", f"Read it as {thing}")
        return (
            body,
            _unnamed(vertices or 0, names),
            [doubt(sentence, other) if other else Notice(sentence)],
        )
    sentence = (
        f"The first line, “{shown}”, was read as {thing}, but it also fits as a count of the "
        "vertices or edges below. If it is that, read it as counts."
    )
    return rows, [], [doubt(sentence, read_as("counts", "Read it as counts"))]


def _is_count(name: str) -> bool:
    return name.isascii() and name.isdigit() and len(name) < 10


def _vertex_count(top: list[int], names: set[str], edges: int) -> int | None:
    """None unless the numbers fit the rest as counts."""
    numbers = [int(name) for name in names if _is_count(name)]
    least = max([len(names), *(n + (0 in numbers) for n in numbers if len(numbers) == len(names))])
    if top == [len(names), edges]:
        return len(names)
    if len(top) == 1:
        if top[0] == least and str(least) not in names:
            return least
        return len(names) if top[0] == edges and str(edges) not in names else None
    if len(top) == 3:  # the size line of a sparse matrix
        top = top[1:] if top[0] == top[1] else []
    if len(top) != 2:
        return None
    if top[0] >= least and top[1] == edges > 0:
        return top[0]
    return least if top == [edges, least] and edges > 2 else None


def _unnamed(count: int, names: set[str]) -> Rows:
    check_vertex_count(count)
    first = 0 if "0" in names else 1
    spare = [str(n) for n in range(first, first + count) if str(n) not in names]
    return [[name] for name in spare[: max(0, count - len(names))]]
