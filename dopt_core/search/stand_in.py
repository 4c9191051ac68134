"""What a search shows while its kernels compile."""

from dataclasses import replace
from typing import NamedTuple

from dopt_core.search.driver import Found, Strategy
from dopt_core.search.result import NO_PROOF, Result
from dopt_core.search.snapshot import Snapshot

# With limits across blocks, the exchange would go on for long after it has a good design.
_MOST_SECONDS = 1.0


class Ended(NamedTuple):
    score: float
    bound: float
    found: Found
    snapshot: Snapshot


def ended(search: Strategy, result: Result) -> Ended:
    search.wind_up()
    # The snapshot comes last: it empties the queue, which the bound is read from.
    return Ended(search.score, search.bound, search.found(), search.snapshot(result, finished=True))


class StandIn(Strategy):
    """The best of a search in NumPy and of an interpreted one that has ended, with the latter's
    tree. It never ends by itself, so the answer is the same as if there had been no wait."""

    def __init__(self, rough: Strategy, earlier: Ended | None) -> None:
        self.problem, self._rough = rough.problem, rough
        self._earlier = earlier
        self._all: list[Strategy | Ended] = [earlier, rough] if earlier else [rough]
        self._warnings = rough.found().warnings  # Later ones are about giving up.
        self.is_done = False

    @property
    def score(self) -> float:
        return max(search.score for search in self._all)

    @property
    def bound(self) -> float:
        # A proof comes with its counts and its tree, so it is left to the search itself.
        return max(min(search.bound for search in self._all), self.score + NO_PROOF)

    @property
    def may_end(self) -> bool:
        return False

    def take_turn(self, budget: int | None, seconds: float) -> int:
        self._rough.take_turn(None, seconds)
        is_closed = self.bound <= self.score + NO_PROOF
        self.is_done = is_closed or seconds > _MOST_SECONDS or bool(self._rough.dead_end())
        return 0

    def wind_up(self) -> None:
        self._rough.wind_up()

    def found(self) -> Found:
        found, earlier = self._rough.found(), self._earlier
        if earlier and earlier.score >= self._rough.score:
            found = earlier.found
        elif earlier:
            found = earlier.found._replace(rows=found.rows, log_det=found.log_det)
        return found._replace(warnings=self._warnings)

    def snapshot(self, result: Result, finished: bool) -> Snapshot:
        picture = (
            self._earlier.snapshot if self._earlier else self._rough.snapshot(result, finished)
        )
        moments = picture.moments if finished else ()
        return replace(picture, result=result, finished=finished, moments=moments)
