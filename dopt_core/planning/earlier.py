"""Earlier runs as people and other tools keep them → the runs that count."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from dopt_core.models.factors import matching_column
from dopt_core.models.model import EARLIER_RUNS, Model
from dopt_core.notices import Notice, Remedy, doubt, dropped
from dopt_core.planning.blocks import BLOCK, block_column
from dopt_core.request.commands import FORCED, REPLICATES, ROW, RUN
from dopt_core.request.request import Request
from dopt_core.tables.reading import names
from dopt_core.tables.sheets import Cell
from dopt_core.tables.table import Column, Role, Table, loose, number_text
from dopt_core.wording import in_words, listed, quoted

_BLOCK_NAMES = {"blocks", "blk", "blockno", "blöcke", "bloc", "blocs", "bloque", "bloques"}
_NO_RESULT = re.compile(
    r"[-–—?.*x]*|#?n[./]? ?[ad]\.?|nan|tb[cd]|missing|none|null|lost|failed.*|#.*", re.I
)
_CODED_SIZE = 2.5
# Axial runs and an earlier, wider screen lie within this many widths of a range.
_FAR_WIDTHS = 3


def counted_runs(request: Request, candidates: Table) -> tuple[Table | None, list[Notice]]:
    """With one block column under our name, and without the runs that are left out."""
    assert request.prior is not None
    if not request.prior.has_header:
        return request.prior, []
    runs, notes = with_blocks(request, candidates)
    is_kept = np.ones(runs.row_count, bool)
    for column in runs.columns:
        marks = np.array(list(map(loose, column.levels())))
        if not candidates.find(column.name) and set(marks) <= {"incl", "excl", ""}:
            is_kept &= marks != "excl"
    if not is_kept.all():
        notes.append(dropped(f"Marked Excl, and so left out: {named_runs(runs, ~is_kept)}."))
    has_result = _has_result(runs, candidates)
    if has_result.any() and (is_failed := is_kept & ~has_result).any():
        if request.skip_failed:
            is_kept &= has_result
            notes.append(Notice(f"With no result, and so left out: {named_runs(runs, is_failed)}."))
        else:
            sentence = (
                f"With no result, but counted as done: {named_runs(runs, is_failed)}. "
                "If a run failed, leave it out."
            )
            notes.append(doubt(sentence, Remedy("skip_failed", True, "Leave out the failed runs")))
    notes = [Notice(f"{EARLIER_RUNS}: {note}", note.kind, note.remedy) for note in notes]
    return runs.filtered(is_kept) if is_kept.any() else None, notes


def with_blocks(request: Request, candidates: Table) -> tuple[Table, list[Notice]]:
    """Every earlier run, with merged cells filled in."""
    runs, notes, ours = request.prior, list[Notice](), candidates.unused_name(BLOCK)
    assert runs is not None
    if (column := block_column(runs, candidates) or _other_block_column(runs, candidates)) is None:
        if runs.continues and request.blocks:  # In one sheet with the new ones, they need a number.
            first = Column(ours, np.ones(runs.row_count), role=Role.LABEL)
            runs = replace(runs, columns=(runs.columns[0], first, *runs.columns[1:]))
        return runs, notes
    if column is not block_column(runs, candidates):
        notes.append(Notice(f"Column {quoted(column.name)} was taken for their blocks."))
    levels, source = column.levels(), np.arange(runs.row_count)
    written = Counter(levels)
    for row in range(1, runs.row_count):
        if not levels[row] and written[levels[source[row - 1]]] == 1:
            source[row] = source[row - 1]
    (filled,) = Table((column,), True).only(source).columns
    if (source != np.arange(runs.row_count)).any():
        notes.append(
            Notice("A block written once, as in merged cells, holds for the empty cells below.")
        )
    if (is_empty := np.array(filled.levels()) == "").any() and not is_empty.all():
        notes.append(
            doubt(
                f"With no block, and so in one of their own: {named_runs(runs, is_empty, column)}."
            )
        )
    renamed = filled if loose(column.name) == loose(ours) else replace(filled, name=ours)
    return replace(runs, columns=tuple(renamed if c is column else c for c in runs.columns)), notes


def result_columns(runs: Table, candidates: Table) -> list[Column]:
    """Those that are not the design's own, and are named as results or mostly hold numbers."""
    own = [matching_column(runs, name) for name in candidates.names]
    own += [runs.find(candidates.unused_name(n)) for n in (RUN, BLOCK, ROW, REPLICATES, FORCED)]

    def is_result(column: Column) -> bool:
        if column in own or names.is_identifier(column.name) or names.is_bookkeeping(column.name):
            return False
        filled = sum(not _NO_RESULT.fullmatch(cell) for cell in column.levels())
        is_named = names.says_result(column.name.removeprefix("dopt "))
        return is_named or 2 * np.isfinite(column.numbers).sum() > filled

    return list(filter(is_result, runs.columns))


