"""Which kernels are compiled, and compiling them. Importing this does not import Numba."""

import gc
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dopt_core.problem import Problem
from dopt_core.search import clock, kernel_cache
from dopt_core.search.settings import Settings, check_choice


class Mode(StrEnum):
    """What DOPT_COMPILE may be."""

    BACKGROUND = "background"
    ON_DEMAND = "on-demand"
    """A command leaves no process behind."""
    FIRST = "first"
    """Nothing is interpreted, and no process is started."""


def mode() -> Mode:
    name = os.environ.get("DOPT_COMPILE") or Mode.BACKGROUND
    check_choice(name, tuple(Mode), "DOPT_COMPILE")
    return Mode(name)


class Part(NamedTuple):
    """What is compiled in one piece."""

    kernel: str
    criterion: str = "D"
    """I has the kernels of A."""

    @classmethod
    def of(cls, kernel: str, problem: Problem) -> "Part":
        return cls(kernel, "D" if problem.loss is None else "A")


_COUNTING = Part("counting")
# The most often needed first.
EVERYTHING = (
    Part("loop"),
    _COUNTING,
    Part("exchange"),
    Part("tabu"),
    *(Part(kernel, "A") for kernel in ("loop", "exchange", "tabu")),
    Part("rival loops"),
)


class KernelsNeeded(Exception):
    """Raised between turns: the search can go on once these are compiled."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts


_lock = threading.Lock()
_compiling = threading.Event()
_loaded: set[Part] = set()
_absent_from: dict[Part, frozenset[str]] = {}
"""The cache's files, when each was last looked for."""


def first_parts(problem: Problem, settings: Settings) -> list[Part]:
    """What a search needs from its start."""
    parts = [Part.of("loop", problem)]
    if settings.traced_nodes:
        parts.append(_COUNTING)
    return parts if settings.method == "paper" else [*parts, Part.of("exchange", problem)]


def missing(parts: Iterable[Part]) -> list[Part]:
    """Load those that the cache has, and return the rest. Safe from any thread, and often."""
    parts = [part for part in parts if part not in _loaded]
    if parts and mode() is Mode.FIRST:
        warm_up(parts)
    return [part for part in parts if part not in _loaded and not _load(part)]


def is_warming() -> bool:
    """Whether some thread is compiling."""
    return _compiling.is_set()


def warm_up(parts: Iterable[Part] = EVERYTHING) -> None:
    """Load or compile them in this thread."""
    for part in parts:
        if part not in _loaded:
            with clock.compiling(), _lock:
                try:
                    _compiling.set()
                    _call(part)
                finally:
                    _compiling.clear()


def _load(part: Part) -> bool:
    with clock.compiling():
        if _absent_from.get(part) == (files := kernel_cache.listing()):
            return False
        while not _lock.acquire(timeout=0.05):  # Another thread's loading is worth the wait.
            if is_warming():
                return False
        try:
            with suppress(kernel_cache.NotCompiled), kernel_cache.only_loading():
                _call(part)
        finally:
            _lock.release()
    _absent_from[part] = files
    return part in _loaded


@contextmanager
def _no_collections() -> Iterator[None]:
    """The compiler's objects are many and long-lived: sweeping them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_no_collections()
def _call(part: Part) -> None:
    """On a sample, whose types are those of every problem."""
    from dopt_core.search.counting import root_designs
    from dopt_core.search.heuristics.exchange import ExchangeSearch
    from dopt_core.search.heuristics.tabu import TabuSearch
    from dopt_core.search.incumbent import Incumbent
    from dopt_core.search.levels import find_levels
    from dopt_core.search.methods import bounds_with, role_of
    from dopt_core.search.prepared import prepare
    from dopt_core.search.walker import Walker

    square, design = [[1, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]], np.array([1, 1, 1, 0])
    problem = Problem.create(square, 3, criterion=part.criterion)
    prepared = prepare(problem, Settings())
    if part.kernel == "counting":
        root_designs(prepared, np.zeros(4))
    elif part.kernel == "exchange":
        ExchangeSearch(prepared, seed=0).improve(design, work=1.0)
    elif part.kernel == "tabu":
        levels = find_levels(problem.candidates)
        assert levels is not None
        TabuSearch(problem, levels, seed=0).improve(design, work=1.0)
    else:
        bounds = bounds_with("compute", problem.criterion)
        rivals = [prepared.method.preferring(b) for b in bounds if role_of(b).is_on_demand]
        for method in [prepared.method] if part.kernel == "loop" else rivals:
            walker = Walker(replace(prepared, method=method), Incumbent(problem, Settings()), 0, 0)
            walker.run(subproblems=0, work=0.0)
    _loaded.add(part)
