"""A rule after its names and types have been checked. A condition counts as 1 or 0 in sums."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Constant:
    value: Fraction


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Arithmetic:
    """Worked from left to right, so that a long sum is not a deep tree."""

    first: "Node"
    steps: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True)
class Comparison:
    difference: "Node"
    signs: frozenset[int]
    """The signs of the difference for which it holds."""


@dataclass(frozen=True)
class HasLevel:
    name: str
    levels: frozenset[str]


@dataclass(frozen=True)
class SameLevel:
    first: str
    second: str


@dataclass(frozen=True)
class Not:
    part: "Node"


@dataclass(frozen=True)
class Junction:
    needs_all: bool
    parts: tuple["Node", ...]


Condition = Comparison | HasLevel | SameLevel | Not | Junction
Node = Constant | Variable | Arithmetic | Condition

SIGNS = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}


def compared(left: Node, operator: str, right: Node) -> Comparison:
    return Comparison(Arithmetic(left, (("-", right),)), SIGNS[operator])


def descendants(node: Node) -> list[Node]:
    """The node and all below it."""
    match node:
        case Arithmetic(first, steps):
            parts = [first, *(operand for _, operand in steps)]
        case Comparison(part, _) | Not(part):
            parts = [part]
        case Junction(_, members):
            parts = list(members)
        case _:
            parts = []
    return [node, *(below for part in parts for below in descendants(part))]


def names_in(node: Node) -> list[str]:
    names: list[str] = []
    for part in descendants(node):
        if isinstance(part, Variable | HasLevel):
            names.append(part.name)
        elif isinstance(part, SameLevel):
            names += [part.first, part.second]
    return list(dict.fromkeys(names))
