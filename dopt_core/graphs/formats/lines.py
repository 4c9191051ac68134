"""The text of an edge list → its lines, split into names."""

import csv
import re
from dataclasses import dataclass

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import MAX_VERTICES, tidy_name
from dopt_core.tables.reading.separators import guess_separator

QUOTED = r'"(?:[^"]|"")*"'
DASH = r" ?(?:<?[-\u2010-\u2015\u2212]+>?|[→↔]) ?"
SPREADSHEET_ERROR = re.compile(r"#(N/A|(DIV/0|REF|VALUE|NUM|NULL)!|NAME\?)")
MAX_LINES = 20_000
_MAX_LINE_LENGTH = 2_000

_NUMBER = re.compile(r"\+?\d{1,9}(\.\d*)?(e\+?0?\d)?", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(#|%|//)")
_REMARK = re.compile(rf"({QUOTED})|\s#(?:\s.*)?$")
# networkx writes attributes by default. On a line that ends otherwise, this takes quadratic time.
_REMARK_OR_ATTRIBUTES = re.compile(rf"{_REMARK.pattern}|[\s,;]\{{(?:'.*)?\}} ?$")
_DASHED_EDGE = re.compile(rf"(?:\d+[.)] )?(\w+){DASH}(\w+) ?;?")


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    """Empty ones are kept, so that a header can say which column is which."""

    @property
    def names(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def split_lines(text: str, *, heed_hint: bool) -> list[Line]:
    """With `heed_hint`, a first line such as Excel's `sep=;` names the separator."""
    texts = _content(text)
    separator = None
    first = next(iter(texts.values()), "").strip(" ")
    if heed_hint and (declared := re.fullmatch(r'"?sep=(.)"?', first)):
        separator = declared[1]
        del texts[min(texts)]
    dashed = [
        Line(number, list(match.groups()))
        for number, line in texts.items()
        if (match := _DASHED_EDGE.fullmatch(tidy_name(line)))
    ]
    if len(dashed) == len(texts):
        return dashed
    separator = separator or guess_separator(list(texts.values()), names_only=True)
    lines = (Line(number, _cells(line, separator, number)) for number, line in texts.items())
    return [line for line in lines if line.names]


def is_whole(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and float(text).is_integer()


def whole_name(text: str) -> str:
    """NumPy, pandas and spreadsheets write vertex 1 as 1.0 or 1E+00. But 01 is the user's own."""
    is_plain = text.isascii() and text.isdigit()
    return str(int(float(text))) if is_whole(text) and not is_plain else text


def _content(text: str) -> dict[int, str]:
    lines = text.splitlines()
    if len(lines) > MAX_LINES:
        raise InputError(
            f"The file has over {MAX_LINES:,} lines, far more than a graph within the limit of "
            f"{MAX_VERTICES} vertices needs."
        )
    content = {}
    for number, line in enumerate(lines, start=1):
        if error := SPREADSHEET_ERROR.match(line):
            raise InputError(f"Line {number} has the spreadsheet error {error[0]} for a name.")
        if not line.strip() or _COMMENT.match(line):
            continue
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(f"Line {number} is too long to be an edge. Give one edge a line.")
        ending = _REMARK_OR_ATTRIBUTES if line.endswith(("}", "} ")) else _REMARK
        content[number] = ending.sub(r"\1", line)
    return content


def _cells(line: str, separator: str, number: int) -> list[str]:
    if separator == " ":
        line = " ".join(line.split())
    # The csv module accepts spaces before an opening quote, but not after a closing one.
    line = re.sub(rf"({QUOTED})(?: +(?={re.escape(separator)}|$))?", r"\1", line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError):
        raise InputError(
            f"Line {number} has a stray quotation mark, or a name that runs on to the next line."
        ) from None
    return [tidy_name(cell) for cell in cells]
