"""``robustca graph``."""

import argparse
from typing import Any

from .. import graph
from .._reader import read_csv, read_edges
from .._table import Table
from .._text import format_labels, format_number
from ..graph._bisect import BISECT_METHODS
from ..graph._map import MAP_METHODS
from ._points import add_all_flag, print_axes, print_points
from ._shared import add_command, running_options
from ._taxicab import print_dispersions

_MAX_EXACT_BY_DEFAULT, _MAX_LISTED = 40, 30


def register(commands: Any) -> None:
    parser = add_command(commands, "graph", "Map a graph, and cut it into halves")
    parser.add_argument("file", help="CSV with a header; the first column names the vertices")
    parser.add_argument(
        "--kind",
        choices=("adjacency", "edges"),
        default="adjacency",
        help="a matrix or one triangle of it (default), or two vertices and a weight to a line",
    )
    parser.add_argument("--map", choices=(*MAP_METHODS, "none"), default="taxicab")
    parser.add_argument("--dims", type=int, default=2, metavar="P", help="default: 2")
    parser.add_argument(
        "--bisect",
        choices=(*BISECT_METHODS, "none"),
        help=f"default: exact up to {_MAX_EXACT_BY_DEFAULT} vertices, else spectral and refined",
    )
    parser.add_argument("--normalized", action="store_true", help="of a spectral bisection")
    parser.add_argument("--refine", action="store_true", help="a heuristic bisection")
    add_all_flag(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.kind == "edges":
        Y = graph.from_edges(read_edges(arguments.file))
    else:
        table = read_csv(arguments.file, kind="counts", blank_is_zero=True).table
        if table.shape[0] != table.shape[1]:
            raise ValueError(f"{arguments.file} is not square; for an edge list, use --kind edges")
        Y = graph.adjacency(table)
    n_components = graph.components(Y).max() + 1
    print(
        f"Read {arguments.file}: {Y.shape[0]:,} vertices, {Y.nnz // 2:,} distinct edges, "
        + ("connected" if n_components == 1 else f"{n_components:,} components")
    )
    if arguments.map != "none":
        _print_map(Y, arguments)
    if arguments.bisect != "none":
        _print_bisection(Y, arguments)


def _print_map(Y: Table, arguments: argparse.Namespace) -> None:
    found = graph.graph_map(
        Y, method=arguments.map, n_components=arguments.dims, **running_options(arguments)
    )
    if arguments.map == "taxicab":
        print_dispersions(found.model)
    else:
        print_axes("Eigenvalue", found.model.eigenvalues_, found.model.explained_inertia_)
    groups = ("Group", [str(group + 1) for group in found.vertex_groups])
    print_points("Vertex", found.vertices, found.vertex_coordinates, arguments, groups)
    print(f"\nDistinct edge points in the first plane: {found.edge_clusters.max() + 1:,}")


def _print_bisection(Y: Table, arguments: argparse.Namespace) -> None:
    small = Y.shape[0] <= _MAX_EXACT_BY_DEFAULT and not arguments.normalized
    method = arguments.bisect or ("exact" if small else "spectral")
    refine = arguments.refine or arguments.bisect is None
    halves = graph.bisect(
        Y,
        method=method,
        normalized=arguments.normalized,
        refine=refine,
        **running_options(arguments),
    )
    standing = "exact" if halves.exact else f"{method}, not proved optimal"
    print(f"\nBisection ({standing}): cut {halves.cut:,.10g}")
    print(
        f"One half: {format_labels(halves.members, Y.shape[0] if arguments.all else _MAX_LISTED)}"
    )
    values = {
        "Ratio cut": halves.ratio_cut,
        "normalised cut": halves.normalized_cut,
        "Cheeger value": halves.cheeger,
        "Fiedler value": halves.fiedler_value,
    }
    print(
        ", ".join(
            f"{name} {format_number(value)}" for name, value in values.items() if value is not None
        )
    )
