"""The information in a set of runs. Posing, scoring, power and aliases all get it here."""

from dataclasses import dataclass

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Floats, Ints
from dopt_core.models.coding import Coding
from dopt_core.models.factors import Values


@dataclass(frozen=True, eq=False)
class Runs:
    values: Values
    blocks: Ints | None = None
    """Each run's block, from 0 and with none skipped."""


def information_root(coding: Coding, runs: Runs, *, coded: bool) -> Floats:
    """A row for each run, so that XᵀX is the information matrix. The blocks' columns come last."""
    rows = coding.coded(runs.values) if coded else coding.in_units(runs.values)
    if runs.blocks is None:
        return rows
    count = int(runs.blocks.max()) + 1
    limits.check_model_shape(len(rows), rows.shape[1] + count - 1)
    return np.hstack([rows, block_columns(count, coded=coded)[runs.blocks]])


def block_columns(count: int, *, coded: bool) -> Floats:
    """A row for each block, and one column fewer, as the model spans the constant.

    In units they are indicators, so the determinant is that with an indicator for each block.
    Coded, they are orthogonal contrasts, so the average block has zeros there.
    """
    block, later = np.arange(count)[:, None], np.arange(1, count)
    columns = (block == later).astype(float)
    if not coded:
        return columns
    return (columns * later - (block < later)) * np.sqrt(count / (later * (later + 1)))
