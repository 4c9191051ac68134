"""An example page's state, and its sliders and matrix editor."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dopt_core.errors import InputError
from dopt_core.figures.lessons.stage import TableMaker
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.scenario import Scenario, checked_scenario, parse_matrix
from dopt_core.request.rows import parse_rows
from dopt_core.tables.reading.typed import typed_doubts, typed_rows
from dopt_core.ui.lessons.homework import Homework
from dopt_core.ui.lessons.opening import main_controls
from dopt_core.ui.lessons.stage.components import Stage
from dopt_core.ui.lessons.stage.sliders import Sliders
from dopt_core.ui.lessons.stage.steps import Steps
from dopt_core.ui.notes import show_notes
from dopt_core.ui.session import steered
from dopt_core.ui.text import show_error
from dopt_core.ui.visit.spellings import FLAG, TEXT, one_of
from dopt_core.ui.visit.state import PageState

_RELAXATION_HELP = (
    "A third bound, which the paper does not use: the best determinant if a row could be chosen "
    "a fractional number of times."
)


class ExampleControls:
    """They open on a scenario, or on the first of several by name, with s = f + extra."""

    def __init__(
        self,
        state: PageState,
        scenarios: Scenario | dict[str, Scenario],
        extra: int,
        steps: Sequence[str],
        homework: Homework | None = None,
    ) -> None:
        self._homework = homework
        self._presets = scenarios if isinstance(scenarios, dict) else {"": scenarios}
        self._extra, self._last_good = extra, f"{state.page.route}.last_good"
        first = next(iter(self._presets))
        self._preset = None
        if len(self._presets) > 1:
            self._preset = state.add("matrix", first, one_of(list(self._presets)))
        self._matrix = state.add("X", lambda: self._original.matrix_text, TEXT, noun="Your X")
        self._forced = state.add("F", lambda: self._original.forced_text, TEXT, is_suggested=True)
        self._relaxation = state.add("relaxation", False, FLAG)
        self._sliders = Sliders(state, self._presets[first].size_name, extra)
        self._steps = Steps(state, steps)
        state.on_replaced = lambda: st.session_state.pop(self._last_good, None)

    def show(self, make_table: TableMaker) -> Stage:
        """Draw the sliders, the step's words and the editor."""
        self._ask_for_preset()
        place = main_controls()
        with_relaxation = st.toggle(
            "Add the relaxation bound", help=_RELAXATION_HELP, **self._relaxation.widget()
        )
        scenario = self._editor()
        stage = Stage(scenario, self._sliders, self._steps, make_table, with_relaxation)
        with place:
            if len(scenario.extras) == 1:
                runs = stage.moment.problem.runs
                st.markdown(f"With this X and F, the design must have s = {runs} runs.")
            stage.show_controls()
        return stage

    def read(self) -> Moment:
        """Without drawing anything. Raises InputError if X and F make no sense."""
        return self._sliders.read(self._typed_scenario(self._matrix.value))

    def reset(self) -> None:
        self.load(self._original, self._extra)

    def load(self, scenario: Scenario, extra: int) -> None:
        """A callback that sets the editor and the sliders."""
        self._fill_editor(scenario)
        self._sliders.move_to(scenario, extra)

    @property
    def _original(self) -> Scenario:
        if self._homework and (seeded := self._homework.scenario):
            return seeded
        return self._presets[self._preset.value if self._preset else ""]

    def _ask_for_preset(self) -> None:
        if self._preset:
            st.segmented_control(
                "Matrix",
                list(self._presets),
                required=True,
                wrap=True,
                on_change=lambda: self._fill_editor(self._original),
                help="The paper gives no matrix here. Line has rows (1, x) and Parabola "
                "(1, x, x²), for x from −2 to 2. Plane has rows (1, x, y) at the corners of a "
                "square.",
                **self._preset.widget(),
            )

    def _editor(self) -> Scenario:
        """The scenario that was typed or, if that makes no sense, the last one that did."""
        original, notice, editor = self._original, st.container(), st.expander("Edit X and F")
        field = steered(self._matrix.session_key, self._matrix.value)
        text = editor.text_area("X, one row a line", height="content", **field)
        last_good = st.session_state.get(self._last_good)
        try:
            last_good = self._typed_scenario(text)
            st.session_state[self._last_good] = last_good
            with notice:
                show_notes(typed_doubts(text), {"read_as": partial(self._rewrite, text)})
        except InputError as error:
            shown = "still shows the last matrix that worked" if last_good else "shows its own"
            with notice:
                show_error(f"{error} The page {shown}.")
            self._forced.suggest((last_good or original).forced_text)
        editor.text_input("F, the forced rows", **self._forced.widget())
        is_papers = original in self._presets.values() and not original.replicated
        label = "Reset to the paper's" if is_papers else "Reset"
        editor.button(label, key="lessons.reset", on_click=self.reset)
        return last_good or original

    def _typed_scenario(self, text: str) -> Scenario:
        original, rows = self._original, parse_matrix(text)
        # Example 3.3 has run each row once, however many rows there are.
        forced = range(len(rows)) if original.replicated else original.forced
        self._forced.suggest(Scenario(rows, tuple(forced)).forced_text)
        typed = parse_rows(self._forced.value, len(rows))
        return checked_scenario(rows, typed, original.replicated)

    def _rewrite(self, text: str, reading: str) -> None:
        self._matrix.set("\n".join(map("  ".join, typed_rows(text, (reading,)))))

    def _fill_editor(self, scenario: Scenario) -> None:
        self._matrix.set(scenario.matrix_text)
        self._steps.forget_rows()
        if scenario.forced == self._original.forced:
            self._forced.reset()
        else:
            self._forced.set(scenario.forced_text)
