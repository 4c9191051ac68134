"""A page's declaration of its state: the values that its address holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar
from urllib.parse import parse_qs, urlencode

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.ui import suggestions
from dopt_core.ui.navigation import Page
from dopt_core.ui.session import kept, steered
from dopt_core.ui.visit import shelf
from dopt_core.ui.visit.spellings import Spelling

Value = TypeVar("Value")

_LONGEST_QUOTE = 30


@dataclass(frozen=True, eq=False)
class Parameter(Generic[Value]):
    name: str
    default: Value | Callable[[], Value]
    """A function may look at the parameters that were declared before this one."""
    spelling: Spelling[Any]
    key: str | Callable[[], str]
    """Where the session holds the value, unless `get` and `put` say otherwise."""
    get: Callable[[], Value] | None = None
    put: Callable[[Value], None] | None = None
    applies: Callable[[], bool] = lambda: True
    """While it does not, it is neither read nor written, and keeps its value."""
    is_suggested: bool = False
    """The page keeps suggesting a value, and the address holds only the visitor's own choice."""
    noun: str | None = "Some text that was typed here"
    """What to call it when it was too long for the address, and is gone. None if it always fits."""

    @property
    def value(self) -> Value:
        if self.get:
            return self.get()
        return st.session_state.get(self.session_key, self._default)

    @property
    def session_key(self) -> str:
        return self.key() if callable(self.key) else self.key

    def set(self, value: Value) -> None:
        if self.put:
            self.put(value)
        elif self.is_suggested:
            suggestions.choose(self.session_key, value)
        else:
            st.session_state[self.session_key] = value

    def reset(self) -> None:
        if self.is_suggested:
            suggestions.withdraw(self.session_key)
        else:
            self.set(self._default)

    def suggest(self, value: Value) -> None:
        suggestions.suggest(self.session_key, value)

    def widget(self) -> dict[str, Any]:
        """Arguments for the widget that shows it."""
        return (steered if self.is_suggested else kept)(self.session_key, self._default)

    def spell(self, value: Value) -> str:
        text = self.spelling.spell(value)
        return shelf.fitted(text) if self.noun else text

    @property
    def text(self) -> str | None:
        """As the address has it: None for the default."""
        value = self.value
        if self.is_suggested:
            return self.spell(value) if suggestions.is_chosen(self.session_key) else None
        return None if value == self._default else self.spell(value)

    def take(self, text: str | None) -> str | None:
        """Set it from the address. Returns a sentence if the default had to stand in."""
        if text is None:
            self.reset()
            return None
        try:
            self.set(self.spelling.parse(shelf.unfitted(text, self.noun) if self.noun else text))
        except InputError as error:
            self.reset()
            if isinstance(error, shelf.Gone):
                return str(error)
            shown = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
            return f"The link's {self.name}={shown} was not used. {error}"
        return None

    @property
    def _default(self) -> Value:
        return self.default() if callable(self.default) else self.default


@dataclass(eq=False)
class PageState:
    page: Page
    on_replaced: Callable[[], None] = lambda: None
    """Called when an address has changed the state, so that what was derived from it can go."""
    parameters: dict[str, Parameter] = field(default_factory=dict)

    def add(self, name: str, default: Any, spelling: Spelling[Any], **more: Any) -> Parameter[Any]:
        """Names appear in links, so a released one must keep its meaning."""
        more.setdefault("key", f"{self.page.route}.{name}")
        self.parameters[name] = Parameter(name, default, spelling, **more)
        return self.parameters[name]

    def query(self) -> str:
        texts = {p.name: p.text for p in self.parameters.values() if p.applies()}
        return as_query({name: text for name, text in texts.items() if text is not None})

    def open(self, query: str) -> list[str]:
        """Make the state what the query says. Returns sentences on what could not be used."""
        given, faults, is_replaced = parse_qs(query, keep_blank_values=True), [], False
        for parameter in self.parameters.values():
            texts = given.get(parameter.name, [])
            text = ",".join(texts if parameter.spelling.is_list else texts[-1:]) if texts else None
            # What is already so is left alone: the session may know more, such as who chose it.
            if parameter.applies() and parameter.text != text:
                faults.append(parameter.take(text))
                is_replaced = True
        if is_replaced:
            st.session_state.pop(f"seen.{self.page.route}", None)
            self.on_replaced()
        return list(filter(None, faults))

    def has_moved_on(self, name: str, subject: object) -> bool:
        """Whether the visitor has changed it. What comes with an address belongs together."""
        seen = st.session_state.setdefault(f"seen.{self.page.route}", {})
        before, seen[name] = seen.get(name, subject), subject
        return before != subject


def as_query(texts: Mapping[str, Any]) -> str:
    return urlencode(texts, doseq=True, errors="replace")
