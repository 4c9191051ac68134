"""The two halves of a problem whose limits count runs across its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from dopt_core.problem import Problem


@dataclass(frozen=True, eq=False)
class BlockedProblem:
    in_blocks: Problem
    """Row r is candidate r % n in block r // n. Its designs are those of the whole."""
    pooled: Problem
    """The n candidates in one block, with the other limits."""
    sizes: tuple[int, ...]
    pooling_is_a_bound: bool
    """Whether no design in blocks beats the pooled optimum, but for the sizes' own factor in D."""

    def admits(self, rows: Sequence[int]) -> bool:
        count = self.pooled.row_count
        return self.in_blocks.admits(rows) and self.pooled.admits(row % count for row in rows)
