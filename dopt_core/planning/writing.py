"""A plan on its way into a file."""

from collections.abc import Iterable
from pathlib import Path

from dopt_core.errors import InputError
from dopt_core.planning import saved
from dopt_core.planning.plan import Plan
from dopt_core.tables import sheets

_NOT_WRITTEN = (".xls", ".ods", ".npy", ".mat", ".tsv")


def check_output(path: Path, inputs: Iterable[Path | None]) -> None:
    """Before the search, so that none is wasted."""
    if path.suffix.lower() in _NOT_WRITTEN:
        raise InputError(f"Cannot write {path.suffix} files. Use .csv, .xlsx or .json.")
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and any(given and path.samefile(given) for given in inputs):
            raise InputError(f"Writing {path} would overwrite an input. Choose another name.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def file_content(plan: Plan, suffix: str) -> tuple[bytes, str | None]:
    """A saved run, xlsx or else CSV, and a warning of what that format could not hold."""
    if suffix.lower() == ".json":
        return saved.save_plan(plan), None
    if suffix.lower() == ".xlsx":
        sheet = plan.sheet(with_response=True)
        return sheets.as_xlsx(sheet), sheets.xlsx_warning(sheet)
    return sheets.as_csv(plan.sheet()), None


def write_plan(plan: Plan, path: Path) -> list[str]:
    """Returns the warnings."""
    content, warning = file_content(plan, path.suffix)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return [warning] if warning else []
