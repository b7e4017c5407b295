"""Charts of a fit's numbers."""

from collections.abc import Sequence

import numpy as np

from .._base.display import ShownMap
from .._base.options import check_choice, check_count
from .._base.tails import t_quantile
from .._classical.famd import MixedMap
from .._classical.mca import MCA
from .._describe.contributions import overall_contributions
from .._describe.styles import Numbered, grouped
from .._describe.view import expect, view_of
from .._homogeneity.base import HomogeneityMap
from .._regression import Regression
from .._splits.allocation import AllocationTable
from ..cluster import Silhouette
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
    list_size,
    name_lines,
    plain,
)
from ._fonts import in_any_script
from ._plane import Plane

_MAX_FURTHER_AXES = 50


@in_any_script
def allocation(table: AllocationTable, *, ax: Axes | None = None) -> Axes:
    """Draw the losses of all splits of a table's rows, as a box for each size of the smaller side.

    Whiskers reach the extremes, and a star marks the optimum.

    Parameters
    ----------
    table : AllocationTable
        The result of `robustca.allocation_table`.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    References
    ----------
    De Leeuw and Michailidis (2004), Weber correspondence analysis: the one-dimensional case,
    Journal of Computational and Graphical Statistics 13.

    Examples
    --------
    >>> table = rca.allocation_table(rca.datasets.load("guttman_bell"))
    >>> rca.plot.allocation(table).get_xlabel()
    'Rows set apart, of 7'
    """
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


@in_any_script
def loss_history(model: HomogeneityMap, *, ax: Axes | None = None) -> Axes:
    """Draw the smoothed loss after each iteration of the best start, and the final loss.

    Parameters
    ----------
    model : fitted WeberCA or TreeHomogeneity
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.WeberCA(n_init=1).fit(rca.datasets.load("guttman_bell"))
    >>> rca.plot.loss_history(model).get_xlabel()
    'Iteration'
    """
    expect(model, HomogeneityMap, "a WeberCA or TreeHomogeneity")
    ax, history = axes_for(ax), model.loss_history_
    ax.plot(np.arange(len(history)) + 1, history, ".-", color=BLUE, label="Smoothed")
    ax.axhline(model.loss_, color=RED, linestyle="--", label=f"Final, {model.loss_:.5g}")
    ax.locator_params("x", integer=True, min_n_ticks=1)
    ax.set(xlabel="Iteration", ylabel="Loss")
    ax.legend(frameon=False)
    return ax


@in_any_script
def scree(result: ShownMap, *, ax: Axes | None = None) -> Axes:
    """Draw the eigenvalues, variances or dispersions of a map's axes, with their shares.

    Where the fit has found further axes at no cost, the first 50 are drawn, the further ones grey.

    Parameters
    ----------
    result : a fitted map with ordered axes
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.CA().fit(rca.datasets.load("boston_health"))
    >>> len(rca.plot.scree(model).patches)
    11
    """
    wanted = "a map with ordered axes"
    expect(result, ShownMap, wanted)
    sizes = result._axis_sizes()
    if sizes is None:
        raise TypeError(f"this plot needs {wanted}, not {type(result).__name__}")
    measure, values = sizes
    ax, shares, n_fitted = axes_for(ax), result._axis_shares(), len(values)
    every = getattr(result, "all_eigenvalues_", None)
    if every is not None and n_fitted:
        values = every[: max(_MAX_FURTHER_AXES, n_fitted)]
        shares = values * (shares[0] / values[0])
    places = np.arange(len(values)) + 1
    if len(values) > 100:
        ax.stairs(values, np.append(0, places) + 0.5, fill=True, color=BLUE)
    else:
        colours = np.where(values < 0, RED, np.where(places > n_fitted, "#BBBBBB", BLUE))
        bars = ax.bar(places, values, color=colours.tolist())
        if shares is not None:
            count = len(values) if len(values) <= 12 else min(n_fitted, 12)
            texts = [f"{share:.1%}" for share in shares[:count]] + [""] * (len(values) - count)
            upright = {"rotation": 90, "padding": 2} if len(values) > 12 else {}
            ax.bar_label(bars, texts, fontsize=SMALL_FONT, **upright)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.locator_params("x", integer=True, min_n_ticks=1)
    ax.margins(y=0.12)
    ax.set(xlabel="Axis", ylabel=measure, xlim=(0.3, len(values) + 0.7))
    return ax


