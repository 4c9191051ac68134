"""Rules on a grid that is too large to list. `levels` holds each factor's levels, once each."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import chain, product

import numpy as np

from dopt_core.arrays import Ints
from dopt_core.errors import InputError
from dopt_core.models.factors import Values, levels_at
from dopt_core.search.unlisted.points import mend
from dopt_core.search.unlisted.problem import GridRule
from dopt_core.space.rules import Rule

SAMPLE_SIZE = 20_000
_MOST_TABULATED, _MOST_TRIED = 30_000, 300_000


def values_at(levels: Values, points: Ints) -> Values:
    """The factors' values at these points, which hold a level's position for each factor."""
    columns = zip(levels.items(), points.T, strict=False)
    return {name: levels_at(values, column) for (name, values), column in columns}


def grid_rules(rules: Sequence[Rule], levels: Values) -> list[GridRule]:
    """A point where a rule has no answer is not allowed."""
    found: list[GridRule] = []
    for rule in rules:
        own = {name: levels[name] for name in rule.names}
        counts = [len(values) for values in own.values()]
        test = partial(_test, rule, own)
        if math.prod(counts) <= _MOST_TABULATED and len(counts) <= 32:
            answers = test(np.indices(counts).reshape(len(counts), -1).T).reshape(counts)
            test = partial(_look_up, answers)
        found.append(([list(levels).index(name) for name in own], test))
    return found


def possible_levels(rules: Sequence[Rule], levels: Values) -> tuple[dict[str, Ints], set[str]]:
    """The levels that no rule is proven to bar, and the factors for which some still may be.

    Rules that share factors are tried together, on every combination of their factors' levels.
    """
    kept = {name: np.arange(len(values)) for name, values in levels.items()}
    linked: list[list[Rule]] = []
    for rule in rules:
        near = [group for group in linked if set(rule.names) & set(_names(group))]
        linked = [*(group for group in linked if group not in near), [rule, *chain(*near)]]
    unsure: set[str] = set()
    for group in [*([rule] for rule in rules), *(group for group in linked if len(group) > 1)]:
        own = {name: levels[name] for name in _names(group)}
        if math.prod(len(kept[name]) for name in own) > _MOST_TRIED:
            unsure |= set(own)
            continue
        unsure -= set(own)
        points = np.array(list(product(*(kept[name].tolist() for name in own))))
        points = points[np.all([_test(rule, own, points) for rule in group], axis=0)]
        kept |= dict(zip(own, map(np.unique, points.T), strict=True))
    return kept, unsure


def shares_removed(rules: Sequence[Rule], levels: Values, seed: int = 0) -> list[float]:
    """For each rule, the share of the grid that it removes and no earlier rule did, in a sample."""
    points = _draw(levels, SAMPLE_SIZE, np.random.default_rng(seed))
    shares = []
    for rule in rules:
        is_kept = rule.holds(values_at(levels, points))
        shares.append(float((~is_kept).sum() / SAMPLE_SIZE))
        points = points[is_kept]
    return shares


def sample_grid(levels: Values, size: int, rules: Sequence[Rule] = (), seed: int = 0) -> Values:
    """Up to `size` allowed points, which show every level if there are no rules and enough."""
    random = np.random.default_rng(seed)
    points = _draw(levels, size, random)
    counts = np.array([len(values) for values in levels.values()])
    points = points[mend(points, counts, grid_rules(rules, levels), random)]
    if not len(points):
        raise InputError(
            "No run that the rules allow was found. Check that they can all hold, "
            "or list the allowed runs in a table."
        )
    return values_at(levels, points)


def _names(rules: Sequence[Rule]) -> list[str]:
    return list(dict.fromkeys(name for rule in rules for name in rule.names))


def _draw(levels: Values, size: int, random: np.random.Generator) -> Ints:
    columns = [np.resize(random.permutation(len(values)), size) for values in levels.values()]
    return np.column_stack([random.permutation(column) for column in columns])


def _test(rule: Rule, levels: Values, points: Ints) -> np.ndarray:
    return rule.holds(values_at(levels, points), lenient=True)


def _look_up(answers: np.ndarray, points: Ints) -> np.ndarray:
    return answers[tuple(points.T)]
