"""What a visitor has entered. Each source of candidates keeps its own s, model and so on."""

from dataclasses import dataclass, field

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.planning.grid import GRID_MODEL
from dopt_core.planning.models.terms import MATRIX
from dopt_core.planning.ranges import format_rows
from dopt_core.search.settings import Settings
from dopt_core.tables.table import Role, Table
from dopt_core.ui.choices import model_values
from dopt_core.ui.solve.presets import Preset
from dopt_core.ui.suggestions import choose

BOUNDS, ALPHA = "solve.bounds", "solve.alpha"


@dataclass
class Inputs:
    """One source's inputs that are no widget's value."""

    source: str
    prior: Table | None = None
    prior_name: str | None = None
    """Of the uploaded file; None if the runs came with a preset."""
    prior_error: InputError | None = None
    roles: dict[str, Role] = field(default_factory=dict)
    """The visitor's changes to the roles that the reader guessed."""
    excluded: frozenset[int] = frozenset()
    """Rows of a grid that are not allowed."""
    excluded_error: str | None = None
    """Why the excluded rows that were typed cannot be read."""
    suggested_runs: int | None = None
    """The value of s, as long as it is the page's suggestion."""
    edition: int = 0
    """Part of the table editors' keys. Raising it clears the edits that they remember."""

    def key(self, name: str) -> str:
        return f"solve.{self.source.lower()}.{name}"

    def load(self, preset: Preset) -> None:
        values = {
            "runs": preset.runs,
            "max_replicates": preset.max_replicates,
            **model_values(preset.model),
            "forced": format_rows(preset.forced, ", "),
            "criterion": preset.criterion,
        }
        st.session_state.update({self.key(name): value for name, value in values.items()})
        self.prior, self.prior_name, self.prior_error = preset.prior, None, None
        self.suggested_runs = None
        self.forget_edits()

    def forget_edits(self) -> None:
        self.roles, self.excluded, self.excluded_error = {}, frozenset(), None
        self.edition += 1


def inputs_of(source: str) -> Inputs:
    return st.session_state.setdefault(f"solve.{source.lower()}.inputs", Inputs(source))


def default_model(source: str) -> str:
    return GRID_MODEL if source == "Grid" else MATRIX


def load_settings(inputs: Inputs, settings: Settings) -> None:
    choose(inputs.key("method"), settings.method)
    st.session_state.update(
        {
            BOUNDS: list(settings.bounds),
            ALPHA: float(settings.alpha),
            "solve.gap": 100.0 * settings.gap,
            "solve.time_limit": None if settings.time_limit is None else float(settings.time_limit),
        }
    )
