"""What the command and the function share: a source and some options → a request and settings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dopt_core.models.model import reading_warnings
from dopt_core.models.terms import MATRIX
from dopt_core.planning import saved
from dopt_core.planning.study import USER_SETTINGS
from dopt_core.refusals import after_warnings
from dopt_core.request.request import DEFAULT_SECONDS, Request, default_replicates
from dopt_core.search.settings import Settings
from dopt_core.space.grid import GRID_MODEL
from dopt_core.tables.reading.files import read_bytes, read_file
from dopt_core.tables.table import Table

SEARCH_OPTIONS = (*USER_SETTINGS, "threads", "scheduler")
Source = Table | saved.Saved | None
"""None where the options hold factors or a mixture."""


def open_file(
    path: Path, sheet: str | None, header: bool | None, read_as: Sequence[str] = ()
) -> Table | saved.Saved:
    data = read_file(path)
    if saved.is_saved(data, path.name) and not read_as:
        return saved.load(data)
    return read_bytes(data, path.name, sheet=sheet, header=header, read_as=read_as)


def with_defaults(
    source: Source, given: Mapping[str, Any], as_solve: bool
) -> tuple[Request, Settings]:
    """`given` holds fields of Request and Settings. A saved run supplies what it does not."""
    asked = {name: value for name, value in given.items() if name not in SEARCH_OPTIONS}
    settings = Settings(time_limit=None if as_solve else DEFAULT_SECONDS)
    if isinstance(source, saved.Saved):
        old = source.request
        has_no_limit = old.as_solve and source.settings.time_limit is None
        limit = (settings if has_no_limit else source.settings).time_limit
        settings = replace(source.settings, time_limit=limit)
        kept: dict[str, Any] = {"as_solve": as_solve and old.as_solve} | (
            {"runs": None} if "blocks" in asked else {}
        )
        request = replace(old, **kept | asked)
    else:
        defaults: dict[str, Any] = {
            "model": MATRIX if as_solve and source else GRID_MODEL,
            "max_replicates": default_replicates(as_solve or source is not None),
        }
        request = Request(table=source, as_solve=as_solve, **defaults | asked)
    with after_warnings(reading_warnings(request.table) if request.table else ()):
        return request, replace(settings, **{n: given[n] for n in SEARCH_OPTIONS if n in given})
