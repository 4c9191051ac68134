"""One sentence on which bound is the tighter, and why."""

import math

import numpy as np

from dopt_core.bounds import PaperBounds
from dopt_core.lessons.curves import TIE
from dopt_core.wording import counted


def winner(bounds: PaperBounds) -> str | None:
    """The name of the tighter bound, or None for a tie."""
    return _winner_by(bounds.log_hadamard - bounds.log_spectral)


def verdict_wording(bounds: PaperBounds, spectral_lead: float) -> str:
    """Markdown with each bound's name in braces for its value, so that many stops can share it.

    `spectral_lead` is log H − log S.
    """
    match _winner_by(spectral_lead):
        case "hadamard":
            return (
                "**Hadamard wins**, {hadamard} against {spectral}: "
                + _why_hadamard_wins(bounds)
                + "."
            )
        case "spectral":
            return (
                "**Spectral wins**, {spectral} against {hadamard}: "
                + _why_spectral_wins(bounds)
                + "."
            )
    if bounds.to_choose == 0:
        return "**A tie** at {spectral}: with no row to add, both are the forced rows' determinant."
    return "**A tie** at {spectral}: the row lengths and the principal axes give the same product."


def relaxation_wording(lead: float) -> str:
    """`lead` is how far its log lies below the tighter of the paper's bounds."""
    outcome = "ties with that" if abs(lead) <= 10 * TIE else "beats both" if lead > 0 else "loses"
    return f"The relaxation {outcome}, at {{relaxation}}."


def _winner_by(spectral_lead: float) -> str | None:
    if abs(spectral_lead) <= TIE:
        return None
    return "spectral" if spectral_lead > 0 else "hadamard"


def _why_hadamard_wins(bounds: PaperBounds) -> str:
    copies = bounds.spare.max()
    free = f"{copies} copies of every row" if copies > 1 else f"all {bounds.spare.sum()} free rows"
    return (
        f"the spectral bound's axes draw on {free}, "
        f"though only {counted(bounds.to_choose, 'row')} can be added"
    )


def _why_spectral_wins(bounds: PaperBounds) -> str:
    columns = len(bounds.axes)
    if bounds.to_choose > columns:
        return (
            f"Hadamard counts {bounds.to_choose} rows as if each opened a new direction, "
            f"but there {'is' if columns == 1 else 'are'} only {counted(columns, 'direction')}"
        )
    if bounds.longest_counts.max() > 1:
        row = int(np.argmax(bounds.longest_counts)) + 1
        return f"Hadamard counts each copy of row {row} as if it opened a new direction"
    first, second, degrees = _most_aligned_pair(bounds)
    angle = "less than 1°" if degrees < 1 else f"{degrees:.0f}°"
    return (
        f"Hadamard treats rows {first + 1} and {second + 1} as perpendicular, "
        f"but once whitened they are {angle} from parallel"
    )


def _most_aligned_pair(bounds: PaperBounds) -> tuple[int, int, float]:
    """Of the rows that the Hadamard bound uses, the two with the least angle, in degrees."""
    used = np.flatnonzero((bounds.longest_counts > 0) & (bounds.squared_lengths > 0))
    directions = bounds.whitened[used] / np.sqrt(bounds.squared_lengths[used])[:, None]
    cosines = np.triu(np.abs(directions @ directions.T), k=1)
    first, second = np.unravel_index(np.argmax(cosines), cosines.shape)
    degrees = math.degrees(math.acos(min(cosines[first, second], 1.0)))
    return int(used[first]), int(used[second]), degrees
