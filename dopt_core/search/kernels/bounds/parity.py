"""The bounds on det XᵀX for an N × m matrix of ±1, by N mod 4.

They serve any model whose columns span the same space as a ±1 matrix, however it is coded.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
import scipy.linalg

from dopt_core.arrays import Floats
from dopt_core.problem import conditioning

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

# A factor is high about half the time. A product of two 0/1 factors is a quarter of the time.
_BALANCED = 0.35
_MOST_WORK = 1e9


def opening_bound(prepared: "Prepared") -> float:
    problem = prepared.problem
    runs, columns = problem.runs + len(problem.prior), problem.column_count
    if columns < 2 or not any(len(set(column)) <= 2 for column in problem.candidates[:8].T):
        return math.inf
    usable = np.concatenate([problem.upper > 0, np.ones(len(problem.prior), bool)])
    entries = np.vstack([problem.candidates, problem.prior])[usable]
    signs = _sign_matrix(entries, prepared.instance.rows[usable])
    if signs is None:
        return math.inf
    return log_det_limit(runs, columns) - np.linalg.slogdet(signs.T @ signs)[1]


def log_det_limit(runs: int, columns: int) -> float:
    """For runs ≥ columns ≥ 2. Each is the determinant of the best XᵀX that parity allows."""
    n, m = runs, columns
    if n % 4 == 0 or n == 2:
        return m * math.log(n)
    if n % 4 == 2:
        odd = m % 2
        return (m - 2) * math.log(n - 2) + math.log((n - 2 + m + odd) * (n - 2 + m - odd))
    if n % 4 == 3 and n >= 2 * m - 5:
        return (m - 1) * math.log(n + 1) + math.log(n + 1 - m)
    return (m - 1) * math.log(n - 1) + math.log(n - 1 + m)


def _sign_matrix(entries: Floats, basis: Floats) -> Floats | None:
    """±1 columns with the span of the orthonormal `basis`, as near to orthogonal as are found."""
    count, columns = entries.shape
    if count * columns**2 > _MOST_WORK:
        return None
    is_high, is_low = entries == entries.max(axis=0), entries == entries.min(axis=0)
    recoded = np.where(is_high, 1.0, -1.0)[:, (is_high | is_low).all(axis=0)]
    recoded = recoded[:, conditioning.lies_in_span(recoded, basis)]
    factors = recoded[:, np.abs(recoded.mean(axis=0)) < _BALANCED]
    found = np.column_stack([np.ones(count), factors])
    found = found[:, conditioning.lies_in_span(found, basis)]
    newest = factors
    while found.shape[1] < columns and 0 < newest.size * factors.shape[1] * columns < _MOST_WORK:
        products = (newest[:, :, None] * factors[:, None, :]).reshape(count, -1)
        products = products[:, conditioning.lies_in_span(products, basis)]
        known = found.shape[1]
        found = _distinct(np.column_stack([found, products]))
        newest = found[:, known:]
    offered = np.column_stack([found, recoded])
    if offered.shape[1] < columns:
        return None
    # Ties go to the earlier, so the intercept and the factors lead.
    coordinates = basis.T @ offered * np.linspace(1, 0.999, offered.shape[1])
    triangle, order = scipy.linalg.qr(coordinates, mode="r", pivoting=True)
    is_clear = abs(triangle[columns - 1, columns - 1]) > 1e-2 * abs(triangle[0, 0])
    return offered[:, order[:columns]] if is_clear else None


def _distinct(signs: Floats) -> Floats:
    """The first of each set of columns that are equal up to sign."""
    keys = np.abs(np.random.default_rng(0).integers(1 << 30, size=len(signs)) @ signs)
    return signs[:, np.sort(np.unique(keys, return_index=True)[1])]
