"""Running a search at a terminal: a line of progress, and Ctrl-C for the best design so far."""

import gc
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dopt_core.formatting import format_efficiency
from dopt_core.planning.plan import Plan, make_plan
from dopt_core.planning.posing import Posed
from dopt_core.search.result import Result
from dopt_core.search.settings import Settings
from dopt_core.search.warmup import is_warm, warm_up

_TURN_SECONDS = 0.25
# Loading the compiled code takes less than this even on a busy machine; compiling takes longer.
_LOADING_SECONDS = 3.0
_COMPILING = "Getting the solver ready. It is compiled on first use; later runs start at once."


def run_search(posed: Posed, settings: Settings) -> Plan:
    if posed.grid_problem is None and not is_warm():  # An unlisted grid needs no kernel.
        _warm_up_visibly()
    is_terminal = sys.stderr.isatty()
    with _interrupt_noted() as interrupted:
        search = posed.start(settings)
        try:
            while not search.advance(seconds=_TURN_SECONDS) and not interrupted.is_set():
                if is_terminal:
                    _overwrite_line(_progress(posed.study.in_own_criterion(search.result())))
        finally:
            search.stop()
            if is_terminal:
                _overwrite_line("")
    return make_plan(posed, settings, search.result())


def _warm_up_visibly() -> None:
    notice = threading.Timer(_LOADING_SECONDS, print, [_COMPILING], {"file": sys.stderr})
    notice.start()
    # Numba creates a great many objects that last. Looking for garbage among them, now and again
    # at exit, would be a good part of a small solve.
    gc.disable()
    try:
        warm_up()
        gc.freeze()
    finally:
        gc.enable()
        notice.cancel()


@contextmanager
def _interrupt_noted() -> Iterator[threading.Event]:
    """The first Ctrl-C lets the turn finish, so the bound stays true. A second one aborts."""
    interrupted = threading.Event()

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _progress(result: Result) -> str:
    share = result.efficiency_bound
    floor = f"at least {format_efficiency(share)} {result.criterion}-efficient"
    state = "starting" if share is None else floor
    return f"{result.seconds:.0f} s: {state}, {result.bound_calls:,} bound calls. Ctrl-C stops."


def _overwrite_line(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)
