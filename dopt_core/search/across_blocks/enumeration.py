"""Trying every design, where there are few."""

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np

from dopt_core.search.across_blocks.problem import BlockedProblem

_MOST_DESIGNS = 4_000_000
_MOST_IN_A_BLOCK = 200_000
_BATCH_ENTRIES = 200_000
_SINGULAR = 1e-13


def can_be_enumerated(whole: BlockedProblem) -> bool:
    count, may_repeat = whole.pooled.row_count, bool(whole.pooled.upper.max() > 1)
    if whole.pooled.runs > 64:
        return False
    ways = [math.comb(count + (size - 1) * may_repeat, size) for size in whole.sizes]
    return max(ways) <= _MOST_IN_A_BLOCK and math.prod(ways) <= _MOST_DESIGNS


def best_of_each_batch(whole: BlockedProblem) -> Iterator[list[int]]:
    """Rows of the problem with blocks; none where a batch holds no design."""
    problem, limits, sizes = whole.in_blocks, whole.pooled, whole.sizes
    count, columns = limits.row_count, problem.column_count
    choose = combinations if limits.upper.max() == 1 else combinations_with_replacement
    choices = [np.array(list(choose(range(count), size))) for size in sizes]
    offsets = np.repeat(np.arange(len(sizes)), sizes) * count
    rows, prior = np.split(problem.whitened.rows, [problem.row_count])
    total = math.prod(map(len, choices))
    step = 1 + _BATCH_ENTRIES // max(count, problem.runs * columns)
    for start in range(0, total, step):
        places = np.unravel_index(np.arange(start, min(start + step, total)), [*map(len, choices)])
        picks = np.hstack([block[at] for block, at in zip(choices, places, strict=True)])
        cells = picks + count * np.arange(len(picks))[:, None]
        uses = np.bincount(cells.ravel(), minlength=count * len(picks)).reshape(-1, count)
        is_legal = ((limits.lower <= uses) & (uses <= limits.upper)).all(axis=1)
        if groups := limits.groups:
            for group, ends in enumerate(zip(groups.least, groups.most, strict=True)):
                runs = (groups.of_row[picks] == group).sum(axis=1)
                is_legal &= (ends[0] <= runs) & (runs <= ends[1])
        for row in set(problem.forced):
            is_legal &= (picks + offsets == row).sum(axis=1) >= problem.lower[row]
        designs = picks[is_legal] + offsets
        information = rows[designs].transpose(0, 2, 1) @ rows[designs] + prior.T @ prior
        if problem.loss is None:
            scores = np.linalg.slogdet(information)[1]
        else:
            values, axes = np.linalg.eigh(information)
            weights = np.square(axes.transpose(0, 2, 1) @ problem.loss).sum(axis=2)
            scores = -(weights / np.maximum(values, _SINGULAR)).sum(axis=1)
            scores[values[:, 0] < _SINGULAR] = -math.inf
        yield designs[scores.argmax()].tolist() if len(designs) else []
