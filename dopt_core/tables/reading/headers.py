"""Header rows that are hard to tell from runs: names that are numbers, units, further rows."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise

from dopt_core.tables.reading.cells import Row
from dopt_core.tables.reading.names import is_identifier
from dopt_core.tables.reading.numbers import is_number, rough_value, stands_for_number

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 20
_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_UNIT = re.compile(
    r"(?:in |/ ?)?(?:[°º] ?[cf]?|℃|deg(?:rees?)?\.? ?[cf]?|celsius|kelvin|(?:wt|vol|mol)?\.?[ -]?%"
    r"|‰|[kmµμunc]?(?:g|l|m|s|v|w|j|n|pa|bar|mol|hz)[23²³]?|[kcf]|ma|h|hrs?|hours?|d|days?"
    r"|min(?:ute)?s?|sec(?:ond)?s?|rpm|psi|atm|pp[mb]|eq(?:uiv)?\.?|units?"
    r"|[\w°%]{1,5}/[\w²³^/]{1,6}(?<!/a))",
    re.IGNORECASE,
)
_NO_VALUE = re.compile(r"[-–—?.*x]*|n\.? ?[ad]\.?|tb[cd]|missing|none|null|failed|[<>].*", re.I)
_PLACEHOLDER = re.compile(r"(?:factor|response|component|column|c)[ _]?\d+(?:-[td])?", re.I)
# What stands in the corner of a table: the quantity along its top, or the things down its side.
_CORNER = re.compile(
    r"(?:wave ?(?:length|number)|λ|nm|year|dose|conc(?:entration)?|freq(?:uency)?|batch|lot|site"
    r"|country|region|city|station|material|compound|drug|product|treatment|variety|species|group"
    r"|formulation|condition|type|code)s?(?:\W.*)?",
    re.IGNORECASE,
)
_BASELINE = re.compile(r"blank|control|ctrl|ref(?:erence)?|base(?:line)?|standard|cent(?:er|re)")


class Verdict(Enum):
    RUN = auto()
    DOUBT = auto()
    HEADER = auto()


def judge_numeric_header(first: Row, below: Sequence[Row]) -> Verdict:
    """Whether a row with numbers in it names the columns, as "sample, 900, 950, 1000" does.

    The signs add up: a word unlike the cells below it, numbers in order, and numbers unlike
    those below them. No one of them is enough.
    """
    rows = [row for row in below[:_SAMPLE_ROWS] if len(row) == len(first)]
    pairs = list(zip(first, zip(*rows, strict=True), strict=True)) if len(rows) > 1 else []
    numbers = [(cell, column) for cell, column in pairs if is_number(cell)]
    words = [
        (cell, column) for cell, column in pairs if not stands_for_number(cell) and any(column)
    ]
    titles = [rough_value(cell) for cell, _ in numbers]
    if not titles or 2 * len(set(titles)) <= len(titles):
        return Verdict.RUN
    steps = [after - before for before, after in pairwise(titles)]
    in_order = bool(steps) and (min(steps) > 0 or max(steps) < 0)
    is_series = in_order and len(steps) > 1
    is_even = is_series and max(steps) - min(steps) <= 1e-6 * abs(steps[0])
    are_whole = all(cell.isdigit() for cell, _ in numbers)
    are_years = in_order and are_whole and all(1900 <= title <= 2100 for title in titles)
    are_far = 4 * sum(_is_far(*pair) for pair in numbers) >= 3 * len(numbers)
    are_rounder = are_whole and all(_is_mostly_fractions(column) for _, column in numbers)
    if not words:
        if is_series and are_far and (are_rounder or are_years) and len(rows) > 2:
            return Verdict.HEADER
        is_odd = (are_far and (in_order or are_rounder)) or (is_series and are_rounder) or are_years
        return Verdict.DOUBT if is_odd and len(rows) > 2 else Verdict.RUN
    signs = [_word_sign(*pair) for pair in words]
    word_sign = min(signs) if min(signs) < 0 else min(3, sum(signs))
    score = word_sign + are_far + are_rounder + is_even + 2 * are_years
    score += is_series or (in_order and word_sign > 0)
    if score >= 3 and word_sign >= 0 and (word_sign or are_far or are_rounder or are_years):
        return Verdict.HEADER
    is_odd = score >= 2 or (score == 1 and word_sign >= 0) or (in_order and are_far)
    return Verdict.DOUBT if is_odd else Verdict.RUN


def continues_header(row: Row, below: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Whether the row under a header is more of it, and not a run with faults in it."""
    cells = [row[j] for j in numeric if j < len(row) and row[j]]
    labels = [
        _word_sign(cell, [other[j] for other in below[:_SAMPLE_ROWS] if j < len(other)])
        for j, cell in enumerate(row)
        if cell and j not in numeric
    ]
    if not below or min(labels, default=0) < 0:
        return False
    if any(map(stands_for_number, cells)):
        is_named = any(not cell or is_identifier(cell) for cell in row[:1])
        return (is_named or holds_units(row[:1])) and judge_numeric_header(
            row, below
        ) is Verdict.HEADER
    # Dashes say "no unit" where the row has no label or level, as a run would.
    only_dashes = set(cells) == {"-"} and len(row) > len(numeric) and not labels
    if only_dashes or holds_units(cells):
        return True
    has_faults = all(_NO_VALUE.fullmatch(cell) or cell[0].isdigit() for cell in cells)
    return not has_faults and (len(numeric) > 1 or bool(labels))


