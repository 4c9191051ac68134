"""The products of two model columns, as sums of functions that are orthogonal on the grid.

Each function is a product of one contrast from each of a few factors. So x Q xᵀ splits into a
constant, a function of each factor alone, and interactions, and each part can be bounded alone.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dopt_core.arrays import Floats, Ints
from dopt_core.search.unlisted import polynomials

_MOST_ENTRIES = 2_000_000
_NEGLIGIBLE = 1e-13


@dataclass(frozen=True, eq=False)
class Expansion:
    pairs: tuple[Ints, Ints]
    """The upper triangle of a moment matrix."""
    weights: sparse.csr_array
    """[pair, function]. Function 0 is the constant 1."""
    peaks: Floats
    """The largest size of each function."""
    singles: list[tuple[Ints, Floats]]
    """For each factor, the functions of it alone, and their values [level, function]."""
    interactions: Ints
    lost: Floats
    """For each pair, the most by which its sum may be off at any point."""

    def moments(self, means: Floats) -> Floats:
        """The mean of xᵀx, given the mean of each function."""
        size = self.pairs[0][-1] + 1
        matrix = np.zeros((size, size))
        matrix[self.pairs] = matrix[self.pairs[::-1]] = self.weights @ means
        return matrix

    def on_pairs(self, form: Floats) -> Floats:
        return (form + form.T)[self.pairs] / (1 + (self.pairs[0] == self.pairs[1]))


def expand(tables: Sequence[Floats], ranges: Collection[int] = ()) -> Expansion | None:
    """None if it would be too large, as with a term in dozens of factors.

    For the factors in `ranges`, peaks and errors hold between the levels too.
    """
    first, second = np.triu_indices(tables[0].shape[1])
    pair, function, weight = (
        np.arange(len(first)),
        np.zeros(len(first), np.int64),
        np.ones(len(first)),
    )
    contrast_of = np.zeros((1, 0), np.int16)  # [function, factor], with 0 for the constant
    peaks, kept_size, lost = np.ones(1), np.ones(len(first)), np.zeros(len(first))
    bases = []
    for factor, table in enumerate(tables):
        shapes, shape_of = np.unique(table, axis=1, return_inverse=True)
        if shapes.size * shapes.shape[1] > 4 * _MOST_ENTRIES:
            return None
        products = (shapes[:, :, None] * shapes[:, None]).reshape(len(table), -1)
        sizes = np.abs(products).max(axis=0)
        basis = _contrasts(products / np.where(sizes > 0, sizes, 1))
        parts = products.T @ basis / len(basis)
        parts[np.abs(parts) <= _NEGLIGIBLE * sizes[:, None]] = 0
        errors = np.abs(basis @ parts.T - products).max(axis=0) + 1e-15 * sizes
        own_peaks = np.abs(basis).max(axis=0)
        if factor in ranges:
            errors *= polynomials.spread(len(table))
            own_peaks[1:] = [max(map(polynomials.highest, (f, -f))) for f in basis.T[1:]]
        product_of = shape_of.ravel()[first] * shapes.shape[1] + shape_of.ravel()[second]
        lost = lost * sizes[product_of] + kept_size * errors[product_of]
        kept_size *= (sizes + errors)[product_of]

        if np.count_nonzero(parts, axis=1)[product_of[pair]].sum() > _MOST_ENTRIES:
            return None
        split = sparse.csr_array(parts)[product_of[pair]].tocoo()
        pair, weight = pair[split.row], weight[split.row] * split.data
        keys = np.r_[0, function[split.row] * basis.shape[1] + split.col]
        keys, function = np.unique(keys, return_inverse=True)
        function, (older, contrast) = function[1:], np.divmod(keys, basis.shape[1])
        contrast_of = np.c_[contrast_of[older], contrast.astype(np.int16)]
        peaks = peaks[older] * own_peaks[contrast]
        bases.append(basis)
    order = np.count_nonzero(contrast_of, axis=1)
    alone = [np.flatnonzero((order == 1) & (column > 0)) for column in contrast_of.T]
    return Expansion(
        (first, second),
        sparse.csr_array((weight, (pair, function)), shape=(len(first), len(peaks))),
        peaks,
        [(own, bases[f][:, contrast_of[own, f]]) for f, own in enumerate(alone)],
        np.flatnonzero(order > 1),
        lost,
    )


def _contrasts(functions: Floats) -> Floats:
    """A basis of mean square 1 for these columns, the constant first.

    Taking them in turn keeps odd and even functions apart, and so the expansion sparse.
    """
    levels = len(functions)
    basis = np.ones((levels, 1))
    for function in functions.T:
        if basis.shape[1] == levels:
            break
        for _ in range(2):
            function = function - basis @ (function @ basis) / levels
        if (size := np.sqrt(np.mean(function**2))) > 1e-9:
            basis = np.c_[basis, function / size]
    return basis
