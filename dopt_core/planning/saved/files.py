"""Writing and opening a saved run."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from dopt_core.errors import InputError
from dopt_core.models.capacity import CUT_TO_FIT, TooFewRows, TooNearlyDependent, may_be_cut
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import Posed, pose
from dopt_core.planning.saved.results import plan_as_json, plan_from_json
from dopt_core.planning.study import Study
from dopt_core.request.commands import SOLVE
from dopt_core.request.request import Request
from dopt_core.request.stored import request_as_json, request_from_json
from dopt_core.search.result import Result, result_as_json
from dopt_core.search.settings import Settings
from dopt_core.tables import limits
from dopt_core.tables.reading.files import exhaustion_reported

FORMAT = "dopt-design"
VERSION = 3
_NOT_A_DESIGN = "The saved rows are not a design for this problem, so they are left out."


@dataclass(frozen=True, eq=False)
class Saved:
    """What a file holds. Anyone can edit a file, so its status and bound are not taken over."""

    posed: Posed
    settings: Settings
    plan: Plan | None = None
    """The saved runs, with their value computed afresh and nothing proven about them."""
    warning: str | None = None
    """Why there is no plan, if the file claimed one."""

    @property
    def request(self) -> Request:
        return self.posed.request

    @property
    def study(self) -> Study:
        return self.posed.study

    @property
    def result(self) -> Result | None:
        return self.plan.found if self.plan else None


def request_document(request: Request, settings: Settings) -> dict[str, Any]:
    """A saved run without its result, as a workbook and a link hold it too."""
    return {"format": FORMAT, "version": VERSION} | request_as_json(request, settings)


def save_plan(plan: Plan) -> bytes:
    if plan.request.command is SOLVE:
        request, result = plan.posed.as_list, result_as_json(plan.result)
    else:
        request, result = plan.settled_request, plan_as_json(plan)
    document = request_document(request, plan.settings) | {"result": result}
    if plan.posed.outline.plain_only and request.command is not SOLVE:
        document["plain_only"] = True
    if request.table and may_be_cut(request.table):
        document["cut_to_fit"] = True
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
    with checked(document):
        return _read(document)


@contextmanager
def checked(document: Any) -> Iterator[None]:
    """Of its format and version first, and then of whatever goes wrong in reading it."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("This JSON file was not saved by dopt.")
    if document.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"The file has format version {document.get('version')!r:.20}, "
            f"and this dopt reads versions 1 to {VERSION}. Update dopt to open it."
        )
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The saved file is damaged: it lacks {error}.") from None
    except (TypeError, ValueError, AttributeError, OverflowError, IndexError):
        raise InputError("The saved file is damaged: a value is of the wrong kind.") from None


def _pose(request: Request, document: dict[str, Any]) -> Posed:
    try:
        return pose(request, plain_only=document["version"] < 3 or bool(document.get("plain_only")))
    except (TooFewRows, TooNearlyDependent) as error:
        was_cut = document["version"] == 1 or document.get("cut_to_fit")
        if not (request.table and (was_cut or isinstance(error, TooNearlyDependent))):
            raise
        return pose(replace(request, table=replace(request.table, notes=(CUT_TO_FIT,))))


def _read(document: dict[str, Any]) -> Saved:
    request, settings = request_from_json(document)
    posed = _pose(request, document)
    claim = document["result"]
    if not claim or not (claim["rows"] or claim.get("points")):
        return Saved(posed, settings)
    plan = plan_from_json(claim, posed, settings)
    return (
        Saved(plan.posed, settings, plan) if plan else Saved(posed, settings, None, _NOT_A_DESIGN)
    )
