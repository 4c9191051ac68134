import csv
import math
import subprocess
import sys

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dopt_core
from dopt_core import InputError, explore, paper_problem
from dopt_core.exploring import checking
from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.settings import BRANCHES, ORDERS, Settings
from dopt_core.search.subproblems import subproblem_table
from tests.exploring.problems import RULES, best_by_enumeration, designs_of, seeded

QUADRATIC = paper_problem("quadratic", 14)


def welch(node):
    return node.log_det + node.left * math.log1p((node.whitened**2).sum(axis=1).max())


def compiled(arguments, **rules):
    return dopt_core.solve(**arguments, method="paper", **rules)


@pytest.mark.slow
@pytest.mark.parametrize("search", [compiled, lambda given, **r: explore(**given, **r).result])
def test_the_counts_of_a_separate_search(shared, search):
    with (shared / "reference/branching.csv").open() as file:
        for line in csv.DictReader(file):
            for order in ("oldest", "newest"):
                problem = paper_problem("quadratic", int(line["s"]))
                result = search(problem, branch=line["branch"], order=order)
                expected = int(line["bound_calls"]), int(line[f"most_active_{order}"])
                assert (result.bound_calls, result.max_active) == expected


@pytest.mark.parametrize(("branch", "order"), RULES)
@settings(max_examples=20)
@given(seed=st.integers(0, 10**6), has_ties=st.booleans())
def test_every_pair_of_rules_finds_the_enumerated_optimum(branch, order, seed, has_ties):
    arguments = seeded(seed, has_ties)
    plain = explore(**arguments, branch=branch, order=order).result
    fast = compiled(arguments, branch=branch, order=order)
    for result in (plain, fast):
        assert result.status == "optimal"
        assert result.log_det == pytest.approx(best_by_enumeration(**arguments), abs=1e-7)
    if not has_ties:
        assert (plain.bound_calls, plain.max_active) == (fast.bound_calls, fast.max_active)


@pytest.mark.parametrize(("branch", "order"), RULES)
def test_the_compiled_rules_find_the_optimum_from_no_design_at_all(branch, order):
    for seed in range(12):
        arguments = seeded(seed, has_ties=seed % 2)
        problem = Problem.create(arguments.pop("X"), arguments.pop("s"), **arguments)
        nothing = np.zeros(problem.row_count, int)
        search = Search(problem, Settings("paper", branch=branch, order=order), nothing)
        best = best_by_enumeration(**seeded(seed, has_ties=seed % 2))
        while not search.advance(subproblems=3):
            assert search.result().log_det_bound >= best - 1e-9
        assert search.result().log_det == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(6))
def test_the_table_is_that_of_the_compiled_search(seed, order):
    arguments = seeded(seed, has_ties=False) if seed else paper_problem("quadratic", 20)
    nodes = explore(**arguments, branch="longest", order=order).nodes.reset_index()
    problem = Problem.create(arguments.pop("X"), arguments.pop("s"), **arguments)
    search = Search(problem, Settings("paper", branch="longest", order=order, traced_nodes=5000))
    search.advance()
    traced = search.snapshot().nodes
    table = subproblem_table(
        traced, {fate: fate.name.lower() for fate in sorted(traced[0].bounds)}, first=0
    )
    assert list(nodes) == list(table)
    if seed or order != "best":  # The grid's symmetry gives bounds that tie.
        for name in ("depth", "side", "fixed", "fate"):
            assert nodes[name].tolist() == table[name]
        is_bounded = nodes["hadamard"].notna()
        assert nodes["free"][is_bounded].tolist() == [
            table["free"][n] for n in nodes.index[is_bounded]
        ]
        np.testing.assert_allclose(nodes["spectral"], table["spectral"], atol=1e-6)


def test_a_node_says_what_it_is_documented_to():
    X, seen = QUADRATIC["X"], []
    explore(**QUADRATIC, branch=lambda node: seen.append(node) or node.free[-1])
    for node in seen[:20]:
        information, free = X[[*node.fixed]].T @ X[[*node.fixed]], X[[*node.free]]
        assert node.left == 14 - len(node.fixed)
        assert node.log_det == pytest.approx(np.linalg.slogdet(information)[1])
        products = free @ np.linalg.solve(information, free.T)
        np.testing.assert_allclose(node.whitened @ node.whitened.T, products, atol=1e-7)


def test_functions_do_what_the_named_rules_do():
    own = explore(**QUADRATIC, branch=lambda n: min(n.free), order=lambda n: (-n.depth, -n.number))
    assert (own.result.bound_calls, own.result.max_active, own.result.warnings) == (266, 3, ())


