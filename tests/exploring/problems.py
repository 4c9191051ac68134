"""Small seeded problems, a third with a singular D(F) and half with replicates."""

from itertools import combinations, product

import numpy as np

from dopt_core.search.settings import BRANCHES, ORDERS

RULES = list(product(BRANCHES, ORDERS))


def seeded(seed, has_ties):
    random = np.random.default_rng(seed)
    columns, cap = int(random.integers(2, 4)), 1 + seed % 2 * int(random.integers(1, 3))
    X = random.normal(size=(8, columns))
    if has_ties:
        X = np.vstack([np.eye(columns), np.round(X[columns:])])
    forced = range(columns if seed % 3 else seed % columns)
    return {"X": X, "s": columns + 3, "forced": list(forced), "max_replicates": cap}


def designs_of(X, fixed, free, left):
    """The log det of each. `free` lists a row as often as it may be used."""
    designs = sorted({tuple(sorted((*fixed, *more))) for more in combinations(free, left)})
    rows = X[np.array(designs)]
    return dict(zip(designs, np.linalg.slogdet(rows.transpose(0, 2, 1) @ rows)[1], strict=True))


def best_by_enumeration(X, s, forced, max_replicates):
    free = [row for row in range(len(X)) for _ in range(max_replicates - (row in forced))]
    return max(designs_of(X, forced, free, s - len(forced)).values())
