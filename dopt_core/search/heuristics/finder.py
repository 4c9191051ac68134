"""The default method's search for designs, which takes turns with the tree."""

from collections.abc import Iterator

from dopt_core.arrays import Floats
from dopt_core.search.heuristics.exchange import ExchangeSearch
from dopt_core.search.heuristics.starts import quick_design, rounded
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.model import Prepared

# The finder works as much as the tree until the tree has done _EVEN_WORK, then a small share.
_EVEN_WORK, _LATE_SHARE = 1e9, 0.03
_OPENING_WORK, _SHORTEST_TURN, _LONGEST_TURN = 3e5, 1e6, 3e7


class DesignFinder:
    def __init__(self, prepared: Prepared, incumbent: Incumbent, seed: int) -> None:
        self._prepared, self._incumbent = prepared, incumbent
        self._exchange = ExchangeSearch(prepared, seed)

    def open(self) -> Iterator[None]:
        """Find the first designs, yielding wherever the search may pause."""
        self._incumbent.offer(quick_design(self._prepared.problem))
        yield
        self._improve(_OPENING_WORK)

    def study(self, weights: Floats) -> None:
        """Learn from the weights of the root's relaxation."""
        prepared = self._prepared
        design = rounded(weights, prepared.lower, prepared.upper, prepared.problem.runs)
        self._incumbent.offer(prepared.spread(design))
        self._exchange.favour(weights)

    def take_turn_if_owed(self, tree_work: float) -> bool:
        """Work for one short turn if the tree has had more than its share. Says whether it did."""
        owed = min(tree_work, _EVEN_WORK) + _LATE_SHARE * tree_work - self._exchange.work
        if owed > _SHORTEST_TURN:
            self._improve(min(owed, _LONGEST_TURN))
        return owed > _SHORTEST_TURN

    def _improve(self, work: float) -> None:
        if (design := self._exchange.improve(self._incumbent.counts, work)) is not None:
            self._incumbent.offer(design)
