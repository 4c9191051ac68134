"""A posed request and any result of its search → the runs to do."""

import math
from collections import Counter
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from dopt_core.models.information import Runs
from dopt_core.notices import Notice, Remedy, doubt
from dopt_core.planning.blocks import BLOCK
from dopt_core.planning.forcing import forced_by_number
from dopt_core.planning.posing import Posed
from dopt_core.planning.run_sheet import run_order, run_sheet
from dopt_core.planning.scoring import (
    information,
    log_det_in_units,
    reported,
)
from dopt_core.planning.study import Study
from dopt_core.request.commands import RESPONSE, ROW, RUN
from dopt_core.request.request import Request
from dopt_core.request.rows import as_typed, format_rows
from dopt_core.request.spelling import with_flag
from dopt_core.search.result import (
    OPTIMALITY_TOLERANCE,
    Added,
    GridResult,
    Result,
    Status,
    WidenedResult,
    result_as_json,
)
from dopt_core.search.settings import Settings
from dopt_core.tables.sheets import Cell, Sheet
from dopt_core.wording import counted

_LARGEST_WHOLE = 2**53


@dataclass(frozen=True, eq=False)
class Plan:
    posed: Posed
    settings: Settings
    study: Study
    """On an unlisted grid, its table holds the sample and then the runs."""
    found: Result
    """In the user's terms, but with the rows of `study`. They are empty if there is no design."""

    @property
    def request(self) -> Request:
        return self.posed.request

    @property
    def settled_request(self) -> Request:
        """With its runs, and its rows in one form, to be saved or repeated."""
        forced = forced_by_number(self.request, self.posed.outline.candidates)
        exclude = as_typed(self.request.exclude)
        return replace(self.request, runs=self.study.runs, forced=forced, exclude=exclude)

    @property
    def is_listed(self) -> bool:
        return self.posed.is_listed

    @property
    def facts(self) -> tuple[str, ...]:
        """What was chosen or removed, and what the criterion means here."""
        study, facts = self.study, (*self.posed.outline.facts, *filter(None, [self._on_settings]))
        is_plain = self.request.command.is_brief or (study.criterion == "D" and not study.blocks)
        return facts if is_plain else (*facts, study.criterion_meaning)

    @property
    def _on_settings(self) -> str | None:
        ranges, added, value = self.posed.ranges, self.posed.added, self.found.value
        if ranges and ranges.why_fixed:
            return f"With {ranges.why_fixed}, no setting is added between the levels."
        if not (added and added.points):
            return None
        subject = "Settings between the levels were added"
        if self.is_listed:
            verb = "was" if len(added.points) == 1 else "were"
            subject = f"{counted(len(added.points), 'setting')} between the levels {verb} added"
        if added.plain_value is None or value is None:
            return f"{subject}."
        now, before = (
            information(self.study, v, self.study.runs) for v in (value, added.plain_value)
        )
        return (
            f"{subject}, for a gain of {math.expm1(now - before):.1%} in {self.study.criterion}-"
            "efficiency over the best design found without."
        )

    @cached_property
    def floor_on_ranges(self) -> float | None:
        """The design is at least this efficient against any within the ranges."""
        ranges, floor = self.posed.ranges, self.found.efficiency_bound
        if ranges is None or floor is None:
            return None
        if ranges.ends_are_enough:
            return floor
        shortfall = ranges.shortfall(self.study, self.found.rows)
        return (
            min(math.exp(-shortfall / ranges.judged_columns), floor)
            if shortfall < math.inf
            else None
        )

    @property
    def covers_only_settings(self) -> bool:
        """Whether there are ranges, and its proof or floor says nothing between the settings."""
        if (ranges := self.posed.ranges) is None or ranges.ends_are_enough:
            return False
        is_optimal = self.found.status == Status.OPTIMAL
        return (
            not is_optimal or ranges.shortfall(self.study, self.found.rows) > OPTIMALITY_TOLERANCE
        )

    @property
    def order_note(self) -> Notice:
        if (seed := self.request.shuffle) is None:
            advice = "The runs are sorted. Randomise their order before you do them."
            return Notice(advice, remedy=Remedy("shuffle", True))
        within = " within blocks" if self.study.blocks else ""
        return Notice(
            f"The runs are in random order{within}, by seed {seed}.", remedy=Remedy("shuffle", seed)
        )

    @cached_property
    def result(self) -> Result:
        """With the rows as the user numbers them, or None on an unlisted grid."""
        table = self.study.model.table
        rows = sorted(map(table.place_of, self.study.unpacked(self.found.rows)[1].tolist()))
        warnings = (*self.found.warnings, *self.facts)
        result = replace(
            self.found, warnings=warnings, efficiency_bound_on_ranges=self.floor_on_ranges
        )
        return replace(result, rows=rows if self.is_listed else None)  # type: ignore[arg-type]

    def result_as_json(self) -> dict[str, Any]:
        document = result_as_json(replace(self.result, rows=self.result.rows or []))
        document["warnings"] = list(map(with_flag, self.result.warnings))
        if not self.request.command.is_brief:
            document["efficiency_bound_on_ranges"] = self.floor_on_ranges
        return document if self.is_listed else document | {"rows": None}

    @cached_property
    def _ordered_rows(self) -> list[int]:
        return run_order(self.study, self.found.rows, self.request.shuffle)

    @property
    def order(self) -> list[int]:
        """The candidate of each line of the sheet, as a row of the study's table."""
        return self.study.unpacked(self._ordered_rows)[1].tolist()

    def sheet(self, first: int | None = None, with_response: bool = False) -> Sheet:
        """For people. Only a table's rows have numbers worth showing."""
        is_shown = {ROW: self.request.table is not None, RESPONSE: with_response}
        ours = [name for name in self.request.command.sheet_columns if is_shown.get(name, True)]
        return run_sheet(self.study, self._ordered_rows, ours, first, self._first_run)

    @property
    def _first_run(self) -> int:
        """An experiment that goes on is numbered on."""
        if not ((earlier := self.request.prior) and earlier.continues):
            return 1
        column = earlier.find(self.study.model.table.unused_name(RUN))
        numbers = column.numbers[np.abs(column.numbers) < 1e9] if column else np.zeros(0)
        return int(numbers.max(initial=earlier.row_count)) + 1

    def records(self) -> list[dict[str, Cell]]:
        """For programs: the user's own columns, and the block. Whole numbers are integers."""
        sheet = run_sheet(self.study, self._ordered_rows, ours=())
        columns = [
            [int(cell) for cell in cells] if all(map(_is_whole, cells)) else cells
            for cells in zip(*sheet.rows, strict=True)
        ]
        return [dict(zip(sheet.header, line, strict=True)) for line in zip(*columns, strict=True)]

    @property
    def block_name(self) -> str | None:
        return self.study.model.table.unused_name(BLOCK) if self.study.blocks else None

    @cached_property
    def all_runs(self) -> Runs:
        """The new runs, block by block, and then the earlier ones."""
        return self.study.runs_at(self.found.rows)

    def asking(self, **changes: Any) -> "Plan":
        """For options that need no new search."""
        outline = replace(self.posed.outline, request=replace(self.request, **changes))
        return replace(self, posed=replace(self.posed, outline=outline))


