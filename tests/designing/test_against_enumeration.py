"""Blocks with every other limit, against all designs, in a coding of the test's own."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from dopt_core import InputError, design
from dopt_core.search.across_blocks import enumeration, search


def value(table, runs, criterion):
    """For (block, x, z) runs. Lower is better: under D it is −log det."""
    ends = table[["x", "z"]].to_numpy()
    low, high = ends.min(axis=0), ends.max(axis=0)
    indicators = (runs[:, :1] == np.unique(runs[:, 0])).astype(float)
    count = indicators.shape[1]
    rows = np.c_[
        indicators,
        runs[:, 1:] if criterion == "D" else (2 * runs[:, 1:] - low - high) / (high - low),
    ]
    information = rows.T @ rows
    if np.linalg.eigvalsh(information)[0] < 1e-9:
        return np.inf
    if criterion == "D":
        return -np.linalg.slogdet(information)[1]
    variances = np.linalg.inv(information)
    if criterion == "A":
        return np.trace(variances[count:, count:])
    at = np.c_[np.full((len(ends), count), 1 / count), (2 * ends - low - high) / (high - low)]
    return np.trace(at @ variances @ at.T) / len(at)


@pytest.mark.parametrize("seed", range(30))
def test_the_design_keeps_the_limits_and_the_bound_is_true(seed, monkeypatch):
    if may_stay_open := seed % 2:  # as on a problem too large to enumerate
        monkeypatch.setattr(enumeration, "_MOST_DESIGNS", 0)
        monkeypatch.setattr(search, "_PATIENCE", 30)
    random, criterion = np.random.default_rng(seed), "DAI"[seed % 3]
    table = pd.DataFrame(random.integers([100, 0], [109, 9], (5, 2)), columns=["x", "z"])
    table["site"] = list("AABBB")
    sizes = [(2, 2), (3, 2), (4,)][random.integers(3)]
    cap, forced = [None, 1, 2][random.integers(3)], [[], [1], [0, 4]][random.integers(3)]
    least, most = [(0, 9), (1, 1), (2, 3)][random.integers(3)]
    earlier = [[], [(7, 101, 2), (7, 105, 3), (9, 103, 8)]][random.integers(2)]
    prior = pd.DataFrame(earlier, columns=["block", "x", "z"]) if earlier else None
    if len(sizes) == 1 and not earlier:
        sizes = (2, 3)

    def keeps_limits(rows):
        uses = Counter(rows)
        is_capped = max(uses.values()) <= (cap or 9) and all(uses[row] for row in forced)
        return is_capped and least <= uses[0] + uses[1] <= most

    cells, best = table[["x", "z"]].to_numpy(), np.inf
    in_each = [itertools.combinations_with_replacement(range(5), size) for size in sizes]
    blocks = np.repeat(range(len(sizes)), sizes)
    for chosen in itertools.product(*in_each):
        if keeps_limits(rows := [row for block in chosen for row in block]):
            runs = np.vstack([np.c_[blocks, cells[rows]], *earlier])
            best = min(best, value(table, runs, criterion))

    options = {"blocks": sizes, "max_replicates": cap, "forced": forced, "prior": prior}
    options |= {"quota": [f"site=A: {least} to {most}"] if least else [], "columns": ["x", "z"]}
    if best == np.inf:
        with pytest.raises(InputError):
            design(table, criterion=criterion, **options)
        return
    plan = design(table, criterion=criterion, **options)
    result, sign = plan.result, -1 if criterion == "D" else 1
    found = value(table, np.vstack([plan.sheet[["block", "x", "z"]], *earlier]), criterion)
    assert keeps_limits(result.rows)
    assert tuple(Counter(plan.sheet.block).values()) == sizes
    assert found == pytest.approx(best) == sign * result.value
    assert sign * result.value_bound <= best + 1e-6
    # D-efficiency is a root over the two effects, so that the blocks do not flatter it.
    gap = result.value - result.value_bound
    floor = np.exp(gap / 2) if criterion == "D" else result.value_bound / result.value
    assert result.efficiency_bound == pytest.approx(floor)
    assert (result.status == "optimal") == (floor > 1 - 1e-6)
    assert result.status == "optimal" or may_stay_open


@pytest.mark.parametrize("criterion", "DA")
def test_seven_treatments_in_seven_blocks_of_3_meet_once(criterion):
    plan = design({"treatment": list("ABCDEFG")}, blocks=[3] * 7, criterion=criterion)
    assert plan.result.status == "optimal"
    blocks = plan.sheet.groupby("block").treatment
    assert len({pair for _, b in blocks for pair in itertools.combinations(b, 2)}) == 21
