"""Several small maps in one picture."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.options import warn
from .._base.types import TableLike, VectorLike
from .._describe.styles import grouped
from .._describe.view import expect
from .._homogeneity.loss_path import LossPath
from .._stability.compare import Comparison
from .._tables.measurements import as_matrix, as_measurements
from .._tables.result_labels import row_labels_of
from ._canvas import (
    BLACK,
    BLUE,
    GREY,
    RED,
    SMALL_FONT,
    Axes,
    add_legend,
    axes_for,
    group_style,
    panels_for,
    plain,
)
from ._fonts import in_any_script
from ._plane import Plane
from ._spots import draw_cloud, draw_spots, merge

_MAX_PAIRED, _N_INSETS = 8, 5


def bare(plane: Plane, title: str) -> None:
    plane.finish(title, legend=False).set(xticks=[], yticks=[], xlabel="", ylabel="")
    # Panels side by side have frames of one size.
    plane.ax.set_adjustable("datalim")
    for spine in plane.ax.spines.values():
        spine.set(visible=True, color="#CCCCCC")


@in_any_script
def power_sweep(path: LossPath, *, ax: Axes | None = None) -> Axes:
    """Draw how a map loses detail as the power of its loss falls, below a few of those maps.

    Parameters
    ----------
    path : LossPath
        The result of `robustca.loss_path`.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> path = rca.loss_path(rca.datasets.load("guttman_bell"), [2, 1.5])
    >>> rca.plot.power_sweep(path).get_xlabel()
    'Power of the loss'
    """
    expect(path, LossPath, "the result of loss_path")
    ax, order = axes_for(ax, (7.4, 5)), np.argsort(-path.powers)
    ax.plot(path.powers[order], path.detail[order], "o-", color=BLUE, markersize=4)
    top = path.detail.max() or 1
    ax.set(xlabel="Power of the loss", ylim=(-0.04 * top, 1.75 * top))
    ax.set_ylabel("Detail", y=0.3)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= 1.05 * top])
    ax.spines["left"].set_bounds(-0.04 * top, 1.05 * top)
    ax.xaxis.set_inverted(True)
    if path.transition is not None:
        ax.vlines(path.transition, 0, top, color=RED, linestyles="--")
        ax.annotate(
            f" collapse near {path.transition:.3g}", (path.transition, 0.9 * top), color=RED
        )
    shown = np.unique(np.linspace(0, len(order) - 1, _N_INSETS).round().astype(int))
    for place, k in enumerate(order[shown]):
        rows = np.asarray(path.row_coordinates[k])
        inset = ax.inset_axes([(place + 0.04) / len(shown), 0.66, 0.92 / len(shown), 0.29])
        plane = Plane(inset, (0, 1), rows)
        draw_spots(inset, merge(plane.project(rows), plane.width), BLUE, "o")
        bare(plane, f"Power {path.powers[k]:g}")
    return ax


@in_any_script
def comparison(result: Comparison, *, dims: Sequence[int] = (0, 1), ax: Any = None) -> Any:
    """Draw several methods' aligned maps of one table, and a chart of how far each map moves.

    The rows and columns that were left out are boxed.

    Parameters
    ----------
    result : Comparison
        The result of `robustca.compare`.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, or an array of them, optional
        One axes to divide, or one for each panel.

    Returns
    -------
    array of Matplotlib axes
        A panel for each map and one for the chart: in one row if at most three, and else in two.

    Examples
    --------
    >>> found = rca.compare(rca.datasets.load("boston_health"), methods=["ca", "taxicab"])
    >>> rca.plot.comparison(found).shape
    (1, 3)
    """
    expect(result, Comparison, "the result of compare")
    count = len(result.models) + 1
    shape = (1, count) if count <= 3 else (2, math.ceil(count / 2))
    panels = panels_for(ax, shape, (min(4.4 * shape[1], 14), 4.1 * shape[0]))
    for panel, (method, model) in zip(panels.flat, result.models.items(), strict=False):
        rows = np.asarray(result.row_coordinates[method])
        columns = np.asarray(result.column_coordinates[method])
        labels = list(row_labels_of(result, rows))
        plane = Plane(panel, dims, rows, columns)
        sides = {"row": (rows, labels), "column": (columns, list(result._columns))}
        for side, label, _ in result._trials():
            points, names = sides[side]
            plane.ring(points[[names.index(label)]], [label], marker="s")
        plane.add(columns, result._columns, RED, "^", hollow=True)
        plane.add_rows(rows, row_labels_of(result, rows), None, None, None)
        bare(plane, model._title())
    _draw_movements(panels.flat[count - 1], result)
    for spare in panels.flat[count:]:
        spare.set_axis_off()
    return panels


def _draw_movements(ax: Axes, result: Comparison) -> None:
    colours = {"row": ["#56B4E9", BLUE], "column": ["#E69F00", RED]}
    bars = [
        (f"Without {side} {plain(label, 20)}", moved, colours[side].pop())
        for side, label, moved in result._trials()
    ]
    bars.append(("With other starts", result.seed_movement, GREY))
    places, height = np.arange(len(result.models)), 0.8 / len(bars)
    for step, (title, moved, colour) in enumerate(bars):
        offsets = places + height * (step - (len(bars) - 1) / 2)
        ax.barh(offsets, list(moved.values()), 0.92 * height, color=colour, label=title)
    ax.set_yticks(places, list(result.models))
    ax.set(xlim=(0, 1), ylim=((1.07 + 0.07 * len(bars)) * len(places), -0.6))
    ax.set_title("Movement", fontsize=11)
    boxed = {"color": BLACK, "marker": "s", "fillstyle": "none", "linestyle": "", "markersize": 9}
    ax.plot([], [], label="The points left out", **boxed)
    ax.legend(loc="lower right", frameon=False, fontsize=SMALL_FONT)


@in_any_script
def pairs(X: TableLike, *, groups: VectorLike | None = None, ax: Any = None) -> Any:
    """Draw each column of measurements against each other, with histograms on the diagonal.

    Parameters
    ----------
    X : array or frame of shape (n, d)
        Only the first 8 columns are drawn, with a warning if there are more.
    groups : sequence of shape (n,), optional
        A group for each row, which sets its colour and marker.
    ax : Matplotlib axes, or an array of them, optional
        One axes to divide, or one for each panel.

    Returns
    -------
    array of Matplotlib axes
        A row and a column of panels for each column drawn.

    Examples
    --------
    >>> rca.plot.pairs({"height": [160, 172, 181], "weight": [55, 70, 68]}).shape
    (2, 2)
    """
    data = as_measurements(as_matrix(X, "X"))
    if len(data.names) > _MAX_PAIRED:
        warn(f"the pairs plot shows the first {_MAX_PAIRED} of {len(data.names):,} columns")
    m = min(len(data.names), _MAX_PAIRED)
    parts = grouped(groups, data.rows)
    side = min(1.5 + 1.6 * m, 11)
    legend_width = 0 if groups is None else 1.2
    panels = panels_for(ax, (m, m), (side + legend_width, side))
    low, spans = data.values.min(axis=0), np.ptp(data.values, axis=0)
    spans = np.where(spans > 0, spans, np.maximum(np.abs(low), 1))
    for (i, j), panel in np.ndenumerate(panels):
        for number, (_, members) in enumerate(parts):
            colour, marker = group_style(number)
            if i == j:
                bins = min(max(round(len(data.rows) ** 0.5), 5), 40)
                shares = (data.values[members, j] - low[j]) / spans[j]
                counts, edges = np.histogram(shares, bins, (0, 1))
                panel.stairs(counts, low[j] + edges * spans[j], color=colour, fill=True, alpha=0.6)
            else:
                draw_cloud(panel, data.values[members][:, [j, i]], colour, marker)
        panel.set_xlim(low[j] - 0.06 * spans[j], low[j] + 1.06 * spans[j])
        if i == j:
            panel.set_yticks([])
        else:
            panel.set_ylim(low[i] - 0.06 * spans[i], low[i] + 1.06 * spans[i])
        panel.locator_params("x" if i == j else "both", nbins=3)
        first_scatter = 1 if i == 0 else 0
        panel.tick_params(
            labelsize=SMALL_FONT, labelbottom=i == m - 1, labelleft=j == first_scatter
        )
        panel.set_xlabel(plain(data.names[j], 18) if i == m - 1 else "")
        panel.set_ylabel(plain(data.names[i], 18) if j == 0 else "")
    if groups is not None:
        styles = (group_style(number) for number in range(len(parts)))
        marks = [{"color": colour, "marker": marker, "linestyle": ""} for colour, marker in styles]
        add_legend(
            panels[0, -1], [(part[0], mark) for part, mark in zip(parts, marks, strict=True)]
        )
    return panels
