import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dopt_core
from dopt_core.cli import main
from dopt_core.planning import saved
from dopt_core.problem.rounding import rounded_dependents

SAVINGS = {
    "single": lambda a: a.astype(np.float32).astype(float),
    "half": lambda a: a.astype(np.float16).astype(float),
    "single, printed": lambda a: a.astype(np.float32).astype(str).astype(float),
    **{
        form: lambda a, form=form: np.char.mod(form, a).astype(float)
        for form in ("%.3f", "%.4f", "%.8f", "%.5g", "%.6e")
    },
}
SHAPES = st.tuples(st.integers(4, 40), st.integers(2, 8), st.integers(0, 999))


@settings(max_examples=150)
@given(SHAPES, st.integers(1, 3), st.sampled_from(list(SAVINGS)))
def test_as_many_columns_are_named_as_rounding_added_dimensions(shape, extra, saving):
    spare, rank, seed = shape
    random = np.random.default_rng(seed)
    base = random.standard_normal((rank + extra + spare, rank))
    weights = random.uniform(0.3, 1, (rank, extra)) * random.choice([-1, 1], (rank, extra))
    given = SAVINGS[saving](np.hstack([base, base @ weights]))
    found = rounded_dependents(given)
    assert len(found) == extra and rank + extra - 1 in found
    assert rounded_dependents(np.delete(given, found, axis=1)) == []


@settings(max_examples=200)
@given(SHAPES, st.sampled_from([*SAVINGS, 0, 1, 2]))
def test_independent_columns_are_left_alone(shape, saving):
    spare, columns, seed = shape
    random = np.random.default_rng(seed)
    matrix = random.standard_normal((columns + spare - 4, columns)) * 10.0 ** random.integers(
        0, 3, columns
    )
    given = SAVINGS[saving](matrix) if saving in SAVINGS else matrix.round(saving)
    assert rounded_dependents(given) == []


@pytest.mark.parametrize(
    "levels", [np.linspace(-1, 1, 21), np.linspace(1, 1.5, 6), [20.1, 20.2, 20.3, 20.4]]
)
def test_exact_levels_and_their_powers_are_no_rounding(levels):
    rows = [[1, x, y, x * x, x * y, x**3] for x, y in itertools.product(levels, repeat=2)]
    assert rounded_dependents(np.round(rows, 10)) == []


def test_every_door_warns_and_the_remedy_gives_the_real_problem(tmp_path, capsys):
    real = np.random.default_rng(2).standard_normal((10, 2))
    frame = pd.DataFrame(np.c_[real, real @ [0.7, -1.3]].round(4), columns=["a", "b", "c d"])
    frame.to_csv(path := tmp_path / "x.csv", index=False)
    assert "Column 2 differs" in dopt_core.solve(frame, 4).warnings[0]
    assert "(ignore=['c d'])" in dopt_core.design(frame, 5).result.warnings[0]
    main(["solve", str(path), "--runs", "4"])
    assert "drop it (--ignore 'c d')" in " ".join(
        capsys.readouterr().out.partition("Proven")[2].split()
    )
    main(["solve", str(path), "--runs", "4", "--ignore", "c d", "--json"])
    designs = map(np.array, itertools.combinations(frame.values[:, :2], 4))
    best = max(np.linalg.slogdet(design.T @ design)[1] for design in designs)
    assert json.loads(capsys.readouterr().out)["log_det"] == pytest.approx(best)


POWERS = np.vander(np.arange(2000.0, 2015), 7, increasing=True)


def test_powers_are_never_called_determined(tmp_path):
    for function, options in ((dopt_core.solve, {}), (dopt_core.design, {"model": "matrix"})):
        with pytest.raises(dopt_core.InputError, match=r"too nearly dependent.*Centre"):
            function(POWERS, 8, **options)
    warnings = " ".join(dopt_core.design(POWERS[:, 1:], 8).result.warnings)
    assert "too nearly dependent" in warnings and "is determined" not in warnings


def test_a_true_dependence_among_large_numbers_is_still_dropped():
    times = 1.7e9 + np.arange(9.0) ** 2
    plan = dopt_core.design(np.c_[np.ones(9), times, times + 5], 3, "matrix")
    assert 'Dropped "x3"' in plan.result.warnings[0]


def test_a_released_run_that_dropped_powers_still_opens():
    columns = [
        {"name": f"p{k}", "role": "numeric", "values": c} for k, c in enumerate(POWERS.T.tolist())
    ]
    problem = {"model": "matrix", "criterion": "D", "runs": 8, "forced": [], "max_replicates": 1}
    problem |= {"candidates": {"has_header": True, "columns": columns}, "prior": None}
    search = {
        "method": "auto",
        "bounds": ["spectral"],
        "alpha": 0.001,
        "gap": 0,
        "time_limit": None,
    }
    document = {"format": "dopt-design", "version": 2, "problem": problem, "design": None}
    opened = saved.load(json.dumps(document | {"settings": search, "result": None}).encode())
    assert any("too nearly dependent" in caveat for caveat in opened.study.model.caveats)
