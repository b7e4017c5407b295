"""``robustca taxicab``."""

import argparse
from typing import Any

from .._base.options import check_count, thread_count
from .._sheets.request import TABLES
from .._taxicab.ca import TaxicabCA
from ..kernels._sign_norm import SIGN_METHODS
from . import _enumeration, _inference
from ._arguments import add_command, add_dims, add_seed, running_options
from ._input import add_input, read_input
from ._maps import add_map_arguments, finish_map
from ._output import Output
from ._time_estimates import taxicab_estimate


def register(commands: Any) -> None:
    parser = add_command(commands, "taxicab", "Taxicab correspondence analysis of a table", _run)
    add_input(parser, TABLES)
    add_map_arguments(parser)
    add_dims(parser)
    parser.add_argument(
        "--method",
        choices=SIGN_METHODS,
        default="auto",
        help="how each axis is found; default: auto",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each axis")
    parser.add_argument("--max-work", type=float, metavar="UNITS", help="for each axis")
    parser.add_argument(
        "--shares", action="store_true", help="find each axis's share, even if that takes long"
    )
    _enumeration.add_arguments(parser)
    _inference.add_arguments(parser)
    add_seed(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    table = read_input(arguments, output)
    if arguments.estimate:
        threads, dims = thread_count(arguments.threads), check_count("--dims", arguments.dims)
        estimate = taxicab_estimate(table, threads, dims, arguments.method)
        _enumeration.show_estimates([estimate], output)
        return
    model = TaxicabCA(
        arguments.dims,
        method=arguments.method,
        max_work=arguments.max_work,
        time_limit=arguments.time_limit,
        random_state=arguments.seed,
        **running_options(arguments),
    )
    with _enumeration.sharding_options(arguments) as sharding:
        model.fit(table, **sharding)
    if arguments.shares:
        output.fields["explained_inertia"] = model.explained_inertia_
    output.add(model)
    finish_map(model, table, output)
    _inference.run(table, "taxicab", arguments, output)
