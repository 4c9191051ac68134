"""The one way to end early, for the commands and for Python.

A signal lets the search finish its turn, so that the bound stays true, and lets the design be
written. Until a search begins there is nothing to save, and it raises `KeyboardInterrupt` at once.
"""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dopt_core.search.blas import one_blas_thread
from dopt_core.search.driver import Driver
from dopt_core.search.result import Result
from dopt_core.search.warmup import is_warming

_TURN_SECONDS = 0.25
_ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class Interrupts:
    def __init__(self, *, may_abort: bool) -> None:
        self.noted = False
        """Whether the user has asked to stop."""
        self.best: dict[str, Any] = {}
        """In Python, the attributes of the `KeyboardInterrupt`."""
        self._may_abort = may_abort
        self._is_holding = self._had_ctrl_c = self._has_aborted = False

    def run(
        self, start: Callable[[], Driver], on_turn: Callable[[Result], None] | None = None
    ) -> Result:
        """Search to the end, or until a signal. From here on, signals wait."""
        self._is_holding = True
        search, so_far = start(), None
        try:
            while not search.advance(seconds=_TURN_SECONDS) and not self.noted:
                so_far = search.result()
                if on_turn:
                    on_turn(so_far)
        except KeyboardInterrupt:
            if (self._may_abort and self._has_aborted) or so_far is None:
                raise
            # A turn that was cut short may have dropped a subproblem, and so prove too much.
            self.noted = True
            return so_far
        finally:
            search.stop()
        return search.result()

    def _on_signal(self, number: int, _: object) -> None:
        is_ctrl_c, was_noted = number == signal.SIGINT, self.noted
        is_second_ctrl_c = is_ctrl_c and self._had_ctrl_c
        self.noted, self._had_ctrl_c = True, self._had_ctrl_c or is_ctrl_c
        if was_noted and not is_ctrl_c:  # `timeout` and a closing terminal both send two.
            return
        self._has_aborted = is_second_ctrl_c
        if is_second_ctrl_c or not self._is_holding or is_warming():
            raise KeyboardInterrupt

    @contextmanager
    def _taking(self, numbers: Iterable[int]) -> Iterator[None]:
        previous = {}
        try:
            if threading.current_thread() is threading.main_thread():
                with suppress(ValueError):  # in a subinterpreter
                    for number in numbers:
                        previous[number] = signal.signal(number, self._on_signal)
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextmanager
def in_command() -> Iterator[Interrupts]:
    """SIGTERM and SIGHUP count as Ctrl-C, unless ignored, as by `nohup`. A second Ctrl-C aborts."""
    interrupts = Interrupts(may_abort=True)
    endings = [number for number in _ENDINGS if signal.getsignal(number) != signal.SIG_IGN]
    with interrupts._taking([signal.SIGINT, *endings]), one_blas_thread():
        yield interrupts


@contextmanager
def in_python(*attributes: str) -> Iterator[Interrupts]:
    """Ctrl-C still raises, to stop the caller's loop. The caller's own handlers are left alone."""
    interrupts = Interrupts(may_abort=False)
    interrupts.best = dict.fromkeys(attributes)
    is_default = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        with interrupts._taking([signal.SIGINT] if is_default else []), one_blas_thread():
            yield interrupts
    except KeyboardInterrupt as interrupt:
        _attach(interrupt, interrupts.best)
        raise
    except Exception as error:
        if interrupts.noted:  # A loop that catches errors must stop too.
            raise _attach(KeyboardInterrupt(), interrupts.best) from error
        raise
    if interrupts.noted:
        raise _attach(KeyboardInterrupt(), interrupts.best)


def _attach(interrupt: KeyboardInterrupt, best: dict[str, Any]) -> KeyboardInterrupt:
    vars(interrupt).update(best)
    if names := [f"`{name}`" for name, value in best.items() if value is not None]:
        interrupt.add_note(f"The best design so far is in this exception's {' and '.join(names)}.")
    return interrupt
