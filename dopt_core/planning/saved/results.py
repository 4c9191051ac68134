"""A plan's runs as JSON, and the way back, on which nothing that the file claims is believed."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dopt_core.models.factors import every_value
from dopt_core.planning.plan import Plan, study_with_points
from dopt_core.planning.posing import Posed
from dopt_core.planning.scoring import (
    log_det_in_units,
    value_of,
)
from dopt_core.planning.study import Study
from dopt_core.problem.checks import as_whole_number
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.tables.table import Table


def plan_as_json(plan: Plan) -> dict[str, Any]:
    """Candidates that dopt made are saved by their values, which outlast their row numbers."""
    table, (blocks, rows) = plan.study.model.table, plan.study.unpacked(plan.found.rows)
    order = np.lexsort([blocks, rows])
    return plan.result_as_json() | {
        "blocks": (blocks[order] + 1).tolist() if plan.study.blocks else None,
        "points": None if plan.request.table else _points(table.only(rows[order])),
    }


def plan_from_json(claim: dict[str, Any], posed: Posed, settings: Settings) -> Plan | None:
    """None unless the runs are a design for this problem."""
    try:
        study, rows = _saved_rows(claim, posed)
    except KeyError as error:
        if error.args[0] in ("rows", "points", "blocks"):
            raise
        return None
    if not rows or (result := unproven_result(study, rows)) is None or result.value is None:
        return None
    is_d = study.criterion == "D"
    claimed = claim["log_det" if is_d else "value"]
    if not abs(result.value - claimed) <= OPTIMALITY_TOLERANCE * (1 if is_d else result.value):
        name = "determinant" if is_d else "value"
        correction = f"The {name} in the file is not that of its rows. The true one is shown."
        result = replace(result, warnings=(correction, *result.warnings))
    return Plan(posed, settings, study, result)


def unproven_result(study: Study, rows: list[int]) -> Result | None:
    """With the value computed afresh. None if the rows are singular."""
    value = value_of(study, rows)
    if math.isinf(value):
        return None
    return Result(
        status=Status.STOPPED,
        rows=rows,
        log_det=value if study.criterion == "D" else log_det_in_units(study, rows),
        log_det_bound=None,
        efficiency_bound=None,
        bound_calls=0,
        max_active=0,
        seconds=0.0,
        warnings=study.model.warnings,
        criterion=study.criterion.value,
        value=value,
    )


def _saved_rows(claim: dict[str, Any], posed: Posed) -> tuple[Study, list[int]]:
    """No rows if they break a limit. Raises KeyError for a run that is no candidate."""
    study, unlisted = posed.study, posed.outline.candidates.unlisted
    table = study.model.table
    runs = claim["rows" if posed.request.table else "points"]
    numbers = {block + 1: block for block in range(study.copies)}
    blocks = [numbers[block] for block in claim["blocks"]] if study.blocks else [0] * len(runs)
    if len(blocks) != len(runs):
        raise ValueError(blocks)
    if isinstance(posed.problem, GridProblem):
        assert unlisted is not None
        columns = dict(zip(table.names, zip(*runs, strict=True), strict=True))
        points = unlisted.points_of({name: list(column) for name, column in columns.items()})
        points = np.column_stack([points, blocks]) if study.blocks else points
        return (
            study_with_points(posed, points.tolist())
            if posed.problem.admits(points)
            else (study, [])
        )
    if posed.request.table:
        rows = {table.place_of(row) + 1: row for row in range(table.row_count)}
        picked = [rows[as_whole_number(run, "A saved row")] for run in runs]
    else:
        places = {point: row for row, point in enumerate(_points(table))}
        picked = [places[tuple(run)] for run in runs]
    design = study.packed(blocks, picked)
    return study, design if posed.problem.admits(design) else []


def _points(table: Table) -> list[tuple[float | str, ...]]:
    columns = [v if isinstance(v, list) else v.tolist() for v in every_value(table).values()]
    return list(zip(*columns, strict=True))
