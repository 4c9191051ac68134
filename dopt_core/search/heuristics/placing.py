"""Finding a constructed array among the candidates, with the forced rows in it if possible."""

from collections.abc import Iterator

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search.heuristics.constructions import MOST_RUNS, constructions
from dopt_core.search.heuristics.rounding import rounded
from dopt_core.search.levels import Levels

_RELABELLINGS = 300
# Each is an estimate of NumPy's time, in multiply-adds.
_BUILDING_WORK, _RELABELLING_WORK, _ROW_WORK = 2e6, 1e5, 200


def constructed_designs(
    problem: Problem, levels: Levels, guide: Ints, random: np.random.Generator
) -> Iterator[tuple[Ints | None, float]]:
    """Designs within every limit, or None, each with the work that it took.

    `guide` is a good design. It stands in for runs that the candidates lack, and shows the levels
    worth using: only the two ends, for a factor that enters as a straight line.
    """
    if problem.runs > MOST_RUNS:
        return
    every = [np.arange(count) for count in levels.counts]
    used = [np.unique(column) for column in levels.of_row[guide > problem.lower].T]
    forced = np.repeat(levels.of_row, problem.lower, axis=0)
    is_fewer = sum(map(len, used)) < sum(levels.counts) and min(map(len, used)) > 1
    # An array may hold the forced runs, or stand beside them.
    for held in (forced, forced[:0]) if len(forced) else (forced,):
        beside = problem.lower * (len(held) == 0)
        for labels in (every, used) if is_fewer else (every,):
            runs = problem.runs - int(beside.sum())
            for array in constructions([len(some) for some in labels], runs, random):
                points = np.column_stack([labels[i][column] for i, column in enumerate(array.T)])
                rows, work = _placed(points, held, levels, problem.upper - beside, random)
                counts = beside + np.bincount(rows[rows >= 0], minlength=problem.row_count)
                weights = counts + 0.5 * (guide > counts)
                design = rounded(
                    weights, problem.lower, problem.upper, problem.runs, problem.groups
                )
                yield design, _BUILDING_WORK + work + _ROW_WORK * problem.row_count
            yield None, _BUILDING_WORK


def _placed(
    points: Ints, held: Ints, levels: Levels, room: Ints, random: np.random.Generator
) -> tuple[Ints, float]:
    """The array's rows, −1 where missing, and the work. Renaming a factor's levels keeps an
    array orthogonal, so that is done while it brings the array nearer to the candidates."""

    def misfit(points: Ints) -> int:
        rows = levels.rows_at(points)
        distances = (held[:, None] != points).sum(axis=2).min(axis=1)
        return np.count_nonzero((rows < 0) | (room[rows] == 0)) + distances.sum()

    least, work, each = misfit(points), 0.0, _RELABELLING_WORK + 10 * points.size * len(held)
    while least and work < _RELABELLINGS * _RELABELLING_WORK:
        trial = points.copy()
        for factor in random.integers(points.shape[1], size=1 + random.integers(2)):
            column = points[:, factor]
            first, second = column[random.integers(len(column), size=2)]
            trial[:, factor] = np.where(column == first, second, column)
            trial[column == second, factor] = first
        if (cost := misfit(trial)) <= least:
            points, least = trial, cost
        work += each
    return levels.rows_at(points), work
