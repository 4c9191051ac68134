"""The arguments of `design` → a request → its plan."""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dopt_core import limits
from dopt_core.designing.answer import DesignPlan
from dopt_core.errors import InputError
from dopt_core.models.model import EARLIER_RUNS, OWN_DESIGN
from dopt_core.notices import with_keyword
from dopt_core.planning.opening import SEARCH_OPTIONS, Source, open_file, with_defaults
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed, pose
from dopt_core.planning.writing import check_output, write_plan
from dopt_core.problem.array_likes import is_sparse, listed_rows, plain_array
from dopt_core.problem.checks import as_run_count, as_whole_number
from dopt_core.refusals import about, warnings_of
from dopt_core.request.rows import format_rows
from dopt_core.search.interrupts import Interrupts, in_python
from dopt_core.space.grid import Factor
from dopt_core.tables.frames import table_from_frame
from dopt_core.tables.limits import MAX_ROWS, check_table_shape
from dopt_core.tables.reading.files import read_path
from dopt_core.tables.table import Table, number_text
from dopt_core.wording import printable, quoted

_TABLES = ("candidates", "prior", "compare")
_NONE_IS_A_VALUE = ("max_replicates", "time_limit")


def run_design(keywords: dict[str, Any]) -> DesignPlan:
    with in_python("result", "plan") as interrupts:
        try:
            return _design(keywords, interrupts)
        except InputError as error:
            error.args = (with_keyword(error),)
            if notes := warnings_of(error):
                error.__notes__ = list(map(with_keyword, notes))
            raise


def _design(keywords: dict[str, Any], interrupts: Interrupts) -> DesignPlan:
    keywords = keywords | {name: _as_pandas(keywords[name]) for name in _TABLES}
    candidates = keywords["candidates"]
    source, given = _source(keywords), _request_fields(keywords)
    request, settings = with_defaults(source, given, as_solve=False)
    posed, own = pose(request), None
    if keywords["compare"] is not None:
        with about(OWN_DESIGN):
            posed.study.model.values_in(own := _runs(keywords["compare"]))
    sizes = [] if keywords["sizes"] is None else _listed(keywords["sizes"], "sizes")
    limits.check_count(len(sizes), limits.MAX_SIZES, "sizes")
    sizes = list(map(as_run_count, sizes))
    if (output := keywords["output"]) is not None:
        if not _is_path(output):
            raise InputError(f"The output must be a path, not {type(output).__name__}.")
        read = filter(_is_path, (candidates, keywords["prior"], keywords["compare"]))
        check_output(output := Path(output), map(Path, read))

    def searched(posed: Posed) -> Plan:
        return make_plan(posed, settings, interrupts.run(lambda: posed.start(settings)))

    plan = searched(posed)
    frame = candidates.copy() if isinstance(candidates, pd.DataFrame) else None
    others: dict[int, Plan | None] = {}

    def answer(of_file: Iterable[str] = ()) -> DesignPlan:
        found = DesignPlan(plan, frame, own, others, tuple(of_file))
        interrupts.best.update(plan=found, result=found.result)
        return found

    found = answer()
    if output and plan.found.rows:
        try:
            found = answer(write_plan(plan, output))
        except InputError as error:
            vars(error).update(interrupts.best)
            error.add_note("The finished plan is in this exception's `plan`.")
            raise
    for runs in sizes if plan.found.rows else ():
        if interrupts.noted:
            break
        if runs == plan.study.runs:
            others[runs] = plan
        else:
            other = posed.outline.resized(runs)
            others[runs] = searched(other) if other else None
    return found


def _as_pandas(given: Any) -> Any:
    """A polars frame, an Arrow table, or an array of any layout. Anything else as it is."""
    if is_sparse(given) or (isinstance(given, np.ndarray) and given.ndim == 2):
        check_table_shape(given.shape[0], math.prod(given.shape[1:]))
        return pd.DataFrame(plain_array(given, "The array"))
    if hasattr(given, "collect") and hasattr(given, "lazy") and not hasattr(given, "to_pandas"):
        given = given.collect()
    return given.to_pandas() if hasattr(given, "to_pandas") else given


def _source(keywords: dict[str, Any]) -> Source:
    candidates, sheet = keywords["candidates"], keywords["sheet"]
    if _is_path(candidates):
        read_as = _texts(keywords["read_as"] or (), "read_as")
        sheet = sheet if sheet is None else str(sheet)
        return open_file(Path(candidates), sheet, keywords["header"], read_as)
    if any(keywords[name] is not None for name in ("sheet", "header", "read_as")):
        raise InputError(
            "read_as, sheet and header apply to a file, and the candidates are not one."
        )
    if isinstance(candidates, pd.DataFrame):
        return table_from_frame(candidates)
    if candidates is None or isinstance(candidates, Mapping):
        return None
    raise InputError(
        "The candidates must be a DataFrame, a path or {factor: levels}, not "
        f"{type(candidates).__name__}. For a model matrix, use dopt_core.solve."
    )


