"""Blocks as fixed effects. Each new block holds its own copy of the candidates."""

from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.models.model import Model
from dopt_core.problem import conditioning
from dopt_core.tables.table import Column, Table

BLOCK = "block"


@dataclass(frozen=True)
class Blocks:
    sizes: tuple[int, ...]
    """Of the new blocks."""
    earlier: tuple[int, ...] = ()
    """The block of each earlier run, from 0. No new run joins one of these."""
    first_number: int = 1
    """What the run sheet calls the first new block."""

    @property
    def count(self) -> int:
        return len(self.sizes) + len(set(self.earlier))

    def with_earlier(self, blocks: Ints, count: int) -> Ints:
        """Of some runs in so many blocks, and then of the earlier runs."""
        return np.r_[blocks, np.array(self.earlier, np.int64) + count]

    def resized(self, runs: int) -> "Blocks":
        """As many blocks for another number of runs, as equal as they can be."""
        if runs == sum(self.sizes):
            return self
        each, larger = divmod(runs, len(self.sizes))
        sizes = tuple(each + (block < larger) for block in range(len(self.sizes)))
        return Blocks(sizes, self.earlier, self.first_number)


def check_model_suits_blocks(model: Model) -> None:
    rows = conditioning.scale_columns(model.coded[: model.table.row_count])
    if () in model.coding.columns or model.coding.shares:
        return
    if np.abs(rows @ np.linalg.lstsq(rows, np.ones(len(rows)))[0] - 1).max() > 1e-9:
        raise InputError(
            "Each block has a mean of its own, so a model with blocks needs an intercept. "
            "Take - 1 out of the formula, or choose a model such as linear."
        )


def block_column(runs: Table, candidates: Table) -> Column | None:
    """Where a run sheet that is read back says which block each run was in."""
    return runs.find(candidates.unused_name(BLOCK)) if runs.has_header else None


def block_numbers(runs: Table, candidates: Table) -> Ints:
    """From 0. Runs with no block column are one block."""
    if (column := block_column(runs, candidates)) is None:
        return np.zeros(runs.row_count, np.int64)
    labels = [
        level if np.isnan(number) else repr(number)
        for level, number in zip(column.levels(), column.numbers.tolist(), strict=True)
    ]
    return np.unique(labels, return_inverse=True)[1]


def blocks_after(sizes: tuple[int, ...], earlier: Table | None, candidates: Table) -> Blocks:
    """New blocks are numbered on from the earlier ones, so that the two sheets can be joined."""
    if earlier is None:
        return Blocks(sizes)
    column = block_column(earlier, candidates)
    numbers = np.zeros(0) if column is None else column.numbers[np.abs(column.numbers) < 1e9]
    last = int(numbers.max(initial=0))
    return Blocks(sizes, tuple(block_numbers(earlier, candidates).tolist()), last + 1)
