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
    parser = add_command(commands, "graph", "Map a graph, halve it, or find its maximum cut", _run)
    add_input(parser, ("adjacency", "edges"))
    parser.add_argument(
        "--map", choices=(*MAP_METHODS, "none"), help="default: taxicab, or none with --max-cut"
    )
    add_dims(parser)
    parser.add_argument(
        "--bisect",
        choices=(*BISECT_METHODS, "none"),
        help="default: exact if that takes a few seconds at most, else multilevel",
    )
    parser.add_argument("--normalized", action="store_true", help="of a spectral bisection")
    parser.add_argument("--refine", action="store_true", help="a heuristic bisection")
    parser.add_argument(
        "--max-cut", action="store_true", help="in place of a bisection; weights may be negative"
    )
    parser.add_argument("--heuristic", action="store_true", help="seek no proof of a maximum cut")
    limited = "of an exact bisection, or a maximum cut"
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help=limited)
    parser.add_argument("--max-work", type=float, metavar="UNITS", help=limited)
    add_seed(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    bisects = arguments.bisect not in (None, "none") or arguments.normalized or arguments.refine
    if arguments.max_cut and bisects:
        raise ValueError("--max-cut does not go with --bisect, --normalized or --refine")
    if arguments.heuristic and not arguments.max_cut:
        raise ValueError("--heuristic goes with --max-cut; a bisection has --bisect multilevel")
    Y = read_input(arguments, output, signed=arguments.max_cut)
    method = arguments.map or ("none" if arguments.max_cut else "taxicab")
    if Y.data.min(initial=0) < 0 and (method != "none" or not arguments.max_cut):
        raise ValueError(
            "the graph has negative weights, which only --max-cut takes, without --map"
        )
    if method != "none":
        options = {"method": method, "n_components": arguments.dims}
        found = graph.graph_map(Y, **options, **running_options(arguments))
        output.add(found)
        output.draw("map", plot.graph_map, found)
    if arguments.max_cut:
        _max_cut(Y, arguments, output)
    elif arguments.bisect != "none":
        _bisect(Y, arguments, output)


def _max_cut(Y: Table, arguments: argparse.Namespace, output: Output) -> None:
    found = graph.max_cut(
        Y,
        method="heuristic" if arguments.heuristic else "auto",
        random_state=arguments.seed,
        **given_options(arguments, ["time_limit", "max_work"]),
        **running_options(arguments),
    )
    output.add(found, every=arguments.all)
    output.draw("sides", found.plot)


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
