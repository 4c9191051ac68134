from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dopt_core import solve
from dopt_core.lessons.game import commentary
from dopt_core.lessons.game.puzzle import EIGHT_ROWS, FIVE_ROWS, Puzzle
from dopt_core.lessons.game.questions import on_branching
from dopt_core.lessons.game.record import replay, spell
from dopt_core.lessons.game.rules import Call, Game
from dopt_core.lessons.game.strategy import papers_game, played_out, shortest_game
from dopt_core.problem import Problem, rows_from_counts
from dopt_core.search.heuristics.starts import greedy_and_interchange

quick = settings(max_examples=20, deadline=None, derandomize=True)


def random_puzzle(seed):
    rows = np.random.default_rng(seed).integers(-6, 7, (5, 2))
    problem = Problem.create([(2, 1), (0, 1), *rows], 4 + seed % 2, forced=(0, 1))
    return Puzzle(f"seed {seed}", problem)


each_puzzle = pytest.mark.parametrize(
    "puzzle", [FIVE_ROWS, EIGHT_ROWS, *map(random_puzzle, range(6))], ids=lambda p: p.title
)


def exact_det(puzzle, added):
    rows = puzzle.problem.candidates.astype(int)[[0, 1, *added]]
    (a, b), (_, c) = (rows.T @ rows).tolist()
    return a * c - b * b


def exact_optimum(puzzle):
    designs = combinations(range(2, puzzle.problem.row_count), puzzle.problem.runs - 2)
    return max(exact_det(puzzle, design) for design in designs)


def legal_moves(game):
    moves = [move for number in game.active for move in game.moves_at(number)]
    return [move for move in moves if game.judge(move) is not Call.WRONG]


def endings(game):
    if not (moves := legal_moves(game)):
        yield game
    for move in moves:
        yield from endings(game.after(move))


def test_every_sequence_of_legal_moves_ends_at_the_optimum():
    # Also from the incumbents that the heuristic would not give, so that the search has to find it.
    for incumbent in FIVE_ROWS.log_dets:
        games = list(endings(Game(FIVE_ROWS, Game.start(FIVE_ROWS).nodes, incumbent)))
        assert len(games) > 20
        assert all(game.is_proven for game in games)
        assert {exact_det(FIVE_ROWS, game.incumbent) for game in games} == {11}
    assert exact_optimum(FIVE_ROWS) == 11
    fewest = min(game.bound_calls for game in endings(Game.start(FIVE_ROWS)))
    assert shortest_game(FIVE_ROWS).bound_calls == fewest


@quick
@given(st.randoms(use_true_random=True), st.integers(0, 60))
def test_any_play_on_eight_rows_ends_at_the_optimum_and_its_link_restores_it(random, by_hand):
    game, words = Game.start(EIGHT_ROWS), []
    while (moves := legal_moves(game)) and len(words) < by_hand:
        words.append(spell(move := random.choice(moves)))
        game = game.after(move)
    assert replay(EIGHT_ROWS, ".".join(words)).game == game
    ending = played_out(game)
    assert ending.is_proven
    assert exact_det(EIGHT_ROWS, ending.incumbent) == exact_optimum(EIGHT_ROWS) == 414
    assert ending.bound_calls >= shortest_game(EIGHT_ROWS).bound_calls


@each_puzzle
def test_no_tree_with_fewer_bound_calls_is_a_proof(puzzle):
    """Grows every tree, in order of cost, until all of one tree's leaves can be closed."""
    trees = {1: {frozenset([puzzle.root])}}
    first = puzzle.log_dets[puzzle.first_design]

    def is_proof(leaves):
        best = max([first, *(leaf.ceiling for leaf in leaves if leaf.is_single)])
        return all(leaf.ceiling < best + 1e-9 for leaf in leaves)

    claimed = shortest_game(puzzle).bound_calls
    for calls in range(1, claimed):
        waiting = list(trees.get(calls, ()))
        for leaves in waiting:
            assert not is_proof(leaves)
            for leaf in (leaf for leaf in leaves if leaf.ceiling >= first + 1e-9):
                for children in () if leaf.is_single else map(leaf.split, leaf.free):
                    cost = calls + sum(not child.is_single for child in children)
                    grown = leaves.difference([leaf]).union(children)
                    if cost < claimed and grown not in trees.setdefault(cost, set()):
                        trees[cost].add(grown)
                        waiting += [grown] * (cost == calls)
    nodes = shortest_game(puzzle).nodes
    assert is_proof([node.subproblem for node in nodes if node.fate != "branched"])


