"""Rows such as +-+-, as Hadamard matrices and two-level designs are printed."""

import re

from dopt_core.notices import Notice
from dopt_core.tables.reading.matrices.entries import variable_of
from dopt_core.tables.reading.numbers import SIGNS
from dopt_core.tables.reading.source import Source
from dopt_core.tables.reading.variables import Variables
from dopt_core.wording import quoted

ROW = re.compile(f"[{re.escape(''.join(SIGNS))}]{{2,}}")
_APART = re.compile(r"[\s,;|.1-9]")


def is_signs(source: Source) -> bool:
    """Under a lone word, they may as well be the levels of one factor."""
    rows, others = _lines(source.head)
    is_titled = all(" " in line or line[0] in "#%" for line in others)
    return len(rows) > max(1, len(others)) and is_titled and any("+" in row for row in rows)


def read(source: Source) -> Variables:
    rows, others = _lines(source.text)
    if others:
        source.notes.append(Notice(f"Skipped the text beside the signs: {quoted(others[0])}."))
    return Variables({"": variable_of(rows, lambda row: [str(SIGNS.get(s, s)) for s in row])})


def _lines(text: str) -> tuple[list[str], list[str]]:
    """A row with a slip in it is still a row, so that the slip is reported."""
    lines = list(filter(None, (line.strip().strip('"') for line in text.split("\n"))))
    numbered = [re.fullmatch(rf"{k}[.):]?\s+(\S+)", line) for k, line in enumerate(lines, start=1)]
    if all(found and ROW.fullmatch(found[1]) for found in numbered):
        lines = [found[1] for found in numbered if found]
    elif re.fullmatch(r"(?:[1-]{3,}\n)+", joined := "\n".join([*lines, ""])) and "1-" in joined:
        lines = [line.replace("1", "+") for line in lines]
    is_row = [
        len(line) > 1 and 2 * sum(map(line.count, SIGNS)) > len(line) and not _APART.search(line)
        for line in lines
    ]
    rows = [line for line, is_one in zip(lines, is_row, strict=True) if is_one]
    return rows, [line for line, is_one in zip(lines, is_row, strict=True) if not is_one]
