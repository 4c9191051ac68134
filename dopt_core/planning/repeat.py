"""The command and the Python code that repeat a run."""

import csv
import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.models.terms import MATRIX
from dopt_core.planning.study import USER_SETTINGS, Study
from dopt_core.request.rows import format_rows
from dopt_core.request.shells import POSIX, SHELLS
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Role, number_text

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


def command(
    study: Study,
    settings: Settings,
    files: Files,
    order_seed: int | None = None,
    shell: str = POSIX,
) -> str:
    model, problem = study.model, study.problem
    factors = model.table.factors
    names = tuple(factor.name for factor in factors)
    categorical = tuple(factor.name for factor in factors if factor.role == Role.CATEGORICAL)
    cap = problem.runs if study.max_replicates is None else study.max_replicates
    options = {
        "runs": problem.runs,
        "sheet": files.sheet,
        "read-as": files.read_as or None,
        "columns": None if names == files.default_factors else name_list(names),
        "categorical": name_list(categorical) or None,
        "model": None if model.name == MATRIX else model.name,
        "criterion": None if study.criterion == "D" else study.criterion,
        "forced": format_rows(problem.forced) or None,
        "prior": files.prior if model.prior_table else None,
        "max-replicates": None if cap == 1 else cap,
        **changed_settings(settings),
        "shuffle": order_seed,
    }
    return command_line("solve", files.candidates, options, files.header, shell)


def command_line(
    name: str, path: str | None, options: dict[str, Any], header: bool | None, shell: str
) -> str:
    """None leaves a flag out, a tuple is joined by commas, and a list repeats the flag."""
    words = ["dopt", name]
    if path is not None:
        words.append(f"./{path}" if path.startswith("-") else path)
    for option, given in options.items():
        flag = f"--{option.replace('_', '-')}"
        for value in given if isinstance(given, list) else [] if given is None else [given]:
            text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    if header is not None:
        words.append("--header" if header else "--no-header")
    return " ".join(map(SHELLS[shell], words))


def needs_matrix_file(study: Study) -> bool:
    return study.model.matrix.size > _MOST_ENTRIES_IN_CODE


def matrix_file(study: Study) -> bytes:
    """The candidates' model rows, followed by those of the prior runs."""
    file = io.BytesIO()
    np.save(file, np.vstack([study.problem.candidates, study.problem.prior]))
    return file.getvalue()


def python_code(study: Study, settings: Settings) -> str:
    """It holds only numbers, so none of the user's text can become code."""
    problem = study.problem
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
    arguments += [f"{name}={value!r}" for name, value in changed_settings(settings).items()]
    lines.append(f"result = dopt_core.solve({', '.join(arguments)})")
    value = "log_det" if study.criterion == "D" else "value"
    lines.append(f"print(result.status, result.{value}, result.rows)  # rows count from 0")
    return "\n".join(lines)


def changed_settings(settings: Settings) -> dict[str, Any]:
    chosen = {name: getattr(settings, name) for name in USER_SETTINGS}
    return {name: value for name, value in chosen.items() if value != getattr(Settings(), name)}


def name_list(names: tuple[str, ...]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(names)
    return text.getvalue()


def _literal(matrix: Floats) -> str:
    rows = "".join(f"    [{', '.join(map(number_text, row))}],\n" for row in matrix)
    return f"[\n{rows}]"
