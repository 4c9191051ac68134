"""A request and its settings as the sections of a saved run."""

import json
from collections.abc import Set
from difflib import get_close_matches
from typing import Any

from dopt_core.errors import InputError
from dopt_core.request.commands import DESIGN, SOLVE
from dopt_core.request.request import OPTIONS, Request, default_values, values_of, with_values
from dopt_core.search.settings import Settings
from dopt_core.tables.stored import table_as_json, table_from_json
from dopt_core.wording import quoted

_SECTIONS = ("problem", "design", "settings")
_KEYS = {option.saved_as or name: name for name, option in OPTIONS.items() if option.saved_in}


def request_as_json(request: Request, settings: Settings) -> dict[str, Any]:
    """`solve` has no `design` section, so what it sets of that goes in `problem`."""
    problem = {"candidates": request.table and table_as_json(request.table)}
    sections: dict[Any, Any] = {"problem": problem, "design": {}, "settings": {}}
    defaults = default_values(request.command, is_table=True)
    for name, value in values_of(request, settings).items():
        option = OPTIONS[name]
        entry = {option.saved_as or name: option.kind.dump(value)}
        if option.saved_in != "design" or request.command is DESIGN:
            sections[option.saved_in] |= entry
        elif value != defaults[name]:
            problem |= entry
    return sections | {"design": sections["design"] or None}


def request_from_json(document: dict[str, Any]) -> tuple[Request, Settings]:
    """An option that the file lacks takes its default."""
    candidates = document["problem"]["candidates"]
    command = SOLVE if document.get("design") is None else DESIGN
    given = default_values(command, is_table=bool(candidates))
    given |= {"command": command, "table": table_from_json(candidates) if candidates else None}
    stored = {key: v for section in _SECTIONS for key, v in (document.get(section) or {}).items()}
    _check_keys(stored.keys())
    for key in _KEYS.keys() & stored.keys():
        name, value = _KEYS[key], stored[key]
        kind = OPTIONS[name].kind
        json.dumps(value, ensure_ascii=False).encode()  # JSON can spell half a character.
        is_none = value is None and (kind.takes_none or given[name] is None)
        given[name] = None if is_none else (kind.load or kind.check)(value, f"The saved {key}")
    return with_values(given)


def _check_keys(keys: Set[str]) -> None:
    """A key that is missing beside one that is almost the same was misspelt."""
    for unknown in sorted(keys - _KEYS.keys())[: len(_KEYS)]:
        for missing in get_close_matches(unknown[:100], sorted(_KEYS.keys() - keys), 1, 0.75):
            lacks, has = quoted(missing), quoted(unknown)
            raise InputError(f"The saved file is damaged: it lacks {lacks}, and has {has}.")
