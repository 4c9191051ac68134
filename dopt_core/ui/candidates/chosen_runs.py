"""A field of row numbers that goes on meaning the same runs when the candidates change."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.request.rows import format_rows, parse_excluded_rows, parse_rows
from dopt_core.space.same_runs import describe_run, find_excluded, find_runs
from dopt_core.tables.table import Table
from dopt_core.wording import in_words

_MOST_NAMED = 5


class Purpose(NamedTuple):
    word: str
    fate: str
    """What became of a run that was not found."""
    parse: Callable[[str, int], list[int]]
    find: Callable[[Table, list[int], Table], tuple[list[int], list[int]]]


FORCED = Purpose("forced", "is no longer one of the candidates", parse_rows, find_runs)
EXCLUDED = Purpose(
    "excluded", "is no longer among the candidates", parse_excluded_rows, find_excluded
)
SCORED = Purpose("scored", FORCED.fate, parse_rows, find_runs)


_Runs = tuple[Table, list[int]]


@dataclass(frozen=True)
class _Choice:
    table: Table
    rows: list[int]
    text: str
    lost: tuple[_Runs, ...] = ()
    """Each in the last table that had it. It is chosen again if its settings come back."""


def follow_runs(key: str, table: Table, purpose: Purpose) -> tuple[str, ...]:
    """Renumber the rows under `key` for this table. Returns a note on any that it does not have.

    Draw the field afterwards, with `steered`.
    """
    text: str = st.session_state.get(key, "")
    choice: _Choice | None = st.session_state.get(_memory(key))
    if choice is None or choice.text != text:
        try:
            rows = purpose.parse(text, table.row_count)
        except InputError:  # The form reports it.
            rows = []
        choice = _Choice(table, rows, text) if rows else None
    elif choice.table is not table:
        choice = _moved(choice, table, purpose)
    st.session_state.update({key: choice.text if choice else text, _memory(key): choice})
    return (_note(choice.lost, purpose),) if choice and choice.lost else ()


def is_chosen(key: str) -> bool:
    """Whether there is anything to follow."""
    return bool(st.session_state.get(key) or st.session_state.get(_memory(key)))


def forget_runs(*keys: str) -> None:
    """For numbers that are given together with their table, as in a link or a saved run."""
    st.session_state.update(dict.fromkeys(map(_memory, keys)))


def _memory(key: str) -> str:
    return f"runs.{key}"


def _moved(choice: _Choice, table: Table, purpose: Purpose) -> _Choice:
    rows, lost = [], []
    for old, chosen in ((choice.table, choice.rows), *choice.lost):
        found, missing = purpose.find(old, chosen, table)
        rows += found
        if missing:
            lost.append((old, missing))
    return _Choice(table, rows, format_rows(rows, ", "), tuple(lost))


def _note(lost: tuple[_Runs, ...], purpose: Purpose) -> str:
    runs = [(table, row) for table, rows in lost for row in dict.fromkeys(rows)]
    names = [describe_run(*run) for run in runs[:_MOST_NAMED]]
    if more := len(runs) - len(names):
        names.append(f"{more:,} more")
    subject = f"The {purpose.word} run" if len(runs) == 1 else f"Each of the {purpose.word} runs"
    return f"{subject} {in_words(names)} {purpose.fate}, so it is not {purpose.word}."
