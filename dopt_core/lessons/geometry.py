"""A lesson's rows in the plane, before and after whitening."""

from dataclasses import dataclass

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.lessons.moment import Moment

_ANGLES = np.linspace(0, 2 * np.pi, 61)
_UNIT_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class View:
    """Exact for two columns. With more, it is a shadow on the plane that `titles` names."""

    points: Floats
    outline: Floats
    """The ellipse x D(F)⁻¹ xᵀ = 1."""
    titles: tuple[str, str]


def before_whitening(moment: Moment) -> View:
    """On the last two columns, since a first one is often a constant."""
    columns = moment.problem.column_count
    plane = np.eye(max(columns, 2))[:columns, -2:]
    directions, radii, _ = np.linalg.svd(plane.T @ moment.bounds.cholesky, full_matrices=False)
    outline = _UNIT_CIRCLE[:, : len(radii)] @ (directions * radii).T
    titles = (f"column {max(columns - 1, 1)}", f"column {columns}" if columns > 1 else "")
    return View(moment.problem.candidates @ plane, outline, titles)


def after_whitening(moment: Moment) -> View:
    columns = moment.problem.column_count
    name = "whitened column" if columns <= 2 else "principal axis"
    titles = (f"{name} 1", f"{name} 2" if columns > 1 else "")
    outline = _UNIT_CIRCLE * [1, columns > 1]
    return View(moment.bounds.whitened @ _whitened_plane(moment), outline, titles)


def principal_axes(moment: Moment) -> Floats:
    """The tips of the first two axes in the whitened view, for one copy of each free row."""
    bounds = moment.bounds
    lengths = np.sqrt(bounds.squared_singular_values[:2] / max(bounds.spare.max(), 1))
    tips = lengths[:, None] * _axes(moment) @ _whitened_plane(moment)
    # An axis has no direction. Pointing it away from the rows keeps its label clear of theirs.
    rows = bounds.spare @ bounds.whitened @ _whitened_plane(moment)
    return tips * np.where(tips @ rows > 0, -1, 1)[:, None]


def _whitened_plane(moment: Moment) -> Floats:
    columns = moment.problem.column_count
    return np.eye(columns, 2) if columns <= 2 else _axes(moment).T


def _axes(moment: Moment) -> Floats:
    """The first two. In a round cloud any will do, and rounding error must not be what chooses."""
    squares = moment.bounds.squared_singular_values
    is_round = squares[-1] >= (1 - 1e-9) * squares[0]
    return np.eye(len(squares))[-2:] if is_round else moment.bounds.axes[:2]
