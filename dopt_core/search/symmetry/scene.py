"""What a symmetry must keep, and the check that a proposed one does.

A score does not depend on the rows' signs, nor on a rotation of all of them that keeps D(F) and L.
So a symmetry is such a rotation that permutes the *points* ±xᵢ of the free rows, and keeps the
limits. Of n free rows, point i is row i and point n + i is its negative.
"""

import math
from functools import cached_property

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem

# The error allowed in a row, in D(F) and in L, each as a share of its own size.
_EXACT = 1e-12
# A design that is good under A or I can be weak in a direction that L hardly weighs, which
# magnifies errors by up to L's condition number. Their product must stay below this.
_MAGNIFIED_ERROR = 1e-10
_ROUNDING = 1e-15
# Under group limits, some design must hold this share of one row's information in every direction.
_WELL_SPANNED = 1e-3


class Scene:
    """The free rows, in a basis where they, once each, and the fixed rows have XᵀX = I."""

    def __init__(self, problem: Problem, lower: Ints, upper: Ints) -> None:
        is_free = (upper > lower) & problem.candidates.any(axis=1)
        self.free = free = np.flatnonzero(is_free)
        metric = problem.whitened_design(lower + is_free)
        basis = np.linalg.inv(np.linalg.cholesky(metric.T @ metric)).T
        rows, fixed = problem.whitened.rows[free] @ basis, problem.whitened_design(lower) @ basis
        self.rows = rows / (_lengths(rows).max(initial=0.0) or 1.0)
        self._lengths = _lengths(self.rows)

        self._forms = [_unit_form(fixed)] if fixed.any() else []
        self._tolerance = _EXACT
        if problem.loss is not None:
            self._forms.append(_unit_form(problem.loss.T @ basis))
            weakest = np.linalg.eigvalsh(self._forms[-1])[0]
            self._tolerance = min(_EXACT, _MAGNIFIED_ERROR * weakest)
        self.is_safe = len(free) > 1 and self._tolerance > _ROUNDING
        """Whether an error too small to see is also too small to matter."""

        limits, self._groups = [lower[free], upper[free]], None
        if groups := problem.groups:
            self._groups, forced = groups.of_row[free], groups.totals(lower)
            least, most = np.maximum(groups.least - forced, 0), groups.most - forced
            # A zero row never moves, but it takes runs. So its group must stay in place.
            has_zero_row = groups.totals((upper > lower) & ~is_free) > 0
            place = np.where(has_zero_row, np.arange(len(least)), -1)
            limits += [least[self._groups], most[self._groups], place[self._groups]]
            self.is_safe = self.is_safe and _can_span(
                rows, fixed, self._groups, least, most, problem.runs - lower.sum()
            )
        self._kinds = _numbered(limits)
        self._blend = sum(self._forms, np.eye(problem.column_count))
        self.keys = math.e * self._kinds + np.einsum("ij,ij->i", self.rows @ self._blend, self.rows)
        """Equal for rows that a symmetry exchanges."""
        columns = problem.column_count
        self.check_work = rows.size * (20 + columns / 2) + 10 * columns**3

    def products(self, point: int, mix: Floats) -> Floats:
        """For each point, a number that a symmetry keeps when it moves this point too."""
        count = len(self.rows)
        row, sign = point % count, 1 if point < count else -1
        signed = self.rows @ (sign * mix[0] * self.rows[row] @ self._blend)
        unsigned = 0.0 if self._groups is None else mix[1] * (self._groups == self._groups[row])
        return np.concatenate([unsigned + signed, unsigned - signed])

    def is_symmetry(self, points: Ints) -> bool:
        """Whether sending each row to its entry in `points` is one."""
        count = len(self.rows)
        images = points % count
        if np.bincount(images).max() > 1 or (self._kinds[images] != self._kinds).any():
            return False
        if self._groups is not None and not _keeps_together(self._groups, self._groups[images]):
            return False
        moved = self.rows.take(images, axis=0)
        moved[points >= count] *= -1
        left, _, right = np.linalg.svd(self.rows.T @ moved + self._unspanned)
        rotation = left @ right
        moved -= self.rows @ rotation
        return bool((_lengths(moved) <= self._tolerance * self._lengths).all()) and all(
            np.abs(rotation.T @ form @ rotation - form).max() <= self._tolerance
            for form in self._forms
        )

    @cached_property
    def _unspanned(self) -> Floats:
        """Added to a fit, this makes the rotation leave alone what the rows do not span."""
        values, axes = np.linalg.eigh(self.rows.T @ self.rows)
        unspanned = axes[:, values < _EXACT * values[-1]]
        return np.asarray(values[-1] * unspanned @ unspanned.T)


def _unit_form(rows: Floats) -> Floats:
    """XᵀX, scaled to a largest eigenvalue of 1."""
    scaled = rows / np.abs(rows).max()
    form = scaled.T @ scaled
    return np.asarray(form / np.linalg.eigvalsh(form)[-1])


def _lengths(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", rows, rows)))


def _numbered(columns: list[Ints]) -> Ints:
    """Equal numbers for the rows that agree in every column."""
    numbers = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        if (column != column[:1]).any():
            values, ranks = np.unique(column, return_inverse=True)
            numbers = np.unique(numbers * len(values) + ranks, return_inverse=True)[1]
    return numbers


def _keeps_together(groups: Ints, image_groups: Ints) -> bool:
    """Whether each group goes into one group. A permutation then takes it onto that group."""
    target = np.zeros(groups.max() + 1, np.int64)
    target[groups] = image_groups
    return bool((target[groups] == image_groups).all())


def _can_span(
    rows: Floats, fixed: Floats, groups: Ints, least: Ints, most: Ints, runs: int
) -> bool:
    """Whether a greedy design within the groups' limits is clearly nonsingular.

    Limits can leave only nearly singular designs, whose scores magnify the smallest asymmetry.
    """
    floor = _WELL_SPANNED / len(rows)
    inverse = np.linalg.inv(fixed.T @ fixed + floor / 10 * np.eye(rows.shape[1]))
    gains = np.einsum("ij,ij->i", rows @ inverse, rows)
    taken = np.zeros(len(least), np.int64)
    for left in range(runs, max(runs - 2 * rows.shape[1], 0), -1):
        has_slack = np.maximum(least - taken, 0).sum() < left
        is_open = (taken < (most if has_slack else least))[groups]
        if not is_open.any():
            break
        row = np.argmax(np.where(is_open, gains, -np.inf))
        taken[groups[row]] += 1
        direction = inverse @ rows[row] / np.sqrt(1 + rows[row] @ inverse @ rows[row])
        inverse -= np.outer(direction, direction)
        gains -= (rows @ direction) ** 2
    return bool(np.linalg.eigvalsh(inverse)[-1] * floor < 1)
