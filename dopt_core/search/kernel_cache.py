"""The folders that hold the kernels' machine code, one for each version of their source."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

# Another installed version may be using its folder, so only age says that one can go.
_KEPT_UNUSED_SECONDS = 30 * 24 * 3600
_FOLDER_NAME = re.compile(r"kernels-[0-9a-f]{16}")
_NUMBA_FILE_NAME = re.compile(r".*\.nb[ic](\.tmp\..*)?")


def source_hash(paths: Iterable[Path]) -> str:
    """The same for the same sources, whichever line endings a checkout gave them."""
    sources = (path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(b"".join(sorted(sources))).hexdigest()[:16]


def cache_folder() -> str | None:
    """A writable folder named after all kernel sources.

    Numba notices a change only in the entry point's own file, and would otherwise run stale
    code after an upgrade. The install folder may be read-only, so it is not used.
    """
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dopt"))
    folder = root / f"kernels-{_kernel_version()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return None
    _prune(root)
    return str(folder)


@cache
def _kernel_version() -> str:
    search = Path(__file__).parent
    constants = [search / "snapshot.py", search / "fates.py"]
    return source_hash([*(search / "kernels").rglob("*.py"), *constants])


@cache
def _prune(root: Path) -> None:
    """A process that does come back to a removed folder only compiles again."""
    for folder in root.glob("kernels-*"):
        with suppress(OSError):  # another process may be pruning too
            if _FOLDER_NAME.fullmatch(folder.name) and _is_abandoned(folder):
                shutil.rmtree(folder)


def _is_abandoned(folder: Path) -> bool:
    long_ago = time.time() - _KEPT_UNUSED_SECONDS
    if folder.is_symlink() or folder.stat().st_mtime > long_ago:
        return False
    # Version 0.1.0 does not mark its folder when it starts, but it does read the files.
    return all(
        _NUMBA_FILE_NAME.fullmatch(path.name)
        and max(path.stat().st_atime, path.stat().st_mtime) < long_ago
        for path in folder.rglob("*")
        if not path.is_dir()
    )
