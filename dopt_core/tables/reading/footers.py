"""Totals, means and remarks below the last run."""

import math
import re
import statistics
from collections.abc import Callable, Sequence

from dopt_core.notices import Notice, doubt
from dopt_core.tables.reading.cells import Row, shown
from dopt_core.tables.reading.numbers import is_number, rough_value, stands_for_number
from dopt_core.tables.table import loose

_TOTAL = (
    r"totals?|sums?|σ|∑|summen?|gesamt(?:summe|ergebnis)?|insgesamt|somme|totaux|suma|soma|somma"
    r"|summa|totale|totaal|razem|итого|всего|сумма|合计|总计|合計|합계"
)
_MEAN = (
    r"means?|averages?|avg|ave|ø|mittel(?:wert)?|durchschnitt|mw|moyenne|promedio|m[eé]dia"
    r"|gemiddelde?|medel(?:värde)?|średnia|среднее|平均[值値]?|평균"
)
_OTHER = (
    r"min(?:imum)?|max(?:imum)?|median|range|count|n|sd|sem?|r?sd|cv|var(?:iance)?"
    r"|(?:std?|standard)\.? ?(?:dev(?:iation)?|err(?:or)?)?|stabw|standardabweichung|écart[- ]type"
)
_KINDS = {
    kind: re.compile(
        rf"(?:(?:grand|sub|overall|column|col\.?) ?)?(?:{words})"
        r"(?: (?:value|général|general|of .*|\(.*\)))? ?[.:=]?"
    )
    for kind, words in (("total", rf"(?:{_TOTAL})(?: .*)?"), ("mean", _MEAN), ("summary", _OTHER))
}
_STATISTICS: dict[str, list[Callable[[list[float]], float]]] = {
    "total": [sum],
    "mean": [statistics.fmean],
    "summary": [statistics.stdev, statistics.pstdev, statistics.variance, len],
}
_REMARK = re.compile(r"\*|(?:notes?|source|remarks?|comments?|nb)\b.+|\S+ \S+ \S", re.IGNORECASE)
_MOST_ROWS = 12


def summary_kind(row: Row) -> str | None:
    """What the row's first word calls it: a total, a mean or some other summary."""
    word = loose(next((cell for cell in row if cell and not stands_for_number(cell)), "")[:60])
    return next((kind for kind, words in _KINDS.items() if words.fullmatch(word)), None)


def count_runs(
    rows: list[Row], lines: list[int], numeric: Sequence[int], notes: list[Notice]
) -> int:
    """How many rows come before the footer, whose lines are named in the notes."""
    end = len(rows)
    while end > max(2, len(rows) - _MOST_ROWS) and (
        summary_kind(rows[end - 1]) or _is_remark(rows[end - 1], rows[0])
    ):
        end -= 1
    # Words such as "max" may be levels of the last runs. The footer begins where one is not.
    while end < len(rows) and not _begins_footer(rows[end], rows[:end], numeric):
        end += 1
    for row, line in zip(rows[end:], lines[end:], strict=True):
        kind = summary_kind(row)
        what = f"a {kind} row" if kind else "a remark"
        notes.append(Notice(f"Skipped line {line}, {what} below the runs: {shown(row)}."))
    if end < len(rows) or end < 4:
        return end
    last, line = rows[-1], lines[-1]
    kind = summary_kind(last)
    if kind in ("total", "mean") and not _recurs(last, rows[:-1]):
        notes.append(
            doubt(f"Line {line} was read as a run: {shown(last)}. Delete it if it is a {kind}.")
        )
    elif not kind and (kind := _unlabelled_summary(rows, lines, numeric)):
        if any(not cell and above for cell, above in zip(last, rows[-2], strict=False)):
            notes.append(
                Notice(f"Skipped line {line}, a {kind} row below the runs: {shown(last)}.")
            )
            return end - 1
        notes.append(
            doubt(
                f"Line {line} is the {kind} of the rows above it, but was read as a run. "
                f"Delete it if it is a {kind} row."
            )
        )
    return end


def _is_remark(row: Row, run: Row) -> bool:
    filled = list(filter(None, row))
    return len(filled) == 1 < sum(map(bool, run)) and bool(_REMARK.match(filled[0]))


def _recurs(row: Row, above: list[Row]) -> bool:
    j = next(j for j, cell in enumerate(row) if cell and not stands_for_number(cell))
    return any(other[j : j + 1] == [row[j]] for other in above)


def _begins_footer(row: Row, above: list[Row], numeric: Sequence[int]) -> bool:
    kind = summary_kind(row)
    if not kind:
        return True
    if _recurs(row, above):
        return False
    if len(row) != len(above[-1]) or not all(j < len(row) and is_number(row[j]) for j in numeric):
        return True
    columns = _columns(row, above, numeric)
    if any(all(_equals(cell, f, v) for cell, v in columns) for f in _STATISTICS[kind]) and columns:
        return True
    if kind == "summary":  # min, max and median are also names of levels, but not among s1, s2, …
        j = next(j for j, cell in enumerate(row) if cell and j not in numeric)
        return all(re.search(r"\d", "".join(other[j : j + 1])) for other in above)
    return any(rough_value(cell) not in values for cell, values in columns)


def _unlabelled_summary(rows: list[Row], lines: list[int], numeric: Sequence[int]) -> str | None:
    """A centre point is the mean of the other runs too, so a mean must also be set apart."""
    last = rows[-1]
    columns = _columns(last, rows[:-1], numeric)
    if not columns:
        return None
    if all(_equals(cell, sum, values) for cell, values in columns) and any(
        rough_value(cell) > 1.5 * max(map(abs, values)) for cell, values in columns
    ):
        return "total"
    lacks_label = not last[0] and all(row[0] for row in rows[:-1])
    is_apart = lacks_label or (lines[-1] > lines[-2] + 1 and lines[-2] - lines[0] == len(rows) - 2)
    is_mean = is_apart and all(_equals(cell, statistics.fmean, values) for cell, values in columns)
    return "mean" if is_mean else None


def _columns(row: Row, above: list[Row], numeric: Sequence[int]) -> list[tuple[str, list[float]]]:
    """Each number of the row with those above it. A few columns tell as much as all."""
    columns = []
    for j in [j for j in numeric if j < len(row) and is_number(row[j])][:4]:
        values = [rough_value(other[j]) for other in above if j < len(other)]
        values = [value for value in values if abs(value) < 1e100]
        if len(values) > 1:
            columns.append((row[j], values))
    return columns


def _equals(cell: str, statistic: Callable[[list[float]], float], values: list[float]) -> bool:
    """To the digits that the cell shows."""
    fraction = re.search(r"[.,](\d+)$", cell)
    rounding = 0.51 * 10.0 ** -min(len(fraction[1]), 12) if fraction else 1e-9
    return math.isclose(rough_value(cell), statistic(values), abs_tol=rounding)
