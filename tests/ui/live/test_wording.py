import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core import examples
from dopt_core.figures.search import progress, tree
from dopt_core.figures.search.scale import Scale
from dopt_core.figures.search.tree_layout import place
from dopt_core.problem import Problem
from dopt_core.request.rows import format_rows
from dopt_core.search.engine import Search
from dopt_core.search.fates import FATHOMED, Fate
from dopt_core.search.result import Status
from dopt_core.search.settings import Settings
from dopt_core.search.snapshot import Side
from dopt_core.ui.hosting.caps import MEGABYTE, Caps
from dopt_core.ui.hosting.job import Job
from dopt_core.ui.live import observations, status
from dopt_core.ui.live.events import events
from dopt_core.ui.live.node_details import node_details, why_it_ended


@cache
def searched(runs, method="paper", **options):
    settings = Settings(method=method, traced_nodes=10_000, **options)
    search = Search(examples.quadratic_response(runs), settings)
    search.advance()
    return search.snapshot()


def test_the_root_of_example_3_2_shows_the_papers_bounds():
    search = Search(examples.example_3_2(4), Settings(method="paper", traced_nodes=10))
    search.advance()
    root = node_details(search.snapshot(), 0)
    assert dict(root["facts"]) == {
        "F, forced in": "1–2",
        "E, allowed": "1–5",
        "Hadamard bound": "18",
        "Spectral bound": "15",
    }
    assert root["sentence"] == (
        "Branched: its bound, 15, left room to beat the incumbent's 11, so it was split on row 3."
    )


@pytest.mark.parametrize(
    ("fate", "bound", "words"),
    [
        (Fate.ACTIVE, 15, "bound of 15 it may hold a better design"),
        (Fate.HADAMARD, 9, "the Hadamard bound: it shows that no design here exceeds 9, and the"),
        (Fate.SPECTRAL, 10, "the spectral bound: it shows that no design here exceeds 10"),
        (Fate.BOTH, 9, "even the weaker one shows that no design here exceeds 10"),
        (Fate.RELAXATION, 11, "exceeds 11, and the incumbent already had 11."),
        (Fate.RELAXATION, 11.5, "on 11 that was possible or worth finding was 12."),
        (Fate.FEASIBILITY, 7, "its determinant, 7, does not beat the incumbent's 11"),
        (Fate.FEASIBILITY, 0, "no design with a determinant above 0"),
        (Fate.INCUMBENT, 13, "13, made it the new incumbent"),
    ],
)
def test_each_fate_is_explained_with_the_numbers_that_decided_it(fate, bound, words):
    node = replace(
        searched(12).nodes[1],
        fate=fate,
        bound=math.log(bound) if bound else -math.inf,
        bounds={Fate.HADAMARD: math.log(9), Fate.SPECTRAL: math.log(10)},
        incumbent=math.log(11),
        cutoff=math.log(12),
    )
    assert words in why_it_ended(node, None)


@given(st.lists(st.integers(0, 25)))
def test_rows_can_be_read_back(rows):
    read = []
    for part in format_rows(rows, ", ", brief=True).replace(",", "").split():
        span, _, count = part.partition("×")
        first, _, last = span.partition("–")
        read += [*range(int(first) - 1, int(last or first))] * int(count or 1)
    assert read == sorted(rows)


def test_a_long_list_of_rows_is_cut_short():
    assert format_rows(range(0, 200_000, 2), ", ", brief=True).endswith("57, 59, and 99,970 more")


def test_the_papers_observations_are_checked_against_the_tree():
    snapshot = searched(19)
    counts = Counter((node.side, node.fate) for node in snapshot.nodes)
    after_in = f"{counts[Side.IN, Fate.SPECTRAL]:,} to {counts[Side.IN, Fate.HADAMARD]:,} after in"
    assert after_in in observations.by_side(snapshot)
    depths = [node.depth for node in snapshot.nodes if node.fate is Fate.SPECTRAL]
    assert f"mean depths of {sum(depths) / len(depths):.1f} and" in observations.by_depth(snapshot)
    for observe in (observations.by_side, observations.by_depth, observations.over_time):
        assert "So too here" in observe(snapshot)


