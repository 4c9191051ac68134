import networkx as nx
import pytest

from dopt_core.graphs.decision import Answer, Verdict
from dopt_core.graphs.explanations import account, headline, obstacles
from dopt_core.graphs.subgraph import Subgraph

TRIANGLE = nx.cycle_graph(3)


def whole(*parts):
    graph = nx.disjoint_union_all(parts)
    return Subgraph.create(list(graph), list(graph.edges))


@pytest.mark.parametrize(
    ("graph", "phrases"),
    [
        (nx.circular_ladder_graph(3), []),
        (nx.complete_graph(4), ["4 is no multiple of 3. Add 2 vertices, or remove 1 vertex"]),
        (nx.path_graph(3), ["fewer edges (2) than vertices (3)", "rank 2, not 3"]),
        (nx.disjoint_union(nx.complete_graph(5), nx.empty_graph(1)), ["No edge touches {5}"]),
        (nx.complete_bipartite_graph(3, 3), ["{0, 1, 2} leads to {3, 4, 5}"]),
        (
            nx.disjoint_union_all([nx.complete_graph(4), nx.cycle_graph(4), nx.empty_graph(1)]),
            ["No edge touches {8}", "rank 7, not 9"],
        ),
    ],
)
def test_obstacles(graph, phrases):
    for sentence, phrase in zip(obstacles(graph), phrases, strict=True):
        assert phrase in sentence


@pytest.mark.parametrize(
    ("subgraph", "phrase"),
    [
        (whole(TRIANGLE, TRIANGLE), "factor of 4: {0, 1, 2}, {3, 4, 5}."),
        (whole(TRIANGLE, nx.cycle_graph(4)), "{3, 4, 5, 6} is an even cycle of 4 edges."),
        (whole(nx.diamond_graph(), nx.path_graph(2)), "5 edges on 4 vertices"),
        (whole(nx.path_graph(2), nx.diamond_graph()), "{0, 1} is a tree"),
        (whole(nx.tadpole_graph(3, 3)), "odd cycle of 3 edges with 3 more vertices hanging"),
        (whole(TRIANGLE, nx.cycle_graph(5)), "it spends 5 vertices"),
    ],
)
def test_account(subgraph, phrase):
    assert phrase in account(subgraph)


@pytest.mark.parametrize(
    ("vertices", "answer", "at_most", "start"),
    [
        (9, Answer.UNDECIDED, 64, "is between 4 and 64; a split"),
        (9, Answer.NO, 16, "is between 4 and 16, below 4³ = 64"),
        (27, Answer.NO, 4**8, "is between 4 and 4⁸, below 4⁹ = 262,144"),
        (9, Answer.NO, 4, "is 4, below 4³ = 64"),
        (5, Answer.NO, 4, "is 4. Triangles cannot cover 5 vertices"),
    ],
)
def test_headline_claims_only_what_is_proven(vertices, answer, at_most, start):
    verdict = Verdict(answer, whole(nx.cycle_graph(vertices)), at_most, 0, 0)
    assert headline(nx.complete_graph(vertices), verdict).startswith(
        f"The maximum determinant {start}"
    )
