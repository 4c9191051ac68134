"""The three rules of the search, by name or as the user's functions, and what they are given."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.errors import InputError
from dopt_core.search.settings import check_choice

Rows = tuple[int, ...]
MOST_OWN_BOUNDS = 6
_SAME_LENGTH = 1e-9
_NUMBERS = (float, int, numbers.Real)  # The first two are the quicker to test.


class Node(NamedTuple):
    number: int
    parent: int | None
    depth: int
    fixed: Rows
    """F, a replicate listed again."""
    free: Rows
    """Ascending, and each as often as it may still be used."""
    left: int
    """Runs to choose."""
    log_det: float
    """Of D(F), or of D_α(F) where that is singular."""
    whitened: Floats
    """The free rows, in a basis where that matrix is the identity."""
    bound: float
    """The least known: its parent's, and for branching and order its own too."""

    def __str__(self) -> str:
        return f"subproblem {self.number}, with {sorted(self.fixed)} fixed and {[*self.free]} free"


Rule = Callable[[Node], Any]


def hadamard(node: Node) -> float:
    return node.log_det + np.log1p(np.sort(_lengths(node))[-node.left :]).sum()


def spectral(node: Node) -> float:
    axes = np.linalg.eigvalsh(node.whitened.T @ node.whitened)
    return node.log_det + np.log1p(axes[-node.left :]).sum()


def _lengths(node: Node) -> Floats:
    return np.einsum("ij,ij->i", node.whitened, node.whitened)


def _highest(node: Node, values: Floats) -> int:
    """Ties go to the lowest row."""
    top = values.max()
    return node.free[int(np.argmax(values >= top - _SAME_LENGTH * max(abs(top), 1)))]


BOUNDS: dict[str, Rule] = {"hadamard": hadamard, "spectral": spectral}
BRANCHES: dict[str, Rule] = {
    "first": lambda node: node.free[0],
    "longest": lambda node: _highest(node, _lengths(node)),
    "shortest": lambda node: _highest(node, -_lengths(node)),
}
ORDERS: dict[str, Rule] = {
    "oldest": lambda node: node.number,
    "newest": lambda node: -node.number,
    "best": lambda node: -node.bound,
}


class Rules:
    """Calls them, and names the subproblem where one fails or gives nonsense."""

    def __init__(self, bounds: Any, branch: Any, order: Any) -> None:
        self.bounds = _named_bounds(bounds)
        self.own_bounds = [
            name for name, rule in self.bounds.items() if rule is not BOUNDS.get(name)
        ]
        if len(self.own_bounds) > MOST_OWN_BOUNDS:
            raise InputError(f"Give at most {MOST_OWN_BOUNDS} bounds of your own.")
        self.check: Callable[[Node, str, float], None] | None = None
        self._branch = _rule(branch, BRANCHES, "Unless it is a function, branch")
        self._order = _rule(order, ORDERS, "Unless it is a function, order")

    def bounds_at(self, node: Node) -> dict[str, float]:
        node.whitened.flags.writeable = False
        found = {}
        for name, rule in self.bounds.items():
            value = _call(rule, node)
            if not _is_number(value):
                raise _nonsense(f"The bound {name}", value, node, "a log det")
            found[name] = float(value)
            if self.check and name in self.own_bounds:
                self.check(node, name, found[name])
        return found

    def row_at(self, node: Node) -> int:
        row = _call(self._branch, node)
        if not isinstance(row, (int, np.integer)) or row not in node.free:
            raise _nonsense("branch", row, node, "one of node.free, and not a place in it")
        return int(row)

    def key_at(self, node: Node) -> tuple[float, ...]:
        key = _call(self._order, node)
        parts = key if isinstance(key, tuple) else (key,)
        if not all(map(_is_number, parts)):
            raise _nonsense("order", key, node, "a number, or a tuple of numbers")
        return parts


def _call(rule: Rule, node: Node) -> Any:
    try:
        return rule(node)
    except Exception as error:
        error.add_note(f"That was at {node}.")
        raise


def _is_number(value: Any) -> bool:
    return isinstance(value, _NUMBERS) and not math.isnan(value)


def _nonsense(subject: str, value: Any, node: Node, wanted: str) -> InputError:
    return InputError(f"{subject} gave {value!r:.60} at {node}. It must give {wanted}.")


def _rule(given: Any, named: dict[str, Rule], subject: str) -> Rule:
    if callable(given):
        return given
    check_choice(given, tuple(named), subject)
    return named[given]


def _named_bounds(given: Any) -> dict[str, Rule]:
    """A function goes by its own name, or by its key in a mapping."""
    if given is None or isinstance(given, str):
        given = BOUNDS if given is None else [name.strip() for name in given.split(",")]
    if not isinstance(given, Mapping):
        listed = given if isinstance(given, Iterable) else [given]
        pairs = [(getattr(rule, "__name__", rule), rule) for rule in listed]
    else:
        pairs = list(given.items())
    named: dict[str, Rule] = {}
    for place, (name, choice) in enumerate(pairs, 1):
        rule = _rule(choice, BOUNDS, "Unless it is a function, a bound")
        if not isinstance(name, str) or name == "<lambda>":
            name = f"bound {place}"
        is_taken = named.get(name, rule) is not rule or BOUNDS.get(name, rule) is not rule
        named[f"{name} {place}" if is_taken else name] = rule
    if not named:
        raise InputError("Give at least one bound.")
    return named
