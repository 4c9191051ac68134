"""One row of a rule in exact arithmetic, for the rows that floats cannot decide.

A cell means the decimal that it prints as. Only a cell that was itself rounded, such as
0.3333333333333333, has a doubt, and a difference within its doubt is a tie.
"""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from dopt_core.space.rules import tree
from dopt_core.space.rules.tree import Node

_MOST_BITS = 8_000
_TOO_LARGE = "reaches a number with thousands of digits"
BY_ZERO = "divides by zero"
_NONE = Fraction(0)
_POWER_DOUBT = Fraction(1, 10**13)
CELL_DOUBT = 1e-13
"""Relative. It covers a spreadsheet's 15 digits, and levels made by adding up a step."""


class NoAnswer(Exception):
    """The message completes "The rule …"."""


class Number(NamedTuple):
    value: Fraction
    doubt: Fraction = _NONE


def as_typed(number: float) -> Fraction:
    return Fraction(Decimal(repr(float(number))))


def cell(number: float) -> Number:
    if not math.isfinite(number):
        raise NoAnswer("needs a number that is missing")
    typed = Decimal(repr(float(number)))
    _, digits, exponent = typed.as_tuple()
    is_rounded = len(digits) >= 15 and int(exponent) <= -10
    value = Fraction(typed)
    return Number(value, abs(value) * Fraction(CELL_DOUBT) if is_rounded else _NONE)


def value_of(node: Node, numbers: Mapping[str, float], levels: Mapping[str, str]) -> Number:
    match node:
        case tree.Constant(value):
            return Number(value)
        case tree.Variable(name):
            return cell(numbers[name])
        case tree.Arithmetic(first, steps):
            result = value_of(first, numbers, levels)
            for sign, operand in steps:
                result = _combine(result, sign, value_of(operand, numbers, levels))
                if _bits(result.value) > _MOST_BITS:
                    raise NoAnswer(_TOO_LARGE)
            return result
        case tree.Comparison(difference, signs):
            value, doubt = value_of(difference, numbers, levels)
            holds = (0 if abs(value) <= doubt else 1 if value > 0 else -1) in signs
        case tree.HasLevel(name, wanted):
            holds = levels[name] in wanted
        case tree.SameLevel(one, other):
            holds = levels[one] == levels[other]
        case tree.Not(part):
            holds = not value_of(part, numbers, levels).value
        case tree.Junction():
            holds = _junction(node, numbers, levels)
    return Number(Fraction(holds))


def _junction(node: tree.Junction, numbers: Mapping[str, float], levels: Mapping[str, str]) -> bool:
    """One deciding part is enough, so b != 0 guards a/b on either side of it."""
    failure = None
    for part in node.parts:
        try:
            if bool(value_of(part, numbers, levels).value) != node.needs_all:
                return not node.needs_all
        except NoAnswer as error:
            failure = failure or error
    if failure:
        raise failure
    return node.needs_all


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _combine(left: Number, sign: str, right: Number) -> Number:
    (a, da), (b, db) = left, right
    has_doubt = bool(da or db)
    if sign in "+-":
        return Number(a + b if sign == "+" else a - b, da + db if has_doubt else _NONE)
    if sign == "*":
        return Number(a * b, abs(a) * db + abs(b) * da if has_doubt else _NONE)
    if sign == "/":
        if abs(b) <= db:
            raise NoAnswer(BY_ZERO)
        return Number(a / b, (da + abs(a / b) * db) / abs(b) if has_doubt else _NONE)
    return _power(left, right)


def _power(base: Number, exponent: Number) -> Number:
    (a, da), (b, db) = base, exponent
    if abs(a) <= da:
        if b < 0:
            raise NoAnswer(BY_ZERO)
        return Number(Fraction(b == 0))
    if b.denominator == 1 and not db and (abs(a) == 1 or _bits(a) * abs(b) <= _MOST_BITS):
        value = a ** (b.numerator % 2 if abs(a) == 1 else b.numerator)
        return Number(value, abs(value * b / a) * da)
    if a < 0 and b.denominator > 1:
        raise NoAnswer("takes a root of a negative number")
    try:
        # Near 1, a difference of two logarithms would lose its digits.
        size = abs(a)
        is_near_one = abs(size - 1) < 0.5
        log = (
            math.log1p(size - 1)
            if is_near_one
            else math.log(size.numerator) - math.log(size.denominator)
        )
        twos = float(b) * log / math.log(2)
    except OverflowError:
        raise NoAnswer(_TOO_LARGE) from None
    if not abs(twos) < _MOST_BITS:
        raise NoAnswer(_TOO_LARGE)
    value = Fraction(2 ** (twos % 1)) * Fraction(2) ** math.floor(twos)
    share = _POWER_DOUBT * Fraction(1 + abs(twos)) + abs(b / a) * da + Fraction(abs(log)) * db
    return Number(-value if a < 0 and b.numerator % 2 else value, value * share)
