"""Compiling the kernels ahead of the first search. Importing this does not import Numba."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dopt_core.search.prepared import Prepared

_lock = threading.Lock()
_warm = threading.Event()


def is_warm() -> bool:
    return _warm.is_set()


def is_warming() -> bool:
    return _lock.locked()


def warm_up() -> None:
    """Compile or load the kernels that every search needs. Safe from any thread, and often."""
    if is_warm():
        return
    with _lock:
        if not is_warm():
            with _no_collections():
                _call_each_entry_point()
            _warm.set()


def warm_up_everything() -> None:
    """Also the kernels that would compile at their first use: for grids, A and I, and linx."""
    warm_up()
    import numpy as np

    from dopt_core.problem import Problem
    from dopt_core.search.counting import root_designs
    from dopt_core.search.heuristics.exchange import ExchangeSearch
    from dopt_core.search.heuristics.starts import quick_design
    from dopt_core.search.heuristics.tabu import TabuSearch
    from dopt_core.search.levels import find_levels
    from dopt_core.search.methods import bounds_with, role_of
    from dopt_core.search.prepared import prepare
    from dopt_core.search.settings import Settings

    square = [[1, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]]
    for criterion in "DA":
        problem = Problem.create(square, 3, criterion=criterion)
        levels, design = find_levels(problem.candidates), quick_design(problem)
        assert levels is not None
        ExchangeSearch(prepare(problem, Settings()), seed=0).improve(design, work=1.0)
        TabuSearch(problem, levels, seed=0).improve(design, work=1.0)
        _compile_loop(prepare(problem, Settings()))
    prepared = prepare(Problem.create(square, 3), Settings())
    root_designs(prepared, np.zeros(4))
    for bound in bounds_with("compute", prepared.problem.criterion):
        if role_of(bound).is_on_demand:
            _compile_loop(replace(prepared, method=prepared.method.preferring(bound)))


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


def _call_each_entry_point() -> None:
    import numpy as np

    from dopt_core.problem import Problem
    from dopt_core.search.heuristics.exchange import ExchangeSearch
    from dopt_core.search.prepared import prepare
    from dopt_core.search.settings import Settings

    problem = Problem.create([[1.0], [2.0]], 1)
    prepared = prepare(problem, Settings())
    _compile_loop(prepared)
    ExchangeSearch(prepared, seed=0).improve(np.array([1, 0]), work=1.0)


def _compile_loop(prepared: "Prepared") -> None:
    from dopt_core.search.incumbent import Incumbent
    from dopt_core.search.settings import Settings
    from dopt_core.search.walker import Walker

    incumbent = Incumbent(prepared.problem, Settings())
    Walker(prepared, incumbent, traced_nodes=0, memory_limit=0).run(subproblems=0, work=0.0)