def test_an_observation_is_not_claimed_where_it_fails_or_cannot_be_checked():
    assert "Not so here" in observations.over_time(searched(15))
    link = observations.counterpart(observations.over_time(searched(14)))
    there = searched(int(parse_qs(urlsplit(link).query)["s"][0]))
    for observe in (observations.by_side, observations.by_depth, observations.over_time):
        assert "So too here" in observe(there)
        assert not observations.counterpart(observe(there))
    assert "To check that" in observations.by_side(searched(14, bounds=("spectral",)))
    assert "choose the paper's method" in observations.by_side(searched(14, "auto"))


def test_only_a_proof_reads_as_fully_efficient_and_all_ruled_out():
    proven = searched(12)
    result = replace(proven.result, status=Status.STOPPED, efficiency_bound=1 - 1e-7)
    nearly = replace(proven, result=result, active=1)
    for snapshot, expected in [(proven, ("100%", "100%")), (nearly, ("at least 99.99%", "99.99%"))]:
        shown = {counter["label"]: counter["value"] for counter in status.counters(snapshot)}
        assert (shown["Efficient"], shown["Ruled out"]) == expected


@pytest.mark.parametrize(
    ("time_limit", "ended", "words"),
    [
        (None, Status.TIME_LIMIT, "this server's cap of 60 s"),
        (90, Status.TIME_LIMIT, "this server's cap of 60 s"),
        (5, Status.TIME_LIMIT, "the time limit"),
        (None, Status.MEMORY_LIMIT, "this server's cap of 8 MB"),
    ],
)
def test_the_hosts_cap_is_named_when_it_ended_the_search(time_limit, ended, words):
    job = Job(
        examples.example_3_2(), Settings(time_limit=time_limit), Caps(1, 60, 8 * MEGABYTE), id
    )
    assert words in status.ending(job, replace(searched(12).result, status=ended))


def test_the_legend_explains_every_fate():
    legend = status.legend(searched(12), list(FATHOMED))
    assert len({entry["meaning"] for entry in legend}) == len(Fate)


def test_a_proof_shows_no_bound_above_the_incumbent():
    proven = searched(12)
    result = replace(proven.result, log_det=math.log(5e6), log_det_bound=math.log(5e6 + 4))
    shown = {c["label"]: c["value"] for c in status.counters(replace(proven, result=result))}
    assert shown["Upper bound"] == shown["Incumbent"] == "5,000,000"


def test_only_a_root_with_every_row_is_called_the_whole_problem():
    snapshot = searched(12)
    assert node_details(snapshot, 0)["origin"] == "the whole problem"
    narrowed = replace(snapshot, nodes=(replace(snapshot.nodes[0], tightened=2),))
    details = node_details(narrowed, 0)
    assert details["origin"] == "the root, after tightening"
    assert "E, allowed after tightening" in dict(details["facts"])


def test_every_cause_links_to_its_lesson():
    links = {e["label"]: e["link"] for e in status.legend(searched(12), list(FATHOMED))}
    assert links.pop("Active") == links.pop("Branched") == ""
    assert links["Both bounds"] == links["Spectral"] == "Branch_and_bound#spectral"
    assert links["Parity"] == "A_stronger_bound#parity"
    assert all("#" in link and not link.startswith("/") for link in links.values())


def test_a_bound_on_the_whole_problem_is_listed_where_it_fathomed():
    snapshot = searched(12)
    root = replace(snapshot.nodes[0], fate=Fate.PARITY, bound=math.log(9), incumbent=math.log(9))
    details = node_details(replace(snapshot, nodes=(root,)), 0)
    assert dict(details["facts"])["Parity bound"] == "9"
    assert "the parity bound: it shows that no design here exceeds 9" in details["sentence"]


