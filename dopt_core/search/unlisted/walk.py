"""Tabu search over changes of one factor in one run, with neighbours built as they are needed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import conditioning
from dopt_core.search.unlisted.problem import GridProblem

_TIE = 1e-9
LEAST_RATIO = 0.01
_STEPS_BETWEEN_FACTORISATIONS = 200
_MOST_ENTRIES = 400_000
"""Of the neighbours' rows held at once. On a larger sheet, the runs take turns."""
_PAIR_MOVES = 24
"""Under a rule such as a + b == 1 no factor can change alone, so each run also has these."""


@dataclass
class _Form:
    """x Q yᵀ between each run and its neighbours. A run is its own first neighbour."""

    matrix: Floats
    own: Floats
    shared: Floats

    def measure(self, rows: Floats, runs: slice) -> None:
        some = rows[runs]
        images = (some.reshape(-1, some.shape[2]) @ self.matrix).reshape(some.shape)
        self.own[runs] = np.einsum("rsm,rsm->rs", images, some)
        self.shared[runs] = np.einsum("rsm,rm->rs", images, some[:, 0])

    def add(self, axes: Floats, weights: Floats, images: Floats) -> None:
        """Q gains axesᵀ weights axes. `images` is indexed [axis, run, neighbour]."""
        self.matrix += axes.T @ (weights @ axes)
        weighted = (weights @ images.reshape(len(axes), -1)).reshape(images.shape)
        self.own += np.einsum("ars,ars->rs", weighted, images)
        self.shared += np.einsum("ars,ar->rs", weighted, images[:, :, 0])


def trace_ratios(
    ratios: Floats, d: tuple[Floats, Floats], a: tuple[Floats, Floats], trace: Floats | float
) -> Floats:
    """What each move divides the trace by, given what it multiplies det M by.

    `d` and `a` hold `_Form.own` and `_Form.shared`, for M⁻¹ and for M⁻¹KKᵀM⁻¹.
    """
    fall = (1 - d[0][:, :1]) * a[0] - (1 + d[0]) * a[0][:, :1] + 2 * d[1] * a[1]
    scaled = trace * ratios
    is_sound = (ratios > LEAST_RATIO) & (scaled > fall)
    return np.divide(scaled, scaled - fall, out=np.zeros_like(fall), where=is_sound)


