"""What a visitor has entered. Each source of candidates keeps its own s, model and so on."""

from dataclasses import dataclass, field

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.request.rows import format_rows
from dopt_core.tables.table import Role, Table
from dopt_core.ui.choices import model_values
from dopt_core.ui.chosen_runs import forget_runs
from dopt_core.ui.solve.presets import EXAMPLES, OPENING_EXAMPLE, Preset

EXAMPLE, UPLOAD, PASTE, GRID = "Example", "Upload", "Paste", "Grid"
TABLE_TAB, DESIGN_TAB, RACE_TAB, CRITERIA_TAB = "Table", "Design", "Race the methods", "D, A or I?"
START_AT_ONCE = "solve.start_at_once"
IS_FROM_LINK = "solve.is_from_link"
"""Set for one run: the open tab came with the table."""
EXAMPLE_KEY = "solve.example"
_RECEIVED = "solve.received"


@dataclass(frozen=True)
class EarlierRuns:
    table: Table | None
    name: str | None = None
    """Of the uploaded file; None if the runs came with a preset."""
    error: InputError | None = None
    """Why there is no table."""


@dataclass
class Inputs:
    """One source's inputs that are no widget's value."""

    source: str
    earlier: EarlierRuns | None = None
    roles: dict[str, Role] = field(default_factory=dict)
    """The visitor's changes to the roles that the reader guessed."""
    roles_for: object = None
    """What tells the table that they were chosen for from another. None is whichever comes."""
    suggested_runs: int | None = None
    """The value of s, as long as it is the page's suggestion."""
    edition: int = 0
    """Part of the table editors' keys. Raising it clears the edits that they remember."""
    uploader_edition: str = ""
    """The same for the uploaders, which would go on showing a file that has been replaced."""

    @property
    def prior(self) -> Table | None:
        return self.earlier.table if self.earlier else None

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
        self.earlier = EarlierRuns(preset.prior) if preset.prior else None
        self.suggested_runs, self.roles = None, {}
        self.take_as_given()

    def take_as_given(self) -> None:
        """The roles and the rows as they stand are meant for the table that is read next."""
        forget_runs(self.key("forced"), self.key("excluded"))
        self.roles_for = None
        self.clear_ticks()

    def clear_ticks(self) -> None:
        self.edition += 1


def inputs_of(source: str) -> Inputs:
    return st.session_state.setdefault(f"solve.{source.lower()}.inputs", Inputs(source))


def example_titles() -> list[str]:
    received: Preset | None = st.session_state.get(_RECEIVED)
    return [*EXAMPLES, *([_title_of(received)] if received else [])]


def chosen_example() -> str:
    title = st.session_state.get(EXAMPLE_KEY)
    return str(title) if title in example_titles() else OPENING_EXAMPLE


def chosen_preset() -> Preset:
    title = chosen_example()
    return EXAMPLES[title]() if title in EXAMPLES else st.session_state[_RECEIVED]


def receive(preset: Preset) -> None:
    """Add another page's problem to the examples, and select it."""
    st.session_state.update({_RECEIVED: preset, EXAMPLE_KEY: _title_of(preset)})


def _title_of(received: Preset) -> str:
    return f"{received.title} (from a link)" if received.title in EXAMPLES else received.title
