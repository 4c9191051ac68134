"""`dopt solve` and `dopt design`. They differ in their defaults, and in how much they report."""

import argparse
import json
from contextlib import suppress
from functools import partial

from dopt_core.cli.printing import say, tell, warn
from dopt_core.cli.terminal_progress import run_search
from dopt_core.diagnostics.report import reading_lines, report, size_line, sizes_heading
from dopt_core.errors import InputError
from dopt_core.planning.opening import open_task
from dopt_core.planning.plan import Plan
from dopt_core.planning.writing import write_plan
from dopt_core.request.spelling import with_flag
from dopt_core.search.compilers import for_command, leave_compiling
from dopt_core.search.interrupts import Interrupts, in_command

NO_DESIGN = 1


def run_answer(arguments: argparse.Namespace) -> int:
    with in_command() as interrupts, for_command() as compiler:
        status = _answer(arguments, interrupts)
        if not interrupts.noted:
            leave_compiling(compiler.cold_parts)
        return status


def _answer(arguments: argparse.Namespace, interrupts: Interrupts) -> int:
    task = open_task(arguments.asks, arguments.file, arguments.given)
    model = task.posed.study.model
    # These come first, so that a misread table is noticed before a long search.
    warn(model.warnings)
    unprinted = None
    try:
        for line in reading_lines(task.posed.request):
            (tell if arguments.json else say)(line)
    except InputError as error:  # That must not cost the design.
        unprinted = error

    search = partial(run_search, settings=task.settings, interrupts=interrupts)
    plan = search(task.posed)

    def show(of_file: list[str]) -> bool:
        warn([*(text for text in plan.found.warnings if text not in model.warnings), *of_file])
        seed = [with_flag(plan.order_note)] if task.picked_seed else []
        if arguments.json:
            return say(_as_json(plan, seed + of_file))
        return say(report(plan, task.own, output=task.output))

    try:
        of_file = write_plan(plan, task.output) if task.output and plan.found.rows else []
    except InputError:
        with suppress(InputError):  # The design is printed even if it could not be written.
            show([])
        raise
    wants_sizes = show(of_file) and task.sizes and plan.found.rows and not interrupts.noted
    if wants_sizes and say(sizes_heading(plan.study)):
        for runs, other in task.other_sizes(plan, search, interrupts):
            if not say(size_line(plan, runs, other)):
                break
    if unprinted:
        raise unprinted
    return 0 if plan.found.rows else NO_DESIGN


def _as_json(plan: Plan, notes: list[str]) -> str:
    model, document = plan.study.model, plan.result_as_json()
    document["warnings"] += notes
    document |= {"model": model.name, "columns": model.used_factors}
    document["model_columns"] = model.column_names
    if not plan.request.command.is_brief:
        document["sheet"] = plan.records()
    return json.dumps(document, allow_nan=False)
