import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core import solve
from dopt_core.problem import Problem
from dopt_core.search.lattice import Lattice, PowersOfFour, WholePowers, find_lattice

TRIANGLE = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


@given(st.integers(1, 10**6), st.sampled_from([1, 2]))
def test_a_bound_never_rounds_below_a_value_it_covers(whole, power):
    value, lattice = power * math.log(whole), WholePowers(power)
    assert lattice.floor(value - 1e-8) == pytest.approx(value, abs=1e-12)
    assert lattice.floor(power * math.log(whole + 0.5)) == pytest.approx(value, abs=1e-12)
    assert lattice.next_above(value) == pytest.approx(power * math.log(whole + 1), abs=1e-12)


def test_powers_of_four():
    floors = [math.exp(PowersOfFour(3).floor(math.log(x))) for x in (3, 4, 15.9, 16, 1e6)]
    assert floors == pytest.approx([0, 4, 4, 16, 64])


@pytest.mark.parametrize(
    ("rows", "runs", "prior", "expected"),
    [
        (TRIANGLE, 3, None, PowersOfFour(1)),
        (TRIANGLE, 2, [[1, 0, 0]], WholePowers(2)),
        (TRIANGLE, 3, [[1, 1, 0]], WholePowers(1)),
        (TRIANGLE, 2, [[0.5, 0, 0]], None),
        ([[1.5], [2]], 1, None, None),
    ],
)
def test_what_the_entries_imply(rows, runs, prior, expected):
    lattice = find_lattice(Problem.create(rows, runs, prior=prior))
    assert lattice == expected if expected else type(lattice) is Lattice


@pytest.mark.parametrize("gap", 0.03886646 + np.linspace(-2e-7, 2e-7, 9))
def test_a_gap_that_ends_just_short_of_a_whole_number_is_reached(gap):
    result = solve([[26, 24], [21, 23], [-28, 20], [29, -16], [-21, -27]], 3, gap=gap)
    assert result.status in ("gap_reached", "optimal") and not result.warnings
    assert result.efficiency_bound >= 1 - gap
