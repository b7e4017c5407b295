"""``robustca graph``."""

import argparse
from contextlib import suppress
from functools import partial
from typing import Any

from .. import graph, plot
from .._base.limits import WorkLimitError
from .._tables.table import Table
from ..graph._bisect import BISECT_METHODS
from ..graph._map import MAP_METHODS
from ._arguments import add_command, add_dims, add_seed, given_options, running_options
from ._input import add_input, read_input
from ._output import Output

# By default a proof gets a few seconds.
_MAX_EXACT_BY_DEFAULT, _DEFAULT_WORK = 150, 1e12


def register(commands: Any) -> None:
    parser = add_command(commands, "graph", "Map a graph, and cut it into halves", _run)
    add_input(parser, ("adjacency", "edges"))
    parser.add_argument("--map", choices=(*MAP_METHODS, "none"), default="taxicab")
    add_dims(parser)
    parser.add_argument(
        "--bisect",
        choices=(*BISECT_METHODS, "none"),
        help="default: exact if that takes a few seconds at most, else multilevel",
    )
    parser.add_argument("--normalized", action="store_true", help="of a spectral bisection")
    parser.add_argument("--refine", action="store_true", help="a heuristic bisection")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="of an exact bisection")
    parser.add_argument("--max-work", type=float, metavar="UNITS", help="of an exact bisection")
    add_seed(parser)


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
    limits = given_options(arguments, ["time_limit", "max_work"])
    bisect = partial(
        graph.bisect,
        Y,
        normalized=arguments.normalized,
        refine=arguments.refine or (arguments.normalized and arguments.bisect is None),
        random_state=arguments.seed,
        **limits,
        **running_options(arguments),
    )
    method = arguments.bisect or ("spectral" if arguments.normalized else "exact" if limits else "")
    halves = None
    if not method and Y.shape[0] <= _MAX_EXACT_BY_DEFAULT:
        with suppress(WorkLimitError):
            halves = bisect(max_work=_DEFAULT_WORK)
    method = method or "multilevel"
    halves = halves or bisect(method=method)
    output.add(halves, method=method, every=arguments.all)
    output.draw("halves", halves.plot)
