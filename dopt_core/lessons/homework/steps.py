"""The steps of working a problem by hand, each with values to find. Their texts are Markdown."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.formatting import format_det
from dopt_core.lessons.game.puzzle import Puzzle
from dopt_core.lessons.game.rules import Game
from dopt_core.lessons.game.strategy import papers_game
from dopt_core.lessons.moment import Moment, format_alpha
from dopt_core.lessons.notation import rows_in_words, tex_number
from dopt_core.lessons.optimum import enumerated_optimum
from dopt_core.wording import counted

_WHOLE, _THREE_DIGITS = 1e-9, 5e-3
_HADAMARD = (
    r"Multiply $\det D(F)$ by $1 + \phi^2$ for only the longest rows, one for each to choose."
)
_SPECTRAL = (
    r"The $s_i^2$ are the eigenvalues of $D(F)^{-1}$ times the sum of $x^T x$ over the free rows."
)
_BOTH_BOUNDS = (
    r"With $r$ rows to choose, each bound is $\det D(F)$ times $r$ factors. Hadamard's are "
    r"$1 + x\,D(F)^{-1} x^T$ for the free rows where that is largest. The spectral bound's are "
    r"$1 + s_i^2$ for the longest axes: for $r \ge 2$, it is the determinant with "
    "all the rows that are still allowed."
)
_FATES = {
    "branched": "It may beat the incumbent, so it is branched on.",
    "feasibility": "That does not beat the incumbent.",
    "incumbent": "That is the new incumbent.",
    "hadamard": "The Hadamard bound fathoms it.",
    "spectral": "The spectral bound fathoms it.",
    "both": "Either bound fathoms it.",
}


@dataclass(frozen=True)
class Blank:
    label: str
    value: float
    hint: str
    """For a wrong answer. It gives no value away."""

    @property
    def text(self) -> str:
        return format_det(math.log(self.value)) if self.value > 0 else "0"

    def accepts(self, number: float) -> bool:
        """A whole number must be exact, and any other right to three digits."""
        is_whole = self.value < 1e6 and abs(self.value - round(self.value)) <= _WHOLE * self.value
        return (
            abs(number - self.value) <= (_WHOLE if is_whole else _THREE_DIGITS) * self.value + 1e-12
        )


@dataclass(frozen=True)
class Step:
    title: str
    prompt: str
    blanks: tuple[Blank, ...]
    outcome: str = ""
    """Shown in the key, or once the step is right."""


def readings(text: str) -> list[float]:
    """What an answer such as 2.25, 2,25, 9/4 or 1,250 may mean. None of them if it is no number."""
    found = []
    for comma in (".", ""):
        top, slash, bottom = text.replace("−", "-").replace(",", comma).partition("/")
        try:
            found.append(float(top) / (float(bottom) if slash else 1))
        except (ValueError, ZeroDivisionError):
            continue
    return list(filter(math.isfinite, found))


def example_steps(moment: Moment) -> tuple[Step, ...]:
    bounds, forced = moment.bounds, moment.scenario.forced
    free = [row for row in range(len(moment.scenario.rows)) if row not in forced]
    best, left = enumerated_optimum(moment.scenario, moment.extra), counted(moment.extra, "row")
    alpha = format_alpha(moment.alpha)
    perturbed = rf" Then add $\alpha/n$ of that sum over all the rows, with α = {alpha}."
    shortcut = " Here every axis counts, so this is also the determinant with all the rows."
    is_whole_cloud = moment.extra >= min(len(free), len(bounds.axes))
    inverse = "Use the inverse of $D(F)$, and take no square root."
    longest = tuple(row for row in free if bounds.longest_counts[row])
    added = tuple(row for row in best.rows if row not in forced)
    return (
        Step(
            "The forced rows",
            "Add up $x^T x$ over the forced rows to get $D(F)$."
            + (perturbed if moment.alpha else ""),
            (
                _blank(
                    "det D(F)",
                    bounds.log_det_forced,
                    "Take the determinant of $D(F)$, not of the rows.",
                ),
            ),
            f"$D(F) = {_matrix(bounds.information)}$",
        ),
        Step(
            "The free rows, whitened",
            r"Each has the squared length $\phi^2 = x\,D(F)^{-1} x^T$.",
            tuple(
                Blank(f"φ² of row {row + 1}", float(bounds.squared_lengths[row]), inverse)
                for row in free
            ),
        ),
        Step(
            "The Hadamard bound",
            rf"With {left} to choose, it is $\det D(F)$ times $1 + \phi^2$ for each of the "
            f"{moment.extra} longest.",
            (_blank("Hadamard bound", bounds.log_hadamard, _HADAMARD),),
            f"It uses {rows_in_words(longest)}." if longest else "",
        ),
        Step(
            "The spectral bound",
            r"The same, with $1 + s_i^2$ for the longest axes of the whitened free rows."
            + (shortcut if is_whole_cloud else f" {_SPECTRAL}"),
            (_blank("Spectral bound", bounds.log_spectral, _SPECTRAL),),
        ),
        Step(
            "The optimum",
            f"Try each way to add {left} to the forced ones.",
            (
                _blank(
                    "Largest determinant", best.log_det, "The longest rows need not be the best."
                ),
            ),
            f"Add {rows_in_words(added)}." if added else "",
        ),
    )


@lru_cache(maxsize=64)
def game_steps(puzzle: Puzzle) -> tuple[Step, ...]:
    """The paper's search. Each step gives away the outcome of the one before."""
    game, start = papers_game(puzzle), puzzle.first_design
    hint = "After the greedy steps, try swapping each added row for each other row."
    first = Step(
        "A first design",
        "Add the row that gives the largest determinant until the design is full. Then make the "
        "best swap, for as long as one helps. Ties go to the lowest row. The search then branches "
        "on the first free row, takes the oldest subproblem first, and fathoms ties.",
        (_blank("The incumbent's determinant", puzzle.log_dets[start], hint),),
        f"It adds {rows_in_words(start)}.",
    )
    *steps, last = (_subproblem_step(game, number) for number in range(len(game.nodes)))
    ending = (
        f" Nothing is left: **{format_det(game.log_det)}** is the optimum, with "
        f"{rows_in_words(game.incumbent)} added, after {counted(game.bound_calls, 'bound call')}."
    )
    return first, *steps, replace(last, outcome=last.outcome + ending)


