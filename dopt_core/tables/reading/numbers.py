"""Numbers in the spellings of different countries and programs."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from dopt_core.arrays import Floats

PLAIN_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
SIGNS = {"+": 1, "-": -1, "−": -1, "–": -1, "0": 0}
_FRACTION = re.compile(r"([-+]?\d{1,30}(?:\.\d{1,30})?) ?/ ?(-?[1-9]\d{0,29})")
_VULGAR = re.compile("[-+]?[¼-¾⅐-⅞]")
_IMAGINARY = r"[\d.]{1,40}(?:[eE][-+]?\d{1,3})?\*?(?:im|[ijI])"
_COMPLEX = re.compile(
    rf"(?<![\w.])\(?(?:[-+]?[\d.]{{1,40}}(?:[eE][-+]?\d{{1,3}})? *[-+] *-?){_IMAGINARY}\)?(?!\w)"
)
_DASHES = str.maketrans("−–‐‑’", "----'")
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
    if is_number(cell) or cell == "NA" or _NO_VALUE.fullmatch(_plain(cell)):
        return True
    return fraction_of(cell) is not None or is_complex(cell)


def is_complex(cell: str) -> bool:
    return bool(_COMPLEX.fullmatch(cell))


def holds_complex(line: str) -> bool:
    return bool(_COMPLEX.search(line))


def fraction_of(cell: str) -> float | None:
    """1/2 and ½. They may also be dates or sizes, so `parse` leaves them alone."""
    if "/" in cell and (found := _FRACTION.fullmatch(_plain(cell))):
        return float(found[1]) / float(found[2])
    if not cell.isascii() and _VULGAR.fullmatch(plain := _plain(cell)):
        return unicodedata.numeric(plain[-1]) * (-1 if plain[0] == "-" else 1)
    return None


def with_fractions(values: Floats, cells: Sequence[str]) -> Floats:
    """`values` is what `parse` made of the cells."""
    rows = np.flatnonzero(np.isnan(values)).tolist()
    found = {cell: fraction_of(cell) for cell in {cells[row] for row in rows}}
    filled = values.copy()
    filled[rows] = [math.nan if (value := found[cells[row]]) is None else value for row in rows]
    return filled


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
        for character in cell.translate(_DASHES)
    )
