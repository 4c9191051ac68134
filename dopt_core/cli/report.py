"""The answer as text for a terminal."""

import textwrap
from dataclasses import replace

from dopt_core.diagnostics.quality import assess, information_shares
from dopt_core.diagnostics.verdict import (
    bound_text,
    comparison,
    measures,
    proven_efficiency,
    value_text,
    verdict,
)
from dopt_core.formatting import format_efficiency
from dopt_core.planning.ranges import format_rows
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.planning.study import Study
from dopt_core.search.result import Result, Status
from dopt_core.tables.sheets import Cell, cell_text
from dopt_core.tables.table import Role, Table
from dopt_core.tables.wording import counted, printable

_WIDTH = 80
_MOST_COLUMNS_SHOWN = 14
# The run sheet above the summary has every row.
_MOST_ROWS_LISTED = 10_000


def report(study: Study, result: Result, order_seed: int | None, own: Table | None) -> str:
    if result.log_det is None:
        return verdict(result)
    model = study.model
    summary = [
        verdict(result),
        *(f"Note: {caveat}" for caveat in model.caveats),
        f"Rows: {format_rows(result.rows, ', ', brief=len(result.rows) > _MOST_ROWS_LISTED)}",
        value_text(result),
        *filter(None, [bound_text(result)]),
        *([study.criterion_meaning] if study.criterion != "D" else []),
    ]
    summary.append(
        f"Work: {counted(result.bound_calls, 'bound call')}, "
        f"at most {result.max_active:,} active, {result.seconds:.2f} s"
    )
    if own is not None:
        summary.append(comparison(study, result, own))

    quality = assess(model.coded, model.table.row_count, result.rows)
    figures = [proven_efficiency(result), *measures(quality, model.is_coded)]
    blocks = [
        [_wrapped(model.description)],
        _sheet_lines(study, result.rows, order_seed),
        [_wrapped(f"{figure.name}: {figure.value}. {figure.meaning}") for figure in figures],
        list(map(_wrapped, summary)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks)


def sizes_heading(study: Study) -> str:
    measure, value = "det^(1/m)", "log det"
    if study.criterion != "D":
        measure, value = f"1/{study.criterion}", study.criterion
    return (
        f"\nInformation, {measure}, against s = {study.runs}:\n"
        f"     s  {value:>10}   in all  per run  proven"
    )


def size_line(study: Study, present: Result, runs: int, result: Result) -> str:
    """The best design of another size, against the one found for the problem."""
    if result.log_det is None:
        return f"{runs:>6}  no design found"
    total, per_run = information_shares(study, present, runs, result.value)
    proven = f"at least {format_efficiency(result.efficiency_bound)} {result.criterion}-efficient"
    if result.status == Status.OPTIMAL:
        proven = "optimal"
    elif result.efficiency_bound is None:
        proven = "nothing"
    value = format(result.value, ".4f" if study.criterion == "D" else ".5g")
    return f"{runs:>6}  {value:>10}  {total:>7.1%}  {per_run:>7.1%}  {proven}"


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _sheet_lines(study: Study, rows: list[int], order_seed: int | None) -> list[str]:
    """The run sheet in aligned columns. A wide one shows only its first and last."""
    width = len(run_sheet(study, rows, first=0).header)
    if width <= _MOST_COLUMNS_SHOWN:
        return _aligned(list(zip(*run_sheet(study, rows, order_seed).lines, strict=True)))
    # The columns in the middle are left out before their cells are made.
    table = study.model.table
    names = [column.name for column in table.columns if column.role != Role.IGNORED]
    hidden = dict.fromkeys(names[_MOST_COLUMNS_SHOWN - 3 : -1], Role.IGNORED)
    narrow = replace(study, model=replace(study.model, table=table.with_roles(hidden)))
    columns = list(zip(*run_sheet(narrow, rows, order_seed).lines, strict=True))
    dots = ("...",) * len(columns[0])
    return _aligned([*columns[: _MOST_COLUMNS_SHOWN - 3], dots, *columns[-2:]])


def _aligned(columns: list[tuple[Cell, ...]]) -> list[str]:
    padded = []
    for cells in columns:
        texts = {cell: _text(cell) for cell in set(cells)}
        width = max(map(len, texts.values()))
        texts = {cell: text.rjust(width) for cell, text in texts.items()}
        padded.append(map(texts.__getitem__, cells))
    return list(map("  ".join, zip(*padded, strict=True)))


def _text(cell: Cell) -> str:
    return str(cell) if isinstance(cell, int) else printable(cell_text(cell))
