"""Maps with lines between their points: stars, spanning trees and graphs."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._base.types import TableLike
from .._describe.view import MapView, expect, view_of
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._roles.memory import as_table
from .._tables.sparse import entry_rows
from .._tables.table import named_columns
from ..graph import GraphMap
from ._canvas import BLACK, BLUE, GREY, N_COLOURS, RED, Axes, add_lines, group_style
from ._fonts import in_any_script
from ._joint import open_map
from ._plane import Plane

_MAX_LINES, _MAX_COLOURED = 20_000, 24


def _draw_links(plane: Plane, starts: Any, ends: Any, colour: str, limit: int = _MAX_LINES) -> None:
    """More than `limit` lines would be a blot, so an even sample stands for them."""
    step = len(starts) // limit + 1
    segments = np.stack([plane.project(starts[::step]), plane.project(ends[::step])], axis=1)
    alpha = float(np.clip(6 / np.sqrt(len(segments) or 1), 0.15, 0.7))
    add_lines(plane.ax, segments, color=colour, alpha=alpha, linewidth=0.5 + alpha)


def _draw_categories(
    plane: Plane, view: MapView, chosen: list[int], links: Any, named: bool | None
) -> Axes:
    """links(j) gives the starts and the ends of column j's lines."""
    limit = max(_MAX_LINES // len(chosen), 1)
    if len(chosen) <= _MAX_COLOURED:
        for number, j in enumerate(chosen):
            colour, dashes = group_style(number)[0], ("-", "--", ":", "-.")[number // N_COLOURS]
            starts, ends = links(j)
            _draw_links(plane, starts, ends, colour, limit)
            plane.ax.lines[-1].set_linestyle(dashes)
            plane.legend.append((view.column_labels[j], {"color": colour, "linestyle": dashes}))
    else:
        starts, ends = map(np.concatenate, zip(*map(links, chosen), strict=True))
        _draw_links(plane, starts, ends, GREY)
    names = [view.column_labels[j] for j in chosen]
    plane.add(view.columns[chosen], names, BLACK, "^", hollow=True)
    plane.add_rows(view.rows, view.row_labels, named, None, None, colour="#555555")
    return plane.finish(view.title)


def _chosen(view: MapView, variable: Any) -> list[int]:
    found = [
        j
        for j, label in enumerate(view.column_labels)
        if variable is None or variable in (label, label[0] if isinstance(label, tuple) else label)
    ]
    if not found:
        raise ValueError(f"the map has no column or variable {variable!r}")
    return found


@in_any_script
def stars(
    result: ShownMap,
    W: TableLike,
    variable: Hashable | None = None,
    *,
    label_rows: bool | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw a map with a line from each category to each of its rows.

    Of over 20,000 lines, an even sample is drawn.

    Parameters
    ----------
    result : fitted estimator, or the result of `weber_split` or `tutte_layout`
    W : array, frame, sparse matrix or Table with n rows
        The table that was fitted.
    variable : label, optional
        Draw only this variable's categories, or this one column. By default all.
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
    >>> answers = rca.datasets.survey(30)
    >>> ax = rca.plot.stars(rca.MCA().fit(answers), answers, "q1")
    >>> ax.get_title()
    'Multiple correspondence analysis'
    """
    view = view_of(result)
    table = result._as_fitted(W) if hasattr(result, "_as_fitted") else as_table(W)
    if table.shape[0] != len(view.rows):
        raise ValueError(f"W has {table.shape[0]:,} rows, but the map has {len(view.rows):,}")
    chosen, columns = _chosen(view, variable), np.arange(len(view.columns))
    if list(view.column_labels) != table.column_labels:
        columns = named_columns(table, view.column_labels)
    order = np.argsort(table.indices, kind="stable")
    bounds = np.searchsorted(table.indices[order], np.arange(table.shape[1] + 1))
    members = entry_rows(table)[order]

    def links(j: int) -> tuple[Any, Any]:
        rows = view.rows[members[bounds[columns[j]] : bounds[columns[j] + 1]]]
        return rows, np.broadcast_to(view.columns[j], rows.shape)

    return _draw_categories(open_map(view, dims, ax), view, chosen, links, label_rows)


@in_any_script
def category_trees(
    model: TreeHomogeneity,
    variable: Hashable | None = None,
    *,
    label_rows: bool | None = None,
    dims: Sequence[int] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw a map with the spanning tree or tour that joins the rows of each category.

    Of over 20,000 lines, an even sample is drawn.

    Parameters
    ----------
    model : fitted TreeHomogeneity
    variable : label, optional
        Draw only this variable's categories, or this one column. By default all.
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
    >>> pets = {"kind": ["cat", "cat", "dog", "dog"], "home": ["flat", "flat", "flat", "house"]}
    >>> model = rca.TreeHomogeneity(n_init=1).fit(pets)
    >>> len(rca.plot.category_trees(model, "kind").get_legend().texts)
    2
    """
    expect(model, TreeHomogeneity, "a TreeHomogeneity")
    view = view_of(model)
    chosen = _chosen(view, variable)
    plane = open_map(view, dims, ax)
    return _draw_categories(
        plane, view, chosen, lambda j: view.rows[model.trees_[j].edges.T], label_rows
    )


@in_any_script
def graph_map(result: GraphMap, *, dims: Sequence[int] = (0, 1), ax: Axes | None = None) -> Axes:
    """Draw a graph's vertices and edges, and the counted points on which its edges cluster.

    Parameters
    ----------
    result : GraphMap
        The result of `robustca.graph.graph_map`.
    dims : pair of int, default (0, 1)
        The axes to draw, counted from 0.
    ax : Matplotlib axes, optional

    Returns
    -------
    Matplotlib axes

    Examples
    --------
    >>> found = rca.graph.graph_map(rca.datasets.load("heart_defects"))
    >>> rca.plot.graph_map(found).get_title()
    'Taxicab correspondence analysis'
    """
    expect(result, GraphMap, "the result of graph.graph_map")
    vertices, edges = np.asarray(result.vertex_coordinates), np.asarray(result.edge_coordinates)
    plane = Plane(ax, dims, vertices, edges, shares=result.model._axis_shares())
    plane.cross()
    places = {vertex: i for i, vertex in enumerate(result.vertices)}
    ends = np.array([[places[a], places[b]] for a, b in result.edges])
    _draw_links(plane, vertices[ends[:, 0]], vertices[ends[:, 1]], "#BBBBBB")
    plane.add(vertices, result.vertices, BLUE, "o", "Vertices")
    plane.add(edges, None, RED, "s", "Edge clusters", hollow=True)
    return plane.finish(result.model._title())
