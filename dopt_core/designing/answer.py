"""What `design` returns."""

import locale
import sys
from dataclasses import replace
from functools import cached_property
from html import escape

import pandas as pd

from dopt_core.diagnostics.appraisal import Appraisal
from dopt_core.diagnostics.report import reading_lines, report, size_line, sizes_heading
from dopt_core.diagnostics.verdict import plan_verdict
from dopt_core.legible import legible, with_plain_symbols
from dopt_core.planning.opening import Task
from dopt_core.planning.plan import Plan
from dopt_core.request.spelling import with_keyword
from dopt_core.search.result import Result
from dopt_core.tables.reading.frames import with_index_as_columns
from dopt_core.tables.table import Role

_MOST_RUNS_DISPLAYED = 200


class DesignPlan:
    """The runs to do. Printed, it is the report of `dopt design`."""

    def __init__(
        self,
        plan: Plan,
        frame: pd.DataFrame | None,
        task: Task,
        other_sizes: dict[int, Plan | None],
        of_file: tuple[str, ...],
    ) -> None:
        self._plan, self._frame, self._task, self._other_sizes = plan, frame, task, other_sizes
        self._appraisal = Appraisal(plan)
        warnings = tuple(map(with_keyword, (*plan.result.warnings, *of_file)))
        self.result: Result = replace(plan.result, warnings=warnings)

    @cached_property
    def sheet(self) -> pd.DataFrame:
        """A row for each run, in the user's columns and units, and its block if there are any."""
        plan, table = self._plan, self._plan.study.model.table
        sheet = pd.DataFrame(plan.records())
        if self._frame is None:
            for column in table.factors if len(sheet) and not plan.request.table else ():
                if column.role == Role.CATEGORICAL and set(column.levels()) <= {"True", "False"}:
                    sheet[column.name] = sheet[column.name] == "True"
            return sheet
        shown = [place for place, column in enumerate(table.columns) if column.role != Role.IGNORED]
        frame = with_index_as_columns(self._frame)[0]
        picked = frame.iloc[list(map(table.place_of, plan.order)), shown].reset_index(drop=True)
        if plan.block_name and len(sheet):
            picked.insert(0, plan.block_name, sheet[plan.block_name])
        return picked

    @cached_property
    def quality(self) -> dict[str, float]:
        """The coded D- and A-efficiency, G-efficiency, and the largest variance inflation."""
        if not self._plan.found.rows:
            return {}
        found = self._appraisal.quality
        return {
            "d_efficiency": found.d_efficiency,
            "a_efficiency": found.a_efficiency,
            "g_efficiency": found.g_efficiency if self._plan.is_listed else float("nan"),
            "variance_inflation": float(found.inflation.max(initial=1)),
        }

    @cached_property
    def power(self) -> pd.DataFrame:
        """For each term, the chance of finding the effect, and the runs that would give 80%."""
        terms = self._appraisal.power.terms if self._plan.found.rows else ()
        return pd.DataFrame(
            {
                "power": pd.array([term.power for term in terms], "Float64").astype(float),
                "runs_for_80": pd.array([term.runs_needed for term in terms], "Int64"),
                "coefficient": pd.array([t.coefficient for t in terms], "Float64").astype(float),
            },
            index=pd.Index([term.name for term in terms], name="term"),
        )

    def __str__(self) -> str:
        lines = reading_lines(self._plan.request)
        lines += [f"warning: {warning}" for warning in self._warnings]
        lines += [
            *[""] * bool(lines),
            report(self._plan, self._task.own, with_keyword, self._task.output),
        ]
        if self._other_sizes:
            lines.append(sizes_heading(self._plan.study))
            lines += [size_line(self._plan, *pair) for pair in self._other_sizes.items()]
        return _fit_to_print("\n".join(lines))

    def __repr__(self) -> str:
        return _fit_to_print("\n".join([plan_verdict(self._plan), *self._notes, repr(self.sheet)]))

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self._notes)
        sheet = self.sheet.to_html(escape=True, max_rows=_MOST_RUNS_DISPLAYED)
        # A notebook would otherwise set text between dollar signs as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(plan_verdict(self._plan))}</strong></p>{sheet}<ul>{notes}</ul></div>"
        )

    @property
    def _warnings(self) -> list[str]:
        in_report = (*self._plan.facts, with_keyword(self._plan.order_note))
        return [warning for warning in self.result.warnings if warning not in in_report]

    @property
    def _notes(self) -> list[str]:
        caveats = map(with_keyword, self._plan.study.model.caveats)
        order = [with_keyword(self._plan.order_note)] if self._plan.found.rows else []
        return list(dict.fromkeys([*caveats, *self.result.warnings, *order]))


def _fit_to_print(text: str) -> str:
    """For standard output, or for a file that is opened with no encoding."""
    text = with_plain_symbols(text, locale.getpreferredencoding(do_setlocale=False))
    return legible(text, getattr(sys.stdout, "encoding", None))
