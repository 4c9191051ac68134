"""A seed → a small problem in whole numbers.

A seed must give the same problem in every release. So the draws come from SHA-256, the tests of a
draw are exact, and nothing here may change.
"""

import hashlib
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, count

from dopt_core.lessons.scenario import Scenario

LAST_SEED = 999_999_999
EXTRA = 2
"""Rows to choose."""
_ROWS, _FORCED, _LARGEST = 6, 2, 3

_Rows = tuple[tuple[int, int], ...]


@lru_cache(maxsize=1024)
def homework(seed: int) -> Scenario:
    rows = next(filter(_is_fair, (_draw(seed, attempt) for attempt in count())))
    return Scenario(rows, tuple(range(_FORCED)))


def _draw(seed: int, attempt: int) -> _Rows:
    digest = hashlib.sha256(f"dopt homework 1 {seed} {attempt}".encode()).digest()
    entries = [byte % (2 * _LARGEST + 1) - _LARGEST for byte in digest[: 2 * _ROWS]]
    return tuple(zip(entries[::2], entries[1::2], strict=True))


def _is_fair(rows: _Rows) -> bool:
    """No rows are parallel, D(F)⁻¹ is in quarters, one design is best, and it takes a branch."""
    forced, free = rows[:_FORCED], rows[_FORCED:]
    if _det(forced) not in (1, 4) or not all(map(_det, combinations(rows, 2))):
        return False
    second, best = sorted(_det(forced + chosen) for chosen in combinations(free, EXTRA))[-2:]
    shorter, longest = sorted(_det((*forced, row)) for row in free)[-2:]
    hadamard, spectral = Fraction(shorter * longest, _det(forced)), _det(rows)
    return second < best < hadamard and best < spectral != hadamard


def _det(rows: _Rows) -> int:
    """Of XᵀX, by the Cauchy–Binet formula."""
    return sum((a * d - b * c) ** 2 for (a, b), (c, d) in combinations(rows, 2))
