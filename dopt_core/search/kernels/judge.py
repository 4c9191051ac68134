"""Scoring a subproblem that holds one design. It errs upwards; Python checks whatever may win."""

from typing import NamedTuple

from dopt_core.arrays import Floats
from dopt_core.problem import Problem
from dopt_core.search.kernels import criteria
from dopt_core.search.kernels.blocks import factorise
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.records import Instance
from dopt_core.search.kernels.references import by_reference
from dopt_core.search.kernels.subproblem import Hand, fixed_information


@by_reference
class Judge(NamedTuple):
    criterion: criteria.Criterion
    square: Floats
    packed: Floats


def new_judge(problem: Problem) -> Judge:
    dim = problem.column_count
    return Judge(criteria.new_criterion(problem, 0), padded(dim, dim), padded(2 * dim, dim))


@kernel
def score_only_design(judge: Judge, instance: Instance, hand: Hand) -> float:
    dim = instance.rows.shape[1]
    terms = fixed_information(judge.square, instance, hand, judge.packed)
    log_det = factorise(judge.square, dim, terms, 0.0)
    hand.state[0].work += dim * dim * (dim / 16 + 6)
    return criteria.score(judge.criterion, judge.square, log_det, dim)
