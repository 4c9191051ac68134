"""Matrix Market. SciPy trusts the size line and stops at a number's first odd sign, so both are
checked before it is called."""

import io
import re
from typing import Any

from dopt_core.errors import InputError
from dopt_core.notices import doubt
from dopt_core.tables.reading.numbers import PLAIN_NUMBER
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import COMPLEX, Variables, only
from dopt_core.wording import counted, quoted

BANNER = re.compile(r"(?:.*\n){0,3}?\s*+%%?MatrixMarket\b(.*)", re.IGNORECASE)
_KIND = re.compile(
    r"matrix (array|coordinate) (real|double|integer|pattern)"
    r"(?: (general|symmetric|skew-symmetric))?"
)
_FILLED = re.compile(r"^[ \t]*+([^%\s].*)", re.MULTILINE)
_INDEX = r"\d{1,15}"


def read(source: Source) -> Variables:
    banner = BANNER.match(source.text)
    words = " ".join(banner[1].lower().split()) if banner else "matrix coordinate real"
    if "complex" in words:
        raise InputError(COMPLEX)
    if not (kind := _KIND.fullmatch(words)) or kind.group(1, 2) == ("array", "pattern"):
        raise InputError(f"Matrix Market files of the kind {quoted(words)} cannot be read.")
    is_sparse, symmetry = kind[1] == "coordinate", kind[3] or "general"
    size = _FILLED.search(source.text, banner.end() if banner else 0)
    if not size or not re.fullmatch(rf"{_INDEX}(?:\s+{_INDEX}){{{1 + is_sparse}}}\s*", size[1]):
        wanted = "rows, columns and entries" if is_sparse else "rows and columns"
        raise InputError(f"The Matrix Market file lacks the line with its numbers of {wanted}.")
    rows, columns, *listed = map(int, size[1].split())
    if symmetry != "general" and rows != columns:
        raise InputError(f"The Matrix Market file is {symmetry}, but {rows:,} × {columns:,}.")
    half = rows * (rows + (1 if symmetry == "symmetric" else -1)) // 2
    count = listed[0] if listed else rows * columns if symmetry == "general" else half

    def load() -> Any:
        field = "pattern" if kind[2] == "pattern" else "real"
        fields = [_INDEX] * 2 * is_sparse + [PLAIN_NUMBER] * (field == "real")
        lines = _entries(source.text, size.end(), fields, count)
        top = [f"%%MatrixMarket matrix {kind[1]} {field} {symmetry}", " ".join(size[1].split())]
        return _parsed("\n".join([*top, *lines, ""]), source)

    return only((rows, columns), load)


def _entries(text: str, start: int, fields: list[str], count: int) -> list[str]:
    entry, lines = re.compile(r"[ \t]+".join(fields), re.ASCII), []
    for line in _FILLED.finditer(text, start):
        if not entry.fullmatch(plain := line[1].rstrip()):
            number = text.count("\n", 0, line.start()) + 1
            raise InputError(
                f"Line {number} of the Matrix Market file, {quoted(plain)}, is not an entry of "
                f"{counted(len(fields), 'number')}."
            )
        lines.append(re.sub(r"(?<![^ \t])\+", "", plain) if "+" in plain else plain)
    if len(lines) != count:
        raise InputError(
            f"The Matrix Market file declares {counted(count, 'entry', 'entries')}, but has "
            f"{len(lines):,}. It may be damaged or cut short."
        )
    return lines


def _parsed(text: str, source: Source) -> Any:
    from scipy.io import mmread

    head, _, body = text.partition("\n")
    try:
        matrix = mmread(io.BytesIO(f"{head}\n{body.lower().replace('d', 'e')}".encode()))
    except (ValueError, OverflowError) as error:
        cause = re.sub(r"^Line \d+: ", "", str(error)).rstrip(".")
        raise InputError(f"The Matrix Market file cannot be read: {cause}.") from None
    if hasattr(matrix, "nnz") and matrix.tocsr().nnz < matrix.nnz:
        source.notes.append(doubt("Some entries are listed more than once, and were added up."))
    return matrix
