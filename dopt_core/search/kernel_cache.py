"""The folders that hold the kernels' machine code, one for each version of their source."""

import hashlib
import os
import re
import shutil
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import platformdirs

from dopt_core.replacing import replace_file

# Another installed version may be using its folder, so only age says that one can go.
_KEPT_UNUSED_SECONDS = 30 * 24 * 3600
_FOLDER_NAME = re.compile(r"kernels-[0-9a-f]{16}")
_FILE_NAME = re.compile(r".*\.nb[ic](\.tmp\..*)?|\.dopt-.*\.tmp")
_CHECKSUM_BYTES = hashlib.sha256().digest_size
saving_failed = threading.Event()
_may_compile = ContextVar("may_compile", default=True)


def source_hash(paths: Iterable[Path]) -> str:
    """The same for the same sources, whichever line endings a checkout gave them."""
    sources = (path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(b"".join(sorted(sources))).hexdigest()[:16]


def cache_folder() -> Path:
    """A folder named after all kernel sources, so that an upgrade never runs stale code.

    The install folder may be read-only, so it is not used. Nor is this one tested for writing:
    it may still be worth reading, and on Windows `tempfile` can retry a denied write for hours.
    """
    folder = _folder()
    with suppress(OSError):
        os.utime(folder)
    with suppress(OSError):
        _prune(folder.parent)
    return folder


def listing() -> frozenset[str]:
    """It changes when a kernel is saved, even over a damaged file."""
    with suppress(OSError), os.scandir(_folder()) as files:
        return frozenset(
            f"{file.name} {file.stat().st_mtime_ns}" for file in files if file.name.endswith(".nbc")
        )
    return frozenset()


def load(folder: Path, key: str) -> bytes | None:
    """None if it is absent or damaged. Damaged machine code can load well, and then crash."""
    try:
        stored = _file(folder, key).read_bytes()
    except OSError:
        return None
    checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return code if checksum == _checksum(key, code) else None


def save(folder: Path, key: str, code: bytes) -> bool:
    """Whether it could. There is no index, so processes that save together lose nothing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        replace_file(_file(folder, key), _checksum(key, code) + code)
    except OSError:
        saving_failed.set()
        return False
    return True


class NotCompiled(Exception):
    pass


@contextmanager
def only_loading() -> Iterator[None]:
    """On this thread, a kernel that would have to be compiled raises `NotCompiled`."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


def note_miss() -> None:
    if not _may_compile.get():
        raise NotCompiled


def _folder() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dopt"))
    return root.absolute() / f"kernels-{_kernel_version()}"


def _file(folder: Path, key: str) -> Path:
    return folder / f"{_checksum(key, b'').hex()[:32]}.nbc"


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(ascii(key).encode() + code).digest()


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
        _FILE_NAME.fullmatch(path.name)
        and max(path.stat().st_atime, path.stat().st_mtime) < long_ago
        for path in folder.rglob("*")
        if not path.is_dir()
    )
