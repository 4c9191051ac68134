"""What every benchmark needs: one search, a stopwatch, and Markdown output."""

import csv
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from dopt_core.problem import Problem
from dopt_core.search.engine import Search
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings

T = TypeVar("T")


def search(problem: Problem, **settings: Any) -> Result:
    running = Search(problem, Settings(**settings))
    running.advance()
    return running.result()


def timed(call: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come, since some take a minute."""
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(_cell, cells)), "|", flush=True)
    print()


def print_target(target: str, measured: str, met: bool) -> None:
    print(f"{'Met' if met else 'MISSED'}: {target}. Measured: {measured}.\n", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, int) or (isinstance(value, float) and abs(value) >= 100):
        return f"{value:,.0f}"
    return f"{value:.3g}" if isinstance(value, float) else str(value)
