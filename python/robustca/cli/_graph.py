"""``robustca graph``."""

import argparse
from typing import Any

from .. import graph, plot
from .._tables.table import Table
from ..graph._bisect import BISECT_METHODS
from ..graph._map import MAP_METHODS
from ._arguments import add_command, add_dims, running_options
from ._input import add_input, read_input
from ._output import Output

_MAX_EXACT_BY_DEFAULT = 40


def register(commands: Any) -> None:
    parser = add_command(commands, "graph", "Map a graph, and cut it into halves", _run)
    add_input(parser, ("adjacency", "edges"))
    parser.add_argument("--map", choices=(*MAP_METHODS, "none"), default="taxicab")
    add_dims(parser)
    parser.add_argument(
        "--bisect",
        choices=(*BISECT_METHODS, "none"),
        help=f"default: exact up to {_MAX_EXACT_BY_DEFAULT} vertices, else spectral and refined",
    )
    parser.add_argument("--normalized", action="store_true", help="of a spectral bisection")
    parser.add_argument("--refine", action="store_true", help="a heuristic bisection")


def _run(arguments: argparse.Namespace, output: Output) -> None:
    Y = read_input(arguments, output)
    if arguments.map != "none":
        options = {"method": arguments.map, "n_components": arguments.dims}
        found = graph.graph_map(Y, **options, **running_options(arguments))
        output.add(found)
        output.draw("map", plot.graph_map, found)
    if arguments.bisect != "none":
        _bisect(Y, arguments, output)


def _bisect(Y: Table, arguments: argparse.Namespace, output: Output) -> None:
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
    output.add(halves, method=method, every=arguments.all)
    output.draw("halves", halves.plot)
