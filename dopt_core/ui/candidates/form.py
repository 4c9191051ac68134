"""How far a page's inputs have got on their way to a posed request."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.outline import Outline, outline
from dopt_core.planning.posing import Posed, pose_outline
from dopt_core.refusals import after_warnings
from dopt_core.request.request import Request
from dopt_core.request.rows import parse_excluded_rows
from dopt_core.search.settings import Settings
from dopt_core.tables.table import FACTOR_ROLES, Table
from dopt_core.ui.candidates.chosen_runs import EXCLUDED, FORCED, follow_runs
from dopt_core.ui.candidates.inputs import FACTORS, GRID, PASTE, UPLOAD, Given, Inputs
from dopt_core.ui.candidates.reading import Upload
from dopt_core.ui.session import Value, remembered
from dopt_core.ui.text import as_text
from dopt_core.wording import counted, in_words, listed


@dataclass
class Form:
    """Each field is None if it, or one before it, is missing or at fault."""

    source: str
    inputs: Inputs
    given: Given | None = None
    """Before the visitor's roles. Design's factors have no table until they have an outline."""
    whole: Table | None = None
    """With the rows that are excluded, or that rules remove."""
    excluded: frozenset[int] = frozenset()
    notes: tuple[str, ...] = ()
    """On chosen runs that the candidates no longer have."""
    request: Request | None = None
    outline: Outline | None = None
    posed: Posed | None = None
    settings: Settings = field(default_factory=Settings)
    error: InputError | None = None

    @property
    def is_grid(self) -> bool:
        return self.source in (GRID, FACTORS)

    @property
    def can_be_reread(self) -> bool:
        """Whether the table comes from text or a file, and not ready made."""
        file = self.inputs.candidates
        is_file = isinstance(file, Upload) and not file.is_saved_run
        return self.source == PASTE or (self.source == UPLOAD and is_file)

    def follow_rows(self, whole: Table) -> Table:
        """Keep excluded and forced rows on their runs. Returns the rows that are not excluded."""
        self.whole, allowed, key = whole, whole, self.inputs.key
        if self.is_grid:
            self.notes += follow_runs(key("exclude"), whole, EXCLUDED)
            with after_warnings(whole.notes):
                rows = parse_excluded_rows(st.session_state[key("exclude")], whole.row_count)
                self.excluded = frozenset(rows)
                if rows:
                    allowed = self.remembered(
                        "allowed", (whole, rows), partial(whole.without, rows)
                    )
        self.notes += follow_runs(key("forced"), allowed, FORCED)
        return allowed

    def with_roles(self, table: Table) -> Table:
        """A corrected copy keeps the roles chosen for a table. Without names, none can be told."""
        inputs, name = self.inputs, self.given.name if self.given else None
        cells = None if table.has_header else [hash(c.numbers.tobytes()) for c in table.columns]
        identity: list[object] = [name, table.names, cells]
        if inputs.roles_for not in (None, identity) and not self.is_grid:
            inputs.roles = {}
        inputs.roles_for, roles = identity, dict(inputs.roles)
        return self.remembered("roles", (table, roles), partial(table.with_roles, roles))

    def make_outline(self, request: Request) -> Outline:
        """Of a request without its runs, so that they can be suggested, and changed cheaply."""
        self.request = request
        self.outline = self.remembered("outline", (request,), partial(outline, request))
        return self.outline

    def pose(self, found: Outline, runs: int | None) -> None:
        request = self.request = replace(found.request, runs=runs)
        sized = replace(found, request=request)
        self.posed = self.remembered("posed", (request,), partial(pose_outline, sized))

    def show_folded(self, *more: str) -> None:
        """What is folded away must never shape a design unseen."""
        if (request := self.request) is None:
            return
        forced = len(self.outline.forced) - len(self.outline.centres) if self.outline else 0
        earlier = self.outline.model.prior_table if self.outline else request.prior
        counts = {
            "rule": len(request.where),
            "excluded row": len(self.excluded),
            "block": len(request.blocks),
            "quota": len(request.quota),
            "earlier run": earlier.row_count if earlier else 0,
            "forced row": forced,
            "centre point": request.centre_points,
        }
        choices = [counted(count, noun) for noun, count in counts.items() if count]
        if request.criterion != "D":
            choices.append(f"the {request.criterion} criterion")
        roles = self.inputs.roles if self.given else {}
        if left_out := [name for name, role in roles.items() if role not in FACTOR_ROLES]:
            choices.append(f"{as_text(listed(left_out))} left out of the model")
        if choices := [*choices, *more]:
            st.caption(f"With {in_words(choices)}.")

    def remembered(self, name: str, inputs: tuple, compute: Callable[[], Value]) -> Value:
        """Once for each page, not for each source, as tables are large."""
        return remembered(f"{self.inputs.prefix.partition('.')[0]}.{name}", inputs, compute)
