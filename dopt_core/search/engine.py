"""A problem of any kind → its search, even with nothing compiled. Importing this imports Numba."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dopt_core.arrays import Ints
from dopt_core.problem import Problem
from dopt_core.search import compilers, runners
from dopt_core.search.across_blocks.problem import BlockedProblem
from dopt_core.search.across_blocks.search import AcrossBlocksSearch
from dopt_core.search.driver import Driver, Strategy
from dopt_core.search.rough import RoughSearch
from dopt_core.search.runners import Interpreter, InterpreterFailed, OutOfWork, is_small
from dopt_core.search.settings import Settings
from dopt_core.search.stand_in import StandIn, ended
from dopt_core.search.tree_search import TreeSearch
from dopt_core.search.unlisted.problem import GridProblem
from dopt_core.search.warmup import KernelsNeeded, Part, first_parts, missing

AnyProblem = Problem | BlockedProblem | GridProblem


class Search(Driver):
    """Without its kernels, a small problem is interpreted. If that is not enough, NumPy stands in
    until they are compiled, and then the search begins afresh. Only then does its time count."""

    def __init__(
        self,
        problem: AnyProblem,
        settings: Settings,
        start: Ints | None = None,
        known: list[int] | None = None,
    ) -> None:
        """`start`, a count for each row of a `Problem`, replaces every heuristic. The `known` rows
        of a design only add to them."""
        self._problem, self._asked, self._known = problem, settings, known
        self._tree = partial(TreeSearch, start=start)
        self._compiler = compilers.in_use()
        self._reserve: Callable[[int], bool] | None = None
        self._interpreter: Interpreter | None = None
        self._awaited: list[Part] = []
        self._awaited_since, self.taken = 0.0, 0
        listed = problem.in_blocks if isinstance(problem, BlockedProblem) else problem
        self._cold: list[Part] = []
        if isinstance(listed, Problem):
            settings.check_suits(listed.criterion)
            self._cold = missing(first_parts(listed, settings))
            self._compiler.note_cold(self._cold)
        if not self._cold:
            self._begin(partial(self._strategy, self._tree), settings)
        elif isinstance(listed, Problem) and is_small(listed) and self._compiler.may_interpret():
            self._interpret()
        else:
            self._stand_in(None)

    @property
    def compiling_seconds(self) -> float | None:
        is_waiting = self._awaited and not self.finished
        return time.perf_counter() - self._awaited_since if is_waiting else None

    @property
    def is_idle(self) -> bool:
        is_working = isinstance(self.strategy, StandIn) and not self.strategy.is_done
        return self.compiling_seconds is not None and not is_working

    @property
    def is_off_the_clock(self) -> bool:
        """It is interpreted or waits for kernels, and no time limit counts that."""
        return not self.finished and bool(self._awaited or self.settings is not self._asked)

    def share_memory(self, reserve: Callable[[int], bool]) -> None:
        self._reserve = reserve
        self.strategy.share_memory(reserve)

    def advance(self, subproblems: int | None = None, seconds: float | None = None) -> bool:
        """Given `seconds`, it also returns when it begins or ends a wait for kernels."""
        goal = None if subproblems is None else self.taken + subproblems
        while not self.finished:
            if self.is_idle:
                self._wait(may_sleep=seconds is None or seconds >= compilers.POLL_SECONDS)
            elif self._awaited:
                self._stand_in_for(seconds)
            elif self._work(None if goal is None else goal - self.taken, seconds):
                break
            if seconds is not None:
                break
        return self.finished

    def _work(self, subproblems: int | None, seconds: float | None) -> bool:
        """False if it was held up."""
        left = self._interpreter.work_left if self._interpreter else 0.0
        try:
            super().advance(subproblems, seconds)
        except KernelsNeeded as need:
            self._compiler.note_cold(need.parts)
            self._await(need.parts)
        except OutOfWork:
            self._stand_in(self.strategy)
        except InterpreterFailed:
            self.strategy.wind_up()
            self._stand_in(None)
        finally:
            if self._interpreter:
                self._compiler.interpreted_work += left - self._interpreter.work_left
        return not self._awaited

    def _interpret(self) -> None:
        self._interpreter = Interpreter(runners.ALLOWANCE)
        tree = partial(self._tree, runner=self._interpreter)
        try:
            self._begin(partial(self._strategy, tree), replace(self._asked, time_limit=None))
        except InterpreterFailed:
            self._stand_in(None)

    def _stand_in(self, interpreted: Strategy | None) -> None:
        self._await(self._cold)
        taken, earlier = self.taken, ended(interpreted, self.result()) if interpreted else None
        rough = self._strategy(RoughSearch)
        self._begin(partial(StandIn, rough, earlier), replace(self._asked, time_limit=None))
        self.taken = taken
        self._stand_in_for(0.0)

    def _stand_in_for(self, seconds: float | None) -> None:
        end = time.perf_counter() + (seconds or 0.0)
        while not super().advance(seconds=0.0) and not self.is_idle and time.perf_counter() < end:
            pass

    def _await(self, parts: list[Part]) -> None:
        self._awaited, self._awaited_since = parts, time.perf_counter()
        self._compiler.begin(parts)

    def _wait(self, *, may_sleep: bool) -> None:
        if not self._compiler.provide(self._awaited):
            time.sleep(compilers.POLL_SECONDS * may_sleep)
            return
        self._awaited = []
        if isinstance(self.strategy, StandIn):
            seen = self.taken if self._asked.traced_nodes else 0
            self._begin(partial(self._strategy, self._tree), self._asked)
            if self._reserve:
                self.strategy.share_memory(self._reserve)
            self._work(seen, None)  # So that a tree on screen does not shrink.

    def _strategy(self, tree: Callable[[Problem, Settings], Strategy]) -> Strategy:
        strategy = self._new_strategy(tree)
        if self._known:
            strategy.offer(self._known)
        return strategy

    def _new_strategy(self, tree: Callable[[Problem, Settings], Strategy]) -> Strategy:
        if isinstance(self._problem, Problem):
            return tree(self._problem, self._asked)
        if isinstance(self._problem, BlockedProblem):
            return AcrossBlocksSearch(self._problem, self._asked, tree)
        from dopt_core.search.unlisted.search import GridSearch  # SciPy is slow to import

        return GridSearch(self._problem, self._asked)
