"""Orthogonal arrays and regular fractions, built from the numbers of levels and runs alone.

An array has a row for each run and a column for each factor, and holds levels counted from 0.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.search.heuristics.fields import field
from dopt_core.search.heuristics.saturated import saturated_signs
from dopt_core.search.heuristics.schemes import difference_scheme, hadamard

MOST_RUNS = 512


def constructions(levels: Sequence[int], runs: int, random: np.random.Generator) -> Iterator[Ints]:
    """Arrays of exactly `runs` rows that are orthogonal, or one or two runs from it.

    Which is best depends on the model, so score them all. Where an array has columns to spare,
    `random` chooses among them.
    """
    if not 1 < runs <= MOST_RUNS:
        return
    is_crowded = max(levels) == 2 and runs - runs % 4 <= len(levels) < runs
    if is_crowded and (signs := saturated_signs(runs, random)) is not None:
        yield (1 - signs[:, 1 : len(levels) + 1]) // 2
    for size in (runs, runs - 1, runs + 1, runs - 2):
        fractions = (regular_fraction(levels, size, resolution) for resolution in (5, 4))
        for array in (*fractions, *orthogonal_arrays(levels, size, random)):
            if array is not None:
                yield _resized(array, levels, runs, random)


def orthogonal_arrays(
    levels: Sequence[int], runs: int, random: np.random.Generator
) -> Iterator[Ints]:
    """Arrays in which any two factors meet in proportion to their own frequencies.

    A factor that no column fits takes one with more levels, collapsed, and is then unbalanced.
    """
    if runs < 2:
        return
    whole = np.arange(runs)
    sizes = [size for size in range(2, 2 * max(levels) + 1) if runs % size == 0 and size < runs]
    starts = [[whole], *(_split(whole, size) for size in sizes if size not in levels)]
    starts += [_developed(whole, size) for size in sizes if size in levels and size < max(levels)]
    if runs % 8 == 0 and max(levels) in (3, 4) and (signs := hadamard(runs // 2)) is not None:
        starts.append(_doubled_with_four_levels(whole, (1 - signs) // 2))
    for columns in starts:
        if (array := _assigned(levels, columns, random)) is not None:
            yield array


def regular_fraction(levels: Sequence[int], runs: int, resolution: int) -> Ints | None:
    """A fraction in which any `resolution` − 1 factors form a full factorial, or None.

    Each factor is a linear form on a vector space over a finite field: the first that is no
    combination of `resolution` − 2 earlier ones. Factors with fewer levels are collapsed.
    """
    order = max(levels)
    over, dimension = field(order), round(np.log(max(runs, 1)) / np.log(max(order, 2)))
    if over is None or order**dimension != runs or dimension < min(resolution - 1, len(levels)):
        return None
    places = order ** np.arange(dimension)
    vectors = np.arange(runs)[:, None] // places % order
    terms_needed = np.where(np.arange(runs) == 0, 0, runs)
    array = np.zeros((runs, len(levels)), np.int64)
    for factor in range(len(levels)):
        if terms_needed.max() <= resolution - 2:
            return None
        first_free = np.argmax(terms_needed > resolution - 2)
        form = vectors[places[factor] if factor < dimension else first_free]
        for multiple in over.multiply[1:, form]:
            moved = over.add[vectors, multiple] @ places
            terms_needed = np.minimum(terms_needed, terms_needed[moved] + 1)
        for term in over.multiply[vectors, form].T:
            array[:, factor] = over.add[array[:, factor], term]
    return array % np.array(levels)


def _assigned(
    levels: Sequence[int], columns: list[Ints], random: np.random.Generator
) -> Ints | None:
    """Give each factor one of these orthogonal columns, splitting the large ones as needed."""
    array = np.zeros((len(columns[0]), len(levels)), np.int64)
    sizes = [int(column.max()) + 1 for column in columns]
    for factor in np.argsort(-np.array(levels), kind="stable"):
        wanted = levels[factor]
        while True:
            fitting = [size for size in sizes if size >= wanted]
            if not fitting:
                return None
            size = min(fitting, key=lambda size: (size % wanted > 0, size))
            place = random.choice(np.flatnonzero(np.array(sizes) == size))
            column, _ = columns.pop(place), sizes.pop(place)
            if size == wanted or size % wanted:
                array[:, factor] = column % wanted
                break
            parts = _split(column, wanted)
            columns += parts
            sizes += [int(part.max()) + 1 for part in parts]
    return array


def _split(column: Ints, levels: int) -> list[Ints]:
    """Orthogonal functions of a column, as many as possible with this number of levels."""
    if levels == 2 and (signs := hadamard(int(column.max()) + 1)) is not None:
        return list((1 - signs[column, 1:].T) // 2)
    return _developed(column, levels)


def _doubled_with_four_levels(column: Ints, bits: Ints) -> list[Ints]:
    """In a doubled Hadamard matrix, three columns that sum to zero make one of four levels."""
    row, half = np.divmod(column, 2)
    others = bits[row, 2:].T
    return [2 * bits[row, 1] + half, *others, *(others ^ half)]


def _developed(column: Ints, levels: int) -> list[Ints]:
    """Each column of a difference scheme plus every field element, and the scheme's row number."""
    row, element = np.divmod(column, levels)
    scheme, over = difference_scheme(int(row.max()) + 1, levels), field(levels)
    return [row, *([element] if over is None else over.add[scheme[row].T, element])]


def _resized(array: Ints, levels: Sequence[int], runs: int, random: np.random.Generator) -> Ints:
    """Beyond an orthogonal two-level design any run is best, and then one orthogonal to that."""
    first = random.integers(levels)
    second = (first + (np.arange(len(levels)) % 2 == 0)) % np.array(levels)
    return np.vstack([array, first, second])[:runs]
