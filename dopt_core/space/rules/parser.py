"""Tokens → a checked tree, with Python's precedence."""

from collections.abc import Callable

from dopt_core.errors import InputError
from dopt_core.space.rules import tree
from dopt_core.space.rules.meaning import BACKTICKS, Meanings, Operand, number_operand
from dopt_core.space.rules.tokens import ALLOWED, Kind, Token, split
from dopt_core.space.rules.tree import Node
from dopt_core.tables.table import Table
from dopt_core.wording import quoted

MAX_LENGTH = 4_000
MAX_DEPTH = 20
_MAX_PARTS = 10_000
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def parse(rule: str, table: Table) -> Node:
    if len(rule) > MAX_LENGTH:
        raise InputError(f"It is longer than the limit of {MAX_LENGTH:,} characters.")
    return _Parser(rule, table).whole()


class _Parser:
    def __init__(self, rule: str, table: Table) -> None:
        self._rule = rule
        self._tokens = split(rule, table.names)
        self._meanings = Meanings(table)
        self._position = 0
        self._depth = 0
        self._parts = 0

    def whole(self) -> Node:
        if self._next.kind == Kind.END:
            raise InputError("It is empty. Write one such as heat + 2*time <= 300.")
        operand = self._either()
        if self._next.kind != Kind.END:
            raise self._unexpected()
        return self._meanings.condition(operand)

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self, *signs: str) -> str | None:
        token = self._next
        if token.kind != Kind.SIGN or token.text not in signs:
            return None
        self._position += 1
        return token.text

    def _since(self, start: Token, node: Node) -> Operand:
        return Operand(self._rule[start.start : self._tokens[self._position - 1].end], node)

    def _nested(self, read: Callable[[], Operand]) -> Operand:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"It is nested deeper than the limit of {MAX_DEPTH} levels.")
        operand = read()
        self._depth -= 1
        return operand

    def _either(self) -> Operand:
        return self._junction("or", lambda: self._junction("and", self._negation))

    def _junction(self, word: str, read: Callable[[], Operand]) -> Operand:
        start, parts = self._next, [read()]
        while self._take(word):
            parts.append(read())
        if len(parts) == 1:
            return parts[0]
        conditions = tuple(map(self._meanings.condition, parts))
        return self._since(start, tree.Junction(word == "and", conditions))

    def _negation(self) -> Operand:
        start = self._next
        if not self._take("not"):
            return self._chain()
        return self._since(start, tree.Not(self._meanings.condition(self._nested(self._negation))))

    def _chain(self) -> Operand:
        start, left = self._next, self._sum()
        links: list[Node] = []
        while operator := self._take(*tree.SIGNS, "in", "not"):
            if operator in tree.SIGNS:
                right = self._sum()
                links.append(self._compare(left, operator, right))
                left = right
                continue
            if operator == "not" and not self._take("in"):
                raise InputError('After a value, "not" must be followed by "in".')
            found = tree.Junction(False, tuple(self._compare(left, "==", x) for x in self._list()))
            links.append(found if operator == "in" else tree.Not(found))
            break
        if not links:
            return left
        return self._since(start, links[0] if len(links) == 1 else tree.Junction(True, (*links,)))

    def _compare(self, left: Operand, operator: str, right: Operand) -> Node:
        # Chains and lists repeat their subject, so nesting them multiplies the work.
        node = self._meanings.comparison(left, operator, right)
        self._parts += len(tree.descendants(node))
        if self._parts > _MAX_PARTS:
            raise InputError(f"Written out, it is past the limit of {_MAX_PARTS:,} parts.")
        return node

    def _list(self) -> list[Operand]:
        opening = self._take(*_CLOSING)
        if opening is None:
            raise InputError("After \"in\", list the values in brackets, like ('A', 'B').")
        members = [self._nested(self._sum)]
        while self._take(",") and (self._next.kind, self._next.text) != (
            Kind.SIGN,
            _CLOSING[opening],
        ):
            members.append(self._nested(self._sum))
        self._close(opening)
        return members

    def _sum(self) -> Operand:
        return self._arithmetic("+-", lambda: self._arithmetic("*/", self._signed))

    def _arithmetic(self, signs: str, read: Callable[[], Operand]) -> Operand:
        start, first = self._next, read()
        steps = []
        while sign := self._take(*signs):
            steps.append((sign, read()))
        if not steps:
            return first
        number = self._meanings.number
        node = tree.Arithmetic(number(first), tuple((sign, number(x)) for sign, x in steps))
        return self._since(start, node)

    def _signed(self) -> Operand:
        start, number = self._next, self._meanings.number
        if sign := self._take("+", "-"):
            operand = self._nested(self._signed)
            if isinstance(operand.node, tree.Constant) and (operand.level or "+")[0] not in "+-":
                return number_operand(f"{sign}{operand.level}")
            zero = number(number_operand("0"))
            return self._since(start, tree.Arithmetic(zero, ((sign, number(operand)),)))
        base = self._atom()
        if not self._take("^"):
            return base
        power = self._nested(self._signed)
        return self._since(start, tree.Arithmetic(number(base), (("^", number(power)),)))

    def _atom(self) -> Operand:
        token = self._next
        if self._take("("):
            operand = self._nested(self._either)
            self._close("(")
            return operand
        if token.kind in (Kind.SIGN, Kind.END):
            before = self._rule[: token.start].strip()
            place = f"after {quoted(before[-30:])}" if before else f"before {quoted(token.text)}"
            raise InputError(f"A name or a number is missing {place}.")
        self._position += 1
        if token.kind == Kind.NUMBER:
            return number_operand(token.text)
        if token.kind == Kind.TEXT:
            return Operand(token.text, level=token.text, is_quoted=True)
        operand = self._meanings.name(token.text)
        if operand.column is None and self._take("("):
            raise InputError(
                f"It calls {quoted(token.text)}, but functions and Python are not allowed. "
                f"{ALLOWED}{BACKTICKS}"
            )
        return operand

    def _close(self, opening: str) -> None:
        if self._next.kind == Kind.END:
            raise InputError(f"The bracket {opening} is never closed.")
        if not self._take(_CLOSING[opening]):
            raise self._unexpected()

    def _unexpected(self) -> InputError:
        before, token = self._tokens[self._position - 1], self._next
        if token.kind != Kind.SIGN or token.text == "(":
            advice = " Write a product with *, like 2*time."
            if before.kind == Kind.NAME and token.kind != Kind.SIGN:
                advice = f"{BACKTICKS} Put a level in quotes."
            pair = f"{quoted(before.text)} and {quoted(token.text)}"
            return InputError(f"A sign is missing between {pair}.{advice}")
        advice = ALLOWED
        if token.text == ",":
            advice = 'Write numbers like 1500 or 2.5, and join conditions with "and" or "or".'
        return InputError(
            f"{quoted(token.text)} is out of place after {quoted(before.text)}. {advice}"
        )
