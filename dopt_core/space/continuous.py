"""Levels for factors that are given only by their ends."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.factors import Values
from dopt_core.space.ends import parse_ends
from dopt_core.space.polytope import Polytope
from dopt_core.space.rules import Rule
from dopt_core.space.rules.exact import as_typed
from dopt_core.space.rules.pieces import convex_pieces
from dopt_core.tables.table import number_text
from dopt_core.wording import in_words, quoted

__all__ = ["Ends", "choose_levels", "levels_in_words", "parse_ends"]

_GRID_ROWS = 5_000
"""Optional levels are added while the whole grid stays this small."""
_MOST_CUT_FACTORS = 8
_MOST_CORNER_LEVELS = 12
_FINER_STEPS = (2, 4, 10, 20)
_DIGITS = 3
_MOST_LEVELS_SPELT, _MOST_FACTORS_SPELT = 7, 3

Ends = Mapping[str, tuple[float, float]]
Levels = dict[str, set[Fraction]]


def choose_levels(
    ends: Ends,
    powers: Mapping[str, int],
    rules: Sequence[Rule] = (),
    others: Values | None = None,
    criterion: str = "D",
) -> dict[str, list[float]]:
    """The best points for each factor's highest power, and more where a rule cuts the box."""
    for name, (low, high) in ends.items():
        if not low < high:
            raise InputError(f"The two ends of {quoted(name)} must differ, like 150..200.")
    exact = {name: (as_typed(low), as_typed(high)) for name, (low, high) in ends.items()}
    power = {name: max(powers.get(name, 1), 1) for name in ends}
    levels = {name: _at(exact[name], _best_shares(power[name])) for name in ends}
    listed = {name: list(dict.fromkeys(values)) for name, values in (others or {}).items()}
    room = _GRID_ROWS / min(math.prod(map(len, listed.values())), _GRID_ROWS)
    ruled = [name for name in ends if any(name in rule.names for rule in rules)]
    midpoints: Levels = {}
    for group in _linked(ruled, rules):
        corners, halfway = _boundary_levels({name: exact[name] for name in group}, rules, listed)
        levels = _joined(levels, corners)
        midpoints |= halfway
    # A and I move the inner points of a cubic, and a cut region needs more than its corners.
    finer = [name for name in ends if name in ruled or (criterion != "D" and power[name] > 2)]
    if max(power.values(), default=1) > 1 and _size(wider := _joined(levels, midpoints)) <= room:
        levels = wider
    choices = [
        _joined(levels, {name: _at(exact[name], np.arange(n + 1) / n) for name in finer})
        for n in _FINER_STEPS
    ]
    levels = next((choice for choice in choices[::-1] if _size(choice) <= room), choices[0])
    return {name: sorted(set(map(float, values))) for name, values in levels.items()}


def levels_in_words(chosen: Mapping[str, Sequence[float]]) -> str:
    """One sentence, however many factors there are."""
    if len(chosen) > _MOST_FACTORS_SPELT:
        fewest, most = min(map(len, chosen.values())), max(map(len, chosen.values()))
        count = str(most) if fewest == most else f"{fewest} to {most}"
        each = "their two ends" if most == 2 else f"{count} levels each, from end to end"
        return f"The {len(chosen)} continuous factors were given {each}."
    (name, levels), *others = chosen.items()
    more = "".join(f"; {quoted(other)}, {_spelt(found)}" for other, found in others)
    return f"The continuous factor {quoted(name)} was given {_spelt(levels)}{more}."


def _spelt(levels: Sequence[float]) -> str:
    if len(levels) <= _MOST_LEVELS_SPELT:
        return f"the levels {in_words(map(number_text, levels))}"
    first = ", ".join(map(number_text, levels[:3]))
    return f"{len(levels)} levels: {first}, …, {number_text(levels[-1])}"


def _best_shares(power: int) -> np.ndarray:
    """The D-optimal points for a polynomial on [0, 1]: the ends, and where Legendre's turns."""
    inner = np.polynomial.Legendre.basis(power).deriv().roots().real
    return np.r_[0, (1 + inner) / 2, 1]


def _at(ends: tuple[Fraction, Fraction], shares: np.ndarray) -> set[Fraction]:
    """Simple shares are exact. The rest are rounded to what can be set on a dial."""
    low, high = ends
    levels = set()
    for share in map(as_typed, shares.round(12)):
        level = low + share * (high - low)
        levels.add(level if share.denominator <= 20 else round(level / _unit(ends)) * _unit(ends))
    return levels


def _unit(ends: tuple[Fraction, Fraction]) -> Fraction:
    width = ends[1] - ends[0]
    size = math.log10(width.numerator) - math.log10(width.denominator)
    return Fraction(10) ** (math.floor(size + 1e-9) + 1 - _DIGITS)


def _size(levels: Levels) -> int:
    return math.prod(map(len, levels.values()))


def _joined(levels: Levels, more: Levels) -> Levels:
    return {name: values | more.get(name, set()) for name, values in levels.items()}


def _linked(names: list[str], rules: Sequence[Rule]) -> list[list[str]]:
    groups = [[name] for name in names]
    for rule in rules:
        touched = [group for group in groups if set(group) & set(rule.names)]
        groups = [group for group in groups if group not in touched]
        groups += [[name for group in touched for name in group]] if touched else []
    return groups


def _boundary_levels(
    ends: dict[str, tuple[Fraction, Fraction]], rules: Sequence[Rule], others: Mapping[str, list]
) -> tuple[Levels, Levels]:
    """The coordinates of the cut box's corners, and of the middles of its edges."""
    corners: Levels = {name: set() for name in ends}
    middles: Levels = {name: set() for name in ends}
    if len(ends) > _MOST_CUT_FACTORS:
        return corners, middles
    box = Polytope.box(list(ends.values()))
    rules = [rule for rule in rules if set(rule.names) & set(ends)]
    for piece in convex_pieces(rules, list(ends), others):
        region = box.within(piece)
        for column, name in enumerate(ends):
            values = region.vertices[:, column]
            if len(values):
                centre, unit = values.sum() / len(values), _unit(ends[name]) / 10
                halfway = set(values[region.edges].sum(axis=1) / 2)
                corners[name] |= {_inwards(x, centre, unit, ends[name]) for x in set(values)}
                middles[name] |= {_inwards(x, centre, unit, ends[name]) for x in halfway}
    return _thinned(corners), _thinned(middles)


def _inwards(
    value: Fraction, centre: Fraction, unit: Fraction, ends: tuple[Fraction, Fraction]
) -> Fraction:
    """A corner that is a short decimal stays. Another is rounded towards the region's centre."""
    if value in ends or (value / unit * 1000).denominator == 1:
        return value
    rounded = (math.ceil if value < centre else math.floor)(value / unit) * unit
    return min(max(rounded, ends[0]), ends[1])


def _thinned(levels: Levels) -> Levels:
    kept = {}
    for name, values in levels.items():
        ordered, count = sorted(values), min(len(values), _MOST_CORNER_LEVELS)
        kept[name] = {ordered[round(i)] for i in np.linspace(0, len(values) - 1, count)}
    return kept
