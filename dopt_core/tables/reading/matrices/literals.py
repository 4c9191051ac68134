"""Matrices in brackets, braces or parentheses, as source code has them."""

import re

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading.cells import Cells
from dopt_core.tables.reading.matrices.entries import SHORTENED
from dopt_core.tables.reading.numbers import holds_complex, stands_for_number
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import COMPLEX

_OPENING = re.compile(
    r"\s*(?:[#%][^\n]*\n\s*)*(?:\w+\s*=\s*)?(?:(?:\w+\.)?(?:array|asarray|[mM]atrix|tensor)\(\s*)?\["
)
_CLOSING = re.compile(
    r"\s*+(?:,\s*dtype\s*=\s*[\w.'\"]+\s*+)?\)?\s*+(?P<transpose>\.?'|\.T)?\s*+;?\s*+"
)
_COMMENT = re.compile(r"[#%](?<!\d%)[^\n]*")
_INNER_ROW = re.compile(r"\[([^\[\]]*)\]")
# What comes along when a matrix is copied from a script or a console.
_PREAMBLE = re.compile(
    r"""(?:\s*(?:
        (?:>>>[ ])?(?:import[ ]numpy|from[ ]numpy[ ]import)\b.*\n
        | >>>?[ ](?:\w+|print\(\w+\))[ ]*\n
        | (?:>>>?|Out\[\d+\][:=])(?=\s)
        | \w+[ ]=[ ]*\n
    ))+""",
    re.VERBOSE,
)
# Mathematica's and C's braces, Python's tuples, and rows with no bracket round them all.
_NESTED = re.compile(
    r"(?P<start>\s*+(?:[\w *\[\]]{1,60}:?=\s*+)?)(?P<rows>[(\[{][-−+*^/.,;\deE\s()\[\]{}]*+)"
)
_BRACKETS = str.maketrans("({})", "[[]]")


def without_preamble(text: str) -> str:
    """Its line ends stay, so that messages count lines as the user does."""
    if preamble := _PREAMBLE.match(text):
        text = "\n" * preamble[0].count("\n") + text[preamble.end() :]
    return text


def refuse_text_above_literal(text: str) -> None:
    """Split at its commas or spaces, such a literal would pass for a table with text columns."""
    if not _CLOSING.fullmatch(text, text.rfind("]") + 1) or "]" not in text:
        return
    for number, line in enumerate(text.split("\n", limits.MAX_HEADING_ROWS), start=1):
        if _begins_literal(line[:2000]):
            raise InputError(
                f"A matrix in brackets begins on line {number}. Remove the text above it."
            )


def is_literal(source: Source) -> bool:
    return _begins_literal(_in_brackets(without_preamble(source.head)))


def _in_brackets(text: str) -> str:
    """Rows of two or more numbers in any brackets, as one list of lists."""
    nested = _NESTED.fullmatch(text)
    if (
        not nested
        or nested["rows"].count(";") > 1
        or not re.search(r"\d\.?[\s,]++[-+−]?[\d.]", nested["rows"])
    ):
        return text
    rows = nested["rows"].translate(_BRACKETS).replace("*^", "e").rstrip(", ;\n")
    if re.match(r"\[\s*\[", rows) or rows.count("[") == 1:
        return rows if ";" not in rows else text
    return f"[{rows}]" if not re.search(r"\] *\[", rows) else text


def _begins_literal(text: str) -> bool:
    """A header such as "[NaCl],[KCl]" begins with a bracket too, but holds no number."""
    if not (opening := _OPENING.match(text)):
        return False
    start = _COMMENT.sub("", text[opening.end() : opening.end() + 1000])
    first = re.search(r"[^\s\[\],;]+", start)
    return first is None or stands_for_number(first[0])


def read(source: Source) -> Cells:
    text = _COMMENT.sub("", _in_brackets(without_preamble(source.text)))
    if holds_complex(source.head):
        raise InputError(COMPLEX)
    start, end = text.find("["), text.rfind("]")
    if (
        start < 0
        or text.count("[") != text.count("]")
        or not (closing := _CLOSING.fullmatch(text, end + 1))
    ):
        raise InputError(
            "The matrix must end with its closing bracket. Check that the brackets match, "
            "and that nothing follows them."
        )
    body = re.sub(r"(?<=[\d\s,])\.\.\.[ \t]*(?:[A-Za-z].*)?\n(?!\s*\[)", " ", text[start + 1 : end])
    if "..." in body:
        raise InputError(SHORTENED)
    limits.check_table_shape(max(body.count("["), body.count(";")) - 1, 1)
    if "[" not in body:
        lines = re.split(r"[;\n]", body)
    elif re.fullmatch(r"[\s,;]*", _INNER_ROW.sub("", body)):
        lines = _INNER_ROW.findall(body)
    else:
        raise InputError("Write the matrix as a list of rows, like [[1, 2], [3, 4]] or [1 2; 3 4].")
    lines = [line.strip().removesuffix(",").strip() for line in lines if re.search(r"[^\s,]", line)]
    if lines:
        limits.check_table_shape(
            len(lines), len(re.findall(r"[^\s,]+", lines[0])), "transposed" in source.read_as
        )
    rows = [re.split(r"\s*,\s*|\s+", line) for line in lines]
    if closing["transpose"] and len(set(map(len, rows))) == 1:
        rows = [list(column) for column in zip(*rows, strict=True)]
    return Cells(rows, list(range(1, len(rows) + 1)), ",")
