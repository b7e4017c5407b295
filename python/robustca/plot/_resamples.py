"""Pictures of a bootstrap and of a permutation test."""

from typing import Any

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
    result: Any,
    *,
    side: str | None = None,
    level: float = 0.95,
    label_rows: bool | None = None,
    dims: Any = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw the map of a `bootstrap`, with ellipses that hold `level` of each point's samples.

    `side` is "rows", "columns" or "both"; by default both, unless there are over 30 rows.
    The other options are as in `joint_map`.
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
def null_distribution(test: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the statistics of a `permutation_test`'s random tables, and mark the table's own."""
    expect(test, PermutationTest, "the result of permutation_test")
    ax, null = axes_for(ax), test.null_distribution
    low, high = min(null.min(), test.statistic), max(null.max(), test.statistic)
    margin = 0.02 * (high - low) + 1e-6 * high or 1
    ax.hist(null, 60, range=(low - margin, high + margin), color=GREY, label="Random tables")
    ax.axvline(test.statistic, color=RED, label=f"This table, p = {test.p_value:.3g}")
    ax.set(xlabel=f"{STATISTICS[test.method]} of axis {test.axis + 1}", ylabel="Tables")
    ax.legend(frameon=False)
    return ax
