"""Several designs that move in step, so that each NumPy call serves them all."""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.between.problem import Design, MovingProblem
from dopt_core.search.unlisted.walk import LEAST_RATIO, trace_ratios

_SINGULAR = 1e-11


class Population:
    """Arrays are indexed by member first. A merit is a score per column: a log efficiency."""

    def __init__(self, problem: MovingProblem, start: Design, size: int) -> None:
        self._problem = problem
        self.points: Floats = np.tile(start.points, (size, 1, 1))
        self.blocks: Ints = np.tile(start.blocks, (size, 1))
        self._everyone = np.arange(size)

    def design(self, member: int) -> Design:
        return Design(self.points[member].copy(), self.blocks[member].copy())

    def factorise(self) -> Floats:
        """Start afresh, as updates drift. Returns the merits, with −∞ for a singular member."""
        problem = self._problem
        rows = problem.rows(self.points, self.blocks)
        prior = np.broadcast_to(problem.prior, (len(rows), *problem.prior.shape))
        triangles = np.asarray(np.linalg.qr(np.hstack([rows, prior]), mode="r"))
        pivots = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
        is_sound = (pivots > _SINGULAR * np.linalg.norm(triangles, axis=1)).all(axis=1)
        triangles[~is_sound] = np.eye(problem.column_count)
        self._roots = np.linalg.inv(triangles)  # M⁻¹ = root rootᵀ
        if problem.loss is None:
            merits = 2 * np.log(np.abs(np.diagonal(triangles, axis1=1, axis2=2))).mean(axis=1)
        else:
            self._losses = self._roots.transpose(0, 2, 1) @ problem.loss
            merits = -np.log(np.square(self._losses).sum(axis=(1, 2)))
        return np.where(is_sound, merits, -np.inf)

    def weigh(self, run: int, proposals: Floats) -> Floats:
        """What each would multiply det M by, or divide the trace by; 0 if it is not allowed.

        Staying is put first, so a choice counts the proposals from 1.
        """
        problem = self._problem
        self._offered = points = np.hstack([self.points[:, run, None], proposals])
        self._whitened = images = problem.rows(points, self.blocks[:, run, None]) @ self._roots
        own, shared = _products(images)
        ratios = (1 - own[:, :1]) * (1 + own) + shared * shared
        is_allowed = (ratios > LEAST_RATIO) & self._keeps_quota(points)
        if problem.loss is not None:
            traces = np.square(self._losses).sum(axis=(1, 2))[:, None]
            ratios = trace_ratios(ratios, (own, shared), _products(images @ self._losses), traces)
        flat = points.reshape(-1, points.shape[2])
        ratios *= is_allowed & problem.region.allows(flat, roughly=True).reshape(ratios.shape)
        ratios[:, 0] = 1
        return ratios

    def move(self, run: int, choices: Ints) -> None:
        """To one of the points last weighed, for each member."""
        self.points[:, run] = self._offered[self._everyone, choices]
        coming, going = self._whitened[self._everyone, choices, None], self._whitened[:, :1]
        weighted = self._update(coming, 1.0)
        self._update(going - (going * coming).sum(axis=2, keepdims=True) * weighted, -1.0)

    def _update(self, image: Floats, sign: float) -> Floats:
        """M gains or loses a row, so its root is multiplied by I − imageᵀ weighted."""
        size = np.sqrt(np.maximum(1 + sign * np.square(image).sum(axis=2, keepdims=True), 1e-14))
        weighted, column = image * (sign / (size * (1 + size))), image.transpose(0, 2, 1)
        self._roots -= (self._roots @ column) * weighted
        if self._problem.loss is not None:
            self._losses -= column * (weighted @ self._losses)
        return weighted

    def _keeps_quota(self, points: Floats) -> np.ndarray | bool:
        if (quota := self._problem.quota) is None:
            return True
        counts = (quota.groups(self.points)[..., None] == np.arange(len(quota.least))).sum(axis=1)
        groups = quota.groups(points)
        may_leave = np.take_along_axis(counts > quota.least, groups[:, :1], axis=1)
        may_join = np.take_along_axis(counts < quota.most, groups, axis=1)
        return (groups == groups[:, :1]) | (may_leave & may_join)


def _products(images: Floats) -> tuple[Floats, Floats]:
    """Of each with itself, and with the first."""
    return np.einsum("bkm,bkm->bk", images, images), np.einsum("bkm,bm->bk", images, images[:, 0])
