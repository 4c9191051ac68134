"""The sentences say what the numbers say."""

import math

import pytest

from dopt_core.figures.lessons.stage import against_size
from dopt_core.lessons import notation, questions, singular
from dopt_core.lessons.moment import Moment
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR, THREE_COLUMNS, Scenario
from tests.stage_reading import verdict_at

FIVE_ROWS = REPLICATED["Example 3.2"]


def verdict(moment, relaxed=False):
    return verdict_at(against_size(moment.scenario, (moment.alpha,), relaxed), moment.position)


@pytest.mark.parametrize(
    ("moment", "opening", "reason"),
    [
        (Moment(NEITHER_WINS, 0), "**A tie** at 1:", "no row to add"),
        (Moment(NEITHER_WINS, 1), "**Hadamard wins**, 6 against 8.16228", "only 1 row can"),
        # The whitened rows (1, 2) and (1, 1) are at 63.4° and 45°.
        (Moment(NEITHER_WINS, 2), "**Spectral wins**, 15 against 18", "rows 3 and 4"),
        (Moment(NEITHER_WINS, 2), "**Spectral wins**", "18° from parallel"),
        (Moment(NEITHER_WINS, 3), "**Spectral wins**, 15 against 36", "only 2 directions"),
        (Moment(FIVE_ROWS, 9), "**Hadamard wins**, 1,488.44 against 1,500", "9 copies"),
        (Moment(SINGULAR, 2, 1e-8), "**Spectral wins**, 9 against", "less than 1°"),
        (Moment(Scenario(((1, 0), (0, 1), (2, 0), (0, 2)), (0, 1)), 2), "**A tie** at 25", "same"),
        (Moment(Scenario(((1, 0), (0, 1), (9, 0)), (0, 1), True), 2), "**Spectral", "of row 3"),
    ],
)
def test_verdict_names_the_winner_and_the_reason(moment, opening, reason):
    sentence = verdict(moment)
    assert sentence.startswith(opening)
    assert reason in sentence


@pytest.mark.parametrize(
    ("moment", "sentence"),
    [
        (Moment(NEITHER_WINS, 3), "ties with that, at 15."),
        (Moment(FIVE_ROWS, 10), "beats both, at 196."),
        # Half a run on each axis gives (1 + 2)², where a whole run on one gives 1 + 4.
        (Moment(Scenario(((1, 0), (0, 1), (2, 0), (0, 2)), (0, 1)), 1), "loses, at 9."),
    ],
)
def test_the_relaxation_is_judged_against_the_better_of_the_papers_bounds(moment, sentence):
    assert verdict(moment, relaxed=True).endswith(sentence)


def test_explanations_follow_the_problem():
    assert r"blows up like $1/\alpha$" in singular.explain_convergence(Moment(SINGULAR, 2, 1e-3))
    assert "also stays finite" in singular.explain_convergence(Moment(SINGULAR, 1, 1e-3))
    assert "nonsingular" in singular.explain_convergence(Moment(NEITHER_WINS, 2))
    assert r"\det D(E) = 9" in singular.explain_limit(Moment(SINGULAR, 2, 1e-3))
    assert r"9 \cdot 0.66667 = 6" in singular.explain_limit(Moment(SINGULAR, 1, 1e-3))
    assert r"\cdot 0." in singular.explain_limit(Moment(THREE_COLUMNS, 2, 1e-3))


@pytest.mark.parametrize(
    ("asked", "answers", "figures"),
    [
        (
            questions.on_neither_winning,
            ["Spectral", "Spectral", "Hadamard"],
            ["36", "180,000", "9"],
        ),
        (
            questions.on_replication,
            ["About 10¹⁸", "About 4", "2 or fewer"],
            ["1.5 × 10¹⁸", "3.96", "adds"],
        ),
        (questions.on_singularity, ["About 1,000", "About 1", "No"], ["997", "4", "limit is 9"]),
    ],
)
def test_questions_have_the_answers_worked_by_hand(asked, answers, figures):
    assert [question.answer for question in asked()] == answers
    for question, figure in zip(asked(), figures, strict=True):
        assert question.answer in question.choices
        assert figure in question.explanation


def test_notation():
    assert notation.tex_number(-0.0) == "0"
    assert notation.tex_number(1e-8) == "10^{-8}"
    assert notation.tex_number(2666.67) == "2{,}666.7"
    assert notation.tex_det(math.log(2.5) + 400 * math.log(10)) == r"2.5 {\times} 10^{400}"
    assert notation.format_ratio(math.log(1234.5)) == "1,230"
    assert notation.format_ratio(math.log(1.002)) == "1.002"
    assert notation.format_ratio(7.3e-8) == "1.000000073"
    assert notation.format_ratio(1e-12) == "1"
