"""``robustca tutte``."""

import argparse
from typing import Any

from .._positions import SHAPES
from .._reader import read_points
from .._text import format_number
from .._tutte import ARRANGE_METHODS, DEFAULT_MAX_WORK, tutte_layout
from ._points import add_all_flag, print_points
from ._shared import add_command, add_input, labels_named, read_input, running_options, split_names


def register(commands: Any) -> None:
    parser = add_command(commands, "tutte", "Fix category points, and put the rest at medians")
    add_input(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--shape", choices=SHAPES, help="to fix the columns on; default: circle")
    where.add_argument(
        "--positions", metavar="FILE", help="CSV of points, labelled by column or variable=level"
    )
    parser.add_argument("--fix", metavar="A,B,...", help="variables or columns; default: all")
    parser.add_argument("--arrange", action="store_true", help="search for the best arrangement")
    parser.add_argument("--method", choices=ARRANGE_METHODS, default="auto", help="of that search")
    parser.add_argument("--max-work", type=float, default=DEFAULT_MAX_WORK, metavar="UNITS")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random starts")
    add_all_flag(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.positions and arguments.fix:
        raise ValueError("the labels in --positions name the fixed columns, so leave --fix out")
    table = read_input(arguments)
    names, positions = split_names(arguments.fix), arguments.shape or "circle"
    if arguments.positions:
        names, positions = read_points(arguments.positions)
    layout = tutte_layout(
        table,
        positions,
        fixed=names and labels_named(table, names),
        arrange=arguments.arrange,
        method=arguments.method,
        max_work=arguments.max_work,
        random_state=arguments.seed,
        **running_options(arguments),
    )
    standing = "in the order given (--arrange searches for a better one)"
    if arguments.arrange:
        standing = "the best of all arrangements" if layout.exact else "by local search, not proved"
    print(f"\nLoss: {format_number(layout.loss)}, {standing}")
    print_points("Row", table.row_labels, layout.row_coordinates, arguments)
    kinds = ("Point", ["fixed" if fixed else "free" for fixed in layout.fixed])
    print_points("Column", table.column_labels, layout.column_coordinates, arguments, kinds)
