"""Which rows symmetry and tightening settled at each traced subproblem, for short lists."""

import numpy as np

from dopt_core.search.kernels.records import LOWER, UPPER
from dopt_core.search.prepared import Prepared, first_twins
from dopt_core.search.snapshot import Limits, Rows, Side

MOST_DISTINCT_ROWS, _MOST_ROWS = 200, 5000


def rows_to_show(prepared: Prepared) -> Rows | None:
    problem, twins = prepared.problem, prepared.first_twin
    if len(twins) > _MOST_ROWS:
        return None
    if not prepared.method.uses_structure:
        twins = first_twins(problem.usable_candidates, prepared.instance.group_of)
    if len(np.unique(twins)) > MOST_DISTINCT_ROWS:
        return None
    lists = (twins, prepared.lower, prepared.pooled_upper)
    return Rows(problem.runs, *(tuple(values.tolist()) for values in lists))


class Narrowing:
    """Only the first of equal rows has limits that change, so only those are followed."""

    def __init__(self, rows: Rows) -> None:
        self._rows, self.followed = rows, np.unique(rows.first_twin)
        self._root = np.array([rows.lower, rows.upper], np.int32)[:, self.followed]
        self._limits: dict[int, np.ndarray] = {}

    def follow(
        self,
        number: int,
        branch: tuple[int, int, Side, int] | None,
        arrived: np.ndarray,
        final: np.ndarray,
    ) -> tuple[tuple[Limits, ...], tuple[Limits, ...]]:
        """What symmetry changed, and then tightening. `branch` is parent, row, side and limit."""
        left = self._rows.runs - int(final[LOWER].sum())
        arrived, final = arrived[:, self.followed], final[:, self.followed]
        self._limits[number] = final
        if branch is None:
            made = arrived = self._root
        else:
            parent, row, side, limit = branch
            made = self._limits[parent].copy()
            made[LOWER if side is Side.IN else UPPER, np.searchsorted(self.followed, row)] = limit
        # No row has room for more runs than are left, and that is no bound's doing.
        ceiling = np.minimum(arrived[UPPER], final[LOWER] + left)
        narrowed = (final[LOWER] > arrived[LOWER]) | (final[UPPER] < ceiling)
        return self._listed(arrived, arrived[UPPER] < made[UPPER]), self._listed(final, narrowed)

    def _listed(self, limits: np.ndarray, is_changed: np.ndarray) -> tuple[Limits, ...]:
        rows, (lower, upper) = self.followed[is_changed].tolist(), limits[:, is_changed].tolist()
        return tuple(zip(rows, lower, upper, strict=True))
