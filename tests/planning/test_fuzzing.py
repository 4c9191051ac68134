"""Mutated formulas, grids and row lists give a sound value or an InputError, and nothing else.

DOPT_FUZZ multiplies the number of cases and is the seed, for a longer run by hand.
"""

import os
import random
from collections import Counter

import numpy as np
import pytest

from dopt_core.errors import InputError
from dopt_core.models.model import build_model
from dopt_core.request.rows import format_rows, parse_excluded_rows, parse_rows
from dopt_core.space.grid import build_grid
from dopt_core.tables import limits
from dopt_core.tables.table import Role

SCALE = int(os.environ.get("DOPT_FUZZ", "1"))
TABLE = build_grid("a: 1, 2, 4\nb: 0.5, 3, 4\nc: p, q\nflow rate: 1, 2")
FORMULAS = ["y ~ a*b + I(a^2) - 1", ".^2 - a:c", "(a + b)**2 + c/a", "`flow rate`:I((a*b)^2) + 0"]
GRIDS = [
    "x: -1 to 1 by 0.1\nkind: A, B",
    "n: 0,5; 1,5\nt = 10 to 0 by 2",
    "m: 1000, 2500\nk: 1 2 3",
]
ROW_LISTS = ["1-10, 14", "[3; 3; 20..25]", "7 to 9 30–31"]
PIECES = [*"()`~.,;:=+-*/^ \n\t\0019e'\"\\[]{}|%_aI−–²٣½é\u202e\ud800", "I(", " to ", " by ", "**"]
PIECES += ["000", "1e308", "1e-320", "nan", "inf", "9" * 30, "9" * 5000, "(" * 300, "\r\n"]


def mutated(samples, random_source):
    text = random_source.choice(samples)
    for _ in range(random_source.randint(1, 4)):
        start = random_source.randint(0, len(text))
        end = start + random_source.choice([0, 0, 1, 1, 2, 6])
        other = random_source.choice(samples)
        spliced = other[random_source.randrange(len(other)) :][:8]
        repeated = text[start:end] * random_source.choice([2, 3, 200])
        piece = random_source.choice(["", spliced, repeated, *random_source.sample(PIECES, 3)])
        text = text[:start] + piece + text[end:]
    return text


def check_formula(text):
    model = build_model(TABLE, text)
    assert np.isfinite(model.matrix).all()
    assert model.matrix.shape == (TABLE.row_count, len(set(model.column_names)))


def check_grid(text):
    grid = build_grid(text)
    assert 1 <= grid.row_count <= limits.MAX_ROWS
    levels = [len(set(column.cells)) for column in grid.columns]
    assert np.prod(levels) == grid.row_count
    assert all(c.role == Role.CATEGORICAL or not np.isnan(c.numbers).all() for c in grid.columns)


def check_rows(text):
    rows = parse_rows(text, 40)
    assert all(0 <= row < 40 for row in rows)
    assert parse_rows(format_rows(rows), 40) == rows
    assert parse_excluded_rows(text, 40) == sorted(set(rows))


@pytest.mark.parametrize(
    ("check", "samples", "cases"),
    [(check_formula, FORMULAS, 800), (check_grid, GRIDS, 500), (check_rows, ROW_LISTS, 1500)],
)
def test_mutated_text_is_read_or_refused(check, samples, cases):
    random_source, outcomes = random.Random(SCALE), Counter()
    for _ in range(cases * SCALE):
        text = mutated(samples, random_source)
        try:
            check(text)
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"The text was {text!r}")
            raise
    print(check.__name__, dict(outcomes))
    assert min(outcomes["read"], outcomes["refused"]) > cases / 50
