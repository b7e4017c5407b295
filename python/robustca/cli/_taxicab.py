"""``robustca taxicab``."""

import argparse
from contextlib import suppress
from typing import Any

from .._taxicab_ca import TaxicabCA
from .._text import format_number
from .._work import WorkLimitError
from ..kernels._sign_norm import SIGN_METHODS
from ._points import add_all_flag, print_axes, print_points
from ._shared import add_command, add_input, read_input, running_options


def register(commands: Any) -> None:
    parser = add_command(commands, "taxicab", "Taxicab correspondence analysis of a table")
    add_input(parser)
    parser.add_argument("--dims", type=int, default=2, metavar="P", help="default: 2")
    parser.add_argument("--method", choices=SIGN_METHODS, default="auto")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each axis")
    parser.add_argument("--max-work", type=float, metavar="UNITS", help="for each axis")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random starts")
    add_all_flag(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    table = read_input(arguments)
    model = TaxicabCA(
        arguments.dims,
        method=arguments.method,
        max_work=arguments.max_work,
        time_limit=arguments.time_limit,
        random_state=arguments.seed,
        **running_options(arguments),
    ).fit(table)
    if not len(model.dispersions_):
        return
    print_dispersions(model)
    for side, labels in [("row", table.row_labels), ("column", table.column_labels)]:
        masses = ("Mass", getattr(model, f"{side}_masses_"))
        print_points(
            side.title(), labels, getattr(model, f"{side}_coordinates_"), arguments, masses
        )


def print_dispersions(model: TaxicabCA) -> None:
    shares = None
    with suppress(WorkLimitError):
        shares = model.explained_variation_
    proofs = [
        "exact" if exact else f"at most {format_number(bound)}"
        for exact, bound in zip(model.exact_, model.upper_bounds_, strict=True)
    ]
    print_axes("Dispersion", model.dispersions_, shares, ("Optimum", proofs))
