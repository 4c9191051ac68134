"""Proven limits on the score of any design on the grid. Rules only shrink it, so they are ignored.

For any positive definite M₀, let Q be M₀⁻¹ for D, and m M₀⁻¹KKᵀM₀⁻¹ / tr(KᵀM₀⁻¹K) for A and I.
Every design has score ≤ score(M₀) + m log(tr(Q M) / m), and tr(Q M) is a sum of x Q xᵀ over its
runs, which `expansion` bounds on the whole grid. M₀ need not come from a real design, so it is
improved freely, and every step gives a true limit.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.search.kernels.bounds.parity import log_det_limit
from dopt_core.search.unlisted import polynomials
from dopt_core.search.unlisted.expansion import Expansion, expand
from dopt_core.search.unlisted.problem import GridProblem

_ROUNDING = 1e-12
_MOST_STEPS = 1_500
_MEMORY = 8
_CLOSE_ENOUGH = 1e-8


def ceilings(problem: GridProblem) -> Iterator[float]:
    """Each is true. They tend to fall, but need not."""
    whole = {quota.factor for quota in (problem.blocks, problem.quota) if quota} | problem.ranges
    tables = [t if f in whole else _without_inner_levels(t) for f, t in enumerate(problem.tables)]
    yield min(_parity_limit(problem, tables), _entrywise_limit(problem))
    if expansion := expand(tables, problem.ranges):
        relaxation = _Relaxation(problem, expansion)
        for point in _ascend(relaxation.evaluate, relaxation.start()):
            yield point.limit
            if point.limit - point.score < _CLOSE_ENOUGH:
                return


def _without_inner_levels(table: Floats) -> Floats:
    """Where the row moves along a line, x Q xᵀ and det M are convex, and greatest at an end."""
    sizes = np.abs(table).max(axis=0)
    moves = (table - table[0]) / np.where(sizes > 0, sizes, 1)
    along = moves[:, np.argmax(np.ptp(moves, axis=0))]
    if not along.any():
        return table[:1]
    far = np.argmax(np.abs(along))
    off_line = np.abs(moves - np.outer(along / along[far], moves[far]))
    is_line = (off_line <= 1e-15 + 1e-14 * np.ptp(moves, axis=0)).all()
    return table[[along.argmin(), along.argmax()]] if is_line else table


def _parity_limit(problem: GridProblem, tables: list[Floats]) -> float:
    """If every entry is ± its column's peak, the limits for matrices of ±1 hold."""
    pairs = [(np.abs(table), np.abs(table).max(axis=0)) for table in tables]
    pairs.append((np.abs(problem.prior), problem.peaks))
    is_signs = all((np.abs(sizes - peaks) <= 1e-14 * peaks).all() for sizes, peaks in pairs)
    if problem.loss is not None or problem.column_count < 2 or not is_signs:
        return math.inf
    limit = log_det_limit(problem.runs + len(problem.prior), problem.column_count)
    return limit + 2 * float(np.log(problem.peaks).sum())


def _entrywise_limit(problem: GridProblem) -> float:
    """Weak, but always at hand: M₀ is diagonal, and each entry of a row is at its peak."""
    squares = problem.runs * problem.peaks**2 + np.square(problem.prior).sum(axis=0)
    if problem.loss is None:
        return float(np.log(squares).sum())
    # The scaled M has trace at most m, so it is at most m times the identity.
    trace = float((np.square(problem.loss).sum(axis=1) / squares).sum()) / problem.column_count
    return -problem.column_count * math.log(trace)


class _Point(NamedTuple):
    score: float
    gradient: Floats
    limit: float


