"""The game's board. Every rule and number comes from here; the browser only draws and asks."""

from functools import lru_cache

from dopt_core.formatting import format_det
from dopt_core.lessons.game import commentary
from dopt_core.lessons.game.first_design import Rows
from dopt_core.lessons.game.puzzle import SUBPROBLEMS_KEPT, Puzzle, Subproblem
from dopt_core.lessons.game.record import REST, Record, replay, spell
from dopt_core.lessons.game.rules import Game
from dopt_core.lessons.game.strategy import best_move, papers_game, shortest_game
from dopt_core.ui.lessons.boards.board import (
    Data,
    Parts,
    figure,
    information_of,
    plane_data,
    show_board,
)
from dopt_core.ui.visit.state import Parameter
from dopt_core.wording import counted


def game_board(puzzle: Puzzle, moves: Parameter[str], parts: Parts) -> None:
    show_board("game", _position(puzzle, moves.value), moves, parts)


@lru_cache(maxsize=256)
def _position(puzzle: Puzzle, text: str) -> Data:
    record = replay(puzzle, text)
    game = record.game
    return plane_data(puzzle.problem) | {
        "state": record.text,
        "incumbent": figure("incumbent", game.log_det),
        "calls": game.bound_calls,
        "nodes": [_node(game, number) for number in range(len(game.nodes))],
        "designs": [_design(game, design) for design in puzzle.log_dets],
        "shown": _node_to_show(record),
        "comment": commentary.on_position(record),
        "call": record.last and record.before.judge(record.last).value,
        "hint": _hint(game) if game.active and not game.is_spoilt else None,
        "scores": _scores(record) if game.is_proven else None,
        "praise": commentary.on_score(game) if game.is_proven else None,
    }


def _hint(game: Game) -> Data:
    move = best_move(game)
    return {"node": move.node, "move": spell(move), "text": commentary.hint(game, move)}


def _node(game: Game, number: int) -> Data:
    node = game.nodes[number]
    moves = [
        {"word": spell(move), "action": move.action.name.lower(), "row": move.row}
        for move in game.moves_at(number)
    ]
    state = {"parent": node.parent, "fate": node.fate, "row": node.row, "moves": moves}
    return _subproblem(node.subproblem) | state


@lru_cache(SUBPROBLEMS_KEPT)
def _subproblem(subproblem: Subproblem) -> Data:
    puzzle = subproblem.puzzle
    if subproblem.is_single:
        figures = [figure("chosen", subproblem.ceiling) | {"label": "Its only design"}]
    else:
        figures = [figure(name, bound) for name, bound in subproblem.log_bounds.items()]
    # The last free rows of a single design are settled too, one way or the other.
    taken = subproblem.designs[0] if subproblem.is_single else sorted(subproblem.taken)
    free = () if subproblem.is_single else subproblem.free
    return {
        "taken": taken,
        "dropped": [row for row in puzzle.root.free if row not in (*taken, *free)],
        "information": information_of(puzzle.problem, taken),
        "designs": [list(puzzle.log_dets).index(design) for design in subproblem.designs],
        "figures": figures,
    }


def _design(game: Game, design: Rows) -> Data:
    """Its determinant stays hidden until the student has seen it, or has won."""
    leaf = next(node for node in reversed(game.nodes) if design in node.subproblem.designs)
    is_known = game.is_proven or design == game.incumbent or leaf.subproblem.is_single
    return {
        "rows": design,
        "fate": "best" if design == game.incumbent else leaf.fate,
        "det": format_det(game.puzzle.log_dets[design]) if is_known else "",
    }


def _node_to_show(record: Record) -> int:
    """The board shows this subproblem beside its sibling."""
    game, last = record.game, record.last
    if last is None or not game.active:
        return last.node if last else 0
    parent = game.nodes[last.node].parent
    siblings = [number for number in game.active if game.nodes[number].parent == parent]
    if last.row is None and (siblings or game.is_spoilt):
        return last.node
    return game.active[-1]


def _calls(game: Game) -> str:
    return counted(game.bound_calls, "bound call")


def _scores(record: Record) -> list[Data]:
    game = record.game
    games = {
        "You, with help" if record.text.endswith(REST) else "You": ("chosen", game),
        "The paper's method": ("branched", papers_game(game.puzzle)),
        "The fewest possible": ("optimum", shortest_game(game.puzzle)),
    }
    return [
        {"mark": mark, "label": label, "value": played.bound_calls, "text": _calls(played)}
        for label, (mark, played) in games.items()
    ]
