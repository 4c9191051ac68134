"""A formula → terms. formulaic only expands the operators; nothing in a formula is evaluated."""

import ast
import re
from collections import Counter
from typing import Any

from dopt_core.errors import InputError
from dopt_core.planning.models.terms import NAMED_MODELS, Term, degree, term
from dopt_core.tables import limits
from dopt_core.tables.table import Table
from dopt_core.tables.wording import listed, quoted

MAX_LENGTH = 4000
MAX_POWER = 20
# Products that formulaic may form before it merges the equal ones.
_MAX_EXPANSION = 20_000
_NAME = re.compile(r"`([^`]*)`|([^\W\d][\w.]*)(\s*\()?")
_ALLOWED = "A formula may hold only column names, + - * : ( ), and whole powers such as I(a^2)."


def parse_formula(formula: str, table: Table) -> list[Term]:
    """The terms in order of degree. A lone . stands for all the table's factors."""
    from formulaic import Formula
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser

    source = _with_stand_ins(formula, table)
    try:
        _expansion_size(DefaultFormulaParser().get_ast(source))
        products: Any = Formula(source)
        terms = [_as_term([factor.expr for factor in p.factors], table) for p in products]
    except InputError:
        raise
    except (FormulaicError, SyntaxError, ValueError, TypeError, LookupError, RecursionError):
        raise InputError(f"The formula {quoted(formula)} cannot be read. {_ALLOWED}") from None
    if not any(terms):
        raise InputError(f"The formula {quoted(formula)} uses no column of the table.")
    return sorted(dict.fromkeys(terms), key=degree)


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
    everything = " + ".join(f"v{table.columns.index(factor)}" for factor in table.factors)
    source = re.sub(r"(?<![\d.])\.(?![\d.])", f"({everything})", source)
    if stray := re.search(r"[^vI0-9\s+\-*:/()]", source):
        raise InputError(f"The formula holds {quoted(stray[0])}, which is not allowed. {_ALLOWED}")
    return " ".join(source.split())


def _expansion_size(node: Any) -> int:
    """An upper bound on the terms that a piece of the formula expands to."""
    if not hasattr(node, "operator"):
        return 1
    sizes = [_expansion_size(argument) for argument in node.args]
    symbol, size = node.operator.symbol, sum(sizes)
    if symbol == "**":
        if sizes[0] == 1:  # formulaic would quietly read a^2 as a
            raise InputError(
                "Outside I(), a power crosses terms and does not square a column. Write I(a^2)."
            )
        size = sizes[0] ** _checked_power(int(str(node.args[1])))
    elif symbol in ("*", ":"):
        size = sizes[0] * sizes[1] + (size if symbol == "*" else 0)
    if size > _MAX_EXPANSION:
        raise InputError(
            f"The formula expands to too many terms; the limit is {limits.MAX_MODEL_COLUMNS} "
            "model columns."
        )
    return size


def _as_term(factors: list[str], table: Table) -> Term:
    powers: Counter[str] = Counter()
    for factor in factors:
        if factor != "1":
            powers += _powers(ast.parse(factor, mode="eval").body)
    return term({table.names[int(name[1:])]: _checked_power(p) for name, p in powers.items()})


def _powers(node: ast.expr) -> Counter[str]:
    match node:
        case ast.Name(id=name):
            return Counter({name: 1})
        case ast.Call(func=ast.Name(id="I"), args=[inner]):
            return _powers(inner)
        case ast.BinOp(op=ast.Mult(), left=left, right=right):
            return _powers(left) + _powers(right)
        case ast.BinOp(op=ast.Pow(), left=base, right=ast.Constant(value=int(power))):
            return Counter({n: p * _checked_power(power) for n, p in _powers(base).items()})
    raise ValueError(node)


def _checked_power(power: int) -> int:
    if not 1 <= power <= MAX_POWER:
        raise InputError(f"A power in a formula must be a whole number from 1 to {MAX_POWER}.")
    return power
