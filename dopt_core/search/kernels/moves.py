"""What the local searches share: random draws, the limits on groups, and the price of a swap."""

from typing import NamedTuple

from dopt_core.arrays import Floats, Ints
from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.references import by_reference

# A trace can stay finite as a design turns singular, so under A and I no move may cut the
# determinant to less than this share.
LEAST_DET_RATIO = 1e-6


@by_reference
class Quotas(NamedTuple):
    """A problem without groups has one, which holds every row."""

    of_row: Ints
    least: Ints
    most: Ints
    totals: Floats
    """Of the design in hand."""


@kernel
def may_move(quotas: Quotas, giver: int, taker: int) -> bool:
    source, target = quotas.of_row[giver], quotas.of_row[taker]
    return source == target or (
        quotas.totals[source] > quotas.least[source] and quotas.totals[target] < quotas.most[target]
    )


@kernel
def trace_ratio(trace: float, fall: float, det_ratio: float) -> float:
    """The old trace over the new, which is less by fall / det_ratio. 0 for a singular design."""
    scaled = trace * det_ratio
    return scaled / (scaled - fall) if det_ratio > LEAST_DET_RATIO and scaled > fall else 0.0


@kernel
def draw(random: Ints, choices: int) -> int:
    """Lehmer's generator: each search has its own, so runs repeat whatever else the server does."""
    random[0] = int(random[0]) * 48271 % 2147483647
    return random[0] % choices
