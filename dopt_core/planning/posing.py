"""Outline → Posed: everything else that can be known or refused before a search."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dopt_core.errors import InputError
from dopt_core.notices import Remedy, doubt, refusal
from dopt_core.planning.candidates import ONLY_THE_LEVELS
from dopt_core.planning.outline import Outline, outline
from dopt_core.planning.ranges import Ranges
from dopt_core.planning.scoring import (
    for_search,
)
from dopt_core.planning.study import Study
from dopt_core.planning.unlisted import grid_problem
from dopt_core.problem.checks import as_run_count
from dopt_core.problem.criteria import Criterion
from dopt_core.refusals import after_warnings
from dopt_core.request.request import Request, for_solve
from dopt_core.search.result import Added, Coordinates
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Table
from dopt_core.wording import counted, quoted

if TYPE_CHECKING:
    from dopt_core.search.driver import Driver
    from dopt_core.search.engine import AnyProblem

_ALONE_IN_A_BLOCK = doubt(
    "A run that is alone in its block tells nothing about the factors, as it only measures its "
    "block. Put at least two runs in each block."
)


@dataclass(frozen=True, eq=False)
class Posed:
    """Ready to search. On an unlisted grid, the study's table is only a sample."""

    outline: Outline
    study: Study
    problem: "AnyProblem"
    ranges: Ranges | None = None
    added: Added | None = None
    """None until the settings between the levels have been chosen. They end the study's table."""

    @property
    def request(self) -> Request:
        return self.outline.request

    @property
    def is_listed(self) -> bool:
        return self.outline.candidates.unlisted is None

    @property
    def is_plain(self) -> bool:
        """Whether a table, a model, runs, forced rows, a cap and a criterion say it all."""
        study, found = self.study, self.outline.candidates
        extras = found.rules, found.mixture, found.unlisted, study.blocks, study.quotas, study.spent
        return not any(extras) and study.region.points is None

    @property
    def listed_table(self) -> Table:
        """With a caveat, where a proof on it does not cover the ranges."""
        table, is_partial = self.study.model.table, self.ranges and not self.ranges.ends_are_enough
        return replace(table, notes=(*table.notes, ONLY_THE_LEVELS)) if is_partial else table

    @property
    def as_list(self) -> Request:
        """A plain problem as `solve` takes it: its tables carry the roles."""
        study, model = self.study, self.study.model
        same = {
            name: getattr(self.request, name) for name in ("criterion", "max_replicates", "shuffle")
        }
        return for_solve(
            self.listed_table,
            model=model.name,
            runs=study.runs,
            forced=study.forced,
            prior=model.prior_table,
            **same,
        )

    def resized(self, runs: int) -> "Posed | None":
        """With another number of runs, if that has a design. Blocks stay as many."""
        with suppress(InputError):
            if runs >= len(self.request.blocks):
                return _posed(self.outline, runs)
        return None

    def with_settings(self, added: Added) -> "Posed":
        """Its search adds no more."""
        if self.ranges is None or self.added is not None:
            return self
        study, problem = self._widened(added.points)
        return replace(self, study=study, problem=problem, added=added)

    def with_points(self, points: Sequence[Sequence[int]]) -> tuple[Study, list[int]]:
        """A study that also lists these runs of an unlisted grid, and the design's rows in it."""
        unlisted, study = self.outline.candidates.unlisted, self.study
        assert unlisted is not None
        runs, factors = np.array(points), len(unlisted.parts)
        blocks = runs[:, factors] if study.blocks else np.zeros(len(runs), np.int64)
        distinct, design = study.appended(runs[:, :factors], blocks)
        return study.with_rows(unlisted.at(distinct)), design

    def start(self, settings: Settings) -> "Driver":
        # Numba and SciPy are slow to import.
        settings = for_search(self.study, settings)
        if self.ranges and self.ranges.may_move and self.added is None:
            from dopt_core.planning.moving import OnRanges
            from dopt_core.search.between.search import RangeSearch

            whole = OnRanges(self.ranges, self.problem, self.with_points, self._widened)
            return RangeSearch(whole, settings)
        from dopt_core.search.engine import Search

        return Search(self.problem, settings)

    def _widened(self, points: Coordinates) -> tuple[Study, "AnyProblem"]:
        if not points or self.ranges is None:
            return self.study, self.problem
        if (known := self._last_widened.get(points)) is None:
            rows = self.ranges.dials.table(np.array(points))
            study = self.study.with_rows(rows, self.outline.candidates.before_rules.row_count)
            known = study, study.whole_problem() if self.is_listed else self.problem
            self._last_widened.clear()
            self._last_widened[points] = known
        return known

    @cached_property
    def _last_widened(self) -> dict[Coordinates, tuple[Study, "AnyProblem"]]:
        """A page asks for the same at every snapshot."""
        return {}


