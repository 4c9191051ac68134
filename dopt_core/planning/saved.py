"""A problem, its settings and its result as a versioned JSON file."""

import json
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dopt_core.checks import as_whole_number
from dopt_core.errors import InputError
from dopt_core.planning.models.model import build_model
from dopt_core.planning.study import USER_SETTINGS, Study
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result, Status, result_as_json
from dopt_core.search.settings import Settings
from dopt_core.tables import limits
from dopt_core.tables.reading import numbers
from dopt_core.tables.reading.files import exhaustion_reported
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import Column, Role, Table, pack_cells

FORMAT = "dopt-design"
VERSION = 2
_WRONG_DETERMINANT = "The determinant in the file is not that of its rows. The true one is shown."


@dataclass(frozen=True, eq=False)
class Saved:
    """What a file holds. Anyone can edit a file, so its status and bound are not taken over."""

    study: Study
    settings: Settings
    result: Result | None = None
    """The saved rows, with their determinant computed afresh and nothing proven about them."""
    warning: str | None = None
    """Why there is no result, if the file claimed one."""
    is_plain: bool = True


def save(study: Study, settings: Settings, result: Result) -> bytes:
    model = study.model
    if settings.time_limit == math.inf:  # JSON has no infinity
        settings = replace(settings, time_limit=None)
    document = {
        "format": FORMAT,
        "version": VERSION,
        "problem": {
            "model": model.name,
            "criterion": study.criterion.value,
            "runs": study.problem.runs,
            "forced": [row + 1 for row in study.problem.forced],
            "max_replicates": study.max_replicates,
            "candidates": _table_as_json(model.table),
            "prior": model.prior_table and _table_as_json(model.prior_table),
        },
        "settings": {name: getattr(settings, name) for name in USER_SETTINGS},
        "result": result_as_json(result),
    }
    return json.dumps(document, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def is_saved(data: bytes, name: str) -> bool:
    is_object = data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return name.lower().endswith(".json") or (is_object and FORMAT.encode() in data[:200])


@exhaustion_reported()
def load(data: bytes) -> Saved:
    limits.check_file_size(len(data))
    try:
        document = json.loads(data)
    except UnicodeDecodeError:
        raise InputError("The JSON file is not UTF-8. Save it again as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"The file is not valid JSON{place}; it may be damaged or cut short."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("This JSON file was not saved by dopt.")
    if document.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"The file has format version {document.get('version')!r:.20}, "
            f"and this dopt reads versions 1 to {VERSION}. Update dopt to open it."
        )
    try:
        return _read(document)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The saved file is damaged: it lacks {error}.") from None
    except (TypeError, ValueError, AttributeError, OverflowError):
        raise InputError("The saved file is damaged: a value is of the wrong kind.") from None


def _read(document: dict[str, Any]) -> Saved:
    problem = document["problem"]
    prior = _table_from_json(problem["prior"]) if problem["prior"] else None
    model = build_model(_table_from_json(problem["candidates"]), problem["model"], prior)
    cap = problem["max_replicates"]
    forced = [row - 1 for row in problem["forced"]]
    cap = None if cap is None else as_whole_number(cap, "The cap on replicates")
    criterion = "D" if document["version"] == 1 else problem["criterion"]
    study = Study.create(model, problem["runs"], forced, cap, criterion)
    settings = Settings(**{name: document["settings"][name] for name in USER_SETTINGS})
    claim = document["result"]
    if not claim or not claim["rows"]:
        return Saved(study, settings)
    rows = sorted(as_whole_number(row, "A saved row") - 1 for row in claim["rows"])
    log_det = study.problem.log_det(rows) if _keeps_limits(rows, study) else -math.inf
    if log_det == -math.inf:
        warning = "The saved rows are not a design for this problem, so they are left out."
        return Saved(study, settings, warning=warning)
    value = study.problem.value_of_score(study.problem.score(rows))
    if criterion == "D":
        agrees = abs(log_det - claim["log_det"]) <= OPTIMALITY_TOLERANCE
    else:
        agrees = math.isclose(value, claim["value"], rel_tol=OPTIMALITY_TOLERANCE)
    result = Result(
        status=Status.STOPPED,
        rows=rows,
        log_det=log_det,
        log_det_bound=None,
        efficiency_bound=None,
        bound_calls=0,
        max_active=0,
        seconds=0.0,
        warnings=() if agrees else (_WRONG_DETERMINANT,),
        criterion=study.criterion.value,
        value=value,
    )
    return Saved(study, settings, result)


def _keeps_limits(rows: list[int], study: Study) -> bool:
    problem, counts = study.problem, Counter(rows)
    return (
        len(rows) == problem.runs
        and all(0 <= row < problem.row_count for row in counts)
        and all(count <= problem.upper[row] for row, count in counts.items())
        and counts >= Counter(problem.forced)
    )


def _table_as_json(table: Table) -> dict[str, Any]:
    columns = [
        {
            "name": column.name,
            "role": column.role.value,
            "values": [column.value(row) for row in range(table.row_count)],
        }
        for column in table.columns
    ]
    return {"has_header": table.has_header, "columns": columns}


def _table_from_json(document: dict[str, Any]) -> Table:
    entries = document["columns"]
    lengths = {len(entry["values"]) for entry in entries}
    names = {entry["name"] for entry in entries if isinstance(entry["name"], str)}
    if len(lengths) != 1 or 0 in lengths or len(names) != len(entries):
        raise InputError("The saved file is damaged: its columns do not form a table.")
    limits.check_table_shape(lengths.pop(), len(entries))
    return Table(tuple(map(_column_from_json, entries)), bool(document["has_header"]))


def _column_from_json(entry: dict[str, Any]) -> Column:
    name, values, role = entry["name"], entry["values"], Role(entry["role"])
    texts = [value for value in values if isinstance(value, str)]
    "".join([name, *texts]).encode()  # JSON can spell half a character, which no output takes.
    stored = np.array([math.nan if isinstance(v, str) else float(v) for v in values])
    if not texts:
        return Column(name, stored, role=role)
    # A label such as 1.10 is kept as text, and is a number again if its column is made numeric.
    votes = numbers.decimal_mark_votes(set(texts))
    if votes or not any("," in text for text in texts):
        mark = "," if votes[","] > votes["."] else "."
        stored[[isinstance(value, str) for value in values]] = numbers.parse(texts, mark)
    kind = Role.NUMERIC if np.isfinite(stored).all() else Role.CATEGORICAL
    return Column(name, stored, pack_cells([cell_text(value) for value in values]), role, kind)
