"""Questions whose answers show once the student has predicted them."""

from collections.abc import Sequence

import streamlit as st

from dopt_core.lessons.questions import Question
from dopt_core.ui.visit import address
from dopt_core.ui.visit.spellings import one_of
from dopt_core.ui.visit.state import PageState, Parameter

_MOST_QUESTIONS, _MOST_CHOICES = 3, 4


class Quiz:
    """A prediction is kept as its place among the choices, from 1."""

    def __init__(self, state: PageState) -> None:
        places = one_of({str(place): place for place in range(1, _MOST_CHOICES + 1)})
        self._state = state
        self._guesses = [state.add(f"q{n}", None, places) for n in range(1, _MOST_QUESTIONS + 1)]

    def show(self, questions: Sequence[Question]) -> None:
        st.header("Predict, then reveal", anchor="questions")
        st.container(key="on_screen").caption(
            "Pick an answer to reveal it. These are about the matrix on show."
        )
        are_new = self._state.has_moved_on("questions", questions)
        counts = [len(question.choices) for question in questions] + [0] * _MOST_QUESTIONS
        for guess, count in zip(self._guesses, counts, strict=False):
            if guess.value and (are_new or guess.value > count):
                guess.reset()
        columns = st.columns(len(questions), border=True)
        for column, guess, question in zip(columns, self._guesses, questions, strict=False):
            with column:
                _ask(question, guess)


@st.fragment
def _ask(question: Question, guess: Parameter) -> None:
    st.markdown(question.prompt)
    choices = dict(enumerate(question.choices, 1))
    st.pills(
        "Your prediction",
        choices,
        format_func=choices.__getitem__,
        label_visibility="collapsed",
        **guess.widget(),
    )
    if choices.get(guess.value) == question.answer:
        st.success(f"**Right.** {question.explanation}")
    elif guess.value is not None:
        st.info(f"**The answer is: {question.answer}.** {question.explanation}")
    address.write_from_fragment(guess.name)
