"""The answer as text for a terminal."""

import textwrap
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from dopt_core.diagnostics.aliasing import Aliases
from dopt_core.diagnostics.analysis import r_lines, statsmodels_lines
from dopt_core.diagnostics.appraisal import Appraisal
from dopt_core.diagnostics.balance import Balance
from dopt_core.diagnostics.power import Power
from dopt_core.diagnostics.quality import information_shares
from dopt_core.diagnostics.verdict import (
    NOT_FOR_MIXTURES,
    bound_text,
    comparison,
    plan_verdict,
    value_text,
    verdict,
)
from dopt_core.formatting import format_efficiency
from dopt_core.planning.plan import Plan
from dopt_core.planning.study import Study
from dopt_core.planning.workbook import workbook_name
from dopt_core.request.request import Request
from dopt_core.request.rows import format_rows
from dopt_core.request.spelling import with_flag
from dopt_core.search.result import Status
from dopt_core.tables.sheets import Cell, cell_text
from dopt_core.tables.table import Role, Table
from dopt_core.wording import counted, in_words, printable

_WIDTH = 80
_MOST_COLUMNS_SHOWN, _MOST_DESIGN_COLUMNS_SHOWN = 14, 44
_MOST_ALIASES_SHOWN, _MOST_RUNS_SO_FAR = 8, 100
_MOST_LEVELS_WITH_UNUSED = 5
# The run sheet above the summary has every row.
_MOST_ROWS_LISTED = 10_000


def report(
    plan: Plan,
    own: Table | None = None,
    worded: Callable[[str], str] = with_flag,
    output: Path | None = None,
) -> str:
    """`dopt solve` ends with the verdict. `dopt design` begins with it, as it has more to say."""
    if not plan.found.rows:
        return plan_verdict(plan)
    study, appraisal = plan.study, Appraisal(plan)
    caveats = [f"Note: {worded(caveat)}" for caveat in study.model.caveats]
    order = _wrapped([worded(plan.order_note)])
    figures = [f"{figure.name}: {figure.value}. {figure.meaning}" for figure in appraisal.measures]
    figures += [NOT_FOR_MIXTURES] if appraisal.is_mixture else []
    if plan.request.command.is_brief:
        meaning = [study.criterion_meaning] if study.criterion != "D" else []
        parts = [
            _wrapped([study.model.description]),
            _sheet_lines(plan, _MOST_COLUMNS_SHOWN, last=2),
            order,
            _wrapped(figures),
            _wrapped(
                [verdict(plan.found, len(study.forced)), *caveats, *_summary(plan, own, meaning)]
            ),
        ]
    else:
        description = study.model.description if plan.is_listed else study.model.column_text
        parts = [
            _wrapped([plan_verdict(plan), *caveats]),
            _sheet_lines(plan, _MOST_DESIGN_COLUMNS_SHOWN, last=1),
            order,
            _wrapped([*plan.facts, description]),
            _power_lines(appraisal.power),
            _alias_lines(appraisal.aliases),
            _balance_lines(appraisal.balance),
            _wrapped(figures),
            _fitting_lines(plan, output),
            _wrapped(_summary(plan, own, [])),
        ]
    return "\n\n".join("\n".join(part) for part in parts if part)


def design_so_far(plan: Plan) -> str:
    """A short form, for while the search waits."""
    found = plan.found
    floor = f"at least {format_efficiency(found.efficiency_bound)} {found.criterion}-efficient"
    lines = _sheet_lines(plan, _MOST_COLUMNS_SHOWN, last=1)
    if len(lines) > _MOST_RUNS_SO_FAR + 2:
        lines[_MOST_RUNS_SO_FAR + 1 :] = [f"and {len(lines) - _MOST_RUNS_SO_FAR - 1:,} more runs"]
    return "\n".join([f"The best design so far is {floor}:", *lines])


def reading_lines(request: Request) -> list[str]:
    """What was read, so that a misreading shows before the answer does."""
    tables = {"Read": request.table, "Read as earlier runs": request.prior}
    return [f"{verb}: {table.reading}" for verb, table in tables.items() if table and table.format]


def sizes_heading(study: Study) -> str:
    measure, value = "det^(1/m)", "log det"
    if study.criterion != "D":
        measure, value = f"1/{study.criterion}", study.criterion
    return (
        f"\nInformation, {measure}, against s = {study.runs}:\n"
        f"     s  {value:>10}   in all  per run  proven"
    )


