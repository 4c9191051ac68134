"""The script that reads one binary file: a request on standard input, an answer on the output."""

import marshal
import math
import os
import sys
import types
from contextlib import suppress
from pathlib import Path
from typing import Any

WORKBOOK, MAT, NPY = "spreadsheet", ".mat", ".npy"
NAMES, CONTENT = "names", "content"


def answer(kind: str, data: bytes, task: str, part: str | None) -> Any:
    """For NAMES, the sheets or variables. For CONTENT: those, the one chosen, and what it holds."""
    file: Any
    if kind == WORKBOOK:
        from dopt_core.tables.reading.binary.workbooks import Workbook

        file = Workbook(data)
    else:
        from dopt_core.tables.reading.binary.matrices import MatFile, NpyFile

        file = MatFile(data) if kind == MAT else NpyFile(data)
    if task == NAMES:
        return file.names
    if part is not None:
        chosen = _find(part, file.names, "sheet" if kind == WORKBOOK else "variable")
    else:
        chosen = file.names[0] if len(file.names) == 1 else file.likeliest_table()
    return file.names, chosen, file.read(chosen)


def _find(wanted: str, names: list[str], noun: str) -> str:
    from dopt_core.errors import InputError
    from dopt_core.tables.wording import listed, quoted

    if wanted in names:
        return wanted
    for position, name in enumerate(names, start=1):
        if wanted.casefold() in (name.casefold(), str(position)):
            return name
    raise InputError(f"There is no {noun} {quoted(wanted)}. The file has {listed(names)}.")


def _reply(kind: str, data: bytes, task: str, part: str | None) -> bytes:
    from dopt_core.errors import InputError

    try:
        return marshal.dumps((None, answer(kind, data, task, part)))
    except InputError as error:
        message = str(error)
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
    return marshal.dumps((message, None))


def _set_caps(seconds: float, memory: int) -> None:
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
    _set_caps(seconds, memory)
    sys.path[:] = import_path
    # The package without its __init__, which would import NumPy and the search.
    package = sys.modules["dopt_core"] = types.ModuleType("dopt_core")
    package.__path__ = [str(Path(__file__).parents[3])]
    reply = _reply(*request)
    sys.stdout.buffer.writelines([b"\0answer\0", reply])
    sys.stdout.buffer.flush()
    os._exit(0)  # Freeing millions of cells one by one would only take time.


if __name__ == "__main__":
    _main()
