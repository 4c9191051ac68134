"""Instances from other people's papers, read from the folder of outside data."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks import instances
from benchmarks.measure import print_table, print_target, read_csv, search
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
    proven = sum(result.status == "optimal" for result in results.values())
    print_target(f"40 proven within {CAP_SECONDS} s", f"{proven} of {len(results)}", proven >= 40)


def xu_designs(shared: Path) -> None:
    """SCIP's tolerances inflate its objective a little. So where its figure is the higher, a
    proof decides whether any design really beats ours."""
    published = read_csv(shared / "data/xu/scip_results.csv")
    logs = {row["instance"]: float(row["best_incumbent"]) for row in published}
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


def entropy(shared: Path) -> None:
    proofs = []

    def rows() -> Iterator[tuple[object, ...]]:
        for case in read_csv(shared / "data/entropy/best.csv"):
            problem, offset = instances.entropy(shared, int(case["n"]), int(case["s"]))
            result = search(problem, time_limit=CAP_SECONDS)
            proofs.append(result.status == "optimal")
            lead = (result.log_det or -math.inf) + offset - float(case["best_log_det"])
            yield case["n"], case["s"], f"{lead:+.5f}", *_outcome(result)[1:]

    print_table(["n", "s", "above the best known", "proven", "bound calls", "seconds"], rows())
    measured = f"{sum(proofs)} of {len(proofs)}"
    print_target(f"17 proven within {CAP_SECONDS} s", measured, sum(proofs) >= 17)


def pnod(shared: Path, criterion: str) -> None:
    results, excesses = [], []

    def rows() -> Iterator[tuple[object, ...]]:
        for case in read_csv(shared / "data/pnod/published.csv"):
            problem = instances.pnod(shared, case["instance"], int(case["runs"]), criterion)
            results.append(result := search(problem, time_limit=2 * CAP_SECONDS))
            assert result.value is not None
            if criterion == "D":
                excesses.append(math.expm1(float(case["d_log_det"]) - result.value))
            else:
                excesses.append(result.value / float(case["a_trace"]) - 1)
            yield case["instance"], f"{excesses[-1]:+.1e}", *_outcome(result)[1:]

    print_table(["instance", "worse than published by", "proven", "bound calls", "seconds"], rows())
    proven, times = sum(r.status == "optimal" for r in results), [r.seconds for r in results]
    measured = f"{proven} of {len(results)}, {max(times):.1f} s at most, {sum(times):.1f} s in all"
    met = proven == len(results) and sum(times) <= 600
    print_target("all proven, each within 120 s and 600 s in all", measured, met)
    worst = max(excesses)
    print_target("no value over 1e-5 worse than published", f"{worst:+.1e} at worst", worst <= 1e-5)


def _outcome(result: Result) -> tuple[str, str, int, float]:
    share = math.floor(1000 * (result.efficiency_bound or 0)) / 10
    proven = "optimal" if result.status == "optimal" else f"≥ {share}%"
    return f"{result.log_det:.6f}", proven, result.bound_calls, result.seconds
