"""Example 3.2: each bound is the tighter at some s."""

from functools import partial

import streamlit as st

from dopt_core.figures.lessons.stage import against_size
from dopt_core.lessons import walk
from dopt_core.lessons.homework.steps import example_steps
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.questions import on_neither_winning
from dopt_core.lessons.scenario import NEITHER_WINS
from dopt_core.ui.frame import errors_as_sentences, page, prose
from dopt_core.ui.handoff import solve_lesson
from dopt_core.ui.lessons.controls import ExampleControls
from dopt_core.ui.lessons.footer import lesson_footer
from dopt_core.ui.lessons.homework import Homework
from dopt_core.ui.lessons.opening import opening_columns
from dopt_core.ui.lessons.quiz import Quiz
from dopt_core.ui.navigation import page_of
from dopt_core.ui.visit.state import PageState

state = PageState(page_of(__file__))
homework = Homework(state)
example = ExampleControls(state, NEITHER_WINS, 2, walk.ON_NEITHER_WINNING, homework)
quiz = Quiz(state)


def show_lesson() -> Moment:
    prose().markdown(
        "Each row of $X$ is a possible run, and the rows $F$ are **forced** into the design. How "
        "large can the determinant get with $s$ runs in all? The **Hadamard bound** caps it from "
        "the lengths of the other rows, and the **spectral bound** from the shape of their cloud. "
        "The lower cap wins. Move $s$ and watch them trade places, then step on to see why "
        "(Example 3.2)."
    )
    controls, picture = opening_columns()
    with controls:
        stage = example.show(against_size)
    with picture:
        stage.show_chart()

    stage.follow()
    quiz.show(on_neither_winning(stage.moment.scenario))
    return stage.moment


with page("Neither bound wins", state):
    sheet, moment = st.container(), None
    with st.container(key="under_sheet"), errors_as_sentences():
        moment = example.read() if homework.hides_values else show_lesson()
    if moment:
        homework.show_sheet(sheet, moment.problem, partial(example_steps, moment))
    homework.show_panel(on_seed=example.reset)
    shown = None if homework.hides_values else moment
    lesson_footer(state, partial(solve_lesson, shown, "Neither bound wins") if shown else None)