def pose(request: Request, *, plain_only: bool = False) -> Posed:
    return pose_outline(outline(request, plain_only=plain_only))


def pose_outline(found: Outline) -> Posed:
    request = found.request
    with after_warnings([*found.model.warnings, *found.facts]):
        if request.runs is None and not request.blocks:
            raise refusal(
                f"The least is {found.least_runs}, and {found.suggested_runs} is a good start. "
                "Say how many runs the design has.",
                Remedy("runs"),
            )
        runs = as_run_count(sum(request.blocks) if request.runs is None else request.runs)
        if request.blocks and sum(request.blocks) != runs:
            sizes = " + ".join(map(str, request.blocks))
            raise InputError(
                f"The blocks hold {sizes} = {sum(request.blocks)} runs, but the design has "
                f"{runs}. Change the sizes or the number of runs."
            )
        return _posed(found, runs)


def _posed(found: Outline, runs: int) -> Posed:
    blocks = found.blocks.resized(runs) if found.blocks else None
    criterion, cap = Criterion(found.request.criterion), found.request.max_replicates
    model = found.model
    if blocks and 1 in blocks.sizes:
        model = replace(model, warnings=(*model.warnings, _ALONE_IN_A_BLOCK))
    limits = blocks, found.quotas, found.centres, found.spent
    study = Study(model, runs, found.forced, cap, criterion, found.region, *limits)
    unlisted, dials = found.candidates.unlisted, found.candidates.dials
    ranges = Ranges(found, study, dials) if dials and dials.ends else None
    if found.centres and runs < found.least_runs:
        raise InputError(
            f"With {counted(len(found.centres), 'centre point')}, this model needs at least "
            f"{found.least_runs} runs in all, not {runs}. Add runs, or ask for fewer centre points."
        )
    try:
        problem = grid_problem(unlisted, study) if unlisted else study.whole_problem()
        return Posed(found, study, problem, ranges)
    except InputError as error:
        if found.model.is_coded:
            _check_runs(found, runs)
        if found.quotas is None or unlisted:
            raise
        replace(study, quotas=None).whole_problem()  # so that only the quotas are left to blame
        raise InputError(
            f"The quotas on {quoted(found.quotas.column)} cannot be met. "
            f"Each level is a group. {error}"
        ) from None


def _check_runs(found: Outline, runs: int) -> None:
    """In an experimenter's words, what `Problem` has refused in a matrix's."""
    if len(found.forced) > runs and found.request.force_where and not found.request.table:
        raise InputError(
            f"{counted(len(found.forced), 'run')} are forced, but the design has {runs}. A rule "
            "forces every setting that it matches, so name a value for each factor, like "
            "a == 15 and b == 2."
        )
    if runs < found.least_runs and not found.forced and not found.quotas:
        columns = counted(len(found.model.column_names), "coefficient")
        blocks = f" in {found.blocks.count} blocks" if found.blocks else ""
        earlier = " beyond the earlier ones" if len(found.model.prior) else ""
        raise InputError(
            f"The model has {columns}, so{blocks} it needs at least "
            f"{counted(found.least_runs, 'run')}{earlier}, not {runs}. "
            "Add runs, or choose a smaller model."
        )
    cap, count = found.request.max_replicates, found.model.table.row_count
    if cap and found.room is not None and runs > found.room:
        left = f", with {found.room:,} left after the earlier runs" if found.spent else ""
        leave = "The rules leave" if found.candidates.rules else "There are"
        raise refusal(
            f"{leave} {counted(count, 'candidate')}, and each may be used "
            f"{counted(cap, 'time')}{left}, which is too few for {runs} runs. "
            "Ask for fewer runs, or allow more replicates.",
            Remedy("max_replicates"),
        )
