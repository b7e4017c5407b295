"""The flags and output that the commands for homogeneity maps share."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import Any

from .._homogeneity import STARTS
from .._homogeneity_map import HomogeneityMap
from .._table import Table
from .._text import format_number
from ._points import add_all_flag, print_points

SEARCH_OPTIONS = ("n_components", "init", "n_init", "max_iter")


def add_search_arguments(parser: Any) -> None:
    parser.add_argument("--dims", dest="n_components", type=int, metavar="P", help="default: 2")
    parser.add_argument("--init", choices=STARTS, help="default: auto")
    parser.add_argument("--starts", dest="n_init", type=int, metavar="N")
    parser.add_argument("--max-iter", type=int, metavar="N")
    add_all_flag(parser)


def given_options(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def print_map(
    table: Table,
    model: HomogeneityMap,
    arguments: argparse.Namespace,
    loss_name: str,
    proof: str | None = None,
) -> None:
    count = len(model.start_losses_)
    origin = f"the best of {count} starts" if count > 1 else "from one start"
    standing = proof or f"{origin}, not proved optimal"
    print(f"\nLoss ({loss_name}): {format_number(model.loss_)}, {standing}")
    print(f"Distinct row points: {model.n_distinct_:,} of {table.shape[0]:,}")
    print_points("Row", table.row_labels, model.row_coordinates_, arguments)
    losses = ("Loss", [format_number(loss) for loss in model.column_losses_])
    print_points("Column", table.column_labels, model.column_coordinates_, arguments, losses)
    if model.notice_:
        print(f"\n{textwrap.fill(model.notice_.replace('loss_path', '--path'), 88)}")
