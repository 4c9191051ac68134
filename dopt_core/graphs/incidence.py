"""The reduction itself: a graph as candidate rows, and determinants in exact arithmetic."""

from collections.abc import Hashable, Sequence

import networkx as nx
import numpy as np

from dopt_core.arrays import Ints
from dopt_core.problem import Problem

Vertex = Hashable
Pair = tuple[Vertex, Vertex]


def incidence_matrix(vertices: Sequence[Vertex], edges: Sequence[Pair]) -> Ints:
    """One row an edge, one column a vertex, and a 1 at each end of the edge."""
    column = {vertex: number for number, vertex in enumerate(vertices)}
    matrix = np.zeros((len(edges), len(vertices)), dtype=np.int64)
    for row, (u, v) in enumerate(edges):
        matrix[row, [column[u], column[v]]] = 1
    return matrix


def design_problem(graph: nx.Graph) -> Problem:
    """Choose as many edges as there are vertices. Row i is the i-th of `graph.edges`."""
    return Problem.create(incidence_matrix(list(graph), list(graph.edges)), len(graph))


def ceiling(graph: nx.Graph) -> int:
    """4^k: no design has a larger determinant, as an odd cycle needs three vertices."""
    return 4 ** (len(graph) // 3)


def exact_determinant(rows: Ints) -> int:
    """det XᵀX by Bareiss elimination on Python's integers. It uses no graph theory."""
    block = (rows.T @ rows).astype(object)
    pivot = 1
    while len(block):
        # XᵀX is positive semidefinite, so a zero leading minor makes the whole of it singular.
        if block[0, 0] == 0:
            return 0
        minors = block[0, 0] * block[1:, 1:] - np.outer(block[1:, 0], block[0, 1:])
        block, pivot = minors // pivot, block[0, 0]
    return int(pivot)
