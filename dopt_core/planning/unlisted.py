"""A study on a grid that is too large to list → the problem on the whole grid."""

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.information import block_columns
from dopt_core.planning.study import Study
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.space.averaging import factor_tables
from dopt_core.space.grid_rules import grid_rules
from dopt_core.space.unlisted import UnlistedGrid


def grid_problem(grid: UnlistedGrid, study: Study) -> GridProblem:
    """The block is one more factor, the last."""
    cap = study.max_replicates
    if cap is not None and 1 < cap < study.runs:
        raise InputError(
            f"The grid has {grid.size_text} points, too many to list, so the cap on "
            f"replicates must be 1 or none, not {cap}."
        )
    rows, tables = study.coded, factor_tables(study.model.judged, grid.levels, coded=True)
    blocks = quota = None
    if study.blocks:
        contrasts = block_columns(study.blocks.count, coded=True)[: study.copies]
        ones = np.ones((study.copies, tables[0].shape[1]))
        tables = [np.hstack([table, np.ones((len(table), contrasts.shape[1]))]) for table in tables]
        tables.append(np.hstack([ones, contrasts]))
        blocks = len(tables) - 1, study.blocks.sizes
    if study.quotas:
        factor = list(grid.levels).index(study.quotas.column)
        labels = study.quotas.labels(grid.parts[factor])
        quota = factor, {labels.index(level): ends for level, ends in study.quotas.runs.items()}
    return GridProblem.create(
        tables,
        study.runs,
        criterion=study.posed_as,
        predict_at=study.padded(study.loss_points, rows) if study.posed_as == "I" else None,
        prior=rows[len(rows) - len(study.model.prior) :],
        blocks=blocks,
        quota=quota,
        rules=grid_rules(grid.rules, grid.levels),
        distinct=cap == 1,
    )
