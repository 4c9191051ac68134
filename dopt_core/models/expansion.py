"""A parsed formula → its products, by R's rules.

formulaic expands a power of k terms to the n into all kⁿ products before it merges the equal
ones. Merging at each step keeps the work near the size of the model.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from dopt_core.errors import InputError
from dopt_core.limits import MAX_MODEL_COLUMNS

MAX_POWER = 20
# A part of a formula may exceed the limit on the model, since terms can be taken away again.
_MOST_PRODUCTS = 20_000
_MOST_STEPS = 1_000_000
_BARE = re.compile(r"[a-z]\w*")

Product = frozenset[str]
"""Names and calls of I(). The intercept is empty."""


@dataclass
class Expansion:
    products: list[Product]
    repeats: dict[str, int]
    """Each bare name that one product holds more than once, and how often."""


@dataclass
class _Part:
    products: list[Product]
    names: Counter[str] = field(default_factory=Counter)
    """The bare names that are multiplied together here."""
    is_one_term: bool = False
    """As it is written."""


def expand(tree: Any, groups: Mapping[str, list[str]]) -> Expansion:
    """A name in `groups` stands for the sum of its members. ValueError if the tree is malformed."""
    expander = _Expander(groups)
    parts: dict[int, _Part] = {}
    for node in reversed(list(_top_down(tree))):
        operands = [parts[id(operand)] for operand in _operands(node)]
        parts[id(node)] = expander.part(node, operands)
    return Expansion(parts[id(tree)].products, dict(sorted(expander.repeats.items())))


def checked_power(power: int) -> int:
    if not 1 <= power <= MAX_POWER:
        raise InputError(f"A power in a formula must be a whole number from 1 to {MAX_POWER}.")
    return power


def _top_down(tree: Any) -> Iterator[Any]:
    """Without recursion, as a long sum is a deep tree."""
    waiting = [tree]
    while waiting:
        yield (node := waiting.pop())
        waiting += _operands(node)


def _operands(node: Any) -> list[Any]:
    if not hasattr(node, "operator"):
        return []
    return list(node.args[:1] if node.operator.symbol == "**" else node.args)


class _Expander:
    def __init__(self, groups: Mapping[str, list[str]]) -> None:
        self.groups = groups
        self.repeats: Counter[str] = Counter()
        self.steps = 0

    def part(self, node: Any, operands: list[_Part]) -> _Part:
        if not operands:
            return self._leaf(str(node))
        match node.operator.symbol, [operand.products for operand in operands]:
            case "+", [terms]:
                return _Part(terms)
            case "-", [_]:
                return _Part([])
            case "+", [left, right]:
                return _Part(self._merged([*left, *right]))
            case "-", [left, right]:
                return _Part(self._merged(left, but=right))
            case "/", [left, right] if left:
                nested = self._crossed([frozenset().union(*left)], right)
                return _Part(self._merged([*left, *nested]))
            case "*", [left, right]:
                products = self._merged([*left, *right, *self._crossed(left, right)])
                return _Part(products, self._multiplied_names(*operands))
            case ":", [left, right]:
                is_one_term = all(operand.is_one_term for operand in operands)
                names = self._multiplied_names(*operands)
                return _Part(self._crossed(left, right), names, is_one_term)
            case "**", _:
                return _Part(self._raised(operands[0], int(str(node.args[1]))))
        raise ValueError(node)

    def _leaf(self, text: str) -> _Part:
        if text in self.groups:
            members = self.groups[text]
            return _Part([frozenset([name]) for name in members], is_one_term=len(members) == 1)
        names = Counter([text] if _BARE.fullmatch(text) else [])
        return _Part([frozenset([text]) - {"1"}], names, is_one_term=True)

    def _multiplied_names(self, left: _Part, right: _Part) -> Counter[str]:
        names = left.names + right.names
        self.repeats |= {name: names[name] for name in right.names if names[name] > 1}
        return names

    def _raised(self, base: _Part, power: int) -> list[Product]:
        if base.is_one_term:  # R would quietly read a^2 as a
            raise InputError(
                "Outside I(), a power crosses terms and does not square a column. Write I(a^2)."
            )
        products = base.products
        for _ in range(checked_power(power) - 1):
            products = self._crossed(products, base.products)
        return products

    def _crossed(self, left: list[Product], right: list[Product]) -> list[Product]:
        return self._merged(first | second for first in left for second in right)

    def _merged(self, products: Iterable[Product], but: Iterable[Product] = ()) -> list[Product]:
        merged: dict[Product, None] = {}
        for product in products:
            merged[product] = None
            self.steps += 1
            if len(merged) > _MOST_PRODUCTS or self.steps > _MOST_STEPS:
                raise InputError(
                    f"The formula expands to too many terms; the limit is {MAX_MODEL_COLUMNS} "
                    "model columns."
                )
        for product in but:
            merged.pop(product, None)
        return list(merged)
