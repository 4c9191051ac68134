"""Two ways to play: by the rule that fits the paper's counts, and with the fewest bound calls."""

from functools import lru_cache

from dopt_core.lessons.game.puzzle import SUBPROBLEMS_KEPT, Puzzle, Subproblem, beats
from dopt_core.lessons.game.rules import Action, Game, Move


@lru_cache(maxsize=64)
def papers_game(puzzle: Puzzle) -> Game:
    """First in, first out, on the first free row. A subproblem is tested once, when it is made."""
    game = _test(Game.start(puzzle), 0)
    while game.active:
        number, made = game.active[0], len(game.nodes)
        game = game.after(Move(number, Action.BRANCH, game.nodes[number].subproblem.free[0]))
        game = _test(_test(game, made), made + 1)
    return game


@lru_cache(maxsize=64)
def shortest_game(puzzle: Puzzle) -> Game:
    return played_out(Game.start(puzzle))


def played_out(game: Game) -> Game:
    while game.active:
        game = game.after(best_move(game))
    return game


def best_move(game: Game) -> Move:
    """A move on a shortest way to the proof, found with hindsight.

    Once the optimum is the incumbent, subproblems do not affect each other. So the best play
    digs the optimum out of one of them first, and leaves the others waiting.
    """
    newest_first = game.active[::-1]
    for number in newest_first:
        if move := _closing_move(game, number):
            return move
    must_find = not game.puzzle.is_optimal(game.incumbent)

    def detour(number: int) -> float:
        subproblem = game.nodes[number].subproblem
        return _fewest_calls(subproblem, must_find) - _fewest_calls(subproblem, False)

    number = min(newest_first, key=detour)
    subproblem = game.nodes[number].subproblem
    row = min(subproblem.free, key=lambda row: _calls_below(subproblem, row, must_find))
    return Move(number, Action.BRANCH, row)


def _closing_move(game: Game, number: int) -> Move | None:
    if not game.is_promising(number):
        return Move(number, Action.FATHOM)
    return Move(number, Action.KEEP) if game.nodes[number].subproblem.is_single else None


def _test(game: Game, number: int) -> Game:
    move = _closing_move(game, number)
    return game.after(move) if move else game


@lru_cache(2 * SUBPROBLEMS_KEPT)
def _fewest_calls(subproblem: Subproblem, must_find: bool) -> float:
    """To close it against the optimum and, if `must_find`, to reach an optimal design in it."""
    puzzle = subproblem.puzzle
    if must_find and not any(map(puzzle.is_optimal, subproblem.designs)):
        return float("inf")
    if subproblem.is_single:
        return 0
    if not must_find and not beats(subproblem.ceiling, puzzle.optimum):
        return 1
    return 1 + min(_calls_below(subproblem, row, must_find) for row in subproblem.free)


def _calls_below(subproblem: Subproblem, row: int, must_find: bool) -> float:
    first, second = subproblem.split(row)
    return min(
        _fewest_calls(first, must_find) + _fewest_calls(second, False),
        _fewest_calls(first, False) + _fewest_calls(second, must_find),
    )
