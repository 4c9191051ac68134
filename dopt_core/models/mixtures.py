"""Factors that are shares of a whole, though rounding keeps their sum from being constant."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats

_SAMPLE_ROWS = 2_000
_SINGLE_PRECISION = 2.0**-24
# Coarse levels such as 0.1, 0.2, 0.3 are exact, so rounding must also be small beside the total
# and beside the range of each share.
_OF_TOTAL = 0.025
_OF_RANGE = 0.25


@dataclass(frozen=True)
class Mixture:
    shares: list[str]
    total: float


def rounded_mixtures(factors: dict[str, Floats]) -> list[Mixture]:
    """Each set of factors whose sum is constant to their printed precision, but not exactly."""
    return _mixtures(factors, _as_mixture)


def shares_among(factors: dict[str, Floats]) -> list[str]:
    """The factors that belong to a mixture, exact or rounded."""
    mixtures = _mixtures(factors, lambda *given: _as_exact(*given) or _as_mixture(*given))
    return [name for mixture in mixtures for name in mixture.shares]


def _mixtures(
    factors: dict[str, Floats], read: Callable[[list[str], dict[str, Floats]], Mixture | None]
) -> list[Mixture]:
    names = [
        name for name, v in factors.items() if 0 <= v.min() < v.max() and 1e-100 < v.max() < 1e100
    ]
    if len(names) < 2:
        return []
    rows = len(factors[names[0]])
    sample = np.random.default_rng(0).permutation(rows)[:_SAMPLE_ROWS]
    matrix = np.column_stack([factors[name][sample] for name in names])
    matrix -= matrix.mean(axis=0)
    lengths = np.linalg.norm(matrix, axis=0)
    triangle = np.asarray(np.linalg.qr(matrix, mode="r"))
    mixtures = []
    free: list[int] = []
    for j, name in enumerate(names[: len(triangle)]):
        # A share is the total less the others, so a regression on them gives each the weight −1.
        if free and abs(triangle[j, j]) < _OF_RANGE * lengths[j]:
            weights = np.linalg.lstsq(triangle[:, free], triangle[:, j])[0]
            others = [names[i] for i, w in zip(free, weights, strict=True) if abs(w + 1) < 0.5]
            if others and (mixture := read([*others, name], factors)):
                mixtures.append(mixture)
                continue
        free.append(j)
    return mixtures


def made_exact(mixture: Mixture, factors: dict[str, Floats]) -> dict[str, Floats]:
    """The last share, as the total less the others."""
    *others, last = mixture.shares
    return {last: mixture.total - np.sum([factors[name] for name in others], axis=0)}


def _as_exact(names: list[str], factors: dict[str, Floats]) -> Mixture | None:
    sums = np.sum([factors[name] for name in names], axis=0)
    return Mixture(names, float(sums[0])) if np.ptp(sums) <= 1e-14 * sums[0] else None


def _as_mixture(names: list[str], factors: dict[str, Floats]) -> Mixture | None:
    shares = np.column_stack([factors[name] for name in names])
    sums = shares.sum(axis=1)
    total, spread = float(np.median(sums)), float(np.ptp(sums))
    is_small = spread <= min(_OF_TOTAL * total, _OF_RANGE * np.ptp(shares, axis=0).min())
    if spread <= 1e-14 * total or not is_small:
        return None
    rounding = _rounding(shares).sum(axis=1)
    low, high = float((sums - rounding).max()), float((sums + rounding).min())
    if low > high:
        return None
    round_totals = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
    total = next(value for value in round_totals if low <= value <= high)
    # Whole numbers are usually exact. Percentages are the exception.
    return Mixture(names, total) if (shares % 1).any() or total in (100, 1000) else None


def _rounding(shares: Floats) -> Floats:
    """How far each may be off, with as many decimals or significant digits as any of them has."""
    noise = 2 * _SINGLE_PRECISION * shares
    # A share of exactly 1 counts with those just below it.
    magnitudes = 10 ** np.floor(np.log10(np.maximum(shares - noise, 1e-100)))
    error = np.zeros_like(shares)
    for unit in (np.ones_like(shares), magnitudes):
        for digits in range(16):
            step = unit * 10.0**-digits
            if (np.abs(shares - np.round(shares / step) * step) <= noise).all():
                error = np.maximum(error, step / 2)
                break
    return error + noise
