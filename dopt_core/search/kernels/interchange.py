"""Pricing the move in which two runs trade blocks, as neither may leave a full block alone."""

from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.search.kernels.blocks import combine, dot
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.moves import LEAST_DET_RATIO
from dopt_core.search.kernels.neighbours import Form, Grid, Loss, Neighbourhood, copy_row
from dopt_core.search.kernels.references import by_reference

# The groups are a grid's first factor, so a run's first slots are itself in each block.
BLOCK_FACTOR = 0
_VARIANCE, _LOSS = 0, 1


@by_reference
class Interchange(NamedTuple):
    """Indexed by the members that are a run in some block. Empty without groups."""

    rows: Floats
    variance_images: Floats
    loss_images: Floats
    tables: Floats
    """Each form on the two rows that join and the two that leave."""


@kernel
def prepare_interchanges(
    trade: Interchange, grid: Grid, near: Neighbourhood, loss: Loss | None
) -> None:
    for member in range(near.runs * grid.level_counts[BLOCK_FACTOR]):
        row = trade.rows[member]
        copy_row(row, grid, near.members[member])
        combine(trade.variance_images[member], row, near.variance.matrix, near.dim, near.dim)
        if loss is not None:
            combine(trade.loss_images[member], row, loss.form.matrix, near.dim, near.dim)


@kernel
def interchange_ratio(
    trade: Interchange,
    near: Neighbourhood,
    loss: Loss | None,
    moved: tuple[int, int, int, int],
) -> float:
    """The criterion's gain as the members moved[:2] replace the runs moved[2:]."""
    d, a = trade.tables[_VARIANCE], trade.tables[_LOSS]
    _tabulate(d, near.variance, trade.variance_images, trade.rows, near.dim, moved)
    if loss is not None:
        _tabulate(a, loss.form, trade.loss_images, trade.rows, near.dim, moved)
    ratio, fall = 1.0, 0.0
    for i in range(4):
        change = 1.0 if i < 2 else -1.0
        ratio *= 1 + change * d[i, i]
        if not ratio > LEAST_DET_RATIO:
            return 0.0
        shrink = change / (1 + change * d[i, i])
        fall += shrink * a[i, i]
        for j in range(i + 1, 4):
            for k in range(j, 4):
                if loss is not None:
                    both = shrink * a[i, i] * d[i, j] * d[i, k]
                    a[j, k] -= shrink * (d[i, j] * a[i, k] + a[i, j] * d[i, k] - both)
                d[j, k] -= shrink * d[i, j] * d[i, k]
    if loss is not None:
        return loss.trace[0] / (loss.trace[0] - fall)
    return ratio


@kernel
def _tabulate(
    table: Floats,
    form: Form,
    images: Floats,
    rows: Floats,
    dim: int,
    moved: tuple[int, int, int, int],
) -> None:
    for i in range(4):
        table[i, i] = form.own[moved[i]]
    table[0, 2], table[1, 3] = form.shared[moved[0]], form.shared[moved[1]]
    for i, j in ((0, 1), (0, 3), (1, 2), (2, 3)):
        table[i, j] = dot(images[moved[i]], rows[moved[j]], dim)
