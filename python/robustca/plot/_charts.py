"""Charts of a fit's numbers."""

from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._classical.mca import MCA
from .._homogeneity.base import HomogeneityMap
from .._regression import Regression
from .._regression.tails import t_quantile
from .._splits.allocation import AllocationTable
from ..cluster import Silhouette
from ._canvas import (
    BLACK,
    BLUE,
    GREY,
    RED,
    SMALL_FONT,
    Axes,
    add_lines,
    axes_for,
    group_style,
    list_size,
    name_lines,
    plain,
)
from ._plane import Plane, grouped
from ._views import expect


def allocation(table: Any, *, ax: Axes | None = None) -> Axes:
    """Draw a box for each size of an `allocation_table`; whiskers reach the extremes."""
    expect(table, AllocationTable, "the result of allocation_table")
    ax, names = axes_for(ax), ("whislo", "q1", "med", "q3", "whishi")
    boxes = [dict(zip(names, five, strict=True)) for five in table.fivenum]
    ax.bxp(
        boxes, table.sizes, showfliers=False, boxprops={"color": BLUE}, medianprops={"color": RED}
    )
    best = table.fivenum[:, 0].argmin()
    ax.plot(table.sizes[best], table.fivenum[best, 0], "*", color=BLACK, markersize=11)
    ax.set_title(f"All splits; the star is the optimum, {table.fivenum[best, 0]:.5g}", fontsize=11)
    ax.set(xlabel=f"Rows set apart, of {table.n_objects}", ylabel="Loss")
    ax.tick_params("x", labelsize=SMALL_FONT)
    return ax


def loss_history(model: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the smoothed loss after each iteration of the best start, and the final loss."""
    expect(model, HomogeneityMap, "a WeberCA or TreeHomogeneity")
    ax, history = axes_for(ax), model.loss_history_
    ax.plot(np.arange(len(history)) + 1, history, ".-", color=BLUE, label="Smoothed")
    ax.axhline(model.loss_, color=RED, linestyle="--", label=f"Final, {model.loss_:.5g}")
    ax.locator_params("x", integer=True, min_n_ticks=1)
    ax.set(xlabel="Iteration", ylabel="Loss")
    ax.legend(frameon=False)
    return ax


def scree(result: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the eigenvalues, variances or dispersions of the fitted axes, with their shares."""
    wanted = "a map with ordered axes"
    expect(result, ShownMap, wanted)
    sizes = result._axis_sizes()
    if sizes is None:
        raise TypeError(f"this plot needs {wanted}, not {type(result).__name__}")
    measure, values = sizes
    ax, shares = axes_for(ax), result._axis_shares()
    places = np.arange(len(values)) + 1
    if len(values) > 100:
        ax.stairs(values, np.append(0, places) + 0.5, fill=True, color=BLUE)
    else:
        bars = ax.bar(places, values, color=np.where(values < 0, RED, BLUE).tolist())
        if shares is not None and len(values) <= 12:
            ax.bar_label(
                bars, [f"{share:.1%}" for share in shares[: len(values)]], fontsize=SMALL_FONT
            )
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.locator_params("x", integer=True, min_n_ticks=1)
    ax.margins(y=0.08)
    ax.set(xlabel="Axis", ylabel=measure)
    return ax


def discrimination(model: Any, *, dims: Any = (0, 1), ax: Axes | None = None) -> Axes:
    """Draw how much of each axis's variance each variable of an MCA explains."""
    expect(model, MCA, "an MCA")
    measures = np.asarray(model.discrimination_)
    plane = Plane(ax, dims, measures, shares=model.explained_inertia_)
    plane.cross()
    tips = plane.project(measures)
    add_lines(plane.ax, np.stack([0 * tips, tips], axis=1), color=BLUE, alpha=0.5)
    plane.add(measures, model.variables_, BLUE, "o")
    return plane.finish("Discrimination measures")


def silhouette(result: Any, *, ax: Axes | None = None) -> Axes:
    """Draw each object's silhouette width, by cluster and from the widest down."""
    expect(result, Silhouette, "the result of cluster.silhouette")
    values = np.asarray(result.values)
    parts = grouped(np.asarray(result.labels), range(len(values)))
    ax, start = axes_for(ax, (6.4, 5.2)), 0.0
    named: dict[float, str] = {}
    gap = len(values) * 0.15 / len(parts)
    for number, (name, members) in enumerate(parts):
        edges = np.unique(np.linspace(0, len(members), 500).round().astype(int))
        widths = np.sort(values[members])[::-1][edges[1:] - 1]
        style = {"orientation": "horizontal", "fill": True, "color": group_style(number)[0]}
        ax.stairs(widths, start + edges, **style)
        middle = start + len(members) / 2
        if middle - max(named, default=-np.inf) > len(values) / 28:
            named[middle] = f"{plain(name)} ({len(members):,}): {values[members].mean():.2f}"
        start += len(members) + gap
    ax.set_yticks(list(named), list(named.values()), fontsize=SMALL_FONT)
    ax.axvline(result.mean, color=BLACK, linestyle="--", linewidth=1)
    ax.set(xlim=(min(values.min(), 0) - 0.02, 1), ylim=(start, -gap))
    ax.set(xlabel=f"Silhouette width (mean {result.mean:.3f})", ylabel="Cluster (size): mean")
    return ax


def coefficients(fit: Any, *, ax: Axes | None = None) -> Axes:
    """Draw a regression's coefficients, with 95% confidence intervals under least squares."""
    expect(fit, Regression, "the result of least_squares")
    aliased = set(fit.aliased)
    kept = [j for j, term in enumerate(fit.terms) if term not in aliased]
    if not kept:
        raise ValueError("the regression has no coefficients to draw")
    values, errors = (np.asarray(x)[kept] for x in (fit.coefficients, fit.standard_errors))
    ax, tested = axes_for(ax, list_size(len(kept))), not np.isnan(errors).any()
    reach = errors * t_quantile(0.05, fit.df_residual) if tested else None
    ax.errorbar(values, range(len(kept)), xerr=reach, fmt="o", color=BLUE, markersize=4)
    ax.axvline(0, color=GREY, linewidth=0.8)
    name_lines(ax, [fit.terms[j] for j in kept])
    ax.set_xlabel("Coefficient, with its 95% interval" if tested else "Coefficient")
    return ax
