import json
import math
import unicodedata
from base64 import b64decode
from collections import Counter
from functools import cache
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go
import pytest

from dopt_core import examples
from dopt_core.figures.search import fathoming, progress, proof, tree
from dopt_core.figures.search.style import causes_in_play
from dopt_core.figures.search.tree_layout import place
from dopt_core.figures.theme import MARKS
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.fates import CAUSES, FATHOMED, Fate
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Side

CASES = {
    "paper": (examples.quadratic_response(14), "paper"),
    "default": (examples.quadratic_response(18), "auto"),
    "singular": (examples.example_3_5(), "paper"),
    "replicates": (examples.example_3_3(6), "paper"),
    "root only": (Problem.create([[1.0, 0.0], [0.0, 1.0]], 2), "paper"),
}


@cache
def searched(case, subproblems=None, traced=2000):
    problem, method = CASES[case]
    search = Search(problem, Settings(method=method, traced_nodes=traced))
    search.advance(subproblems=subproblems)
    return search.snapshot(), causes_in_play(search.settings, search.snapshot())


def marked_at(traces, moment):
    """By subproblem, the trace that marks it when this many exist."""
    marked = []
    for trace in traces:
        for item, number in enumerate(trace.get("customdata", [])):
            until = trace["meta"]["until"][item] if "until" in trace["meta"] else None
            if trace["meta"]["since"][item] <= moment and (until is None or moment < until):
                marked.append((number - 1, trace["uid"]))
    return sorted(marked)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("subproblems", "traced"), [(1, 2000), (None, 2000), (None, 3)])
def test_every_figure_is_strict_json_that_plotly_accepts(case, subproblems, traced):
    snapshot, causes = searched(case, subproblems, traced)
    results = {MARKS["both"]: snapshot.result}
    figures = [
        fathoming.fathomed_over_time(snapshot, causes),
        fathoming.fathomed_by_depth(snapshot, causes),
        fathoming.fathomed_by_side(snapshot, causes),
        progress.convergence(snapshot),
        progress.race_bound_calls(results),
        progress.race_seconds(results),
    ]
    for by_bound in (False, True):
        at = place(snapshot.nodes, by_bound=by_bound)
        figures.append(tree.tree_overlay(snapshot, at, by_bound=by_bound))
        figures[-1]["data"] += tree.tree_traces(snapshot.nodes, at)
        json.dumps(proof.proof_data(snapshot, at), allow_nan=False)
    for figure in figures:
        assert go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data


@pytest.mark.parametrize("case", ["paper", "default", "replicates"])
@pytest.mark.parametrize("moment", [1, 2, 3, 8, 21])
def test_the_replay_shows_what_the_search_showed_at_that_moment(case, moment):
    (final, _), (then, _) = searched(case), searched(case, moment)
    traces = tree.tree_traces(final.nodes, place(final.nodes, by_bound=False))
    assert marked_at(traces, moment) == [(n.number, n.fate.name.lower()) for n in then.nodes]


@pytest.mark.parametrize("case", ["paper", "default", "replicates"])
@pytest.mark.parametrize("subproblems", [6, None])
def test_out_is_left_of_in_and_no_edges_cross(case, subproblems):
    nodes = searched(case, subproblems)[0].nodes
    x = place(nodes, by_bound=False).x
    for node in nodes[1:]:
        assert (x[node.number] < x[node.parent]) == (node.side is Side.OUT)
    for depth in range(1, max(node.depth for node in nodes) + 1):
        level = sorted((x[n.number], x[n.parent]) for n in nodes if n.depth == depth)
        assert all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(level))


@pytest.mark.parametrize("case", ["paper", "default", "replicates"])
def test_neighbours_keep_their_distance_in_a_tree_that_is_packed_tighter_by_depth(case):
    nodes = searched(case)[0].nodes
    packed, spread = place(nodes, by_bound=False), place(nodes, by_bound=True)
    assert packed.spacing >= spread.spacing
    for at in (packed, spread):
        assert 0 <= min(at.x) <= max(at.x) <= 1
        order = sorted((node.depth, at.x[node.number]) for node in nodes)
        assert all(b[1] - a[1] > at.spacing - 1e-4 for a, b in pairwise(order) if a[0] == b[0])


