import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.formatting import format_det, format_efficiency


@pytest.mark.parametrize(
    ("log_det", "text"),
    [
        (math.log(3_418_398_720), "3,418,398,720"),
        (math.log(2480.7312), "2,480.73"),
        (math.log(179_503_987.31), "179,503,987.3"),
        (math.log(0.625), "0.625"),
        (math.log(2.5e-7), "2.5 × 10⁻⁷"),
        (math.log(9.9999999e20), "1 × 10²¹"),
        (1000 * math.log(10) + math.log(3), "3 × 10¹⁰⁰⁰"),
        (-math.inf, "0"),
        (math.inf, "∞"),
        (None, "–"),
    ],
)
def test_determinants(log_det, text):
    assert format_det(log_det) == text


@given(st.integers(1, 10**11 - 1))
def test_a_whole_determinant_keeps_every_digit(det):
    assert format_det(math.log(det)) == f"{det:,}"


@given(st.floats(-5000, 5000))
def test_any_determinant_is_right_to_six_digits(log_det):
    digits = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")
    shown = Decimal(format_det(log_det).replace(" × 10", "e").translate(digits))
    assert float(shown.ln()) == pytest.approx(log_det, abs=6e-6)


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.9929, "99.2%"), (0.29, "29.0%"), (0.9999999, "99.99%"), (1.0, "100%"), (0.0, "0.0%")],
)
def test_efficiency_is_rounded_down(share, text):
    assert format_efficiency(share) == text
