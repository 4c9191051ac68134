"""Users' names and cells inside messages."""

from collections.abc import Iterable

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12


def printable(text: str) -> str:
    """One line with no control characters, which a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def quoted(text: str) -> str:
    shown = text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"
    return f'"{printable(shown)}"'


def listed(names: Iterable[str]) -> str:
    return in_words(map(quoted, names))


def in_words(things: Iterable[str]) -> str:
    items = list(things)
    if len(items) > _LONGEST_LIST:
        items[_LONGEST_LIST - 1 :] = [f"{len(items) - _LONGEST_LIST + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
