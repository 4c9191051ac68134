"""Smaller versions of a problem, on which the paper's method can be followed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from dopt_core.problem import Problem

_RUNS_LEFT = (12, 9, 7, 6, 5, 4, 3, 2, 1)


def smaller_problems(problem: Problem, best: Sequence[int]) -> Iterator[Problem]:
    """Each forces more of the best design than the last, so each has the same optimum."""
    chosen = Counter(best) - Counter(problem.forced)
    # One run of each row comes before any replicate, so that the forced rows soon span.
    runs = sorted((copy, row) for row, count in chosen.items() for copy in range(count))
    for left in _RUNS_LEFT:
        if left < len(runs):
            added = (row for _, row in islice(runs, len(runs) - left))
            forced = sorted([*problem.forced, *added])
            yield Problem.create(
                problem.candidates,
                problem.runs,
                forced=forced,
                max_replicates=problem.upper.tolist(),
                prior=problem.prior,
            )
