"""Questions to predict, each with an answer that is computed. They use the paper's matrices."""

import math
from dataclasses import dataclass, replace
from functools import cache

from dopt_core.bounds import spectral_limit
from dopt_core.formatting import format_det
from dopt_core.lessons.curves import TIE
from dopt_core.lessons.moment import ALPHA_STOPS, Moment
from dopt_core.lessons.notation import format_ratio
from dopt_core.lessons.optimum import enumerated_optimum
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR
from dopt_core.lessons.singular import PAPER_EXTRA
from dopt_core.lessons.verdict import winner

_WINNERS = {"hadamard": "Hadamard", "spectral": "Spectral", None: "A tie"}


@dataclass(frozen=True)
class Question:
    """`prompt` and `explanation` are Markdown."""

    prompt: str
    choices: tuple[str, ...]
    answer: str
    explanation: str


@cache
def on_neither_winning() -> tuple[Question, ...]:
    scaled = tuple(tuple(10 * entry for entry in row) for row in NEITHER_WINS.rows)
    return (
        _which_wins(
            "Take all five rows, $s = 5$.",
            Moment(NEITHER_WINS, 3),
            "When every free row is taken, the cloud is the design, so its axes are exact.",
        ),
        _which_wins(
            "At $s = 4$, change the units so that every entry of $X$ is ten times larger.",
            Moment(replace(NEITHER_WINS, rows=scaled), 2),
            "Whitening removes the units, so all three grow by the same factor.",
        ),
        _which_wins(
            "At $s = 4$, force rows 2 and 4 in place of rows 1 and 2.",
            Moment(replace(NEITHER_WINS, forced=(1, 3)), 2),
            "Two of the longest rows are now perpendicular, just as Hadamard supposes.",
        ),
    )


@cache
def on_replication() -> tuple[Question, ...]:
    scenario = REPLICATED["Example 3.2"]
    at_100, at_200 = (Moment(scenario, k).bounds for k in (100, 200))
    line = enumerated_optimum(REPLICATED["Line"], 10)
    counts = [line.rows.count(row) for row in REPLICATED["Line"].forced]
    receivers = {5: "All five", 3: "Ends and middle", 2: "The two ends"}
    return (
        _how_many_times(
            "At $k = 100$, how many times larger is the Hadamard bound than the spectral bound?",
            {"About 100": 1e2, "About 10⁹": 1e9, "About 10¹⁸": 1e18},
            at_100.log_hadamard,
            at_100.log_spectral,
            "Hadamard gains a factor with every run, and the spectral bound has only two factors.",
        ),
        _how_many_times(
            "Double $k$ from 100 to 200. By what factor does the spectral bound grow?",
            {"About 2": 2, "About 4": 4, "About 100": 100},
            at_200.log_spectral,
            at_100.log_spectral,
            "It is a polynomial in $k$ with one degree for each of the two columns.",
        ),
        Question(
            "A straight line has been measured once at each of five evenly spaced levels. Which "
            "levels should get ten more runs?",
            tuple(receivers.values()),
            receivers[sum(count > 1 for count in counts)],
            f"The best design has {', '.join(map(str, counts))} runs at the five levels. "
            "The ends say the most about the slope.",
        ),
    )


@cache
def on_singularity() -> tuple[Question, ...]:
    def hadamard(extra: int, alpha: float) -> float:
        return Moment(SINGULAR, extra, alpha).bounds.log_hadamard

    changes = {"About 1": 1.0, "About 30": 30.0, "About 1,000": 1000.0}
    limit = spectral_limit(SINGULAR.problem(PAPER_EXTRA)).log_bound
    optimum = enumerated_optimum(SINGULAR, PAPER_EXTRA).log_det
    smallest = Moment(SINGULAR, PAPER_EXTRA, ALPHA_STOPS[0]).bounds.log_spectral
    return (
        _how_many_times(
            r"Shrink $\alpha$ from $10^{-3}$ to $10^{-6}$. By what factor does the Hadamard bound "
            "grow?",
            changes,
            hadamard(PAPER_EXTRA, 1e-6),
            hadamard(PAPER_EXTRA, 1e-3),
            "It counts the one missing direction twice.",
        ),
        _how_many_times(
            r"Do the same at $s = 2$, with only one row to add. By what factor does it grow now?",
            changes,
            hadamard(1, 1e-6),
            hadamard(1, 1e-3),
            "With one row, no direction can be counted twice.",
        ),
        Question(
            r"At $s = 3$, does the spectral bound close in on the optimum as $\alpha \to 0$?",
            ("Yes", "No"),
            "Yes" if limit - optimum <= TIE else "No",
            rf"It is {format_det(smallest)} at $\alpha = 10^{{-8}}$ and its limit is "
            f"{format_det(limit)}, while the optimum is {format_det(optimum)}. Finite is not the "
            "same as exact.",
        ),
    )


def _which_wins(change: str, moment: Moment, reason: str) -> Question:
    bounds, optimum = moment.bounds, enumerated_optimum(moment.scenario, moment.extra)
    return Question(
        f"{change} Which bound wins?",
        tuple(_WINNERS.values()),
        _WINNERS[winner(bounds)],
        f"Hadamard is {format_det(bounds.log_hadamard)}, spectral is "
        f"{format_det(bounds.log_spectral)} and the optimum is {format_det(optimum.log_det)}. "
        + reason,
    )


def _how_many_times(
    prompt: str, ratios: dict[str, float], log_top: float, log_bottom: float, reason: str
) -> Question:
    log_ratio = log_top - log_bottom
    return Question(
        prompt,
        tuple(ratios),
        min(ratios, key=lambda choice: abs(math.log(ratios[choice]) - log_ratio)),
        f"{format_det(log_top)} is {format_ratio(log_ratio)} times {format_det(log_bottom)}. "
        + reason,
    )
