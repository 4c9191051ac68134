from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.graphs.peeling import peel
from dopt_core.graphs.subgraph import Subgraph


@st.composite
def designs(draw):
    vertices = [str(vertex) for vertex in range(draw(st.integers(3, 8)))]
    edges = draw(st.permutations(list(combinations(vertices, 2))))
    return vertices, edges[: len(vertices)]


def matrix(vertices, edges):
    return np.array([[vertex in edge for vertex in vertices] for edge in edges], dtype=int)


def size_of_determinant(vertices, edges):
    return abs(round(np.linalg.det(matrix(vertices, edges))))


@given(designs())
def test_each_step_is_true_of_the_matrix(design):
    vertices, edges = design
    whole, steps = size_of_determinant(vertices, edges), peel(Subgraph.create(vertices, edges))
    for step in steps:
        columns = [vertex for vertex in vertices if vertex not in step.peeled]
        rows = [edge for edge in edges if edge not in step.peeled.values()]
        assert size_of_determinant(columns, rows) == whole
        if step.vertex is not None:
            assert [edge for edge in rows if step.vertex in edge] == [step.edge] * bool(step.edge)
        total = [step.signs.get(edge, 0) for edge in edges] @ matrix(vertices, edges)
        assert [step.total.get(vertex, 0) for vertex in vertices] == total.tolist()
        if "single 2" in step.sentence or "all its rows cancel" in step.sentence:
            assert list(step.total.values()) == [2] * (len(step.signs) % 2)
    assert (f" = {whole**2} (" if whole else "is 0 (") in steps[-1].sentence


def test_two_triangles_and_a_tail():
    edges = [tuple(edge) for edge in ("ab", "ac", "bc", "cd", "ef", "eg", "fg")]
    steps = peel(Subgraph.create("abcdefg", edges))
    assert [step.vertex for step in steps] == ["d", *[None] * 7]
    assert [len(step.signs) for step in steps] == [0, 1, 2, 3, 1, 2, 3, 6]
    assert list(steps[-1].total.values()) == [2, 2]
    assert "|det X| = 4. Its square is det XᵀX = 4² = 16" in steps[-1].sentence
    assert peel(Subgraph.create("abcdefg", edges[1:])) == []
