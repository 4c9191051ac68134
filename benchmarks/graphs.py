"""Deciding partition into triangles through the reduction."""

from functools import partial

import networkx as nx

from benchmarks.measure import print_table, print_target, timed
from dopt_core.graphs.cross_check import cross_check
from dopt_core.graphs.decision import Answer, decide

DENSITIES = [twentieths / 20 for twentieths in range(2, 21)]
SEEDS = range(10)


def random_graphs() -> None:
    rows = []
    for vertices in (12, 15):
        answers, times = [], []
        for density in DENSITIES:
            for seed in SEEDS:
                graph = nx.gnp_random_graph(vertices, density, seed)
                verdict, seconds = timed(partial(decide, graph, time_limit=60))
                expected = Answer.YES if cross_check(graph, 60).partitionable else Answer.NO
                assert verdict.answer in (expected, Answer.UNDECIDED)
                answers.append(verdict.answer)
                times.append(seconds)
        counts = [answers.count(answer) for answer in Answer]
        rows.append((vertices, *counts, sorted(times)[len(times) // 2], max(times)))
    print_table(["vertices", *Answer, "median, s", "slowest, s"], rows)
    slowest = max(row[-1] for row in rows)
    print_target("each decided within 5 s", f"the slowest took {slowest:.2f} s", slowest <= 5)
