"""What the commands and `design` share: the options given → all that a search starts from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import takewhile
from pathlib import Path
from typing import Any

from dopt_core.errors import InputError
from dopt_core.models.model import EARLIER_RUNS, OWN_DESIGN, reading_warnings
from dopt_core.planning import saved
from dopt_core.planning.joining import with_more_runs
from dopt_core.planning.leniency import pose_leniently
from dopt_core.planning.plan import Plan
from dopt_core.planning.posing import Posed, pose
from dopt_core.planning.run_sheet import new_seed
from dopt_core.planning.workbook import open_experiment
from dopt_core.planning.writing import check_output
from dopt_core.refusals import about, after_warnings
from dopt_core.request.commands import DESIGN, SOLVE, Command
from dopt_core.request.kinds import Paths
from dopt_core.request.request import Request, default_values, with_values
from dopt_core.request.values import is_path
from dopt_core.search.interrupts import Interrupts
from dopt_core.search.settings import Settings
from dopt_core.tables.reading.files import read_bytes, read_file, read_path
from dopt_core.tables.table import Table


@dataclass(frozen=True, eq=False)
class Task:
    posed: Posed
    settings: Settings
    own: Table | None
    """The user's runs, to compare."""
    output: Path | None
    sizes: Sequence[int]
    picked_seed: bool

    def other_sizes(
        self, present: Plan, search: Callable[[Posed], Plan], interrupts: Interrupts
    ) -> Iterator[tuple[int, Plan | None]]:
        """Each as its search ends, or None if it has no design. Ctrl-C skips the rest."""
        for runs in takewhile(lambda _: not interrupts.noted, self.sizes):
            if runs == present.study.runs:
                yield runs, present
            else:
                yield runs, search(posed) if (posed := self.posed.resized(runs)) else None


def open_task(command: Command, candidates: Path | Table | None, given: Mapping[str, Any]) -> Task:
    """Everything that can be refused is refused here, so that no search is wasted."""
    source = _open_file(candidates, given) if isinstance(candidates, Path) else candidates
    goes_on = (
        source is None and "prior" in given and not (given.get("factors") or given.get("mixture"))
    )
    if goes_on and command is DESIGN:
        request, settings = _going_on(dict(given))
    else:
        request, settings = _with_defaults(command, source, dict(given))
    posed, own = (pose_leniently if request.command is SOLVE else pose)(request), None
    with after_warnings(posed.study.model.warnings):
        if "compare" in given:
            with about(OWN_DESIGN):
                posed.study.model.values_in(own := _runs(given["compare"]))
        if output := given.get("output"):
            is_replaceable = goes_on and output.suffix.lower() == ".xlsx"
            earlier = _each(given.get("prior"))[1 if is_replaceable else 0 :]
            inputs = (candidates, *earlier, given.get("compare"))
            check_output(output, [Path(path) for path in inputs if is_path(path)])
    return Task(posed, settings, own, output, given.get("sizes", ()), given.get("shuffle") is True)


def _open_file(path: Path, given: Mapping[str, Any]) -> Table | saved.Saved:
    data, read_as = read_file(path), given.get("read_as", ())
    if saved.is_saved(data, path.name) and not read_as:
        return saved.load(data)
    sheet, header = given.get("sheet"), given.get("header")
    return read_bytes(data, path.name, sheet=sheet, header=header, read_as=read_as)


def _going_on(given: dict[str, Any]) -> tuple[Request, Settings]:
    """The workbook supplies what is not given."""
    found, (prior, *more) = None, _each(given.pop("prior"))
    if is_path(prior):
        with about(EARLIER_RUNS):
            found = open_experiment(read_file(Path(prior)), Path(prior).name)
    if found is None or found.request is None:
        cause = found.note if found else "The earlier runs are not in a workbook that dopt wrote."
        cause += " Of several files, the workbook must come first." if more and not found else ""
        raise InputError(
            f"{cause} To add runs, give the candidates as a table, or as factors or a mixture."
        )
    with about(EARLIER_RUNS):
        given["prior"] = reduce(with_more_runs, map(_runs, more), found.runs)
    return _with_given(vars(found.request) | vars(found.settings), given)


def _with_defaults(
    command: Command, source: Table | saved.Saved | None, given: dict[str, Any]
) -> tuple[Request, Settings]:
    """A saved run supplies what is not given, and one from `design` stays a design."""
    if isinstance(source, saved.Saved):
        known = vars(source.request) | vars(source.settings)
        if source.request.command is SOLVE:
            known["command"] = command
            if known["time_limit"] is None:
                known["time_limit"] = command.time_limit
        if "blocks" in given:
            known["runs"] = None
    else:
        known = default_values(command, is_table=source is not None)
        known |= {"command": command, "table": source}
    if "prior" in given:
        warnings = reading_warnings(source) if isinstance(source, Table) else ()
        with after_warnings(warnings), about(EARLIER_RUNS):
            given["prior"] = reduce(with_more_runs, map(_runs, _each(given["prior"])))
    return _with_given(known, given)


def _with_given(known: dict[str, Any], given: dict[str, Any]) -> tuple[Request, Settings]:
    if given.get("shuffle") is True:
        given["shuffle"] = new_seed()
    return with_values(known | given)


def _each(given: Any) -> tuple[Any, ...]:
    return given if isinstance(given, Paths) else (given,)


def _runs(given: Any) -> Table:
    if is_path(given):
        return read_path(Path(given))
    from dopt_core.tables.reading.frames import (  # pandas is slow to import
        as_frame,
        table_from_frame,
    )

    if (frame := as_frame(given)) is None:
        raise InputError(f"Give a DataFrame or a path, not {type(given).__name__}.")
    return table_from_frame(frame)