@each_puzzle
def test_the_papers_rule_and_first_design_are_those_of_the_real_search(puzzle):
    problem = puzzle.problem
    result = solve(problem.candidates, problem.runs, forced=problem.forced, method="paper")
    assert papers_game(puzzle).bound_calls == result.bound_calls
    assert exact_det(puzzle, papers_game(puzzle).incumbent) == exact_optimum(puzzle)
    designs = [counts for counts in greedy_and_interchange(problem, 1e-3) if counts is not None]
    full = [turn.chosen for turn in puzzle.turns if len(turn.chosen) == problem.runs - 2]
    assert full == [rows_from_counts(counts)[2:] for counts in designs]


def test_the_eight_rows_show_what_they_were_chosen_for():
    dets = [exact_det(EIGHT_ROWS, turn.chosen) for turn in EIGHT_ROWS.turns]
    assert dets == [1, 46, 195, 375, 389]
    assert "2 swaps away" in commentary.on_turn(EIGHT_ROWS, EIGHT_ROWS.turns[-1])
    assert (papers_game(EIGHT_ROWS).bound_calls, shortest_game(EIGHT_ROWS).bound_calls) == (14, 10)
    fates = {node.fate for node in papers_game(EIGHT_ROWS).nodes}
    assert fates >= {"hadamard", "spectral", "feasibility", "incumbent"}
    assert [question.answer for question in on_branching()] == ["Without it", "Hadamard", "No"]


@pytest.mark.parametrize("puzzle", [FIVE_ROWS, EIGHT_ROWS], ids=lambda puzzle: puzzle.title)
def test_a_student_who_rounds_a_bound_down_is_never_told_that_it_was_wrong(puzzle):
    incumbents = {exact_det(puzzle, design) for design in puzzle.log_dets}
    incumbents = {det for det in incumbents if det >= exact_det(puzzle, puzzle.first_design)}
    parts = [puzzle.root]
    for part in parts:
        assert not any(det + 1e-6 < np.exp(part.ceiling) < det + 1 - 1e-6 for det in incumbents)
        if not part.is_single:
            parts += {child for row in part.free for child in part.split(row)}.difference(parts)


@pytest.mark.parametrize(
    ("puzzle", "text", "said"),
    [
        (FIVE_ROWS, "1f", "(spectral) is 15, so a design there may beat your 11. None does"),
        (FIVE_ROWS, "1b3.2k", "the only design gives 5, which does not beat your 11"),
        (FIVE_ROWS, "1b3.3b4", "**No need to branch.**"),
        (FIVE_ROWS, "1b3.3f", "(Hadamard) is 11, which does not beat 11. That rules out 1"),
        (EIGHT_ROWS, "1f", "One does: it gives 414."),
        (EIGHT_ROWS, "1b3.3b4.5b8.7f", "414, which beats your 389: you threw a better design"),
        (EIGHT_ROWS, "1b3.3b4.5b8.7k", "414 beats 389"),
    ],
)
def test_a_call_gets_its_reason_with_the_numbers(puzzle, text, said):
    assert said in commentary.on_position(replay(puzzle, text))


def test_a_wrong_call_is_no_proof_and_nothing_follows_it():
    record = replay(FIVE_ROWS, "1b3.2k.3f.rest")
    assert record.text == "1b3.2k"
    assert not replay(FIVE_ROWS, "1f").game.is_proven


@quick
@given(st.text("123456789bfkrest.-²", max_size=12))
def test_a_damaged_link_keeps_the_moves_before_the_damage(damage):
    record = replay(EIGHT_ROWS, f"1b3.2b4.{damage}")
    assert record.text.startswith("1b3.2b4")
    assert replay(EIGHT_ROWS, record.text) == record
