import csv
import io
import re
from dataclasses import replace

import pytest

from dopt_core.lessons.experiments import printed, report, trials
from dopt_core.lessons.experiments.trials import FAMILIES, QUADRATIC_INSTANCES, Instance
from dopt_core.search.engine import Search
from dopt_core.search.result import Status

AT_13, AT_20 = Instance(None, 13), Instance(None, 20)


def run(instances):
    plan, outcomes = trials.plan(instances), {}
    for trial, (problem, settings) in zip(plan, trials.searches(plan), strict=True):
        search = Search(problem, settings)
        search.advance()
        outcomes[trial] = search.result()
    return outcomes


@pytest.fixture(scope="module")
def quadratic():
    return run(QUADRATIC_INSTANCES)


def test_printed_tables_are_the_papers(shared):
    text = (shared / "ko-lee-wayne.md").read_text(encoding="utf-8")
    tables = text[text.index("Acknowledgement") : text.index("References")]
    in_paper = [(int(a), int(b)) for a, b in re.findall(r"(\d+) \((\d+)\)", tables)]
    rows = [row for table in printed.RANDOM.values() for row in table]
    assert [pair for row in [*rows, *printed.QUADRATIC.values()] for pair in row] == in_paper


def test_only_s_20_differs_and_only_there_the_start_is_not_optimal(quadratic):
    findings = report.quadratic_findings(quadratic)
    assert findings.startswith("**39 of 42**")
    assert re.findall(r"s = (\d+) differs", findings) == ["20"]
    assert "Only there" in findings
    assert "3,351,794,688, below the optimum 3,418,398,720" in findings
    for instance in set(QUADRATIC_INSTANCES) - {AT_20}:
        optimum = trials.optimum_log_det(quadratic, instance)
        assert trials.start_log_det(quadratic, instance) == pytest.approx(optimum, abs=1e-9)


def test_table_sets_computed_beside_printed(quadratic):
    calls, active = (report.table_row(quadratic, AT_13, measure) for measure in (0, 1))
    assert (calls["s"], calls["Both"], calls["Both, printed"]) == (13, 117, 117)
    assert (active["Both"], active["Both, printed"]) == (6, 6)
    assert calls["Optimal det"] == 9_783_296
    assert calls["Outcome"] == "✓ all"
    calls, active = (report.table_row(quadratic, AT_20, measure) for measure in (0, 1))
    assert (calls["Both"], calls["Both, printed"]) == (8000, 8051)
    assert (active["Both"], active["Both, printed"]) == (981, 986)
    assert calls["Outcome"] == "≠ all"


def test_a_search_cut_short_is_never_compared_or_called_optimal(quadratic):
    outcomes = {(AT_13, "both"): replace(quadratic[AT_13, "both"], status=Status.STOPPED)}
    row = report.table_row(outcomes, AT_13, 0)
    assert (row["Hadamard"], row["Both"], row["Optimal det"]) == (None, None, None)
    assert row["Outcome"] == "Stopped: Both"
    assert report.quadratic_findings(outcomes) == ""


def test_csv_has_one_line_a_search(quadratic):
    lines = list(csv.DictReader(io.StringIO(trials.as_csv(quadratic))))
    assert len(lines) == 42
    first = lines[0]
    assert (first["s"], first["bounds"], first["status"]) == ("12", "hadamard", "optimal")
    assert (first["bound_calls"], first["printed_bound_calls"]) == ("30", "30")
    assert first["det"] == "518144"
    assert first["rows"].split()[:3] == ["1", "2", "3"]


def test_the_larger_families_run_both_bounds_only_as_in_the_paper():
    plan = trials.plan(trials.random_instances(FAMILIES, 5, 2))
    assert len(plan) == 2 * (3 + 3 + 1 + 1)
    assert {choice for instance, choice in plan if instance.family.rows == 40} == {"both"}
    assert {instance.number for instance, _ in plan} == {5, 6}


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES[:2])
def test_random_families_match_the_paper_in_distribution(family):
    outcomes = run(trials.random_instances([family], 1, 10))
    for choice in family.choices:
        printed_calls = [calls for calls, _ in family.printed_counts(choice)]
        median = trials.median_calls(trials.family_counts(outcomes, family, choice).values())
        assert min(printed_calls) < median < max(printed_calls)
    assert family.label in report.random_findings(outcomes, FAMILIES)
