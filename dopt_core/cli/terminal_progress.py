"""Running a search at a terminal, with a line of progress."""

import gc
import shutil
import sys
import time

from dopt_core.cli.printing import tell
from dopt_core.diagnostics.report import design_so_far
from dopt_core.formatting import format_efficiency
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.scoring import (
    in_own_criterion,
)
from dopt_core.search.driver import Driver
from dopt_core.search.interrupts import Interrupts
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings

_COMPILING = "Compiling the search, which happens once: {:.0f} s so far. Ctrl-C stops."
# Where a line cannot be overwritten.
_SECONDS_BETWEEN_LINES = 10


def run_search(posed: Posed, settings: Settings, interrupts: Interrupts) -> Plan:
    progress = _Progress(posed, settings)
    try:
        result = interrupts.run(progress.start, progress.show)
    finally:
        progress.clear()
    return make_plan(posed, settings, result)


class _Progress:
    def __init__(self, posed: Posed, settings: Settings) -> None:
        self._posed, self._settings = posed, settings
        self._is_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._has_shown_design = False
        self._next_line = 0.0

    def start(self) -> Driver:
        self._search = self._posed.start(self._settings)
        # Numba's many objects last, and sweeping them at exit would be much of a small solve.
        gc.freeze()
        return self._search

    def show(self, result: Result) -> None:
        waited = self._search.compiling_seconds
        if waited is not None and self._search.is_idle:
            self._show_wait(result, waited)
        elif self._is_terminal:
            _overwrite_line(_progress(in_own_criterion(self._posed.study, result)))

    def clear(self) -> None:
        if self._is_terminal:
            _overwrite_line("")

    def _show_wait(self, result: Result, waited: float) -> None:
        if not self._has_shown_design and result.efficiency_bound is not None:
            self._has_shown_design = True
            self.clear()
            tell(design_so_far(make_plan(self._posed, self._settings, result)))
        if self._is_terminal:
            _overwrite_line(_COMPILING.format(waited))
        elif time.perf_counter() >= self._next_line:
            self._next_line = time.perf_counter() + _SECONDS_BETWEEN_LINES
            tell(_COMPILING.format(waited))


def _progress(result: Result) -> str:
    share = result.efficiency_bound
    floor = f"at least {format_efficiency(share)} {result.criterion}-efficient"
    state = "starting" if share is None else floor
    return f"{result.seconds:.0f} s: {state}, {result.bound_calls:,} bound calls. Ctrl-C stops."


def _overwrite_line(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    tell(f"\r{text[:width]:<{width}}\r", end="")
