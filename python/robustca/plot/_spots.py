"""Draws points: coincident ones as one counted spot, and very many as a shaded image."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from ._canvas import GREY, Axes, matplotlib_module, plain

# Points closer than this share of the map's width look like one.
_RESOLUTION = 1e-4
_MAX_MARKERS, _PIXELS = 10_000, 240
_MAX_NOTABLE, _MAX_RANKED, _MAX_NAMES, _MAX_COUNTED = 15, 25, 6, 30


@dataclass(frozen=True)
class Spots:
    points: Floats
    counts: Ints
    owners: Ints  # The spot of each point.
    n_in_picture: int  # So that every group of one picture has markers of one size.

    @property
    def radii(self) -> Floats:
        """In points."""
        growth = np.sqrt(1 + np.log2(self.counts))
        return np.clip(42 / np.sqrt(self.n_in_picture), 1.2, 2.8) * growth


def corners(points: Floats) -> tuple[Floats, Floats]:
    """The low corner and the spans. NumPy is slow to reduce along a long first axis."""
    low = np.array([column.min() for column in points.T])
    return low, np.array([column.max() for column in points.T]) - low


def merge(points: Floats, width: Any, n_in_picture: int | None = None) -> Spots:
    shares = (points - corners(points)[0]) / np.where(width > 0, width, 1)
    # The odd offset keeps round values away from the cells' edges.
    cells = (shares / _RESOLUTION + 0.37).astype(np.int64)
    _, firsts, owners, counts = np.unique(
        cells[:, 0] << 32 | cells[:, 1], return_index=True, return_inverse=True, return_counts=True
    )
    return Spots(points[firsts], counts, owners, n_in_picture or len(counts))


def draw_spots(
    ax: Axes, spots: Spots, colour: str, marker: str, hollow: bool = False, faint: bool = False
) -> None:
    if len(spots.counts) > _MAX_MARKERS:
        _shade(ax, spots.points, spots.counts, colour)
        return
    many = spots.n_in_picture > 1000
    alpha = 0.6 if spots.n_in_picture > 100 else 0.85
    if faint:
        # A colour must show well enough to be told from another.
        alpha = (0.14 if many else 0.3) + (0 if colour == GREY else 0.12)
    style = {"facecolors": colour, "linewidths": 0, "alpha": alpha, "zorder": 1.7 if faint else 2}
    if hollow:
        style = {"facecolors": "#FFFFFF99", "edgecolors": colour, "linewidths": 1.1, "zorder": 3}
    ax.scatter(*spots.points.T, s=(2 * spots.radii) ** 2, marker=marker, rasterized=many, **style)


def draw_cloud(ax: Axes, points: Floats, colour: str, marker: str) -> None:
    """For coordinates in different units."""
    if len(points) > _MAX_MARKERS:
        _shade(ax, points, None, colour)
        return
    spots = merge(points, np.ptp(points, axis=0))
    draw_spots(ax, spots, colour, marker)


def _shade(ax: Axes, points: Floats, weights: Ints | None, colour: str) -> None:
    low, spans = corners(points)
    spans = np.where(spans > 0, spans, spans.max() / _PIXELS or 1)
    x, y = np.minimum((points - low) / spans * _PIXELS, _PIXELS - 1).astype(int).T
    counts = np.bincount(y * _PIXELS + x, weights, _PIXELS**2).reshape(_PIXELS, _PIXELS)
    image = np.tile(matplotlib_module("colors").to_rgba(colour), (_PIXELS, _PIXELS, 1))
    # A point on its own must still show.
    image[..., 3] = np.where(counts > 0, 0.3 + 0.7 * np.log1p(counts) / np.log1p(counts.max()), 0)
    extent = np.column_stack([low, low + spans]).ravel()
    ax.imshow(
        image, origin="lower", extent=extent, interpolation="nearest", aspect="auto", zorder=1
    )
    ax.use_sticky_edges = False
    ax.update_datalim([low, low + spans])
    ax.set_autoscale_on(True)


def label_spots(
    placer: Any,
    spots: Spots,
    names: Sequence[Any] | None,
    colour: Any,
    crowd: int = 150,
    ranks: Floats | None = None,
    top: int | None = None,
) -> None:
    """Without names, counts are written if the spots are few.

    `colour` is one, or one for each point. Those with the highest `ranks` come first; without, the
    fullest and then the outermost. More than a `crowd` get only a few labels, unless `top` says
    how many.
    """
    placer.avoid(spots.points, spots.radii)
    is_too_many = len(spots.counts) > (_MAX_COUNTED if names is None else _MAX_MARKERS)
    if is_too_many and ranks is None:
        return
    if ranks is None:
        offsets = np.hypot(*(spots.points - np.median(spots.points, axis=0)).T)
        order = np.lexsort((-offsets, -spots.counts))
    else:
        order = np.argsort(-np.bincount(spots.owners, ranks), kind="stable")
    if names is None:
        order = order[spots.counts[order] > 1]
    few = _MAX_NOTABLE if ranks is None or names is None else _MAX_RANKED
    limit = crowd if len(order) <= crowd and names is not None else few
    limit = limit if top is None else top
    placer.n_omitted += len(order[limit:])
    most = _MAX_NAMES if len(order) <= 12 else 1
    for spot in order[:limit].tolist():
        count, members = int(spots.counts[spot]), np.flatnonzero(spots.owners == spot)
        shown = members[: most if count <= most else max(most - 1, 1)].tolist()
        lines = [] if names is None else [plain(names[i]) for i in shown]
        if count > 1:
            is_cut_short = 0 < len(lines) < count
            lines.append(f"… ×{count:,}" if is_cut_short else f"×{count:,}")
        own = colour if isinstance(colour, str) else colour[members[0]]
        placer.add("\n".join(lines), spots.points[spot], spots.radii[spot], own)