def _subproblem_step(game: Game, number: int) -> Step:
    node = game.nodes[number]
    part, title = node.subproblem, f"Subproblem {number + 1}"
    sides = (("with", part.taken), ("without", part.dropped))
    rows = " and ".join(
        f"{word} {rows_in_words(tuple(sorted(rows)))}" for word, rows in sides if rows
    )
    prompt = f"The designs {rows}." if rows else "All the designs."
    if part.is_single:
        blank = _blank("Its determinant", part.ceiling, "Count the forced rows in.")
        return Step(title, f"{prompt} There is only one.", (blank,), _FATES[node.fate])
    if not rows:
        prompt += f" {_BOTH_BOUNDS}"
    elif part.taken:
        prompt += " A row that is taken joins F."
    blanks = (
        _blank("Hadamard bound", part.log_bounds["hadamard"], _HADAMARD),
        _blank("Spectral bound", part.log_bounds["spectral"], _SPECTRAL),
    )
    return Step(title, prompt, blanks, _FATES[node.fate])


def _blank(label: str, log_value: float, hint: str) -> Blank:
    return Blank(label, math.exp(log_value), hint)


def _matrix(entries: Floats) -> str:
    tidy = np.where(np.abs(entries) < 1e-12 * np.abs(entries).max(), 0, entries)
    lines = (" & ".join(map(tex_number, line)) for line in tidy.tolist())
    return r"\begin{pmatrix}" + r" \\ ".join(lines) + r"\end{pmatrix}"
