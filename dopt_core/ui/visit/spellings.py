"""How a kind of value is written in an address."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dopt_core.errors import InputError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Spelling(Generic[Value]):
    parse: Callable[[str], Value]
    """Raises InputError with a sentence on what the text must be."""
    spell: Callable[[Value], str] = str
    is_list: bool = False
    """Its items have commas between them, or the parameter is repeated."""


def one_of(choices: Mapping[str, Value] | Iterable[str]) -> Spelling[Any]:
    """Values by their names. A value with two names is written by the first."""
    named = dict(choices) if isinstance(choices, Mapping) else {name: name for name in choices}

    def parse(text: str) -> Any:
        for name, value in named.items():
            if name.lower() == text.strip().lower():
                return value
        *others, last = named
        raise InputError(f"It must be {', '.join(others)} or {last}.")

    return Spelling(parse, lambda value: next(name for name in named if named[name] == value))


def some_of(choices: Iterable[str], *, every: str, nothing: str) -> Spelling[list[str]]:
    """In the order of `choices`. `every` and `nothing` are the names of all of them and of none."""
    names = list(choices)
    group = one_of({name: [name] for name in names} | {every: names})

    def parse(text: str) -> list[str]:
        parts = [] if text == nothing else text.split(",")
        found = {name for part in parts for name in group.parse(part)}
        return [name for name in names if name in found]

    def spell(chosen: list[str]) -> str:
        return ",".join(name for name in names if name in chosen) or nothing

    return Spelling(parse, spell, is_list=True)


def number(low: float = -math.inf, high: float = math.inf) -> Spelling[float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError("It must be a number.")
        if not low <= value <= high:
            raise InputError(f"It must be from {low:,.15g} to {high:,.15g}.")
        return value

    return Spelling(parse, lambda value: f"{value:.15g}".replace("e-0", "e-"))


def whole_number(low: int, high: int) -> Spelling[int]:
    def parse(text: str) -> int:
        if (value := number(low, high).parse(text)) % 1:
            raise InputError("It must be a whole number.")
        return int(value)

    return Spelling(parse)


def or_none(spelling: Spelling[Value]) -> Spelling[Value | None]:
    return Spelling(
        lambda text: None if text == "none" else spelling.parse(text),
        lambda value: "none" if value is None else spelling.spell(value),
    )


TEXT = Spelling(str)
FLAG = one_of({"true": True, "false": False})