class Walker:
    """With a `ridge`, it raises det(M + ridge), which leads a singular design out."""

    def __init__(
        self, problem: GridProblem, random: np.random.Generator, ridge: float = 0.0
    ) -> None:
        self._problem, self._random = problem, random
        self._loss = None if ridge else problem.loss
        self._fixed = problem.prior
        if ridge:
            self._fixed = np.r_[problem.prior, np.diag(problem.peaks * math.sqrt(ridge))]
        counts, free = problem.level_counts, problem.treatments
        self._lines = np.concatenate(problem.tables)
        self._first_line = counts.cumsum() - counts
        # Each neighbour moves one factor on by some levels, around the end.
        self._factor = np.r_[0, np.repeat(free, counts[free] - 1)]
        self._shift = np.concatenate([[0], *(np.arange(1, counts[factor]) for factor in free)])
        self._paired = [np.array(factors) for factors, _ in problem.rules if len(factors) > 1]
        self._tabu_entry = np.r_[self._factor, np.full(_PAIR_MOVES * bool(self._paired), -1)]
        self._neighbours = len(self._tabu_entry)
        self._steps = np.eye(len(counts), dtype=np.int64)[self._factor] * self._shift[:, None]
        self._span = max(_MOST_ENTRIES // (self._neighbours * problem.column_count), 1)

    def walk(self, design: Ints, patience: int, tenure: int) -> Iterator[Ints | None]:
        """Yields after each step: the design if it is the walk's best, or else None.

        It ends after `patience` steps with no gain or, if the runs take turns, after such a round.
        """
        design = design.copy()
        turns = -(-len(design) // self._span)
        has_gained = True
        while has_gained:
            has_gained = False
            for runs in np.array_split(self._random.permutation(len(design)), turns):
                for found in self._turn(design.copy(), runs, patience if turns == 1 else 2, tenure):
                    if found is not None:
                        design, has_gained = found, turns > 1
                    yield found

    def _turn(self, design: Ints, runs: Ints, patience: int, tenure: int) -> Iterator[Ints | None]:
        problem, shape = self._problem, (len(runs), self._neighbours)
        self._points = np.zeros((*shape, design.shape[1]), np.int64)
        self._rows = np.zeros((*shape, problem.column_count))
        self._is_allowed = np.zeros(shape, bool)
        for place, run in enumerate(runs):
            self._find_neighbours(place, design[run])
        free_from = np.zeros(shape, np.int64)
        tenure = min(tenure, 2 + len(runs) * design.shape[1] // 6)
        score = best = self._factorise(design)
        power = 1 if self._loss is None else problem.column_count
        step, last_step = 0, patience
        while (step := step + 1) <= last_step:
            ratios = self._ratios() * self._is_allowed
            record = math.exp(min((best + 100 * _TIE - score) / power, 700))
            ratios *= (free_from <= step) | (ratios > record)
            if (move := self._choose(ratios, design, runs)) is None:
                return
            place, neighbour = move
            score += power * math.log(ratios[move])
            is_changed = np.r_[self._points[move] != design[runs[place]], True]
            free_from[place, is_changed[self._tabu_entry]] = (
                step + 1 + self._random.integers(tenure, 2 * tenure + 1)
            )
            design[runs[place]] = self._points[move]
            self._exchange(self._rows[place, [neighbour, 0]])
            self._find_neighbours(place, design[runs[place]])
            for form in self._forms:
                form.measure(self._rows, slice(place, place + 1))
            if step % _STEPS_BETWEEN_FACTORISATIONS == 0 or ratios[move] > 100:
                score = self._factorise(design)
            if is_best := score > best + 1e-7:
                best, last_step = score, step + patience
            yield design.copy() if is_best else None

    def _find_neighbours(self, place: int, point: Ints) -> None:
        problem, singles = self._problem, len(self._factor)
        points, rows = self._points[place], self._rows[place]
        points[:singles] = (point + self._steps) % problem.level_counts
        # The product of the other factors' lines, without dividing by one that may hold zeros.
        lines = self._lines[self._first_line + point]
        others = np.ones_like(lines)
        np.cumprod(lines[:-1], axis=0, out=others[1:])
        others[:-1] *= np.cumprod(lines[:0:-1], axis=0)[::-1]
        levels = points[np.arange(singles), self._factor]
        rows[:singles] = others[self._factor] * self._lines[self._first_line[self._factor] + levels]
        is_allowed = self._is_allowed[place]
        if self._paired:
            pairs = self._pair_changes(point)
            passes = problem.allows(np.r_[points[:singles], pairs])
            passes[singles:] &= (pairs != point).sum(axis=1) == 2
            kept = np.argsort(~passes[singles:], kind="stable")[:_PAIR_MOVES]
            points[singles:], rows[singles:] = pairs[kept], problem.rows(pairs[kept])
            is_allowed[:] = np.r_[passes[:singles], passes[singles + kept]]
        else:
            is_allowed[:] = problem.allows(points)
        is_allowed[0] = False

    def _pair_changes(self, point: Ints) -> Ints:
        count, counts = 8 * _PAIR_MOVES, self._problem.level_counts
        factors = self._random.choice(
            self._paired[self._random.integers(len(self._paired))], (2, count)
        )
        points = np.tile(point, (count, 1))
        shifts = 1 + self._random.integers(np.maximum(counts[factors] - 1, 1))
        points[np.arange(count), factors] = (point[factors] + shifts) % counts[factors]
        return points

    def _factorise(self, design: Ints) -> float:
        """Start afresh, as updates drift. Returns the score."""
        triangle = conditioning.triangular_factor(np.r_[self._problem.rows(design), self._fixed])
        root = np.linalg.inv(triangle)
        matrices, score = [root @ root.T], 2 * np.log(np.abs(np.diag(triangle))).sum()
        if self._loss is not None:
            whitened = root.T @ self._loss
            self._trace = float(np.square(whitened).sum())
            along = root @ whitened
            matrices.append(along @ along.T)
            score = -len(root) * math.log(self._trace)
        self._forms = [
            _Form(matrix, *np.zeros((2, *self._is_allowed.shape))) for matrix in matrices
        ]
        for form in self._forms:
            form.measure(self._rows, slice(None))
        return float(score)

    def _ratios(self) -> Floats:
        """What each move multiplies det M by, or divides the trace by."""
        d = self._forms[0]
        ratios = (1 - d.own[:, :1]) * (1 + d.own) + d.shared * d.shared
        if self._loss is None:
            return ratios
        a = self._forms[1]
        return trace_ratios(ratios, (d.own, d.shared), (a.own, a.shared), self._trace)

    def _choose(self, ratios: Floats, design: Ints, runs: Ints) -> tuple[int, int] | None:
        """The best move that keeps the quota and repeats no run, with ties broken at random."""
        problem = self._problem
        if quota := problem.quota:
            counts = np.bincount(design[:, quota.factor], minlength=len(quota.least))
            levels = self._points[:, :, quota.factor]
            may_move = (counts > quota.least)[levels[:, :1]] & (counts < quota.most)[levels]
            ratios *= may_move | (levels == levels[:, :1])
        while (highest := ratios.max()) > LEAST_RATIO:
            ties = np.flatnonzero(ratios >= highest * (1 - _TIE))
            move = divmod(int(ties[self._random.integers(len(ties))]), self._neighbours)
            if not problem.distinct:
                return move
            if (design != self._points[move])[:, problem.treatments].any(axis=1).all():
                return move
            ratios[move] = 0
        return None

    def _exchange(self, pair: Floats) -> None:
        """M gains the first of two rows and loses the second, by Woodbury's identity."""
        axes = np.concatenate([pair @ form.matrix for form in self._forms])
        images = (axes @ self._rows.reshape(-1, pair.shape[1]).T).reshape(
            len(axes), *self._is_allowed.shape
        )
        (a, b), (_, c) = axes[:2] @ pair.T
        weights = np.array([[c - 1, -b], [-b, a + 1]]) / (b * b - (a + 1) * (c - 1))
        self._forms[0].add(axes[:2], weights, images[:2])
        if self._loss is not None:
            change = weights @ (axes[2:] @ pair.T)
            self._trace += change.trace()
            both = np.zeros((4, 4))
            both[:2, :2], both[:2, 2:], both[2:, :2] = change @ weights, weights, weights
            self._forms[1].add(axes, both, images)
