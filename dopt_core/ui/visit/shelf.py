"""What is too large for an address stays in the session, and the address holds a ticket for it."""

import hashlib
import re
from typing import Any
from urllib.parse import quote_plus
from uuid import uuid4

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.ui.session import keep_recent
from dopt_core.wording import quoted

# Proxies commonly refuse an address of more than 8,000 characters.
LONGEST_TEXT = 6500
# Enough for going Back to an earlier upload, without keeping every file of a long visit.
_PLACES = 4
_TICKET = re.compile(r"(.*)~([0-9a-f]{12})", re.DOTALL)
_LONGEST_NAME = 100


class Gone(InputError):
    """The address is sound, but what it stands for is not in this session."""

    @classmethod
    def named(cls, what: str) -> "Gone":
        return cls(
            f"{what} is gone: the page's address cannot hold it, so it does not outlast a reload "
            "or a lost connection. Give it again to go on."
        )


def ticket_for(value: object, name: str = "") -> str:
    shelf = _shelf()
    if isinstance(value, str):  # The same in any session, as a new connection may restore it.
        code = hashlib.sha256(value.encode(errors="replace")).hexdigest()[:12]
    else:
        code = next((code for code in shelf if shelf[code] is value), uuid4().hex[:12])
    keep_recent(shelf, code, value, _PLACES)
    return f"{name.lstrip('~')[:_LONGEST_NAME]}~{code}"


def is_ticket(text: str) -> bool:
    return _TICKET.fullmatch(text) is not None


def redeem(ticket: str, kind: type, noun: str) -> Any:
    """`noun` is what to call it if it is gone, such as "The file"."""
    name, code = match.groups() if (match := _TICKET.fullmatch(ticket)) else (ticket, "")
    if not isinstance(value := _shelf().get(code), kind):
        raise Gone.named(f"{noun} {quoted(name)}" if name else noun)
    return value


def fitted(text: str) -> str:
    """The text or, if it is too long, a ticket for it."""
    is_long = len(text) > LONGEST_TEXT or len(quote_plus(text, errors="replace")) > LONGEST_TEXT
    return ticket_for(text) if is_long else text


def unfitted(text: str, noun: str) -> str:
    """A ticket with a name is for an object, which its parameter's own parser redeems."""
    return redeem(text, str, noun) if text.startswith("~") and is_ticket(text) else text


def _shelf() -> dict[str, object]:
    return st.session_state.setdefault("visit.shelf", {})