def make_plan(posed: Posed, settings: Settings, result: Result) -> Plan:
    """From a result of `posed.start(settings)`, final or not."""
    added = result.added if isinstance(result, WidenedResult) else Added(())
    study, rows = posed.with_settings(added).study, result.rows
    if isinstance(result, GridResult):
        study, rows = posed.with_points(result.points)
    held: dict[str, Any] = {field.name: getattr(result, field.name) for field in fields(Result)}
    result = replace(Result(**held), rows=rows)
    if not posed.is_listed and result.log_det is not None and result.log_det_bound is not None:
        # The search worked on the coded scale, where log dets differ by a constant.
        shift = log_det_in_units(study, rows) - result.log_det
        result = replace(
            result, log_det=result.log_det + shift, log_det_bound=result.log_det_bound + shift
        )
        if added.plain_value is not None:
            added = added._replace(plain_value=added.plain_value + shift)
    result = replace(result, warnings=(*result.warnings, *_on_rows_used_again(posed, study, rows)))
    return Plan(posed.with_settings(added), settings, study, reported(study, result))


def _on_rows_used_again(posed: Posed, study: Study, rows: list[int]) -> list[Notice]:
    earlier, cap = Counter(posed.outline.already_run), study.max_replicates
    if not (earlier and cap and posed.request.table):
        return []
    new = Counter(study.unpacked(rows)[1].tolist())
    again = [
        study.model.table.place_of(r)
        for r in sorted(new)
        if earlier[r] and earlier[r] + new[r] > cap
    ]
    sentence = (
        f"These rows are among the earlier runs, and are used again: {format_rows(again, ', ')}. "
        "The cap counts only the new runs, unless you go on from the experiment's workbook alone."
    )
    return [doubt(sentence)] if again else []


def _is_whole(cell: Cell) -> bool:
    return not isinstance(cell, str) and cell % 1 == 0 and abs(cell) < _LARGEST_WHOLE
