"""The `dopt` command."""

import io
import os
import sys
from collections.abc import Sequence

from dopt_core.cli.answer import run_answer, warn
from dopt_core.cli.app import run_app
from dopt_core.cli.arguments import parse_arguments
from dopt_core.errors import InputError
from dopt_core.planning.refusals import warnings_of
from dopt_core.tables.wording import printable

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks a character must not cost the user the design.
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = parse_arguments(argv)
        status = run_app(arguments) if arguments.command == "app" else run_answer(arguments)
        sys.stdout.flush()
    except InputError as error:
        warn(warnings_of(error))
        print(f"dopt: error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("dopt: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as after `dopt solve … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
