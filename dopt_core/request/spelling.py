"""An option as the shell and Python spell it."""

import shlex
from collections.abc import Callable
from typing import Any

from dopt_core.errors import InputError
from dopt_core.notices import Remedy, as_notice
from dopt_core.request.request import OPTIONS


def flag(name: str) -> str:
    return "--" + (OPTIONS[name].flag or name.replace("_", "-"))


def flag_words(name: str, value: Any, quote: Callable[[str], str] = shlex.quote) -> str:
    if isinstance(value, bool):
        return flag(name) if value else f"--no-{flag(name)[2:]}"
    return " ".join(
        quote(f"{flag(name)}={text}") if text.startswith("-") else f"{flag(name)} {quote(text)}"
        for text in OPTIONS[name].kind.spell(value)
    )


def keyword(name: str, value: Any) -> str:
    """The user's text stands in it only as string literals."""
    return f"{name}={OPTIONS[name].kind.literal(value)!r}"


def with_flag(message: str | InputError) -> str:
    return _ending_in(message, lambda r: flag(r.option) if r.value is None else flag_words(*r[:2]))


def with_keyword(message: str | InputError) -> str:
    return _ending_in(message, lambda r: f"{r.option}=..." if r.value is None else keyword(*r[:2]))


def _ending_in(message: str | InputError, spell: Callable[[Remedy], str]) -> str:
    notice = as_notice(message)
    return f"{notice.removesuffix('.')} ({spell(notice.remedy)})." if notice.remedy else str(notice)
