"""What a design is worth in the user's terms: its value, its efficiency and its information."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.models.factors import joined
from dopt_core.models.information import Runs, information_root
from dopt_core.planning.blocks import block_numbers
from dopt_core.planning.study import Study
from dopt_core.problem import conditioning, criteria
from dopt_core.problem.criteria import Criterion
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Table


def value_of(study: Study, rows: Sequence[int]) -> float:
    """Of these rows of the problem and the earlier runs; infinite if they are singular."""
    known = study.in_units if study.criterion == Criterion.D else study.coded
    return _value(study, _design(study, known, rows))


def log_det_in_units(study: Study, rows: Sequence[int]) -> float:
    log_det = conditioning.log_det(_design(study, study.in_units, rows))
    if log_det > -math.inf:
        return log_det
    # Nearly dependent in the user's units. The two scales differ by a constant.
    shift = conditioning.log_det(study.in_units) - conditioning.log_det(study.coded)
    coded = conditioning.log_det(_design(study, study.coded, rows))
    return coded + (shift if math.isfinite(shift) else 0.0)


def coded_score(study: Study, rows: Sequence[int]) -> float:
    """What a search on the coded scale maximises."""
    design = _design(study, study.coded, rows)
    if study.criterion == Criterion.D:
        return conditioning.log_det(design)
    return -design.shape[1] * math.log(_value(study, design))


def reported(study: Study, result: Result) -> Result:
    """A search's result in the user's terms. Its rows are still the problem's."""
    warnings = dict.fromkeys([*study.model.warnings, *result.warnings])
    result = replace(in_own_criterion(study, result), warnings=tuple(warnings))
    if result.rows and study.criterion != Criterion.D and study.model.is_coded:
        return replace(result, log_det=log_det_in_units(study, result.rows))
    return result


def in_own_criterion(study: Study, result: Result) -> Result:
    """The cheap part of `reported`, for a line of progress: the criterion and the floor."""
    floor = result.efficiency_bound and result.efficiency_bound ** (1 / effect_share(study))
    return replace(result, criterion=study.criterion.value, efficiency_bound=floor)


def for_search(study: Study, settings: Settings) -> Settings:
    """With the gap restated, so that it holds for the efficiency that is reported."""
    share = effect_share(study)
    return settings if share == 1 else replace(settings, gap=1 - (1 - settings.gap) ** share)


def information(study: Study, value: float, runs: int) -> float:
    """The log of what a design of this value and size tells. It grows like log(runs)."""
    sizes = None
    if study.blocks:
        sizes = np.r_[
            study.blocks.resized(runs).sizes, np.bincount(np.array(study.blocks.earlier, np.int64))
        ]
    return _information(study, value, sizes)


def efficiency_of(study: Study, own: Table, value: float) -> float:
    """Other runs, with the earlier ones, against a design of this value. It is per run."""
    model, blocks = study.model, None
    if study.blocks:
        blocks = block_numbers(own, model.table)
        blocks = study.blocks.with_earlier(blocks, blocks.max() + 1)
    runs = Runs(joined(model.values_in(own), model.earlier_values), blocks)
    design = information_root(model.judged, runs, coded=study.criterion != Criterion.D)
    sizes = None if blocks is None else np.bincount(blocks)
    ratio = _information(study, _value(study, design), sizes)
    ratio -= information(study, value, study.runs)
    return math.exp(min(ratio, 700.0)) * (study.runs + len(model.prior)) / len(design)


def _design(study: Study, known: Floats, rows: Sequence[int]) -> Floats:
    """A row stands for all its replicates."""
    earlier = range(len(known) - len(study.model.prior), len(known))
    used, counts = np.unique([*rows, *earlier], return_counts=True)
    return known[used] * np.sqrt(counts)[:, None]


def _value(study: Study, design: Floats) -> float:
    if study.criterion == Criterion.D:
        return conditioning.log_det(design)
    log_value = criteria.log_trace(Criterion.I, study.padded(study.loss_points, design), design)
    return math.exp(log_value) if log_value < 700 else math.inf


def _information(study: Study, value: float, block_sizes: Ints | None) -> float:
    columns = study.model.matrix.shape[1]
    if study.criterion != Criterion.D:
        return -math.log(value) if value else math.inf
    if block_sizes is None:
        return value / columns
    return (value - float(np.log(block_sizes).sum())) / (columns - 1)


def effect_share(study: Study) -> float:
    """D-efficiency is a root over the effects alone, where the search's is over all columns."""
    if study.criterion != Criterion.D or not study.blocks:
        return 1.0
    columns = study.model.matrix.shape[1]
    return (columns - 1) / (columns - 1 + study.blocks.count)
