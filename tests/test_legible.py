import io
import locale
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dopt_core
from dopt_core.cli import main
from dopt_core.legible import legible

ENCODINGS = ["ascii", "cp1252", "cp437", "latin-1", "cp1251", "shift_jis", "utf-8"]


@pytest.mark.parametrize(
    ("text", "in_cp1252", "in_ascii"),
    [
        (
            "an effect of 2σ, in σ²",
            "an effect of 2 sigma, in sigma²",
            "an effect of 2 sigma, in sigma^2",
        ),
        ("det(XᵀX/N)", "det(X'X/N)", "det(X'X/N)"),
        ("1.5 × 10¹⁵ – 10¹²", "1.5 × 10^15 – 10¹²", "1.5 x 10^15 - 10^12"),
        ("β-amylase, CO₂, café", "beta-amylase, CO2, café", "beta-amylase, CO2, cafe"),
        ("温", r"\u6e29", r"\u6e29"),
    ],
)
def test_only_what_is_lacking_is_spelled_out(text, in_cp1252, in_ascii):
    assert [legible(text, name) for name in ("utf-8", "cp1252", "ascii")] == [
        text,
        in_cp1252,
        in_ascii,
    ]


@given(st.text(st.characters(codec=None)), st.sampled_from(ENCODINGS))
def test_any_text_fits_and_stays_so(text, encoding):
    fitted = legible(text, encoding)
    assert legible(fitted.encode(encoding).decode(encoding), encoding).encode(
        encoding
    ) == fitted.encode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize("criterion", "DA")
def test_the_command_and_the_plan_print_readably(monkeypatch, encoding, criterion):
    monkeypatch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), encoding))
    main(["design", "--grid", "a: 0..1e9", "--blocks", "3,3", "--criterion", criterion])
    plan = dopt_core.design({"a": "0..1e9"}, blocks=[3, 3], criterion=criterion)
    print(plan, repr(plan), plan.result, plan.power, flush=True)
    printed = out.buffer.getvalue().decode(encoding)
    assert printed.count("2 sigma") >= 2 and "\\" not in printed


def test_a_plan_fits_a_file_in_the_systems_own_encoding(monkeypatch):
    monkeypatch.setattr(locale, "getpreferredencoding", lambda do_setlocale: "cp1252")
    assert b"2 sigma" in str(dopt_core.design({"a": "0..1"}, 4)).encode("cp1252")
