import importlib.util
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import codegen, cpu, event
from numba.core.compiler_lock import global_compiler_lock

from dopt_core.search import clock, kernel_cache
from dopt_core.search.kernels import compiler, numba_internals
from dopt_core.search.kernels.references import by_reference


@pytest.fixture
def root(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.fixture
def ticks(monkeypatch):
    """A wall clock that moves only when told to, and by 100 s whenever Numba compiles."""
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: now.seconds))
    monkeypatch.setattr(clock, "_waits", clock._Waits())

    class Slow(event.Listener):
        def on_start(self, _):
            now.seconds += 100

        def on_end(self, _):
            pass

    with event.install_listener("numba:compile", Slow()):
        yield now


def test_machine_code_is_kept_outside_the_install_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_dir", lambda _: str(tmp_path))
    assert Path(kernel_cache.cache_folder()).parent == tmp_path


def test_kernels_compile_where_nothing_can_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert compiler.entry_point(lambda x: x + 1)(1) == 2


PROGRAM = """
import sys
from dopt_core.search.kernels.compiler import entry_point

@entry_point
def double(x):
    return 2 * x

print([double(eval(x)) for x in sys.argv[1:]], sum(double.stats.cache_hits.values()))
"""


def start(root, *arguments):
    if not (program := root / "program.py").exists():
        program.write_text(PROGRAM)
    command = [sys.executable, program, *arguments]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)


def test_processes_that_start_cold_together_both_succeed_and_both_save(root):
    first, second = start(root, "2", "1j"), start(root, "0.25", "1j")
    assert first.communicate()[0].startswith("[4, 2j]")
    assert second.communicate()[0].startswith("[0.5, 2j]")
    assert start(root, "2", "0.25", "1j").communicate()[0].strip() == "[4, 0.5, 2j] 3"


DAMAGES = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_a_miss_and_is_rebuilt(root, damage):
    def answer_and_hits():
        triple = compiler.entry_point(lambda x: 3 * x)
        return triple(2), sum(triple.stats.cache_hits.values())

    assert (answer_and_hits(), answer_and_hits()) == ((6, 0), (6, 1))
    (file,) = root.glob("kernels-*/*")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert (answer_and_hits(), answer_and_hits()) == ((6, 0), (6, 1))


def test_a_folder_that_denies_writes_is_tried_once(root, monkeypatch):
    """On Windows, `tempfile` takes a denial for a name in use, and tries two billion others."""
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        assert len(tries) < 10
        raise PermissionError(13, "Access is denied")

    add = compiler.entry_point(lambda x: x + 5)
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", denied)
        patch.setattr(Path, "open", denied)
        assert add(1) == 6
    assert 0 < len(tries) < 10 and not list(root.glob("kernels-*/*"))


def test_only_our_long_unused_folders_are_pruned(root):
    def folder(name, file="loop.py311.nbi", marked=90, read=90):
        path = root / name / "kernels_1" / file
        path.parent.mkdir(parents=True)
        path.touch()
        os.utime(path, (time.time() - read * 86400, 0))
        os.utime(root / name, (0, time.time() - marked * 86400))
        return name

    folder("kernels-" + "a" * 16)
    kept = {
        folder("kernels-" + "b" * 16, marked=2),
        folder("kernels-" + "c" * 16, read=2),
        folder("kernels-" + "d" * 16, file="thesis.tex"),
        folder("kernels-of-mine"),
        folder(f"kernels-{kernel_cache._kernel_version()}"),
    }
    kernel_cache.cache_folder()
    assert {path.name for path in root.iterdir()} == kept


def test_compiling_each_signature_is_off_the_clock(root, ticks):
    add = compiler.entry_point(lambda x: x + 1)
    assert numba.extending.is_jitted(add)  # no wrapper, so a compiled call costs nothing extra
    assert (add(1), add(0.5)) == (2, 1.5)
    ticks.seconds += 3
    assert ticks.seconds >= 203 and clock.work_clock() == 3


def test_waiting_for_another_threads_compile_is_off_that_threads_clock_alone(root, ticks):
    add, readings = compiler.entry_point(lambda x: x + 2), []
    waiter = threading.Thread(target=lambda: readings.extend([add(1), clock.work_clock()]))
    asked = threading.Event()

    class Asking(event.Listener):
        def on_start(self, _):
            asked.set()

        def on_end(self, _):
            pass

    with global_compiler_lock, event.install_listener("numba:compiler_lock", Asking()):
        waiter.start()
        assert asked.wait(60)
        ticks.seconds += 7
    waiter.join()
    assert readings == [3, 0]
    assert clock.work_clock() == ticks.seconds - 7


