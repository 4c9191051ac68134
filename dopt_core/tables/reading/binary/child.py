"""The script that reads one binary file: a request on standard input, an answer on the output."""

import marshal
import math
import os
import sys
import types
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

WORKBOOK, MAT, NPY, NPZ, PARQUET = "spreadsheet", ".mat", ".npy", ".npz", "Parquet"
NAMES, CONTENT = "names", "content"


class Request(NamedTuple):
    kind: str
    data: bytes
    task: str
    part: str | None = None
    transposed: bool = False


def answer(request: Request) -> Any:
    """For NAMES, the sheets or variables. For CONTENT: those, what `pick` gives, the content."""
    file = _opened(request.kind, request.data)
    if request.task == NAMES:
        return file.names
    chosen, other = pick(file, request.part, "sheet" if request.kind == WORKBOOK else "variable")
    content = file.read(chosen, request.transposed)
    packed = content if isinstance(content, tuple) else (len(content), content.tobytes())
    return file.names, chosen, other, packed


def pick(file: Any, wanted: str | None, noun: str) -> tuple[str, str | None]:
    """A sheet or variable and, if that is a guess, the next likeliest."""
    if wanted is not None or len(file.names) == 1:
        return choose(file.names, wanted, noun), None
    first, second, *_ = file.by_likelihood()
    return first, second


def choose(names: list[str], wanted: str | None, noun: str) -> str:
    from dopt_core.errors import InputError
    from dopt_core.wording import listed, quoted

    if wanted is None or wanted in names:
        return names[0] if wanted is None else wanted
    if names == [""]:
        raise InputError(f"This file has no sheets, so there is no sheet {quoted(wanted)}.")
    for position, name in enumerate(names, start=1):
        if wanted.casefold() in (name.casefold(), str(position)):
            return name
    raise InputError(f"There is no {noun} {quoted(wanted)}. The file has {listed(names)}.")


def _opened(kind: str, data: bytes) -> Any:
    is_hdf5 = data.startswith(b"MATLAB 7.3") or data[512:516] == b"\x89HDF"
    module, opener = {
        WORKBOOK: ("workbooks", "Workbook"),
        MAT: ("mat73", "open_mat73") if is_hdf5 else ("mat", "open_mat"),
        NPY: ("arrays", "open_npy"),
        NPZ: ("arrays", "open_npz"),
        PARQUET: ("parquet", "Parquet"),
    }[kind]
    return getattr(import_module(f"dopt_core.tables.reading.binary.{module}"), opener)(data)


def reply(request: Request) -> bytes:
    """A refusal with its remedy, or else the answer."""
    from dopt_core.errors import InputError
    from dopt_core.notices import as_notice

    kind, remedy = request.kind, None
    try:
        return marshal.dumps((None, answer(request)))
    except InputError as error:
        message, remedy = str(error), as_notice(error).remedy
    except MemoryError:
        message = f"The {kind} file needs too much memory to read. It may be damaged."
    except ImportError as error:
        message = f"The reader of {kind} files cannot be loaded: {error}."
    except BaseException:  # A dozen kinds of error; a panic in calamine is not even an Exception.
        message = f"The {kind} file is damaged or cut short."
        if kind == WORKBOOK:
            message = (
                "The file cannot be opened as a workbook. It may be damaged, protected by a "
                "password, or some other kind of archive. Save it as xlsx or CSV."
            )
    return marshal.dumps((("".join(message), remedy and tuple(remedy)), None))


def set_caps(seconds: float, memory: int) -> None:
    """Windows has none of these and macOS may refuse one. The parent's clock holds everywhere."""
    if sys.platform == "win32":
        return
    import resource

    # The cap on processor time ends a child whose parent is gone.
    caps = {
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_CPU: math.ceil(seconds) + 1,
        resource.RLIMIT_AS: memory,
    }
    for name, cap in caps.items():
        with suppress(ValueError, OSError):
            resource.setrlimit(name, (cap, cap))


def _main() -> None:
    import_path, seconds, memory, request = marshal.loads(sys.stdin.buffer.read())
    set_caps(seconds, memory)
    sys.path[:] = import_path
    # The package without its __init__, which would import NumPy and the search.
    package = sys.modules["dopt_core"] = types.ModuleType("dopt_core")
    package.__path__ = [str(Path(__file__).parents[3])]
    sys.stdout.buffer.writelines([b"\0answer\0", reply(Request(*request))])
    sys.stdout.buffer.flush()
    os._exit(0)  # Freeing millions of cells one by one would only take time.


if __name__ == "__main__":
    _main()
