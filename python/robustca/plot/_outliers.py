"""Pictures of what single rows, columns and cells do to a map."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.orientation import best_turn
from .._describe.view import expect, view_of
from .._stability.influence import Influence
from .._stability.refits import LARGE_MOVEMENT
from ._canvas import (
    BLUE,
    GREY,
    RED,
    Axes,
    add_legend,
    axes_for,
    panels_for,
    plain,
)
from ._fonts import in_any_script
from ._joint import draw_plainly
from ._panels import bare
from ._plane import Plane

_N_NAMED = 6


@in_any_script
def influence(result: Influence, *, ax: Axes | None = None) -> Axes:
    """Draw how far a map moves without each row and each column, against that one's mass.

    A point at the upper left is light and yet moves the map: an outlier that made it.

    Parameters
    ----------
    result : Influence
        The result of `robustca.influence`.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> found = rca.influence(rca.datasets.load("boston_health"))
    >>> rca.plot.influence(found).get_title()
    'Influence on the map "ca"'
    """
    from ._placement import Placer  # noqa: PLC0415  It needs Matplotlib.

    expect(result, Influence, "the result of influence")
    ax = axes_for(ax, (7.4, 5))
    placer, legend = Placer(ax), []
    for title, names, moved, masses, colour, marker in [
        ("Rows", result._row_labels, result.rows, result.row_masses, BLUE, "o"),
        ("Columns", result._columns, result.columns, result.column_masses, RED, "^"),
    ]:
        points = np.column_stack([100 * np.asarray(masses), moved])
        shown = np.flatnonzero((points[:, 0] > 0) & ~np.isnan(points[:, 1]))
        ax.scatter(*points[shown].T, s=28, color=colour, marker=marker, alpha=0.8, linewidths=0)
        placer.avoid(points[shown], np.full(len(shown), 2.6))
        for k in shown[np.argsort(-points[shown, 1], kind="stable")][:_N_NAMED].tolist():
            placer.add(plain(names[k]), points[k], 2.6, colour)
        legend.append((title, {"color": colour, "marker": marker, "linestyle": ""}))
    ax.axhline(LARGE_MOVEMENT, color=GREY, linestyle="--", linewidth=0.8)
    ax.set(
        xlabel="Mass (% of the table)", ylabel="Movement of the map without it", ylim=(-0.03, 1.03)
    )
    ax.set_xlim(left=0)
    leaders = ", for its largest contributors" if result.screened else ""
    ax.set_title(f'Influence on the map "{result.method}"{leaders}', fontsize=11)
    add_legend(ax, legend)
    return ax


def side_by_side(models: dict[str, Any]) -> Any:
    """Each map under its title, turned so that its first rows match those of the first map."""
    panels = panels_for(None, (1, len(models)), (4.7 * len(models), 4.4))
    views = [view_of(model) for model in models.values()]
    target = views[0].rows - views[0].rows.mean(axis=0)
    for panel, title, view in zip(panels.flat, models, views, strict=True):
        turn = best_turn(view.rows[: len(target)], target)
        turned = replace(view, rows=view.rows @ turn, columns=view.columns @ turn)
        plane = Plane(panel, (0, 1), turned.rows, turned.columns)
        draw_plainly(plane, turned, None)
        bare(plane, title)
    return panels
