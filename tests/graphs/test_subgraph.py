import itertools

import mpmath
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core.graphs.incidence import exact_determinant, incidence_matrix
from dopt_core.graphs.subgraph import Kind, Subgraph


@st.composite
def square_choices(draw):
    size = draw(st.integers(3, 10))
    pairs = draw(st.permutations(list(itertools.combinations(range(size), 2))))
    return list(range(size)), pairs[:size]


def whole(graph):
    return Subgraph.create(list(graph), list(graph.edges))


def test_a_row_has_a_one_at_each_end():
    assert incidence_matrix("abc", [("a", "c"), ("c", "b")]).tolist() == [[1, 0, 1], [0, 1, 1]]


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(1, 7))
def test_exact_determinant_equals_high_precision_arithmetic(seed, rows, columns):
    matrix = np.random.default_rng(seed).integers(-1000, 1000, (rows, columns))
    with mpmath.workdps(120):
        expected = int(mpmath.nint(mpmath.det(mpmath.matrix((matrix.T @ matrix).tolist()))))
    assert exact_determinant(matrix) == expected


@settings(max_examples=200)
@given(square_choices())
def test_lemma_2_4_predicts_the_determinant(choice):
    subgraph = Subgraph.create(*choice)
    assert subgraph.predicted_determinant == subgraph.determinant
    assert subgraph.determinant == round(np.linalg.det(incidence_matrix(*choice)) ** 2)


@given(square_choices())
def test_components_are_blocks_on_the_diagonal(choice):
    subgraph = Subgraph.create(*choice)
    matrix = incidence_matrix(subgraph.vertices, subgraph.edges)
    row = column = 0
    for component in subgraph.components:
        height, width = len(component.edges), len(component.vertices)
        assert matrix[row : row + height, column : column + width].sum() == 2 * height
        row, column = row + height, column + width
    assert (row, column) == matrix.shape


@pytest.mark.parametrize(
    ("graph", "kind", "cycle"),
    [
        (nx.empty_graph(1), Kind.TREE, 0),
        (nx.star_graph(3), Kind.TREE, 0),
        (nx.tadpole_graph(5, 2), Kind.ODD, 5),
        (nx.tadpole_graph(4, 3), Kind.EVEN, 4),
        (nx.diamond_graph(), Kind.CROWDED, 0),
    ],
)
def test_kinds(graph, kind, cycle):
    (component,) = whole(graph).components
    assert (component.kind, len(component.cycle)) == (kind, cycle)


def test_the_lemma_is_silent_on_other_edge_counts():
    subgraph = whole(nx.complete_graph(4))
    assert (subgraph.predicted_determinant, subgraph.determinant) == (None, 48)


def test_twenty_triangles():
    subgraph = whole(nx.disjoint_union_all([nx.cycle_graph(3)] * 20))
    assert subgraph.is_triangle_partition
    assert subgraph.determinant == 4**20
