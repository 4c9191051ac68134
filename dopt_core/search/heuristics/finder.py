"""The default method's search for designs, which takes turns with the tree.

Exchange works alone at first. If the tree does not settle the problem soon, the candidates are
read as a grid, arrays are constructed on it, and tabu search shares the work with exchange.
Every decision goes by counted work, so that a run repeats exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.search.heuristics.exchange import ExchangeSearch
from dopt_core.search.heuristics.placing import constructed_designs
from dopt_core.search.heuristics.rounding import rounded
from dopt_core.search.heuristics.starts import quick_design
from dopt_core.search.heuristics.tabu import TabuSearch, free_runs, suits_tabu
from dopt_core.search.incumbent import Incumbent
from dopt_core.search.levels import Levels, read_levels
from dopt_core.search.prepared import Prepared

# The finder works as much as the tree until the tree has done _EVEN_WORK, then a small share.
_EVEN_WORK, _LATE_SHARE = 1e9, 0.03
_OPENING_WORK, _SHORTEST_TURN, _LONGEST_TURN = 3e5, 1e6, 3e7
_WORK_BEFORE_GRID, _WORK_BEFORE_TABU = 2e7, 1.5e8
# With this many rows, and rows times columns squared, even the root costs more than reading a grid.
_MANY_ROWS, _COSTLY_PASS = 500, 4e5
# Exchange does well on so few rows, so the rest, and compiling it, can wait much longer.
_FEW_ROWS = 64
# On a grid, its share grows to this many times the tree's, up to _EAGER_WORK, and stays larger
# after that. Once this many walks have agreed on the best design, only _LATE_SHARE is left.
_EAGERNESS, _EAGER_WORK, _EAGER_LATE_SHARE = 7.0, 3.5e9, 0.15
_CONFIRMATIONS = 40
# On a table that holds less of its grid than this, few rows are one factor apart.
_LEAST_DENSITY = 1 / 64
_LEAST_WEIGHT, _MOST_WEIGHT = 1.0, 8.0


@dataclass
class _Share:
    """A heuristic's claim on the turns. The one whose work over weight is least goes next."""

    search: ExchangeSearch | TabuSearch
    weight: float
    served: float = 0.0


class DesignFinder:
    def __init__(self, prepared: Prepared, incumbent: Incumbent, seed: int) -> None:
        self._prepared, self._incumbent, self._seed = prepared, incumbent, seed
        self._exchange = ExchangeSearch(prepared, seed)
        self._shares = [_Share(self._exchange, _LEAST_WEIGHT)]
        self._building = self._build_on_grid()
        self._awaiting_tabu: Levels | None = None
        self._built: list[tuple[float, Ints]] = []
        self._tabu: TabuSearch | None = None
        is_small = prepared.problem.row_count <= _FEW_ROWS and prepared.problem.groups is None
        self._grid_due = _EVEN_WORK if is_small else _WORK_BEFORE_GRID
        self._is_dense_grid = False
        self._work = self._tree_work = 0.0
        self._early = self._late = 0.0
        """The two parts of the work that it may have done by now."""

    def open(self) -> Iterator[None]:
        """Find the first designs, yielding wherever the search may pause."""
        problem = self._prepared.problem
        self._incumbent.offer(quick_design(problem))
        while self._work < _OPENING_WORK:
            yield
            self._work += self._improve(_OPENING_WORK - self._work)
        rows, columns = problem.candidates.shape
        if rows >= _MANY_ROWS and rows * columns**2 >= _COSTLY_PASS:
            yield
            for work in self._building:
                self._work += work
                yield

    def study(self, weights: Floats) -> None:
        """Learn from the weights of the root's relaxation."""
        prepared, problem = self._prepared, self._prepared.problem
        design = rounded(weights, prepared.lower, prepared.upper, problem.runs, problem.groups)
        self._incumbent.offer(prepared.spread(design))
        self._exchange.favour(weights)

    def is_tabu_due(self, tree_work: float) -> bool:
        return self._awaiting_tabu is not None and tree_work >= _WORK_BEFORE_TABU

    def take_turn_if_owed(self, tree_work: float) -> bool:
        """Work for one short turn if the tree has had more than its share. Says whether it did."""
        self._earn(tree_work)
        owed = self._early + self._late - self._work
        if owed <= _SHORTEST_TURN:
            return False
        if self._awaiting_tabu and self.is_tabu_due(tree_work):
            self._start_tabu(self._awaiting_tabu)
        work = next(self._building, 0.0) if tree_work >= self._grid_due else 0.0
        if not self.is_tabu_due(tree_work):  # Otherwise its kernel is asked for first.
            self._work += work or self._improve(min(owed, _LONGEST_TURN))
        return True

    def _earn(self, tree_work: float) -> None:
        """Add the finder's share of what the tree has done since the last call."""
        done, self._tree_work = tree_work - self._tree_work, tree_work
        if self._tabu is None or not self._is_dense_grid:
            early, late = min(tree_work, _EVEN_WORK), _LATE_SHARE
        elif self._tabu.confirmations < _CONFIRMATIONS:
            eagerness = min((tree_work / _WORK_BEFORE_TABU) ** 2, _EAGERNESS)
            early, late = min(eagerness * tree_work, _EAGER_WORK), _EAGER_LATE_SHARE
        else:
            early, late = 0.0, _LATE_SHARE
        self._early = max(early, min(self._early, self._work - self._late))
        self._late += late * done

    def _improve(self, work: float) -> float:
        """Give one heuristic a turn, and more turns if it finds a better design."""
        share = min(self._shares, key=lambda share: share.served)
        before = share.search.work
        design = share.search.improve(self._incumbent.counts, work)
        share.served += (share.search.work - before) / share.weight
        if design is not None and self._incumbent.offer(design):
            for other in self._shares:
                weight = other.weight * (1.5 if other is share else 1 / 1.5)
                other.weight = min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
        return share.search.work - before

    def _build_on_grid(self) -> Iterator[float]:
        """Read the grid and offer the arrays that it holds, in steps that yield their work."""
        problem, groups = self._prepared.problem, self._prepared.problem.groups
        if problem.row_count < 2 * problem.column_count:  # too few rows for a grid worth reading
            return
        levels = yield from read_levels(problem.candidates, groups.of_row if groups else None)
        guide = self._incumbent.counts
        if levels is None or guide is None or problem.runs == problem.lower.sum():
            return
        self._is_dense_grid = levels.density >= _LEAST_DENSITY
        if self._is_dense_grid:
            random = np.random.default_rng(self._seed)
            for design, work in constructed_designs(problem, levels, guide, random):
                if design is not None and (score := problem.score_of_counts(design)) > -np.inf:
                    self._incumbent.offer(design)
                    self._built.append((score, free_runs(problem, design)))
                yield work
        if suits_tabu(problem, levels):
            self._awaiting_tabu = levels

    def _start_tabu(self, levels: Levels) -> None:
        starts = [runs for _, runs in sorted(self._built, key=lambda built: -built[0])]
        self._tabu = TabuSearch(self._prepared.problem, levels, self._seed, starts)
        self._awaiting_tabu, self._built = None, []
        exchange, weight = self._shares[0], _MOST_WEIGHT if self._is_dense_grid else _LEAST_WEIGHT
        exchange.weight = _LEAST_WEIGHT
        self._shares.append(_Share(self._tabu, weight, exchange.served))
