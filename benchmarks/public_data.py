"""Instances from other people's papers, read from the folder of outside data."""

import csv
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks import instances
from benchmarks.measure import print_table, print_target, search
from dopt_core.search.result import OPTIMALITY_TOLERANCE, Result

CAP_SECONDS = 60
HIGHER, UNBEATABLE = "higher", "proven optimal"


def xu_proofs(shared: Path) -> None:
    results: dict[str, Result] = {}

    def rows() -> Iterator[tuple[object, ...]]:
        for path in sorted((shared / "data/xu").glob("*.design")):
            result = results[path.stem] = search(instances.xu(path), time_limit=CAP_SECONDS)
            yield path.stem, *_outcome(result)

    print_table(["instance", "log det", "proven", "bound calls", "seconds"], rows())
    fifty = [result for name, result in results.items() if name.startswith("normal_50")]
    proven = sum(result.status == "optimal" for result in results.values())
    print_target(
        f"the ten Gaussian instances with n = 50 proven within {CAP_SECONDS} s",
        f"at most {max(r.seconds for r in fifty):.1f} s; {proven} of {len(results)} proven in all",
        all(result.status == "optimal" for result in fifty),
    )


def xu_designs(shared: Path) -> None:
    """SCIP's tolerances inflate its objective a little. So where its figure is the higher, a
    proof decides whether any design really beats ours."""
    with (shared / "data/xu/scip_results.csv").open() as file:
        logs = {row["instance"]: float(row["best_incumbent"]) for row in csv.DictReader(file)}
    rows = []
    for name, theirs in logs.items():
        problem = instances.xu(shared / "data/xu" / name, with_epsilon=True)
        ours = search(problem, time_limit=0.95).log_det or -math.inf
        ratio, verdict = math.exp(ours / problem.column_count) / theirs, HIGHER
        if ratio < 1:
            bound = search(problem, time_limit=5 * CAP_SECONDS).log_det_bound or math.inf
            verdict = UNBEATABLE if bound - ours <= OPTIMALITY_TOLERANCE else "lower"
        rows.append((name, f"{ratio:.6f}", verdict))
    print_table(["instance", "ours after 1 s / SCIP's", "ours is"], rows)
    counts = Counter(row[-1] for row in rows)
    print_target(
        "within 1 s, a design at least as good as SCIP's after an hour",
        ", ".join(f"{count} {verdict}" for verdict, count in counts.items()),
        set(counts) <= {HIGHER, UNBEATABLE},
    )


def ieee118(shared: Path) -> None:
    results = {
        sensors: search(instances.ieee118(shared, sensors), time_limit=CAP_SECONDS)
        for sensors in (3, 5, 7, 10, 20, 30, 40, 50, 60, 80, 100)
    }
    header = ["sensors", "log det", "proven", "bound calls", "seconds"]
    print_table(header, [(sensors, *_outcome(result)) for sensors, result in results.items()])
    few = [results[sensors] for sensors in (3, 5, 7)]
    print_target(
        "3, 5 and 7 sensors proven within 200 bound calls",
        ", ".join(str(result.bound_calls) for result in few),
        all(result.status == "optimal" and result.bound_calls <= 200 for result in few),
    )


def _outcome(result: Result) -> tuple[str, str, int, float]:
    share = math.floor(1000 * (result.efficiency_bound or 0)) / 10
    proven = "optimal" if result.status == "optimal" else f"≥ {share}%"
    return f"{result.log_det:.6f}", proven, result.bound_calls, result.seconds
