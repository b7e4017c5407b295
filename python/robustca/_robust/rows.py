"""How much of its weight each row keeps in a round of RobustCA."""

import math

import numpy as np

from .._base.arrays import Floats, divide

# The normal distribution's upper quartile.
QUARTILE = 0.6744897501960817
# Floors that keep an exact fit from making outliers of rounding, or of the slightest difference.
RESOLUTION, LEAST_ROW_SPREAD = 1e-6, 0.05
# A row counts in full up to this many spreads from the usual angle.
FULL_ROWS = 2
# A row may hold a direction this many times as strongly as is its due, or else a fifth
# as strongly as all the others do. So about six rows can make an axis of their own.
LEVERAGE_FACTOR, ALLOWED_ODDS, N_LEVERAGE_STEPS = 3, 0.2, 8


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least value that has this share of the weight at or below it."""
    # Rounding must not decide where a weight comes to exactly the share.
    share -= 1e-10
    if weights.min() == weights.max():
        rank = math.ceil(len(values) * share) - 1
        return float(np.partition(values, rank)[rank])
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] * share)]])


def copies_of(frequencies: Floats) -> Floats:
    """How many rows each one stands for. A row of little weight is still a whole row."""
    return np.where(frequencies > 0, np.clip(frequencies, 1, 1e15), 0)


def judge_angles(angles: Floats, noise: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """How many spreads each row's angle to the fit lies above the usual one, and the row's share.

    `noise` is about the angle that counting alone gives each row. It is large for a light one.
    """
    usual = np.full(len(angles), max(weighted_quantile(angles, weights, 0.5), RESOLUTION))
    if noise.any():
        level = weighted_quantile(divide(angles, noise), weights, 0.5)
        usual = np.maximum(usual, noise * min(max(level, 0.5), 1))
    # This power makes the length of a normal vector nearly normal (Wilson and Hilferty, 1931).
    ratios = (angles / usual) ** (2 / 3)
    middle, upper = (weighted_quantile(ratios, weights, share) for share in (0.5, 0.75))
    spread = max((upper - middle) / QUARTILE, LEAST_ROW_SPREAD)
    limit = 1 + FULL_ROWS * spread
    # A row beyond the limit then pulls no harder than one at it.
    return (ratios - 1) / spread, (limit / np.maximum(ratios, limit)) ** 3


def limit_leverage(points: Floats, masses: Floats, due: Floats, frequencies: Floats) -> Floats:
    """The share of each mass that leaves no row making an axis by itself.

    Such a row lies on the fit, so its angle says nothing against it. A row may count for more if it
    is heavy in `due`, the masses that no wild cell has swollen.
    """
    copies = np.maximum(copies_of(frequencies), 1)
    fair = points.shape[1] * np.maximum(due / due.sum() / copies, 1 / copies_of(frequencies).sum())
    limit = np.maximum(LEVERAGE_FACTOR * fair / np.maximum(1 - fair, RESOLUTION**2), ALLOWED_ODDS)
    shares = np.ones(len(masses))
    for _ in range(N_LEVERAGE_STEPS):
        inverse = np.linalg.pinv(points.T @ ((masses * shares)[:, None] * points), 1e-12)
        leverages = masses / copies * np.einsum("ij,ij->i", points @ inverse, points)
        odds = leverages / np.maximum(1 - shares * leverages, RESOLUTION)
        if (odds <= limit).all():
            return np.ones(len(masses))
        shares = limit / np.maximum(odds, limit)
    return shares
