"""Hulls and ellipses around groups of points."""

import numpy as np

from .._base.arrays import Floats
from ._canvas import Axes

OUTLINES = ("hull", "ellipse")


def hull(points: Floats) -> Floats:
    """The corners, anticlockwise, by quickhull."""
    left, right = (points[points[:, 0] == x] for x in (points[:, 0].min(), points[:, 0].max()))
    first, last = left[left[:, 1].argmin()], right[right[:, 1].argmax()]
    # Smaller bulges cannot be seen, and a circle of points has very many.
    flat = (1e-4 * np.ptp(points, axis=0).max()) ** 2
    corners, pending = [], [(last, first, points), (first, last, points)]
    while pending:
        a, b, rest = pending.pop()
        outside = (rest - a) @ [b[1] - a[1], a[0] - b[0]]
        if outside.max(initial=0) <= flat:
            corners.append(a)
            continue
        apex, rest = rest[outside.argmax()], rest[outside > flat]
        pending += [(apex, b, rest), (a, apex, rest)]
    return np.array(corners)


def ellipse(centre: Floats, covariance: Floats, level: float = 0.95) -> Floats:
    """The curve that holds that share of a normal distribution."""
    variances, axes = np.linalg.eigh(covariance)
    radii = np.sqrt(-2 * np.log1p(-level) * np.maximum(variances, 0))
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    return centre + np.column_stack([np.cos(angles), np.sin(angles)]) * radii @ axes.T


def draw_outline(ax: Axes, points: Floats, outline: str, colour: str) -> None:
    if len(points) > 1:
        is_hull = outline == "hull"
        fill(
            ax, hull(points) if is_hull else ellipse(points.mean(axis=0), np.cov(points.T)), colour
        )


def fill(ax: Axes, curve: Floats, colour: str) -> None:
    ax.fill(*curve.T, facecolor=colour + "1A", edgecolor=colour, linewidth=0.9, zorder=0.5)
