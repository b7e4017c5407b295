"""Ellipses that hold a given share of each point's samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, divide
from .._base.options import check_dims, check_number


@dataclass(frozen=True, eq=False)
class Ellipses:
    """The result of `Bootstrap.ellipses`: where each point's samples fall.

    Each array has a row per point; NaN for one that fewer than three resamples hold.

    Attributes
    ----------
    centers : ndarray of shape (points, 2)
        The mean of the samples.
    semi_axes : ndarray of shape (points, 2)
        The longer first. Their ratio and direction are those of the samples' covariance.
    angles : ndarray of shape (points,)
        Of the longer axis, in radians from 0 to pi, anticlockwise from the first dimension.
    """

    centers: Floats
    semi_axes: Floats
    angles: Floats


def ellipses_of(samples: Floats, level: float, dims: Any) -> Ellipses:
    """The size is a quantile of the Mahalanobis distances, since samples are seldom normal."""
    if check_number("level", level) > 1:
        raise ValueError(f"level must be at most 1, not {level}")
    chosen = check_dims(dims, samples.shape[2])
    plane = np.pad(samples[:, :, chosen], [(0, 0), (0, 0), (0, 2 - len(chosen))]).swapaxes(0, 1)
    drawn = ~np.isnan(plane[:, :, :1])
    sizes = drawn.sum(axis=1)
    centres = divide(np.nansum(plane, axis=1), sizes)
    offsets = np.where(drawn, plane - centres[:, None], 0)
    squares, directions = np.linalg.eigh(offsets.swapaxes(1, 2) @ offsets)
    spreads = np.sqrt(np.where(squares > 1e-14 * squares[:, 1:], squares, 0))
    distances = np.linalg.norm(divide(offsets @ directions, spreads[:, None]), axis=2)
    # Absent samples lie at the centre, so they sort first.
    places = len(samples) - 1 - np.floor((1 - level) * sizes + 1e-9).clip(0, len(samples) - 1)
    radii = np.take_along_axis(np.sort(distances), places.astype(np.int64), axis=1)
    angles = np.arctan2(directions[:, 1, 1], directions[:, 0, 1]) % np.pi
    known = np.where(sizes >= 3, 1, np.nan)
    return Ellipses(centres * known, spreads[:, ::-1] * radii * known, angles * known[:, 0])
