"""The table in which factors and mixture components are entered."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.request.request import Request
from dopt_core.space.ends import parse_ends
from dopt_core.space.factor_blocks import Ends
from dopt_core.space.grid import Factor
from dopt_core.space.levels import parse_number
from dopt_core.space.mixture import parse_component
from dopt_core.space.typed import typed_levels
from dopt_core.tables.sheets import cell_text
from dopt_core.tables.table import number_text
from dopt_core.ui import scripts
from dopt_core.ui.design.desk import key
from dopt_core.ui.number_fields import entered_number, number_field
from dopt_core.ui.session import kept
from dopt_core.ui.visit import keepsakes
from dopt_core.wording import quoted

RANGE, LEVELS, CATEGORY, MIXTURE = "Range", "Levels", "Category", "Mixture"
_KINDS_HELP = (
    "**Range**: any number from low to high; levels are chosen to suit the model.  \n"
    "**Levels**: only the numbers you list, like `10, 20, 30` or `0 to 1 by 0.1`.  \n"
    "**Category**: names with no order, like `A, B, C`.  \n"
    "**Mixture**: a share of a total, with its least and most."
)
ROWS_KEY = key("factor_rows")
_ENDS = {"low": "least", "high": "most"}
_MOST_AT_ONCE = 100
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Row:
    """Its widgets' keys stay the same when a row above it is removed."""

    tag: str = field(default_factory=lambda: uuid4().hex)
    exact: Factor | None = None
    """From a saved run: levels that no text spells. They hold until their text is edited."""

    def key(self, name: str) -> str:
        return key(f"factor.{self.tag}.{name}")

    def get(self, name: str) -> Any:
        return st.session_state.get(self.key(name))

    def filled(self, **cells: str) -> "Row":
        st.session_state.update({self.key(name): text for name, text in cells.items()})
        return self


def load_factors(request: Request | None) -> None:
    if request is None:
        st.session_state[ROWS_KEY] = [Row(), Row(), Row()]
        return
    parts = [parse_component(text, request.total) for text in request.mixture]
    st.session_state[ROWS_KEY] = [
        *(_with_ends(MIXTURE, p.name, number_text(p.low), number_text(p.high)) for p in parts),
        *(_row_of(factor, request.categorical) for factor in request.factors),
    ]


def load_block(entries: Collection[Factor | Ends]) -> None:
    """Shares that go above 1 are percentages."""
    st.session_state[ROWS_KEY] = [
        _with_ends(MIXTURE if entry.is_share else RANGE, entry.name, entry.low, entry.high)
        if isinstance(entry, Ends)
        else _row_of(entry)
        for entry in entries
    ]
    if highs := [entry.high for entry in entries if isinstance(entry, Ends) and entry.is_share]:
        with suppress(InputError):
            is_percent = any(parse_number(high, "") > 1 for high in highs)
            st.session_state[key("total")] = 100.0 if is_percent else 1.0


def _row_of(factor: Factor, categorical: Collection[str] = ()) -> Row:
    typed = typed_levels(factor)
    if typed and (ends := parse_ends(factor.name, typed)):
        return _with_ends(RANGE, factor.name, *map(number_text, ends))
    kind = CATEGORY if factor.name in categorical or not factor.read().is_numeric else LEVELS
    row = Row(exact=None if typed else factor)
    return row.filled(name=factor.name, kind=kind, levels=typed or _spelt(factor))


def _with_ends(kind: str, name: str, low: str, high: str) -> Row:
    return Row().filled(name=name, kind=kind, least=low, most=high)


def ask_for_factors() -> None:
    if (left := keepsakes.recover(ROWS_KEY)) is not None:
        st.session_state[ROWS_KEY] = [
            Row(tag, levels and Factor("", tuple(levels))) for tag, levels in left
        ]
    if ROWS_KEY not in st.session_state:
        load_factors(None)
    rows: list[Row] = st.session_state[ROWS_KEY]
    keepsakes.leave(ROWS_KEY, [(row.tag, row.exact and row.exact.levels) for row in rows])
    with st.container(key="factors", gap="xxsmall"):
        with st.container(key="factor_heading", horizontal=True):
            st.caption("Factor")
            st.caption("Type", help=_KINDS_HELP)
            st.caption("Low and high, or levels")
        for number, row in enumerate(rows, start=1):
            _ask_for_row(row, number, rows)
    scripts.run("factors", _SCRIPT)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Add a factor",
            key=key("add_factor"),
            icon=":material/add:",
            type="tertiary",
            on_click=lambda: rows.append(_like(rows[-1]) if rows else Row()),
        )
        _offer_several(rows)
        if has_mixture():
            st.space("stretch")
            st.caption("The shares sum to", width="content")
            number_field(
                "Total of the mixture",
                width=80,
                label_visibility="collapsed",
                **kept(key("total"), 1.0),
            )


