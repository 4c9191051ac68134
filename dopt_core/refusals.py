"""What goes with a refusal: the table that it concerns, and the warnings that led to it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from dopt_core.errors import InputError
from dopt_core.notices import as_notice


def warnings_of(error: InputError) -> list[str]:
    return list(getattr(error, "__notes__", ()))


@contextmanager
def after_warnings(warnings: Iterable[str]) -> Iterator[None]:
    """A refusal in here carries these warnings, as they stand then, ahead of its own."""
    try:
        yield
    except InputError as error:
        error.__notes__ = list(dict.fromkeys([*warnings, *warnings_of(error)]))
        raise


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Say which of several tables a refusal and its warnings concern."""
    try:
        yield
    except InputError as error:
        with after_warnings(as_notice(text).about(subject) for text in warnings_of(error)):
            raise InputError(f"{subject}: {error}") from None
