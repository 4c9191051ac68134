import marshal
import os
import subprocess
import sys

import pytest

from dopt_core.tables import limits
from dopt_core.tables.reading.binary import isolation

# The product's own reader under its own caps, but for one file after another.
LOOP = """
import marshal, signal, sys
from dopt_core.tables.reading.binary import child

child.set_caps(3600, int(sys.argv[1]))
while sys.stdin.buffer.peek(1):
    request = child.Request(*marshal.load(sys.stdin.buffer))
    signal.alarm(int(sys.argv[2]))
    sys.stdout.buffer.write(child.reply(request))
    sys.stdout.buffer.flush()
    signal.alarm(0)
"""


class Child:
    process = None

    def ask(self, request):
        if self.process is None:
            command = [sys.executable, "-c", LOOP, str(limits.reading_bytes(2**30)), "5"]
            pipes = {
                "stdin": subprocess.PIPE,
                "stdout": subprocess.PIPE,
                "stderr": subprocess.DEVNULL,
            }
            self.process = subprocess.Popen(
                command, env=os.environ | isolation._ENVIRONMENT, **pipes
            )
        self.process.stdin.write(marshal.dumps(tuple(request)))
        self.process.stdin.flush()
        try:
            return marshal.load(self.process.stdout)
        except EOFError:
            self.close()
            return ("The reader crashed or was stopped.", None), None

    def close(self):
        if self.process:
            self.process.communicate()
        self.process = None


@pytest.fixture(scope="session")
def _child():
    yield (child := Child())
    child.close()


@pytest.fixture
def one_child(_child, monkeypatch):
    """Starting a process for each binary file would take most of a test's time."""
    monkeypatch.setattr(isolation, "_ask", _child.ask)
