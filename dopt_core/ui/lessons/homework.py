"""Homework on a lesson's page: its seed, the worksheet, the key and the class's answers."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from urllib.parse import urljoin

import streamlit as st

from dopt_core.lessons.homework.answers import CLASS_SIZE, class_sheet
from dopt_core.lessons.homework.problems import LAST_SEED, homework
from dopt_core.lessons.homework.steps import Blank, Step, readings
from dopt_core.lessons.scenario import Scenario
from dopt_core.problem import Problem
from dopt_core.tables.sheets import as_csv
from dopt_core.ui import scripts
from dopt_core.ui.downloads import download
from dopt_core.ui.navigation import EXAMPLE_3_2, GAME
from dopt_core.ui.session import ask, request_for
from dopt_core.ui.streamlit_internals import Container
from dopt_core.ui.visit.spellings import Spelling, one_of, whole_number
from dopt_core.ui.visit.state import PageState, Parameter

_LESSON, _WORKSHEET, _KEY = "Lesson", "Worksheet", "Key"
_PRACTICE = (
    "This is practice, not an exam: a student can change the link, or open “Homework”, and see "
    "the key."
)
_LONGEST_ANSWER, _LONGEST_WORK = 20, 3000


class Homework:
    """Declare it before the parameters whose defaults follow the seed."""

    def __init__(self, state: PageState) -> None:
        self._state = state
        self._seed: Parameter[int | None] = state.add("seed", None, whole_number(0, LAST_SEED))
        self._view = state.add("reveal", _LESSON, one_of({"true": _KEY, "false": _WORKSHEET}))
        self._work = state.add(
            "work", "", Spelling(lambda text: text[:_LONGEST_WORK]), noun="Your work"
        )

    @property
    def scenario(self) -> Scenario | None:
        return None if self._seed.value is None else homework(self._seed.value)

    @property
    def hides_values(self) -> bool:
        return self._view.value == _WORKSHEET

    def show_sheet(
        self,
        place: Container,
        problem: Problem,
        steps: Callable[[], Sequence[Step]],
        *,
        in_turn: bool = False,
    ) -> None:
        """The worksheet or the key, if either is asked for. `in_turn` holds back later steps."""
        if self._view.value == _LESSON:
            return
        seed = "" if self._seed.value is None else f" for seed {self._seed.value}"
        sheet = place.container(key="sheet")
        sheet.header(f"{self._view.value}{seed}", anchor="homework")
        statement, work = sheet.columns([1, 2], gap="medium")
        statement.markdown(_statement(problem))
        with work:
            if self.hides_values:
                self._ask(steps(), in_turn)
            else:
                st.markdown("\n".join(f"1. {_worked(step)}" for step in steps()))
        statement.caption(_PRACTICE)
        if request := request_for("sheet"):
            with statement:
                scripts.reveal("sheet", request)

    def show_panel(self, on_seed: Callable[[], None]) -> None:
        with st.expander("Homework: a problem for each student"):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                st.number_input(
                    "Seed",
                    0,
                    LAST_SEED,
                    None,
                    placeholder="None",
                    width=170,
                    help="Its problem replaces the matrix on show.",
                    on_change=on_seed,
                    **self._seed.widget(),
                )
                st.segmented_control(
                    "Show",
                    (_LESSON, _WORKSHEET, _KEY),
                    required=True,
                    on_change=ask,
                    args=("sheet",),
                    **self._view.widget(),
                )
                first, here = (
                    1 if self._seed.value is None else self._seed.value,
                    st.context.url or "",
                )
                pages = [urljoin(here, page.route.lstrip("/")) for page in (EXAMPLE_3_2, GAME)]
                download(
                    f"Links and answers for {CLASS_SIZE} seeds",
                    lambda: as_csv(class_sheet(first, *pages)),
                    "homework.csv",
                    "text/csv",
                    first,
                    meaning=f"A CSV, from seed {first} on, for Example 3.2's page and the game.",
                )
            st.caption(
                "Each seed gives its own small problem, the same in every release. Send a student "
                f"the address of a worksheet, and print its key. {_PRACTICE}"
            )

    def _ask(self, steps: Sequence[Step], in_turn: bool) -> None:
        if self._state.has_moved_on("steps", steps):
            self._work.reset()
        st.caption(
            "Type whole numbers in full, and the rest as fractions or to three digits. "
            "Enter or Tab checks a value."
        )
        typed, wrong = dict(enumerate(self._work.value.split(";"))), []
        starts = accumulate((len(step.blanks) for step in steps), initial=0)
        for number, (step, start) in enumerate(zip(steps, starts, strict=False), 1):
            answers = {
                start + at: (blank, typed.get(start + at, ""))
                for at, blank in enumerate(step.blanks)
            }
            if not self._ask_step(number, step, answers):
                wrong.append(number)
                if in_turn:
                    break
        if not wrong:
            st.success("**Every step is right.**")
        elif in_turn:
            st.caption("The next step appears once this one is right.")

    def _ask_step(self, number: int, step: Step, answers: dict[int, tuple[Blank, str]]) -> bool:
        with st.container(border=True, gap="xsmall"):
            st.markdown(f"**Step {number}. {step.title}.** {step.prompt}")
            with st.container(horizontal=True):
                for place, (blank, text) in answers.items():
                    key = f"{self._work.session_key}.{place}"
                    if st.session_state.get(key) != text:  # Setting it wipes what is being typed.
                        st.session_state[key] = text
                    st.text_input(
                        blank.label,
                        max_chars=_LONGEST_ANSWER,
                        width=170,
                        key=key,
                        on_change=self._keep,
                        args=(place, key),
                    )
            faults = [_fault(blank, text) for blank, text in answers.values() if text.strip()]
            if faults := list(filter(None, faults)):
                st.error(f"**Step {number} is wrong.** {' '.join(dict.fromkeys(faults))}")
                return False
            if is_done := all(text.strip() for _, text in answers.values()):
                st.success(f"**Right.** {step.outcome}")
        return is_done

    def _keep(self, place: int, key: str) -> None:
        typed = self._work.value.split(";")
        typed += [""] * (place + 1 - len(typed))
        typed[place] = st.session_state[key].replace(";", " ").strip()
        self._work.set(";".join(typed).rstrip(";"))


def _fault(blank: Blank, text: str) -> str | None:
    if not (numbers := readings(text)):
        return f"For “{blank.label}”, type a number such as 2.25 or 9/4."
    return None if any(map(blank.accepts, numbers)) else f"Check “{blank.label}”. {blank.hint}"


def _worked(step: Step) -> str:
    values = "; ".join(f"{blank.label} = **{blank.text}**" for blank in step.blanks)
    return f"**{step.title}.** {step.prompt}  \n{values}. {step.outcome}"


def _statement(problem: Problem) -> str:
    rows = [
        ", ".join(f"{entry:g}".replace("-", "−") for entry in row) for row in problem.candidates
    ]
    lines = [
        f"| {n + 1} | ({row}) | {'yes' if problem.lower[n] else ''} |" for n, row in enumerate(rows)
    ]
    task = f"Choose {problem.runs} rows, the forced ones among them, for the largest det XᵀX."
    return "\n".join([task, "", "| Row | $x$ | Forced |", "| --- | --- | --- |", *lines])