@pytest.mark.parametrize("criterion", "AI")
def test_variances_are_shown_as_variances_with_the_bound_below(criterion):
    matrix = np.random.default_rng(1).normal(size=(16, 5))
    loss = np.eye(5) if criterion == "A" else matrix.T @ matrix / 16
    designs = np.array(list(combinations(matrix, 6)))
    best = np.trace(np.linalg.inv(designs.transpose(0, 2, 1) @ designs) @ loss, 0, 1, 2).min()
    problem = Problem.create(matrix, 6, criterion=criterion)
    search, scale = Search(problem, Settings(traced_nodes=1000)), Scale.of(problem)
    search.advance()
    snapshot = search.snapshot()

    shown = {counter["label"]: counter["value"] for counter in status.counters(snapshot, scale)}
    assert shown[f"Incumbent's {criterion}"] == shown["Lower bound"] == f"{best:.6g}"
    bound, incumbent = progress.convergence(snapshot, scale)["data"]
    assert bound["y"][0] < best
    assert max(bound["y"]) == pytest.approx(best) == min(filter(None, incumbent["y"]))
    at = place(snapshot.nodes, by_bound=True, scale=scale)
    overlay = tree.tree_overlay(snapshot, at, by_bound=True, scale=scale)
    line = next(trace for trace in overlay["data"] if trace["uid"] == "incumbent-line")
    assert line["y"][-2] == pytest.approx(math.log(best), abs=1e-5)
    assert at.y_range[1] < at.y[0] < math.log(best) < at.y_range[0]
    told = " ".join(node_details(snapshot, n.number, scale)["sentence"] for n in snapshot.nodes)
    assert f"no design here has a {scale.name} below" in told
    assert "determinant" not in told


def test_no_share_is_called_ruled_out_where_groups_decide_what_is_a_design():
    matrix = np.random.default_rng(1).normal(size=(16, 5))
    problem = Problem.create(matrix, 6, groups=[0, 1] * 8, group_runs={0: 2})
    search = Search(problem, Settings(traced_nodes=10))
    assert not search.advance(subproblems=3)
    assert status.counters(search.snapshot())[-1]["value"] == "–"
    search.advance()
    assert status.counters(search.snapshot())[-1]["value"] == "100%"


def test_each_step_of_example_3_2_is_told():
    search = Search(examples.example_3_2(4), Settings(method="paper", traced_nodes=10))
    search.advance()
    assert list(events(search.snapshot(), Scale()))[:3] == [
        "A quick guess gave the first incumbent, 11. Every design is still open.",
        "The root may hold a better design, so it waits.",
        "Subproblem 1 was split. Subproblem 2 (row 3 fixed out) was fathomed by feasibility.",
    ]


@pytest.mark.parametrize("criterion", "DA")
def test_the_counters_of_a_replay_are_those_that_were_shown(criterion):
    problem = Problem.create(np.random.default_rng(1).normal(size=(20, 7)), 8, criterion=criterion)
    search, scale, shown = Search(problem, Settings(traced_nodes=1000)), Scale.of(problem), []
    while not search.advance(subproblems=1):
        shown.append([counter["value"] for counter in status.counters(search.snapshot(), scale)])
    replayed = [status.counters_at(moment, scale) for moment in search.snapshot().moments[1:]]
    assert len(shown) > 10
    assert replayed == shown


def test_a_long_list_gets_a_summary_in_place_of_the_strip():
    rows = np.random.default_rng(1).normal(size=(201, 3))
    for matrix, is_long in [(rows, True), (np.vstack([rows[:200]] * 3), False)]:
        search = Search(Problem.create(matrix, 5), Settings(traced_nodes=10))
        search.advance()
        assert (search.snapshot().rows is None) == is_long
        assert ("Tightening narrowed" in node_details(search.snapshot(), 0)["summary"]) == is_long