def doubtful_settings(model: Model) -> list[Notice]:
    """Earlier runs at −1 and 1, or at a likely slip, where the candidates are elsewhere."""
    coded, sentences, runs = [], [], model.prior_table
    for name, earlier in model.earlier_values.items():
        if not (runs and model.is_coded and isinstance(earlier, np.ndarray)):
            continue
        own = np.asarray(model.values[name][: model.table.row_count])
        low, high = float(own.min()), float(own.max())
        beyond = np.maximum(low - earlier, earlier - high)
        is_small = np.abs(earlier).max() <= _CODED_SIZE and earlier.min() < 0
        if is_small and ((beyond > 0) & (np.abs(earlier) == 1)).any():
            coded.append(name)
        elif low < high and (is_far := beyond > _FAR_WIDTHS * (high - low)).any():
            found = in_words(dict.fromkeys(map(number_text, earlier[is_far])))
            sentences.append(
                f"{quoted(name)} is {found} in "
                f"{named_runs(runs, is_far, matching_column(runs, name))}, far outside "
                f"{number_text(low)} to {number_text(high)}. Check for a slip or another unit."
            )
    if coded:
        sentences.append(
            f"{listed(coded)} look{'s' * (len(coded) == 1)} coded, as -1 and 1, but the values "
            "were taken as real settings. If they are coded, write them in the real units."
        )
    return [doubt(f"{EARLIER_RUNS}: {sentence}") for sentence in sentences]


def rows_already_run(runs: Table, candidates: Table) -> tuple[int, ...]:
    """By our row numbers in a workbook that goes on, and otherwise by every column they share."""
    pairs = [(own, matching_column(runs, own.name)) for own in candidates.columns]
    shared = [(own, other) for own, other in pairs if other and own.role != Role.IGNORED]
    if not shared:
        return ()

    def keys(side: int) -> list[tuple[Cell, ...]]:
        cells = [
            [
                text if np.isnan(x) else x
                for text, x in zip(c.levels(), c.numbers.tolist(), strict=True)
            ]
            for c in (pair[side] for pair in shared)
        ]
        return list(zip(*cells, strict=True))

    by_values = {key: row for row, key in reversed(list(enumerate(keys(0))))}
    rows = [by_values.get(key) for key in keys(1)]
    if runs.continues and (numbers := runs.find(candidates.unused_name(ROW))):
        by_number = {candidates.place_of(row) + 1.0: row for row in range(candidates.row_count)}
        rows = [
            by_number.get(n, row) for n, row in zip(numbers.numbers.tolist(), rows, strict=True)
        ]
    return tuple(row for row in rows if row is not None)


def _other_block_column(runs: Table, candidates: Table) -> Column | None:
    """Minitab writes one even for a design with no blocks, with 1 in every row."""
    for column in runs.columns:
        is_named = names.squeezed(column.name) in _BLOCK_NAMES and not candidates.find(column.name)
        if is_named and len(set(column.levels())) > 1:
            return column
    return None


def _has_result(runs: Table, candidates: Table) -> np.ndarray:
    has_result = np.zeros(runs.row_count, bool)
    for column in result_columns(runs, candidates):
        cells = column.levels()
        # Among numbers, a word is no result. "<0.1" is one.
        needs_digit = np.isfinite(column.numbers).any()
        has_result |= [
            not _NO_RESULT.fullmatch(cell) and not (needs_digit and not re.search(r"\d", cell))
            for cell in cells
        ]
    return has_result


def named_runs(runs: Table, is_meant: np.ndarray, column: Column | None = None) -> str:
    """By their cells in this column, or else by their own names or numbers, or else their lines."""
    rows = np.flatnonzero(is_meant).tolist()
    if column and column.letter and runs.lines is not None:
        return f"cell{'s' * (len(rows) > 1)} " + in_words(
            f"{column.letter}{runs.lines[r]}" for r in rows
        )
    labels = [
        c for c in runs.columns if names.is_identifier(c.name) and all(c.text(r) for r in rows)
    ]
    worded = [c for c in labels if np.isnan(c.numbers).all()]
    plural = "s" * (len(rows) > 1)
    if label := runs.find(RUN) if runs.find(RUN) in labels else next(iter(worded or labels), None):
        texts = [label.text(row) for row in rows]
        return f"run{plural} {listed(texts) if label in worded else in_words(texts)}"
    if runs.lines is not None:
        return f"the run{plural} on line{plural} {in_words(str(runs.lines[row]) for row in rows)}"
    return f"run{plural} {in_words(str(row + 1) for row in rows)}"
