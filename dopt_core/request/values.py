"""Checks on the values that Python and saved runs give. `name` is the option's, for messages."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from dopt_core import limits
from dopt_core.errors import InputError
from dopt_core.problem.checks import as_run_count, as_whole_number
from dopt_core.space.grid import Factor
from dopt_core.tables.limits import MAX_ROWS
from dopt_core.tables.table import number_text
from dopt_core.wording import printable, quoted


def as_seed(seed: Any, name: str) -> int | None:
    """True stays, to ask for a new one."""
    if isinstance(seed, bool | np.bool_):
        return True if seed else None
    return as_whole_number(seed, f"The seed of the random order ({name})")


def as_sizes(sizes: Any, name: str) -> list[int]:
    limits.check_count(len(listed := as_list(sizes, name)), limits.MAX_SIZES, name)
    return list(map(as_run_count, listed))


def as_path(path: Any, name: str) -> Path:
    if not is_path(path):
        raise InputError(f"The {name} must be a path, not {type(path).__name__}.")
    return Path(path)


def as_factor(name: str, levels: Any) -> Factor:
    name = printable(name)
    if isinstance(levels, str):
        return Factor(name, printable(levels))
    listed = as_list(levels, f"The levels of {quoted(name)}")
    if not any(map(_is_number, listed)) and not any(level is None for level in listed):
        return Factor(name, tuple(printable(str(level)) for level in listed))
    if not all(_is_number(level) and abs(level) < 1e308 for level in listed):
        raise InputError(f"The levels of {quoted(name)} must be all finite numbers, or all text.")
    return Factor(name, tuple(map(float, listed)))


def as_components(mixture: Any, name: str) -> tuple[str, ...]:
    if not isinstance(mixture, Mapping):
        return as_texts(mixture, name)
    components = []
    for component, given in mixture.items():
        subject = f"The limits of {quoted(str(component))}"
        if set(str(component)) & set(":="):
            raise InputError(f"The name {quoted(str(component))} must not hold : or =.")
        if given is not None and not isinstance(given, str):
            ends = [given] * 2 if _is_number(given) else as_list(given, subject)
            if len(ends) != 2:
                raise InputError(f"{subject} must be (least, most), like (0.1, 0.8).")
            given = " to ".join(number_text(as_number(end, subject)) for end in ends)
        components.append(f"{component}: {given}" if given else str(component))
    return tuple(components)


def as_excluded(rows: Any, name: str) -> tuple[int, ...]:
    return tuple(as_whole_number(row, "An excluded row") for row in as_list(rows, name))


def as_list(items: Any, name: str) -> list[Any]:
    is_list = isinstance(items, Iterable) and getattr(items, "ndim", 1) == 1
    if isinstance(items, Mapping):
        raise InputError(f"{name} must be a list, not a mapping.")
    if not is_list or isinstance(items, str | bytes):
        raise InputError(f"{name} must be a list, not {items!r:.60}.")
    listed = list(islice(items, MAX_ROWS + 1))
    if len(listed) > MAX_ROWS:
        raise InputError(f"{name} must be a list of at most {MAX_ROWS:,}.")
    return sorted(listed, key=str) if isinstance(items, AbstractSet) else listed


def as_texts(texts: Any, name: str) -> tuple[str, ...]:
    """One, or a list."""
    listed = [texts] if isinstance(texts, str) else as_list(texts, name)
    return tuple(as_text(text, name) for text in listed)


def as_text(text: Any, name: str) -> str:
    if not isinstance(text, str):
        raise InputError(f"{name} takes text, not {type(text).__name__}.")
    return str(text)


def as_yes_or_no(choice: Any, name: str) -> bool:
    if not isinstance(choice, bool | np.bool_):
        raise InputError(f"{name} takes True or False, not {type(choice).__name__}.")
    return bool(choice)


def as_number(number: Any, name: str) -> float:
    if not _is_number(number) or not abs(number) < 1e308 or math.isnan(number):
        raise InputError(f"{name} must be a finite number, not {number!r:.60}.")
    return float(number)


def _is_number(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.bool_)


def is_path(value: Any) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(value, str | os.PathLike)
