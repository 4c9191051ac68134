"""How a search is to be run."""

import math
import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from dopt_core.errors import InputError
from dopt_core.problem.checks import as_scalar, as_whole_number

METHODS = ("auto", "paper")
PAPER_BOUNDS = ("hadamard", "spectral")
BRANCHES = ("first", "longest", "shortest")
ORDERS = ("oldest", "newest", "best")
DEFAULT_ALPHA = 0.001
MAX_THREADS = 256


@dataclass(frozen=True)
class Settings:
    """Checked on construction; bad values raise InputError."""

    method: str = "auto"
    bounds: tuple[str, ...] = PAPER_BOUNDS
    """Which of the paper's bounds may be used. The default method adds its own."""
    alpha: float = DEFAULT_ALPHA
    gap: float = 0.0
    """Stop once the design is proven at least 1 − gap efficient."""
    time_limit: float | None = None
    """Seconds of work. Time spent paused, waiting or compiling does not count."""
    threads: int = 1
    """At most: no more are started than there are cores."""
    scheduler: str | None = None
    """Address of a Dask scheduler to run subtrees on."""
    memory_limit: int = 1 << 30
    """Bytes for the active subproblems."""
    seed: int = 0
    traced_nodes: int = 0
    """Subproblems to keep in full for the tree. Later ones are only counted."""
    target: float | None = None
    """Only decide whether some design reaches this score; then end with `gap_reached`."""
    branch: str = BRANCHES[0]
    order: str = ORDERS[0]
    """The paper's method: which free row it branches on, and which subproblem it takes next."""
    borrowed: tuple[str, ...] = ()
    """What else it takes from the default method: "tightening", "relaxation" and "weights"."""

    def __post_init__(self) -> None:
        for name in ("method", "alpha", "gap", "time_limit", "scheduler", "branch", "order"):
            object.__setattr__(self, name, _plain(getattr(self, name)))
        check_choice(self.method, METHODS, "The method")
        check_choice(self.branch, BRANCHES, "The row to branch on")
        check_choice(self.order, ORDERS, "The order")
        object.__setattr__(self, "bounds", _checked_bounds(self.bounds))
        if not (_is_real(self.alpha) and 0 < self.alpha <= 1e6):
            raise InputError(f"α must be above 0 and at most 1e6, not {self.alpha!r}.")
        if not (_is_real(self.gap) and 0 <= self.gap < 1):
            raise InputError(f"The gap must be at least 0 and below 1, not {self.gap!r}.")
        if self.time_limit is not None and not (_is_real(self.time_limit) and self.time_limit >= 0):
            raise InputError(f"The time limit must be 0 seconds or more, not {self.time_limit!r}.")
        object.__setattr__(self, "threads", as_whole_number(self.threads, "The number of threads"))
        if not 1 <= self.threads <= MAX_THREADS:
            raise InputError(f"Threads must number from 1 to {MAX_THREADS}, not {self.threads}.")
        if self.scheduler is not None and self.method == "paper":
            raise InputError("The paper's method has one queue, so it cannot run on a scheduler.")

    def check_suits(self, criterion: str) -> None:
        if self.method == "paper" and criterion != "D":
            raise InputError(
                f"The paper's method cannot prove {criterion}-optimal designs: its Hadamard and "
                "spectral bounds hold only for determinants. Use the default method."
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.method == "paper" or (self.branch, self.order) == (BRANCHES[0], ORDERS[0]):
            return ()
        return ("The branching rule and the order were not used: they are for the paper's method.",)

    def gap_in_score(self, columns: int) -> float:
        return -columns * math.log1p(-self.gap)


def check_choice(value: object, names: tuple[str, ...], subject: str) -> None:
    if not isinstance(value, str) or value not in names:
        raise InputError(
            f"{subject} must be {', '.join(names[:-1])} or {names[-1]}, not {value!r}."
        )


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _plain(value: Any) -> Any:
    """Any kind of number as one that mixes with floats, and a 0-d array as what it holds."""
    value = as_scalar(value)
    if not isinstance(value, numbers.Real | Decimal):
        return value
    try:
        as_float = float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf
    except ValueError:  # a signalling NaN
        return math.nan
    return value if isinstance(value, int) else as_float


def _is_real(value: object) -> bool:
    return isinstance(value, numbers.Real) and not math.isnan(value)


def _checked_bounds(bounds: Iterable[str] | None) -> tuple[str, ...]:
    if (bounds := as_scalar(bounds)) is None:
        return PAPER_BOUNDS
    if not isinstance(bounds, Iterable):
        raise InputError(f"The bounds must be a list of hadamard and spectral, not {bounds!r}.")
    names = [name.strip() for name in bounds.split(",")] if isinstance(bounds, str) else [*bounds]
    if not names:
        raise InputError("Choose at least one bound: hadamard, spectral or both.")
    for name in names:
        if name not in PAPER_BOUNDS:
            raise InputError(f"There is no bound named {name!r}; choose hadamard or spectral.")
    return tuple(name for name in PAPER_BOUNDS if name in names)
