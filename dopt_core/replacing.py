"""The one way to write a file: whole, or not at all."""

import errno
import filecmp
import io
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4


def replace_file(path: Path, content: bytes, keep_as: Path | None = None) -> None:
    """On any failure the old file is whole. `keep_as` is a new name for a copy of the old file."""
    if path.exists() and not path.is_file():  # a pipe or a device, which has nothing to lose
        path.write_bytes(content)
        return
    path = Path(os.path.realpath(path))  # A link goes on pointing at the file.
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = path.with_name(f".dopt-{uuid4().hex[:16]}.tmp")
    try:
        is_drafted = _draft(draft, content, path)
        if keep_as:
            with path.open("rb") as old:
                _create(keep_as, old, like=path)
        try:
            if not (is_drafted and _rename(draft, path)):
                _overwrite(path, content)
        except OSError:
            with suppress(OSError):
                if keep_as and filecmp.cmp(keep_as, path, shallow=False):
                    keep_as.unlink()
            raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft(draft: Path, content: bytes, path: Path) -> bool:
    """False where the folder takes no new file, though the old one may be written."""
    try:
        _create(draft, io.BytesIO(content), like=path)
    except PermissionError:
        if not path.exists():
            raise
        return False
    return True


def _rename(draft: Path, path: Path) -> bool:
    """False where the file is mounted by itself, as into a container, or is another user's."""
    try:
        draft.replace(path)
    except OSError as error:
        if error.errno not in (errno.EBUSY, errno.EPERM):
            raise
        return False
    return True


def _create(path: Path, source: BinaryIO, like: Path) -> None:
    file = path.open("xb")
    try:
        with file:
            with suppress(OSError):
                shutil.copymode(like, path)
            with suppress(OSError, AttributeError):
                old = like.stat()
                os.chown(path, old.st_uid, old.st_gid)
            shutil.copyfileobj(source, file)
            _flush_to_disk(file)
    except BaseException:
        with suppress(OSError):
            path.unlink()
        raise


def _overwrite(path: Path, content: bytes) -> None:
    """The last resort. The old bytes fit where they were, so they can be put back."""
    old = path.read_bytes()
    try:
        _write_in_place(path, content)
    except BaseException:
        with suppress(OSError):
            _write_in_place(path, old)
        raise


def _write_in_place(path: Path, content: bytes) -> None:
    with path.open("r+b") as file:
        file.write(content)
        file.truncate()
        _flush_to_disk(file)


def _flush_to_disk(file: BinaryIO) -> None:
    """A full disk may say so only now, and a crash must not find the name on an empty file."""
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot.
            raise
