"""Which way a map faces. Its loss or inertia never says."""

import numpy as np

from .arrays import Floats

_TIE = 1 - 1e-6
_MAX_LISTED = 32


def axis_signs(points: Floats) -> Floats:
    """The signs that make each axis point to its farthest point, the first of those that tie."""
    if 0 < points.size <= _MAX_LISTED:
        return np.array(list(map(_sign_of_farthest, points.T.tolist())))
    sizes = np.abs(points)
    farthest = (sizes >= _TIE * sizes.max(axis=0)).argmax(axis=0)
    return np.where(points[farthest, np.arange(points.shape[1])] < 0, -1.0, 1.0)


def _sign_of_farthest(axis: list[float]) -> float:
    least = _TIE * max(map(abs, axis))
    for value in axis:
        if abs(value) >= least:
            return -1.0 if value < 0 else 1.0
    return 1.0


def best_turn(points: Floats, target: Floats) -> Floats:
    """The rotation or mirroring R for which ``points @ R`` is nearest to `target` (Procrustes).

    `points` may be a stack of maps. To weight the rows, multiply those of either argument.
    """
    left, _, right = np.linalg.svd(points.swapaxes(-1, -2) @ target)
    return left @ right
