"""The pictures of multiple factor analysis."""

from collections.abc import Sequence

import numpy as np

from .._base.options import check_count
from .._classical.mfa import MFA
from .._describe.view import expect, view_of
from ._canvas import BLACK, BLUE, GREY, Axes, add_lines, group_style
from ._fonts import in_any_script
from ._joint import open_map
from ._plane import Plane


@in_any_script
def variable_groups(model: MFA, *, dims: Sequence[int] = (0, 1), ax: Axes | None = None) -> Axes:
    """Draw how strongly each of two axes is present in each group of an MFA, from 0 to 1.

    Parameters
    ----------
    model : fitted MFA
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> model = rca.MFA(groups={"food": ["protein", "fat"], "wealth": ["gdp"]}).fit(diet)
    >>> rca.plot.variable_groups(model).get_title()
    'Groups of variables'
    """
    expect(model, MFA, "an MFA")
    points = np.asarray(model.group_coordinates_)
    plane = Plane(ax, dims, points, shares=model.explained_inertia_)
    plane.cross()
    plane.ax.update_datalim([(0, 0), (1, len(plane.dims) - 1)])
    plane.add(points, model._group_labels(), BLUE, "^")
    return plane.finish("Groups of variables")


@in_any_script
def partial_points(
    model: MFA, *, top: int = 6, dims: Sequence[int] = (0, 1), ax: Axes | None = None
) -> Axes:
    """Join the rows on which an MFA's groups disagree most to where each group would put them.

    Parameters
    ----------
    model : fitted MFA
    top : int, default 6
        How many rows to join.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> diet = rca.datasets.load("european_diet")
    >>> model = rca.MFA(groups={"food": ["protein", "fat"], "wealth": ["gdp"]}).fit(diet)
    >>> len(rca.plot.partial_points(model, top=3).get_legend().texts)
    2
    """
    expect(model, MFA, "an MFA")
    view = view_of(model)
    plane = open_map(view, dims, ax)
    rows = plane.project(view.rows)
    parts = {name: plane.project(points) for name, points in model.partial_row_coordinates_.items()}
    disagreement = sum(((points - rows) ** 2).sum(axis=1) for points in parts.values())
    chosen = np.argsort(-np.asarray(disagreement), kind="stable")[: check_count("top", top)]
    plane.add_backdrop(rows, GREY, "o", len(rows))
    for number, (name, points) in enumerate(parts.items()):
        colour, marker = group_style(number)
        add_lines(plane.ax, np.stack([rows[chosen], points[chosen]], axis=1), color=colour)
        plane.ax.scatter(*points[chosen].T, s=14, c=colour, marker=marker)
        plane.placer.avoid(points[chosen], np.full(len(chosen), 2))
        plane.name_marker(name, colour, marker)
    plane.add(view.rows[chosen], [view.row_labels[i] for i in chosen.tolist()], BLACK, "o")
    return plane.finish("Where the groups disagree most")