def is_axis(rows: Sequence[Row], numeric: Sequence[int]) -> bool:
    """Whether the first row runs in order, far from the rows below it, as wavenumbers would."""
    if len(rows) < 4:
        return False
    first, below = rows[0], [row for row in rows[1:] if len(row) == len(rows[0])]
    places = [j for j in numeric if j < len(first) and is_number(first[j])][:_SAMPLE_COLUMNS]
    far = [j for j in places if _is_far(first[j], [row[j] for row in below])]
    steps = [after - before for before, after in pairwise(rough_value(first[j]) for j in far)]
    return bool(steps) and 3 * len(far) >= 2 * len(places) and (min(steps) > 0 or max(steps) < 0)


def holds_units(cells: Row) -> bool:
    """A row of dashes does not: it is also every factor set low."""
    filled = [cell for cell in cells if cell not in ("", "-", "–")]
    units = sum(bool(_BRACKETED.fullmatch(cell) or _UNIT.fullmatch(cell)) for cell in filled)
    return 2 * units > len(filled)


def holds_placeholders(row: Row) -> bool:
    """Design-Expert's "Factor 1" and Minitab's "C1" stand above the real names."""
    return all(map(_PLACEHOLDER.fullmatch, filter(None, row)))


def _word_sign(word: str, column: Sequence[str]) -> int:
    """Above 0 if the word looks like the column's name, and below if like one of its cells."""
    cells = list(filter(None, column))
    if not cells:
        return 0
    is_numeric = 2 * sum(map(stands_for_number, cells)) > len(cells)
    if not word:  # the empty corner above row names
        is_index = not is_numeric or cells == [
            str(n + (cells[0] == "1")) for n in range(len(cells))
        ]
        return 2 if is_index and len(set(cells)) == len(column) else -2
    forms = set(map(_form, cells))
    if word in cells or _form(word) in forms or _BASELINE.fullmatch(word.lower()):
        return -2
    if is_identifier(word) or _CORNER.fullmatch(word):
        return 2
    if is_numeric:
        if word != "x" and _NO_VALUE.fullmatch(word):
            return -2
        return int(not word[0].isdigit())  # 900nm may be a name, or a mistyped number.
    all_repeat = len(cells) >= 2 * len(set(cells))
    return int(all_repeat or (len(forms) == 1 and len(cells) > 2))


def _form(text: str) -> str:
    """What s1 and s12 have in common, or A1 and B2."""
    return re.sub(r"\d+", "0", re.sub(r"(?<![^\W\d])[A-Z](?![^\W\d])", "A", text))


def _is_far(cell: str, column: Sequence[str]) -> bool:
    values = [rough_value(other) for other in column if is_number(other)]
    if len(set(values)) < 2:
        return False
    low, high, value = min(values), max(values), rough_value(cell)
    return max(low - value, value - high) > (2 if len(values) > 3 else 5) * (high - low)


def _is_mostly_fractions(column: Sequence[str]) -> bool:
    return 4 * sum(is_number(c) and rough_value(c) % 1 > 0 for c in column) >= 3 * len(column)
