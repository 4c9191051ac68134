"""Edge lists: two names a line, or one for a vertex with no edge."""

import re
from collections import Counter
from itertools import chain

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import MAX_VERTICES, Drawing, tidy_name
from dopt_core.graphs.formats.adjacency import (
    are_neighbours,
    as_matrix,
    as_metis,
    as_multiline,
    check_no_broken_matrix,
    from_ends_in_two_rows,
    from_neighbours,
)
from dopt_core.graphs.formats.counts import without_counts
from dopt_core.graphs.formats.doubts import doubts
from dopt_core.graphs.formats.ends import ends_of
from dopt_core.graphs.formats.imported import (
    NOTHING_IN_FILE,
    Imported,
    Rows,
    from_rows,
)
from dopt_core.graphs.formats.lines import MAX_LINES, Line, is_whole, split_lines, whole_name
from dopt_core.notices import Notice, doubt, read_as, refusal
from dopt_core.tables.reading.graph_signs import could_be_graph6
from dopt_core.tables.reading.source import Source
from dopt_core.wording import quoted

SIGNATURE = "# dopt edge list "
VERSION = "1"

_END_TITLE = re.compile(
    r"(source|src|from|start|tail|target|tgt|dst|dest|destination|to|end|head)([ _]?(node|id))?"
    r"|(node|vertex)[ _]?[12ab]",
    re.IGNORECASE,
)
_ROW_TITLE = re.compile(r"(?:edge[ _]?)?(?:id|no\.?|index)|edge|row|unnamed: 0", re.IGNORECASE)
_HEADER_WITHIN_LINES = 10
_TITLE = "Edge list"
_HEAD_AND_REST = re.compile(r'\s*("[^"]*"|[^\s:,"]+)\s*(?::|-+>|→)(?:\s+(.*)|\s*(\d.*)?)')


def write_edge_list(drawing: Drawing) -> str:
    graph = nx.relabel_nodes(drawing.graph(), _quoted)
    lines = [*nx.generate_edgelist(graph, data=False), *nx.isolates(graph)]
    return "\n".join([SIGNATURE + VERSION, *lines, ""])


def read_edge_list(source: Source) -> Imported:
    text, chosen = source.text, source.read_as
    is_ours = text.startswith(SIGNATURE)
    if is_ours and text.removeprefix(SIGNATURE).split()[:1] != [VERSION]:
        raise InputError("This edge list was written by another version of the app.")
    if not is_ours and "edges" not in chosen and (lists := headed_lists(text)):
        return from_neighbours(lists)
    if not is_ours and re.fullmatch(r"\s*(?:\d+,\d+\s+)*+\d+,\d+\s*", f"{text.strip()} 0,0"):
        text = "\n".join(text.split()) if re.search(r"\d,\d+ +\d", text) else text
    lines = split_lines(text, heed_hint=not is_ours)
    if not lines:
        raise InputError(NOTHING_IN_FILE)
    if is_ours:
        return from_rows(*ends_of(_even_rows(lines), ("edges",)), _TITLE)
    if "edges" not in chosen and (found := as_matrix(lines) or _as_lists(lines, chosen)):
        return found
    if "edges" not in chosen and not titled_ends(lines):
        check_no_broken_matrix(lines)
    rows, notices = _foreign_rows(lines, chosen)
    if all(len(row) == 1 for row in rows) and could_be_graph6(source):
        other = read_as("graph6", "Read it as graph6")
        notices = [doubt("Each line was read as a vertex, but is also a graph in graph6.", other)]
    return from_rows(rows, notices, _TITLE)


def headed_lists(text: str) -> Rows | None:
    """From lines such as `a: b, c`, unless their heads only number the edges."""
    lines = [line for line in text.split("\n", MAX_LINES) if line.strip() and line[0] not in "#%"]
    lines = (
        lines[1:]
        if len(lines) > 3 and len(lines[0].split()) > 2 and not _HEAD_AND_REST.fullmatch(lines[0])
        else lines
    )
    found = [_HEAD_AND_REST.fullmatch(line) for line in lines[: MAX_VERTICES + 1]]
    if not found or not all(found) or len(lines) > MAX_VERTICES:
        return None
    lists = [
        [tidy_name(name.strip('"')) for name in (line[1], *_listed(line[2] or line[3] or ""))]
        for line in filter(None, found)
    ]
    heads, others = {row[0] for row in lists}, {name for row in lists for name in row[1:]}
    is_numbering = all(len(row) == 3 for row in lists) and not are_neighbours(lists)
    is_arrow = not any(":" in line for line in lines) and max(map(len, lists)) < 3
    is_plain = any(re.search(r"[:>]", name) for name in others) or len(heads) < len(lists)
    return None if is_numbering or is_arrow or is_plain or heads.isdisjoint(others) else lists


def _listed(text: str) -> list[str]:
    names = r'"[^"]*"|[^,]+' if "," in text else r'"[^"]*"|\S+'
    return [name.strip() for name in re.findall(names, text.strip(" []{}();")) if name.strip()]


