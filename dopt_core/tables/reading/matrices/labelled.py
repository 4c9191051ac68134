"""What R and pandas print: a label on each row, and wide tables in blocks under their own names."""

import re

from dopt_core.errors import InputError
from dopt_core.notices import Notice
from dopt_core.tables import limits
from dopt_core.tables.reading.cells import Cells, Row
from dopt_core.tables.reading.matrices.entries import DOTS, SHORTENED, variable_of
from dopt_core.tables.reading.numbers import stands_for_number
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import Variables
from dopt_core.wording import quoted

_ROW_LABEL = re.compile(r" *\[\d+,\]")
_PREFIX = re.compile(r"^#[#>] ", re.MULTILINE)  # knitr's and reprex's
_SIGN = re.compile(
    r"^(?:#[#>])? *(?:\[\d+,\] |\[,\d+\])|^\d+ x \d+ sparse Matrix of class", re.MULTILINE
)
_FRAME_SIZE = re.compile(r"^\[\d+ rows x \d+ columns\]", re.MULTILINE)
_PASSED_OVER = re.compile(
    rf"(?:>+|\+ |#|\$|Out\[|\d+ x \d+ .*Matrix of class|{_FRAME_SIZE.pattern}).*"
)
_ATTRIBUTES = '\nattr(,"'

Block = tuple[str, list[str]]
"""The line of names, and the rows."""


def is_labelled(source: Source) -> bool:
    if _SIGN.search(source.head):
        return True
    if "\t" in source.head[:2000] or " " not in source.head[:2000]:
        return False
    if _ATTRIBUTES in source.text or _FRAME_SIZE.search(source.text[-200:]):
        return True
    # Without those, only blocks that repeat the labels tell it from a plain table.
    if not re.match(r"(?:[>$].*\n+)*+(?: +|\(Intercept\) )(?:[^\d\s.+-]|.*\\\n)", source.head):
        return False
    blocks = _blocks(source.text)[1]
    labels = {tuple(row.split()[0] for row in rows) for _, rows in blocks}
    is_wrapped = len({names for names, _ in blocks}) == len(blocks) > 1 and len(labels) == 1
    return is_wrapped and all(
        rows and len(rows[0].split()) > len(_names(n, rows[0])) for n, rows in blocks
    )


def read(source: Source) -> Cells | Variables:
    if re.search(r"^ *\[ reached ", source.text, re.MULTILINE):
        raise InputError("R stopped printing before the end. Save the matrix with write.csv.")
    if re.search(r"^, , ", source.head, re.MULTILINE):
        raise InputError("The array has 3 or more dimensions; a table has rows and columns.")
    text = _PREFIX.sub("", source.text)
    if later := re.search(r"\d *\n+> .*\n+\[1\] ", text):  # the answer to a later command
        text = text[: later.start() + 1]
    above, blocks = _blocks(text)
    if not blocks or not all(rows for _, rows in blocks):
        raise InputError("The text has no rows of numbers under its names.")
    if above:
        source.notes.append(Notice(f"Skipped the text above the table: {quoted(above[0])}."))
    names, labels, rows = _joined(blocks)
    if "sparse Matrix" in source.head:
        rows = [["0" if cell == "." else cell for cell in row] for row in rows]
    if all(re.fullmatch(r"(?:\[,\d+\])?", name) for name in names):
        if rows[0][0].startswith('"'):
            rows = [[cell.strip('"') for cell in row] for row in rows]
            return Cells(rows, list(range(1, len(rows) + 1)), ",", has_header=False)
        return Variables({"": variable_of(list(map(" ".join, rows)))})
    if not _ROW_LABEL.fullmatch(labels[0]):
        names, rows = ["", *names], [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return Cells([names, *rows], list(range(1, len(rows) + 2)), ",", has_header=True)


def _blocks(text: str) -> tuple[list[str], list[Block]]:
    """Also the lines above them."""
    lines = [line.rstrip(" \\") for line in text.partition(_ATTRIBUTES)[0].split("\n")]
    lines = [line for line in lines if line.strip() and not _PASSED_OVER.fullmatch(line)]
    first = next(
        (i for i, line in enumerate(lines) if _is_first_row(line, lines[i - 1] if i else "")), None
    )
    if first is None:
        return lines, []
    blocks: list[Block] = [(lines[first - 1] if first else "", [])]
    for line in lines[first:]:
        if _indent(line) > _indent(lines[first]) and not _ROW_LABEL.match(line):
            blocks.append((line, []))
        else:
            blocks[-1][1].append(line)
    return lines[: max(first - 1, 0)], blocks


def _is_first_row(line: str, above: str) -> bool:
    has_number = any(stands_for_number(cell) or cell == "." for cell in line.split()[1:50])
    is_under_names = bool(above) and _indent(line) <= _indent(above) and not line.startswith("[1]")
    return bool(_ROW_LABEL.match(line)) or (has_number and is_under_names)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _joined(blocks: list[Block]) -> tuple[Row, Row, list[Row]]:
    names: Row = []
    labels: Row = []
    rows: list[Row] = [[] for _ in blocks[0][1]]
    for heading, lines in blocks:
        more = _names(heading, lines[0])
        limits.check_table_shape(len(lines), len(names) + len(more))
        if any(cell in DOTS for line in (heading, *lines) for cell in line.split()):
            raise InputError(SHORTENED)
        split = [line.strip().rsplit(maxsplit=len(more)) for line in lines]
        labels = labels or [row[0] for row in split]
        if set(names) & set(more) or labels != [row[0] for row in split]:
            raise InputError(
                f"The columns from {quoted(more[0])} on do not continue the rows above them. "
                "Paste one matrix, and all of it."
            )
        for place, (row, cells) in enumerate(zip(rows, split, strict=True), start=1):
            is_spilt = " " in cells[0] and stands_for_number(cells[0].split()[-1])
            if len(cells) != len(more) + 1 or (is_spilt and " " not in labels[0]):
                raise InputError(f"The rows are ragged: row {place} does not fit the names above.")
            row += cells[1:]
        names += more
    return names, labels, rows


def _names(heading: str, row: str) -> Row:
    """A name may hold spaces, as `poly(x, 2)1` does. It ends above its column's last digit."""
    words, cells = heading.split(), list(re.finditer(r"\S+", row))[1:]
    if not words:
        return [""] * max(len(cells), 1)
    ends = {word.end() for word in re.finditer(r"\S+", heading)}
    cuts = [cell.end() for cell in cells if cell.end() in ends]
    if len(words) == len(cells) or len(heading) not in cuts:
        return re.sub(r", +", ",", heading).split()
    return [heading[start:end].strip() for start, end in zip([0, *cuts], cuts, strict=False)]
