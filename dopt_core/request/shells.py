"""Quoting one word of a command, so that each shell hands it to the program unchanged."""

import re
import shlex
import subprocess
from collections.abc import Callable

POSIX, POWERSHELL, CMD = "macOS, Linux", "PowerShell", "Command Prompt"
# PowerShell would split -a.b at the dot and read a,b as an array.
_PLAIN = re.compile(r"--[a-z-]+|[0-9]+|[A-Za-z][A-Za-z0-9_.-]*")


def _for_powershell(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    doubled = re.sub("['‘’‚‛]", r"\g<0>\g<0>", word)  # Typographic quotes end a string too.
    return f"'{doubled}'"


def _for_cmd(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    word = re.sub(r"[\r\n]+", " ", word)  # No quoting keeps a line break from ending the command.
    if not re.search(r'["%!]|\\$', word):
        return f'"{word}"'
    # Quotes do not protect these, so quote for the program, then hide everything from the prompt.
    return re.sub(r'["%!^&|<>()]', r"^\g<0>", subprocess.list2cmdline([word]))


SHELLS: dict[str, Callable[[str], str]] = {
    POSIX: shlex.quote,
    POWERSHELL: _for_powershell,
    CMD: _for_cmd,
}
