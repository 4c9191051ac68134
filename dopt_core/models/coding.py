"""Terms and factor values → model columns, in the user's units or on the coded scale.

Shifting a factor adds multiples of lower terms to a column. Where those terms are in the model,
that changes no determinant and removes the collinearity of raw polynomials. So `in_units` shifts
what it may and rescales nothing: its determinants are those of the model in the user's units.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dopt_core import limits
from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.models.factors import Values
from dopt_core.models.terms import Term, lowered
from dopt_core.wording import in_words, listed, quoted


@dataclass(frozen=True)
class Part:
    """One factor's share in a model column: a power of a number, or a level of a category."""

    factor: str
    power: int = 1
    level: int | None = None
    is_contrast: bool = False
    minus: str | None = None
    """In Scheffé's full cubic, the part is this share less that one."""


@dataclass(frozen=True)
class Scale:
    origin: float
    """The level nearest the middle, so that whole numbers stay whole."""
    middle: float
    half_range: float


ModelColumn = tuple[Part, ...]


@dataclass(frozen=True, eq=False)
class Coding:
    columns: tuple[ModelColumn, ...]
    scales: dict[str, Scale]
    levels: dict[str, list[str]]
    unshifted: tuple[str, ...]
    """Numeric factors whose zero matters to the model."""
    shares: tuple[str, ...] = ()
    """The components of a Scheffé model."""

    @classmethod
    def create(
        cls, terms: list[Term], candidates: Values, prior: Values | None, shares: Sequence[str] = ()
    ) -> "Coding":
        levels = {
            name: list(dict.fromkeys([*values, *(prior[name] if prior else [])]))
            for name, values in candidates.items()
            if isinstance(values, list)
        }
        numeric = {n: v for n, v in candidates.items() if isinstance(v, np.ndarray)}
        implied = _implied_terms(terms, shares)
        unshifted = tuple(name for name in numeric if not _may_shift(name, [*terms, *implied]))
        unshifted = tuple(dict.fromkeys([*shares, *unshifted]))
        scales = {name: _scale(values, name not in unshifted) for name, values in numeric.items()}
        if shares:
            lows = {name: float(numeric[name].min()) for name in shares}
            free = sum(float(numeric[name][0]) - low for name, low in lows.items())
            scales |= {name: Scale(0.0, low, free or 1.0) for name, low in lows.items()}
        columns = _model_columns(terms, levels, list(candidates), implied)
        columns = tuple(_as_scheffes(column, shares) for column in columns)
        return cls(columns, scales, levels, unshifted, tuple(shares))

    @property
    def coded_scale(self) -> str:
        """In words."""
        shifted = [name for name in self.scales if name not in self.unshifted]
        parts = ["numeric factors run from -1 to 1"] if shifted else []
        parts += ["categories have orthogonal contrasts"] if self.levels else []
        parts += ["shares are pseudo-components, above their lower limits"] if self.shares else []
        if anchored := [name for name in self.unshifted if name not in self.shares]:
            parts.append(f"the largest size of {listed(anchored)} is 1, and 0 stays 0")
        return in_words(parts)

    def spanning(self, values: Values) -> "Coding":
        """The same columns, with these numeric factors coded over these values."""
        scales = {n: _scale(np.asarray(v), n not in self.unshifted) for n, v in values.items()}
        return replace(self, scales=self.scales | scales)

    def name(self, column: ModelColumn) -> str:
        return ":".join(map(self._part_name, column)) or "intercept"

    def in_units(self, values: Values) -> Floats:
        return self._expand(values, coded=False)

    def coded(self, values: Values) -> Floats:
        """Numbers run from −1 to 1; a category's contrasts are orthogonal, of mean square 1.

        A category may be given as an array of its levels' positions.
        """
        return self._expand(values, coded=True)

    def _part_name(self, part: Part) -> str:
        if part.level is not None:
            return f"{part.factor}[{self.levels[part.factor][part.level]}]"
        if part.minus is not None:
            return f"({part.factor}-{part.minus})"
        return part.factor if part.power == 1 else f"{part.factor}^{part.power}"

    def _expand(self, values: Values, coded: bool) -> Floats:
        rows = len(next(iter(values.values())))
        limits.check_model_shape(rows, len(self.columns))
        numbers = {name: self._as_numbers(name, values[name], coded) for name in values}
        matrix = np.ones((rows, len(self.columns)), order="F")
        for position, column in enumerate(self.columns):
            try:
                with np.errstate(over="raise"):
                    for part in column:
                        matrix[:, position] *= self._part_values(part, numbers, coded)
            except FloatingPointError:
                raise InputError(
                    f"The model column {quoted(self.name(column))} is too large "
                    "to compute. Change the units of its factors."
                ) from None
        return matrix

    def _as_numbers(self, name: str, values: Floats | list[str], coded: bool) -> np.ndarray:
        if isinstance(values, np.ndarray):
            if name in self.levels:
                return values
            scale = self.scales[name]
            return (values - scale.middle) / scale.half_range if coded else values - scale.origin
        positions = {level: position for position, level in enumerate(self.levels[name])}
        if unknown := sorted(set(values) - set(positions)):
            raise InputError(f"The factor {quoted(name)} has no level {listed(unknown)}.")
        return np.array([positions[level] for level in values])

    def _part_values(self, part: Part, factors: dict[str, np.ndarray], coded: bool) -> np.ndarray:
        numbers = factors[part.factor]
        if part.minus is not None:
            return numbers - factors[part.minus]
        if part.level is None:
            return numbers**part.power
        is_level = numbers == part.level
        if not (coded and part.is_contrast):
            return is_level
        # This level against the first and the later ones: the indicators, orthogonalised in turn.
        count = len(self.levels[part.factor])
        others = count - part.level
        if part.level == 0:
            return np.ones(len(numbers))
        contrast = is_level * others - ((numbers == 0) | (numbers > part.level))
        return contrast * math.sqrt(count / (others * (others + 1)))


