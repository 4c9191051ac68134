"""The permutations of the candidates that keep every design's score and feasibility."""

import numpy as np

from dopt_core.arrays import Floats, Ints
from dopt_core.problem import Problem
from dopt_core.search.kernels.orbits import GENERATORS, MAX_ROWS, Symmetries, no_symmetries
from dopt_core.search.symmetry.generators import find_generators
from dopt_core.search.symmetry.scene import Scene

# n·m². Beyond this, even looking would hold up a time limit.
_MAX_PASS_WORK = 3e8
_SHUFFLES_PER_GENERATOR = 12
_LONG_LIST = 5000


def symmetries_of(problem: Problem, lower: Ints, upper: Ints) -> Symmetries:
    """The symmetries of `problem` with these limits in place of its own."""
    count = len(lower)
    if count > MAX_ROWS or problem.whitened.rows.size * problem.column_count > _MAX_PASS_WORK:
        return no_symmetries(count)
    if count > _LONG_LIST and not _has_equal_lengths(problem.whitened.rows[:count]):
        return no_symmetries(count)
    scene = Scene(problem, lower, upper)
    generators = find_generators(scene) if scene.is_safe else []
    if not generators:
        return no_symmetries(count)
    permutations = np.tile(np.arange(count, dtype=np.uint32), (GENERATORS, 1))
    permutations[:, scene.free] = scene.free[_random_elements(generators)]
    return Symmetries(permutations)


def _has_equal_lengths(rows: Floats) -> bool:
    """A quick sign of symmetry: it keeps whitened lengths, so on a grid most rows share theirs."""
    lengths = np.sort(np.einsum("ij,ij->i", rows, rows))
    return bool(np.mean(np.diff(lengths) <= 1e-11 * lengths[1:]) > 0.01)


def _random_elements(generators: list[Ints]) -> Ints:
    """By product replacement: the pool always generates the same group, but ever more randomly."""
    identity = np.arange(len(generators[0]))
    pool = generators + [identity] * max(GENERATORS - len(generators), 1)
    random = np.random.default_rng(0)
    for target, gap in random.integers(
        (0, 1), len(pool), (_SHUFFLES_PER_GENERATOR * len(pool), 2)
    ).tolist():
        pool[target] = pool[target][pool[target - gap]]
    for extra in range(GENERATORS, len(pool)):
        pool[extra % GENERATORS] = pool[extra % GENERATORS][pool[extra]]
    return np.array(pool[:GENERATORS])
