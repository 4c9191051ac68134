"""The state of a game, and what each move does to it."""

from dataclasses import dataclass, replace
from enum import StrEnum

from dopt_core.lessons.game.first_design import Rows
from dopt_core.lessons.game.puzzle import Puzzle, Subproblem, beats


class Action(StrEnum):
    """The values appear in links."""

    BRANCH = "b"
    FATHOM = "f"
    KEEP = "k"
    """Make a subproblem's only design the incumbent."""


class Call(StrEnum):
    RIGHT = "right"
    WASTEFUL = "wasteful"
    """A branch where a bound would have fathomed. The proof is longer, but still a proof."""
    WRONG = "wrong"
    """It may lose the optimum, so it has to be undone."""


@dataclass(frozen=True)
class Move:
    node: int
    action: Action
    row: int | None = None


@dataclass(frozen=True)
class Node:
    subproblem: Subproblem
    parent: int | None = None
    fate: str = "active"
    """A key of the theme's marks, or "wrong"."""
    row: int | None = None
    """The row that it was branched on."""


@dataclass(frozen=True)
class Game:
    puzzle: Puzzle
    nodes: tuple[Node, ...]
    """In order of creation, so each child without a row is followed by its sibling."""
    incumbent: Rows

    @classmethod
    def start(cls, puzzle: Puzzle) -> "Game":
        return cls(puzzle, (Node(puzzle.root),), puzzle.first_design)

    @property
    def log_det(self) -> float:
        return self.puzzle.log_dets[self.incumbent]

    @property
    def active(self) -> list[int]:
        return [number for number, node in enumerate(self.nodes) if node.fate == "active"]

    @property
    def is_spoilt(self) -> bool:
        return any(node.fate == "wrong" for node in self.nodes)

    @property
    def is_proven(self) -> bool:
        return not self.active and not self.is_spoilt

    @property
    def bound_calls(self) -> int:
        return sum(not node.subproblem.is_single for node in self.nodes)

    def moves_at(self, number: int) -> list[Move]:
        """What the student can try there, wrong calls included."""
        if self.is_spoilt or number not in self.active:
            return []
        subproblem = self.nodes[number].subproblem
        if subproblem.is_single:
            return [Move(number, Action.FATHOM), Move(number, Action.KEEP)]
        branches = [Move(number, Action.BRANCH, row) for row in subproblem.free]
        return [Move(number, Action.FATHOM), *branches]

    def is_promising(self, number: int) -> bool:
        """Whether, for all that its bounds tell, it may hold a better design."""
        return beats(self.nodes[number].subproblem.ceiling, self.log_det)

    def judge(self, move: Move) -> Call:
        if self.is_promising(move.node) != (move.action is Action.FATHOM):
            return Call.RIGHT
        return Call.WASTEFUL if move.action is Action.BRANCH else Call.WRONG

    def after(self, move: Move) -> "Game":
        """The move must be one of `moves_at`."""
        nodes, incumbent = list(self.nodes), self.incumbent
        node = nodes[move.node]
        if self.judge(move) is Call.WRONG:
            fate = "wrong"
        elif move.row is not None:
            fate = "branched"
            nodes += [Node(child, move.node) for child in node.subproblem.split(move.row)]
        elif move.action is Action.KEEP:
            fate, incumbent = "incumbent", node.subproblem.designs[0]
        else:
            fate = self._cause(node.subproblem)
        nodes[move.node] = replace(node, fate=fate, row=move.row)
        return Game(self.puzzle, tuple(nodes), incumbent)

    def _cause(self, subproblem: Subproblem) -> str:
        if subproblem.is_single:
            return "feasibility"
        bounds = subproblem.log_bounds
        enough = [name for name, bound in bounds.items() if not beats(bound, self.log_det)]
        return enough[0] if len(enough) == 1 else "both"
