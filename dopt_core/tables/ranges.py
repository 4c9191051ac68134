"""Lists of rows as people type them: 1-10, 14. The text counts from 1 and the lists from 0."""

import re
from collections.abc import Iterable

from dopt_core.checks import MAX_RUNS
from dopt_core.errors import InputError
from dopt_core.tables.wording import quoted

_DASH = re.compile(r"\s*(?:[-–—−:]|\.\.)\s*")
_RANGE = re.compile(r"(\d{1,12})(?:-(\d{1,12}))?")


def parse_rows(text: str, row_count: int, noun: str = "Forced row") -> list[int]:
    """A row listed twice is kept twice."""
    rows: list[int] = []
    for piece in re.findall(r"[^\s,;]+", _DASH.sub("-", text.strip().strip("[]{}"))):
        if not (match := _RANGE.fullmatch(piece)):
            raise InputError(
                f"{noun}s: {quoted(piece)} is not a row number or a range. "
                f"Write them like 1-3,5; the rows are numbered 1 to {row_count}."
            )
        first, last = int(match[1]), int(match[2] or match[1])
        for row in (first, last):
            if not 1 <= row <= row_count:
                raise InputError(
                    f"{noun} {row} is out of range: the rows are numbered 1 to {row_count}."
                )
        if last < first:
            raise InputError(f"{noun}s: the range {piece} runs backwards; write {last}-{first}.")
        rows.extend(range(first - 1, last))
        if len(rows) > MAX_RUNS:
            raise InputError(f"{noun}s: a design has at most {MAX_RUNS:,} runs.")
    return sorted(rows)


def format_rows(rows: Iterable[int], separator: str = ",") -> str:
    spans: list[list[int]] = []
    for row in sorted(rows):
        if spans and row == spans[-1][-1] + 1:
            spans[-1].append(row)
        else:
            spans.append([row])
    return separator.join(
        f"{span[0] + 1}-{span[-1] + 1}"
        if len(span) > 2
        else separator.join(str(row + 1) for row in span)
        for span in spans
    )
