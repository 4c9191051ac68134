"""The arguments of `design` → a request → its plan."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from dopt_core.designing.answer import DesignPlan
from dopt_core.errors import InputError
from dopt_core.planning.opening import open_task
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.writing import write_plan
from dopt_core.refusals import warnings_of
from dopt_core.request.commands import DESIGN
from dopt_core.request.request import OPTIONS, READING_OPTIONS
from dopt_core.request.spelling import with_keyword
from dopt_core.request.values import as_factor, is_path
from dopt_core.search.interrupts import Interrupts, in_python
from dopt_core.tables.reading.frames import as_frame, table_from_frame
from dopt_core.tables.table import Table


def run_design(keywords: dict[str, Any]) -> DesignPlan:
    with in_python("result", "plan") as interrupts:
        try:
            return _design(keywords, interrupts)
        except InputError as error:
            error.args = (with_keyword(error),)
            if notes := warnings_of(error):
                error.__notes__ = list(map(with_keyword, notes))
            raise


def _design(keywords: dict[str, Any], interrupts: Interrupts) -> DesignPlan:
    candidates = keywords.pop("candidates")
    given = {
        name: OPTIONS[name].kind.check(value, name)
        for name, value in keywords.items()
        if value is not ... and (value is not None or OPTIONS[name].kind.takes_none)
    }
    if isinstance(candidates, Mapping):
        given["factors"] = tuple(
            as_factor(str(name), levels) for name, levels in candidates.items()
        )
    frame = as_frame(candidates)
    task = open_task(DESIGN, _source(candidates, frame, given), given)

    def searched(posed: Posed) -> Plan:
        return make_plan(posed, task.settings, interrupts.run(lambda: posed.start(task.settings)))

    plan, frame = searched(task.posed), None if frame is None else frame.copy()
    seed = [plan.order_note] if task.picked_seed else []
    others: dict[int, Plan | None] = {}

    def answer(of_file: Iterable[str] = ()) -> DesignPlan:
        found = DesignPlan(plan, frame, task, others, (*seed, *of_file))
        interrupts.best.update(plan=found, result=found.result)
        return found

    found = answer()
    if task.output and plan.found.rows:
        try:
            found = answer(write_plan(plan, task.output))
        except InputError as error:
            vars(error).update(interrupts.best)
            error.add_note("The finished plan is in this exception's `plan`.")
            raise
    if plan.found.rows:
        others.update(task.other_sizes(plan, searched, interrupts))
    return found


def _source(
    candidates: Any, frame: pd.DataFrame | None, given: dict[str, Any]
) -> Path | Table | None:
    if is_path(candidates):
        return Path(candidates)
    if given.keys() & READING_OPTIONS.keys():
        raise InputError(
            "read_as, sheet and header apply to a file, and the candidates are not one."
        )
    if frame is not None:
        return table_from_frame(frame)
    if candidates is None or isinstance(candidates, Mapping):
        return None
    raise InputError(
        "The candidates must be a DataFrame, a path or {factor: levels}, not "
        f"{type(candidates).__name__}. For a model matrix, use dopt_core.solve."
    )
