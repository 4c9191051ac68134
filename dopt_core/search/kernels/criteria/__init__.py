"""What the relaxation needs to know of a criterion. Each has a module with a workspace and:

- `score(space, factor, log_det, dim)`: the score of the information matrix with this factor.
- `price(space, white, gains, dim, count)`: the score's slope for each column of a block whitened by
  that factor. Over all rows, weighted, the slopes add up to `dim`.
- `step(space, white, choice, taker, dim)`: move the best amount of weight to `taker` from the best
  giver, and keep the block white and the slopes current. Returns the rise in score, and how much
  rounding errors were magnified, which is 0 if no move helps.
"""

from dopt_core.problem import Problem
from dopt_core.search.kernels.criteria.determinant import Determinant, new_determinant
from dopt_core.search.kernels.criteria.trace import Trace, new_trace
from dopt_core.search.kernels.dispatch import by_class

Criterion = Determinant | Trace

score, price, step = by_class("score"), by_class("price"), by_class("step")


def new_criterion(problem: Problem, width: int) -> Criterion:
    if problem.loss is None:
        return new_determinant(problem.column_count, width)
    return new_trace(problem.loss, width)
