"""Ask a child process for the content of a binary file, under caps on time and memory."""

import marshal
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from dopt_core.errors import InputError
from dopt_core.notices import Remedy, refusal
from dopt_core.tables import limits
from dopt_core.tables.reading.binary.child import Request

# A script, since multiprocessing would import the user's main module again, or fork our threads.
_SCRIPT = Path(__file__).with_name("child.py")
_ENVIRONMENT = {
    # Each BLAS thread reserves address space, which counts against the cap. So does Arrow's pool.
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "HDF5_PLUGIN_PRELOAD": "::",  # A file cannot have a filter's library loaded.
}
_turns = threading.BoundedSemaphore(limits.MAX_READERS)


def read_in_child(request: Request) -> Any:
    """What `child.answer` returns."""
    error, answer = _ask(request)
    if error:
        message, remedy = error
        raise refusal(message, remedy and Remedy(*remedy))
    return answer


def _ask(request: Request) -> Any:
    kind, data = request.kind, request.data
    seconds, memory = limits.reading_seconds(len(data)), limits.reading_bytes(len(data))
    import_path = [entry for entry in sys.path if isinstance(entry, str) and entry]
    packed = marshal.dumps((import_path, seconds, memory, tuple(request)))
    try:
        with _turns:
            child = subprocess.run(
                [sys.executable, "-P", str(_SCRIPT)],
                input=packed,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ENVIRONMENT,
                timeout=seconds,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                check=True,
            )
        # A site's start-up hooks may print before the answer.
        return marshal.loads(child.stdout.partition(b"\0answer\0")[2])
    except subprocess.TimeoutExpired:
        raise InputError(
            f"Reading the {kind} file was stopped after {seconds:g} seconds. It may be damaged. "
            "Save the table as CSV."
        ) from None
    except (subprocess.CalledProcessError, EOFError, ValueError):
        raise InputError(
            f"The {kind} file is damaged, or needs more than {memory >> 20:,} MB to read: "
            "its reader crashed. Save it again, or save the table as CSV."
        ) from None
    except OSError as failure:
        raise InputError(
            f"The process that reads {kind} files could not start: {failure.strerror}. "
            "Save the table as CSV, which needs none."
        ) from None
