"""How far from the fit a row or column may lie, and what weight it keeps beyond that."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, divide
from .fit import Points, RowFit, median

# What keeps less than this of its weight is outlying.
OUTLYING = 0.5
# The limit of an angle to the fit is at least this many times the usual one, this share of the
# usual angle to the average, and this wide.
LEAST_RATIO, LEAST_SHARE, LEAST_ANGLE = 1.4, 0.75, math.radians(15)
# A row may hold a direction this many times as strongly as the average row does, or else with this
# share of the strength of all the others.
LEVERAGE_RATIO, LEAST_ODDS = 3, 0.25
# A row or column with fewer counts than this is only that part of a witness.
FULL_WITNESS = 10


def fade(excesses: Floats) -> Floats:
    """The weight at so many times the limit: all of it up to the limit, and none from twice."""
    return np.clip(2 - excesses, 0, 1) ** 2


def too_few(n_axes: int) -> int:
    """Among so many rows or columns, half can lie on a map exactly, so there is no majority."""
    return max(2 * (n_axes + 1), 6)


@dataclass(frozen=True)
class Witnesses:
    """The rows, or the columns, by which each of them is judged."""

    copies: Floats
    count: float
    needed: int

    @classmethod
    def among(cls, totals: Floats, copies: Floats, n_axes: int) -> "Witnesses":
        shares = np.minimum(totals / FULL_WITNESS, 1)
        needed, distinct = too_few(n_axes), np.count_nonzero(shares * copies)
        return cls(copies, float(shares @ copies) if distinct > needed else 0, needed)

    @property
    def are_enough(self) -> bool:
        return self.count > self.needed

    @property
    def caution(self) -> float:
        """Widens the limits, without end as the witnesses become too few."""
        return math.sqrt(self.count / (self.count - self.needed))


@dataclass(frozen=True)
class _Angles:
    """Between each point and the first few directions of the fit."""

    each: Floats
    usual: float
    ratio: float  # By which chance can exceed the usual angle.
    noise_limits: Floats


def _angles(points: Points, rank: int | None, witnesses: Witnesses, length: float) -> _Angles:
    scores, present = points.scores[:, :rank], witnesses.copies * (points.totals > 0)
    freedom = max(length - scores.shape[1], 1)
    residuals = np.maximum(points.totals - np.square(scores).sum(axis=1), 0)
    angles = np.arcsin(np.sqrt(divide(residuals, points.totals)))
    # The root of a count has a variance of a quarter, and less where most cells are empty.
    noise = np.clip(median(residuals, present), freedom / 16, freedom / 4)
    noise_angles = np.arcsin(np.sqrt(noise / np.maximum(points.totals, noise)))
    # Three standard deviations of the length of a normal vector.
    ratio = max(1 + 3 / math.sqrt(2 * freedom), LEAST_RATIO)
    return _Angles(angles, median(angles, present), ratio, ratio * noise_angles)


def angle_excesses(points: Points, witnesses: Witnesses, length: float) -> tuple[Floats, Floats]:
    """Each point's angle to the fit over its limit; and that to the average over counting noise.

    A point has `length` cells.
    """
    to_fit, to_average = (_angles(points, rank, witnesses, length) for rank in (None, 1))
    limit = max(
        witnesses.caution * to_fit.ratio * to_fit.usual, LEAST_SHARE * to_average.usual, LEAST_ANGLE
    )
    return (
        to_fit.each / np.maximum(limit, to_fit.noise_limits),
        to_average.each / to_average.noise_limits,
    )


def leverage_caps(fit: RowFit, points: Points, weights: Floats, witnesses: Witnesses) -> Floats:
    """The most weight with which a row makes no axis alone. Its angle could not show that."""
    says = fit.says / np.maximum(witnesses.copies, 1)
    leverages = says * divide(np.square(points.scores) @ (1 / fit.values), points.totals)
    average_odds = len(fit.values) / (witnesses.count - witnesses.needed)
    allowed = max(LEVERAGE_RATIO * average_odds, LEAST_ODDS) * weights * (1 - leverages)
    return np.where(allowed < leverages, divide(np.maximum(allowed, 0), leverages), 1)


def cap_heavy_rows(weights: Floats, totals: Floats, usual_total: float) -> Floats:
    """A row of weight w counts for at most w / (1 - w) usual rows, however heavy it is."""
    return weights / np.maximum((1 - weights) * totals / usual_total, 1)
