"""``robustca tree``."""

import argparse
from typing import Any

from .._homogeneity.spanning_trees import GRAPHS, TreeHomogeneity
from .._sheets.request import TABLES
from ._arguments import add_command, add_seed, given_options, running_options
from ._input import add_input, read_input
from ._maps import SEARCH_OPTIONS, add_map_arguments, add_search_arguments, show_map
from ._output import Output


def register(commands: Any) -> None:
    parser = add_command(commands, "tree", "Homogeneity analysis with spanning trees", _run)
    add_input(parser, TABLES)
    add_map_arguments(parser)
    parser.add_argument("--squared", action="store_true", help="square the edges' lengths")
    parser.add_argument("--graph", choices=GRAPHS, default="tree", help="of each category")
    parser.add_argument("--edges", action="store_true", help="print each category's edges")
    add_seed(parser)
    add_search_arguments(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    table = read_input(arguments, output)
    options = given_options(arguments, ("squared", "graph", *SEARCH_OPTIONS))
    model = TreeHomogeneity(**options, random_state=arguments.seed, **running_options(arguments))
    show_map(table, model.fit(table), output, edges=arguments.edges)