class _Relaxation:
    """M₀ from a distribution on each factor's levels, and any means for the interactions.

    The unknowns are the roots of those distributions, which keeps them positive, then the means.
    """

    def __init__(self, problem: GridProblem, expansion: Expansion) -> None:
        self._problem = problem
        self._expansion = expansion
        self._ends = np.cumsum([len(values) for _, values in expansion.singles])
        self._quotas = {quota.factor: quota for quota in (problem.blocks, problem.quota) if quota}
        self._earlier = problem.prior.T @ problem.prior

    def start(self) -> Floats:
        roots = [np.full(count, count**-0.5) for count in np.diff(self._ends, prepend=0)]
        for factor, quota in self._quotas.items():
            roots[factor] = np.sqrt(quota.even_counts(self._problem.runs) / self._problem.runs)
        return np.concatenate([*roots, np.zeros(len(self._expansion.interactions))])

    def evaluate(self, unknowns: Floats) -> _Point | None:
        """None where M₀ is not clearly positive definite."""
        problem, expansion, runs = self._problem, self._expansion, self._problem.runs
        *roots, interactions = np.split(unknowns, self._ends)
        means = np.zeros(len(expansion.peaks))
        means[0], means[expansion.interactions] = 1, interactions
        for root, (own, values) in zip(roots, expansion.singles, strict=True):
            means[own] = root**2 @ values / (root @ root)
        if (dual := self._dual(self._earlier + runs * expansion.moments(means))) is None:
            return None
        score, form = dual
        on_pairs = expansion.on_pairs(form)
        parts = on_pairs @ expansion.weights
        doubt = np.abs(on_pairs) @ expansion.lost
        doubt += _ROUNDING * problem.peaks @ np.abs(form) @ problem.peaks
        joint = np.abs(parts[expansion.interactions]) @ expansion.peaks[expansion.interactions]
        total = runs * (parts[0] + joint + doubt)
        total += (form * self._earlier).sum() + _ROUNDING * np.abs(form * self._earlier).sum()
        gradients = []
        for factor, (root, (own, values)) in enumerate(zip(roots, expansion.singles, strict=True)):
            gains, length = values @ parts[own], root @ root
            quota = self._quotas.get(factor)
            top = polynomials.highest(gains) if factor in problem.ranges else gains.max()
            total += quota.highest_total(gains, runs) if quota else runs * top
            gradients.append(2 * root * (gains - root**2 @ gains / length) / length * (not quota))
        gradient = runs * np.concatenate([*gradients, parts[expansion.interactions]])
        columns = problem.column_count
        limit = score + columns * math.log(total / columns) if total > 0 else math.inf
        return _Point(score, gradient, limit)

    def _dual(self, moments: Floats) -> tuple[float, Floats] | None:
        """The score and Q. Both come from one computed root, so its own error does no harm."""
        try:
            root = np.tril(np.linalg.inv(np.linalg.cholesky(moments)))
        except np.linalg.LinAlgError:
            return None
        if not (np.diag(root) ** 2 * np.diag(moments)).max() < 1e10:
            return None
        if (loss := self._problem.loss) is None:
            return -2 * float(np.log(np.diag(root)).sum()), root.T @ root
        whitened = root @ loss
        trace, along = float(np.square(whitened).sum()), root.T @ whitened
        return -len(root) * math.log(trace), along @ along.T * (len(root) / trace)


def _ascend(evaluate: Callable[[Floats], _Point | None], place: Floats) -> Iterator[_Point]:
    """L-BFGS. SciPy's cannot pause between steps, nor back off from where there is no value."""
    history: list[tuple[Floats, Floats]] = []
    if (point := evaluate(place)) is None:
        return
    yield point
    for _ in range(_MOST_STEPS):
        step = _direction(point.gradient, history)
        for _ in range(30):
            if (trial := evaluate(place + step)) is not None:
                yield trial
                if trial.score > point.score + 1e-4 * (step @ point.gradient):
                    break
            step = step / 2
        else:
            return
        if step @ (change := point.gradient - trial.gradient) > 0:
            history = [*history[1 - _MEMORY :], (step, change)]
        place, point = place + step, trial


def _direction(gradient: Floats, history: list[tuple[Floats, Floats]]) -> Floats:
    if not history:
        return 0.1 * gradient / max(float(np.linalg.norm(gradient)), 1.0)
    direction, shares = gradient.copy(), []
    for step, change in reversed(history):
        shares.append(step @ direction / (step @ change))
        direction -= shares[-1] * change
    step, change = history[-1]
    direction *= step @ change / (change @ change)
    for (step, change), share in zip(history, reversed(shares), strict=True):
        direction += step * (share - change @ direction / (step @ change))
    return direction
