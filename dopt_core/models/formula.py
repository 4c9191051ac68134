"""A formula → terms. formulaic only parses it; nothing in a formula is evaluated."""

import ast
import re
from collections import Counter
from dataclasses import dataclass

from dopt_core.errors import InputError
from dopt_core.models.expansion import Expansion, checked_power, expand
from dopt_core.models.terms import NAMED_MODELS, Term, degree, term
from dopt_core.notices import Notice, doubt
from dopt_core.tables.table import Column, Role, Table
from dopt_core.wording import listed, quoted

MAX_LENGTH = 4000
_NAME = re.compile(r"`([^`]*)`|([^\W\d][\w.]*)(\s*\()?")
_BARE_NAME = re.compile(r"[^\W\d][\w.]*")
_DOT = re.compile(r"(?<![\d.])\.(?![\d.])")
_EVERY_FACTOR = "every_factor"
_ALLOWED = "A formula may hold only column names, + - * : ( ), and whole powers such as I(a^2)."


@dataclass(frozen=True)
class Formula:
    terms: list[Term]
    """In order of degree."""
    warnings: tuple[Notice, ...]


def parse_formula(formula: str, table: Table) -> Formula:
    """A lone . stands for all the table's factors."""
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser

    source = _with_stand_ins(formula, table)
    factors = [f"v{table.columns.index(factor)}" for factor in table.factors]
    try:
        expansion = expand(DefaultFormulaParser().get_ast(source), {_EVERY_FACTOR: factors})
        products = sorted(expansion.products, key=len)
        terms = [_as_term(product, table) for product in products]
    except InputError:
        raise
    # Python's parser raises MemoryError for deep nesting.
    except (
        FormulaicError,
        SyntaxError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        MemoryError,
    ):
        raise InputError(f"The formula {quoted(formula)} cannot be read. {_ALLOWED}") from None
    if not any(terms):
        raise InputError(f"The formula {quoted(formula)} uses no column of the table.")
    terms = sorted(dict.fromkeys(terms), key=degree)
    return Formula(terms, _lost_powers(expansion, table))


def _lost_powers(expansion: Expansion, table: Table) -> tuple[Notice, ...]:
    repeats = expansion.repeats.items()
    return tuple(doubt(_lost_power(table.columns[int(name[1:])], n)) for name, n in repeats)


def _lost_power(column: Column, count: int) -> str:
    """SAS, JMP and Minitab write a square as a*a, which R's rules merge into a."""
    fault = f"{quoted(column.name)} times itself is no square in a formula: it counts only once."
    if Role.CATEGORICAL in (column.role, column.kind) and column.role != Role.NUMERIC:
        return f"{fault} A categorical factor has no square."
    name = column.name if _BARE_NAME.fullmatch(column.name) else f"`{column.name}`"
    higher = f", and for the power {count}, I({name}^{count})" if count > 2 else ""
    return f"{fault} For the square, write I({name}^2){higher}."


def _with_stand_ins(formula: str, table: Table) -> str:
    """Swap each name for v0, v1, …, so that formulaic and Python never see a user's text."""
    if len(formula) > MAX_LENGTH:
        raise InputError(f"The formula is longer than the limit of {MAX_LENGTH:,} characters.")

    def stand_in(match: re.Match[str]) -> str:
        name = match[2] or match[1]
        if match[3] and name == "I":
            return "I("
        if match[3]:
            raise InputError(f"The formula calls {quoted(name)}, which is not allowed. {_ALLOWED}")
        if column := table.find(name):
            return f" v{table.columns.index(column)} "
        raise InputError(
            f"The model names {quoted(name)}, which is neither a column nor one of "
            f"{', '.join(NAMED_MODELS)}. The columns are {listed(table.names)}; "
            "put a name with spaces or signs between backticks."
        )

    # A response on the left of ~ is no part of the design.
    right_side = re.sub(r"\A\s*(?:`[^`]*`|[\w.]*)\s*~", "", formula).replace("−", "-")
    source = _NAME.sub(stand_in, right_side).replace("^", "**")
    if stray := re.search(r"[^vI0-9\s+\-*:/()]", _DOT.sub(" ", source)):
        raise InputError(f"The formula holds {quoted(stray[0])}, which is not allowed. {_ALLOWED}")
    return " ".join(_DOT.sub(f"({_EVERY_FACTOR})", source).split())


def _as_term(factors: frozenset[str], table: Table) -> Term:
    powers: Counter[str] = Counter()
    for factor in factors:
        powers += _powers(ast.parse(factor, mode="eval").body)
    return term({table.names[int(name[1:])]: checked_power(p) for name, p in powers.items()})


def _powers(node: ast.expr) -> Counter[str]:
    match node:
        case ast.Name(id=name):
            return Counter({name: 1})
        case ast.Call(func=ast.Name(id="I"), args=[inner]):
            return _powers(inner)
        case ast.BinOp(op=ast.Mult(), left=left, right=right):
            return _powers(left) + _powers(right)
        case ast.BinOp(op=ast.Pow(), left=base, right=ast.Constant(value=int(power))):
            return Counter({n: p * checked_power(power) for n, p in _powers(base).items()})
    raise ValueError(node)