def _implied_terms(terms: list[Term], shares: Sequence[str]) -> set[Term]:
    """What a Scheffé model spans without holding: the terms that it crosses with every share."""
    if not shares:
        return set()
    crossed = [{lowered(term, name) for term in terms if name in dict(term)} for name in shares]
    return set.intersection(*crossed)


def _as_scheffes(column: ModelColumn, shares: Sequence[str]) -> ModelColumn:
    if not any(part.factor in shares and part.power == 2 for part in column):
        return column
    first, second = (part.factor for part in column)
    return Part(first), Part(second), Part(first, minus=second)


def _may_shift(name: str, terms: list[Term]) -> bool:
    present = set(terms)
    return all(lowered(term, name) in present for term in terms if name in dict(term))


def _scale(values: Floats, may_shift: bool) -> Scale:
    low, high = float(values.min()), float(values.max())
    if not may_shift:
        return Scale(0.0, 0.0, max(-low, high) or 1.0)
    middle = low / 2 + high / 2
    origin = float(values[np.argmin(np.abs(values - middle))])
    return Scale(origin, middle, (high / 2 - low / 2) or 1.0)


def _model_columns(
    terms: list[Term], levels: dict[str, list[str]], order: list[str], implied: set[Term]
) -> tuple[ModelColumn, ...]:
    """A category leaves out its first level where the term without it is in the model, as in R."""
    spanned = set(implied)
    choices: list[list[list[Part]]] = []
    for term in terms:
        choices.append([])
        for name, power in sorted(term, key=lambda pair: order.index(pair[0])):
            if name not in levels:
                choices[-1].append([Part(name, power)])
                continue
            if power > 1:
                raise InputError(f"The factor {quoted(name)} is categorical, so it has no powers.")
            is_contrast = lowered(term, name) in spanned
            # A lone level is kept for now, to be dropped with the warning about constant factors.
            first = int(is_contrast and len(levels[name]) > 1)
            kept = range(first, len(levels[name]))
            choices[-1].append([Part(name, 1, level, is_contrast) for level in kept])
        spanned |= {term, *(lowered(term, name) for name, _ in term if name in levels)}
    limits.check_model_shape(0, sum(math.prod(map(len, parts)) for parts in choices))
    return tuple(column for parts in choices for column in product(*parts))
