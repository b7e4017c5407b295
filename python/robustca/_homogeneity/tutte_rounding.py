"""Layouts whose loss is tiny beside their largest weights and distances.

The joint descent places points to a share of the layout's radius, which may then be too coarse.
"""

from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from ..kernels._median import MAX_PASSES, TOLERANCE

Arrays = tuple[Ints, Any, Floats, int]

# A loss above this share of radius × total weight is found to about `ACCURACY`.
_FAINT, ACCURACY = 1e-5, 1e-6
_UNEVEN = 1e-4
# Weights are capped at this many times the loss over the radius.
_CAP = 100


def finest_detail(points: Floats) -> float:
    """The least distance between distinct points, along the axis on which they differ most."""
    distinct = np.unique(points, axis=0)
    gaps = (np.abs(distinct[:k] - distinct[k]).max(axis=1).min() for k in range(1, len(distinct)))
    return float(min(gaps, default=np.inf))


def is_blurred(loss: float, weights: Floats, points: Floats, radius: float) -> bool:
    """Whether the descent may have missed a lower loss."""
    if not 0 < loss / radius < _FAINT * weights.sum():
        return False
    # Where all sizes are alike, so small a loss is a zero.
    return bool(weights.min() / weights.max() * min(finest_detail(points) / radius, 1) < _UNEVEN)


def place_with_caps(arrays: Arrays, standard: Floats, threads: int) -> tuple[Floats, float]:
    """The free columns, and a lower bound on the loss, or 0 if capping gives none.

    Capping cannot raise the least loss, and keeps it where the capped edges have no length.
    """
    starts, indices, weights, n_columns = arrays
    while True:
        capped = starts, indices, weights, n_columns
        placed, converged = _core.place_free_columns(capped, standard, threads)
        _, costs, *_ = _core.geometric_medians(
            np.vstack([placed, standard]), capped, True, TOLERANCE, MAX_PASSES, threads, None
        )
        loss = float(costs.sum())
        if converged and loss >= _FAINT * weights.sum():
            return placed, loss
        cap = max(_CAP * loss, weights.min())
        if weights.max() <= 2 * cap:
            return placed, 0
        weights = np.minimum(weights, cap)


def snapped(free: Floats, fixed: Floats, radius: float) -> Floats:
    """Puts each free point on the first point that it all but touches, fixed ones first."""
    points = np.vstack([fixed, free])
    for k in range(len(fixed), len(points)):
        touches = np.abs(points[: k + 1] - points[k]).max(axis=1) <= ACCURACY * radius
        points[k] = points[touches.argmax()]
    return points[len(fixed) :]
