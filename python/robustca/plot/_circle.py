"""The circle of correlations."""

from collections.abc import Sequence

import numpy as np

from .._base.display import ShownMap
from .._base.options import check_count
from .._describe.styles import BLACK, GREY, group_style
from .._describe.supplementary import Supplementary
from .._describe.view import check_placed_on, measurements_of, view_of
from ._canvas import Axes, matplotlib_module, plain
from ._fonts import in_any_script
from ._layers import longest_arrows
from ._plane import FEW_ARROWS, Plane

# About how wide a letter is, in radii of the circle.
_LETTER = 0.024


@in_any_script
def correlation_circle(
    result: ShownMap,
    *,
    supplementary: Supplementary | None = None,
    top: int | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw each measurement as an arrow to its correlations with two axes.

    The two axes show all of a measurement whose arrow reaches the circle. Long arrows that point
    the same way are correlated. Over 12 arrows have their labels around the circle, and of over 60
    the longest are drawn.

    Parameters
    ----------
    result : fitted PCA, FAMD or MFA, or any map with `supplementary`
        The groups of an MFA each get a colour.
    supplementary : Supplementary, optional
        The result of the same model's ``supplementary``. Its measurements are black.
    top : int, optional
        Label this many of the longest arrows. By default all of up to 35, and otherwise 25.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.PCA(scale=True).fit(rca.datasets.load("european_diet"))
    >>> rca.plot.correlation_circle(model).get_title()
    'Correlations with the axes'
    """
    top = None if top is None else check_count("top", top, 0)
    view, own = view_of(result), measurements_of(result)
    layers = [(arrows, group_style(number)[0]) for number, arrows in enumerate(own)]
    if supplementary is not None:
        check_placed_on(result, supplementary)
        layers += [(arrows, BLACK) for arrows in measurements_of(supplementary)]
    if not layers:
        raise ValueError(
            f"this {type(result).__name__} has no correlations of measurements to draw; "
            "PCA, FAMD and MFA have them, and so do supplementary numbers"
        )
    correlations = np.vstack([arrows.correlations for arrows, _ in layers])
    names = [name for arrows, _ in layers for name in arrows.names]
    colours = [colour for arrows, colour in layers for _ in arrows.names]
    plane = Plane(ax, dims, correlations, -correlations, shares=view.shares)
    plane.cross()
    if len(plane.dims) == 2:
        style = {"fill": False, "color": GREY, "linewidth": 0.8}
        plane.ax.add_patch(matplotlib_module("patches").Circle((0, 0), 1, **style))
    tips = plane.project(correlations)
    drawn = longest_arrows(tips)
    left, right, height = 1.15, 1.15, len(plane.dims) - 1.0
    if height and len(drawn) > FEW_ARROWS:
        plane.placer.rim, height = 1.0, 1.05
        left, right = (
            1.05
            + _LETTER
            * max((len(plain(names[j])) for j in drawn if side * tips[j, 0] > 0), default=0)
            for side in (-1, 1)
        )
    plane.ax.update_datalim([(-left, -height), (right, height)])
    plane.placer.n_omitted += len(tips) - len(drawn)
    plane.add_arrows(tips[drawn], [names[j] for j in drawn], [colours[j] for j in drawn], top)
    plane.legend += [(arrows.title, {"color": colour}) for arrows, colour in layers]
    return plane.finish("Correlations with the axes")
