"""Experiments of each kind, and what people do to their workbooks."""

import openpyxl
import pandas as pd

LOTS = pd.DataFrame(
    {
        "lot": [f"L{number}" for number in range(12)],
        "heat": [150, 160, 175, 200] * 3,
        "time": [10] * 4 + [20] * 4 + [30] * 4,
    }
)
# The candidates, the first round, and what holds in every round.
KINDS = {
    "factors": (
        {"heat": "150..200", "=mix <b>": ["=A1", "007"]},
        {"runs": 6},
        {"model": "quadratic", "where": "heat <= 190 or `=mix <b>` == '007'"},
    ),
    "mixture": (
        None,
        {"runs": 6},
        {"mixture": {"oil": (20, 60), "wax": (5, 30), "water": (20, 70)}, "total": 100},
    ),
    "blocks": ({"heat": [1, 2, 3], "time": [5, 6]}, {"blocks": [3, 3]}, {"criterion": "A"}),
    "table": (LOTS, {"runs": 4}, {}),
}


def edited(path, edit, to=None):
    """`edit` gets the workbook and its first sheet."""
    book = openpyxl.load_workbook(path)
    edit(book, book.worksheets[0])
    book.save(to or path)


def fill_in(book, sheet):
    for row in range(2, sheet.max_row + 1):
        sheet.cell(row, sheet.max_column, 10.5 + row * row % 7)


def runs_of(path):
    return pd.read_excel(path, engine="openpyxl", dtype=object, keep_default_na=False)
