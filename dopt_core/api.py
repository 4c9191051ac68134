"""The Python entry point."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dopt_core.problem import Problem
from dopt_core.problem.checks import digits_warning
from dopt_core.problem.groups import GroupRuns
from dopt_core.search.interrupts import in_python
from dopt_core.search.overrun import overrun_warning
from dopt_core.search.result import Result
from dopt_core.search.settings import DEFAULT_ALPHA, PAPER_BOUNDS, Settings


def solve(
    X: ArrayLike,
    s: int,
    *,
    forced: Iterable[int] = (),
    max_replicates: int | Sequence[int] | None = 1,
    prior: ArrayLike | None = None,
    criterion: str = "D",
    predict_at: ArrayLike | None = None,
    groups: Iterable[Hashable] | None = None,
    group_runs: GroupRuns | None = None,
    method: str = "auto",
    bounds: Sequence[str] | None = PAPER_BOUNDS,
    alpha: float = DEFAULT_ALPHA,
    branch: str = "first",
    order: str = "oldest",
    gap: float = 0.0,
    time_limit: float | None = None,
    threads: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Choose s rows S of X for the best M = X(S)ᵀX(S) + PᵀP, and prove how good they are.

    Args:
        X: The n × m candidate matrix: an array, dense or sparse, or a pandas or polars frame.
        s: The number of runs. It counts forced rows, but not prior ones.
        forced: Rows that must be used, counted from 0. A row listed twice is used twice.
        max_replicates: How often a row may be used: one cap, one for each row, or None. A
            row with a cap of 0 is never used.
        prior: P, the model rows of runs already done. Frames are matched to X by column name.
        criterion: "D" maximises det M, "A" minimises trace M⁻¹, and "I" minimises the mean of
            z M⁻¹ zᵀ over the rows z of `predict_at`.
        predict_at: For "I", the model rows to predict at. By default, the candidates.
        groups: A label for each row.
        group_runs: For some labels, the runs in that group: a count or (least, most). Forced
            rows count, and prior rows do not.
        method: "auto", or "paper" for the search of Ko, Lee and Wayne, which is for "D" only.
        bounds: Which of the paper's bounds may be used, "hadamard" and "spectral". None is both.
        alpha: Perturbs those bounds where D(F) is singular. It changes only the work.
        branch: For the paper's method, the free row to branch on: the "first", or the "longest"
            or "shortest" when whitened.
        order: For the paper's method, the active subproblem to take next: the "oldest", the
            "newest", or the "best", which has the highest bound.
        gap: Stop once the design is proven at least 1 − gap efficient.
        time_limit: Stop after this many seconds, compilation excluded. If X is too large for
            that, a RuntimeWarning says so at once.
        threads: Threads for the default method. With more than one, ties may break differently
            from run to run.
        scheduler: The address of a Dask scheduler to search on; needs the `cluster` extra.

    Returns:
        The best design found and a proven bound on the optimum. Its status is "optimal" when no
        design's score is more than 1e-6 higher: log det M for D, and −m log(value) for A and I.

    Raises:
        InputError: The input cannot be used; the message says why.
        KeyboardInterrupt: After Ctrl-C. Its `result` is the best so far, or None if no search
            had begun.

    >>> solve([[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]], 4, forced=[0, 1]).rows
    [0, 1, 2, 4]
    """
    settings = Settings(
        method=method,
        bounds=bounds,  # type: ignore[arg-type]
        alpha=alpha,
        branch=branch,
        order=order,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        scheduler=scheduler,
    )
    if overrun := overrun_warning(*_shape(X), settings.time_limit):
        warnings.warn(overrun, RuntimeWarning, stacklevel=2)
    with in_python("result") as interrupts:
        problem = Problem.create(
            X,
            s,
            forced=forced,
            max_replicates=max_replicates,
            prior=prior,
            criterion=criterion,
            predict_at=predict_at,
            groups=groups,
            group_runs=group_runs,
        )
        from dopt_core.search.engine import Search  # Numba is slow to import

        rows = (
            np.vstack([problem.candidates, problem.prior])
            if len(problem.prior)
            else problem.candidates
        )
        more = filter(None, [digits_warning(rows, count_from=0), overrun])
        result = interrupts.run(lambda: Search(problem, settings))
        result = replace(result, warnings=(*result.warnings, *more))
        interrupts.best["result"] = result
    return result


def _shape(matrix: Any) -> tuple[int, int]:
    """Before it is checked or copied. What is no matrix is refused later."""
    try:
        rows, columns = matrix.shape if hasattr(matrix, "shape") else (len(matrix), len(matrix[0]))
        return int(rows), int(columns)
    except (TypeError, ValueError, LookupError):
        return 0, 0