@in_any_script
def contributions(
    result: ShownMap,
    side: str = "columns",
    *,
    dims: Sequence[int] = (0,),
    top: int = 20,
    ax: Axes | None = None,
) -> Axes:
    """Draw the largest contributions to an axis as bars, with a line at the average.

    For one axis, a bar's colour says at which end of it the point lies.

    Parameters
    ----------
    result : a fitted map with contributions
    side : {"columns", "rows"}, default "columns"
    dims : int or sequence of int, default (0,)
        The axes, counted from 0. Several are weighted by their sizes.
    top : int, default 20
        How many bars to draw.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.CA().fit(rca.datasets.load("boston_health"))
    >>> rca.plot.contributions(model, "rows", dims=[0, 1], top=5).get_xlabel()
    'Contribution to axes 1 and 2 (%)'
    """
    view = view_of(result)
    check_choice("side", side, ("rows", "columns"))
    axes = [check_count("dims", dim, 0) for dim in (dims if np.iterable(dims) else [dims])]
    if not axes or max(axes) >= view.rows.shape[1]:
        raise ValueError(f"dims is {dims!r}, but the axes run from 0 to {view.rows.shape[1] - 1}")
    shares = overall_contributions(result, side[:-1], axes)
    if shares is None:
        raise TypeError(f"this plot needs a map with contributions, not {type(result).__name__}")
    points, names = (
        (view.rows, view.row_labels) if side == "rows" else (view.columns, view.column_labels)
    )
    largest = np.argsort(-shares, kind="stable")[: check_count("top", top)]
    ax = axes_for(ax, list_size(len(largest)))
    is_negative = (points[largest, axes[0]] < 0) & (len(axes) == 1)
    ax.barh(
        range(len(largest)), 100 * shares[largest], color=np.where(is_negative, RED, BLUE).tolist()
    )
    ax.axvline(100 / len(shares), color=BLACK, linestyle="--", linewidth=1)
    name_lines(ax, [names[k] for k in largest.tolist()])
    numbers = " and ".join(str(axis + 1) for axis in axes)
    ax.set_xlabel(f"Contribution to {'axis' if len(axes) == 1 else 'axes'} {numbers} (%)")
    ends = [("Positive end", BLUE, ~is_negative), ("Negative end", RED, is_negative)]
    entries = [
        (name, {"color": colour, "marker": "s", "linestyle": ""})
        for name, colour, bars in ends
        if len(axes) == 1 and bars.any()
    ]
    add_legend(ax, [*entries, ("Average", {"color": BLACK, "linestyle": "--", "linewidth": 1})])
    return ax


@in_any_script
def discrimination(
    model: MCA | MixedMap, *, dims: Sequence[int] = (0, 1), ax: Axes | None = None
) -> Axes:
    """Draw how much of each axis's variance each variable of an MCA, FAMD or MFA explains.

    Parameters
    ----------
    model : fitted MCA, FAMD or MFA
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> model = rca.MCA().fit(rca.datasets.load("guttman_bell"))
    >>> rca.plot.discrimination(model).get_title()
    'Discrimination measures'
    """
    expect(model, MCA | MixedMap, "an MCA, FAMD or MFA")
    measures = np.asarray(model.discrimination_)
    plane = Plane(ax, dims, measures, shares=model.explained_inertia_)
    plane.cross()
    plane.add(measures, model.variables_, BLUE, "o")
    for axis in (plane.ax.xaxis, plane.ax.yaxis)[: len(plane.dims)]:
        axis.set_label_text(f"R² with {axis.get_label_text()}")
    return plane.finish("Discrimination measures")


@in_any_script
def silhouette(result: Silhouette, *, ax: Axes | None = None) -> Axes:
    """Draw each object's silhouette width, by cluster and from the widest down.

    Parameters
    ----------
    result : Silhouette
        The result of `robustca.cluster.silhouette`.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> widths = rca.cluster.silhouette([[0], [1], [10], [12]], [0, 0, 1, 1])
    >>> rca.plot.silhouette(widths).get_xlabel()
    'Silhouette width (mean 0.856)'
    """
    expect(result, Silhouette, "the result of cluster.silhouette")
    values = np.asarray(result.values)
    clusters = grouped(Numbered("Cluster", np.asarray(result.labels)), range(len(values)))
    parts = [(name, values[members]) for name, members in clusters]
    ax, start = axes_for(ax, (6.4, 5.2)), 0.0
    named: dict[float, str] = {}
    gap = len(values) * 0.15 / len(parts)
    for number, (name, members) in enumerate(parts):
        edges = np.unique(np.linspace(0, len(members), 500).round().astype(int))
        widths = np.sort(members)[::-1][edges[1:] - 1]
        style = {"orientation": "horizontal", "fill": True, "color": group_style(number)[0]}
        ax.stairs(widths, start + edges, **style)
        middle = start + len(members) / 2
        if middle - max(named, default=-np.inf) > len(values) / 28:
            named[middle] = f"{plain(name)} ({len(members):,}): {members.mean():.2f}"
        start += len(members) + gap
    ax.set_yticks(list(named), list(named.values()), fontsize=SMALL_FONT)
    ax.axvline(result.mean, color=BLACK, linestyle="--", linewidth=1)
    ax.set(xlim=(min(values.min(), 0) - 0.02, 1), ylim=(start, -gap))
    ax.set(xlabel=f"Silhouette width (mean {result.mean:.3f})", ylabel="Size and mean width")
    return ax


@in_any_script
def coefficients(fit: Regression, *, ax: Axes | None = None) -> Axes:
    """Draw a regression's coefficients, with 95% confidence intervals under least squares.

    Parameters
    ----------
    fit : Regression
        The result of `robustca.least_squares`. Its aliased terms are left out.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> fit = rca.least_squares({"dose": [1, 2, 3, 4]}, [2.1, 3.9, 6.2, 7.8])
    >>> rca.plot.coefficients(fit).get_xlabel()
    'Coefficient, with its 95% interval'
    """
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
