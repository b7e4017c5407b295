"""``robustca ca`` and ``robustca mca``."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from .. import plot
from .._base.text import format_label
from .._classical.ca import CA, Correspondence
from .._classical.mca import CORRECTIONS, MCA, MISSING_RULES
from .._classical.rare_levels import RARE_RULES
from .._sheets.request import TABLES
from .._tables.chosen_cells import CELL_RULES, chosen_cells
from .._tables.one_hot import warn_of_one_hot, with_variables
from .._tables.table import Table
from . import _inference
from ._arguments import add_command, add_dims, add_seed, labels_named, running_options, split_names
from ._input import add_input, read_input
from ._maps import add_map_arguments, finish_map
from ._output import Output
from ._pictures import options_for
from ._steps import add_steps, step_options


def register(commands: Any) -> None:
    ca = add_command(commands, "ca", "Correspondence analysis of a table of counts", _run_ca)
    add_input(ca, TABLES)
    ca.add_argument(
        "--exclude-cells",
        action="append",
        metavar="missing|diagonal|ROW,COLUMN",
        help="fill these cells from the rest of the table; may be repeated",
    )
    ca.add_argument(
        "--reconstitution-rank",
        type=int,
        metavar="H",
        help="the axes that fill them; default: --dims",
    )
    _inference.add_arguments(ca)
    add_seed(ca)
    mca = add_command(
        commands, "mca", "Multiple correspondence analysis of categorical columns", _run_mca
    )
    add_input(mca, ("categories",))
    mca.add_argument(
        "--correction",
        choices=CORRECTIONS,
        help="of the eigenvalues, whose plain shares look too low",
    )
    add_steps(mca, MISSING_RULES)
    mca.add_argument("--exclude", metavar="A=X,...", help="categories to leave out of a subset MCA")
    mca.add_argument(
        "--ordinal",
        action="append",
        metavar="A[=LOW,...,HIGH]",
        help="a variable, with its levels in order unless they are integers; may be repeated",
    )
    mca.add_argument(
        "--no-one-hot",
        dest="one_hot",
        action="store_false",
        help="the columns are already the zeros and ones of categories",
    )
    mca.add_argument("--numerical", metavar="A,B,...", help="variables whose levels are integers")
    mca.add_argument(
        "--min-frequency",
        type=float,
        metavar="N",
        help="a level is rare if it has fewer rows than this, or than this share below 1",
    )
    mca.add_argument("--rare", choices=RARE_RULES, default="merge", help="what to do with those")
    for parser in (ca, mca):
        add_dims(parser)
        parser.add_argument("--standard", action="store_true", help="print standard coordinates")
        add_map_arguments(parser)


def _run_ca(arguments: argparse.Namespace, output: Output) -> None:
    excluded = arguments.exclude_cells
    if excluded and (arguments.permutations is not None or arguments.bootstrap is not None):
        raise ValueError("--permutations and --bootstrap do not go with --exclude-cells")
    for text in excluded or ():
        if text not in CELL_RULES and len(split_names(text) or []) != 2:
            raise ValueError(f"--exclude-cells takes missing, diagonal or ROW,COLUMN, not {text!r}")
    table = read_input(arguments, output, keep_missing=bool(excluded))
    model = CA(
        arguments.dims,
        exclude_cells=_cells_named(table, excluded) if excluded else None,
        reconstitution_rank=arguments.reconstitution_rank,
        **running_options(arguments),
    )
    _show(model, table, output)
    _inference.run(table, "ca", arguments, output)


def _cells_named(table: Table, texts: list[str]) -> Any:
    """Their positions. Labels are matched as they are printed."""
    rows, columns = (list(map(format_label, side)) for side in (table._rows, table._columns))
    printed, found = replace(table, _rows=rows, _columns=columns), []
    for text in texts:
        if text in CELL_RULES:
            found.append(chosen_cells(table, text, "--exclude-cells"))
        else:
            found.append(chosen_cells(printed, [split_names(text)], "--exclude-cells"))
    return np.vstack(found)


def _run_mca(arguments: argparse.Namespace, output: Output) -> None:
    steps = step_options(arguments)
    table = _read_categories(arguments, output)
    model = MCA(
        arguments.dims,
        correction=arguments.correction,
        exclude=labels_named(table, split_names(arguments.exclude) or []),
        ordinal=dict(_order(table, text) for text in arguments.ordinal or ()),
        numerical=split_names(arguments.numerical),
        min_frequency=arguments.min_frequency,
        rare=arguments.rare,
        **steps,
        **running_options(arguments),
    )
    _show(model, table, output)
    if len(model.eigenvalues_):
        output.draw("discrimination", plot.discrimination, model, **options_for(model, output))
        output.draw("stars", plot.stars, model, table, **options_for(model, output))


def _read_categories(arguments: argparse.Namespace, output: Output) -> Table:
    if not arguments.one_hot:
        table = with_variables(read_input(arguments, output, kinds=["counts"], keep_totals=True))
        output.describe(table)
        return table
    named = [*(arguments.ordinal or ()), *(split_names(arguments.exclude) or ())]
    variables = [text.partition("=")[0] for text in named] + (
        split_names(arguments.numerical) or []
    )
    table = read_input(
        arguments, output, missing_is_level=arguments.missing == "level", variables=variables
    )
    warn_of_one_hot(table, "--no-one-hot")
    return table


def _order(table: Table, text: str) -> tuple[str, list[Any] | None]:
    variable, _, listed = text.partition("=")
    levels = {str(level): level for name, level in table.column_labels if name == variable}
    return variable, [levels.get(name, name) for name in split_names(listed) or ()] or None


def _show(model: Correspondence, table: Table, output: Output) -> None:
    output.add(model.fit(table), standard=output.arguments.standard)
    finish_map(model, table, output)
