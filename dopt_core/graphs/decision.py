"""Decide partition into triangles with the project's D-optimal search, and nothing else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import networkx as nx

from dopt_core.errors import InputError
from dopt_core.graphs.drawing import check_vertex_count
from dopt_core.graphs.incidence import ceiling, design_problem
from dopt_core.graphs.subgraph import Subgraph
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status
from dopt_core.search.settings import Settings


class Answer(StrEnum):
    YES = "yes"
    NO = "no"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Verdict:
    """The maximum determinant is from `at_least` to `at_most`."""

    answer: Answer
    best: Subgraph | None
    """The best design found. After a yes, its components are the triangles."""
    at_most: int
    bound_calls: int
    seconds: float

    @property
    def at_least(self) -> int:
        return self.best.determinant if self.best else 0

    @property
    def maximum(self) -> int | None:
        """None while it is not proven."""
        return self.at_most if self.at_least == self.at_most else None


def decide(
    graph: nx.Graph, *, time_limit: float | None = None, find_maximum: bool = False
) -> Verdict:
    """Can this simple graph be partitioned into triangles?

    A "no" only needs a bound below 4^k. With `find_maximum`, a second search then closes the gap.
    `time_limit` is in seconds, for both together.
    """
    from dopt_core.search.engine import Search  # Loads Numba, which drawing does not need.

    if graph.is_directed() or graph.is_multigraph() or nx.number_of_selfloops(graph):
        raise InputError("The graph must be simple: undirected, with no loop or repeated edge.")
    check_vertex_count(len(graph))
    results: list[Result] = []
    while settings := next_search(graph, results, time_limit):
        if not find_maximum and judge(graph, results).answer is not Answer.UNDECIDED:
            break
        search = Search(design_problem(graph), settings)
        search.advance()
        results.append(search.result())
    return judge(graph, results)


def bipartite_components(graph: nx.Graph) -> list[nx.Graph]:
    """Each lowers the rank of X by one. Trees and isolated vertices are among them."""
    components = (graph.subgraph(members) for members in nx.connected_components(graph))
    return [component for component in components if nx.is_bipartite(component)]


def is_searchable(graph: nx.Graph) -> bool:
    """Whether some design has a determinant above 0."""
    return len(graph) > 0 and not bipartite_components(graph)


def next_search(
    graph: nx.Graph, results: Sequence[Result], time_limit: float | None
) -> Settings | None:
    """First ask whether 4^k is reached, then look for the maximum if that is still open."""
    if not is_searchable(graph) or len(results) > 1:
        return None
    if not results:
        return Settings(target=math.log(ceiling(graph)), time_limit=time_limit)
    decided = results[0].status in (Status.OPTIMAL, Status.GAP_REACHED)
    if not decided or judge(graph, results).maximum is not None:
        return None
    return Settings(
        time_limit=None if time_limit is None else max(time_limit - results[0].seconds, 0)
    )


def judge(graph: nx.Graph, results: Sequence[Result]) -> Verdict:
    """What these searches prove, finished or not. Their designs are recomputed exactly."""
    if len(graph) == 0:
        return Verdict(Answer.YES, Subgraph.create([], []), 1, 0, 0.0)
    if not is_searchable(graph):
        return Verdict(Answer.NO, None, 0, 0, 0.0)
    vertices, edges = list(graph), list(graph.edges)
    designs = [
        Subgraph.create(vertices, [edges[row] for row in result.rows])
        for result in results
        if result.rows
    ]
    best = max(designs, key=lambda design: design.determinant, default=None)
    at_most = min([ceiling(graph), *(_power_of_four_within(r, graph) for r in results)])
    if best and (best.determinant > at_most or best.determinant != best.predicted_determinant):
        raise RuntimeError("The search's result contradicts exact arithmetic.")
    if best and best.is_triangle_partition:
        answer = Answer.YES
    elif len(graph) % 3 or at_most < ceiling(graph):
        answer = Answer.NO
    else:
        answer = Answer.UNDECIDED
    bound_calls = sum(result.bound_calls for result in results)
    return Verdict(answer, best, at_most, bound_calls, sum(result.seconds for result in results))


def _power_of_four_within(result: Result, graph: nx.Graph) -> int:
    if result.log_det_bound is None or not math.isfinite(result.log_det_bound):
        return ceiling(graph)
    return 4 ** max(math.floor((result.log_det_bound + OPTIMALITY_TOLERANCE) / math.log(4)), 0)
