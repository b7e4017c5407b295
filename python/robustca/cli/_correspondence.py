"""``robustca ca`` and ``robustca mca``."""

import argparse
from typing import Any

from .._ca import CA, Correspondence
from .._mca import CORRECTIONS, MCA, MISSING_RULES
from .._table import Table
from .._text import format_number
from ._points import add_all_flag, print_axes, print_points
from ._shared import add_command, add_input, labels_named, read_input, running_options, split_names


def register(commands: Any) -> None:
    ca = add_command(commands, "ca", "Correspondence analysis of a table of counts")
    add_input(ca)
    ca.set_defaults(run=_run_ca)
    mca = add_command(commands, "mca", "Multiple correspondence analysis of categorical columns")
    add_input(mca, "categories")
    mca.add_argument("--correction", choices=CORRECTIONS)
    mca.add_argument("--missing", choices=MISSING_RULES, default="skip")
    mca.add_argument("--exclude", metavar="A=X,...", help="categories to leave out of a subset MCA")
    mca.add_argument(
        "--ordinal",
        action="append",
        metavar="A[=LOW,...,HIGH]",
        help="a variable, with its levels in order unless they are integers; may be repeated",
    )
    mca.add_argument("--numerical", metavar="A,B,...", help="variables whose levels are integers")
    mca.set_defaults(run=_run_mca)
    for parser in (ca, mca):
        parser.add_argument("--dims", type=int, default=2, metavar="P", help="default: 2")
        parser.add_argument("--standard", action="store_true", help="print standard coordinates")
        add_all_flag(parser)


def _run_ca(arguments: argparse.Namespace) -> None:
    table = read_input(arguments)
    _print_map(table, CA(arguments.dims, **running_options(arguments)).fit(table), arguments)


def _run_mca(arguments: argparse.Namespace) -> None:
    table = read_input(arguments, missing_is_level=arguments.missing == "level")
    model = MCA(
        arguments.dims,
        correction=arguments.correction,
        exclude=labels_named(table, split_names(arguments.exclude) or []),
        ordinal=dict(_order(table, text) for text in arguments.ordinal or ()),
        numerical=split_names(arguments.numerical),
        **running_options(arguments),
    ).fit(table)
    _print_map(table, model, arguments)
    if len(model.eigenvalues_):
        print_points("Discrimination", model.variables_, model.discrimination_, arguments)


def _order(table: Table, text: str) -> tuple[str, list[Any] | None]:
    variable, _, listed = text.partition("=")
    levels = {str(level): level for name, level in table.column_labels if name == variable}
    return variable, [levels.get(name, name) for name in split_names(listed) or ()] or None


def _print_map(table: Table, model: Correspondence, arguments: argparse.Namespace) -> None:
    print(f"\nTotal inertia: {format_number(model.total_inertia_)}")
    if not len(model.eigenvalues_):
        return
    print_axes("Eigenvalue", model.eigenvalues_, model.explained_inertia_)
    kind = "standard_coordinates_" if arguments.standard else "coordinates_"
    for side, labels in [("row", table.row_labels), ("column", model.column_labels_)]:
        masses = ("Mass", getattr(model, f"{side}_masses_"))
        quality = ("cos²", getattr(model, f"{side}_cos2_").sum(axis=1))
        print_points(
            side.title(), labels, getattr(model, f"{side}_{kind}"), arguments, masses, quality
        )
