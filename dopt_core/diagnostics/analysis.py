"""The lines that fit a plan's model to its workbook, in R and in statsmodels."""

import json
import keyword
import re
from collections.abc import Callable

from dopt_core.models.coding import ModelColumn, Part
from dopt_core.planning.earlier import result_columns
from dopt_core.planning.plan import Plan
from dopt_core.request.commands import RESPONSE

_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_R_WORDS = {"function", "repeat", "next", "TRUE", "FALSE", "NULL", "NA", "Inf", "NaN"}
# A column of one of these names would hide the function.
_FORMULA_WORDS = {"C", "I", "Q", "Intercept", "pd", "float"}


def r_lines(plan: Plan, workbook: str) -> str:
    def name(text: str) -> str:
        is_word = keyword.iskeyword(text) or text in _R_WORDS or text.startswith("NA_")
        if _PLAIN_NAME.fullmatch(text) and not is_word:
            return text
        return "`" + re.sub(r"([`\\])", r"\\\1", text).replace("\n", "\\n") + "`"

    formula = f"as.numeric({name(_response(plan))}) ~ {_right_side(plan, name, 'factor', '^')}"
    return "\n".join(
        [
            *_on_earlier_runs(plan),
            f"runs <- readxl::read_excel({_string(workbook)})",
            f"fit <- lm({formula}, data = runs)",
            "summary(fit)",
        ]
    )


def statsmodels_lines(plan: Plan, workbook: str) -> str:
    """A formula is evaluated, so an awkward name stands only in a string that renames it."""
    used = [_response(plan), *plan.study.model.used_factors, *filter(None, [plan.block_name])]
    taken = {*used, *plan.study.model.table.names}
    free = (f"v{number}" for number in range(1, 2 * len(taken) + 1) if f"v{number}" not in taken)
    renamed = {
        name: next(free)
        for name in used
        if not _PLAIN_NAME.fullmatch(name) or keyword.iskeyword(name) or name in _FORMULA_WORDS
    }
    response = renamed.get(used[0], used[0])
    formula = f"{response} ~ {_right_side(plan, lambda name: renamed.get(name, name), 'C', '**')}"
    return "\n".join(
        [
            "import pandas as pd, statsmodels.formula.api as smf",
            *_on_earlier_runs(plan),
            f'runs = pd.read_excel({_string(workbook)}, engine="calamine", keep_default_na=False)',
            *([f"runs = runs.rename(columns={renamed!r})"] if renamed else []),
            f'runs["{response}"] = pd.to_numeric(runs["{response}"], errors="coerce")',
            f'fit = smf.ols("{formula}", runs).fit()',
            "print(fit.summary())",
        ]
    )


def _string(text: str) -> str:
    """R and Python both read JSON's escapes."""
    return json.dumps(text, ensure_ascii=False)


def _response(plan: Plan) -> str:
    table, earlier = plan.study.model.table, plan.request.prior
    results = result_columns(earlier, table) if earlier and earlier.continues else []
    return results[0].name if results else table.unused_name(RESPONSE)


def _on_earlier_runs(plan: Plan) -> list[str]:
    is_apart = plan.request.prior and not plan.request.prior.continues
    return ["# First put the earlier runs and their results on the same sheet."] if is_apart else []


def _right_side(plan: Plan, name: Callable[[str], str], category: str, power: str) -> str:
    def spelt(part: Part) -> str:
        own = name(part.factor)
        if part.level is not None:
            return f"{category}({own})"
        if part.minus is not None:
            return f"I({own} - {name(part.minus)})"
        return own if part.power == 1 else f"I({own}{power}{part.power})"

    columns: tuple[ModelColumn, ...] = plan.study.model.coding.columns
    terms = list(dict.fromkeys(":".join(map(spelt, column)) for column in columns if column))
    if plan.block_name:
        # With no intercept, C() gives every block a column, which is one too many. R drops it.
        is_whole = category == "C" and () not in columns
        form = "pd.get_dummies({}, drop_first=True, dtype=float)" if is_whole else category + "({})"
        terms.append(form.format(name(plan.block_name)))
    return " + ".join(terms) + ("" if () in columns else " - 1")
