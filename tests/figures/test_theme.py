import html

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dopt_core.figures.theme import CATEGORICAL, MARKS, plain
from dopt_core.search.fates import Fate


def luminance(colour):
    channels = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("background", ["#ffffff", "#181714"])
def test_every_colour_has_the_contrast_that_wcag_asks_of_graphics(background):
    for colour in {*CATEGORICAL, *(mark.colour for mark in MARKS.values())}:
        darker, lighter = sorted([luminance(colour), luminance(background)])
        assert (lighter + 0.05) / (darker + 0.05) >= 3, colour


def test_fates_can_be_told_apart_without_colour():
    assert len({MARKS[fate.name.lower()].symbol for fate in Fate}) == len(Fate)


@given(st.text("<>b&$%{}x;/"))
def test_plain_text_reads_the_same_and_holds_no_markup(text):
    assert html.unescape(plain(text)) == text
    assert not any(markup in plain(text) for markup in ("<", "$", "%{"))
