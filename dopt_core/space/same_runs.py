"""Finding chosen runs again, by their settings, after the candidates have changed."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import FACTOR_ROLES, Column, Role, Table

_MOST_SETTINGS_NAMED = 6

_Rows = dict[tuple, list[int]]


def find_runs(old: Table, rows: Sequence[int], new: Table) -> tuple[list[int], list[int]]:
    """The rows of `new` that are these runs, and the rows of `old` that are no one run there."""
    pairs = _paired_columns(old, new)
    factors = [pair for pair in pairs if pair[0].role in FACTOR_ROLES]
    has_lost_a_factor = len(factors) < len(old.factors)
    has_gained_a_factor = len(factors) < len(new.factors)
    found: dict[int, int] = {}
    # Labels tell equal settings apart, but a run that was only relabelled is still the same run.
    for columns in (pairs, factors) if len(pairs) > len(factors) else (factors,):
        before, after = _rows_by_settings(columns)
        for settings, twins in before.items():
            matches = after.get(settings, [])
            if has_lost_a_factor and len(matches) == 1:
                matches = matches * len(twins)
            is_one_to_one = len(matches) == len(twins)
            if is_one_to_one or not (has_lost_a_factor or has_gained_a_factor):
                for twin, match in zip(twins, matches, strict=False):
                    found.setdefault(twin, match)
    lost = sorted(row for row in rows if row not in found)
    return sorted(found[row] for row in rows if row in found), lost


def find_excluded(old: Table, rows: Sequence[int], new: Table) -> tuple[list[int], list[int]]:
    """As `find_runs`, for settings that are barred. They stay so at every level of a new factor.

    Without one of its factors, a setting stays out only if it was out at all that factor's levels.
    """
    before, after = _rows_by_settings(_paired_columns(old, new))
    excluded, found = set(rows), []
    lost = set(excluded)
    for settings, twins in before.items():
        if settings in after and excluded.issuperset(twins):
            found += after[settings]
            lost.difference_update(twins)
    return sorted(found), sorted(lost)


def describe_run(table: Table, row: int) -> str:
    columns = table.factors or table.columns
    settings = [f"{c.name} {cell_text(c.value(row))}" for c in columns[:_MOST_SETTINGS_NAMED]]
    return f"({', '.join(settings + ['…'] * (len(columns) > len(settings)))})"


def _paired_columns(old: Table, new: Table) -> list[tuple[Column, Column]]:
    """By name. As many new names as lost ones are taken for the same columns, renamed."""
    lost = [column for column in old.columns if column.name not in new.names]
    gained = [column for column in new.columns if column.name not in old.names]
    renamed = list(zip(lost, gained, strict=True)) if len(lost) == len(gained) else []
    return [(c, new.column(c.name)) for c in old.columns if c not in lost] + renamed


def _rows_by_settings(pairs: Sequence[tuple[Column, Column]]) -> tuple[_Rows, _Rows]:
    tables: tuple[_Rows, _Rows] = defaultdict(list), defaultdict(list)
    for side, rows in enumerate(tables):
        for row, settings in enumerate(zip(*(_cells(pair[side]) for pair in pairs), strict=True)):
            rows[settings].append(row)
    return tables


def _cells(column: Column) -> list[float | str]:
    if column.role == Role.NUMERIC and np.isfinite(column.numbers).all():
        return column.numbers.tolist()
    return [column.value(row) for row in range(len(column.numbers))]
