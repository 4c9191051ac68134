"""A posed request on ranges, as the search between the levels needs it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.models.information import block_columns
from dopt_core.planning.ranges import Ranges
from dopt_core.planning.study import Study
from dopt_core.search.between.problem import Design, MovingProblem, Quota
from dopt_core.search.between.search import Widened
from dopt_core.search.driver import Found
from dopt_core.search.engine import AnyProblem
from dopt_core.search.result import Coordinates, Points
from dopt_core.search.unlisted.problem import GridProblem, loss_matrix
from dopt_core.space.moves import Moves
from dopt_core.tables.table import Table


@dataclass(frozen=True, eq=False)
class OnRanges:
    ranges: Ranges
    plain: AnyProblem
    with_points: Callable[[Points], tuple[Study, list[int]]]
    with_settings: Callable[[Coordinates], tuple[Study, AnyProblem]]

    @property
    def judged_columns(self) -> float:
        return self.ranges.judged_columns

    def ceiling(self) -> float:
        return self.ranges.ceiling

    @cached_property
    def moving(self) -> MovingProblem:
        study = self.ranges.study
        rows, count = study.coded, study.blocks.count if study.blocks else 1
        return MovingProblem(
            region=Moves(self.ranges.dials, study.model.table),
            model_rows=self._model_rows,
            block_rows=block_columns(count, coded=True)[: study.copies],
            prior=rows[len(rows) - len(study.model.prior) :],
            loss=loss_matrix(study.posed_as, study.predict_at, rows.shape[1]),
            quota=self._quota(),
            forced=len(study.forced),
            tied_to_blocks=len(study.placed),
        )

    def design_of(self, found: Found) -> Design:
        study, rows = (
            self.with_points(found.points) if found.points else (self.ranges.study, found.rows)
        )
        free = list((Counter(rows) - Counter(study.placed)).elements())
        owed = Counter(study.forced) - Counter(study.unpacked(study.placed)[1].tolist())
        first, last = list(study.placed), list[int]()
        for row, candidate in zip(free, study.unpacked(free)[1].tolist(), strict=True):
            (first if owed[candidate] > 0 else last).append(row)
            owed[candidate] -= 1
        blocks, candidates = study.unpacked(first + last)
        return Design(self.ranges.dials.points(study.model.table.only(candidates)), blocks)

    def widened(self, design: Design) -> Widened:
        dials, plain = self.ranges.dials, self.ranges.study
        if isinstance(
            self.plain, GridProblem
        ):  # Its table is only a sample, so every run is added.
            free = slice(len(plain.placed), None)
            settings, rows = plain.appended(design.points[free], design.blocks[free])
            return Widened(tuple(map(tuple, settings.tolist())), None, rows)
        distinct = np.unique(design.points, axis=0)
        new = tuple(map(tuple, distinct[dials.rows_in(plain.model.table, distinct) < 0].tolist()))
        study, problem = self.with_settings(new)
        assert not isinstance(problem, GridProblem)
        rows = study.packed(design.blocks, dials.rows_in(study.model.table, design.points))
        return Widened(new, problem, rows)

    def _model_rows(self, points: Floats) -> Floats:
        values = {}
        for name, (factor, by_level) in self._modelled.items():
            numbers = points[:, factor]
            values[name] = numbers if by_level is None else by_level[numbers.astype(np.int64)]
        return self.ranges.study.model.judged.coded(dict(values))

    @cached_property
    def _modelled(self) -> dict[str, tuple[int, np.ndarray | None]]:
        """Each factor's coordinate and, if it is listed, each level as the coding takes it."""
        dials, model = self.ranges.dials, self.ranges.study.model
        found = {}
        for name in model.values:
            column = dials.columns[factor := dials.names.index(name)]
            by_level = None if name in dials.ends else column.numbers
            if name in model.coding.levels:
                by_level = np.array(list(map(model.coding.levels[name].index, column.levels())))
            found[name] = factor, by_level
        return found

    def _quota(self) -> Quota | None:
        study, dials = self.ranges.study, self.ranges.dials
        if (quotas := study.quotas) is None:
            return None
        factor = dials.names.index(quotas.column)
        if quotas.column in dials.ends:
            levels = list(map(float, quotas.runs))
        else:
            labels = quotas.labels(Table((dials.columns[factor],), True))
            levels = [labels.index(level) for level in quotas.runs]
        limits = [
            (least, study.runs if most is None else most) for least, most in quotas.runs.values()
        ]
        return Quota(factor, np.array(levels, float), *np.array([*limits, (0, study.runs)]).T)
