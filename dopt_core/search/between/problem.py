"""A design problem whose runs may move. A *point* is a run's settings, as numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import conditioning


class Region(Protocol):
    """Proposals are indexed [run, proposal, factor], and need not be allowed."""

    freedom: int
    rule_steps: int
    """The factors that can change, and what `allows` costs."""

    def allows(self, points: Floats, *, roughly: bool = False) -> np.ndarray: ...
    def anywhere(self, shape: tuple[int, int], random: np.random.Generator) -> Floats: ...
    def nearby(
        self, points: Floats, count: int, random: np.random.Generator, fineness: int = 1
    ) -> Floats: ...
    def plainer(self, design: Floats, run: int) -> Floats: ...


class Design(NamedTuple):
    """The forced runs come first, and of them, first those that are tied to a block."""

    points: Floats
    blocks: Ints


class Quota(NamedTuple):
    """The runs at some values of one coordinate. The last group is every other value."""

    factor: int
    levels: Floats
    least: Ints
    most: Ints

    def groups(self, points: Floats) -> Ints:
        matches = points[..., self.factor, None] == self.levels
        return np.where(matches.any(axis=-1), matches.argmax(axis=-1), len(self.levels))


@dataclass(frozen=True, eq=False)
class MovingProblem:
    region: Region
    model_rows: Callable[[Floats], Floats]
    block_rows: Floats
    """The columns that each new block adds."""
    prior: Floats
    loss: Floats | None
    """K, where A and I minimise tr(Kᵀ M⁻¹ K)."""
    quota: Quota | None
    forced: int
    tied_to_blocks: int

    @property
    def column_count(self) -> int:
        return self.prior.shape[1]

    def rows(self, points: Floats, blocks: Ints) -> Floats:
        """`blocks` is broadcast over the points."""
        shape = points.shape[:-1]
        rows = self.model_rows(points.reshape(-1, points.shape[-1])).reshape(*shape, -1)
        if not self.block_rows.size:
            return rows
        return np.concatenate([rows, self.block_rows[np.broadcast_to(blocks, shape)]], axis=-1)

    def score(self, design: Design) -> float:
        return conditioning.score(np.r_[self.rows(*design), self.prior], self.loss)
