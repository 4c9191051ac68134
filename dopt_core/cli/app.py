"""`dopt app`."""

import argparse
import runpy
import socket
import sys

from dopt_core.cli.printing import say
from dopt_core.errors import InputError

_ALL_INTERFACES = ("0.0.0.0", "::")


def run_app(arguments: argparse.Namespace) -> int:
    host, port = arguments.host, arguments.port
    _check_address(host, port)
    say("\n".join([*addresses(host, port), "Press Ctrl-C to stop."]))
    # The server is a program of its own, which takes over this process.
    sys.argv = ["dopt app", host, str(port)]
    runpy.run_module("dopt_core.ui.serve", run_name="__main__")
    return 0


def addresses(host: str, port: int) -> list[str]:
    if host in _ALL_INTERFACES:
        return [
            f"On this computer: http://localhost:{port}",
            f"For others on your network: http://{socket.gethostname()}:{port}, "
            "or the same with this computer's IP address",
        ]
    return [f"Open http://{f'[{host}]' if ':' in host else host}:{port}"]


def _check_address(host: str, port: int) -> None:
    if not host:
        raise InputError("The host is empty. Use 127.0.0.1, or 0.0.0.0 to share the app.")
    if not 1 <= port <= 65535:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:
        cause = str(error).partition("] ")[2].partition(" (")[0] or error
        raise InputError(
            f"Cannot serve on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None
