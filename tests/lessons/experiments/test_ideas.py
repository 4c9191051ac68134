import numpy as np
import plotly.graph_objects as go
import pytest

from dopt_core import explore, paper_problem
from dopt_core.figures.lessons import ideas
from dopt_core.lessons.experiments import ladder, report, trials, two_bounds
from dopt_core.lessons.experiments.trials import COMPARED, FAMILIES, RUNGS, Instance
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from tests.exploring.problems import best_by_enumeration, seeded


def finished(problem, settings, start=None):
    search = Search(problem, settings, start)
    search.advance()
    return search.snapshot()


def run(plan):
    return {t: finished(*pair).result for t, pair in zip(plan, trials.searches(plan), strict=True)}


@pytest.mark.parametrize("rung", RUNGS)
def test_every_rung_finds_the_enumerated_optimum(rung):
    for seed in range(30):
        given = seeded(seed, has_ties=seed % 4 > 1)
        problem = Problem.create(
            given["X"], given["s"], forced=given["forced"], max_replicates=given["max_replicates"]
        )
        result = finished(problem, RUNGS[rung], np.zeros(8, int)).result
        assert result.status == "optimal"
        assert result.log_det == pytest.approx(best_by_enumeration(**given), abs=1e-6)


def test_the_ladder_and_its_sentences():
    instance = Instance(None, 18)
    outcomes = run(ladder.plan(instance))
    counts = ladder.counts_of(outcomes, instance, RUNGS)
    assert list(counts.values())[:3] == [(6914, 726), (217, 32), (217, 7)]
    assert ladder.on_prediction(outcomes, instance, ladder.IDEAS[0]).startswith("**Right.**")
    assert f"by **{6914 / 217:.1f}**" in ladder.on_prediction(outcomes, instance, "Tighten")
    assert "Each order takes **6,914** calls" in ladder.on_order(outcomes, instance)
    figure = ideas.counts_by_rung(list(RUNGS), counts, instance.designs)
    assert go.Figure(figure["data"], figure["layout"]).data[0].x == (24_310,)
    assert trials.as_csv(outcomes).count("\n") == len(outcomes)


def test_the_order_changes_the_calls_only_without_the_optimum():
    for instance in trials.SAMPLES.values():
        if instance.designs < 10**6:
            outcomes = run(ladder.plan(instance))
            calls = {c for c, _ in ladder.counts_of(outcomes, instance, trials.BY_ORDER).values()}
            assert ("optimum in hand" in ladder.on_order(outcomes, instance)) == (len(calls) == 1)


def test_the_two_bounds_against_the_plain_searchs_table():
    snapshot = finished(Instance(None, 14).problem(), trials.settings_for(COMPARED))
    nodes = explore(**paper_problem("quadratic", 14)).nodes.dropna(subset="hadamard")
    lead = nodes["spectral"] - nodes["hadamard"]
    wins = [(lead > 1e-9), (lead < -1e-9), (lead.abs() <= 1e-9)]
    counts = two_bounds.tighter_by_depth(snapshot)
    assert counts.T.tolist() == [won.groupby(nodes["depth"]).sum().tolist() for won in wins]
    first = np.where(nodes["side"] == "out", nodes["spectral"], nodes["hadamard"])
    for name, tried in {
        two_bounds.PAPERS: first,
        "Always spectral first": nodes["spectral"],
    }.items():
        spared = (tried < nodes["incumbent"] + 1e-9).sum()
        assert two_bounds.evaluations(snapshot)[name] == 2 * len(nodes) - spared
    figure = ideas.tighter_by_depth(counts)
    assert go.Figure(figure["data"], figure["layout"]) and two_bounds.on_depth(snapshot)


def test_uniform_problems_are_set_against_normal_ones():
    plan = [(Instance(family, 0), "both") for family in FAMILIES[:2]]
    outcomes = run(plan)
    uniform, normal = (result.bound_calls for result in outcomes.values())
    assert f"**{uniform / normal:.2g} times**" in report.random_findings(outcomes, FAMILIES)
