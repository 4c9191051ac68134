"""Closing the rows whose use could only repeat, in mirror image, a design searched elsewhere.

A subproblem's *picks* are the rows whose lower limits branching raised, in order. If a row was
closed after d picks, then no design with those picks and that row is wanted, nor any image of one
under a symmetry. So wherever a symmetry lays the first d picks on rows in use, it lays the closed
row on one that can be closed too. docs/mathematics.md has the proof.

Every permutation here is a product of verified ones, so missing some costs only time.
"""

from typing import Any, NamedTuple

import numpy as np

from dopt_core.search.kernels.compiler import kernel

# As in layout.py, which imports this module.
_LOWER, _UPPER = 0, 1
# This many random elements of a group nearly always have the orbits of the whole.
GENERATORS = 8
MAX_ROWS = 1 << 17
_MAX_LEVELS, _MAX_LEVEL_ROWS = 60, 1 << 19
_MAX_PLACINGS = 2000
_UNREACHED, _ARRIVED = -1, GENERATORS
_WORK_PER_LOOKUP = 3


class Symmetries(NamedTuple):
    """Permutations of the candidates that keep every design's score. Kernels only read it."""

    permutations: np.ndarray
    """Indexed [permutation, row]: none, or GENERATORS random elements of the group."""
    chain: np.ndarray
    """Unused; it goes with `list_orbit`."""


class OrbitSpace(NamedTuple):
    """One thread's working memory. Level d is about the symmetries that fix the first d picks."""

    generators: np.ndarray
    """Indexed [level, generator, row], and kept from call to call while the picks agree."""
    tables: np.ndarray
    """Indexed [table, level, row]."""
    levels: np.ndarray
    """Indexed [field, level]."""
    trial: np.ndarray
    """Limits and stamps for `list_orbit`."""


_ORBIT, _STEP, _IS_BARRED, _IMAGE, _SPARE = range(5)
_PICK, _BUILT_FOR, _GENERATOR_COUNT, _CURSOR = range(4)


def no_symmetries(rows: int) -> Symmetries:
    return Symmetries(np.zeros((0, rows), np.int32), np.zeros((0, 0, rows), np.int32))


