"""A problem's criterion and groups, as the local searches need them."""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.problem.conditioning import whitened_by
from dopt_core.search.kernels.lanes import padded
from dopt_core.search.kernels.moves import Quotas


def gains_from_adding(problem: Problem, counts: Ints) -> Floats:
    """For each row, a number that rises with the score of this design and one more run there."""
    basis = whitened_by(np.eye(problem.column_count), problem.whitened_design(counts))
    white = problem.whitened.rows[: problem.row_count] @ basis
    variances = np.einsum("ij,ij->i", white, white)
    if problem.loss is None:
        return variances
    along = white @ (basis.T @ problem.loss)
    return np.einsum("ij,ij->i", along, along) / (1 + variances)


def quotas_for(problem: Problem, rows: Ints) -> Quotas:
    """The limits on groups, for a kernel that sees only these rows. The totals start at 0."""
    if (groups := problem.groups) is None:
        of_row, least, most = np.zeros(len(rows), np.int64), [problem.runs], [problem.runs]
        return Quotas(of_row, np.array(least), np.array(most), np.zeros(1))
    totals = np.zeros(len(groups.least))
    return Quotas(groups.of_row[rows], groups.least.copy(), groups.most.copy(), totals)


def padded_copy(matrix: Floats) -> Floats:
    copy = padded(*matrix.shape)
    copy[: len(matrix), : matrix.shape[1]] = matrix
    return copy
