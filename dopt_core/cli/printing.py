"""Everything that a command prints. A failed print never costs a search or a file."""

import errno
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO

from dopt_core.errors import InputError
from dopt_core.legible import legible
from dopt_core.request.spelling import with_flag
from dopt_core.wording import printable


def say(text: str, end: str = "\n") -> bool:
    """To standard output. False if its reader has gone, as `head` does, which is no error."""
    try:
        return _print(text, end, sys.stdout)
    except OSError as error:
        raise InputError(f"Cannot print the answer: {error.strerror}.") from None


def tell(text: str, end: str = "\n") -> None:
    """To standard error, whose failure there is nowhere to report."""
    with suppress(OSError):
        _print(text, end, sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {printable(with_flag(warning))}")


def _print(text: str, end: str, stream: TextIO | None) -> bool:
    if stream is None or getattr(stream, "closed", False):
        return False
    try:
        print(legible(text, getattr(stream, "encoding", None)), end=end, file=stream, flush=True)
    except OSError as error:
        # Windows reports a closed pipe as EINVAL, and a closed terminal gives EIO.
        has_gone = isinstance(error, ConnectionError) or error.errno in (errno.EPIPE, errno.EINVAL)
        has_gone |= error.errno == errno.EIO and _is_device(stream)
        _discard(stream)
        if has_gone:
            return False
        raise
    return True


def _is_device(stream: TextIO) -> bool:
    with suppress(OSError, AttributeError):
        return stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
    return False


def _discard(stream: TextIO) -> None:
    """Or Python would try again at exit, and change the status."""
    with suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())
