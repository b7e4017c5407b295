"""Pictures of a bootstrap and of a permutation test."""

from collections.abc import Sequence

import numpy as np

from .._base.options import check_choice
from .._describe.view import expect, view_of
from .._stability.inference import STATISTICS, Bootstrap, PermutationTest
from ._canvas import BLUE, GREY, RED, Axes, axes_for
from ._fonts import in_any_script
from ._joint import draw_plainly, open_map
from ._outlines import fill

_MAX_ROW_ELLIPSES, _MAX_ELLIPSES = 30, 500


@in_any_script
def confidence_ellipses(
    result: Bootstrap,
    *,
    side: str | None = None,
    level: float = 0.95,
    label_rows: bool | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw a map with ellipses that show how far its points vary between bootstrap samples.

    More than 500 ellipses are refused.

    Parameters
    ----------
    result : Bootstrap
        The result of `robustca.bootstrap`.
    side : {"rows", "columns", "both"}, optional
        Which points get ellipses. By default both, or the columns if there are over 30 rows.
    level : float, default 0.95
        The share of a point's samples that its ellipse holds.
    label_rows : bool, optional
        By default rows are named, unless they are over 1,000, or over 30 without labels.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> found = rca.bootstrap(rca.datasets.load("boston_health"), method="ca", n_resamples=99)
    >>> rca.plot.confidence_ellipses(found, level=0.9).get_title()
    'Correspondence analysis, with 90% bootstrap ellipses'
    """
    expect(result, Bootstrap, "the result of bootstrap")
    view = view_of(result)
    if side is None:
        side = "both" if len(view.rows) <= _MAX_ROW_ELLIPSES else "columns"
    check_choice("side", side, ("rows", "columns", "both"))
    sides = {"rows": BLUE, "columns": RED}
    found = {s: result.ellipses(s, level=level, dims=dims) for s in sides if side in (s, "both")}
    count = sum(len(ellipses.angles) for ellipses in found.values())
    if count > _MAX_ELLIPSES:
        raise ValueError(f"there are {count:,} ellipses, and at most {_MAX_ELLIPSES} can be drawn")
    plane = open_map(view, dims, ax)
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 96, endpoint=False))
    for name, ellipses in found.items():
        for k in np.flatnonzero(~np.isnan(ellipses.angles)):
            (long, short), angle = ellipses.semi_axes[k], ellipses.angles[k]
            curve = (long * circle.real + 1j * short * circle.imag) * np.exp(1j * angle)
            fill(
                plane.ax,
                ellipses.centers[k] + np.column_stack([curve.real, curve.imag]),
                sides[name],
            )
    draw_plainly(plane, view, label_rows)
    return plane.finish(f"{view.title}, with {100 * level:g}% bootstrap ellipses")


@in_any_script
def null_distribution(test: PermutationTest, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of a test's statistic on random tables, and mark the table's own.

    Parameters
    ----------
    test : PermutationTest
        The result of `robustca.permutation_test`.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> test = rca.permutation_test([[9, 2, 1], [3, 8, 2], [1, 3, 7]], n_permutations=99)
    >>> rca.plot.null_distribution(test).get_ylabel()
    'Tables'
    """
    expect(test, PermutationTest, "the result of permutation_test")
    ax, null = axes_for(ax), test.null_distribution
    low, high = min(null.min(), test.statistic), max(null.max(), test.statistic)
    margin = 0.02 * (high - low) + 1e-6 * high or 1
    ax.hist(null, 60, range=(low - margin, high + margin), color=GREY, label="Random tables")
    ax.axvline(test.statistic, color=RED, label=f"This table, p = {test.p_value:.3g}")
    ax.set(xlabel=f"{STATISTICS[test.method]} of axis {test.axis + 1}", ylabel="Tables")
    ax.legend(frameon=False)
    return ax
