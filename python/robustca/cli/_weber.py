"""``robustca weber``."""

import argparse
import time
from typing import Any

from .._allocation import QUANTILE_RULES, allocation_table
from .._table import Table
from .._text import format_labels, format_number
from .._weber_split import SPLIT_METHODS, weber_split
from .._weber_tree import weber_tree
from .._work import DEFAULT_MAX_WORK
from . import _weber_map
from ._shared import add_command, add_input, read_input, running_options

_MAX_LISTED = 30


def register(commands: Any) -> None:
    parser = add_command(commands, "weber", "Weber correspondence analysis of a table")
    add_input(parser)
    line = parser.add_argument_group("the exact split, on a line")
    line.add_argument("--table", action="store_true", help="print the allocation table")
    line.add_argument("--quantiles", choices=QUANTILE_RULES, default="hazen")
    line.add_argument("--ties", action="store_true", help="list the tied optima")
    line.add_argument("--tree", action="store_true", help="print the tree of further splits")
    line.add_argument("--max-depth", type=int, metavar="N", help="of the tree")
    line.add_argument("--method", choices=SPLIT_METHODS, default="exact")
    line.add_argument("--max-work", type=float, metavar="UNITS")
    _weber_map.add_arguments(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random starts")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    if _weber_map.is_wanted(arguments):
        if arguments.table or arguments.ties or arguments.tree or arguments.method != "exact":
            raise ValueError(
                "--table, --ties, --tree and --method belong to the split on a line; "
                "they do not go with a map's options"
            )
        _weber_map.run(read_input(arguments), arguments)
        return
    table = read_input(arguments)
    max_work = DEFAULT_MAX_WORK if arguments.max_work is None else arguments.max_work
    options = {"max_work": max_work, **running_options(arguments)}
    if arguments.table:
        print_allocation(table, quantiles=arguments.quantiles, **options)
    options |= {"method": arguments.method, "random_state": arguments.seed}
    print_split(table, list_ties=arguments.ties, **options)
    if arguments.tree:
        print(f"\n{weber_tree(table, max_depth=arguments.max_depth, **options)}")


def print_allocation(table: Table, **options: Any) -> None:
    start = time.perf_counter()
    allocation = allocation_table(table, **options)
    seconds = time.perf_counter() - start
    print(f"\n{allocation}\n")
    print(
        f"Visited {allocation.n_splits:,} splits in {seconds:.3g} s "
        f"({allocation.n_splits / seconds:,.0f} splits per second)."
    )


def print_split(table: Table, list_ties: bool = False, **options: Any) -> None:
    split = weber_split(table, ties=True, **options)
    size = len(split.members)
    title = "Optimum (exact)" if split.exact else "Best found (heuristic, not proved optimal)"
    print(f"\n{title}: loss {format_number(split.loss)} at {size}:{table.shape[0] - size}")
    print(f"Apart: {format_labels(split.members, _MAX_LISTED)}")
    joined = [label for label, on in zip(table.column_labels, split.column_side, strict=True) if on]
    print(f"Columns with them: {format_labels(joined, _MAX_LISTED) or 'none'}")
    if split.ties:
        count = f"{'' if split.ties_complete else 'At least '}{len(split.ties)} splits tie"
        print(count + (":" if list_ties else " (--ties lists them)."))
        for members in split.ties if list_ties else ():
            print(f"  {format_labels(members, _MAX_LISTED)}")
