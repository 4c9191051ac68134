"""Greedy and interchange, a step at a time. The browser has every step."""

from functools import cache

from dopt_core.formatting import format_det
from dopt_core.lessons.game.commentary import on_turn
from dopt_core.lessons.game.first_design import Turn
from dopt_core.lessons.game.puzzle import Puzzle, beats
from dopt_core.ui.lessons.boards.board import (
    Data,
    Parts,
    information_of,
    plane_data,
    show_board,
)
from dopt_core.ui.visit.state import Parameter


def first_design_board(puzzle: Puzzle, step: Parameter[str], parts: Parts) -> None:
    show_board("first_design", _steps(puzzle) | {"state": step.value}, step, parts)


@cache
def _steps(puzzle: Puzzle) -> Data:
    return plane_data(puzzle.problem) | {"turns": [_turn(puzzle, turn) for turn in puzzle.turns]}


def _turn(puzzle: Puzzle, turn: Turn) -> Data:
    options = [
        {
            "leaving": option.leaving,
            "joining": option.joining,
            "det": format_det(option.log_det),
            "helps": beats(option.log_det, turn.log_det),
            "taken": option == turn.taken,
        }
        for option in turn.options
    ]
    return {
        "chosen": turn.chosen,
        "det": format_det(turn.log_det),
        "information": information_of(puzzle.problem, turn.chosen),
        "options": options,
        "comment": on_turn(puzzle, turn),
    }
