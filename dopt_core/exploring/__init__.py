"""The Python entry point for changing the paper's search."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from dopt_core.problem import Problem, rows_from_counts
from dopt_core.search.settings import DEFAULT_ALPHA, PAPER_BOUNDS, Settings

if TYPE_CHECKING:
    from dopt_core.exploring.exploration import Exploration

Rule = str | Callable[[Any], Any]


def explore(
    X: ArrayLike,
    s: int,
    *,
    forced: Iterable[int] = (),
    max_replicates: int | Sequence[int] | None = 1,
    bounds: Rule | Sequence[Rule] | Mapping[str, Rule] | None = PAPER_BOUNDS,
    branch: Rule = "first",
    order: Rule = "oldest",
    alpha: float = DEFAULT_ALPHA,
    check: bool = False,
) -> "Exploration":
    """Run the paper's search in plain Python, with rules of your own.

    Each rule is a name, as for `solve`, or a function of a node. A node has `fixed` and `free`
    (rows, from 0), `left` (runs to choose), `log_det` (of D(F)) and `whitened` (the free rows).

    Args:
        bounds: Each gives a log det that no design in the subproblem exceeds.
        branch: Gives the free row to branch on.
        order: Gives a key. The active subproblem with the least is taken next.
        check: Hold your bounds to every design, if there are at most 200,000, of 100 rows.

    Returns:
        Its `result`, `nodes` (a DataFrame), `tree()` and `fathoming()` (Plotly figures).

    Raises:
        InputError: The input cannot be used, or a bound failed its check.

    >>> explore([[1, -1], [0, 1], [1, 1], [1, 0], [1, -1]], 4, forced=[0, 1]).result.rows
    [0, 1, 2, 4]
    """
    # Only here, so that importing dopt_core stays quick.
    from dopt_core.exploring import checking
    from dopt_core.exploring.exploration import Exploration
    from dopt_core.exploring.record import PlainStrategy, Record
    from dopt_core.exploring.rules import Rules
    from dopt_core.exploring.search import PlainSearch
    from dopt_core.search.driver import Driver
    from dopt_core.search.heuristics.starts import greedy_and_interchange

    settings, rules = Settings(alpha=alpha), Rules(bounds, branch, order)
    problem = Problem.create(X, s, forced=forced, max_replicates=max_replicates)
    warnings = problem.warnings
    if rules.own_bounds:
        if check and (designs := checking.all_designs(problem)) is not None:
            rules.check = checking.Checker(problem, designs)
        else:
            warnings += (checking.unchecked(rules.own_bounds, was_asked=check),)
    starts = (
        design for design in greedy_and_interchange(problem, settings.alpha) if design is not None
    )
    start = rows_from_counts(max(starts, key=problem.score_of_counts))
    search = PlainSearch(problem, rules, settings.alpha, start)
    driver = Driver(lambda: PlainStrategy(search, warnings), settings)
    driver.advance()
    return Exploration(driver.result(), Record(search, driver.result()))
