"""The Python entry point for planning an experiment."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dopt_core.designing.answer import DesignPlan


def design(
    candidates: Any = None,
    runs: int | None = None,
    model: str | None = None,
    *,
    criterion: str | None = None,
    mixture: Mapping[str, Any] | Sequence[str] | None = None,
    total: float | None = None,
    where: str | Sequence[str] | None = None,
    force_where: str | Sequence[str] | None = None,
    centre_points: int | None = None,
    blocks: Sequence[int] | int | str | None = None,
    quota: str | Sequence[str] | None = None,
    effect: float | None = None,
    prior: Any = None,
    skip_failed: bool | None = None,
    forced: Iterable[int] | None = None,
    exclude: Iterable[int] | None = None,
    max_replicates: Any = ...,
    columns: Sequence[str] | None = None,
    categorical: Sequence[str] | None = None,
    ignore: Sequence[str] | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    read_as: str | Sequence[str] | None = None,
    method: str | None = None,
    bounds: Sequence[str] | None = None,
    alpha: float | None = None,
    branch: str | None = None,
    order: str | None = None,
    gap: float | None = None,
    time_limit: Any = ...,
    threads: int | None = None,
    scheduler: str | None = None,
    shuffle: int | bool | None = None,
    output: str | os.PathLike[str] | None = None,
    compare: Any = None,
    sizes: Iterable[int] | None = None,
) -> "DesignPlan":
    """Choose the runs of an experiment, and prove how good they are.

    The keywords are the flags of `dopt design`. One that is left out has its default, or the
    value in a saved run.

    Args:
        candidates: A pandas or polars frame, an array, the path of a table or a saved run, or
            {factor: levels}. Levels are a list,
            or text such as "150..200" (continuous) or "0 to 10 by 2".
        runs: The number of new runs. With blocks, it defaults to their sum.
        model: "linear" (the default), "interactions", "quadratic", "cubic", "special-cubic" or a
            formula.
        criterion: "D" (the default), "A" or "I".
        mixture: {component: (least, most)}. The shares add up to `total`, by default 1.
        where: Rules that say which runs are allowed, such as "heat + 2*time <= 300".
        force_where: Rules whose matching candidates must be used.
        centre_points: Forced runs at the middle of the region. They count towards `runs`.
        blocks: The number of runs in each block: a list, or text such as "4+4" or "6x4".
        quota: Runs at the levels of one column, such as "site=A: 2 to 4".
        effect: For power, in standard deviations. The default is 2.
        prior: Runs already done, as a DataFrame or a path. With no candidates, a workbook
            from `output`, whose experiment goes on.
        skip_failed: Leave out earlier runs that have no result.
        read_as: The file's format, or another reading of it, such as "transposed".
        forced: Rows that must be used, counted from 0.
        max_replicates: Uses of a candidate, or None for no cap. The default is 1 for a table, and
            otherwise no cap.
        time_limit: Seconds, or None for no limit. The default is 10.
        shuffle: A seed for a random order of the runs, within blocks. True picks one, which the
            report and the result's warnings give.
        output: Where to write the run sheet (.csv, .xlsx) or a saved run (.json).
        compare: Your own runs, as a DataFrame or a path, to be scored against the plan.
        sizes: Other numbers of runs to solve for.

    Returns:
        A plan, with `sheet`, `result`, `quality` and `power`. Print it for the whole report.

    Raises:
        InputError: The input cannot be used; the message says why. If only `output` failed,
            the finished plan is the error's `plan`.
        KeyboardInterrupt: After Ctrl-C, once `output` is written. Its `plan` and `result` are the
            best so far, or None if no search had begun.

    >>> design({"heat": [150, 175, 200], "minutes": [10, 20, 30]}, 4).sheet.values.tolist()
    [[150, 10], [150, 30], [200, 10], [200, 30]]
    """
    keywords = dict(locals())
    from dopt_core.designing.keywords import run_design  # pandas is slow to import

    return run_design(keywords)
