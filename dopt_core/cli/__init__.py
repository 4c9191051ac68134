"""The `dopt` command."""

from collections.abc import Sequence

from dopt_core.cli.answer import run_answer
from dopt_core.cli.app import run_app
from dopt_core.cli.arguments import parse_arguments
from dopt_core.cli.printing import tell, warn
from dopt_core.errors import InputError
from dopt_core.refusals import warnings_of
from dopt_core.request.spelling import with_flag
from dopt_core.wording import printable

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = parse_arguments(argv)
        return run_app(arguments) if arguments.command == "app" else run_answer(arguments)
    except InputError as error:
        warn(warnings_of(error))
        tell(f"dopt: error: {printable(with_flag(error))}")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("dopt: interrupted.")
        return INTERRUPTED
