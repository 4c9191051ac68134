"""A plan on its way into a file."""

import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from dopt_core.errors import InputError
from dopt_core.planning import saved, untouched
from dopt_core.planning.plan import Plan
from dopt_core.planning.workbook import as_workbook
from dopt_core.replacing import replace_file
from dopt_core.tables import sheets

_NOT_WRITTEN = (".xls", ".ods", ".npy", ".mat", ".tsv")
_LONGEST_STEM = 220  # bytes, which leaves room for an ending in a name of 255


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    """Before the search, so that none is wasted."""
    if path.suffix.lower() in _NOT_WRITTEN:
        raise InputError(f"Cannot write {path.suffix} files. Use .csv, .xlsx or .json.")
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"Writing {path} would overwrite an input. Choose another name.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            place = "it" if path.exists() else "its folder"
            raise InputError(f"Cannot write {path}: {place} is read-only.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def file_content(plan: Plan, suffix: str) -> tuple[bytes, str | None]:
    """A saved run, xlsx or else CSV, and a warning of what that format could not hold."""
    if suffix.lower() == ".json":
        return saved.save_plan(plan), None
    if suffix.lower() == ".xlsx":
        return as_workbook(plan)
    return sheets.as_csv(plan.sheet()), None


def write_plan(plan: Plan, path: Path) -> list[str]:
    """Returns the warnings. A file that may hold someone's work is kept under another name."""
    content, warning = file_content(plan, path.suffix)
    warnings = [warning] if warning else []
    try:
        goes_on = plan.request.prior and plan.request.prior.continues and path.is_file()
        kept = _free_name(path, "old") if goes_on or _may_hold_work(path, content) else None
        replace_file(path, content, kept)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}.{_rescued(path, content, error)}"
        ) from None
    untouched.remember(content)
    if kept:
        warnings.append(f"{path} may hold work of yours, so the old file is kept as {kept}.")
    return warnings


def _may_hold_work(path: Path, content: bytes) -> bool:
    if not path.is_file() or not (size := path.stat().st_size):
        return False
    is_same = size == len(content) and path.read_bytes() == content
    return not is_same and not untouched.is_remembered(path)


def _rescued(path: Path, content: bytes, error: OSError) -> str:
    """On Windows, a file that is open in Excel cannot be replaced, but its folder takes others."""
    with suppress(OSError):
        if isinstance(error, PermissionError) and path.is_file():
            replace_file(spare := _free_name(path, "new"), content)
            untouched.remember(content)
            return f" It may be open in another program. The design is in {spare} instead."
    return ""


def _free_name(path: Path, word: str) -> Path:
    stem = os.fsencode(path.stem)[:_LONGEST_STEM].decode(errors="ignore")
    names = (path.with_name(f"{stem}-{word}-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
