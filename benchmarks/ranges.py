"""Designs between the levels: against the best known, a coordinate exchange, and the release."""

import itertools
import math
import shlex
import statistics
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import release
from benchmarks.measure import print_table, print_target, read_csv
from dopt_core import design
from dopt_core.cli.arguments import parse_arguments
from dopt_core.planning.opening import open_task
from dopt_core.planning.plan import make_plan
from dopt_core.planning.scoring import efficiency_of
from dopt_core.request.commands import DEFAULT_SECONDS
from dopt_core.tables.table import table_from_matrix

_FACTORS, _RUNS, _LEVELS = 6, 35, np.linspace(-1, 1, 21)
_TIMER = """
import pickle, sys, time
import dopt_core

while sys.stdin.buffer.peek(1):
    factors, sizes, model = pickle.load(sys.stdin.buffer)
    began = time.perf_counter()
    for runs in sizes:
        assert dopt_core.design(factors, runs, model).result.status == "optimal"
    print(time.perf_counter() - began, flush=True)
"""


def best_known(shared: Path) -> None:
    rows = [
        (case["id"], _efficiency(case, DEFAULT_SECONDS), _efficiency(case, 2.0))
        for case in read_csv(shared / "reference/ranges.csv")
    ]
    shown = [(name, f"{usual:.2%}", f"{quick:.2%}") for name, usual, quick in rows]
    print_table(["problem", "default limit", "2 s"], shown)
    _, usual, quick = zip(*rows, strict=True)
    middle = statistics.median(usual)
    measured = f"at least {min(usual):.2%}, median {middle:.2%}"
    print_target("each 99%, median 99.8%", measured, min(usual) >= 0.99 and middle >= 0.998)
    print_target("each 98% in 2 s", f"at least {min(quick):.2%}", min(quick) >= 0.98)


def against_exchange() -> None:
    rows = []
    for criterion in "DI":
        plan = design(_ranges(_FACTORS), _RUNS, "quadratic", criterion=criterion)
        ours = _merit(_quadratic(plan.sheet.to_numpy(float)), criterion)
        theirs, starts = _coordinate_exchange(criterion, plan.result.seconds)
        rows.append((criterion, plan.result.seconds, starts, math.exp(ours - theirs)))
    print_table(
        ["criterion", "each, s", "the exchange's starts", "ours against it"],
        [(*row[:-1], f"{row[-1]:.2%}") for row in rows],
    )
    least = min(row[-1] for row in rows)
    print_target("99.5% as efficient", f"at least {least:.2%}", least >= 0.995)


def proofs() -> None:
    results = [
        design(_ranges(factors), runs, "quadratic").result
        for factors in (2, 3)
        for runs in range(math.comb(factors + 2, 2), 21)
    ]
    proven = sum(result.status == "optimal" for result in results)
    measured = f"{proven} of {len(results)}, in at most {max(r.seconds for r in results):.1f} s"
    print_target("quadratics proven among their settings", measured, proven == len(results))


def without_moves() -> None:
    work: dict[str, Any] = {
        "the ends are enough": (_ranges(4), range(11, 21), "interactions"),
        "listed levels": (dict.fromkeys("abc", "-1, 0, 1"), range(10, 21), "quadratic"),
    }
    with release.old_and_new(release.RELEASE, _TIMER) as (then, now, _):
        rows = [
            (name, *release.in_turns(partial(then, calls), partial(now, calls)))
            for name, calls in work.items()
        ]
    print_table(["work", f"{release.RELEASE}, s", "now, s"], rows)
    worst = max(after / before for _, before, after in rows)
    print_target("within 1.1× of the release", f"at most {worst:.2f}×", worst <= 1.1)


def _efficiency(case: dict[str, str], seconds: float) -> float:
    asked = parse_arguments(["design", *shlex.split(case["arguments"])])
    task = open_task(asked.asks, None, asked.given | {"time_limit": seconds})
    search = task.posed.start(task.settings)
    search.advance()
    plan = make_plan(task.posed, task.settings, search.result())
    assert plan.found.value is not None
    # Under rules, I is from a sample, so the best known design is scored by the same.
    runs = np.array([run.split() for run in case["design"].split(";")], float)
    best = table_from_matrix(runs, plan.study.model.table.names)
    return 1 / efficiency_of(plan.study, best, plan.found.value)


def _ranges(count: int) -> dict[str, str]:
    return {f"x{factor}": "-1..1" for factor in range(count)}


def _quadratic(points: np.ndarray) -> np.ndarray:
    terms = np.c_[np.ones(len(points)), points]
    return terms[:, _PAIRS[0]] * terms[:, _PAIRS[1]]


def _box_moments() -> np.ndarray:
    nodes, weights = np.polynomial.legendre.leggauss(3)
    picks = np.array(list(itertools.product(range(3), repeat=_FACTORS)))
    rows = _quadratic(nodes[picks])
    return rows.T * (weights[picks] / 2).prod(axis=1) @ rows


_PAIRS = np.triu_indices(_FACTORS + 1)
_MOMENTS = _box_moments()


def _merit(rows: np.ndarray, criterion: str) -> float:
    """The log of an efficiency."""
    if criterion == "D":
        return float(np.linalg.slogdet(rows.T @ rows)[1]) / rows.shape[1]
    return -math.log(np.trace(np.linalg.solve(rows.T @ rows, _MOMENTS)))


def _coordinate_exchange(criterion: str, seconds: float) -> tuple[float, int]:
    """Meyer and Nachtsheim's, from random starts. Returns the best merit, and the starts."""
    random, end = np.random.default_rng(0), time.perf_counter() + seconds
    merits: list[float] = []
    while time.perf_counter() < end:
        points, has_moved = random.choice(_LEVELS, (_RUNS, _FACTORS)), True
        rows = _quadratic(points)
        while has_moved:
            has_moved = False
            inverse = np.linalg.inv(rows.T @ rows)
            for run, factor in itertools.product(range(_RUNS), range(_FACTORS)):
                trials = np.tile(points[run], (len(_LEVELS), 1))
                trials[:, factor] = _LEVELS
                gains = _gains(new := _quadratic(trials), rows[run], inverse, criterion)
                if gains[best := gains.argmax()] > 1e-7:
                    points[run], rows[run], has_moved = trials[best], new[best], True
                    inverse = np.linalg.inv(rows.T @ rows)
        merits.append(_merit(rows, criterion))
    return max(merits), len(merits)


def _gains(new: np.ndarray, old: np.ndarray, inverse: np.ndarray, criterion: str) -> np.ndarray:
    images, image = new @ inverse, old @ inverse
    grown, spare, shared = 1 + (images * new).sum(axis=1), 1 - image @ old, images @ old
    ratios = spare * grown + shared**2
    if criterion == "D":
        return ratios - 1
    weighted = images @ _MOMENTS
    falls = spare * (weighted * images).sum(axis=1) + 2 * shared * (weighted @ image)
    falls -= grown * (image @ _MOMENTS @ image)
    return np.where(ratios > 1e-6, falls / np.maximum(ratios, 1e-6), -1)
