"""Numbers in the spellings of different countries and programs."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from dopt_core.arrays import Floats

_SIGNS = str.maketrans("−–‐‑’", "----'")
_EXPONENT = r"(?:[eEdD][-+]\d+|[eE]\d+)?"
# For each decimal mark: the digits may be grouped in threes by the other mark, a space or '.
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT
    )
    for mark, other in (".,", ",.")
}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '"),
    ",": str.maketrans(",dD", ".ee", ". '"),
}
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Spreadsheets translate their errors: #DIV/0!, #WERT!, #¡VALOR!, #NV, #Н/Д.
_ERROR = r"#[¡¿]?[^\W\d][\w/.]{1,14}[!?]|#n/[abd]|#n[vd]|#н/д|(?:err|fehler):\d{3}|###+"
_SPREADSHEET_ERROR = re.compile(_ERROR, re.IGNORECASE)
_NO_VALUE = re.compile(rf"[-+]?(?:nan|inf|infinity|∞)|n/a|{_ERROR}", re.IGNORECASE)


def is_number(cell: str) -> bool:
    plain = _plain(cell)
    return any(spelling.fullmatch(plain) for spelling in _SPELLINGS.values())


def stands_for_number(cell: str) -> bool:
    """A number, or what a program writes in place of one."""
    return is_number(cell) or cell == "NA" or bool(_NO_VALUE.fullmatch(_plain(cell)))


def is_spreadsheet_error(cell: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def rough_value(cell: str) -> float:
    """For weighing a guess before the decimal mark is known. NaN if the cell is no number."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        return float(parse([cell], mark)[0])


def has_two_readings(cell: str) -> bool:
    """1,234 and 1.234 are each a little over one, or over a thousand."""
    return bool(_TWO_READINGS.fullmatch(_plain(cell)))


def parse_plain(cells: Sequence[str]) -> Floats | None:
    """The fast path, for a column that is all in Python's own spelling."""
    try:
        numbers = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return None if "_" in "".join(cells) else numbers  # float() reads the code 1_2 as twelve


def parse(cells: Sequence[str], mark: str) -> Floats:
    """NaN for each cell that is not a number with this decimal mark."""
    spelling, to_python = _SPELLINGS[mark].fullmatch, _TO_PYTHON[mark]
    numbers = {
        cell: float(plain.translate(to_python)) if spelling(plain := _plain(cell)) else math.nan
        for cell in set(cells)
    }
    return np.fromiter(map(numbers.__getitem__, cells), np.float64, len(cells))


def decimal_mark_votes(cells: Iterable[str]) -> Counter[str]:
    """For each decimal mark, the cells that are numbers with it and with no other."""
    votes: Counter[str] = Counter()
    for cell in map(_plain, cells):
        marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
        if len(marks) == 1:
            votes[marks[0]] += 1
    return votes


def _plain(cell: str) -> str:
    if cell.isascii():
        return cell
    # Only widths and spaces are normalised: NFKC as a whole would turn 10² into 102.
    return "".join(
        unicodedata.normalize("NFKC", character)
        if character.isspace() or unicodedata.east_asian_width(character) == "F"
        else character
        for character in cell.translate(_SIGNS)
    )
