"""A user's table: named columns, each with a role."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.errors import InputError
from dopt_core.notices import Notice, doubt
from dopt_core.wording import listed, quoted


class Role(StrEnum):
    NUMERIC = "numeric"
    CATEGORICAL = "categorical"
    LABEL = "label"
    """Copied to the run sheet, but no part of the model."""
    IGNORED = "ignored"


NO_NOTE = Notice("")
FACTOR_ROLES = (Role.NUMERIC, Role.CATEGORICAL)
_SPREADSHEET_DIGITS = 15
# Normalising can take quadratic time.
_LONGEST_NORMALISED = 1_000


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    numbers: Floats
    """NaN where a cell is not a number."""
    cells: np.ndarray | None = None
    """The cells as they were written; None if they never were text."""
    role: Role = Role.NUMERIC
    kind: Role = Role.NUMERIC
    """Numeric or categorical: the role that its cells suggest if it is a factor."""
    note: Notice = NO_NOTE
    """Why the reader chose a role that the user may not expect. Cleared once the user chooses."""
    letter: str = ""
    """A spreadsheet's name for it."""

    def text(self, row: int) -> str:
        return number_text(self.numbers[row]) if self.cells is None else str(self.cells[row])

    def value(self, row: int) -> float | str:
        """The cell for a spreadsheet. Outside a numeric factor, 007, 1E5 and 1.10 stay as typed."""
        text, number = self.text(row), float(self.numbers[row])
        if not math.isfinite(number):
            return text
        if self.role == Role.NUMERIC or self.cells is None:
            return number
        is_long_code = text.isdigit() and len(text) > _SPREADSHEET_DIGITS
        return number if text == number_text(number) and not is_long_code else text

    def levels(self) -> list[str]:
        """Each row's category, as typed."""
        return list(map(number_text, self.numbers)) if self.cells is None else self.cells.tolist()

    def with_role(self, role: Role) -> "Column":
        """The user's choice, which settles the reader's doubts but may raise one of its own."""
        note = self._note_on_spellings() if role == Role.CATEGORICAL else NO_NOTE
        return replace(self, role=role, note=note)

    def _note_on_spellings(self) -> Notice:
        spellings: dict[float, str] = {}
        for level, number in dict(zip(self.levels(), self.numbers.tolist(), strict=True)).items():
            if not math.isnan(number) and (twin := spellings.setdefault(number, level)) != level:
                return doubt(
                    f"In column {quoted(self.name)}, {quoted(twin)} and {quoted(level)} are "
                    "different levels, though they are the same number."
                )
        return NO_NOTE


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    has_header: bool
    notes: tuple[Notice, ...] = ()
    """What the reader skipped or assumed."""
    first_places: Ints | None = None
    """Where each row stood before rules took others away. None if it stands there still."""
    format: str = ""
    """What it was read from, if that was a file or pasted text."""
    lines: Ints | None = None
    """Where each row stands in that, from 1."""
    continues: bool = False
    """Earlier runs from the experiment's own workbook, which the next workbook goes on from."""

    @property
    def reading(self) -> str:
        """Such as "Matrix Market, 27 × 51". Empty if it was not read."""
        return self.format and f"{self.format}, {self.row_count:,} × {len(self.columns):,}"

    @property
    def row_count(self) -> int:
        return len(self.columns[0].numbers)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def factors(self) -> list[Column]:
        return [column for column in self.columns if column.role in FACTOR_ROLES]

    def find(self, name: str) -> Column | None:
        """The column of this name or, failing that, the only one spelt nearly so."""
        exact = [column for column in self.columns if column.name == name]
        # A CSV file that was saved again as a workbook keeps the apostrophes that guarded it.
        wanted = loose(name).lstrip("'")
        near = exact or [c for c in self.columns if loose(c.name).lstrip("'") == wanted]
        return near[0] if len(near) == 1 else None

    def column(self, name_or_position: str) -> Column:
        if column := self.find(name_or_position):
            return column
        for position, column in enumerate(self.columns, start=1):
            if name_or_position == str(position):
                return column
        raise InputError(
            f"There is no column named {quoted(name_or_position)}. "
            f"The columns are {listed(self.names)}."
        )

    def names_of(self, given: Iterable[str]) -> list[str]:
        """Each is a name, a position, or a range of positions such as 2-4."""
        names = []
        for text in given:
            ends = None if self.find(text) else re.fullmatch(r"(\d{1,9}) ?[-–:] ?(\d{1,9})", text)
            if ends and 1 <= int(ends[1]) <= int(ends[2]) <= len(self.columns):
                names += self.names[int(ends[1]) - 1 : int(ends[2])]
            else:
                names.append(self.column(text).name)
        return names

    def with_roles(self, roles: Mapping[str, Role]) -> "Table":
        columns = tuple(
            column.with_role(roles[column.name]) if column.name in roles else column
            for column in self.columns
        )
        return replace(self, columns=columns)

    def with_factors(self, names: Iterable[str], keep_notes: bool = False) -> "Table":
        """Exactly these columns become the factors; other factors become labels.

        With `keep_notes`, a column whose role stays the same keeps the reader's note.
        """
        chosen = set(self.names_of(names))
        roles = {}
        for column in self.columns:
            if column.name in chosen:
                roles[column.name] = column.role if column.role in FACTOR_ROLES else column.kind
            else:
                roles[column.name] = Role.LABEL if column.role in FACTOR_ROLES else column.role
            if keep_notes and roles[column.name] == column.role:
                del roles[column.name]
        return self.with_roles(roles)

    def without(self, rows: Iterable[int]) -> "Table":
        picked = np.delete(np.arange(self.row_count), list(rows))
        if len(picked) == 0:
            raise InputError("No run is allowed. Allow at least one row of the grid.")
        return self.only(picked)

    def only(self, rows: Sequence[int] | np.ndarray) -> "Table":
        picked = np.asarray(rows, np.int64)
        columns = tuple(
            replace(
                column,
                numbers=column.numbers[picked],
                cells=None if column.cells is None else column.cells[picked],
            )
            for column in self.columns
        )
        lines = None if self.lines is None else self.lines[picked]
        return replace(self, columns=columns, first_places=None, lines=lines)

    def filtered(self, is_kept: np.ndarray) -> "Table":
        """Unlike in `only`, the rows keep their numbers."""
        rows = np.flatnonzero(is_kept)
        return replace(self.only(rows), first_places=rows)

    def followed_by(self, other: "Table", first_place: int = 0) -> "Table":
        """The other has the same columns. Its rows are numbered on, from `first_place` at least."""
        columns = tuple(
            replace(
                own,
                numbers=np.r_[own.numbers, more.numbers],
                cells=None
                if own.cells is None
                else np.concatenate([own.cells, pack_cells(more.levels())]),
            )
            for own, more in zip(self.columns, other.columns, strict=True)
        )
        places = np.arange(self.row_count) if self.first_places is None else self.first_places
        later = max(first_place, int(places[-1]) + 1) + np.arange(other.row_count)
        return replace(self, columns=columns, first_places=np.r_[places, later], lines=None)

    def place_of(self, row: int) -> int:
        """The row as the user knows it, from 0."""
        return row if self.first_places is None else int(self.first_places[row])

    def unused_name(self, name: str) -> str:
        """For a column of our own beside these."""
        while name.casefold() in map(str.casefold, self.names):
            name = f"dopt {name}"
        return name


def table_from_matrix(matrix: Floats, names: Sequence[str] | None = None) -> Table:
    titles = names or [default_name(position) for position in range(matrix.shape[1])]
    columns = tuple(Column(name, numbers) for name, numbers in zip(titles, matrix.T, strict=True))
    return Table(columns, has_header=names is not None)


def default_name(position: int) -> str:
    return f"x{position + 1}"


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number) + 0.0).removesuffix(".0")


def pack_cells(cells: Sequence[str]) -> np.ndarray:
    """A quarter of the memory of a list of strings."""
    return np.array(cells, dtype=np.dtypes.StringDType())


def loose(name: str) -> str:
    """What two spellings of a name have in common."""
    if len(name) <= _LONGEST_NORMALISED:
        name = unicodedata.normalize("NFKC", name)
    return " ".join(name.casefold().split())
