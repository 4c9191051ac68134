"""What a rule's names and literals stand for in a table, and which of them go together."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dopt_core.errors import InputError
from dopt_core.space.rules import tree
from dopt_core.space.rules.tree import Node
from dopt_core.tables.table import Column, Role, Table, loose
from dopt_core.wording import listed, quoted

_YES = frozenset({"true", "yes", "y", "t", "1", "1.0", "x", "✓"})
_NO = frozenset({"false", "no", "n", "f", "0", "0.0", ""})
_TRUTH = {"true": True, "false": False}
_LONGEST_NUMBER = 100
_LARGEST_EXPONENT = 400
_MOST_SUGGESTIONS = 2_000


@dataclass(frozen=True)
class Operand:
    """A part of a rule, whose meaning may depend on what it is compared with."""

    typed: str
    node: Node | None = None
    column: Column | None = None
    level: str | None = None
    """What it would be as a category's level."""
    is_quoted: bool = False


def number_operand(typed: str) -> Operand:
    exponent = typed.lower().partition("e")[2]
    if len(typed) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LARGEST_EXPONENT:
        raise InputError(
            f"The number {quoted(typed)} is past the limit of {_LONGEST_NUMBER} characters "
            f"and an exponent of {_LARGEST_EXPONENT}."
        )
    return Operand(typed, tree.Constant(Fraction(typed)), level=typed)


class Meanings:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._levels: dict[str, list[str]] = {}

    def name(self, name: str) -> Operand:
        if column := self._table.find(name):
            return Operand(name, column=column, level=name)
        if name.lower() in _TRUTH:
            return Operand(name, tree.Junction(_TRUTH[name.lower()], ()), level=name)
        return Operand(name, level=name)

    def number(self, operand: Operand) -> Node:
        if operand.node is not None:
            return operand.node
        column = self._column(operand)
        if not _is_category(column) or np.isfinite(column.numbers).all():
            return tree.Variable(column.name)
        if self._is_yes_or_no(column):
            return self.condition(operand)
        raise InputError(
            f"{quoted(column.name)} is categorical, so it has no order or arithmetic. "
            f"Use ==, != or in with its levels, {listed(self._levels_of(column))}."
        )

    def condition(self, operand: Operand) -> Node:
        if isinstance(operand.node, tree.Condition):
            return operand.node
        if operand.node is None and not operand.is_quoted:
            column = self._column(operand)
            if self._is_yes_or_no(column):
                yes = (level for level in self._levels_of(column) if loose(level) in _YES)
                return tree.HasLevel(column.name, frozenset(yes))
            if not _is_category(column) and np.isin(np.nan_to_num(column.numbers), (0, 1)).all():
                return tree.compared(tree.Variable(column.name), "==", tree.Constant(Fraction(1)))
        raise InputError(
            f"{quoted(operand.typed)} is neither true nor false. Compare it with something, "
            "as in heat <= 180 or catalyst in ('A', 'B')."
        )

    def comparison(self, left: Operand, operator: str, right: Operand) -> Node:
        if operator in ("==", "!="):
            same = self._same_level(left, right) or self._same_level(right, left)
            if same:
                return same if operator == "==" else tree.Not(same)
        return tree.compared(self.number(left), operator, self.number(right))

    def _same_level(self, subject: Operand, other: Operand) -> Node | None:
        column = subject.column
        if column is None:
            return None
        truth = {**_TRUTH, "1": True, "0": False}.get((other.level or "").lower())
        if not _is_category(column) and (truth is None or not self._is_yes_or_no(column)):
            return None
        levels = self._levels_of(column)
        # A bare word may be a level that is spelt like a column, but for its case.
        if other.column is not None and (
            other.column.name == other.level or other.level not in levels
        ):
            if other.level in levels and other.column is not column:
                raise InputError(
                    f"{quoted(other.typed)} is both a column and a level of {quoted(column.name)}. "
                    "For the level, put it in quotes."
                )
            if _is_category(other.column):
                return tree.SameLevel(column.name, other.column.name)
            return None
        if other.level is None:
            return None
        if other.level in levels:
            return tree.HasLevel(column.name, frozenset({other.level}))
        if truth is not None and self._is_yes_or_no(column):
            return self.condition(subject) if truth else tree.Not(self.condition(subject))
        raise InputError(
            f"{quoted(column.name)} has no level {quoted(other.level)}."
            f"{_suggestion(other.level, levels)} Its levels are {listed(levels)}."
        )

    def _column(self, operand: Operand) -> Column:
        if operand.column is not None:
            return operand.column
        name, names = operand.level or "", self._table.names
        if operand.is_quoted:
            advice = "Text can only be compared with a categorical column, by ==, != or in."
            if self._table.find(name):
                advice = f"For the column, write `{name}` between backticks."
            raise InputError(f"{quoted(name)} is in quotes, so it is text. {advice}")
        raise InputError(
            f"There is no column named {quoted(name)}.{_suggestion(name, names)} "
            f"The columns are {listed(names)}."
            + ("" if all(map(str.isidentifier, names)) else BACKTICKS)
        )

    def _levels_of(self, column: Column) -> list[str]:
        if column.name not in self._levels:
            self._levels[column.name] = list(dict.fromkeys(column.levels()))
        return self._levels[column.name]

    def _is_yes_or_no(self, column: Column) -> bool:
        # A column of ticks and blanks may have been read as numbers.
        if not _is_category(column) and np.isfinite(column.numbers).all():
            return False
        spelt = {loose(level) for level in self._levels_of(column)}
        # X and Y are two levels, not two ways to say yes.
        return spelt <= _YES | _NO and not {"x", "y"} <= spelt


BACKTICKS = " Put a name with spaces or signs between backticks, like `flow rate`."


def _is_category(column: Column) -> bool:
    return Role.CATEGORICAL in (column.role, column.kind) and column.role != Role.NUMERIC


def _suggestion(typed: str, known: Iterable[str]) -> str:
    spelt = {loose(name[:100]): name for name in list(known)[:_MOST_SUGGESTIONS]}
    wanted = loose(typed[:100])
    near = difflib.get_close_matches(wanted, spelt, n=1)
    near = near or [name for name in spelt if wanted and name.startswith(wanted)]
    return f" Did you mean {quoted(spelt[near[0]])}?" if near else ""
