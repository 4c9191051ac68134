"""Components with limits that add up to a total, and the blends worth trying."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from dopt_core.errors import InputError
from dopt_core.models.factors import Values
from dopt_core.notices import Remedy, refusal
from dopt_core.space import blends
from dopt_core.space.ends import parse_ends
from dopt_core.space.polytope import MAX_VERTICES, Polytope
from dopt_core.space.rules import Rule
from dopt_core.space.rules.exact import as_typed
from dopt_core.space.rules.pieces import Form, Side, convex_pieces
from dopt_core.tables.reading.decoding import tidy
from dopt_core.tables.table import Table, number_text, table_from_matrix
from dopt_core.wording import listed, printable, quoted

MAX_COMPONENTS = 30
_MOST_DIGITS = 12
_SHOWN_DIGITS = 4


@dataclass(frozen=True)
class Component:
    name: str
    low: float
    high: float


def parse_component(text: str, total: float = 1.0) -> Component:
    """ "oil: 0.1 to 0.8", "salt: 0.02" for a fixed share, or "oil" for no limits."""
    name, *rest = map(str.strip, re.split("[:=]", printable(tidy(text)), maxsplit=1))
    if name and not any(rest):
        return Component(name, 0.0, total)
    ends = None
    if name:
        ends = parse_ends(name, rest[0], or_to=True)
        ends = ends or parse_ends(name, f"{rest[0]} to {rest[0]}", or_to=True)
    if ends is None:
        raise InputError(
            f"Write each component as name: least to most, like oil: 0.1 to 0.8. "
            f"{quoted(text)} is not."
        )
    return Component(name, *ends)


@dataclass(frozen=True, eq=False)
class MixtureRegion:
    names: list[str]
    lows: list[Fraction]
    highs: list[Fraction]
    """Every limit can be reached."""
    total: Fraction
    notes: tuple[str, ...]

    @classmethod
    def create(cls, components: Sequence[Component], total: float = 1.0) -> "MixtureRegion":
        _check_each(components, total)
        finest = Fraction(10) ** (math.floor(math.log10(total)) - _MOST_DIGITS)

        def exact(number: float) -> Fraction:
            return round(as_typed(number) / finest) * finest

        whole = exact(total)
        lows = [exact(component.low) for component in components]
        highs = [exact(component.high) for component in components]
        _check_together(lows, highs, whole)
        least = [max(a, whole - sum(highs) + b) for a, b in zip(lows, highs, strict=True)]
        most = [min(b, whole - sum(lows) + a) for a, b in zip(lows, highs, strict=True)]
        if least == most:
            raise InputError(
                "The limits leave only one blend, "
                f"{', '.join(map(_shown, least))}, so there is nothing to choose. Widen them."
            )
        notes = []
        for component, low, high, floor, ceiling in zip(
            components, lows, highs, least, most, strict=True
        ):
            name = quoted(component.name)
            if 0 < low < floor:
                notes.append(
                    f"The lower limit of {name}, {_shown(low)}, never binds: the others make up "
                    f"at most {_shown(whole - floor)}, so it is at least {_shown(floor)}."
                )
            if ceiling < high != whole:
                notes.append(
                    f"The upper limit of {name}, {_shown(high)}, never binds: the others take "
                    f"at least {_shown(whole - ceiling)}, so it is at most {_shown(ceiling)}."
                )
        return cls([component.name for component in components], least, most, whole, tuple(notes))

    def candidates(
        self,
        degree: int = 2,
        rules: Sequence[Rule] = (),
        others: Values | None = None,
        most: int = 2_000,
    ) -> Table:
        """Vertices, edge midpoints, centroids and a lattice, of each piece that the rules leave.

        A blend may suit only some levels of the `others`, so the rules must still be applied.
        Vertices are always listed, edge midpoints up to five times `most`, and the rest up to it.
        """
        levels = {name: list(values) for name, values in (others or {}).items()}
        pieces = convex_pieces(rules, self.names, levels) or [()]
        random = np.random.default_rng(0)
        lattice = blends.lattice(self.lows, self.highs, self.total)
        found = [blends.rounded(lattice, self.unit, self._limits)]
        corners = 0
        for piece in pieces:
            region = self._polytope.within(piece)
            if len(region.vertices):
                points = blends.landmarks(region, degree, max(most // len(pieces), 1), random)
                found.append(blends.rounded(points, self.unit, (*self._limits, *piece)))
            if (corners := corners + len(region.vertices)) > 2 * MAX_VERTICES:
                break
        if own := [rule for rule in rules if set(rule.names) <= set(self.names)]:
            holds = partial(self._holds, own)
            # Flat boundaries have their corners already, and those all pass.
            if len(found) > 1 and not holds(np.concatenate(found[1:])).all():
                edge = blends.crossings(np.concatenate(found), holds, self.unit)
                found.append(blends.rounded(edge, self.unit, self._limits))
        return table_from_matrix(np.unique(np.concatenate(found), axis=0)[::-1], self.names)

    def centre(self) -> np.ndarray:
        """The mean of the vertices, as it is among the candidates."""
        return blends.rounded(self._polytope.points.mean(axis=0)[None], self.unit, self._limits)[0]

    def _holds(self, rules: Sequence[Rule], points: np.ndarray) -> np.ndarray:
        shares = dict(zip(self.names, points.T, strict=True))
        return np.all([rule.roughly_holds(shares) for rule in rules], axis=0)

    @cached_property
    def _polytope(self) -> Polytope:
        region = Polytope.simplex(self.lows, self.total)
        # The narrowest first, which keeps the regions on the way small.
        for column in sorted(range(len(self.names)), key=lambda i: self.highs[i] - self.lows[i]):
            region = region.cut(self._limit(column, self.highs[column], 1))
        return region

    @cached_property
    def _limits(self) -> tuple[Side, ...]:
        return tuple(
            Side(self._limit(column, limit, sign))
            for sign, limits in ((-1, self.lows), (1, self.highs))
            for column, limit in enumerate(limits)
        )

    def _limit(self, column: int, limit: Fraction, sign: int) -> Form:
        return (-sign * limit, *(Fraction(sign * (i == column)) for i in range(len(self.names))))

    @cached_property
    def unit(self) -> Fraction:
        """The last decimal of a share: fine enough for every limit and for the narrowest range."""
        size = math.floor(math.log10(self.total))
        widths = [high - low for low, high in zip(self.lows, self.highs, strict=True) if low < high]
        unit = Fraction(10) ** (size - _SHOWN_DIGITS)
        while unit > Fraction(10) ** (size - _MOST_DIGITS) and (
            100 * unit > min(widths) or any(x % unit for x in (*self.lows, *self.highs, self.total))
        ):
            unit /= 10
        return unit


def _shown(number: Fraction) -> str:
    return number_text(float(number))


def _check_each(components: Sequence[Component], total: float) -> None:
    if not 1e-9 <= total <= 1e12:
        raise InputError("The total of a mixture must be from 1e-9 to 1e12, such as 1 or 100.")
    if not 2 <= len(components) <= MAX_COMPONENTS:
        raise InputError(
            f"A mixture needs from 2 to {MAX_COMPONENTS} components, not {len(components):,}."
        )
    names = [component.name for component in components]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"The component {listed(repeated)} is listed twice.")
    for component in components:
        name, low, high = quoted(component.name), component.low, component.high
        if not 0 <= low <= high < math.inf:
            raise InputError(
                f"The limits of {name} must be numbers from 0 up, the lower one first, "
                f"not {number_text(low)} and {number_text(high)}."
            )
        if high > total:
            raise refusal(
                f"The upper limit of {name}, {number_text(high)}, is above the total of "
                f"{number_text(total)}. For percentages or amounts, set the total.",
                Remedy("total", 100, "Let the shares sum to 100")
                if high <= 100
                else Remedy("total"),
            )


def _check_together(lows: list[Fraction], highs: list[Fraction], total: Fraction) -> None:
    least, most = sum(lows, Fraction(0)), sum(highs, Fraction(0))
    if least > total:
        raise InputError(
            f"The lower limits add up to {_shown(least)}, more than the total of {_shown(total)}, "
            f"so no blend meets them. Lower them by more than {_shown(least - total)} in all."
        )
    if most < total:
        raise InputError(
            f"The upper limits add up to {_shown(most)}, less than the total of {_shown(total)}, "
            f"so no blend meets them. Raise them by more than {_shown(total - most)} in all, "
            "or add a component for the rest."
        )
