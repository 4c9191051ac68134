"""A rule on all rows at once, in floats that carry a bound on their error.

A condition is 1 or 0 where the bound settles it, and NaN where it does not.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.space.rules import tree
from dopt_core.space.rules.exact import CELL_DOUBT
from dopt_core.space.rules.tree import Node

# Far above one rounding, so that it covers the doubts of exact.py and the error's own error.
_SLACK = 4 * CELL_DOUBT
_UNDERFLOW = 1e-300
_WHOLE = 2.0**52

Estimate = tuple[Floats, Floats]


@dataclass(frozen=True)
class Screen:
    numbers: Mapping[str, Floats]
    levels: Mapping[str, np.ndarray]
    near_is_tie: bool = False
    """For computed points, which have no exact value to fall back on."""

    def truth(self, node: Node) -> Floats:
        match node:
            case tree.Comparison(difference, signs):
                value, error = self._estimate(difference)
                is_clear = np.abs(value) > error
                holds = np.where(is_clear, np.where(value > 0, 1 in signs, -1 in signs), 0 in signs)
                is_tie = (error < np.inf) if self.near_is_tie else (error == 0)
                return np.where((is_clear | is_tie) & np.isfinite(value), holds, np.nan)
            case tree.HasLevel(name, wanted):
                matches = (self.levels[name] == level for level in wanted)
                return np.asarray(reduce(np.logical_or, matches, np.False_), float)
            case tree.SameLevel(one, other):
                return np.asarray(self.levels[one] == self.levels[other], float)
            case tree.Not(part):
                return 1 - self.truth(part)
            case tree.Junction(needs_all, parts):
                result, deciding = np.array(float(needs_all)), float(not needs_all)
                for truth in map(self.truth, parts):
                    is_decided = (result == deciding) | (truth == deciding)
                    result = np.where(is_decided, deciding, np.maximum(result, truth))
                return result
        raise TypeError(node)

    def _estimate(self, node: Node) -> Estimate:
        match node:
            case tree.Constant(constant):
                return _constant(constant)
            case tree.Variable(name):
                return _rounded(self.numbers[name], np.array(0.0), True)
            case tree.Arithmetic(first, steps):
                result = self._estimate(first)
                for sign, operand in steps:
                    result = _combine(result, sign, self._estimate(operand))
                return result
        truth = self.truth(node)
        return truth, 0 * truth


@lru_cache(maxsize=1024)
def _constant(constant: Fraction) -> Estimate:
    value = np.array(float(constant) if abs(constant) < 1e308 else np.nan)
    return _rounded(value, np.array(0.0), constant.denominator == 1)


def _rounded(value: Floats, error: Floats, keeps_whole: bool | np.ndarray) -> Estimate:
    """Sums and products of small whole numbers are exact, which spares most grids exact.py."""
    is_exact = keeps_whole & (error == 0) & (np.abs(value) < _WHOLE) & (value == np.rint(value))
    return value, np.where(is_exact, 0.0, error + _SLACK * np.abs(value) + _UNDERFLOW)


def _combine(left: Estimate, sign: str, right: Estimate) -> Estimate:
    (a, da), (b, db) = left, right
    is_exact = (da == 0) & (db == 0)
    if sign in "+-":
        return _rounded(a + b if sign == "+" else a - b, da + db, is_exact)
    if sign == "*":
        return _rounded(a * b, np.abs(a) * db + np.abs(b) * da + da * db, is_exact)
    if sign == "/":
        value = np.where(np.abs(b) > 2 * db, a / b, np.nan)
        return _rounded(value, (da + np.abs(value) * db) / (np.abs(b) - db), False)
    value = a**b
    # A power is monotone in each argument while its base keeps its sign.
    size = np.abs(a)
    bases = (np.maximum(size - da, 0), size + da)
    changes = (np.abs(x**y - np.abs(value)) for x in bases for y in (b - db, b + db))
    error = 2 * reduce(np.maximum, changes)
    is_safe = (a > da) | ((db == 0) & ((size > da) | (b > 0)))
    is_safe &= np.isfinite(a + da + b + db)
    return _rounded(np.where(is_safe, value, np.nan), error, is_exact & (b >= 0))
