"""Questions to predict about the matrix on show, each with an answer that is computed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from dopt_core.bounds import spectral_limit
from dopt_core.formatting import format_det
from dopt_core.lessons.curves import TIE
from dopt_core.lessons.moment import ALPHA_STOPS, Moment, moment_near
from dopt_core.lessons.notation import format_power, format_ratio, rows_in_words
from dopt_core.lessons.optimum import can_enumerate, enumerated_optimum, fewest_rows_used
from dopt_core.lessons.scenario import NEITHER_WINS, REPLICATED, SINGULAR, Scenario
from dopt_core.lessons.singular import PAPER_EXTRA
from dopt_core.lessons.verdict import winner
from dopt_core.wording import counted

_LOG_10 = math.log(10)
_WINNERS = {"hadamard": "Hadamard", "spectral": "Spectral", None: "A tie"}


@dataclass(frozen=True)
class Question:
    """`prompt` and `explanation` are Markdown."""

    prompt: str
    choices: tuple[str, ...]
    answer: str
    explanation: str


@lru_cache(maxsize=64)
def on_neither_winning(scenario: Scenario = NEITHER_WINS) -> tuple[Question, ...]:
    count, usual = len(scenario.rows), moment_near(scenario, 2)
    scaled = tuple(tuple(10 * entry for entry in row) for row in scenario.rows)
    questions = (
        _which_wins(
            f"Take all the rows, $s = {count}$.",
            moment_near(scenario, count),
            "When every free row is taken, the cloud is the design, so its axes are exact.",
        ),
        _which_wins(
            f"At $s = {usual.problem.runs}$, change the units so that every entry of $X$ is ten "
            "times larger.",
            replace(usual, scenario=replace(scenario, rows=scaled)),
            "Whitening removes the units, so all three grow by the same factor.",
        ),
    )
    free = [row for row in range(count) if row not in scenario.forced]
    if not (free and scenario.forced):
        return questions
    forced = tuple(sorted([*scenario.forced[1:], free[:2][-1]]))
    other = moment_near(replace(scenario, forced=forced), 2)
    reason = "Other forced rows whiten differently, which changes every length and angle."
    excess = other.bounds.log_hadamard - enumerated_optimum(other.scenario, other.extra).log_det
    if other.extra > 1 and excess <= TIE:
        reason = "The longest rows are now perpendicular, just as Hadamard supposes."
    change = f"force {rows_in_words(forced)} in place of {rows_in_words(scenario.forced)}"
    return *questions, _which_wins(f"At $s = {other.problem.runs}$, {change}.", other, reason)


@lru_cache(maxsize=64)
def on_replication(scenario: Scenario = REPLICATED["Example 3.2"]) -> tuple[Question, ...]:
    at_100, at_200 = (moment_near(scenario, k).bounds for k in (100, 200))
    columns, count = len(scenario.rows[0]), len(scenario.rows)
    power = round((at_100.log_hadamard - at_100.log_spectral) / _LOG_10)
    powers = (2, power // 2, power) if power >= 6 else (power, power + 3, power + 6)
    growths = [2**columns // 2, 2**columns, 25 * 2**columns]
    questions = (
        _how_many_times(
            "At $k = 100$, how many times larger is the Hadamard bound than the spectral bound?",
            _about(powers),
            at_100.log_hadamard,
            at_100.log_spectral,
            "Hadamard gains a factor with every run, and the spectral bound has only "
            f"{counted(columns, 'factor')}.",
        ),
        _how_many_times(
            "Double $k$ from 100 to 200. By what factor does the spectral bound grow?",
            {f"About {growth:,}": math.log(growth) for growth in growths},
            at_200.log_spectral,
            at_100.log_spectral,
            f"It is a polynomial in $k$ of degree {columns}, one for each column.",
        ),
    )
    sizes = [k for k in scenario.extras[:10] if k <= 10 and can_enumerate(scenario, k)]
    if not sizes or count <= columns:
        return questions
    added = fewest_rows_used(scenario, sizes[-1])
    used = sum(map(bool, added))
    choices = (f"All {count}", f"Some, but over {columns}", f"{columns} or fewer")
    return *questions, Question(
        f"Add {counted(sizes[-1], 'run')}. How few of the {count} rows can share them in a "
        "best design?",
        choices,
        choices[0 if used == count else 1 if used > columns else 2],
        f"A best design adds {', '.join(map(str, added))} runs to the rows. They go where a "
        "prediction is least sure.",
    )


@lru_cache(maxsize=64)
def on_singularity(scenario: Scenario = SINGULAR) -> tuple[Question, ...]:
    usual, fewest = moment_near(scenario, PAPER_EXTRA), moment_near(scenario, 1)
    runs, limit = usual.problem.runs, spectral_limit(usual.problem).log_bound
    optimum = enumerated_optimum(scenario, usual.extra).log_det
    smallest = replace(usual, alpha=ALPHA_STOPS[0]).bounds.log_spectral
    is_exact = limit - optimum <= 10 * TIE
    shrink = rf"At $s = {runs}$, shrink $\alpha$ from $10^{{-3}}$ to $10^{{-6}}$."
    questions = [_as_alpha_shrinks(f"{shrink} By what factor does the Hadamard bound grow?", usual)]
    if fewest.extra < usual.extra:
        again = f"Do the same at $s = {fewest.problem.runs}$, with only one row to add."
        questions.append(_as_alpha_shrinks(f"{again} By what factor does it grow now?", fewest))
    return *questions, Question(
        rf"At $s = {runs}$, does the spectral bound close in on the optimum as $\alpha \to 0$?",
        ("Yes", "No"),
        "Yes" if is_exact else "No",
        rf"It is {format_det(smallest)} at $\alpha = 10^{{-8}}$ and its limit is "
        f"{format_det(limit)}, while the optimum is {format_det(optimum)}."
        + ("" if is_exact else " Finite is not the same as exact."),
    )


def _as_alpha_shrinks(prompt: str, moment: Moment) -> Question:
    after, before = (replace(moment, alpha=alpha).bounds.log_hadamard for alpha in (1e-6, 1e-3))
    power = round((after - before) / _LOG_10)
    reason = "It counts a missing direction more than once."
    if not moment.scenario.missing_dimensions:
        reason = "No direction is missing, so α hardly matters."
    elif power < 1:
        reason = "No missing direction is counted twice."
    others = (0, 1.5, 3) if power in (0, 3) else (power - 3, power, power + 3)
    return _how_many_times(prompt, _about(others), after, before, reason)


def _about(powers: Iterable[float]) -> dict[str, float]:
    """Powers of ten as choices, with their logarithms."""
    return {f"About {format_power(power)}": power * _LOG_10 for power in powers}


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
    prompt: str, log_ratios: dict[str, float], log_top: float, log_bottom: float, reason: str
) -> Question:
    log_ratio = log_top - log_bottom
    return Question(
        prompt,
        tuple(log_ratios),
        min(log_ratios, key=lambda choice: abs(log_ratios[choice] - log_ratio)),
        f"{format_det(log_top)} is {format_ratio(log_ratio)} times {format_det(log_bottom)}. "
        + reason,
    )
