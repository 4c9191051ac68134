"""Which mark separates the cells of a line, in a table or in a list of names."""

import csv
import re
from collections.abc import Iterable, Sequence

from dopt_core.errors import InputError
from dopt_core.tables.reading.numbers import is_number, stands_for_number
from dopt_core.wording import quoted

WHITESPACE = " "
ONE_COLUMN = "\x1f"
"""A separator that no text holds."""
# A comma comes last, since it is also a decimal mark.
_MARKS = ("\t", ";", "|", ",")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|([^ \t\u3000]+)')
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_LONGEST_SAMPLE = 100_000


def guess_separator(lines: Sequence[str], *, names_only: bool = False) -> str:
    """A mark, WHITESPACE or ONE_COLUMN, for lines that are neither blank nor comments.

    `names_only` says that the cells are names: no comma is a decimal mark, a line without digits
    is no title, and lines may differ in length.
    """
    if names_only:
        return _between_names(lines)
    lines = [line[:_LONGEST_SAMPLE] for line in lines]
    if _is_one_column_with_decimal_commas(lines):
        return ONE_COLUMN
    # Titles hold no numbers, and may outnumber the rows of a short table.
    body = [line for line in lines if re.search(r"(?<![^\W_])\d", line)] or lines
    words = [split_line(line, WHITESPACE) for line in body]
    for mark in _MARKS:
        rows = [split_line(line, mark) for line in body]
        if _mostly(_is_split(row, mark) for row in rows):
            return WHITESPACE if mark == "," and _commas_are_decimal(lines, rows, words) else mark
    has_numbers = any(stands_for_number(word) for row in words for word in row)
    is_even = len(set(map(len, words))) == 1
    if _mostly(len(row) > 1 for row in words) and (has_numbers or is_even):
        return WHITESPACE
    # With one column, a stray separator is still worth reporting as a ragged row.
    return next((mark for mark in _MARKS if any(mark in line for line in body)), ONE_COLUMN)


def split_line(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line. A stray quotation mark is no error."""
    if separator != WHITESPACE:
        sample = [line[:_LONGEST_SAMPLE]]
        row = next(csv.reader(sample, delimiter=separator, skipinitialspace=True), [])
        return list(map(str.strip, row))
    line = line.strip().removesuffix(";")
    if line.isascii() and '"' not in line:
        return line.split()
    words = [bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)]
    return [word.strip() for word in words if not word.isspace()]


def _is_split(row: list[str], separator: str) -> bool:
    if separator == "\t":  # Tabs may only be lining up cells that something else separates.
        return len(row) > 1 and not row[0].endswith((",", ";")) and sum(map(bool, row)) > 1
    return len(row) > 1 and (separator == "," or sum(map(bool, row)) > 1)


def _between_names(lines: Sequence[str]) -> str:
    """The mark in most lines; a space only where it beats the others, as names may hold spaces."""
    bare = [_QUOTED.sub("q", line).strip() for line in lines]
    uses = {mark: sum(mark in line for line in bare) for mark in "\t;,|"}
    best = max(uses, key=uses.__getitem__)
    spaced = [line for line in bare if best not in line and len(line.split()) > 1]
    if best == "\t" and uses[best]:
        # A spreadsheet writes a tab even beside an empty cell, so those spaces are within a name.
        if spaced and all(best in line for line in lines):
            return best
        # An editor may have turned some of the tabs into spaces.
        if all(len(line.split()) <= 2 for line in bare):
            return WHITESPACE
    return best if uses[best] >= max(len(spaced), 1) else WHITESPACE


def _commas_are_decimal(lines: list[str], rows: list[list[str]], words: list[list[str]]) -> bool:
    """The line 0,5 1,5 is two numbers, and not the three cells "0", "5 1" and "5"."""
    joined = _mostly(any(re.search(r"\d\s+\S", cell) for cell in row) for row in rows)
    spaced = _mostly(any("," in word and is_number(word) for word in row) for row in words)
    alike = len({len(split_line(line, ",")) for line in lines}) == 1
    all_numbers = all(is_number(word) for row in words for word in row)
    return joined and spaced and (all_numbers or not alike)


def _mostly(truths: Iterable[bool]) -> bool:
    values = list(truths)
    return any(values) and 2 * sum(values) >= len(values)


def _is_one_column_with_decimal_commas(sample: list[str]) -> bool:
    if len(sample) < 3 or re.search(r"[,;\t]", sample[0]) or is_number(sample[0].strip()):
        return False
    values = [line.strip() for line in sample[1:]]
    if not all(re.fullmatch(r"[-−+]?\d+(,\d+)?", value) for value in values):
        return False
    if all("," in value for value in values):
        raise InputError(
            f"Under {quoted(sample[0].strip())}, a line such as {quoted(values[0])} could be one "
            "number with a decimal comma or two numbers. Use decimal points, or name both columns."
        )
    return True
