"""The region that rules allow, as a union of convex pieces with flat sides."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from dopt_core.space.rules import exact, tree
from dopt_core.space.rules.rule import Rule
from dopt_core.space.rules.tree import Node

_MOST_PIECES = 48
_MOST_SETTINGS = 200

Form = tuple[Fraction, ...]
"""A constant, then a coefficient for each free factor."""


@dataclass(frozen=True, order=True)
class Side:
    """Where the form is at most 0, or below 0 if strict."""

    form: Form
    is_strict: bool = False


Piece = tuple[Side, ...]


def convex_pieces(
    rules: Sequence[Rule], free: Sequence[str], others: Mapping[str, Sequence[float | str]]
) -> list[Piece]:
    """The pieces in the `free` factors, at the listed levels of the others, up to a limit.

    A curved boundary is left out, so a piece may hold points that the rules do not allow.
    """
    rules = [rule for rule in rules if set(rule.names) & set(free)]
    read = [name for name in others if any(name in rule.names for rule in rules)]
    found: dict[Piece, None] = {}
    for setting in itertools.islice(_settings([others[name] for name in read]), _MOST_SETTINGS):
        fixed = dict(zip(read, setting, strict=True))
        pieces: list[Piece] = [()]
        for rule in rules:
            pieces = _both(pieces, _Splitter(rule, free, fixed).pieces(rule.root, True))
        found |= dict.fromkeys(pieces)
        if len(found) >= _MOST_PIECES:
            break
    return list(found)[:_MOST_PIECES]


def _settings(levels: list[Sequence[float | str]]) -> Iterator[tuple[float | str, ...]]:
    """Every combination, those of the first and last levels first."""
    distinct = [list(dict.fromkeys(values)) for values in levels]
    yield from itertools.product(*(dict.fromkeys([values[0], values[-1]]) for values in distinct))
    yield from itertools.product(*distinct)


def _both(first: list[Piece], second: list[Piece]) -> list[Piece]:
    joined = (tuple(sorted({*one, *other})) for one in first for other in second)
    return list(dict.fromkeys(itertools.islice(joined, _MOST_PIECES)))


class _Curved(Exception):
    pass


class _Splitter:
    def __init__(self, rule: Rule, free: Sequence[str], fixed: Mapping[str, float | str]) -> None:
        self._free = list(free)
        self._fixed = set(fixed)
        self._levels = {name: str(value) for name, value in fixed.items()}
        self._numbers = {
            name: rule.level_numbers.get(name, {}).get(value, 0)
            if isinstance(value, str)
            else value
            for name, value in fixed.items()
        }

    def pieces(self, node: Node, wanted: bool) -> list[Piece]:
        try:
            if self._is_fixed(node):
                return [()] if bool(self._value(node)) == wanted else []
            match node:
                case tree.Not(part):
                    return self.pieces(part, not wanted)
                case tree.Junction(needs_all, parts) if needs_all == wanted:
                    found: list[Piece] = [()]
                    for part in parts:
                        found = _both(found, self.pieces(part, wanted))
                    return found
                case tree.Junction(_, parts):
                    return [piece for part in parts for piece in self.pieces(part, wanted)]
                case tree.Comparison(difference, signs):
                    return self._sides(
                        difference, signs if wanted else frozenset({-1, 0, 1}) - signs
                    )
        except exact.NoAnswer:
            return []
        except _Curved:
            pass
        return [()]

    def _is_fixed(self, node: Node) -> bool:
        return self._fixed.issuperset(tree.names_in(node))

    def _value(self, node: Node) -> Fraction:
        return exact.value_of(node, self._numbers, self._levels).value

    def _sides(self, difference: Node, signs: frozenset[int]) -> list[Piece]:
        top, bottom = self._ratio(difference)
        found: list[Piece] = []
        for flip in (1, -1):
            positive = Side(_scaled(bottom, -flip), is_strict=True)
            below, above = (Side(_scaled(top, way * flip), 0 not in signs) for way in (1, -1))
            choices = [[side] for sign, side in ((-1, below), (1, above)) if sign in signs]
            for sides in choices or [[below, above]]:
                flat = [side for side in (positive, *sides) if not any(side.form[1:])]
                if all(side.form[0] < 0 if side.is_strict else side.form[0] <= 0 for side in flat):
                    found.append(tuple(side for side in (positive, *sides) if side not in flat))
        return found

    def _ratio(self, node: Node) -> tuple[Form, Form]:
        """A ratio of two shares, as in oil/water <= 2, has a flat boundary too."""
        one = self._constant(Fraction(1))
        if self._is_fixed(node):
            return self._constant(self._value(node)), one
        if isinstance(node, tree.Variable) and node.name in self._free:
            return (Fraction(0), *(Fraction(name == node.name) for name in self._free)), one
        if not isinstance(node, tree.Arithmetic):
            raise _Curved
        top, bottom = self._ratio(node.first)
        for sign, operand in node.steps:
            if sign == "^":
                raise _Curved
            over, under = self._ratio(operand)[:: -1 if sign == "/" else 1]
            if sign in "*/":
                top, bottom = _product(top, over), _product(bottom, under)
                continue
            if under != bottom:
                top, over = _product(top, under), _product(over, bottom)
                bottom = _product(bottom, under)
            top = tuple(a + b if sign == "+" else a - b for a, b in zip(top, over, strict=True))
        return top, bottom

    def _constant(self, value: Fraction) -> Form:
        return (value, *[Fraction(0)] * len(self._free))


def _scaled(form: Form, factor: Fraction | int) -> Form:
    return form if factor == 1 else tuple(entry * factor for entry in form)


def _product(first: Form, second: Form) -> Form:
    if not any(second[1:]):
        return _scaled(first, second[0])
    if not any(first[1:]):
        return _scaled(second, first[0])
    raise _Curved
