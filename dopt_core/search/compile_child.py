"""The process that fills the cache. Its arguments are the parts, as JSON, and perhaps a lock file.

With a lock it works alone. Without one it serves its parent, who may send a line of parts to do
first, and it ends when the parent does. It is a script, so that it can give up before importing us.
"""

import json
import os
import sys
import threading


def main(parts: str, lock_file: str | None = None) -> None:
    waiting = json.loads(parts)
    if lock_file is None:
        threading.Thread(target=_follow_parent, args=(waiting,), daemon=True).start()
    else:
        import filelock

        lock = filelock.FileLock(lock_file)
        lock.acquire(blocking=False)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The parent may now go.

    from dopt_core.search import kernel_cache, warmup

    while waiting and not kernel_cache.saving_failed.is_set():
        warmup.warm_up([warmup.Part(*waiting.pop(0))])
    os._exit(0)  # Numba's objects take a second to take down.


def _follow_parent(waiting: list[list[str]]) -> None:
    for line in sys.stdin.buffer:
        waiting[:0] = json.loads(line)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