def new_orbit_space(rows: int) -> OrbitSpace:
    rows = min(rows, MAX_ROWS)
    levels = min(_MAX_LEVELS, _MAX_LEVEL_ROWS // rows)
    return OrbitSpace(
        np.empty((levels, GENERATORS, rows), np.int32),
        np.empty((5, levels, rows), np.int32),
        np.full((4, levels + 1), -1, np.int64),
        np.empty((3, rows), np.int32),
    )


@kernel
def list_orbit(
    orbit: np.ndarray,
    row: int,
    split: int,
    symmetries: Symmetries,
    limits: np.ndarray,
    space: OrbitSpace,
    state: Any,
) -> int:
    """The rows that the excluding child may hold below `split`, for a loop that keeps no stamps."""
    orbit[0], size = row, 1
    if len(symmetries.permutations) == 0:
        return size
    trial, rows, depth = space.trial, limits.shape[1], 0
    for i in range(rows):
        depth += limits[_LOWER, i] > 0
        trial[_LOWER, i], trial[_UPPER, i] = limits[_LOWER, i], limits[_UPPER, i]
        trial[2, i] = min(depth, len(space.generators)) * (limits[_LOWER, i] > 0)
    trial[_UPPER, row] = split - 1
    exclude_images(trial, trial[2, :rows], -size, symmetries, space, state)
    for i in range(rows):
        if i != row and limits[_LOWER, i] < split and trial[_UPPER, i] < split:
            orbit[size] = i
            size += 1
    return size


@kernel
def exclude_images(
    limits: np.ndarray,
    stamps: np.ndarray,
    picked: int,
    symmetries: Symmetries,
    space: OrbitSpace,
    state: Any,
) -> None:
    """Lower a new child's upper limits. `picked` is the row that branching raised, or −1.

    A pick's stamp is its place among the picks, from 1. A closed row's is one more than the number
    of picks when it was closed. A child that holds only images is left with no free row.
    """
    if len(stamps) == 0:
        return
    lower, upper, rows = limits[_LOWER], limits[_UPPER], len(stamps)
    tables, picks, deepest = space.tables, space.levels[_PICK], len(space.generators) - 1
    depth = 0
    for row in range(rows):
        if lower[row] > 0 and stamps[row] > 0:
            picks[stamps[row]] = row
            depth = max(depth, stamps[row] + 0)
    for row in range(rows):
        if upper[row] == 0 and stamps[row] == 0:
            stamps[row] = depth + 1
    if picked >= 0 and stamps[picked] == 0:
        depth = min(depth + 1, deepest + 1)
        stamps[picked], picks[depth] = depth, picked
    if len(symmetries.permutations) == 0:
        return
    is_whole, depth = depth <= deepest, min(depth, deepest)
    lookups = rows * (depth + 8) // 2
    for level in range(depth + 1):
        key = picks[level] if level else rows
        if space.levels[_BUILT_FOR, level] != key:
            space.levels[_BUILT_FOR, level], space.levels[_BUILT_FOR, level + 1] = key, -1
            lookups += _build_level(space, level, symmetries.permutations)
        for row in range(rows):
            tables[_IS_BARRED, level, row] = 0

    live, classes, ceilings = tables[_IMAGE, 0], tables[_SPARE, 0], tables[_SPARE, 1]
    for level in range(depth):
        live[level] = picks[level + 1]
    used = depth
    for row in range(rows):
        classes[row], ceilings[row] = tables[_ORBIT, depth, row], upper[row]
        if upper[row] == 0 and stamps[row] <= depth + 1:
            level = stamps[row] - 1
            tables[_IS_BARRED, level, tables[_ORBIT, level, row]] = 1
        elif lower[row] > 0 and not 0 < stamps[row] <= depth:
            live[used] = row
            used += 1
    count = used
    for row in range(rows):
        if lower[row] == 0 and upper[row] > 0:
            live[count] = row
            count += 1

    cursor = space.levels[_CURSOR]
    level, placings, is_image = 0, 0, False
    cursor[0] = 0
    while level >= 0 and placings < _MAX_PLACINGS + depth and not is_image:
        images, i = tables[_IMAGE, level], cursor[level]
        if i == 0:
            orbit, is_barred = tables[_ORBIT, level], tables[_IS_BARRED, level]
            for j in range(count):
                if is_barred[orbit[images[j]]]:
                    upper[live[j]] = 0
                    is_image |= j < used
        if level == depth:
            fork = 0
            while fork < depth - 1 and cursor[fork] == fork + 1:
                fork += 1
            for j in range(count):
                _join(classes, live[j], images[j])
            level = min(fork, depth - 1)
            continue
        steps, need = tables[_STEP, level + 1], lower[picks[level + 1]]
        while i < used and (steps[images[i]] == _UNREACHED or lower[live[i]] < need):
            i += 1
        if i == used:
            level -= 1
            continue
        cursor[level] = i + 1
        lookups += _carry(
            tables[_IMAGE, level + 1], images, count, i, space.generators[level], steps
        )
        level += 1
        cursor[level] = 0
        placings += 1

    if is_whole:
        for row in range(rows):
            root = classes[row] = classes[classes[row]]
            ceilings[root] = min(ceilings[root], upper[row])
        for row in range(rows):
            upper[row] = ceilings[classes[row]]
            is_image |= upper[row] < lower[row]
    if is_image:
        for row in range(rows):
            upper[row] = lower[row]
    state.work += _WORK_PER_LOOKUP * lookups


@kernel
def _build_level(space: OrbitSpace, level: int, permutations: np.ndarray) -> int:
    """Find generators that fix one pick more than the level above, and their orbits."""
    rows, pick = permutations.shape[1], space.levels[_PICK, level]
    above = space.generators[level - 1] if level else permutations
    count = space.levels[_GENERATOR_COUNT, level - 1] if level else GENERATORS
    steps, orbit = space.tables[_STEP, level], space.tables[_ORBIT, level]
    queue, walk = space.tables[_SPARE, 0], space.tables[_SPARE, 1]
    for row in range(rows):
        steps[row], orbit[row], walk[row] = _UNREACHED, row, row
    pick = pick if level else 0
    steps[pick], has_grown = _ARRIVED, True
    lookups = rows
    while has_grown:
        has_grown = False
        for row in range(rows):
            queue[row] = steps[row]
        for g in range(count):
            for row in range(rows):
                if steps[row] == _UNREACHED and queue[above[g, row]] != _UNREACHED:
                    steps[row], has_grown = g, True
        lookups += rows * count
    kept, seed = 0, level + 1
    for g in range(GENERATORS if count else 0):
        generator = space.generators[level, kept]
        if level:
            for h in range(count):
                seed = seed * 48271 % 2147483647
                if seed & 64:
                    for row in range(rows):
                        walk[row] = above[h, walk[row]]
            lookups += rows * (count // 2 + 4) + _carry(generator, walk, rows, pick, above, steps)
        moves = False
        for row in range(rows):
            if level == 0:
                generator[row] = above[g, row]
            if generator[row] != row:
                moves = True
                _join(orbit, row, generator[row])
        kept += moves
    for row in range(rows):
        orbit[row] = orbit[orbit[row]]
    space.levels[_GENERATOR_COUNT, level] = kept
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
    for j in range(count):
        out[j] = images[j]
    lookups = 2 * count
    while steps[out[index]] != _ARRIVED:
        generator = generators[steps[out[index]]]
        for j in range(count):
            out[j] = generator[out[j]]
        lookups += count
    return lookups


@kernel
def _join(parents: np.ndarray, a: int, b: int) -> None:
    """Merge two classes. A row's parent never comes after it, so one pass finds every root."""
    while parents[a] != parents[b]:
        if parents[a] < parents[b]:
            a, b = b, a
        above = parents[a]
        parents[a] = parents[b]
        a = above
