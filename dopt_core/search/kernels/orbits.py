"""Closing the rows whose use could only repeat, in mirror image, a design searched elsewhere.

A subproblem's *picks* are the rows whose lower limits branching raised, in order. If a row was
closed after d picks, then no design with those picks and that row is wanted, nor any image of one
under a symmetry. So wherever a symmetry lays the first d picks on rows in use, it lays the closed
row on one that can be closed too. docs/mathematics.md has the proof.

Every permutation here is a product of verified ones, so missing some costs only time.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable

from dopt_core.search.kernels.compiler import kernel
from dopt_core.search.kernels.records import LOWER, UPPER, Record, record_type
from dopt_core.search.kernels.references import by_reference

# This many random elements of a group nearly always have the orbits of the whole.
GENERATORS = 8
MAX_ROWS = 1 << 17
_MAX_LEVELS, _MAX_LEVEL_ROWS = 60, 1 << 19
# Look-ups in one search, for each row that is not closed: about as dear as a bound.
_MAX_LOOKUPS = 2500
_ARRIVED, _UNREACHED = 0, 1 << 30
_WORK_PER_LOOKUP = 3


@by_reference
class Symmetries(NamedTuple):
    """Permutations of the candidates that keep every design's score. Kernels only read it."""

    permutations: np.ndarray
    """Indexed [permutation, row]: none, or GENERATORS random elements of the group."""


@by_reference
class OrbitSpace(NamedTuple):
    """One thread's working memory. Level d is about the symmetries that fix the first d picks."""

    tables: np.ndarray
    """Indexed [level, table, row]. A level's generators come first, and then the tables below."""
    levels: np.ndarray
    """A _LEVEL for each level."""


_ORBIT = GENERATORS  # the first row of the row's orbit
_STEP = GENERATORS + 1  # GENERATORS × the steps to the pick + the generator above to take first
_IS_BARRED = GENERATORS + 2  # by orbit: whether one of its rows was closed at this level
_IMAGE = GENERATORS + 3  # where the symmetry in hand takes each row that is not closed
_SPARE = GENERATORS + 4
_LEVEL = record_type(
    [
        ("pick", "i8"),
        ("built_for", "i8"),  # the pick that the generators fix; they last while the picks agree
        ("generators", "i8"),
        ("tried", "i8"),  # how many rows in use have been laid on the next pick
    ]
)


def no_symmetries(rows: int) -> Symmetries:
    return Symmetries(np.zeros((0, rows), np.uint32))


