"""Running a search at a terminal, with a line of progress."""

import gc
import shutil
import sys
import threading

from dopt_core.cli.printing import tell
from dopt_core.formatting import format_efficiency
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed
from dopt_core.planning.scoring import (
    in_own_criterion,
)
from dopt_core.search.interrupts import Interrupts
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.search.warmup import is_warm, warm_up

# Loading the compiled code takes less than this even on a busy machine; compiling takes longer.
_LOADING_SECONDS = 3.0
_COMPILING = "Getting the solver ready. It is compiled on first use; later runs start at once."


def run_search(posed: Posed, settings: Settings, interrupts: Interrupts) -> Plan:
    if posed.is_listed and not is_warm():  # An unlisted grid needs no kernel.
        _warm_up_visibly()
    is_terminal = bool(sys.stderr and sys.stderr.isatty())

    def show(result: Result) -> None:
        _overwrite_line(_progress(in_own_criterion(posed.study, result)))

    try:
        result = interrupts.run(lambda: posed.start(settings), show if is_terminal else None)
    finally:
        if is_terminal:
            _overwrite_line("")
    return make_plan(posed, settings, result)


def _warm_up_visibly() -> None:
    notice = threading.Timer(_LOADING_SECONDS, tell, [_COMPILING])
    notice.start()
    try:
        warm_up()
        # Numba's many objects last, and sweeping them at exit would be much of a small solve.
        gc.freeze()
    finally:
        notice.cancel()


def _progress(result: Result) -> str:
    share = result.efficiency_bound
    floor = f"at least {format_efficiency(share)} {result.criterion}-efficient"
    state = "starting" if share is None else floor
    return f"{result.seconds:.0f} s: {state}, {result.bound_calls:,} bound calls. Ctrl-C stops."


def _overwrite_line(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    tell(f"\r{text[:width]:<{width}}\r", end="")
