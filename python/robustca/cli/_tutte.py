"""``robustca tutte``."""

import argparse
from typing import Any

from .. import plot
from .._base.text import format_number
from .._homogeneity.tutte import DEFAULT_MAX_WORK, tutte_layout
from .._homogeneity.tutte_arrangement import ARRANGE_METHODS
from .._homogeneity.tutte_positions import SHAPES
from .._io import read_table
from .._sheets.request import TABLES
from ._arguments import add_command, add_seed, labels_named, running_options, split_names
from ._input import add_groups, add_input, read_input
from ._output import Output
from ._pictures import offer_map


def register(commands: Any) -> None:
    parser = add_command(
        commands, "tutte", "Fix category points, and put the rest at medians", _run
    )
    add_input(parser, TABLES)
    add_groups(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--shape", choices=SHAPES, help="to fix the columns on; default: circle")
    where.add_argument(
        "--positions", metavar="FILE", help="CSV of points, labelled by column or variable=level"
    )
    parser.add_argument("--fix", metavar="A,B,...", help="variables or columns; default: all")
    parser.add_argument("--arrange", action="store_true", help="search for the best arrangement")
    parser.add_argument("--method", choices=ARRANGE_METHODS, default="auto", help="of that search")
    parser.add_argument(
        "--max-work",
        type=float,
        default=DEFAULT_MAX_WORK,
        metavar="UNITS",
        help="the most that an exact search may take",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="of that search")
    add_seed(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    if arguments.positions and arguments.fix:
        raise ValueError("the labels in --positions name the fixed columns, so leave --fix out")
    table = read_input(arguments, output)
    names, positions = split_names(arguments.fix), arguments.shape or "circle"
    if arguments.positions:
        points = read_table(
            arguments.positions, kind="points", index=0, header=True, keep_totals=True
        )
        names, positions = points.row_labels, points.toarray()
    layout = tutte_layout(
        table,
        positions,
        fixed=names and labels_named(table, names),
        arrange=arguments.arrange,
        method=arguments.method,
        max_work=arguments.max_work,
        time_limit=arguments.time_limit,
        random_state=arguments.seed,
        **running_options(arguments),
    )
    standing = "in the order given (--arrange searches for a better one)"
    if arguments.arrange:
        unproved = f"by local search, not proved; none is below {format_number(layout.lower_bound)}"
        standing = "the best of all arrangements" if layout.exact else unproved
    output.add(layout, standing=standing)
    offer_map(layout, output)
    output.draw("stars", plot.stars, layout, table)
