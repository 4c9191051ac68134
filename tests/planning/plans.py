"""Plans without a door."""

from dataclasses import replace

from dopt_core.planning.plan import make_plan
from dopt_core.planning.posing import pose
from dopt_core.request.request import for_solve
from dopt_core.search.settings import Settings


def posed_as_solve(table, runs, model="matrix", max_replicates=1, **options):
    return pose(for_solve(table, model=model, runs=runs, max_replicates=max_replicates, **options))


def solved(posed, **options):
    search = posed.start(settings := Settings(**options))
    search.advance()
    return make_plan(posed, settings, search.result())


def with_rows(posed, rows):
    plan = solved(posed)
    return replace(plan, found=replace(plan.found, rows=list(rows)))
