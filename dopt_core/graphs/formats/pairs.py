"""Edges and adjacency lists as Python prints them. They are taken apart, never evaluated."""

import re

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import tidy_name
from dopt_core.graphs.formats.adjacency import are_mutual, from_ends_in_two_rows, from_neighbours
from dopt_core.graphs.formats.imported import Imported, Rows, from_rows
from dopt_core.notices import Notice, doubt, read_as
from dopt_core.tables.reading.graph_signs import ABOVE_PAIRS, NAME, NEIGHBOURS, PAIR
from dopt_core.tables.reading.source import Source
from dopt_core.wording import quoted

_TUPLE = r"\([^()\[\]{}]*\)"
# networkx writes a grid's edges so, with each vertex a pair of coordinates.
_TWO_TUPLES = re.compile(rf"[ \t]*({_TUPLE})[ \t]+({_TUPLE})( \{{.*\}})?[ \t]*")
_GAP = re.compile(r"[\s,;)\]}]+|#.*")


def read_pairs(source: Source) -> Imported:
    text = source.text[ABOVE_PAIRS.match(source.text).end() :]  # type: ignore[union-attr]
    if rows := _tuples_as_names(text):
        return from_rows(rows, [], "Edge list")
    lists = _lists_of_numbers(text)
    if len(lists) == 2 and len(lists[0]) == len(lists[1]) > 3:
        return from_ends_in_two_rows(lists)
    notices, named = [], _as_neighbours(lists)
    if named and ("neighbours" in source.read_as or {*map(len, lists)} != {2}):
        return from_neighbours(named)
    if named:
        sentence = "Each bracket was read as an edge. They also fit as each vertex's neighbours."
        notices.append(doubt(sentence, read_as("neighbours", "Read them as neighbours")))
    if max(map(len, lists), default=0) > 3:
        raise InputError("The brackets hold neither edges nor neighbours that list each other.")
    # A list of just two pairs would pass for one edge between two tuples.
    text = text[1:] if re.match(r"[\[{]\s*[(\[{]", text) else text
    found = _all(PAIR, text, "a pair in brackets")
    more = Notice("Ignored what follows the two ends in each bracket.")
    has_more = any((pair["more"] or "").strip(", {}") for pair in found)
    return from_rows(
        [[_name(pair[1]), _name(pair[2])] for pair in found], notices + [more] * has_more
    )


def read_neighbour_map(source: Source) -> Imported:
    text = source.text[source.text.find("{") + 1 :]
    lists = [
        [_name(entry[1]), *map(_name, re.findall(NAME, entry[2]))]
        for entry in _all(NEIGHBOURS, text, "a vertex with its neighbours")
    ]
    return from_neighbours(lists)


def _lists_of_numbers(text: str) -> Rows:
    is_nested = re.fullmatch(r"\[\s*\[[\d\s,\[\]]*", text)
    return [re.findall(r"\d+", row) for row in re.findall(r"\[([^\[\]]*)\]", text) if is_nested]


def _as_neighbours(lists: Rows) -> Rows | None:
    """List i may hold the neighbours of vertex i, counted from 0 or from 1."""
    named = ([[str(v), *row] for v, row in enumerate(lists, start)] for start in (0, 1))
    return next((rows for rows in named if rows and are_mutual(rows)), None)


def _all(pattern: re.Pattern[str], text: str, wanted: str) -> list[re.Match[str]]:
    """Every match, with nothing between them but brackets and commas."""
    found, place = [], 0
    while place < len(text):
        if match := pattern.match(text, place):
            found.append(match)
            place = match.end()
        elif text[place] in "([{":
            place += 1
        elif gap := _GAP.match(text, place):
            place = gap.end()
        else:
            raise InputError(
                f"The text from {quoted(text[place : place + 30])} on is not {wanted}."
            )
    return found


def _tuples_as_names(text: str) -> list[list[str]]:
    lines = [_TWO_TUPLES.fullmatch(line) for line in text.split("\n") if line.strip()]
    rows = [[_name(line[1]), _name(line[2])] for line in lines if line]
    is_repeated = len({name for row in rows for name in row}) < 2 * len(rows)
    return rows if all(lines) and (is_repeated or any(line and line[3] for line in lines)) else []


def _name(text: str) -> str:
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)
    return tidy_name(text[1:-1] if text[:1] in ("'", '"') else text)
