"""Figures from the paper, from OEIS and from other solvers."""

import csv
import itertools
import math

import networkx as nx
import numpy as np
import pytest

import dopt_core
from benchmarks import instances
from dopt_core import examples
from dopt_core.search.engine import Search
from dopt_core.search.settings import Settings

# Section 4: s, the optimum, then bound calls and most active subproblems for the Hadamard bound,
# the spectral bound and both. At s = 20 the paper prints 11281 (1916), 9467 (1245), 8051 (986).
QUADRATIC_RESPONSE = [
    (12, 518144, 30, 1, 53, 5, 30, 1),
    (13, 9783296, 158, 9, 160, 11, 117, 6),
    (14, 66289664, 392, 30, 377, 28, 266, 17),
    (15, 144730112, 1508, 151, 1343, 113, 972, 72),
    (16, 314419200, 3562, 428, 3078, 301, 2212, 198),
    (17, 680099328, 6524, 902, 5014, 531, 3895, 377),
    (18, 1131432192, 10435, 1574, 8661, 934, 6914, 726),
    (19, 1990964736, 12313, 1987, 10190, 1208, 8484, 940),
    (20, 3418398720, 11231, 1916, 9409, 1213, 8000, 981),
    (21, 5723633664, 7927, 1384, 6594, 886, 5686, 729),
    (22, 9336176640, 4297, 748, 3663, 486, 3154, 432),
    (23, 15216574464, 1747, 292, 1490, 186, 1285, 181),
    (24, 23702740992, 537, 78, 472, 56, 415, 56),
    (25, 32168005632, 121, 13, 118, 12, 108, 11),
]
# OEIS A003433: the greatest determinant of an n × n matrix of ±1.
GREATEST_SIGN_DETERMINANT = {3: 4, 4: 16, 5: 48, 6: 160, 7: 576, 8: 4096, 9: 14336}


def prove(problem, **settings):
    search = Search(problem, Settings(**settings))
    search.advance()
    assert search.result().status == "optimal"
    return search.result()


@pytest.mark.parametrize("row", QUADRATIC_RESPONSE, ids=lambda row: f"s={row[0]}")
def test_the_papers_table(row):
    runs, optimum, *counts = row
    problem = examples.quadratic_response(runs)
    choices = (("hadamard",), ("spectral",), ("hadamard", "spectral"))
    results = [prove(problem, method="paper", bounds=bounds) for bounds in choices]
    assert [n for r in results for n in (r.bound_calls, r.max_active)] == counts
    for result in [*results, prove(problem)]:
        assert round(math.exp(result.log_det)) == optimum


def test_tracing_changes_no_count():
    result = prove(examples.quadratic_response(15), method="paper", traced_nodes=300)
    assert (result.bound_calls, result.max_active) == (972, 72)


def test_the_typed_table_is_the_reference(shared):
    reference = np.loadtxt(shared / "reference/quadratic_3x3.csv", int, delimiter=",", skiprows=1)
    same = reference == np.array(QUADRATIC_RESPONSE)
    assert same[:, :2].all() and same[reference[:, 0] != 20].all()


@pytest.mark.parametrize("size", GREATEST_SIGN_DETERMINANT)
def test_main_effects_reach_hadamards_maximal_determinants(size):
    rows = [(1, *signs) for signs in itertools.product((-1, 1), repeat=size - 1)]
    result = dopt_core.solve(rows, size)
    assert result.status == "optimal"
    assert result.log_det == pytest.approx(2 * math.log(GREATEST_SIGN_DETERMINANT[size]))


def test_blocks_of_two_maximise_spanning_trees():
    """By Kirchhoff's theorem; the atlas holds every graph on 7 vertices."""
    most_trees = {}
    for graph in nx.graph_atlas_g():
        if len(graph) == 7 and nx.is_connected(graph):
            edges, trees = graph.number_of_edges(), round(nx.number_of_spanning_trees(graph))
            most_trees[edges] = max(most_trees.get(edges, 0), trees)
    rows = nx.incidence_matrix(nx.complete_graph(7), oriented=True).toarray().T[:, 1:]
    for edges, trees in most_trees.items():
        result = dopt_core.solve(rows, edges)
        assert (result.status, round(math.exp(result.log_det))) == ("optimal", trees)


@pytest.mark.slow
def test_the_reference_optima(shared):
    with (shared / "reference/optima.csv").open() as file:
        references = [row for row in csv.DictReader(file) if "OEIS" not in row["source"]]
    assert len(references) >= 20
    for reference in references:
        name, runs, offset = reference["problem"], int(reference["runs"]), 0.0
        if "xu/" in name:
            problem = instances.xu(shared / name.split(";")[0])
        elif "ieee118" in name:
            problem = instances.ieee118(shared, runs)
            offset = problem.log_det([])
        else:
            problem = instances.quadratic_grid(runs)
        result = prove(problem)
        assert result.log_det - offset == pytest.approx(float(reference["log_det"]), abs=1e-7)
        assert "ieee118" not in name or result.bound_calls <= 200
