"""`dopt solve` and `dopt design`. They differ in their defaults, and in how much they report."""

import argparse
import json
from contextlib import suppress

from dopt_core.cli.inputs import read_inputs
from dopt_core.cli.printing import say, tell, warn
from dopt_core.cli.terminal_progress import run_search
from dopt_core.diagnostics.report import reading_lines, report, size_line, sizes_heading
from dopt_core.errors import InputError
from dopt_core.models.model import OWN_DESIGN
from dopt_core.planning.leniency import pose_leniently
from dopt_core.planning.plan import Plan
from dopt_core.planning.writing import check_output, write_plan
from dopt_core.refusals import about
from dopt_core.search.interrupts import Interrupts, in_command
from dopt_core.tables.reading.files import read_path

NO_DESIGN = 1


def run_answer(arguments: argparse.Namespace) -> int:
    with in_command() as interrupts:
        return _answer(arguments, interrupts)


def _answer(arguments: argparse.Namespace, interrupts: Interrupts) -> int:
    request, settings = read_inputs(arguments)
    posed = pose_leniently(request)
    model = posed.study.model
    # These come first, so that a misread table is noticed before a refusal or a long search.
    warn(model.warnings)
    own = None
    if arguments.compare:
        with about(OWN_DESIGN):
            model.values_in(own := read_path(arguments.compare))
    if arguments.output:
        check_output(arguments.output, [arguments.file, arguments.prior, arguments.compare])
    unprinted = None
    try:
        for line in reading_lines(request):
            (tell if arguments.json else say)(line)
    except InputError as error:  # That must not cost the design.
        unprinted = error

    plan = run_search(posed, settings, interrupts)

    def show(of_file: list[str]) -> bool:
        warn([*(text for text in plan.found.warnings if text not in model.warnings), *of_file])
        return say(_as_json(plan, of_file) if arguments.json else report(plan, own))

    try:
        of_file = write_plan(plan, arguments.output) if arguments.output and plan.found.rows else []
    except InputError:
        with suppress(InputError):  # The design is printed even if it could not be written.
            show([])
        raise
    if show(of_file) and arguments.sizes and plan.found.rows:
        _print_sizes(plan, arguments.sizes, interrupts)
    if unprinted:
        raise unprinted
    return 0 if plan.found.rows else NO_DESIGN


def _as_json(plan: Plan, of_file: list[str]) -> str:
    model, document = plan.study.model, plan.result_as_json()
    document["warnings"] += of_file
    document |= {"model": model.name, "columns": model.used_factors}
    document["model_columns"] = model.column_names
    if not plan.request.as_solve:
        document["sheet"] = plan.records()
    return json.dumps(document, allow_nan=False)


def _print_sizes(present: Plan, sizes: range, interrupts: Interrupts) -> None:
    """A line as each search ends. Ctrl-C skips the rest."""
    if interrupts.noted or not say(sizes_heading(present.study)):
        return
    for runs in sizes:
        plan: Plan | None = present
        if runs != present.study.runs:
            posed = present.posed.outline.resized(runs)
            plan = run_search(posed, present.settings, interrupts) if posed else None
        if not say(size_line(present, runs, plan)) or interrupts.noted:
            return
