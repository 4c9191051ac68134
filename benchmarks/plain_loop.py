"""The paper's search in plain NumPy, for a nonsingular D(F): a yardstick for the compiled loop."""

from collections import deque

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.problem import Problem


def plain_search(problem: Problem, incumbent: float) -> tuple[float, int]:
    """Both bounds, from the given incumbent. Returns the optimum and the bound calls."""
    forced = problem.candidates[problem.lower > 0]
    free = problem.candidates[problem.lower == 0]
    root = (forced.T @ forced, 0, problem.runs - len(forced))
    active = deque([] if _is_fathomed(root[0], free, root[2], incumbent, False) else [root])
    calls = 1
    while active:
        fixed, first, left = active.popleft()
        row, rest = free[first], free[first + 1 :]
        for information, to_choose in ((fixed, left), (fixed + np.outer(row, row), left - 1)):
            if to_choose in (0, len(rest)):
                design = information + rest.T @ rest if to_choose else information
                incumbent = max(incumbent, np.linalg.slogdet(design)[1])
                continue
            calls += 1
            if not _is_fathomed(information, rest, to_choose, incumbent, to_choose == left):
                active.append((information, first + 1, to_choose))
    return incumbent, calls


def _is_fathomed(fixed: Floats, free: Floats, left: int, incumbent: float, out: bool) -> bool:
    factor = np.linalg.cholesky(fixed)
    white = np.linalg.solve(factor, free.T)
    needed = incumbent + 1e-9 - 2 * np.log(factor.diagonal()).sum()
    for spectral in (out, not out):
        sizes = np.linalg.eigvalsh(white @ white.T) if spectral else np.sort((white**2).sum(axis=0))
        if np.log1p(sizes[-left:]).sum() < needed:
            return True
    return False
