"""Simulated bifurcation and Grothendieck's bound, by whole matrix products."""

from typing import Any

import numpy as np

from .._base.arrays import Floats


def bifurcate(A: Floats, n_steps: int, random: np.random.Generator) -> Floats:
    """The rows' signs after one run. The fast search makes many, from other random numbers."""
    sides: list[Any] = [A, A.T]
    lengths = [np.linalg.norm(side, axis=1) for side in sides]
    positions, speeds = ([random.uniform(-0.1, 0.1, n) for n in A.shape] for _ in range(2))
    for pull in np.linspace(0.75, 0, n_steps, endpoint=False):
        for k, (x, speed) in enumerate(zip(positions, speeds, strict=True)):
            fields = sides[k] @ _signs(positions[1 - k])
            damping = lengths[k].sum() / max(np.abs(fields).sum(), lengths[k].sum() / 4)
            speed += 0.7 * damping * fields / np.where(lengths[k] > 0, lengths[k], 1) - pull * x
            x += speed
            speed[np.abs(x) > 1] = 0
            np.clip(x, -1, 1, out=x)
    signs = _signs(positions[0])
    while True:
        better = _signs(A @ _signs(signs @ A))
        if np.abs(better @ A).sum() <= np.abs(signs @ A).sum():
            return signs
        signs = better


def weighted_bound(A: Floats, row_weights: Floats, column_weights: Floats) -> float:
    """No signs give a larger norm, whatever the positive weights."""
    scaled = A / np.sqrt(np.outer(row_weights, column_weights))
    return float(np.linalg.norm(scaled, 2) * np.sqrt(row_weights.sum() * column_weights.sum()))


def _signs(values: Any) -> Floats:
    return np.where(values < 0, -1.0, 1.0)
