"""A design's coded columns, grouped into terms, with the blocks taken out."""

import numpy as np

from dopt_core.arrays import Floats
from dopt_core.models.coding import Coding, ModelColumn
from dopt_core.models.information import Runs, information_root

_RANK_TOLERANCE = 1e-10


def term_name(column: ModelColumn) -> str:
    return ":".join(p.factor if p.power == 1 else f"{p.factor}^{p.power}" for p in column)


def term_key(column: ModelColumn) -> frozenset[tuple[str, int]]:
    return frozenset((part.factor, part.power) for part in column)


def fit(coding: Coding, runs: Runs) -> tuple[Floats, int] | None:
    """The matrix that takes responses to the model's coefficients, and the residual degrees of
    freedom. None if the runs cannot tell the model's columns and the blocks apart."""
    design = information_root(coding, runs, coded=True)
    lengths = np.linalg.norm(design, axis=0)
    if len(design) < design.shape[1] or not lengths.all():
        return None
    left, singular, right = np.linalg.svd(design / lengths, full_matrices=False)
    if singular[-1] <= _RANK_TOLERANCE * singular[0]:
        return None
    estimator = (right.T / singular) @ left.T / lengths[:, None]
    return estimator[: len(coding.columns)], len(design) - design.shape[1]
