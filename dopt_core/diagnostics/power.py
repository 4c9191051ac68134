"""The chance that each term's F test finds an effect of a given size."""

import math
from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.diagnostics.effects import fit, term_key, term_name
from dopt_core.models.coding import Coding
from dopt_core.models.factors import Values
from dopt_core.models.information import Runs
from dopt_core.space.averaging import factor_tables

SIGNIFICANCE = 0.05
WANTED_POWER = 0.8
MOST_RUNS = 1_000_000
_CERTAIN = 1e8
"""A noncentrality at which even one residual degree of freedom finds the effect."""


@dataclass(frozen=True)
class TermPower:
    name: str
    df: int
    power: float | None
    """None without residual degrees of freedom."""
    runs_needed: int | None
    """For 80%, if a design of that size is as good run for run. None above MOST_RUNS."""
    coefficient: float | None = None
    """The coded coefficient that the effect stands for, in σ. None for several columns."""


@dataclass(frozen=True)
class Power:
    effect: float
    residual_df: int
    terms: tuple[TermPower, ...]
    note: str

    @property
    def runs_needed(self) -> int | None:
        """For 80% on every term."""
        needs = [term.runs_needed for term in self.terms]
        return None if None in needs else max(filter(None, needs), default=None)


def power_of_terms(
    coding: Coding,
    span: Values,
    runs: Runs,
    effect: float = 2.0,
    mixture: Collection[str] = (),
) -> Power:
    """`effect` is how far the term alone moves the response between two points of `span`, in σ.

    Of all coefficients that do so, the hardest to detect give the noncentrality effect² / v,
    where v is the largest variance of the term's estimated change between two points.
    """
    if (fitted := fit(coding, runs)) is None:
        return Power(effect, 0, (), "These runs cannot estimate the model, so there is no power.")
    estimator, residual_df = fitted
    groups: dict[frozenset, list[int]] = {}
    for position, column in enumerate(coding.columns):
        if column and not any(part.factor in mixture for part in column):
            groups.setdefault(term_key(column), []).append(position)
    count, terms = estimator.shape[1], []
    for positions in groups.values():
        own = replace(coding, columns=tuple(coding.columns[j] for j in positions))
        extremes = _extremes(own, span)
        variance = _largest_variance(extremes, estimator[positions])
        if variance > 0:
            df, noncentrality = len(positions), effect**2 / variance
            power = f_test_power(df, residual_df, noncentrality) if residual_df else None
            needed = _runs_needed(df, count - residual_df, noncentrality / count)
            coefficient = effect / float(np.ptp(extremes)) if df == 1 else None
            terms.append(TermPower(term_name(own.columns[0]), df, power, needed, coefficient))
    has_cube = any(part.power > 2 for column in coding.columns for part in column)
    result = Power(effect, residual_df, tuple(terms), "")
    return replace(result, note=_note(result, bool(mixture), has_cube))


def f_test_power(df: int, residual_df: int, noncentrality: float) -> float:
    from scipy import special

    critical = special.fdtri(df, residual_df, 1 - SIGNIFICANCE)
    missed = special.ncfdtr(df, residual_df, min(noncentrality, _CERTAIN), critical)
    # Far in the tail, SciPy gives NaN for a chance that underflows.
    return 1.0 if math.isnan(missed) else float(1 - missed)


def _extremes(term: Coding, span: Values) -> Floats:
    """The term's columns at every level of its categories, where its numbers are extreme."""
    points: Values = {}
    for part in term.columns[0]:
        values = span[part.factor]
        if isinstance(values, list):
            points[part.factor] = list(dict.fromkeys(values))
        else:
            low, high = values.min(), values.max()
            points[part.factor] = np.array(
                [low, high, np.clip(term.scales[part.factor].middle, low, high)]
            )
    numeric, rows = np.ones(1), np.ones((1, len(term.columns)))
    for values, table in zip(points.values(), factor_tables(term, points, True), strict=True):
        if isinstance(values, list):
            rows = np.unique((table[:, None] * rows).reshape(-1, rows.shape[1]), axis=0)
        else:
            products = np.outer(numeric, table[:, 0])
            numeric = np.unique([products.min(), products.max()])
    return np.concatenate([factor * rows for factor in numeric])


def _largest_variance(points: Floats, estimator: Floats) -> float:
    images = points @ np.asarray(np.linalg.qr(estimator.T, mode="r")).T
    images -= images.mean(axis=0)
    squares = np.square(images).sum(axis=1)
    return max(
        float(
            (
                squares[start : start + 500, None]
                + squares
                - 2 * images[start : start + 500] @ images.T
            ).max()
        )
        for start in range(0, len(images), 500)
    )


def _runs_needed(df: int, parameters: int, noncentrality_per_run: float) -> int | None:
    def is_enough(runs: int) -> bool:
        return f_test_power(df, runs - parameters, noncentrality_per_run * runs) >= WANTED_POWER

    high = parameters + 1
    while not is_enough(high):
        if high >= MOST_RUNS:
            return None
        high = min(2 * high, MOST_RUNS)
    return bisect_left(range(high), True, lo=max(parameters + 1, high // 2), key=is_enough)


def _note(power: Power, has_mixture: bool, has_cube: bool) -> str:
    sentences = []
    if power.terms and not power.residual_df:
        sentences.append("No run is left over to estimate the noise, so no term can be tested.")
    if power.terms:
        goal = f"{WANTED_POWER:.0%} power for an effect of {power.effect:g}σ"
        if all((term.power or 0) >= WANTED_POWER for term in power.terms):
            sentences.append(f"Every term has at least {goal}.")
        elif power.runs_needed:
            sentences.append(
                f"About {power.runs_needed:,} runs in all would give every term {goal}."
            )
        else:
            sentences.append(f"Even {MOST_RUNS:,} runs would not give every term {goal}.")
    if has_cube and power.terms:
        sentences.append(
            "A cube is much like its factor's line, so testing either takes many runs."
        )
    if has_mixture:
        sentences.append("Power is not given for mixture terms, as a share cannot change alone.")
    return " ".join(sentences)