@pytest.mark.parametrize("moment", [1, 2, 7, 100, 267])
def test_at_any_moment_the_line_follows_each_edge_made_so_far_and_no_other(moment):
    nodes = searched("paper")[0].nodes
    at = place(nodes, by_bound=False)
    line = tree.tree_traces(nodes, at)[0]
    number_at = {point: number for number, point in enumerate(zip(at.x, at.y, strict=True))}
    points = zip(line["x"], line["y"], line["meta"]["since"], strict=True)
    stops = [number_at[x, y] for x, y, since in points if since <= moment]
    drawn = {tuple(sorted(step)) for step in pairwise(stops)}
    assert drawn == {(node.parent, node.number) for node in nodes[1:moment]}


def test_labels_name_the_row_from_one_and_the_way_it_was_fixed():
    nodes = searched("paper", 5)[0].nodes
    *_, decisions, rows = tree.tree_traces(nodes, place(nodes, by_bound=False))
    # Rows 1 to 5 and 7 are forced, and the paper branches on the first free row.
    assert decisions["text"] == ["6 out", "6 in", "8 out", "8 in"]
    assert rows["text"] == ["6", "8"]


def test_by_bound_the_incumbent_line_parts_the_branched_from_the_fathomed():
    snapshot, _ = searched("paper")
    at = place(snapshot.nodes, by_bound=True)
    overlay = tree.tree_overlay(snapshot, at, by_bound=True)
    level = next(t for t in overlay["data"] if t["uid"] == "incumbent-line")["y"][-2]
    assert level == pytest.approx(snapshot.result.log_det, abs=1e-6)
    for node in snapshot.nodes:
        assert (at.y[node.number] > level) == (node.fate is Fate.BRANCHED)


def test_collapsed_subtrees_count_every_subproblem_that_is_not_drawn():
    snapshot, _ = searched("paper", traced=25)
    packed = np.frombuffer(b64decode(proof.below_data(snapshot.below)), "<u4").reshape(3, -1)
    sent = Counter()
    for cell, count in packed[:2].T.tolist():
        sent[divmod(cell, CAUSES)] = count
    whole = searched("paper")[0].nodes
    below = Counter()
    for node in whole[25:]:
        fate = node.fate
        while node.number >= 25:
            node = whole[node.parent]
        below[node.number, fate] += 1
    assert sent == below


def test_the_fathoming_charts_of_a_collapsed_search_equal_a_count_of_the_whole_tree():
    snapshot, causes = searched("paper", traced=3)
    whole = searched("paper")[0].nodes
    charts = [
        {trace["name"]: trace for trace in draw(snapshot, causes)["data"]}
        for draw in (
            fathoming.fathomed_over_time,
            fathoming.fathomed_by_depth,
            fathoming.fathomed_by_side,
        )
    ]
    for cause in {node.fate for node in whole} & set(FATHOMED):
        nodes = [node for node in whole if node.fate is cause]
        time, depth, side = (chart[MARKS[cause.name.lower()].label] for chart in charts)
        assert time["y"] == [sum(n.settled_at <= moment for n in nodes) for moment in time["x"]]
        assert depth["y"] == [sum(n.depth == level for n in nodes) for level in depth["x"]]
        assert side["x"] == [sum(n.side.name.lower() == s for n in nodes) for s in side["y"]]


def test_a_proof_at_the_root_does_not_magnify_its_rounding_error():
    search = Search(examples.example_3_2(), Settings(traced_nodes=10))
    search.advance()
    low, high = progress.convergence(search.snapshot())["layout"]["yaxis"]["range"]
    assert low + 0.1 < search.result().log_det < high - 0.1


@pytest.mark.parametrize("scale", [1e-40, 0.1, 1, 1e60])
@pytest.mark.parametrize("method", ["paper", "auto"])
def test_the_bounds_chart_is_labelled_in_determinants(method, scale):
    problem = Problem.create(scale * np.random.default_rng(1).normal(size=(14, 4)), 7)
    search = Search(problem, Settings(method=method, traced_nodes=10))
    search.advance()
    axis = progress.convergence(search.snapshot())["layout"]["yaxis"]
    assert 2 <= len(axis["tickvals"]) == len(set(axis["ticktext"])) <= 7
    for place_, label in zip(axis["tickvals"], axis["ticktext"], strict=True):
        digits, _, power = unicodedata.normalize("NFKC", label).replace("−", "-").partition(" × 10")
        log = math.log(float(digits.replace(",", ""))) + int(power or 0) * math.log(10)
        assert log == pytest.approx(place_, abs=1e-6)
        assert axis["range"][0] <= place_ <= axis["range"][1]
