"""What was assumed, left out or refused, and what the user can do about it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from dopt_core.errors import InputError


class Kind(StrEnum):
    REMARK = "remark"
    """On a reading that is all but certain, such as a skipped title."""
    DOUBT = "doubt"
    """Another reading is fair, or the model may not be the one meant."""
    DROPPED = "dropped"
    """Part of the problem was left out."""
    CUT_TO_FIT = "cut to fit"
    """The model may lose columns where it would otherwise be refused."""
    UNPROVABLE = "unprovable"
    """No longer search can give a proof."""
    REFUSAL = "refusal"


class Remedy(NamedTuple):
    option: str
    """A keyword of `design`, and so a flag."""
    value: str | int | bool | tuple[str, ...] | None = None
    """None if the user must choose it."""
    label: str = ""
    """For a button."""


class Notice(str):
    """It is its own sentence, which ends with the remedy in words and names no flag."""

    kind: Kind
    remedy: Remedy | None

    def __new__(
        cls, sentence: str, kind: Kind = Kind.REMARK, remedy: Remedy | None = None
    ) -> "Notice":
        notice = super().__new__(cls, sentence)
        notice.kind, notice.remedy = kind, remedy
        return notice

    @property
    def changes_problem(self) -> bool:
        """Then it stands beside the verdict."""
        return self.kind in (Kind.DOUBT, Kind.DROPPED, Kind.CUT_TO_FIT)

    def about(self, subject: str) -> "Notice":
        """For another table than the candidates, which no option reads differently."""
        return Notice(f"{subject}: {self}", self.kind)


def doubt(sentence: str, remedy: Remedy | None = None) -> Notice:
    return Notice(sentence, Kind.DOUBT, remedy)


def dropped(sentence: str, remedy: Remedy | None = None) -> Notice:
    return Notice(sentence, Kind.DROPPED, remedy)


def refusal(sentence: str, remedy: Remedy | None) -> InputError:
    return InputError(Notice(sentence, Kind.REFUSAL, remedy))


def read_as(reading: str, label: str) -> Remedy:
    return Remedy("read_as", reading, label)


def as_notice(message: str | InputError) -> Notice:
    """The search's warnings and most refusals are bare sentences."""
    if isinstance(message, InputError):
        first = message.args[0] if message.args else None
        return first if isinstance(first, Notice) else Notice(str(message), Kind.REFUSAL)
    return message if isinstance(message, Notice) else Notice(message)


def has_kind(messages: Iterable[str], kind: Kind) -> bool:
    return any(as_notice(message).kind == kind for message in messages)
