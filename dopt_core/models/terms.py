"""A model as a list of terms, and the named models."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement

from dopt_core import limits
from dopt_core.tables.table import Column, Role

Term = tuple[tuple[str, int], ...]
"""A product of factors, each with its power, in order of name. The intercept is ()."""

MATRIX = "matrix"
CUBIC = "cubic"
NAMED_MODELS = (MATRIX, "linear", "interactions", "quadratic", CUBIC)
SPECIAL_CUBIC = "special-cubic"
"""Only for a mixture."""


def term(powers: dict[str, int]) -> Term:
    return tuple(sorted((name, power) for name, power in powers.items() if power))


def lowered(product: Term, name: str) -> Term:
    """The term with one power of this factor fewer."""
    return term({factor: power - (factor == name) for factor, power in product})


def degree(product: Term) -> int:
    return sum(power for _, power in product)


def named_terms(model: str, factors: list[Column]) -> list[Term]:
    terms = [term({factor.name: 1}) for factor in factors]
    if model == MATRIX:
        return terms
    if model != "linear":
        limits.check_model_shape(0, 1 + len(factors) * (len(factors) + 1) // 2)
        terms += [term({a.name: 1, b.name: 1}) for a, b in combinations(factors, 2)]
    numeric = [factor.name for factor in factors if factor.role == Role.NUMERIC]
    if model in ("quadratic", CUBIC):
        terms += [term({name: 2}) for name in numeric]
    if model == CUBIC:
        triples = map(Counter, combinations_with_replacement([f.name for f in factors], 3))
        terms += [term(t) for t in triples if all(t[name] == 1 or name in numeric for name in t)]
    return [(), *terms]


def scheffe_terms(model: str, factors: list[Column], components: Sequence[str]) -> list[Term]:
    """Shares have a fixed total, so they hold the intercept, and their products the squares.

    Beyond `linear`, each process factor is crossed with each share, which holds its main effect.
    The term a²b stands for Scheffé's ab(a − b).
    """
    shares = [factor.name for factor in factors if factor.name in components]
    process = [factor for factor in factors if factor.name not in components]
    if model == "linear":
        return [term({name: 1}) for name in (*shares, *(factor.name for factor in process))]
    products = [*combinations(shares, 1), *combinations(shares, 2)]
    products += [(share, factor.name) for factor in process for share in shares]
    terms = [term(dict.fromkeys(names, 1)) for names in products]
    is_cubic = model in (SPECIAL_CUBIC, CUBIC)
    own = named_terms("quadratic" if is_cubic else model, process)
    terms += [product for product in own if degree(product) == 2]
    if model == CUBIC:
        terms += [term({first: 2, second: 1}) for first, second in combinations(shares, 2)]
    if is_cubic:
        terms += [term(dict.fromkeys(names, 1)) for names in combinations(shares, 3)]
    return terms
