"""Matrices and tables in LaTeX."""

import math
import re
from functools import partial
from itertools import islice

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.matrices.entries import as_matrix
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import MOST_VARIABLES, Variable, Variables
from dopt_core.wording import quoted

_KINDS = r"[pbBvV]?(?:small|Nice)?[mM]atrix\*?|array|tabular|longtable"
SIGN = re.compile(rf"\\begin\{{(?:{_KINDS})\}}|^[^\n&,;]*+&[^\n]*\\\\ *$", re.MULTILINE)
_BEGIN = re.compile(rf"\\begin\{{({_KINDS})\}}(?:\[[^\]]{{0,9}}\])?")
_COLUMN_KINDS = re.compile(r"\s*\{(?:[^{}]|\{[^{}]*\}){0,4000}\}")
_ROW_END = re.compile(r"\\\\(?:\[[^\]]{0,12}\])?|\\cr\b")
_DECORATION = re.compile(
    r"\\(?:[hv]?phantom|hspace|c(?:mid)?(?:line|rule))\{[^{}]*\}|\\(?:hline|(?:top|mid|bottom)rule)"
    r"|\\(?:math|text)(?:bf|rm|it)?\b|\\(?:num|boldsymbol|displaystyle|q?quad)\b|\\[,;:! ]|[$~]"
)
_FRACTION = re.compile(r"\\[dtcs]?frac\s*(\{[^{}]*\}|\d)\s*(\{[^{}]*\}|\d)")
_POWER_OF_TEN = re.compile(r"(?:(?<=\d)\s*\\(?:times|cdot)\s*|(?<![\d.]))10\^\{?([-+]?\d+)\}?")
_DELIMITER = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]?)\s*(?:\\?[^\w\s])|\\[\[\]()]|\\(?:begin|end)\{\w+\*?\}"
)
_TRANSPOSED = re.compile(r"'|\^\{?\s*(?:\\math\w\w\s*\{?)?\s*(?:[Tt]|\\top|\\intercal|\\prime)\b")


def read(source: Source) -> Variables | Cells:
    text = re.sub(r"(?<!\\)%.*", "", source.text)
    found: dict[str, Variable] = {}
    done = 0
    for begin in islice(_BEGIN.finditer(text), MOST_VARIABLES):
        end = text.find(closing := f"\\end{{{begin[1]}}}", begin.end())
        if end < 0 or _BEGIN.search(text, begin.end(), end):
            raise InputError(f"The LaTeX {begin[1]} is not closed, or has a matrix inside it.")
        is_table = begin[1] in ("array", "tabular", "longtable")
        kinds = _COLUMN_KINDS.match(text, begin.end()) if is_table else None
        lines = _lines(text[kinds.end() if kinds else begin.end() : end])
        if is_table and begin[1] != "array" and len(_BEGIN.findall(text)) == 1:
            return _as_cells(lines)
        before, done = text[done : begin.start()][-200:], end + len(closing)
        name, variable = _in_context(lines, before, text[done : done + 200])
        found[name if name and name not in found else f"matrix {len(found) + 1}"] = variable
    return Variables(found) if found else _as_cells(_lines(text))


def _lines(body: str) -> list[str]:
    return [line for line in _ROW_END.split(body) if _DECORATION.sub("", line).strip()]


def _split(line: str) -> list[str]:
    return [_plain(cell) for cell in re.split(r"(?<!\\)&", line)]


def _plain(cell: str) -> str:
    cell = _FRACTION.sub(r" \1/\2", _DECORATION.sub("", cell))  # 1\frac12 is no 11/2.
    cell = _POWER_OF_TEN.sub(lambda p: f"{'1' * p[0].startswith('10')}e{p[1]}", cell)
    cell = re.sub(r"\\[lcvd]?dots\b", "...", cell)
    if not numbers.has_two_readings(cell.replace("{,}", ",").strip()):
        cell = cell.replace("{,}", ".")
    cell = " ".join(re.sub(r"[{}]|\\(?=[&%_#])", "", cell).split())
    return re.sub(r"(?<=^[-+]) ", "", cell)


def _as_cells(lines: list[str]) -> Cells:
    limits.check_table_shape(len(lines), max((line.count("&") for line in lines), default=0))
    rows = [row for row in map(_split, lines) if any(row)]
    return Cells(rows, list(range(1, len(rows) + 1)), ",")


def _in_context(lines: list[str], before: str, after: str) -> tuple[str, Variable]:
    """A factor in front of a matrix, or a mark behind it, is part of its value."""
    *left, factor = _plain(_DELIMITER.sub(" ", before)).rsplit("=", 1)
    name = re.search(r"(\w+)[\s&]*$", "".join(left))
    factor = factor.strip() if left else re.sub(r"^.*[a-zA-Z]{2}[.:,]?(?: |$)", "", factor)
    factor = re.sub(r"\\(?:times|cdot)$", "", factor).strip(" &")
    after = _DELIMITER.sub("", after.partition("\n")[0]).strip()
    is_transposed = bool(_TRANSPOSED.match(after))
    shape = (len(lines), len(_split(lines[0])) if lines else 0)
    load = partial(_value, lines, factor, "" if is_transposed else after, is_transposed)
    return name[1] if name else "", Variable(shape[::-1] if is_transposed else shape, load)


def _value(lines: list[str], factor: str, after: str, is_transposed: bool) -> Floats:
    factor = {"": "1", "-": "-1"}.get(factor, factor)
    scale = numbers.with_fractions(numbers.parse([factor], "."), [factor])[0]
    is_changed = re.match(r"[\^/*]|\\(?:times|cdot)", after)
    if is_changed or (math.isnan(scale) and re.search(r"[\d\\]", factor)):
        raise InputError(
            f"The matrix stands beside {quoted(after if is_changed else factor)}, which is not "
            "worked out. Paste the matrix alone, with the entries that you mean."
        )
    matrix = as_matrix(lines, _split) * (1 if math.isnan(scale) else scale)
    return matrix.T if is_transposed else matrix
