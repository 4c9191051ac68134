"""Which two of three or more columns name an edge's ends."""

import re

from dopt_core.errors import InputError
from dopt_core.graphs.formats.imported import Rows
from dopt_core.graphs.formats.lines import is_whole
from dopt_core.notices import Notice, doubt, read_as
from dopt_core.tables.reading.numbers import is_number
from dopt_core.wording import counted

# For each reading: the columns of the ends, and what the remaining one of the first three holds.
_READINGS = {
    "edges": ((0, 1), "the first two columns as the ends"),
    "row-numbers": ((1, 2), "the first column as row numbers"),
    "tag-between": ((0, 2), "the second column as a tag between the ends"),
    "tag-before": ((1, 2), "the first column as a tag before the ends"),
}
_LINK = re.compile(r"<?[-–—=~]+>?|[→↔]|p[pdrc]|to")
_EDGE = re.compile(r"e|a|edge|arc|link", re.IGNORECASE)


def ends_of(rows: Rows, chosen: tuple[str, ...]) -> tuple[Rows, list[Notice]]:
    """Rows are one name, or all as long."""
    wide = [row for row in rows if len(row) > 2]
    if not wide:
        return rows, []
    asked = next((name for name in chosen[::-1] if name in _READINGS), None)
    other, is_likelier = _other_reading(wide)
    taken = asked or (other if other and is_likelier else "edges")
    columns, words = _READINGS[taken]
    ends = [[row[j] for j in columns] if len(row) > 2 else row for row in rows]
    sentence = f"Read {words}."
    if taken == "edges":
        if not asked:
            _check_not_a_matrix(wide)
        extra = counted(len(wide[0]) - 2, "column")
        sentence = f"Ignored {extra} after the first two, which name an edge's ends."
    if asked or not other:
        return ends, [Notice(sentence)]
    name = other if taken == "edges" else "edges"
    remedy = read_as(name, f"Read {_READINGS[name][1]}")
    return ends, [doubt(f"{sentence} It is also fair to read {_READINGS[name][1]}.", remedy)]


def _other_reading(rows: Rows) -> tuple[str | None, bool]:
    """One that fits, and whether it fits better than the first two columns do."""
    first, second, third = ({row[j] for row in rows} for j in range(3))
    are_alike = all(map(is_whole, second | third)) or not any(map(is_number, second | third))
    faults = _faults(rows, 0, 1)
    numbers = [row[0].rstrip(".:)") for row in rows]
    counts = [[str(start + i) for i in range(len(rows))] for start in (0, 1)]
    if len(rows) > 2 and numbers in counts and are_alike and second & third:
        is_apart = first.isdisjoint(second | third)
        return "row-numbers", is_apart or (faults > 0 == _faults(rows, 1, 2))
    if all(map(_LINK.fullmatch, second)) and not any(map(is_number, third - first)):
        return "tag-between", True
    are_ends_alike = all(map(is_whole, first | third)) or not any(map(is_number, first | third))
    is_tag = not any(map(is_number, second)) and second.isdisjoint(first | third)
    if is_tag and are_ends_alike and (first & third or all(map(_LINK.fullmatch, second))):
        is_named = all(map(_LINK.fullmatch, second)) or not any(map(is_number, third))
        return "tag-between", is_named or faults > _faults(rows, 0, 2)
    if (
        len(first) == 1 < len(rows)
        and are_alike
        and not is_number(rows[0][0])
        and first.isdisjoint(second)
    ):
        is_named = bool(_EDGE.fullmatch(rows[0][0]) and second & third)
        if second & third or faults:
            return "tag-before", is_named or faults > _faults(rows, 1, 2)
    return None, False


def _faults(rows: Rows, one: int, other: int) -> int:
    """The loops and repeats that a reading would give."""
    return len(rows) - len(
        {frozenset((row[one], row[other])) for row in rows if row[one] != row[other]}
    )


def _check_not_a_matrix(rows: Rows) -> None:
    cells = [cell for row in rows for cell in row]
    if len(rows) < 3 or not all(map(is_number, cells)):
        return
    ends = [cell for row in rows for cell in row[:2]]
    is_signs = all(re.fullmatch(r"-?[01](?:\.0*)?(?:e\+00)?", cell) for cell in cells)
    if is_signs or 2 * sum(not is_whole(end.lstrip("-")) for end in ends) > len(ends) < 2 * len(
        set(ends)
    ):
        raise InputError(
            f"The file looks like a {len(rows):,} × {len(rows[0]):,} matrix of numbers, but not "
            "like an adjacency matrix, which is square. Give that, or one edge a line."
        )
