"""A field of row numbers that goes on meaning the same runs when the candidates change."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.ranges import format_rows, parse_excluded_rows, parse_rows
from dopt_core.planning.same_runs import describe_run, find_excluded, find_runs
from dopt_core.tables.table import Table
from dopt_core.tables.wording import in_words

_MOST_NAMED = 5


class Purpose(NamedTuple):
    word: str
    parse: Callable[[str, int], list[int]]
    find: Callable[[Table, list[int], Table], tuple[list[int], list[int]]]


FORCED = Purpose("forced", parse_rows, find_runs)
EXCLUDED = Purpose("excluded", parse_excluded_rows, find_excluded)
SCORED = Purpose("scored", parse_rows, find_runs)


@dataclass(frozen=True)
class _Choice:
    table: Table
    rows: list[int]
    """As the visitor chose them. So a run that went missing comes back with its settings."""
    shown_for: Table
    text: str
    notes: tuple[str, ...] = ()


def follow_runs(key: str, table: Table, purpose: Purpose, default: str = "") -> tuple[str, ...]:
    """Renumber the rows under `key` for this table. Returns a note on any that it does not have.

    Draw the field afterwards, with `steered`.
    """
    text: str = st.session_state.get(key, default)
    choice: _Choice | None = st.session_state.get(_memory(key))
    if choice is None or choice.text != text:
        try:
            rows = purpose.parse(text, table.row_count)
        except InputError:  # The form reports it.
            rows = []
        choice = _Choice(table, rows, table, text) if rows else None
    elif choice.shown_for is not table:
        rows, lost = purpose.find(choice.table, choice.rows, table)
        notes = (_note(choice.table, lost, purpose.word),) if lost else ()
        choice = replace(choice, shown_for=table, text=format_rows(rows, ", "), notes=notes)
    st.session_state.update({key: choice.text if choice else text, _memory(key): choice})
    return choice.notes if choice else ()


def is_chosen(key: str) -> bool:
    """Whether there is anything to follow."""
    return bool(st.session_state.get(key) or st.session_state.get(_memory(key)))


def forget_runs(*keys: str) -> None:
    """For numbers that are given together with their table, as in a link or a saved run."""
    st.session_state.update(dict.fromkeys(map(_memory, keys)))


def _memory(key: str) -> str:
    return f"runs.{key}"


def _note(table: Table, lost: list[int], word: str) -> str:
    names = [describe_run(table, row) for row in lost[:_MOST_NAMED]]
    if more := len(lost) - len(names):
        names.append(f"{more:,} more")
    if len(lost) == 1:
        return f"The {word} run {names[0]} is no longer among the candidates, so it is not {word}."
    runs = in_words(names)
    return f"The {word} runs {runs} are no longer among the candidates, so they are not {word}."
