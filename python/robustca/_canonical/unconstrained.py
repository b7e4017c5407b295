"""The principal axes of what the predictors leave unexplained."""

from collections.abc import Callable

import numpy as np

from .._base.arrays import Floats
from .._base.options import warn
from .._classical.eigenaxes import CROSS_PRODUCT_NOISE, can_iterate
from .response import Response

# Up to this many columns, one cross-product costs less than the iterations' passes over the table.
_MAX_CROSSED = 2000
_TOLERANCE, _MAX_RESTARTS, _STEPS = 1e-11, 300, 16


def unconstrained_axes(
    response: Response, basis: Floats, effects: Floats, count: int
) -> tuple[Floats, Floats]:
    """Up to `count` eigenvalues and unit vectors of S'S − effects' effects."""
    (n, m), total = response.shape, response.total
    if response.dense is not None and m <= min(_MAX_CROSSED, 2 * n):
        crossed = response.dense.T @ response.dense
        crossed *= response.scales[:, None]
        crossed *= response.scales
        crossed -= effects.T @ effects
        crossed /= total
        if can_iterate(count, m):
            values, vectors = _leading_pairs(lambda rows: rows @ crossed, m, count)
        else:
            values, vectors = _falling_pairs(crossed)
    elif can_iterate(count, min(n, m)):

        def product(rows: Floats) -> Floats:
            residuals = response.times(rows.T) - basis @ (effects @ rows.T)
            return response.effects(residuals) / total

        values, vectors = _leading_pairs(product, m, count)
    else:
        values, vectors = _all_pairs(response, basis, effects)
    real = np.flatnonzero(values > CROSS_PRODUCT_NOISE)[:count]
    return values[real] * total, vectors[:, real]


def _falling_pairs(matrix: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1]


def _all_pairs(response: Response, basis: Floats, effects: Floats) -> tuple[Floats, Floats]:
    """From the cross-product of the shorter side, which is built a few columns at a time."""
    (n, m), total = response.shape, response.total
    units = np.array_split(np.eye(min(n, m)), -(-min(n, m) // _STEPS), axis=1)
    if m <= n:
        crossed = np.vstack([response.effects(response.times(unit)) for unit in units])
        return _falling_pairs((crossed - effects.T @ effects) / total)
    crossed = np.hstack([response.times(response.effects(unit).T) for unit in units])
    projector = np.eye(n) - basis @ basis.T
    values, rows = _falling_pairs(projector @ crossed @ projector / total)
    values = values[values > CROSS_PRODUCT_NOISE]
    return values, response.effects(projector @ rows[:, : len(values)]).T / np.sqrt(values * total)


def _leading_pairs(
    product: Callable[[Floats], Floats], order: int, count: int
) -> tuple[Floats, Floats]:
    """Block Lanczos with thick restarts, for a matrix of norm at most one. Vectors are rows."""
    random, n_kept = np.random.default_rng(0), 2 * count + 6
    space, images = np.empty((2, n_kept + _STEPS * count, order))
    block, size = random.standard_normal((count, order)), 0
    for _ in range(_MAX_RESTARTS):
        while size + count <= len(space):
            for _ in range(2):  # The second pass mends a block that the first has all but erased.
                block = np.linalg.qr((block - block @ space[:size].T @ space[:size]).T)[0].T
            space[size : size + count] = block
            block = images[size : size + count] = product(block)
            size += count
        values, turn = _falling_pairs(space[:size] @ images[:size].T)
        best = turn[:, :n_kept].T
        space[:n_kept], images[:n_kept], size = best @ space[:size], best @ images[:size], n_kept
        block = images[:count] - values[:count, None] * space[:count]
        if np.linalg.norm(block, axis=1).max() <= _TOLERANCE * values[0] + 1e-15:
            break
    else:
        warn("the unconstrained axes did not converge, because their eigenvalues nearly tie")
    return values[:count], space[:count].T
