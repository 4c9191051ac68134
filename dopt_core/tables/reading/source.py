"""A file or some typed text, with what the user has said about it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from dopt_core.notices import Notice
from dopt_core.tables.reading.decoding import decode, tidy

_HEAD_CHARACTERS = 30_000


@dataclass
class Source:
    content: bytes | str
    name: str = ""
    read_as: tuple[str, ...] = ()
    """A format, and the other of two fair readings wherever that is wanted."""
    notes: list[Notice] = field(default_factory=list)
    """Each step adds to them, so that a refusal can show what led to it."""

    @property
    def data(self) -> bytes:
        """Empty for typed text."""
        return self.content if isinstance(self.content, bytes) else b""

    @cached_property
    def text(self) -> str:
        text, notes = (self.content, []) if isinstance(self.content, str) else decode(self.content)
        self.notes += notes
        # A web page lines columns up with spaces that do not break. A lone one groups thousands.
        is_padded = "\xa0" in text and re.search("(?m)^\xa0|\xa0[ \xa0]| \xa0", text)
        return tidy(text.replace("\xa0", " ") if is_padded else text)

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format: its first lines that are not blank."""
        text = self.text.lstrip("\n")[: _HEAD_CHARACTERS + 1]
        return text if len(text) <= _HEAD_CHARACTERS else text.rpartition("\n")[0] or text

    def ends_in(self, *endings: str) -> bool:
        return self.name.lower().endswith(endings)
