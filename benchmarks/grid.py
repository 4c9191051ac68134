"""The full quadratic on the 3³ grid with replicates, against pyDOE's exchange heuristics."""

import math
from functools import partial

from benchmarks import instances
from benchmarks.measure import print_table, print_target, search, timed
from dopt_core.problem.conditioning import log_det
from dopt_core.search.result import efficiency


def against_pydoe() -> None:
    import pydoe

    rows, slowest, ever_worse = [], 0.0, False
    for runs in range(10, 21):
        problem = instances.quadratic_grid(runs)
        proof = search(problem)
        assert proof.status == "optimal" and proof.log_det is not None
        slowest = max(slowest, proof.seconds)
        cells: list[object] = [runs, proof.seconds]
        for heuristic in (pydoe.fedorov, pydoe.detmax):
            call = partial(heuristic, instances.grid_points(), runs, degree=2, replicates=True)
            design, seconds = timed(call)
            theirs = log_det(instances.full_quadratic(design))
            ever_worse |= (search(problem, time_limit=seconds).log_det or -math.inf) < theirs - 1e-9
            cells += [seconds, f"{efficiency(theirs, proof.log_det, problem.column_count):.1%}"]
        rows.append(cells)
    print_table(["s", "proof, s", "Fedorov, s", "efficiency", "DETMAX, s", "efficiency"], rows)
    print_target("each proven within 1 s", f"the slowest took {slowest:.2f} s", slowest <= 1)
    verdict = "sometimes worse" if ever_worse else "never worse"
    print_target("no worse a design in pyDOE's time", verdict, not ever_worse)
