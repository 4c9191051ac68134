"""A model as a list of terms, and the named models."""

from itertools import combinations

from dopt_core.planning import limits
from dopt_core.tables.table import Column, Role

Term = tuple[tuple[str, int], ...]
"""A product of factors, each with its power, in order of name. The intercept is ()."""

MATRIX = "matrix"
NAMED_MODELS = (MATRIX, "linear", "interactions", "quadratic")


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
    if model == "quadratic":
        terms += [term({factor.name: 2}) for factor in factors if factor.role == Role.NUMERIC]
    return [(), *terms]