def _as_lists(lines: list[Line], chosen: tuple[str, ...]) -> Imported | None:
    lists = [list(map(whole_name, line.names)) for line in lines]
    if "neighbours" in chosen or are_neighbours(lists):
        return from_neighbours(lists)
    if (
        lists[0][0] == str(len(lists) - 1)
        and len(lists[0]) < 3
        and lists[1:]
        and are_neighbours(lists[1:])
    ):
        return from_neighbours(lists[1:], [Notice("Read the first line as the size of the graph.")])
    if len(lists) == 2 and len(lists[0]) == len(lists[1]) > 4 and all(map(is_whole, chain(*lists))):
        return from_ends_in_two_rows(lists)
    if named := as_multiline(lists):
        return from_neighbours(named)
    named = as_metis(lists)
    return from_neighbours(named) if named and max(map(len, lists)) > 2 else None


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"\w+", name) else '"' + name.replace('"', '""') + '"'


def _foreign_rows(lines: list[Line], chosen: tuple[str, ...]) -> tuple[Rows, list[Notice]]:
    unnamed: Rows = []
    if header := titled_ends(lines) or _ends_beside_row_names(lines):
        index, ends = header
        heading, body = lines[:index], lines[index + 1 :]
        rows = [[c for end in ends for c in line.cells[end : end + 1] if c] for line in body]
        has_more = any(len(line.names) > 2 for line in body)
        notices = [Notice("Only the two columns that name an edge's ends were read.")] * has_more
    else:
        index = _lines_of_heading(lines)
        heading, body = lines[:index], lines[index:]
        rows, unnamed, notices = without_counts([line.names for line in body], chosen)
        rows, of_ends = ends_of(_even_rows(body[len(body) - len(rows) :]), chosen)
        notices += of_ends
    if not any(rows):
        raise InputError("The file holds a heading, but no edges.")
    _check_names(rows)
    if heading:
        skipped = " / ".join(" ".join(line.names) for line in heading)
        notices.append(Notice(f"Read “{skipped[:80]}” as a heading, not as part of the graph."))
    if all(is_whole(name) for row in rows for name in row):
        rows = [list(map(whole_name, row)) for row in rows]
    return [*rows, *unnamed], [*notices, *doubts(rows, has_header=header is not None)]


def _check_names(rows: Rows) -> None:
    """A name with half a pair of brackets was cut out of something that is no edge list."""
    cut = [
        name
        for row in rows
        for name in row
        if sum(map(name.count, "([{")) != sum(map(name.count, ")]}"))
    ]
    if 2 * len(cut) >= len(rows) and any(re.search(r"[(\[{]", name) for name in cut):
        raise InputError(
            f"The file looks like code or a format with brackets: as an edge list it would have "
            f"vertices such as {quoted(cut[0])}. Give one edge a line, as two names."
        )


def titled_ends(lines: list[Line]) -> tuple[int, list[int]] | None:
    """The line that titles an edge's two ends, and their columns."""
    uses = Counter(name for line in lines for name in line.names)
    for index, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        ends = [column for column, cell in enumerate(line.cells) if _END_TITLE.fullmatch(cell)]
        if len(ends) == 2 and all(uses[line.cells[column]] == 1 for column in ends):
            # R's write.table has no title for its row names.
            lacks = all(len(other.names) == len(line.cells) + 1 for other in lines[index + 1 :])
            numbers = [other.names[0] for other in lines[index + 1 :]]
            return index, [end + (lacks and _count_up(numbers)) for end in ends]
    return None


def _ends_beside_row_names(lines: list[Line]) -> tuple[int, list[int]] | None:
    """R and pandas leave the title of the row names empty, or leave it out."""
    titles, numbers = lines[0].cells, [line.cells[0] for line in lines[1:]]
    if (
        titles == ["0", "1"]
        and numbers
        and not any(is_whole(n) for line in lines[1:] for n in line.names)
    ):
        return 0, [0, 1]
    if not numbers or any(len(line.cells) < 3 for line in lines[1:]):
        return None
    is_named = len(titles) > 2 and (not titles[0] or bool(_ROW_TITLE.fullmatch(titles[0])))
    is_short = len(titles) == len(lines[1].cells) - 1 and not any(map(is_whole, titles))
    is_distinct = len(set(numbers) - {""}) == len(numbers)
    return (0, [1, 2]) if (is_named and is_distinct) or (is_short and _count_up(numbers)) else None


def _count_up(names: list[str]) -> bool:
    return names in ([str(start + i) for i in range(len(names))] for start in (0, 1))


def _lines_of_heading(lines: list[Line]) -> int:
    """A few lines of words, above vertices that are all numbered, are a heading."""
    numbered = [all(map(is_whole, line.names[:2])) for line in lines]
    start = numbered.index(True) if any(numbered) else 0
    names = {name for line in lines[start:] for name in line.names}
    is_apart = all(len(line.names) > 2 or names.isdisjoint(line.names) for line in lines[:start])
    is_brief = start <= min(_HEADER_WITHIN_LINES, len(lines) / 2)
    return start if all(numbered[start:]) and is_apart and is_brief else 0


def _even_rows(lines: list[Line]) -> Rows:
    widths = Counter(len(line.names) for line in lines if len(line.names) > 1)
    usual = min(widths, key=lambda width: (-widths[width], width), default=2)
    for line in lines:
        if len(line.names) not in (1, usual):
            is_lists = len({other.names[0] for other in lines}) == len(lines)
            raise refusal(
                f"Line {line.number} has {len(line.names)} entries where other lines have {usual}. "
                "Give one edge a line, put a name that holds spaces in double quotes, and begin "
                "a title with #.",
                read_as("neighbours", "Read each line as a vertex and its neighbours")
                if is_lists
                else None,
            )
    return [line.names for line in lines]
