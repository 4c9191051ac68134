"""One factor's levels as they are typed: a list or a range.

A comma may part two levels, group thousands or mark decimals. Where that is in doubt, the text
is refused or the reading is stated.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import Notice, doubt
from dopt_core.tables.reading import numbers
from dopt_core.tables.table import number_text
from dopt_core.wording import listed, quoted

_NUMBER = r"([-+]?[.,]?\d(?:[\d.,']{0,30}\d)?(?:e[-+]?\d{1,3})?)"
_STEP_WORD = r"(?:by|step|in steps of)"
_RANGE = re.compile(rf"(?:from )?{_NUMBER} to {_NUMBER}(?:,? {_STEP_WORD} {_NUMBER})?", re.I)
_PART_OF_RANGE = re.compile(r"\d to [-+.,]*\d", re.I)
_STEP = re.compile(rf"\b{_STEP_WORD} [-+.,]*\d", re.I)
_TIGHT_COMMA = re.compile(r"\d,\d")
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")
_SHORT_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d?[, ]\d{3}(?!\d)")
_UNIT = r"(?: ?[^\d\s.,+~:–—…-][^\d\s.,+~:–—…-]{0,11})?"
_MEANT_AS_ENDS = re.compile(
    rf"(?:from |between )?[\[(]?{_NUMBER}{_UNIT} ?(?:\.\.\.?|[-–—~:…]|to|and) ?{_NUMBER}{_UNIT}",
    re.I,
)
_ZERO_PADDED = re.compile(r"0\d+(?:\.\d*)?")


@dataclass(frozen=True)
class Levels:
    count: int
    texts: Iterable[str]
    """To be read once. A range is written out only then, so that its size can be refused first."""
    mark: str = "."
    is_numeric: bool = True
    notes: tuple[Notice, ...] = ()


def parse_levels(name: str, text: str) -> Levels:
    plain = " ".join(text.replace("−", "-").split())
    if ends := _RANGE.fullmatch(plain):
        return _range(name, [number for number in ends.groups() if number])
    has_separator = re.search(r";|,(?!\d)|(?<!\d),", plain) or plain.count(" to ") > 1
    is_range = re.search(r"\d to ", plain, re.I)
    if is_range and (_STEP.search(plain) or not has_separator or not re.search("[;,]", plain)):
        raise InputError(f"Write the range of {quoted(name)} like -1 to 1 by 0.1.")
    separator = next((mark for mark in ";," if mark in text), None)
    levels = [level.strip() for level in text.split(separator) if level.strip()]
    is_doubtful = _check_separators(name, plain, levels, separator)
    meant = None if all(map(numbers.is_number, levels)) else _MEANT_AS_ENDS.fullmatch(plain)
    advice = f" For a range, write {meant[1]}..{meant[2]}, with no unit." if meant else ""
    if not levels or len(set(levels)) < len(levels):
        raise InputError(f"The factor {quoted(name)} needs levels, each listed once.{advice}")
    mark = _decimal_mark(name, levels)
    readable = int(np.isfinite(numbers.parse(levels, mark)).sum())
    # As in a file, a typo among numbers is reported and does not make a category.
    is_numeric = 2 * readable > len(levels)
    notes = []
    if advice:
        notes.append(doubt(f"The levels of {quoted(name)} were read as {listed(levels)}.{advice}"))
    elif not is_numeric and (readable or _PART_OF_RANGE.search(plain)):
        notes.append(
            doubt(
                f"Not every level of {quoted(name)} is a number, so it is categorical, "
                f"with the levels {listed(levels)}."
            )
        )
    elif is_doubtful:
        notes.append(
            doubt(
                f"The levels of {quoted(name)} were read as {listed(levels)}. If others were "
                "meant, write them without separators inside, like 1500, 2.5."
            )
        )
    return Levels(len(levels), levels, mark, is_numeric, tuple(notes))


def parse_number(text: str, subject: str) -> float:
    """One number, as it would be read among levels."""
    plain = text.replace("−", "-").strip()
    if "," in plain and numbers.has_two_readings(plain):
        raise InputError(
            f"{subject}, {quoted(plain)}, has two readings. "
            f"Write {plain.replace(',', '')} or {plain.replace(',', '.')}."
        )
    votes = numbers.decimal_mark_votes([plain])
    (value,) = numbers.parse([plain], "," if votes[","] else ".").tolist()
    if not math.isfinite(value):
        raise InputError(f"{subject} must be a number, not {quoted(plain)}.")
    return value


def _range(name: str, written: list[str]) -> Levels:
    values = numbers.parse(written, _decimal_mark(name, written)).tolist()
    if not all(map(math.isfinite, values)):
        raise InputError(f"Write the range of {quoted(name)} like -1 to 1 by 0.1.")
    # Decimal steps are exact, so that 0.1 three times is 0.3.
    first, last, step = (Decimal(repr(value)) for value in [*values, 1][:3])
    if step == 0:
        raise InputError(f"The step of {quoted(name)} must not be 0.")
    if step < 0 and first < last:
        raise InputError(f"The levels of {quoted(name)} rise, so their step must be above 0.")
    step = step.copy_sign(last - first)
    count = int((last - first) / step) + 1
    if count > 1 and any(float(end) == float(end + step) for end in (first, last - step)):
        raise InputError(f"The step of {quoted(name)} is too small to tell its levels apart.")
    notes = []
    if (reached := first + (count - 1) * step) != last:
        start, end, stop, size = (number_text(float(x)) for x in (first, last, reached, abs(step)))
        notes.append(
            doubt(
                f"In steps of {size}, the levels of {quoted(name)} stop at {stop} and never reach "
                f"{end}. For the whole range, write {start}..{end}."
            )
        )
    texts = (number_text(float(first + index * step)) for index in range(count))
    return Levels(count, texts, notes=tuple(notes))


def _decimal_mark(name: str, levels: list[str]) -> str:
    votes = numbers.decimal_mark_votes(levels)
    with_comma = [level for level in levels if "," in level and numbers.is_number(level)]
    if len(votes) > 1:
        raise InputError(
            f"The levels of {quoted(name)} mix decimal points and decimal commas. Use one of them."
        )
    if with_comma and not votes:
        level = with_comma[0]
        raise InputError(
            f"In the levels of {quoted(name)}, {quoted(level)} has two readings. "
            f"Write {level.replace(',', '')} or {level.replace(',', '.')}."
        )
    return next(iter(votes)) if with_comma else "."


def _check_separators(name: str, text: str, levels: list[str], separator: str | None) -> bool:
    """Refuse a list of numbers that was probably cut inside one. True if it only may have been."""
    words = re.findall(r"[^ ,;]+", text)
    if not all(numbers.is_number(word) for word in words):
        if separator == "," and ", " in text and _TIGHT_COMMA.search(text):
            raise _unclear(name, text)
        return False
    if not all(map(numbers.is_number, levels)):
        raise _unclear(name, text)
    if separator == ";":
        return False
    values = numbers.parse(levels, ".").tolist()
    is_ordered = any(all(a < b for a, b in pairwise(run)) for run in (values, values[::-1]))
    is_tight = bool(separator is None or _TIGHT_COMMA.search(text))
    # 007 among codes of one width is a code; among other numbers it is the tail of one.
    has_tail = any(map(_ZERO_PADDED.fullmatch, levels[1:])) and not (
        len(set(map(len, levels))) == 1 and (is_ordered or levels[0].startswith("0"))
    )
    is_mixed = separator == "," and is_tight and bool(re.search(", | ,", text))
    decimals = sum("," in piece and numbers.is_number(piece) for piece in text.split(", "))
    thousands = len(_SHORT_THOUSANDS.findall(text)) if is_tight and not is_ordered else 0
    if is_mixed and (_THOUSANDS.search(text) or decimals > 1 or not is_ordered):
        raise _unclear(name, text)
    if (is_tight and has_tail) or (thousands > 1 and _are_rising_thousands(text)):
        raise _unclear(name, text)
    return is_mixed or thousands > 0 or any(" " in level for level in levels)


def _are_rising_thousands(text: str) -> bool:
    """As 1,250,2,500 is. Few would mean 25,100,50,200 so, and a warning is enough."""
    pairs = re.findall(r"[1-9][, ]\d{3}", text)
    return len(pairs) * len("1,250,") == len(text) + 1 and pairs == sorted(pairs)


def _unclear(name: str, text: str) -> InputError:
    return InputError(
        f"The levels of {quoted(name)} have two readings: in {quoted(text)}, a comma or space may "
        "part two levels or belong to a number. Write numbers without thousands separators and "
        "with a decimal point, and a space after each comma, like 1000, 2500 or 0.5, 1.5."
    )
