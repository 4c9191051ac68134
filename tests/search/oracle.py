"""Small seeded problems, and their optima by enumeration in exact integer arithmetic."""

import itertools
import math
from fractions import Fraction
from functools import cache

import numpy as np

from dopt_core import InputError
from dopt_core.problem import Problem
from dopt_core.search.fates import CAUSES, Fate

MAX_DESIGNS = 400


def designs(lower, upper, runs):
    """Every vector of counts within the limits."""
    if len(lower) == 0:
        yield from [()] * (runs == 0)
        return
    least, most = max(lower[0], runs - sum(upper[1:])), min(upper[0], runs - sum(lower[1:]))
    for count in range(least, most + 1):
        for rest in designs(lower[1:], upper[1:], runs - count):
            yield (count, *rest)


def integer_determinant(matrix):
    """Bareiss's elimination, for a positive semidefinite matrix."""
    rows, previous = [list(row) for row in matrix], 1
    for k in range(len(rows) - 1):
        if rows[k][k] == 0:
            return 0
        for i, j in itertools.product(range(k + 1, len(rows)), repeat=2):
            rows[i][j] = (rows[i][j] * rows[k][k] - rows[i][k] * rows[k][j]) // previous
        previous = rows[k][k]
    return rows[-1][-1]


def exact_log_dets(candidates, prior, all_counts):
    """Floats are fractions, so scaling each column makes every determinant an integer."""
    entries = [[Fraction(x) for x in column] for column in np.vstack([candidates, prior]).T]
    scales = [max(x.denominator for x in column) for column in entries]
    whole = np.array(
        [[int(x * scale) for x in column] for column, scale in zip(entries, scales, strict=True)],
        dtype=object,
    )
    offset = 2 * sum(math.log(scale) for scale in scales)
    values = {}
    for counts in all_counts:
        weights = np.array([*map(int, counts), *[1] * len(prior)], dtype=object)
        determinant = integer_determinant((whole * weights) @ whole.T)
        values[tuple(counts)] = math.log(determinant) - offset if determinant else -math.inf
    return values


def enumerate_designs(problem):
    limits = problem.lower.tolist(), problem.upper.tolist()
    return exact_log_dets(problem.candidates, problem.prior, designs(*limits, problem.runs))


def exact_traces(candidates, prior, points, all_counts):
    """The mean of z M⁻¹ zᵀ over the points for each design; ∞ where M is singular."""
    entries = [[Fraction(x) for x in column] for column in np.vstack([candidates, prior, points]).T]
    whole = [[int(x * max(y.denominator for y in column)) for x in column] for column in entries]
    rows, points = np.split(np.array(whole, dtype=object), [len(candidates) + len(prior)], axis=1)
    loss, values = points @ points.T, {}
    for counts in all_counts:
        weights = np.array([*map(int, counts), *[1] * len(prior)], dtype=object)
        table, pivot = np.hstack([(rows * weights) @ rows.T, loss]), 1
        for k in range(len(rows)):  # Gauss and Jordan's elimination, free of fractions
            if pivot:
                row = table[k].copy()
                table = (table * row[k] - np.outer(table[:, k], row)) // pivot
                table[k], pivot = row, row[k]
        trace = table[:, len(rows) :].trace()
        values[counts] = trace / (pivot * points.shape[1]) if pivot else math.inf
    return values


def exact_scores(problem, all_counts):
    if problem.criterion == "D":
        return exact_log_dets(problem.candidates, problem.prior, all_counts)
    m = problem.column_count
    points = problem.candidates if problem.predict_at is None else problem.predict_at
    points, scale = (np.eye(m), m) if problem.criterion == "A" else (points, 1)
    traces = exact_traces(problem.candidates, problem.prior, points, all_counts)
    return {counts: -m * math.log(scale * trace) for counts, trace in traces.items()}


def counts_of(problem, rows):
    return tuple(np.bincount(rows, minlength=problem.row_count).tolist())


def _gaussian(random, n, m):
    return random.standard_normal((n, m))


def _ties(random, n, m):
    return random.integers(-1, 2, (n, m)).astype(float)


def _duplicates_and_zeros(random, n, m):
    rows = _gaussian(random, n, m)
    rows[random.integers(n)] = rows[random.integers(n)]
    rows[random.integers(n)] = -rows[random.integers(n)]
    rows[random.integers(n)] = 0
    return rows


def _scaled_columns(random, n, m):
    return _gaussian(random, n, m) * 10.0 ** random.choice([-8, -4, 0, 4, 8], m)


def _scaled_rows(random, n, m):
    return _gaussian(random, n, m) * 10.0 ** random.uniform(-4, 1, (n, 1))


def _collinear(random, n, m):
    left, _, right = np.linalg.svd(_gaussian(random, n, m), full_matrices=False)
    return left * np.logspace(0, -random.choice([4, 7, 10]), m) @ right


def _raw_polynomial(random, n, m):
    return np.vander(np.linspace(1000, random.choice([1010, 3000]), n), m, increasing=True)


def _near_ties(random, n, m):
    return _ties(random, n, m) + _gaussian(random, n, m) * 10.0 ** random.integers(-13, -4)


def _symmetric(random, n, m):
    angles = np.arange(n) * 2 * np.pi / n
    waves = [np.ones(n), np.cos(angles), np.sin(angles), np.cos(2 * angles), np.sin(2 * angles)]
    cube = np.array([(1, *corner) for corner in itertools.product((-1.0, 1.0), repeat=3)])
    return cube[:, :m] if random.random() < 0.4 else np.column_stack(waves[: m | 1])


def _graph(random, n, m):
    edges = list(itertools.combinations(range(m + 2), 2))
    return np.array(
        [np.eye(m + 2)[list(edge)].sum(axis=0) for edge in random.permutation(edges)[:n]]
    )


KINDS = [
    _gaussian,
    _ties,
    _duplicates_and_zeros,
    _scaled_columns,
    _scaled_rows,
    _collinear,
    _raw_polynomial,
    _near_ties,
    _symmetric,
    _graph,
]


def _draw(random, kind):
    m = int(random.integers(1, 5))
    rows = kind(random, int(random.integers(m + 1, 11)), m)
    n, m = rows.shape
    caps = [1, 1, 1, 2, None, random.integers(1, 4, n).tolist()][random.integers(6)]
    forced = random.permutation(n)[: random.choice([0, 0, 1, m, m + 1])].tolist()
    prior = rows[random.integers(n, size=random.choice([0, 0, 0, 1, m]))] * random.choice([0.5, 1])
    runs = random.choice([m, m, m + 1, m + 1, m + 2, m + 3, n - 2, n - 1, n, len(forced)])
    runs -= len(prior) * random.integers(2)
    return Problem.create(rows, runs, forced=forced, max_replicates=caps, prior=prior)


@cache
def seeded_problem(seed):
    """A problem of kind `seed` mod 10, and the exact log det of each of its designs."""
    random = np.random.default_rng(seed)
    while True:
        try:
            problem = _draw(random, KINDS[seed % len(KINDS)])
        except InputError:
            continue
        every = designs(problem.lower.tolist(), problem.upper.tolist(), problem.runs)
        if len(list(itertools.islice(every, MAX_DESIGNS + 1))) <= MAX_DESIGNS:
            return problem, enumerate_designs(problem)


def collapsed(snapshot):
    """[node, Fate]: counts of the untraced subproblems whose nearest traced ancestor it is."""
    table = np.zeros((len(snapshot.nodes), CAUSES), np.int64)
    if snapshot.below:
        table.flat[snapshot.below.cells] = snapshot.below.counts
    return table[:, : len(Fate)]
