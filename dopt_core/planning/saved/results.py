"""A plan's runs as JSON, and the way back, on which nothing that the file claims is believed."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from dopt_core.models.factors import every_value
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.scoring import (
    log_det_in_units,
    value_of,
)
from dopt_core.planning.study import Study
from dopt_core.problem.checks import as_whole_number
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Added, Result, Status
from dopt_core.search.settings import Settings
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.tables.table import Table


def plan_as_json(plan: Plan) -> dict[str, Any]:
    """Candidates that dopt made are saved by their values, which outlast their row numbers."""
    table, (blocks, rows) = plan.study.model.table, plan.study.unpacked(plan.found.rows)
    order = np.lexsort([blocks, rows])
    added = plan.posed.added.points if plan.posed.added else ()
    dials = plan.posed.ranges and plan.posed.ranges.dials
    return plan.result_as_json() | {
        "added": _points(dials.table(np.array(added))) if dials and added else [],
        "blocks": (blocks[order] + 1).tolist() if plan.study.blocks else None,
        "points": None if plan.request.table else _points(table.only(rows[order])),
    }


def plan_from_json(claim: dict[str, Any], posed: Posed, settings: Settings) -> Plan | None:
    """None unless the runs are a design for this problem."""
    if (added := _saved_settings(claim, posed)) is None:
        return None
    posed = posed.with_settings(added)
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


def _saved_settings(claim: dict[str, Any], posed: Posed) -> Added | None:
    """None if one is outside the region, or if this problem takes none."""
    if not (settings := claim.get("added")):
        return Added(())
    if not (posed.ranges and posed.ranges.may_move) or len(settings) > posed.study.runs:
        return None
    dials = posed.ranges.dials
    points = dials.points_at(list(zip(*settings, strict=True)))
    return Added(tuple(map(tuple, points.tolist()))) if dials.allows(points).all() else None


def _unlisted_rows(runs: list[Any], blocks: list[int], posed: Posed) -> tuple[Study, list[int]]:
    """But for the centre points, the runs are all points of the grid or all added settings."""
    plain, dials = (
        posed.ranges.study if posed.ranges else posed.study,
        posed.outline.candidates.dials,
    )
    assert dials is not None
    points = dials.points_at(list(zip(*runs, strict=True)))
    given = Counter(zip(blocks, map(tuple, points.tolist()), strict=True))
    placed_blocks, placed = plain.unpacked(plain.placed)
    centres = map(tuple, dials.points(plain.model.table.only(placed)).tolist())
    free = list((given - Counter(zip(placed_blocks.tolist(), centres, strict=True))).elements())
    if (
        len(free) + len(placed) != plain.runs
        or len(runs) != plain.runs
        or not dials.allows(points).all()
    ):
        return plain, []
    distinct, design = plain.appended(
        np.array([p for _, p in free]), np.array([b for b, _ in free])
    )
    if posed.added and posed.added.points:
        is_known = tuple(map(tuple, distinct.tolist())) == posed.added.points
    else:
        is_known = all(map(np.all, map(np.isin, distinct.T, dials.plain_levels)))
    study = plain.with_rows(dials.table(distinct))
    return study, design if is_known and _keeps_limits(study, design) else []


def _keeps_limits(study: Study, design: list[int]) -> bool:
    blocks, rows = study.unpacked(design)
    if study.blocks and tuple(np.bincount(blocks)) != study.blocks.sizes:
        return False
    if study.quotas:
        used = Counter(study.quotas.labels(study.model.table.only(rows)))
        for level, (least, most) in study.quotas.runs.items():
            if not least <= used[level] <= (study.runs if most is None else most):
                return False
    return bool(np.bincount(rows).max() <= (study.max_replicates or study.runs))


def _saved_rows(claim: dict[str, Any], posed: Posed) -> tuple[Study, list[int]]:
    """No rows if they break a limit. Raises KeyError for a run that is no candidate."""
    study, table = posed.study, posed.study.model.table
    runs = claim["rows" if posed.request.table else "points"]
    numbers = {block + 1: block for block in range(study.copies)}
    blocks = [numbers[block] for block in claim["blocks"]] if study.blocks else [0] * len(runs)
    if len(blocks) != len(runs):
        raise ValueError(blocks)
    if isinstance(posed.problem, GridProblem):
        return _unlisted_rows(runs, blocks, posed)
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