def test_an_unchecked_bound_is_named_wherever_the_proof_is_shown():
    found = explore(**QUADRATIC, bounds=[welch, "spectral"])
    (warning,) = found.result.warnings
    assert 'rests on your bound "welch"' in warning
    assert warning in repr(found) and warning in found.tree().layout.title.text
    assert "welch" in set(found.nodes["fate"]) & set(found.nodes.columns)
    assert explore(**QUADRATIC, bounds=[welch, "spectral"], check=True).result.warnings == ()


@pytest.mark.parametrize("seed", range(10))
def test_a_bound_that_is_wrong_deep_in_the_tree_is_caught_with_a_design_that_beats_it(seed):
    arguments, wrong = seeded(seed, has_ties=False), []

    def cheat(node):
        inside = designs_of(arguments["X"], node.fixed, node.free, node.left)
        if node.depth < 1 or max(inside.values()) < -20:
            return math.inf
        wrong.append((node.number, max(inside, key=inside.get)))
        return max(inside.values()) - 1e-4

    with pytest.raises(InputError, match="cheat is no bound") as refusal:
        explore(**arguments, bounds=cheat, check=True)
    ((number, design),) = wrong
    assert f"subproblem {number}," in str(refusal.value) and str([*design]) in str(refusal.value)


def test_past_its_size_it_says_that_it_cannot_check(monkeypatch):
    monkeypatch.setattr(checking, "MOST_DESIGNS", math.comb(17, 4) - 1)
    (warning,) = explore(**QUADRATIC, bounds=[welch, "spectral"], check=True).result.warnings
    assert "cannot be checked past 2,379 designs" in warning


@pytest.mark.parametrize("rule", ["bounds", "branch", "order"])
def test_an_exception_in_a_rule_names_the_subproblem(rule):
    def fails(node):
        return 1 // (node.number - 2) * 0 + (node.free[0] if rule == "branch" else 99)

    with pytest.raises(ZeroDivisionError, match=r"at subproblem 2, with \[0, 1, 2, 3, 4, 5, 6"):
        explore(**QUADRATIC, **{rule: fails})


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"bounds": lambda node: None}, "bound 1 gave None at subproblem 0"),
        ({"bounds": {"mine": lambda node: math.nan}}, "mine gave nan"),
        ({"bounds": "welch"}, "must be hadamard or spectral"),
        ({"bounds": []}, "at least one"),
        ({"bounds": 3}, "not 3"),
        ({"branch": lambda node: 0}, "not a place in it"),
        ({"branch": "last"}, "first, longest or shortest"),
        ({"order": lambda node: "a"}, "a number"),
        ({"alpha": 0}, "α must be above 0"),
    ],
)
def test_nonsense_is_refused(rules, message):
    with pytest.raises(InputError, match=message):
        explore(**QUADRATIC, **rules)


def test_a_function_under_a_built_in_name_is_still_the_users():
    found = explore(**QUADRATIC, bounds={"hadamard": welch, "fate": welch, "s": "spectral"})
    assert found.result.warnings and found.nodes["fate"][0] == "branched"
    assert found.tree().data and found.fathoming().data


def test_the_pictures_hold_every_subproblem_and_a_notebook_gets_the_tree():
    found = explore(**QUADRATIC, branch="longest")
    tree, fates = found.tree(), found.nodes["fate"].value_counts()
    drawn = {trace.uid: len(trace.x) for trace in tree.data if trace.mode == "markers"}
    assert isinstance(tree, go.Figure) and drawn == fates.to_dict()
    ends = {trace.name: trace.y[-1] for trace in found.fathoming().data}
    assert (ends["Spectral"], sum(ends.values())) == (
        fates["spectral"],
        fates.drop("branched").sum(),
    )
    assert found._repr_mimebundle_()["application/vnd.plotly.v1+json"]["data"]


@pytest.mark.slow
def test_it_needs_no_compiler():
    code = "import sys, dopt_core as d; d.explore(**d.paper_problem('3.5')).tree(); "
    subprocess.run([sys.executable, "-c", code + "assert 'numba' not in sys.modules"], check=True)


@pytest.mark.parametrize(("name", "det"), [("3.2", 11), ("3.5", 6), ("quadratic", None)])
def test_the_papers_problems(name, det):
    arguments = paper_problem(name)
    found = dopt_core.solve(**arguments).log_det
    assert found == pytest.approx(math.log(det) if det else best_by_enumeration(**arguments))


def test_the_default_method_says_that_it_has_no_use_for_the_rules():
    for name in BRANCHES:
        warnings = dopt_core.solve(**paper_problem("3.2"), branch=name).warnings
        assert ["were not used" in warning for warning in warnings] == [True] * (name != "first")
