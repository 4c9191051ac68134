"""How often a design uses each level of each factor."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from dopt_core.models.factors import Values
from dopt_core.tables.table import number_text

_MOST_LISTED_NUMBERS = 12


@dataclass(frozen=True)
class Balance:
    factor: str
    levels: list[str]
    """Of a number with many levels, only those in use."""
    counts: list[int]

    @property
    def is_even(self) -> bool:
        """As even as the number of runs allows."""
        return max(self.counts) - min(self.counts) <= 1


def level_balance(span: Values, runs: Values) -> list[Balance]:
    balances = []
    for name, values in runs.items():
        levels: list
        counts: Counter[float | str] = Counter(list(values))
        if isinstance(values, list):
            levels = names = list(dict.fromkeys([*span[name], *values]))
        else:
            offered = np.unique(span[name])
            is_short = len(offered) <= _MOST_LISTED_NUMBERS
            levels = np.union1d(values, offered if is_short else values).tolist()
            names = list(map(number_text, levels))
        balances.append(Balance(name, names, [counts[level] for level in levels]))
    return balances
