import itertools

import numpy as np
import pytest

from dopt_core.models.model import build_model
from dopt_core.tables.reading.files import read_text

SHARES = np.array([p for p in itertools.product(range(8), repeat=3) if sum(p) == 7]) / 7
SPELLINGS = {
    "three decimals": lambda share: f"{share:.3f}",
    "two decimals": lambda share: f"{share:.2f}",
    "three digits": lambda share: f"{share / 2:.3g}",
    "whole percentages": lambda share: f"{100 * share:.0f}",
    "grams": lambda share: f"{250 * share:.1f}",
    "single precision": lambda share: repr(float(np.float32(share))),
    "single precision, shortest": lambda share: str(np.float32(share)),
}


def model(shares, spell, name):
    lines = [
        f"{spell(a)},{heat},{spell(b)},{spell(c)}" for a, b, c in shares for heat in (20, 50, 90)
    ]
    return build_model(read_text("\n".join(["a,heat,b,c", *lines])), name)


@pytest.mark.parametrize("name", ["linear", "quadratic"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_rounded_shares_give_the_model_of_the_exact_ones(spelling, name):
    shares = np.vstack([SHARES, [1 / 3] * 3])
    rounded = model(shares, SPELLINGS[spelling], name)
    assert rounded.column_names == model(shares, str, name).column_names
    assert "c" not in rounded.column_names
    assert "exact mixture" in rounded.warnings[0]


def test_a_sum_that_varies_beyond_the_printed_digits_is_no_mixture():
    shares = SHARES + np.outer(np.arange(len(SHARES)) % 2, [0, 0, 0.006])
    assert "c" in model(shares, SPELLINGS["three decimals"], "linear").column_names


@pytest.mark.parametrize("levels", [(0.1, 0.2), (0.33, 0.34), (33, 34), (1000, 1001)])
def test_a_factorial_with_close_levels_is_no_mixture(levels):
    built = model(list(itertools.product(levels, repeat=3)), str, "linear")
    assert (len(built.column_names), built.warnings) == (5, ())


def test_a_model_without_an_intercept_keeps_every_share():
    built = model(SHARES, SPELLINGS["two decimals"], "a + b + c - 1")
    assert (built.column_names, built.warnings) == (["a", "b", "c"], ())