def without(name, original):
    """A stand-in for one of Numba's classes, which Numba itself goes on using."""
    return type("StandIn", (), dict.fromkeys(set(dir(original)) - {name} - set(dir(object))))


def hide(monkeypatch, module, name, value=None):
    """Change what is imported from a module from now on."""
    names = {key: item for key, item in vars(sys.modules[module]).items() if key != name}
    stand_in = SimpleNamespace(**names, **({} if value is None else {name: value}))
    monkeypatch.setitem(sys.modules, module, stand_in)
    monkeypatch.setattr(module, stand_in)


LOSSES = [
    ("numba.core.event", "register", None),
    ("numba.core.event", "Listener", None),
    ("numba.core.cpu", "CPUTargetOptions", None),
    *[
        ("numba.core.cpu", "CPUTargetOptions", without(name, cpu.CPUTargetOptions))
        for name in ("_nrt", "no_cfunc_wrapper")
    ],
    ("numba.core.compiler", "Compiler", None),
    ("numba.core.compiler", "Compiler", lambda other, arguments: None),
    ("numba.core.codegen", "JITCodeLibrary", None),
    *[
        ("numba.core.codegen", "JITCodeLibrary", without(name, codegen.JITCodeLibrary))
        for name in numba_internals._LIBRARY_NAMES
    ],
    ("numba", "version_info", None),
    ("numba.core.caching", "NullCache", None),
    ("numba.core.compiler", "CompileResult", None),
    ("numba.core.serialize", "dumps", None),
]


@pytest.mark.parametrize(("module", "name", "value"), LOSSES)
def test_kernels_work_without_each_private_name(root, ticks, monkeypatch, module, name, value):
    monkeypatch.setitem(event._registered, "numba:compiler_lock", [])
    spec = importlib.util.spec_from_file_location("fresh_compiler", compiler.__file__)
    fresh = importlib.util.module_from_spec(spec)
    with monkeypatch.context() as patch:
        if module == "numba":
            names = {key: item for key, item in vars(numba).items() if key != name}
            patch.setattr(numba_internals, "numba", SimpleNamespace(**names))
        else:
            hide(patch, module, name, value)
        spec.loader.exec_module(fresh)
        double = fresh.kernel(lambda x: 2 * x)
        inner = fresh.entry_point(lambda x: double(x))
        outer = fresh.entry_point(lambda x: inner(x) + 1)
    noticed = (
        not fresh._COMPILER_IS_WATCHED
        or fresh._OPTIONS != compiler._OPTIONS
        or not fresh._LINK_ONLY
        or outer.stats.cache_path is None
    )
    assert noticed and outer(3) == 7
    assert ticks.seconds > 0 and clock.work_clock() == 0


def test_a_library_without_a_data_layout_is_optimised_as_usual(monkeypatch):
    if not compiler._LINK_ONLY:
        pytest.skip("this Numba is newer than the link-only pipeline was checked with")
    optimised = []
    monkeypatch.setattr(
        codegen.JITCodeLibrary, "_optimize_functions", lambda _, module: optimised.append(module)
    )
    library = codegen.JITCodeLibrary.__subclasses__()[0]
    library.__new__(library)._optimize_functions("module")
    assert optimised == ["module"]


@by_reference
class Inner(NamedTuple):
    count: int
    values: np.ndarray


@by_reference
class Outer(NamedTuple):
    out: np.ndarray
    inner: Inner


@pytest.mark.parametrize("jit", [compiler.entry_point, numba.njit], ids=["ours", "counting"])
def test_a_workspace_is_read_in_place_and_no_array_is_lost_or_kept(root, jit):
    def copy(outer):
        for i in range(outer.inner.count):
            outer.out[i] = outer.inner.values[i]

    outer, compiled = Outer(np.zeros(3), Inner(2, np.arange(5, 8))), jit(copy)
    compiled(outer)
    before = [sys.getrefcount(array) for array in (outer.out, outer.inner.values)]
    compiled(outer)
    assert outer.out.tolist() == [5, 6, 0]
    assert [sys.getrefcount(array) for array in (outer.out, outer.inner.values)] == before
