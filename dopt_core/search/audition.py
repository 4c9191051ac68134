"""Finding out which bound suits a long search, by letting each try the problem for a while.

No rule picks well: on covariance matrices the best bound changes with s, and so does the best
way to branch on it.
"""

import math
from collections.abc import Generator
from dataclasses import replace

from dopt_core.search.methods import Method, bounds_with, module_of, role_of
from dopt_core.search.prepared import Prepared
from dopt_core.search.walker import TURN_WORK, Walker

_TRIAL_MEMORY = 64 << 20


def challengers(prepared: Prepared, on_demand: bool) -> list[Method]:
    """The methods worth a trial: with the bounds that are always compiled, or with the others."""
    methods = []
    for bound in bounds_with("contends", prepared.problem.criterion):
        if role_of(bound).is_on_demand == on_demand and module_of(bound).contends(prepared):
            methods.append(prepared.method.preferring(bound))
            if role_of(bound).may_reverse:
                methods.append(replace(methods[-1], reverses_branching=True))
    return methods


def audition(walker: Walker, methods: list[Method], work: float) -> Generator[bool, None, Method]:
    """The method that lowers the bound most from the root with this much work.

    It yields True after each short turn.
    """
    outcomes = []
    for method in methods:
        trial = Walker(replace(walker.prepared, method=method), walker.incumbent, 0, _TRIAL_MEMORY)
        trial.add_root()
        trial.start_root_from_incumbent()
        trial.state["breadth_first"] = True
        queue = trial.queue
        while queue and trial.work < work and not trial.out_of_memory:
            width = 1 + len(queue) // 4
            if not queue.front_is_pending:
                queue.bring_best_to_front(width)
            end = trial.subproblems + 2 * width
            while queue and trial.subproblems < end and trial.work < work:
                trial.run(end - trial.subproblems, min(TURN_WORK, work - trial.work))
                yield True
                if trial.out_of_memory:
                    break
        walker.state["bound_calls"] += trial.state["bound_calls"]
        outcomes.append((queue.column("bound").max(initial=-math.inf), trial.work))
    return methods[outcomes.index(min(outcomes))]
