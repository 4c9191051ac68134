"""The `dopt design` command and the `dopt_core.design` call that repeat a plan."""

import math
from typing import Any

from dopt_core.errors import InputError
from dopt_core.planning.plan import Plan
from dopt_core.planning.repeat import Files, changed_settings, command_line, name_list
from dopt_core.request.request import DEFAULT_EFFECT, DEFAULT_SECONDS, default_replicates
from dopt_core.request.rows import format_rows, parse_excluded_rows
from dopt_core.request.shells import POSIX
from dopt_core.space.continuous import parse_ends
from dopt_core.space.grid import GRID_MODEL, Factor, parse_factors
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Role

SAVED_FILE = "design.json"


def command(plan: Plan, files: Files, shell: str = POSIX) -> str:
    """A table is read from `files`. Levels that cannot be typed are read from SAVED_FILE."""
    request, options = plan.request, _options(plan, files)
    typed = list(map(_grid_flag, request.factors))
    if None in typed:
        return command_line("design", SAVED_FILE, {}, None, shell)
    spelt = {name: name_list(tuple(options[name])) for name in _NAME_LISTS if name in options}
    spelt |= {name: format_rows(options[name]) for name in ("forced", "exclude") if name in options}
    if options.get("max_replicates", 0) is None:
        spelt["max_replicates"] = str(plan.study.runs)
    if options.get("time_limit", 0) is None:
        spelt["time_limit"] = "inf"
    path, header = (files.candidates, files.header) if request.table else (None, None)
    flags = {"grid": typed, "runs": plan.study.runs} | options | spelt
    return command_line("design", path, flags, header, shell)


def python_code(plan: Plan, files: Files) -> str:
    """The user's text stands in it only as string literals."""
    request, options = plan.request, _options(plan, files)
    factors = {
        factor.name: factor.levels if isinstance(factor.levels, str) else list(factor.levels)
        for factor in request.factors
    }
    if request.table and files.header is not None:
        options["header"] = files.header
    arguments = [
        repr(files.candidates if request.table else factors or None),
        f"runs={plan.study.runs}",
        *(f"{name}={value!r}" for name, value in options.items()),
    ]
    call = "".join(f"    {argument},\n" for argument in arguments)
    return f"import dopt_core\n\nplan = dopt_core.design(\n{call})\nprint(plan)"


_NAME_LISTS = ("columns", "categorical", "ignore")


def _options(plan: Plan, files: Files) -> dict[str, Any]:
    """The keywords of `design` that differ from its defaults."""
    request, outline = plan.request, plan.posed.outline
    limit = None if plan.settings.time_limit == math.inf else plan.settings.time_limit
    roles = {name: list(getattr(request, name) or ()) for name in _NAME_LISTS}
    if request.table:  # The roles may have been set in ways that its file does not hold.
        table = outline.candidates.before_rules
        factors = [factor.name for factor in table.factors]
        roles = {
            "columns": [] if tuple(factors) == files.default_factors else factors,
            "categorical": [c.name for c in table.columns if c.role == Role.CATEGORICAL],
            "ignore": [c.name for c in table.columns if c.role == Role.IGNORED],
        }
    lists: dict[str, Any] = {
        "mixture": list(request.mixture),
        "sheet": request.table and files.sheet,
        "read_as": request.table and list(files.read_as),
        **roles,
        "where": list(request.where),
        "exclude": parse_excluded_rows(request.exclude, MAX_ROWS),
        "forced": list(outline.forced_by_number),
        "force_where": list(request.force_where),
        "blocks": request.blocks and plan.study.blocks and plan.study.blocks.sizes,
        "quota": list(request.quotas),
        "prior": request.prior and files.prior,
    }
    with_defaults = {
        "model": (outline.model.name, GRID_MODEL),
        "criterion": (request.criterion, "D"),
        "total": (request.total, 1),
        "max_replicates": (request.max_replicates, default_replicates(bool(request.table))),
        "effect": (request.effect, DEFAULT_EFFECT),
        "shuffle": (request.shuffle, None),
        "time_limit": (limit, DEFAULT_SECONDS),
    }
    return (
        {name: value for name, value in lists.items() if value}
        | {n: value for n, value in changed_settings(plan.settings).items() if n != "time_limit"}
        | {name: value for name, (value, default) in with_defaults.items() if value != default}
    )


def typed_levels(factor: Factor) -> str | None:
    """Text that reads back as this factor's levels, if there is any."""
    if isinstance(factor.levels, str):
        return factor.levels
    text = ", ".join(map(cell_text, factor.levels))
    try:
        meant, read = factor.read(), Factor(factor.name, text).read()
        is_same = (list(meant.texts), meant.is_numeric) == (list(read.texts), read.is_numeric)
        return text if is_same and not parse_ends(factor.name, text) else None
    except InputError:
        return None


def _grid_flag(factor: Factor) -> str | None:
    if (levels := typed_levels(factor)) is None:
        return None
    line = f"{factor.name}: {levels}"
    try:
        return line if parse_factors(line) == (Factor(factor.name, levels.strip()),) else None
    except InputError:
        return None
