"""A request as JSON: `problem` is what both commands take, and `design` the rest."""

from typing import Any

from dopt_core.planning.study import Study
from dopt_core.problem.checks import as_whole_number
from dopt_core.request.request import Request
from dopt_core.request.rows import format_rows
from dopt_core.space.grid import Factor
from dopt_core.tables.stored import table_as_json, table_from_json

_TEXT_LISTS = ("mixture", "categorical", "ignore", "where", "force_where", "quotas")


def request_of(study: Study) -> Request:
    """Of a plain study."""
    return Request(
        table=study.model.table,
        model=study.model.name,
        criterion=study.criterion,
        runs=study.runs,
        forced=study.forced,
        max_replicates=study.max_replicates,
        prior=study.model.prior_table,
        as_solve=True,
    )


def request_as_json(request: Request) -> dict[str, Any]:
    assert isinstance(request.forced, tuple)
    problem = {
        "model": request.model,
        "criterion": request.criterion,
        "runs": request.runs,
        "forced": [row + 1 for row in request.forced],
        "max_replicates": request.max_replicates,
        "candidates": request.table and table_as_json(request.table),
        "prior": request.prior and table_as_json(request.prior),
    }
    names = (*_TEXT_LISTS, "columns", "total", "exclude", "blocks", "effect", "shuffle")
    design = {name: getattr(request, name) for name in names}
    design["factors"] = list(map(vars, request.factors))
    return {"problem": problem, "design": None if request.as_solve else design}


def request_from_json(document: dict[str, Any]) -> Request:
    problem, design = document["problem"], document["design"]
    rest: dict[str, Any] = {"as_solve": True}
    if design is not None:
        shuffle, columns = design["shuffle"], design["columns"]
        rest = {name: _texts(design[name]) for name in _TEXT_LISTS} | {
            "factors": tuple(map(_factor, design["factors"])),
            "columns": None if columns is None else _texts(columns),
            "total": float(design["total"]),
            "exclude": _text(design["exclude"]),
            "blocks": tuple(design["blocks"]),
            "effect": float(design["effect"]),
            "shuffle": None if shuffle is None else as_whole_number(shuffle, "The saved seed"),
        }
    forced = [as_whole_number(row, "A forced row") - 1 for row in problem["forced"]]
    return Request(
        table=table_from_json(problem["candidates"]) if problem["candidates"] else None,
        model=_text(problem["model"]),
        criterion=problem["criterion"],
        runs=problem["runs"],
        forced=format_rows(forced),
        max_replicates=problem["max_replicates"],
        prior=table_from_json(problem["prior"]) if problem["prior"] else None,
        **rest,
    )


def _factor(entry: dict[str, Any]) -> Factor:
    name, levels = _text(entry["name"]), entry["levels"]
    if isinstance(levels, str):
        return Factor(name, _text(levels))
    is_text = any(isinstance(level, str) for level in levels)
    return Factor(name, _texts(levels) if is_text else tuple(map(float, levels)))


def _texts(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list):
        raise TypeError(values)
    return tuple(map(_text, values))


def _text(value: str) -> str:
    value.encode()  # JSON can spell half a character, which no output takes.
    return value
