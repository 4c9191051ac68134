"""What MATLAB, Octave and SciPy print: names, sizes, a scale, blocks of columns, sparse entries."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.notices import Notice
from dopt_core.tables.reading.matrices.entries import DOTS, SHORTENED, as_matrix, from_triplets
from dopt_core.tables.reading.numbers import holds_complex, stands_for_number
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import MOST_VARIABLES, Variable, Variables
from dopt_core.wording import quoted

_COUNT = r"(\d{1,15})"
_SIZE = re.compile(
    rf"{_COUNT} ?[×x] ?{_COUNT}(?: [a-z\d ]*(?:matrix|array|vector)\b.*)?"
    rf"|Compressed Column Sparse \(rows = {_COUNT}, cols = {_COUNT}.*"
    rf"|with \d+ stored elements and shape \({_COUNT}, {_COUNT}\)>"
)
_NAME = re.compile(r"([A-Za-z][\w.{},():]{0,99}) ?=(?: +(.+))?")
_SCALE = re.compile(
    r"(?:1(?:\.0*)?e([-+]\d{1,3})|1(0{2,30})(?= \*)|"
    r"10\^?[{(]?([-−+]?\d{1,3}|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})[})]?) *[*×x]"
)
_COLUMNS = re.compile(rf"Columns? {_COUNT}(?: (through|and|to) {_COUNT})?:?")
# SciPy 1.13 with NumPy 2 prints an index as np.int64(3).
_INDEX = rf"(?:np\.int\d\d\((?=\d+\)))?{_COUNT}\)?"
_ENTRY = re.compile(rf"\({_INDEX}, ?{_INDEX}\)([ \t]+)(?:-> +)?([^\s(].*)")
_PASSED_OVER = re.compile(
    r"(?:K?>>|octave(?::\d+)?>|%).*|(?:Diagonal|Permutation) Matrix|<.* sparse .*|Coords\tValues"
)


def is_printed(source: Source) -> bool:
    lines = [line for line in map(str.strip, source.head.split("\n")) if line]
    lines = [line for line in lines if not _PASSED_OVER.fullmatch(line)]
    for line in lines[:20]:
        if _SCALE.fullmatch(line) or (
            (span := _COLUMNS.fullmatch(line)) and (span[2] == "through" or line.endswith(":"))
        ):
            return True
    if lines and all(_ENTRY.fullmatch(line) or _SIZE.fullmatch(line) for line in lines[:20]):
        return True
    named = [_NAME.fullmatch(line) for line in lines[:20]]
    opens = any(name and (not name[2] or _SIZE.fullmatch(name[2])) for name in named)
    marks = (_NAME, _SIZE, _COLUMNS, _ENTRY)
    return opens and all(
        not re.search(r"= *[\[{(]", line[:200])
        and (_is_row(line) or any(mark.fullmatch(line) for mark in marks))
        for line in lines[:100]
    )


@dataclass
class _Printed:
    notes: list[Notice]
    size: tuple[int, ...] | None = None
    exponent: int = 0
    blocks: list[tuple[int, int | None, list[str]]] = field(default_factory=list)
    """The first and last columns that each one's heading gives, and its lines."""
    entries: list[str] = field(default_factory=list)

    @property
    def shape(self) -> tuple[int, ...]:
        if self.size:
            return self.size
        if self.entries:
            return tuple(max(int(entry.split()[j]) for entry in self.entries) for j in (0, 1))
        blocks = [lines for _, _, lines in self.blocks if lines]
        return max(map(len, blocks), default=0), sum(len(lines[0].split()) for lines in blocks)

    def take(self, line: str) -> bool:
        if scale := _SCALE.fullmatch(line):
            power = unicodedata.normalize("NFKC", scale[1] or scale[3] or str(len(scale[2])))
            self.exponent = int(power.replace("−", "-"))
        elif size := _SIZE.fullmatch(line):
            self.size = tuple(int(count) for count in size.groups() if count)
        elif span := _COLUMNS.fullmatch(line):
            self.blocks.append((int(span[1]), int(span[3] or span[1]), []))
        elif entry := _ENTRY.fullmatch(line):
            first = int(entry[3] == "\t")  # SciPy prints a tab, and counts from 0.
            self.entries.append(f"{int(entry[1]) + first} {int(entry[2]) + first} {entry[4]}")
        elif line == ":\t:":
            raise InputError(SHORTENED)
        elif self.blocks or _is_row(line):
            self.blocks = self.blocks or [(1, None, [])]
            self.blocks[-1][2].append(line)
        else:
            return False
        return True

    def load(self) -> Floats:
        matrix = (
            from_triplets(self.shape, as_matrix(self.entries)) if self.entries else self._dense()
        )
        if self.size and matrix.shape != self.size:
            raise InputError(
                f"The matrix is said to be {self.size[0]:,} × {self.size[1]:,}, but only "
                f"{len(matrix):,} × {matrix.shape[1]:,} entries are here. Paste all of it."
            )
        if not self.exponent:
            return matrix
        self.notes.append(
            Notice(
                f"The entries were multiplied by the scale factor 1e{self.exponent}. Printing so "
                "loses digits: mat2str(X) gives all of them."
            )
        )
        # In decimal, so that 0.0012 thousands are exactly 1.2.
        shifted = (Decimal(repr(entry)).scaleb(self.exponent) for entry in matrix.ravel().tolist())
        return np.fromiter(map(float, shifted), float).reshape(matrix.shape)

    def _dense(self) -> Floats:
        parts: list[Floats] = []
        for first, last, lines in self.blocks:
            part, before = as_matrix(lines), sum(other.shape[1] for other in parts)
            is_next = first == before + 1 and last in (None, before + part.shape[1])
            if not is_next or len(part) != len((parts or [part])[0]):
                raise InputError(
                    f"The block that begins at column {first:,} does not fit those before it. "
                    "Paste all of the matrix."
                )
            parts.append(part)
        return np.hstack(parts) if parts else np.zeros((0, 0))


def read(source: Source) -> Variables:
    printed = {"": (current := _Printed(source.notes))}
    for number, line in enumerate(map(str.strip, source.text.split("\n")), start=1):
        if not line or _PASSED_OVER.fullmatch(line):
            continue
        if named := _NAME.fullmatch(line):
            if len(printed) > MOST_VARIABLES:
                raise InputError(f"The text has more than {MOST_VARIABLES} variables.")
            name = named[1] if named[1] not in printed else f"{named[1]} ({len(printed)})"
            printed[name] = current = _Printed(source.notes)
            current.take(named[2] or "")
        elif not current.take(line):
            if current.entries or current.exponent or re.match(r"[-+.\d]", line):
                as_matrix([line])  # It names the fault.
            if len(source.notes) < 5:
                source.notes.append(Notice(f"Skipped line {number}: {quoted(line)}."))
    if any(dots in source.text for dots in DOTS[3:]):
        raise InputError(SHORTENED)
    return Variables(
        {name: Variable(one.shape, one.load) for name, one in printed.items() if all(one.shape)}
    )


def _is_row(line: str) -> bool:
    cells = line.split(maxsplit=20)[:20]
    are_numbers = all(stands_for_number(cell) or cell in DOTS for cell in cells)
    return bool(cells) and "," not in line and (are_numbers or holds_complex(line))
