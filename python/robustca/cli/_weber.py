"""``robustca weber``."""

import argparse
import time
from collections.abc import Iterator
from typing import Any

from .. import plot
from .._base.limits import DEFAULT_MAX_WORK
from .._base.options import thread_count
from .._roles.mixed import Asides
from .._sheets.request import TABLES
from .._splits.allocation import QUANTILE_RULES, allocation_table, count_visits
from .._splits.search import SPLIT_METHODS
from .._splits.split import weber_split
from .._splits.tree import weber_tree
from .._tables.table import Table
from .._tables.weights import repeat_rows, repeated_rows
from . import _enumeration, _inference, _reading, _weber_map
from ._arguments import add_command, add_seed, running_options
from ._input import add_input, read_input
from ._maps import add_map_arguments
from ._output import Output
from ._pictures import offer_map
from ._time_estimates import Estimate, allocation_estimate, split_estimate


def register(commands: Any) -> None:
    parser = add_command(commands, "weber", "Weber correspondence analysis of a table", _run)
    add_input(parser, TABLES)
    add_map_arguments(parser)
    line = parser.add_argument_group("the exact split, on a line")
    line.add_argument("--table", action="store_true", help="print the allocation table")
    line.add_argument(
        "--quantiles",
        choices=QUANTILE_RULES,
        default="hazen",
        help="the rule for its quartiles; default: hazen",
    )
    line.add_argument("--ties", action="store_true", help="list the tied optima")
    line.add_argument("--tree", action="store_true", help="print the tree of further splits")
    line.add_argument("--max-depth", type=int, metavar="N", help="of the tree")
    line.add_argument(
        "--method",
        choices=SPLIT_METHODS,
        default="exact",
        help="how the split is found; default: exact",
    )
    line.add_argument(
        "--max-work", type=float, metavar="UNITS", help="refuse a longer search; inf allows any"
    )
    line.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each split")
    _enumeration.add_arguments(parser)
    _inference.add_arguments(parser, has_map=False)
    _weber_map.add_arguments(parser)
    add_seed(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    if _weber_map.is_wanted(arguments):
        on_line = arguments.table, arguments.ties, arguments.tree, arguments.method != "exact"
        is_given = arguments.permutations is not None or arguments.time_limit is not None
        if any(on_line) or is_given or _enumeration.is_wanted(arguments):
            raise ValueError(
                "--table, --ties, --tree, --method, --time-limit, --permutations and the flags "
                "of a long enumeration belong to the split on a line; they do not go with a "
                "map's options"
            )
        _weber_map.run(arguments, output)
        return
    if _reading.is_wanted(arguments):
        raise ValueError("the flags for reading a map do not go with the split; give --dims 2")
    table = _with_rows_repeated(read_input(arguments, output), output)
    if arguments.estimate:
        _enumeration.show_estimates(_estimates(table, arguments), output)
        return
    max_work = DEFAULT_MAX_WORK if arguments.max_work is None else arguments.max_work
    options = {"max_work": max_work, **running_options(arguments)}
    with _enumeration.sharding_options(arguments) as sharding:
        if arguments.table:
            show_allocation(table, output, quantiles=arguments.quantiles, **options, **sharding)
            output.print_blocks()  # The split may take long too.
        options |= {
            "max_work": arguments.max_work,
            "method": arguments.method,
            "random_state": arguments.seed,
            "time_limit": arguments.time_limit,
        }
        if arguments.table and arguments.method == "heuristic":
            sharding = {}
        split = weber_split(table, ties=True, **options, **sharding)
        output.add(split, ties=arguments.ties)
    if arguments.tree:
        output.print_blocks()
        tree = weber_tree(table, max_depth=arguments.max_depth, **options)
        output.add(tree, "tree")
        output.draw("tree", plot.weber_tree, tree)
    offer_map(split, output)
    _inference.run(table, "weber", arguments, output)


def _with_rows_repeated(table: Table, output: Output) -> Table:
    """A split is one of objects, so a row with a frequency stands for that many."""
    if table.row_weights is not None and output.groups is not None:
        output.asides = Asides(output.groups[repeated_rows(table, "the Weber split")])
    table = repeat_rows(table, "the Weber split")
    output.describe(table)
    return table


def _estimates(table: Table, arguments: argparse.Namespace) -> Iterator[Estimate]:
    threads = thread_count(arguments.threads)
    if arguments.table:
        yield allocation_estimate(table, threads, "the allocation table")
    yield split_estimate(table, threads, arguments.method)


def show_allocation(table: Table, output: Output, key: str | None = None, **options: Any) -> None:
    start = time.perf_counter()
    allocation = allocation_table(table, **options)
    seconds = time.perf_counter() - start
    output.add(allocation, key)
    n_visits, unit = count_visits(table), "splits"
    line = f"Visited {allocation.n_splits:,} splits"
    if n_visits < allocation.n_splits:
        unit = "classes"
        line += f" (equal rows merge them into {n_visits:,} classes)"
    # A checkpoint may hold the work of an earlier run.
    if not options.get("checkpoint"):
        line += f" in {seconds:.3g} s ({n_visits / seconds:,.0f} {unit} per second)"
    output.show([f"{line}."])
    output.draw("allocation", plot.allocation, allocation)
