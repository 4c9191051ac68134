"""xlsx, xls and ods, through calamine, with the error cells that it hands back as empty."""

import datetime
import io
import re
from typing import Any, Protocol

from python_calamine import CalamineWorkbook

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.binary.sheet_facts import Errors, check_extent
from dopt_core.wording import quoted

Rows = list[tuple[int, list[float | str]]]
"""Each filled row with its number, from 1."""
_LIKE_A_NUMBER = re.compile(r"[-−+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?")


class _Format(Protocol):
    names: list[str]
    hidden: set[str]

    def open(self, name: str) -> tuple[bytes, Errors]:
        """A file in which calamine can safely load this sheet, and the sheet's error cells."""


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._format = _format_of(data)
        self._last: tuple[str, Any, Errors] | None = None
        self.names = self._format.names

    def by_likelihood(self) -> list[str]:
        first = self._likeliest()
        return sorted(self.names, key=lambda name: (name != first, name in self._format.hidden))

    def _likeliest(self) -> str:
        """The first sheet with rows of numbers, since a cover sheet may come before it."""
        filled, too_large = [], []
        for name in [n for n in self.names if n not in self._format.hidden] or self.names:
            try:
                top = self._load(name)[0].to_python(nrows=limits.MAX_HEADING_ROWS)
            except InputError:
                too_large.append(name)
                continue
            if sum(any(map(_is_numeric, row)) for row in top) > 1:
                return name
            filled += [name] if top else []
        if not (too_large or filled):
            raise InputError("The workbook is empty: no sheet has any data.")
        return (too_large or filled)[0]

    def read(self, name: str, transposed: bool = False) -> tuple[Rows, int, Errors]:
        """The rows, the column in which they begin, and the error cells."""
        sheet, errors = self._load(name)
        corners = [*errors, *([] if sheet.start is None else [sheet.start, sheet.end])]
        if not corners:
            raise InputError(f"The sheet {quoted(name)} is empty.")
        left, right = min(j for _, j in corners), max(j for _, j in corners) + 1
        check_extent(max(i for i, _ in corners) + 1, right)
        rows: dict[int, list[float | str]] = {}
        if sheet.start is not None:
            before, after = [""] * (sheet.start[1] - left), [""] * (right - 1 - sheet.end[1])
            for i, values in enumerate(sheet.to_python(), start=sheet.start[0]):
                if values.count("") < len(values):
                    rows[i] = [*before, *map(_plain, values), *after]
        for (i, j), error in errors.items():
            rows.setdefault(i, [""] * (right - left))[j - left] = error
        # A long text that many cells share is stored only once.
        texts = (cell for row in rows.values() for cell in row if isinstance(cell, str))
        limits.check_unpacked_size(sum(map(len, texts)))
        return [(i + 1, rows[i]) for i in sorted(rows)], left, errors

    def _load(self, name: str) -> tuple[Any, Errors]:
        if self._last is None or self._last[0] != name:
            data, errors = self._format.open(name)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._last = name, book.get_sheet_by_name(name), errors
        return self._last[1:]


def _format_of(data: bytes) -> _Format:
    if not data.startswith(b"PK"):
        from dopt_core.tables.reading.binary.xls import Xls

        return Xls(data)
    from dopt_core.tables.reading.binary.archives import open_archive

    return open_archive(data)


def _is_numeric(value: object) -> bool:
    if isinstance(value, str):
        return bool(_LIKE_A_NUMBER.fullmatch(value.strip()))
    return type(value) in (int, float)


def _plain(value: object) -> float | str:
    if isinstance(value, float | str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return clock.removesuffix(".000")
    return str(value)
