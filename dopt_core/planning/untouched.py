"""Whether a file is still as we wrote it.

A corrected setting or a deleted run leaves no sign in a sheet, so the digest of each file that we
write is remembered. A file that is not remembered may hold someone's work.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

import platformdirs


def remember(content: bytes) -> None:
    digest = hashlib.sha256(content).hexdigest()
    with suppress(OSError):
        (ledger := _ledger(digest)).parent.mkdir(parents=True, exist_ok=True)
        with ledger.open("a", encoding="ascii") as file:
            file.write(f"{digest}\n")


def is_remembered(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return digest.encode() in _ledger(digest).read_bytes()
    except OSError:
        return False


def _ledger(digest: str) -> Path:
    """One of many, so that each stays short."""
    return Path(platformdirs.user_state_dir("dopt"), "written", digest[:2])
