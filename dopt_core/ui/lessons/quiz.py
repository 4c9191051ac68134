"""Questions whose answers show once the student has predicted them."""

from collections.abc import Sequence

import streamlit as st

from dopt_core.lessons.questions import Question
from dopt_core.ui.visit import address
from dopt_core.ui.visit.spellings import one_of
from dopt_core.ui.visit.state import PageState, Parameter


class Quiz:
    def __init__(self, state: PageState, questions: Sequence[Question]) -> None:
        self._questions = {
            state.add(f"q{number}", None, one_of(_by_number(question.choices))): question
            for number, question in enumerate(questions, 1)
        }

    def show(self) -> None:
        st.header("Predict, then reveal", anchor="questions")
        st.container(key="on_screen").caption(
            "Pick an answer to reveal it. Your sliders and edits do not change these."
        )
        columns = st.columns(len(self._questions), border=True)
        for column, (guess, question) in zip(columns, self._questions.items(), strict=True):
            with column:
                _ask(question, guess)


def _by_number(choices: Sequence[str]) -> dict[str, str]:
    return {str(number): choice for number, choice in enumerate(choices, 1)}


@st.fragment
def _ask(question: Question, guess: Parameter) -> None:
    st.markdown(question.prompt)
    st.pills("Your prediction", question.choices, label_visibility="collapsed", **guess.widget())
    if guess.value == question.answer:
        st.success(f"**Right.** {question.explanation}")
    elif guess.value is not None:
        st.info(f"**The answer is: {question.answer}.** {question.explanation}")
    address.write_from_fragment(guess.name)
