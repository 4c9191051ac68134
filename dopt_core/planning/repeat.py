"""The command and the Python code that repeat a plan."""

import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.planning.plan import Plan
from dopt_core.planning.study import Study
from dopt_core.request.request import READING_OPTIONS, SEARCH_OPTIONS, default_values, values_of
from dopt_core.request.shells import POSIX, SHELLS
from dopt_core.request.spelling import flag_words, keyword
from dopt_core.space.typed import typed_factor
from dopt_core.tables.table import Role, number_text

SAVED_FILE = "design.json"
CANDIDATES_FILE = "candidates.csv"
PRIOR_FILE = "earlier-runs.csv"
MATRIX_FILE = "model-matrix.npy"
_MOST_ENTRIES_IN_CODE = 400


@dataclass(frozen=True)
class Files:
    """Where the command finds its tables, and how it must read the first."""

    candidates: str = CANDIDATES_FILE
    sheet: str | None = None
    header: bool | None = None
    default_factors: tuple[str, ...] | None = None
    """The factors that the reader picks unaided; None if that is not known."""
    prior: str = PRIOR_FILE
    read_as: tuple[str, ...] = ()


def command(plan: Plan, files: Files, shell: str = POSIX) -> str:
    """A table is read from `files`. Levels that cannot be typed are read from SAVED_FILE."""
    request, quote = plan.request, SHELLS[shell]
    words = ["dopt", request.command.name]
    if None in map(typed_factor, request.factors) or _goes_on(plan):
        return " ".join([*words, SAVED_FILE])
    if request.table:
        path = files.candidates
        words.append(quote(f"./{path}" if path.startswith("-") else path))
    words += [flag_words(name, value, quote) for name, value in _options(plan, files).items()]
    return " ".join(words)


def _goes_on(plan: Plan) -> bool:
    """No flag says that earlier runs count against the cap, but a saved run does."""
    return bool(plan.study.spent)


def design_code(plan: Plan, files: Files) -> str:
    if _goes_on(plan):
        return f"import dopt_core\n\nplan = dopt_core.design({SAVED_FILE!r})\nprint(plan)"
    request, options = plan.request, _options(plan, files)
    factors = {
        factor.name: factor.levels if isinstance(factor.levels, str) else list(factor.levels)
        for factor in options.pop("factors", ())
    }
    arguments = [repr(files.candidates if request.table else factors or None)]
    arguments += [keyword(name, value) for name, value in options.items()]
    call = "".join(f"    {argument},\n" for argument in arguments)
    return f"import dopt_core\n\nplan = dopt_core.design(\n{call})\nprint(plan)"


def needs_matrix_file(study: Study) -> bool:
    return study.model.matrix.size > _MOST_ENTRIES_IN_CODE


def matrix_file(study: Study) -> bytes:
    """The candidates' model rows, followed by those of the prior runs."""
    file = io.BytesIO()
    np.save(file, np.vstack([study.problem.candidates, study.problem.prior]))
    return file.getvalue()


def solve_code(plan: Plan) -> str:
    """It holds only numbers, so none of the user's text can become code."""
    study, problem = plan.study, plan.study.problem
    has_prior = len(problem.prior) > 0
    if not needs_matrix_file(study):
        lines = ["import dopt_core", "", f"X = {_literal(problem.candidates)}"]
        lines += [f"prior = {_literal(problem.prior)}"] if has_prior else []
    else:
        loaded = f'np.load("{MATRIX_FILE}")'
        split = f"X, prior = np.split({loaded}, [{problem.row_count}])"
        lines = ["import numpy as np", "import dopt_core", ""]
        lines.append(split if has_prior else f"X = {loaded}")
    arguments = ["X", str(problem.runs)]
    arguments += [f"forced={list(problem.forced)}"] if problem.forced else []
    arguments += [f"max_replicates={study.max_replicates}"] if study.max_replicates != 1 else []
    arguments += ["prior=prior"] if has_prior else []
    arguments += [f'criterion="{study.criterion}"'] if study.criterion != "D" else []
    arguments += [
        keyword(*pair) for pair in _options(plan, Files()).items() if pair[0] in SEARCH_OPTIONS
    ]
    lines.append(f"result = dopt_core.solve({', '.join(arguments)})")
    value = "log_det" if study.criterion == "D" else "value"
    lines.append(f"print(result.status, result.{value}, result.rows)  # rows count from 0")
    return "\n".join(lines)


def _options(plan: Plan, files: Files) -> dict[str, Any]:
    """Those that differ from the command's defaults."""
    request = plan.settled_request
    values = values_of(request, plan.settings) | {"model": plan.study.model.name}
    if request.prior:
        values["prior"] = files.prior
    if values["time_limit"] == math.inf:
        values["time_limit"] = None
    if request.table:  # The roles may have been set in ways that its file does not hold.
        table = plan.posed.outline.candidates.before_rules
        factors = tuple(factor.name for factor in table.factors)
        values["columns"] = None if factors == files.default_factors else factors
        for name, role in (("categorical", Role.CATEGORICAL), ("ignore", Role.IGNORED)):
            values[name] = tuple(column.name for column in table.columns if column.role == role)
        values |= {name: getattr(files, name) for name in READING_OPTIONS}
    defaults = default_values(request.command, is_table=bool(request.table)) | vars(Files())
    defaults |= {"forced": (), "prior": None}
    return {name: value for name, value in values.items() if value != defaults[name]}


def _literal(matrix: Floats) -> str:
    rows = "".join(f"    [{', '.join(map(number_text, row))}],\n" for row in matrix)
    return f"[\n{rows}]"
