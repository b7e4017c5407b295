"""Lower bounds on the Weber cut for each size of the smaller side, from 0 to half the rows."""

import numpy as np

from .._base.arrays import Floats


def chord_bounds(W: Floats) -> Floats:
    """A column's cut lies above its chord, over the weights that a side of the size can hold."""
    W = W[:, W.any(axis=0)]
    totals = W.sum(axis=0)
    bounds = np.zeros(len(W) // 2 + 1)
    for size in range(1, len(bounds)):
        reach = np.minimum(size * W.max(axis=0), totals)
        prices = W @ (np.minimum(reach, totals - reach) / reach)
        bounds[size] = np.sort(prices)[:size].sum()
    return bounds


def spectral_bounds(W: Floats) -> Floats:
    """A column's cut lies above a parabola, and the parabolas add up to a Laplacian's form."""
    W = W[:, W.any(axis=0)]
    laplacian = np.diag(W.sum(axis=1)) - W / W.sum(axis=0) @ W.T
    n, sizes = len(W), np.arange(len(W) // 2 + 1)
    bounds: Floats = np.linalg.eigvalsh(laplacian)[1] * sizes * (n - sizes) / n
    return bounds
