"""``robustca robust`` and ``robustca influence``."""

import argparse
from typing import Any

from .. import plot
from .._robust.ca import RobustCA
from .._sheets.request import TABLES
from .._stability.influence import influence
from .._stability.refits import ALL_METHODS
from . import _inference
from ._arguments import add_command, add_dims, add_seed, running_options
from ._input import add_input, read_input
from ._maps import add_map_arguments, finish_map
from ._output import Output


def register(commands: Any) -> None:
    summary = "A map that withstands outlying rows, columns and cells, and names them"
    parser = add_command(commands, "robust", summary, _run_robust)
    add_input(parser, TABLES)
    add_dims(parser)
    add_map_arguments(parser)
    _inference.add_arguments(parser)
    add_seed(parser)

    summary = "How far a map moves without each row and each column"
    parser = add_command(commands, "influence", summary, _run_influence)
    add_input(parser, TABLES)
    parser.add_argument(
        "--method", choices=ALL_METHODS, default="ca", help="the map to judge; default: ca"
    )
    parser.add_argument(
        "--max-refits", type=int, metavar="N", help="try only the N largest contributors of each"
    )
    parser.add_argument(
        "--power",
        type=float,
        default=1.5,
        metavar="BETA",
        help="of the method power, from 1 to 2; default: 1.5",
    )
    add_dims(parser)
    add_seed(parser)


def _run_robust(arguments: argparse.Namespace, output: Output) -> None:
    model = RobustCA(arguments.dims, **running_options(arguments))
    table = read_input(arguments, output)
    output.add(model.fit(table))
    finish_map(model, table, output)
    _inference.run(table, "robust", arguments, output)


def _run_influence(arguments: argparse.Namespace, output: Output) -> None:
    found = influence(
        read_input(arguments, output),
        method=arguments.method,
        n_components=arguments.dims,
        max_refits=arguments.max_refits,
        power=arguments.power,
        random_state=arguments.seed,
        **running_options(arguments),
    )
    output.add(found)
    output.draw("influence", plot.influence, found)
