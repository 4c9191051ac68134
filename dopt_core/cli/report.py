"""The answer as text for a terminal."""

import textwrap

from dopt_core.arrays import Floats
from dopt_core.diagnostics.quality import assess, information_shares
from dopt_core.diagnostics.verdict import comparison, measures, proven_efficiency, verdict
from dopt_core.formatting import format_det, format_efficiency
from dopt_core.planning.run_sheet import run_sheet
from dopt_core.planning.study import Study
from dopt_core.problem import Problem
from dopt_core.search.result import Result, Status
from dopt_core.tables.ranges import format_rows
from dopt_core.tables.sheets import Sheet, cell_text
from dopt_core.tables.wording import counted, printable

_WIDTH = 80
_MOST_COLUMNS_SHOWN = 14
SIZES_HEADING = "     s     log det   in all  per run  proven"


def report(study: Study, result: Result, order_seed: int | None, own_rows: Floats | None) -> str:
    if result.log_det is None:
        return verdict(result)
    model = study.model
    summary = [
        verdict(result),
        f"Rows: {format_rows(result.rows, ', ')}",
        f"Determinant: {format_det(result.log_det)} (log det {result.log_det:.6f})",
    ]
    if result.status != Status.OPTIMAL and result.log_det_bound is not None:
        summary.append(f"No design exceeds: {format_det(result.log_det_bound)}")
    summary.append(
        f"Work: {counted(result.bound_calls, 'bound call')}, "
        f"at most {result.max_active:,} active, {result.seconds:.2f} s"
    )
    if own_rows is not None:
        summary.append(comparison(own_rows, study.problem, result))

    quality = assess(model.coded, model.table.row_count, result.rows)
    figures = [proven_efficiency(result), *measures(quality, model.is_coded)]
    blocks = [
        [_wrapped(model.description)],
        _aligned(run_sheet(study, result.rows, order_seed)),
        [_wrapped(f"{figure.name}: {figure.value}. {figure.meaning}") for figure in figures],
        list(map(_wrapped, summary)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks)


def size_line(problem: Problem, present: Result, runs: int, result: Result) -> str:
    """The best design of another size, against the one found for the problem."""
    if result.log_det is None:
        return f"{runs:>6}  no design found"
    total, per_run = information_shares(problem, present, runs, result.log_det)
    proven = f"at least {format_efficiency(result.efficiency_bound)} D-efficient"
    if result.status == Status.OPTIMAL:
        proven = "optimal"
    elif result.efficiency_bound is None:
        proven = "nothing"
    return f"{runs:>6}  {result.log_det:>10.4f}  {total:>7.1%}  {per_run:>7.1%}  {proven}"


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _aligned(sheet: Sheet) -> list[str]:
    rows = [[printable(cell_text(cell)) for cell in row] for row in sheet.lines]
    if len(sheet.header) > _MOST_COLUMNS_SHOWN:
        rows = [[*row[: _MOST_COLUMNS_SHOWN - 3], "...", *row[-2:]] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
