"""Random numbers inside kernels."""

from dopt_core.arrays import Ints
from dopt_core.search.kernels.compiler import kernel


@kernel
def draw(random: Ints, choices: int) -> int:
    """Lehmer's generator: each search has its own, so runs repeat whatever else the server does."""
    random[0] = int(random[0]) * 48271 % 2147483647
    return random[0] % choices
