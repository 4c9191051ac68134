import hashlib
import math
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core import InputError, explore
from dopt_core.lessons import questions
from dopt_core.lessons.game.puzzle import own_puzzle
from dopt_core.lessons.game.questions import on_branching
from dopt_core.lessons.game.strategy import papers_game, shortest_game
from dopt_core.lessons.homework.answers import class_sheet
from dopt_core.lessons.homework.problems import LAST_SEED, homework
from dopt_core.lessons.homework.steps import Blank, example_steps, game_steps, readings
from dopt_core.lessons.moment import Moment, moment_near
from dopt_core.lessons.scenario import REPLICATED, checked_scenario


def information(rows):
    return [sum(row[i] * row[j] for row in rows) for i, j in ((0, 0), (0, 1), (1, 1))]


def det(rows):
    a, b, c = information(rows)
    return a * c - b * b


def squared_length(row, forced):
    (a, b, c), (x, y) = information(forced), row
    return Fraction(c * x * x - 2 * b * x * y + a * y * y, det(forced))


def exact_bounds(forced, free, left):
    lengths = sorted(squared_length(row, forced) for row in free)
    hadamard = det(forced) * math.prod(1 + length for length in lengths[-left:])
    trace, product = sum(lengths), Fraction(det(free), det(forced))
    largest = (trace + math.sqrt(trace**2 - 4 * product)) / 2
    return [hadamard, det(forced) * (1 + trace + product if left == 2 else 1 + largest)]


def test_a_seed_gives_the_same_problem_in_every_release():
    assert homework(1).rows == ((-1, 1), (1, 1), (3, -1), (-1, 3), (-1, -2), (0, -2))
    every = repr([homework(seed).rows for seed in (*range(200), LAST_SEED)])
    assert hashlib.sha256(every.encode()).hexdigest()[:16] == "0bea1e1be5dfe4aa"


@pytest.mark.slow
def test_the_answers_for_200_seeds_agree_with_exact_arithmetic():
    assert len({homework(seed).rows for seed in range(200)}) == 200
    for seed in range(200):
        scenario = homework(seed)
        rows, forced, free = scenario.rows, scenario.rows[:2], scenario.rows[2:]
        *_, second, best = sorted(det(forced + pair) for pair in combinations(free, 2))
        bounds = exact_bounds(forced, free, 2)
        assert second < best < min(bounds)
        exact = [det(forced), *(squared_length(row, forced) for row in free), *bounds, best]
        blanks = [blank for step in example_steps(Moment(scenario, 2)) for blank in step.blanks]
        assert [blank.value for blank in blanks] == pytest.approx(exact, rel=1e-11)
        assert all(
            blank.accepts(readings(str(x))[0]) for blank, x in zip(blanks, exact, strict=True)
        )

        puzzle = own_puzzle(scenario, 2)
        game, (first, *steps) = papers_game(puzzle), game_steps(puzzle)
        assert first.blanks[0].accepts(det(forced + tuple(rows[r] for r in puzzle.first_design)))
        for node, step in zip(game.nodes, steps, strict=True):
            part = node.subproblem
            fixed, rest = (
                forced + tuple(rows[r] for r in part.taken),
                tuple(rows[r] for r in part.free),
            )
            left = 4 - len(fixed)
            exact = (
                [det(fixed + rest[:left])]
                if left in (0, len(rest))
                else exact_bounds(fixed, rest, left)
            )
            assert [blank.value for blank in step.blanks] == pytest.approx(exact, rel=1e-9)
        assert f"**{best:,}** is the optimum" in steps[-1].outcome
        assert game.bound_calls == explore(rows, 4, forced=[0, 1]).result.bound_calls > 1


@pytest.mark.parametrize(
    ("value", "right", "wrong"),
    [
        (
            2.25,
            ["9/4", "2,25", " 2.25 ", "2.249"],
            ["2.2", "9", "-2.25", "1/0", "nan", "x", "1e999"],
        ),
        (1250, ["1250", "1,250", "2500/2"], ["1249", "1250.4", ""]),
        (0, ["0", "0/3"], ["0.001"]),
    ],
)
def test_what_counts_as_an_answer(value, right, wrong):
    for text in right + wrong:
        assert any(map(Blank("", value, "").accepts, readings(text))) == (text in right)


def test_the_class_sheet_has_each_seeds_links_and_answers():
    sheet = class_sheet(7, "/one", "/two")
    lines = [dict(zip(sheet.header, line, strict=True)) for line in sheet.rows]
    assert [line["seed"] for line in lines] == list(range(7, 37))
    assert (lines[1]["example"], lines[1]["game key"]) == (
        "/one?seed=8&reveal=false",
        "/two?seed=8&reveal=true",
    )
    for line in lines:
        rows = homework(line["seed"]).rows
        added = [rows[int(row) - 1] for row in line["rows added"].split(" and ")]
        assert line["Largest determinant"] == det([*rows[:2], *added])
    assert class_sheet(LAST_SEED, "", "").rows[-1][0] == LAST_SEED


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.booleans())
def test_questions_steps_and_games_can_be_had_for_any_matrix(seed, replicated):
    random = np.random.default_rng(seed)
    count, columns = int(random.integers(2, 8)), int(random.choice([1, 2, 2, 2, 3]))
    rows = tuple(map(tuple, random.integers(-2, 3, (count, columns)).tolist()))
    try:
        scenario = checked_scenario(rows, range(random.integers(count + 1)), replicated)
    except InputError:
        return
    asked = list(questions.on_replication(scenario) if replicated else ())
    if not replicated:
        asked += [*questions.on_neither_winning(scenario), *questions.on_singularity(scenario)]
        assert f"$s = {count}$" in asked[0].prompt
        assert all(
            b.accepts(b.value) for s in example_steps(moment_near(scenario, 2)) for b in s.blanks
        )
        with suppress(InputError):
            puzzle = own_puzzle(scenario, 1 + seed % 3)
            asked += on_branching(puzzle)
            assert shortest_game(puzzle).is_proven and game_steps(puzzle)
    for question in asked:
        assert question.answer in question.choices and len(set(question.choices)) > 1


def test_a_line_puts_its_extra_runs_at_the_ends():
    last = questions.on_replication(REPLICATED["Line"])[-1]
    assert last.answer == "2 or fewer" and "5, 0, 0, 0, 5" in last.explanation
