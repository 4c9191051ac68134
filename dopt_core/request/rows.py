"""Lists of rows as people type them: 1-10, 14. The text counts from 1 and the lists from 0."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from dopt_core.errors import InputError
from dopt_core.problem.checks import MAX_RUNS
from dopt_core.wording import quoted

_DASH = re.compile(r" ?(?:[-–—−:]|\.\.|\bto\b) ?")
_RANGE = re.compile(r"(\d{1,12})(?:-(\d{1,12}))?")
_THOUSANDS = re.compile(r"(?<!\d)[1-9]\d{0,2},0\d\d(?!\d)")
_MOST_BRIEF_PARTS = 30


def parse_rows(text: str, row_count: int, noun: str = "Forced row") -> list[int]:
    """Runs of a design, so a row listed twice is kept twice."""
    spans = _parse_spans(text, row_count, noun)
    if sum(map(len, spans)) > MAX_RUNS:
        raise InputError(f"{noun}s: a design has at most {MAX_RUNS:,} runs.")
    return sorted(row for span in spans for row in span)


def parse_excluded_rows(text: str | tuple[int, ...], row_count: int) -> list[int]:
    """Each row once, however many there are. Python gives them as numbers, from 0."""
    if not isinstance(text, str):
        if outside := [row for row in text if not 0 <= row < row_count]:
            raise InputError(
                f"Excluded row {outside[0]} is out of range: rows count from 0 to {row_count - 1}."
            )
        return sorted(set(text))
    is_listed = np.zeros(row_count, bool)
    for span in _parse_spans(text, row_count, "Excluded row"):
        is_listed[span.start : span.stop] = True
    return np.flatnonzero(is_listed).tolist()


def format_rows(rows: Iterable[int], separator: str = ",", *, brief: bool = False) -> str:
    """Text that `parse_rows` reads back. The brief form is only for reading: 1–10, 17×3."""
    counts = Counter(rows)
    spans: list[list[int]] = []
    for row in sorted(counts if brief else counts.elements()):
        follows = spans and row == spans[-1][-1] + 1
        if follows and not (brief and counts[row] * counts[row - 1] > 1):
            spans[-1].append(row)
        else:
            spans.append([row])
    parts = []
    for span in spans[:_MOST_BRIEF_PARTS] if brief else spans:
        first, last, count = span[0] + 1, span[-1] + 1, counts[span[0]]
        if first == last:
            parts.append(f"{first}×{count}" if brief and count > 1 else str(first))
        else:
            parts.append(f"{first}{'–' if brief else '-' if len(span) > 2 else separator}{last}")
    if more := sum(map(len, spans[len(parts) :])):
        parts.append(f"and {more:,} more")
    return separator.join(parts)


def as_typed(rows: str | Iterable[int]) -> str:
    return rows if isinstance(rows, str) else format_rows(rows, ", ")


def _parse_spans(text: str, row_count: int, noun: str) -> list[range]:
    text = " ".join(text.split()).strip("[]{}")
    if grouped := _THOUSANDS.search(text):
        raise InputError(
            f"{noun}s: a comma separates rows, so write {grouped[0]} as "
            f"{grouped[0].replace(',', '')}."
        )
    spans = []
    for piece in re.findall(r"[^\s,;]+", _DASH.sub("-", text)):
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
        spans.append(range(first - 1, last))
    return spans
