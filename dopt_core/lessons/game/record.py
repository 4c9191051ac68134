"""A game as the text in its link: "1b3.2f.3k" branches subproblem 1 on row 3, fathoms 2 and keeps
the design in 3. "rest" plays to the end."""

import re
from dataclasses import dataclass

from dopt_core.lessons.game.puzzle import Puzzle
from dopt_core.lessons.game.rules import Game, Move
from dopt_core.lessons.game.strategy import played_out

REST = "rest"
SEPARATOR = "."

_NUMBER = re.compile(r"[0-9]{1,3}")


@dataclass(frozen=True)
class Record:
    text: str
    """The moves that could be played."""
    game: Game
    before: Game
    """Before the last of those."""
    last: Move | None
    """None at the start, and after "rest"."""


def spell(move: Move) -> str:
    return f"{move.node + 1}{move.action}{'' if move.row is None else move.row + 1}"


def replay(puzzle: Puzzle, text: str) -> Record:
    """Stops at the first word that is no move there, so a damaged link opens an earlier state."""
    before = game = Game.start(puzzle)
    words, last = [], None
    for word in text.split(SEPARATOR):
        number = _NUMBER.match(word)
        nodes = [int(number[0]) - 1] if number else game.active[:1]
        moves = {spell(move): move for node in nodes for move in game.moves_at(node)}
        if not moves or (word != REST and word not in moves):
            break
        words.append(word)
        before, last = game, moves.get(word)
        game = game.after(last) if last else played_out(game)
    return Record(SEPARATOR.join(words), game, before, last)