def _request_fields(keywords: dict[str, Any]) -> dict[str, Any]:
    given = {
        name: value
        for name, value in keywords.items()
        if value is not ... and (value is not None or name in _NONE_IS_A_VALUE)
    }
    as_they_are = ("runs", "criterion", "max_replicates", *SEARCH_OPTIONS)
    fields = {name: given[name] for name in as_they_are if name in given}
    readers: dict[str, Callable[[Any, str], Any]] = {
        "model": _text,
        "mixture": _components,
        "total": _number,
        "effect": _number,
        "blocks": lambda sizes, name: tuple(_listed(sizes, name)),
        "forced": lambda rows, name: tuple(_listed(listed_rows(rows), name)),
        "exclude": _excluded,
        "shuffle": lambda seed, _: as_whole_number(seed, "The seed of the random order (shuffle)"),
        **dict.fromkeys(("where", "force_where", "quota"), _texts),
        **dict.fromkeys(("columns", "categorical", "ignore"), _names),
    }
    fields |= {name: read(given[name], name) for name, read in readers.items() if name in given}
    if "quota" in fields:
        fields["quotas"] = fields.pop("quota")
    if "prior" in given:
        with about(EARLIER_RUNS):
            fields["prior"] = _runs(given["prior"])
    if isinstance(factors := given.get("candidates"), Mapping):
        fields["factors"] = tuple(_factor(str(name), levels) for name, levels in factors.items())
    return fields


def _factor(name: str, levels: Any) -> Factor:
    name = printable(name)
    if isinstance(levels, str):
        return Factor(name, printable(levels))
    listed = _listed(levels, f"The levels of {quoted(name)}")
    if not any(map(_is_number, listed)) and not any(level is None for level in listed):
        return Factor(name, tuple(printable(str(level)) for level in listed))
    if not all(_is_number(level) and abs(level) < 1e308 for level in listed):
        raise InputError(f"The levels of {quoted(name)} must be all finite numbers, or all text.")
    return Factor(name, tuple(map(float, listed)))


def _components(mixture: Any, name: str) -> tuple[str, ...]:
    if not isinstance(mixture, Mapping):
        return _texts(mixture, name)
    components = []
    for component, given in mixture.items():
        subject = f"The limits of {quoted(str(component))}"
        if set(str(component)) & set(":="):
            raise InputError(f"The name {quoted(str(component))} must not hold : or =.")
        if given is not None and not isinstance(given, str):
            ends = [given] * 2 if _is_number(given) else _listed(given, subject)
            if len(ends) != 2:
                raise InputError(f"{subject} must be (least, most), like (0.1, 0.8).")
            given = " to ".join(number_text(_number(end, subject)) for end in ends)
        components.append(f"{component}: {given}" if given else str(component))
    return tuple(components)


def _runs(given: Any) -> Table:
    if _is_path(given):
        return read_path(Path(given))
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"Give a DataFrame or a path, not {type(given).__name__}.")
    return table_from_frame(given)


def _excluded(rows: Any, name: str) -> str:
    listed = [as_whole_number(row, "An excluded row") for row in _listed(rows, name)]
    if min(listed, default=0) < 0:
        raise InputError(f"Excluded row {min(listed)} is out of range: rows count from 0.")
    return format_rows(set(listed))


def _listed(items: Any, name: str) -> list[Any]:
    is_list = isinstance(items, Iterable) and getattr(items, "ndim", 1) == 1
    if isinstance(items, Mapping):
        raise InputError(f"{name} must be a list, not a mapping.")
    if not is_list or isinstance(items, str | bytes):
        raise InputError(f"{name} must be a list, not {items!r:.60}.")
    listed = list(islice(items, MAX_ROWS + 1))
    if len(listed) > MAX_ROWS:
        raise InputError(f"{name} must be a list of at most {MAX_ROWS:,}.")
    return sorted(listed, key=str) if isinstance(items, AbstractSet) else listed


def _texts(texts: Any, name: str) -> tuple[str, ...]:
    return tuple(_text(text, name) for text in _one_or_more(texts, name))


def _names(names: Any, name: str) -> tuple[str, ...]:
    listed = _one_or_more(names, name)
    if not all(isinstance(column, str) for column in listed):
        raise InputError(f"{name} must list the names of columns, as text.")
    return tuple(listed)


def _one_or_more(items: Any, name: str) -> list[Any]:
    return [items] if isinstance(items, str) else _listed(items, name)


def _text(text: Any, name: str) -> str:
    if not isinstance(text, str):
        raise InputError(f"{name} takes text, not {type(text).__name__}.")
    return str(text)


def _number(number: Any, name: str) -> float:
    if not _is_number(number) or not abs(number) < 1e308 or math.isnan(number):
        raise InputError(f"{name} must be a finite number, not {number!r:.60}.")
    return float(number)


def _is_number(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.bool_)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)
