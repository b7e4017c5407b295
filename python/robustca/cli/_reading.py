"""The flags and output that help to read any map: supplementary variables, axes and clusters."""

import argparse
from typing import Any

import numpy as np

from .. import cluster, plot
from .._describe.base import DescribedMap
from .._describe.view import view_of
from .._show.blocks import Grid, coordinates, labels
from .._show.catalogue import blocks_of
from .._tables.mixed import Mixed
from .._tables.table import Table
from ..cluster._on_map import described
from ..plot._joint import SHADINGS
from ._arguments import running_options, split_names
from ._new_rows import show_clusters_of_new_rows
from ._output import Output

_MAX_P = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the map")
    listed: dict[str, Any] = {
        "action": "extend",
        "type": lambda text: split_names(text) or [""],
        "metavar": "A,B,...",
    }
    group.add_argument(
        "--supplementary", **listed, help="columns to place on the map, not to make it"
    )
    group.add_argument("--supplementary-rows", **listed, help="the same for rows, by their labels")
    group.add_argument(
        "--categorical", metavar="A,B,...", help="numeric columns that are codes of categories"
    )
    group.add_argument("--describe", action="store_true", help="rank what marks each axis")
    group.add_argument(
        "--clusters",
        nargs="?",
        const="auto",
        type=_number_or_auto,
        metavar="K",
        help="cluster the rows and describe the clusters; without K, their number is suggested",
    )
    group.add_argument("--consolidate", action="store_true", help="those clusters, by k-means")
    group.add_argument(
        "--predict", metavar="FILE", help="give each row of this file its nearest cluster"
    )


def _number_or_auto(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"give a number of clusters, or auto, not {text!r}")
    return text if text == "auto" else int(text)


def is_wanted(arguments: argparse.Namespace) -> bool:
    flags = "supplementary", "supplementary_rows", "describe", "clusters", "consolidate", "predict"
    return any(getattr(arguments, flag) for flag in flags)


def read_map(model: DescribedMap, fitted: Table | Mixed, output: Output) -> None:
    """Comes before the maps are offered, since they show what it finds."""
    arguments, others = output.arguments, output.asides.supplementary
    if arguments.supplementary_rows and not (arguments.json or arguments.all):
        _show_passive_rows(model, output)
    if others is not None:
        found = output.overlays["supplementary"] = model.supplementary(others)
        output.add(found, "supplementary")
    if not (arguments.describe or arguments.clusters):
        return
    others = others or Mixed(model._fitted_rows())
    is_counts = isinstance(fitted, Table) and getattr(model, "_variables", ()) is None
    counts = fitted if isinstance(fitted, Table) and is_counts else None
    data = others if is_counts else _as_mixed(fitted).beside(others)
    if arguments.describe:
        _describe_axes(model, data if counts is None else _as_mixed(counts).beside(others), output)
    if arguments.clusters:
        k = None if arguments.clusters == "auto" else arguments.clusters
        plain = cluster.on_map(
            model, k, consolidate=arguments.consolidate, **running_options(arguments)
        )
        clusters = described(plain, data, counts, _MAX_P)
        output.add(clusters, "clusters")
        if output.groups is None and arguments.color not in SHADINGS:
            output.overlays["groups"] = clusters.labels
        output.draw("dendrogram", plot.dendrogram, clusters)
        if arguments.predict:
            show_clusters_of_new_rows(clusters, fitted, output)


def _show_passive_rows(model: DescribedMap, output: Output) -> None:
    """They contribute nothing, so an extract of the rows would never have them."""
    view = view_of(model)
    passive = np.flatnonzero(view.is_passive)
    names = labels("Supplementary row", [view.row_labels[k] for k in passive.tolist()])
    if len(passive):
        output.for_terminal.append(Grid("passive_rows", [names, *coordinates(view.rows[passive])]))


def _as_mixed(data: Table | Mixed) -> Mixed:
    return data if isinstance(data, Mixed) else Mixed.of_table(data)


def _describe_axes(model: DescribedMap, data: Mixed, output: Output) -> None:
    axes = range(model.row_coordinates_.shape[1])
    found = output.fields["axis_descriptions"] = [model.describe_axis(data, axis) for axis in axes]
    for description in found:
        output.show(blocks_of(description))