def has_mixture() -> bool:
    return any(row.get("kind") == MIXTURE for row in st.session_state[ROWS_KEY])


def read_factors() -> dict[str, Any]:
    """Fields of a Request; none if the table is blank."""
    total = entered_number(key("total")) if has_mixture() else 1.0
    factors, mixture, categorical = [], [], []
    for number, row in enumerate(st.session_state[ROWS_KEY], start=1):
        name, kind = " ".join(row.get("name").split()), row.get("kind")
        has_ends = kind in (RANGE, MIXTURE)
        low, high = (
            _end(row, end, name or f"factor {number}") if has_ends else None for end in _ENDS
        )
        levels = "" if has_ends else row.get("levels").strip()
        if not name and (levels or (low, high) != (None, None)):
            raise Unfinished(f"Give factor {number} a name.")
        if not name:
            continue
        if kind == MIXTURE:
            if ":" in name or "=" in name:
                raise InputError(
                    f"The name of a component cannot hold : or =, as {quoted(name)} does."
                )
            ends = (low or 0.0, total if high is None else high)
            mixture.append(f"{name}: {' to '.join(map(number_text, ends))}")
        elif kind == RANGE:
            if low is None or high is None:
                raise Unfinished(f"Give {quoted(name)} a low and a high value.")
            factors.append(Factor(name, f"{number_text(low)}..{number_text(high)}"))
        elif not levels:
            raise Unfinished(f"List the levels of {quoted(name)}, with commas between them.")
        else:
            is_exact = row.exact and levels == _spelt(row.exact)
            factors.append(Factor(name, row.exact.levels if is_exact else levels))
            if kind == CATEGORY and factors[-1].read().is_numeric:
                categorical.append(name)
    if not factors and not mixture:
        return {}
    return {
        "factors": tuple(factors),
        "mixture": tuple(mixture),
        "total": total if mixture else 1.0,
        "categorical": tuple(categorical),
    }


class Unfinished(InputError):
    """Not yet entered, which is no fault until a design is asked for."""


def _ask_for_row(row: Row, number: int, rows: list[Row]) -> None:
    def cell(name: str, default: object) -> dict[str, Any]:
        return {"label_visibility": "collapsed", **kept(row.key(name), default)}

    with st.container(key=f"factor_row_{row.tag}", horizontal=True):
        st.text_input(f"Name of factor {number}", placeholder="name", **cell("name", ""))
        kinds = (RANGE, LEVELS, CATEGORY, MIXTURE)
        kind = st.selectbox(f"Type of factor {number}", kinds, **cell("kind", RANGE))
        if kind in (RANGE, MIXTURE):
            for end, name in _ENDS.items():
                label = f"{end.capitalize()} of factor {number}"
                st.text_input(label, placeholder=end, **cell(name, ""))
        else:
            hint = "A, B, C" if kind == CATEGORY else "10, 20, 30"
            st.text_input(f"Levels of factor {number}", placeholder=hint, **cell("levels", ""))
        st.button(
            f"Remove factor {number}",
            key=row.key("remove"),
            icon=":material/close:",
            type="tertiary",
            on_click=lambda: rows.remove(row) if row in rows else None,
        )


def _end(row: Row, end: str, name: str) -> float | None:
    text = row.get(_ENDS[end]).strip()
    return parse_number(text, f"The {end} value of {quoted(name)}") if text else None


def _offer_several(rows: list[Row]) -> None:
    def add() -> None:
        rows[:] = [row for row in rows if any(map(row.get, ("name", "levels", *_ENDS.values())))]
        taken = {row.get("name") for row in rows}
        names = (name for number in count(1) if (name := f"x{number}") not in taken)
        for name in islice(names, st.session_state[key("several")]):
            rows.append(_with_ends(RANGE, name, "-1", "1"))

    with st.popover("N factors at once", type="tertiary"):
        st.number_input("How many", 1, _MOST_AT_ONCE, **kept(key("several"), 12))
        st.button("Add them, each from -1 to 1", on_click=add)
        st.caption("Or use Paste for a block of names with their lows and highs, or their levels.")


def _like(last: Row) -> Row:
    return Row().filled(kind=last.get("kind") or RANGE)


def _spelt(factor: Factor) -> str:
    return ", ".join(map(cell_text, factor.levels))
