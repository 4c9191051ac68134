"""A study on a grid that is too large to list → the problem on the whole grid."""

from collections import Counter

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.information import block_columns
from dopt_core.planning.study import Study
from dopt_core.search.unlisted.problem import GridProblem, check_size
from dopt_core.space.averaging import factor_tables
from dopt_core.space.grid_rules import grid_rules
from dopt_core.space.unlisted import UnlistedGrid


def grid_problem(grid: UnlistedGrid, study: Study) -> GridProblem:
    """To be searched, which sets limits on its size."""
    cap = study.max_replicates
    if cap is not None and 1 < cap < study.runs:
        raise InputError(
            f"The grid has {grid.size_text} points, too many to list, so the cap on "
            f"replicates must be 1 or none, not {cap}."
        )
    problem = on_levels(grid, study)
    check_size(problem.tables, problem.runs)
    return problem


def on_levels(grid: UnlistedGrid, study: Study) -> GridProblem:
    """The block is one more factor, the last. Runs that are placed count as earlier runs."""
    rows, tables = study.coded, factor_tables(study.model.judged, grid.levels, coded=True)
    placed_blocks, placed = study.unpacked(study.placed)
    blocks = quota = None
    if study.blocks:
        contrasts = block_columns(study.blocks.count, coded=True)[: study.copies]
        ones = np.ones((study.copies, tables[0].shape[1]))
        tables = [np.hstack([table, np.ones((len(table), contrasts.shape[1]))]) for table in tables]
        tables.append(np.hstack([ones, contrasts]))
        taken = np.bincount(placed_blocks, minlength=study.copies)
        blocks = len(tables) - 1, (study.blocks.sizes - taken).tolist()
    if study.quotas:
        factor = list(grid.levels).index(study.quotas.column)
        labels = study.quotas.labels(grid.parts[factor])
        used = Counter(study.quotas.labels(study.model.table.only(placed)))
        limits = {
            labels.index(level): (
                max(least - used[level], 0),
                most if most is None else most - used[level],
            )
            for level, (least, most) in study.quotas.runs.items()
        }
        quota = factor, limits
    return GridProblem.create(
        tables,
        study.runs - len(placed),
        criterion=study.posed_as,
        predict_at=study.predict_at,
        prior=rows[[*study.placed, *range(len(rows) - len(study.model.prior), len(rows))]],
        blocks=blocks,
        quota=quota,
        rules=grid_rules(grid.rules, grid.levels),
        distinct=study.max_replicates == 1,
    )