def size_line(present: Plan, runs: int, other: Plan | None) -> str:
    """The best design of another size, against the present one."""
    if other is None:
        return f"{runs:>6}  no design has this size"
    study, result = present.study, other.found
    if not result.rows:
        return f"{runs:>6}  no design found"
    total, per_run = information_shares(study, present.found, runs, result.value)
    proven = f"at least {format_efficiency(result.efficiency_bound)} {result.criterion}-efficient"
    if result.status == Status.OPTIMAL:
        proven = "optimal"
    elif result.efficiency_bound is None:
        proven = "nothing"
    value = format(result.value, ".4f" if study.criterion == "D" else ".5g")
    return f"{runs:>6}  {value:>10}  {total:>7.1%}  {per_run:>7.1%}  {proven}"


def _summary(plan: Plan, own: Table | None, meaning: list[str]) -> list[str]:
    result, lines = plan.result, []
    if plan.request.table:
        is_long = len(result.rows) > _MOST_ROWS_LISTED
        lines.append(f"Rows: {format_rows(result.rows, ', ', brief=is_long)}")
    lines += [value_text(result), *filter(None, [bound_text(result)]), *meaning]
    lines.append(
        f"Work: {counted(result.bound_calls, 'bound call')}, "
        f"at most {result.max_active:,} active, {result.seconds:.2f} s"
    )
    return lines if own is None else [*lines, comparison(plan.study, plan.found, own)]


def _power_lines(power: Power) -> list[str]:
    if not power.terms:
        return _wrapped([power.note] if power.note else [])
    heading = (
        f"Power at the 5% level for an effect of {power.effect:g}σ, with "
        f"{counted(power.residual_df, 'degree')} of freedom for the noise:"
    )
    lines = [
        (
            term.name,
            "–" if term.coefficient is None else f"{term.coefficient:.3g}σ",
            "–" if term.power is None else f"{term.power:.1%}",
            term.runs_needed or "–",
        )
        for term in power.terms
    ]
    header = ("term", "coded coefficient", "power", "runs for 80%")
    table = _aligned(list(zip(header, *lines, strict=True)))
    return [*_wrapped([heading]), *table, *_wrapped([power.note])]


def _fitting_lines(plan: Plan, output: Path | None) -> list[str]:
    book = (
        printable(output.as_posix())
        if output and output.suffix.lower() == ".xlsx"
        else workbook_name(plan)
    )
    code = {
        "To fit the results, in R:": r_lines(plan, book),
        "Or in Python:": statsmodels_lines(plan, book),
    }
    return [line for title, text in code.items() for line in (title, textwrap.indent(text, "  "))]


def _alias_lines(aliases: Aliases) -> list[str]:
    largest = aliases.largest(_MOST_ALIASES_SHOWN + 1)
    lines = [(term, other, f"{bias:.2f}") for term, other, bias in largest[:_MOST_ALIASES_SHOWN]]
    table = _aligned(list(zip(("term", "left out", "alias"), *lines, strict=True))) if lines else []
    more = ["Only the largest are shown."] if len(largest) > len(lines) else []
    return [*_wrapped([f"Aliases: {aliases.note}"]), *table, *more]


def _balance_lines(balances: list[Balance]) -> list[str]:
    lines = ["Runs at each level:"]
    for balance in balances:
        pairs = list(zip(balance.levels, balance.counts, strict=True))
        pairs = pairs if len(pairs) <= _MOST_LEVELS_WITH_UNUSED else [p for p in pairs if p[1]]
        lines.append(f"  {balance.factor}: {in_words(f'{n} at {level}' for level, n in pairs)}")
    return _wrapped(lines)


def _wrapped(texts: list[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return [wrapper.fill(printable(text)) for text in texts]


def _sheet_lines(plan: Plan, most: int, last: int) -> list[str]:
    """The run sheet in aligned columns. A wide one shows only its first and last."""
    if len(plan.sheet(first=0).header) <= most:
        return _aligned(list(zip(*plan.sheet().lines, strict=True)))
    # The columns in the middle are left out before their cells are made.
    model = plan.study.model
    names = [column.name for column in model.table.columns if column.role != Role.IGNORED]
    table = model.table.with_roles(dict.fromkeys(names[most - 3 : -1], Role.IGNORED))
    narrow = replace(plan, study=replace(plan.study, model=replace(model, table=table)))
    columns = list(zip(*narrow.sheet().lines, strict=True))
    dots = ("...",) * len(columns[0])
    return _aligned([*columns[: most - 3], dots, *columns[-last:]])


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
