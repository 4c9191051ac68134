"""Who compiles the kernels that a search waits for: this process, or a child of it."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dopt_core.search import kernel_cache
from dopt_core.search.runners import ALLOWANCE
from dopt_core.search.warmup import EVERYTHING, Mode, Part, missing, mode, warm_up

POLL_SECONDS = 0.1
_SCRIPT = Path(__file__).with_name("compile_child.py")
_LOCK = ".dopt-compiling.tmp"
_LOWEST_PRIORITY = 19
# About as long as compiling takes.
_MOST_INTERPRETED = 3 * ALLOWANCE


class Compiler:
    """The library's, which starts no process."""

    def __init__(self) -> None:
        self.interpreted_work = 0.0

    def may_interpret(self) -> bool:
        """Nothing compiles meanwhile, so a loop over small problems must not go on for ever."""
        return self.interpreted_work < _MOST_INTERPRETED

    def note_cold(self, parts: Sequence[Part]) -> None:
        """A search has found these missing, whether or not it waits for them."""

    def begin(self, parts: Sequence[Part]) -> None:
        """Start on these, if that needs no waiting."""

    def provide(self, parts: Sequence[Part]) -> bool:
        """Whether they are loaded. If not, ask again in a while."""
        warm_up(parts)
        return True


class ChildCompiler(Compiler):
    """Where no child can start or save its work, it compiles in the caller's thread."""

    def __init__(self) -> None:
        super().__init__()
        self.cold_parts: list[Part] = []
        self._child: subprocess.Popen[bytes] | None = None
        self._asked: list[Part] = []

    def note_cold(self, parts: Sequence[Part]) -> None:
        self.cold_parts = [*dict.fromkeys([*parts, *self.cold_parts])]

    def begin(self, parts: Sequence[Part]) -> None:
        if not set(parts) <= set(self._asked):
            self.close()
            self._child = _start_child(parts) if _can_save() else None
            self._asked = [*parts]

    def provide(self, parts: Sequence[Part]) -> bool:
        self.begin(parts)
        if self._child is None or self._child.poll() is not None:
            warm_up(parts)
        return not missing(parts)

    def hurry(self, parts: Sequence[Part]) -> None:
        """Have the child do these next."""
        if self._child and self._child.stdin:
            with suppress(OSError):  # It has ended.
                self._child.stdin.write(f"{json.dumps(parts)}\n".encode())

    def close(self) -> None:
        if self._child:
            with self._child:
                self._child.kill()
            self._child = None


class ServersCompiler(Compiler):
    """Compiles everything, what visitors wait for first. Only `run` ever waits."""

    def __init__(self) -> None:
        super().__init__()
        self._wanted: dict[Part, None] = {}
        self._lock = threading.Lock()
        self._has_ended = False

    def may_interpret(self) -> bool:
        return True

    def begin(self, parts: Sequence[Part]) -> None:
        with self._lock:
            self._wanted |= dict.fromkeys(parts)

    def provide(self, parts: Sequence[Part]) -> bool:
        return super().provide(parts) if self._has_ended else not missing(parts)

    def run(self) -> None:
        child = ChildCompiler()
        hurried: list[Part] = []
        try:
            while rest := missing(EVERYTHING):
                with self._lock:
                    wanted = [part for part in self._wanted if part in rest]
                child.begin(rest)
                if wanted != hurried:
                    child.hurry(hurried := wanted)
                if not child.provide((wanted or rest)[:1]):
                    time.sleep(POLL_SECONDS)
        finally:
            self._has_ended = True
            child.close()


_in_use = Compiler()


def in_use() -> Compiler:
    return _in_use


def use(compiler: Compiler) -> None:
    global _in_use
    _in_use = compiler


@contextmanager
def for_command() -> Iterator[ChildCompiler]:
    before, compiler = in_use(), ChildCompiler()
    use(compiler)
    try:
        yield compiler
    finally:
        compiler.close()
        use(before)


def leave_compiling(first: Sequence[Part]) -> None:
    """Start a process that outlives this one and compiles everything, unless there is one."""
    if not first or mode() is not Mode.BACKGROUND or not _can_save():
        return
    import filelock

    lock_file = kernel_cache.cache_folder() / _LOCK
    with suppress(OSError, NotImplementedError):  # A lock that is taken raises a TimeoutError.
        with filelock.FileLock(lock_file, blocking=False):
            pass
        if child := _start_child([*first, *EVERYTHING], lock_file):
            assert child.stdout is not None
            with child.stdout:  # At low priority, it might not take the lock before the next run.
                child.stdout.read()
            child.returncode = 0  # Nobody will wait for it, and Python is not to warn of that.
            if hasattr(os, "setpriority"):
                os.setpriority(os.PRIO_PROCESS, child.pid, _LOWEST_PRIORITY)


def _can_save() -> bool:
    return kernel_cache.save(kernel_cache.cache_folder(), "a trial", b"")


def _start_child(
    parts: Sequence[Part], lock_file: Path | None = None
) -> "subprocess.Popen[bytes] | None":
    """It holds none of our pipes, nor our folder, and does not hear the terminal's Ctrl-C."""
    if not sys.executable or getattr(sys, "frozen", False):
        return None
    paths = [str(Path(entry).absolute()) for entry in sys.path if isinstance(entry, str) and entry]
    environment = {
        "PYTHONPATH": os.pathsep.join(paths),
        "NUMBA_CACHE_DIR": str(kernel_cache.cache_folder().parent),
        "OPENBLAS_NUM_THREADS": "1",
    }
    flags = ["CREATE_NO_WINDOW", "CREATE_NEW_PROCESS_GROUP"]
    flags += ["IDLE_PRIORITY_CLASS"] if lock_file else []
    on_windows: dict[str, Any] = {"creationflags": sum(getattr(subprocess, f, 0) for f in flags)}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", _SCRIPT, json.dumps(parts), *filter(None, [lock_file])],
            bufsize=0,
            stdin=subprocess.DEVNULL if lock_file else subprocess.PIPE,
            stdout=subprocess.PIPE if lock_file else subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=_SCRIPT.anchor,
            env=os.environ | environment,
            # A session of its own would have Linux give it a full share, whatever its priority.
            **(on_windows if os.name == "nt" else {"process_group": 0}),
        )
    except OSError:
        return None
