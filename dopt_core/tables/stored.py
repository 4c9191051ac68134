"""A table as JSON, with its roles and its cells as typed."""

import math
from typing import Any

import numpy as np

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.sheets import Sheet, cell_text
from dopt_core.tables.table import Column, Role, Table, pack_cells


def table_as_json(table: Table) -> dict[str, Any]:
    columns = [
        {
            "name": column.name,
            "role": column.role.value,
            "values": [column.value(row) for row in range(table.row_count)],
        }
        for column in table.columns
    ]
    document = {"has_header": table.has_header, "columns": columns}
    return document | {"continues": True} if table.continues else document


def table_from_json(document: dict[str, Any]) -> Table:
    entries = document["columns"]
    lengths = {len(entry["values"]) for entry in entries}
    names = {entry["name"] for entry in entries if isinstance(entry["name"], str)}
    if len(lengths) != 1 or 0 in lengths or len(names) != len(entries):
        raise InputError("The saved file is damaged: its columns do not form a table.")
    limits.check_table_shape(lengths.pop(), len(entries))
    columns = tuple(map(_column_from_json, entries))
    return Table(columns, bool(document["has_header"]), continues=bool(document.get("continues")))


def _column_from_json(entry: dict[str, Any]) -> Column:
    name, values, role = entry["name"], entry["values"], Role(entry["role"])
    texts = [value for value in values if isinstance(value, str)]
    "".join([name, *texts]).encode()  # JSON can spell half a character, which no output takes.
    stored = np.array([math.nan if isinstance(v, str) else float(v) for v in values])
    if not texts:
        return Column(name, stored, role=role)
    # A label such as 1.10 is kept as text, and is a number again if its column is made numeric.
    votes = numbers.decimal_mark_votes(set(texts))
    if votes or not any("," in text for text in texts):
        mark = "," if votes[","] > votes["."] else "."
        stored[[isinstance(value, str) for value in values]] = numbers.parse(texts, mark)
    kind = Role.NUMERIC if np.isfinite(stored).all() else Role.CATEGORICAL
    return Column(name, stored, pack_cells([cell_text(value) for value in values]), role, kind)


def table_from_sheet(sheet: Sheet) -> Table:
    """Of runs, whose columns take their roles from the candidates that they are matched with."""
    cells = zip(sheet.header, zip(*sheet.rows, strict=True), strict=True)
    columns = [{"name": name, "role": Role.LABEL, "values": values} for name, values in cells]
    return table_from_json({"has_header": True, "columns": columns})
