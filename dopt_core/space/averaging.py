"""A model's exact moments on a box, from one small table for each factor."""

from dataclasses import replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.models.coding import Coding
from dopt_core.models.factors import Values


def factor_tables(coding: Coding, levels: Values, coded: bool = False) -> list[Floats]:
    """For each factor, its share of every model column at each level. Rows are their products."""
    tables = []
    for name, values in levels.items():
        columns = tuple(tuple(p for p in column if p.factor == name) for column in coding.columns)
        if not any(columns):
            tables.append(np.ones((len(values), len(columns))))
            continue
        own = replace(coding, columns=columns)
        tables.append(own.coded({name: values}) if coded else own.in_units({name: values}))
    return tables


def box_rows(coding: Coding, span: Values, coded: bool = False) -> Floats:
    """Z with ZᵀZ / len(Z) the mean of xᵀx over the box, and equally over the levels of categories.

    Gauss's rule is exact for each factor, and the factors are independent. They are multiplied
    in one at a time, and a QR step keeps the rows few without squaring the condition number.
    """
    parts = [part for column in coding.columns for part in column]
    weighted = []
    for name, values in span.items():
        power = max((part.power for part in parts if part.factor == name), default=0)
        if not power:
            continue
        points: Floats | list[str]
        if isinstance(values, np.ndarray):
            nodes, weights = np.polynomial.legendre.leggauss(power + 1)
            low, high = values.min() / 2, values.max() / 2
            points = (low + high) + (high - low) * nodes
        else:
            points = list(dict.fromkeys(values))
            weights = np.ones(len(points))
        (table,) = factor_tables(coding, {name: points}, coded)
        weighted.append(table * np.sqrt(weights / weights.sum())[:, None])
    columns = len(coding.columns)
    rows = np.ones((1, columns))
    for table in sorted(weighted, key=len, reverse=True):
        rows = (table[:, None] * rows).reshape(-1, columns)
        if len(rows) > columns:
            rows = np.asarray(np.linalg.qr(rows, mode="r"))
    return rows * np.sqrt(len(rows))
