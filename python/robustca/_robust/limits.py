"""How far from the fit a row or column may lie, and what weight it keeps beyond that."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, divide
from .fit import Points, RowFit, median

# An angle's limit is at least this many times the usual angle, and at least this wide.
LEAST_RATIO, LEAST_ANGLE = 1.4, math.radians(15)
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
        """The factor on every limit. It grows without end as the witnesses become too few."""
        return float((self.count / (self.count - self.needed)) ** 0.25)


def angle_limits(points: Points, witnesses: Witnesses, length: float) -> tuple[Floats, Floats]:
    """Each point's angle to the fit over its limit, and over that of counting noise alone.

    A point has `length` cells.
    """
    freedom = max(length - points.scores.shape[1], 1)
    present = witnesses.copies * (points.totals > 0)
    residuals = np.maximum(points.totals - np.square(points.scores).sum(axis=1), 0)
    angles = np.arcsin(np.sqrt(divide(residuals, points.totals)))
    # The root of a count has a variance of a quarter, and less where most cells are empty.
    noise = np.clip(median(residuals, present), freedom / 16, freedom / 4)
    noise_angles = np.arcsin(np.sqrt(noise / np.maximum(points.totals, noise)))
    # Three standard deviations of the length of a normal vector.
    ratio = max(1 + 3 / math.sqrt(2 * freedom), LEAST_RATIO)
    limit = witnesses.caution * max(ratio * median(angles, present), LEAST_ANGLE)
    return angles / np.maximum(limit, ratio * noise_angles), angles / (ratio * noise_angles)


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
