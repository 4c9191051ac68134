"""Random points that the rules allow, also where those are very few of the grid's."""

from collections.abc import Sequence

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.unlisted.problem import GridRule

_ROUNDS = 60
_FAIR_ROUNDS = 10


def mend(
    points: Ints,
    counts: Ints,
    rules: Sequence[GridRule],
    random: np.random.Generator,
    held: Sequence[int] = (),
) -> np.ndarray:
    """Redraw each broken rule's factors in place, but not `held`. Returns which are whole."""
    broken = np.arange(len(points))
    for attempt in range(_ROUNDS + 1):
        is_broken = np.zeros(len(broken), bool)
        for factors, test in rules:
            fails = ~test(points[broken][:, factors])
            is_broken |= fails
            free = [factor for factor in factors if factor not in held]
            if attempt < _ROUNDS and free:
                shares = random.random((fails.sum(), len(free)))
                if attempt >= _FAIR_ROUNDS:
                    # "At most 3 of 40 are high" is met only by draws that lean to one end.
                    shares **= np.exp(random.uniform(-4, 4, (len(shares), 1)))
                levels = np.minimum(shares * counts[free], counts[free] - 1)
                points[broken[fails, None], free] = levels
        broken = broken[is_broken]
        if not len(broken):
            break
    return ~np.isin(np.arange(len(points)), broken)
