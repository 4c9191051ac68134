"""The permutations of the candidates that keep every design's score and feasibility."""

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.conditioning import whitened_by
from dopt_core.problem import Problem
from dopt_core.search.kernels.layout import BLOCK_ROWS
from dopt_core.search.kernels.orbits import Symmetries, no_symmetries
from dopt_core.search.symmetry.generators import find_symmetries


def symmetries_of(problem: Problem, lower: Ints, upper: Ints) -> Symmetries:
    """The symmetries of `problem` with these limits in place of its own."""
    free, none = np.flatnonzero(upper > lower), no_symmetries(len(lower))
    if len(free) > BLOCK_ROWS:
        return none
    # With every free row in the metric once, what keeps the Gram matrix also keeps D(F).
    metric = problem.whitened_design(lower + (upper > lower))
    limits = np.column_stack([lower[free], upper[free]])
    kinds = np.unique(limits, axis=0, return_inverse=True)[1].ravel()
    found = find_symmetries(whitened_by(problem.whitened.rows[free], metric), kinds)
    permutations = np.tile(np.arange(len(lower), dtype=np.int32), (len(found), 1))
    permutations[:, free] = free[found]
    return none._replace(permutations=permutations)