def new_orbit_space(rows: int) -> OrbitSpace:
    rows = min(rows, MAX_ROWS)
    count = min(_MAX_LEVELS, _MAX_LEVEL_ROWS // rows)
    levels = np.zeros(count + 1, _LEVEL)
    levels["built_for"] = -1
    tables = np.empty((count, _SPARE + 1, rows), np.uint32)
    return OrbitSpace(tables, levels)


@kernel
def exclude_images(
    limits: np.ndarray,
    stamps: np.ndarray,
    picked: int,
    symmetries: Symmetries,
    space: OrbitSpace,
    state: Record,
) -> None:
    """Lower a new child's upper limits. `picked` is the row that branching raised, or −1.

    A child that holds only images is left with no free row.
    """
    _compile_small()
    lower, upper, rows = limits[LOWER], limits[UPPER], len(stamps)
    tables, levels = space.tables, space.levels
    picks = _stamp(lower, upper, stamps, picked, levels)
    if len(symmetries.permutations) == 0:
        return
    depth, lookups = min(picks, len(tables) - 1), 0
    for level in range(depth + 1):
        lookups += _prepare_level(tables, levels, level, symmetries.permutations)

    # The picks, the other rows in use, and then the rows that may yet be used.
    live, classes, ceilings = tables[0, _IMAGE], tables[0, _SPARE], tables[1, _SPARE]
    used = depth
    for row in range(rows):
        classes[row], ceilings[row] = tables[depth, _ORBIT, row], upper[row]
        level = int(stamps[row]) - 1
        if lower[row] > 0:
            is_pick = 0 <= level < depth
            live[level if is_pick else used] = row
            used += not is_pick
        elif upper[row] == 0 and level < depth:
            tables[level, _IS_BARRED, tables[level, _ORBIT, row]] = 1
    count = used
    for row in range(rows):
        if lower[row] == 0 and upper[row] > 0:
            live[count] = row
            count += 1
    lookups += _lay_picks(lower, upper, tables, levels, depth, used, count)

    is_image = False
    for row in range(rows):
        root = classes[row] = classes[classes[row]] if picks == depth else row
        if upper[row] < ceilings[root]:
            ceilings[root] = upper[row]
        is_image |= ceilings[root] < lower[row]
    for row in range(rows):
        ceiling = ceilings[classes[row]]
        upper[row] = lower[row] if is_image or ceiling < lower[row] else ceiling
    state.work += _WORK_PER_LOOKUP * (lookups + 6 * rows)


@kernel
def _stamp(
    lower: np.ndarray, upper: np.ndarray, stamps: np.ndarray, picked: int, levels: np.ndarray
) -> int:
    """Bring the stamps up to date, list the picks in `levels`, and return how many there are.

    A pick's stamp is its place among the picks, from 1. A closed row's is one more than the number
    of picks when it was closed. Picks for which there is no level all share the last place.
    """
    _compile_small()
    picks = 0
    for row in range(len(stamps)):
        if lower[row] > 0 and stamps[row] > 0:
            levels[stamps[row]].pick = row
            picks += 1
    picks = min(picks, len(levels) - 1)
    for row in range(len(stamps)):
        if upper[row] == 0 and stamps[row] == 0:
            stamps[row] = picks + 1
    if 0 <= picked < len(stamps) and stamps[picked] == 0:
        picks = min(picks + 1, len(levels) - 1)
        stamps[picked], levels[picks].pick = picks, picked
    return picks


@kernel
def _lay_picks(
    lower: np.ndarray,
    upper: np.ndarray,
    tables: np.ndarray,
    levels: np.ndarray,
    depth: int,
    used: int,
    count: int,
) -> int:
    """Search, depth first, the symmetries that take rows in use to the first picks.

    One that reaches every pick is a symmetry of the whole subproblem. Its classes are joined, and
    that stands for the rest of its branch. The identity comes first, so a search that is cut short
    has still covered the symmetries that fix the picks.
    """
    _compile_small()
    live, classes = tables[0, _IMAGE], tables[0, _SPARE]
    level = lookups = levels[0].tried = 0
    while level >= 0 and lookups < _MAX_LOOKUPS * count:
        here, i = tables[level], levels[level].tried
        images = here[_IMAGE]
        if level == depth:
            for j in range(count):
                _join(classes, live[j], images[j])
            level = 0
            while level < depth - 1 and levels[level].tried == level + 1:
                level += 1
            level -= depth == 0
            continue
        if i == 0:
            for j in range(count):
                if here[_IS_BARRED, here[_ORBIT, images[j]]]:
                    upper[live[j]] = 0
                    if j < used:
                        return lookups
        below, need = tables[level + 1], lower[live[level]]
        while i < used and (below[_STEP, images[i]] == _UNREACHED or lower[live[i]] < need):
            i += 1
        if i == used:
            level -= 1
            continue
        levels[level].tried, levels[level + 1].tried = i + 1, 0
        lookups += _carry(below[_IMAGE], images, count, i, here, below[_STEP])
        level += 1
    return lookups


@kernel
def _prepare_level(
    tables: np.ndarray, levels: np.ndarray, level: int, permutations: np.ndarray
) -> int:
    """Clear its bars. If its pick is new, find generators that fix it, and their orbits.

    Each is a random product of the level above's, carried back so as to fix the pick.
    """
    _compile_small()
    here, rows, pick = tables[level], permutations.shape[1], levels[level].pick
    for row in range(rows):
        here[_IS_BARRED, row] = 0
    if levels[level].built_for == pick:
        return rows // 2
    levels[level].built_for, levels[level + 1].built_for = pick, -1
    above = tables[level - 1] if level else permutations
    count = levels[level - 1].generators if level else GENERATORS
    steps, orbit, walk = here[_STEP], here[_ORBIT], here[_SPARE]
    for row in range(rows):
        steps[row] = _ARRIVED if row == pick else _UNREACHED
        orbit[row] = walk[row] = row
    distance, has_grown = 0, True
    while has_grown:
        distance, has_grown = distance + 1, False
        for g in range(count):
            for row in range(rows):
                if steps[row] == _UNREACHED and steps[above[g, row]] < GENERATORS * distance:
                    steps[row], has_grown = GENERATORS * distance + g, True
    lookups = rows * (count * distance + 1)
    kept, dice = 0, level + 1
    for g in range(GENERATORS if count else 0):
        generator = here[kept]
        for h in range(count):
            dice = dice * 48271 % 2147483647
            if dice & 64:
                for row in range(rows):
                    walk[row] = above[h, walk[row]]
        lookups += rows * (count // 2 + 2) + _carry(generator, walk, rows, pick, above, steps)
        moves = False
        for row in range(rows):
            if level == 0:
                generator[row] = above[g, row]
            moves |= generator[row] != row
            _join(orbit, np.uint32(row), generator[row])
        kept += moves
    for row in range(rows):
        orbit[row] = orbit[orbit[row]]
    levels[level].generators = kept
    return lookups


@kernel
def _carry(
    out: np.ndarray,
    images: np.ndarray,
    count: int,
    index: int,
    generators: np.ndarray,
    steps: np.ndarray,
) -> int:
    """Apply to `images` a symmetry that takes images[index] to the pick where `steps` lead."""
    _compile_small()
    for j in range(count):
        out[j] = images[j]
    lookups = 2 * count
    while steps[out[index]] != _ARRIVED:
        generator = generators[steps[out[index]] % GENERATORS]
        for j in range(count):
            out[j] = generator[out[j]]
        lookups += count
    return lookups


@kernel
def _join(parents: np.ndarray, a: Any, b: Any) -> None:
    """Merge two classes. A row's parent never comes after it, so one pass finds every root."""
    while parents[a] != parents[b]:
        if parents[a] < parents[b]:
            a, b = b, a
        above = parents[a]
        parents[a] = parents[b]
        a = above


def _compile_small() -> None:
    """Spare the calling kernel from unrolling and inlining, which look-ups gain nothing from."""


@type_callable(_compile_small)
def _type_compile_small(_: Any) -> Any:
    return lambda: types.none


@lower_builtin(_compile_small)
def _lower_compile_small(context: Any, builder: Any, *_: Any) -> Any:
    builder.function.attributes.add("optsize")
    builder.function.attributes.add("noinline")
    return context.get_dummy_value()
