"""Ask a child process for the content of a binary file, under caps on time and memory."""

import marshal
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from dopt_core.errors import InputError
from dopt_core.tables import limits

# A script, since multiprocessing would import the user's main module again, or fork our threads.
_SCRIPT = Path(__file__).with_name("child.py")
# Each BLAS thread reserves address space, which counts against the cap.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_turns = threading.BoundedSemaphore(limits.MAX_READERS)


def read_in_child(kind: str, data: bytes, task: str, part: str | None = None) -> Any:
    """What `child.answer` returns for these arguments."""
    seconds, memory = limits.reading_seconds(len(data)), limits.reading_bytes(len(data))
    import_path = [entry for entry in sys.path if isinstance(entry, str) and entry]
    request = marshal.dumps((import_path, seconds, memory, (kind, data, task, part)))
    try:
        with _turns:
            child = subprocess.run(
                [sys.executable, "-P", str(_SCRIPT)],
                input=request,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                timeout=seconds,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                check=True,
            )
        # A site's start-up hooks may print before the answer.
        error, answer = marshal.loads(child.stdout.partition(b"\0answer\0")[2])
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
    if error:
        raise InputError(error)
    return answer
