"""``robustca tree``."""

import argparse
from typing import Any

from .._table import Table
from .._text import format_label, format_number, format_table
from .._tree_homogeneity import GRAPHS, TreeHomogeneity
from ._maps import SEARCH_OPTIONS, add_search_arguments, given_options, print_map
from ._shared import add_command, add_input, read_input, running_options


def register(commands: Any) -> None:
    parser = add_command(commands, "tree", "Homogeneity analysis with spanning trees")
    add_input(parser)
    parser.add_argument("--squared", action="store_true", help="square the edges' lengths")
    parser.add_argument("--graph", choices=GRAPHS, default="tree", help="of each category")
    parser.add_argument("--edges", action="store_true", help="print each category's edges")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random starts")
    add_search_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    table = read_input(arguments)
    options = given_options(arguments, ("squared", "graph", *SEARCH_OPTIONS))
    model = TreeHomogeneity(**options, random_state=arguments.seed, **running_options(arguments))
    name = f"{'squared ' if model.squared else ''}{model.graph} lengths"
    print_map(table, model.fit(table), arguments, name)
    if arguments.edges:
        _print_edges(table, model)


def _print_edges(table: Table, model: TreeHomogeneity) -> None:
    rows = [
        [*map(format_label, (column, table.row_labels[i], table.row_labels[k])), format_number(d)]
        for column, graph in zip(table.column_labels, model.trees_, strict=True)
        for (i, k), d in zip(graph.edges, graph.weights, strict=True)
    ]
    print(f"\n{format_table(['Column', 'From', 'To', 'Length'], rows)}")
