"""Symmetric problems, and their groups in full."""

import itertools

import networkx as nx
import numpy as np

from benchmarks.everyday import model_matrix
from dopt_core.problem import Problem
from dopt_core.search.symmetry import symmetries_of

SQUARE = model_matrix("numeric", (3, 3), "quadratic")
CUBE = model_matrix("numeric", (3, 3, 3), "quadratic")


def two_level(factors, model="linear"):
    return model_matrix("numeric", (2,) * factors, model)


def categorical(*levels):
    return model_matrix("categorical", levels, "linear")


def edges_of(graph):
    return nx.incidence_matrix(graph, oriented=True).toarray().T[:, 1:]


def in_blocks(blocks, sizes, **options):
    """Each block has its rows, whose first column is the intercept, and an indicator column."""
    labels = np.repeat(np.arange(len(blocks)), [len(rows) for rows in blocks])
    rows = np.column_stack([np.eye(len(blocks))[labels], np.vstack(blocks)[:, 1:]])
    options = {"max_replicates": None, "group_runs": dict(enumerate(sizes))} | options
    return Problem.create(rows, sum(sizes), groups=labels, **options)


def permutations_of(problem):
    return symmetries_of(problem, problem.lower, problem.upper).permutations


def group_of(problem):
    """Every product of the permutations that the search would use, one a row."""
    generators = permutations_of(problem)
    known = newest = {tuple(range(problem.row_count))}
    while newest:
        products = itertools.chain(*generators[:, np.array(list(newest))].tolist())
        newest = set(map(tuple, products)) - known
        known = known | newest
    return np.array(sorted(known))
