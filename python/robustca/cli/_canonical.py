"""``robustca cca`` and ``robustca rda``."""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .. import plot
from .._base.options import without_warnings
from .._canonical.base import Canonical
from .._canonical.cca import CCA
from .._canonical.permutations import PERMUTED, TERM_TESTS
from .._canonical.predictors import Predictors, in_rows, read_predictors
from .._canonical.rda import RDA
from .._io.read import open_sheet
from .._io.source import source_name
from .._sheets.request import Request
from .._tables.table import Table
from ..plot._triplot import ROW_SCORES
from ._arguments import (
    add_command,
    add_dims,
    add_seed,
    given_options,
    running_options,
    split_names,
)
from ._input import _add_form, add_input, form_of, read_input
from ._maps import add_map_arguments, finish_map
from ._output import Output
from ._ranges import expanded

_FLAG = re.compile(r"(?<![\w-])--(no-)?([a-z][a-z-]*)")


class _ForPredictors:
    """Adds a flag of the table's file again, as ``--predictor-FLAG``."""

    def __init__(self, group: Any) -> None:
        self.group = group

    def add_argument(self, flag: str, **options: Any) -> None:
        self.group.add_argument(flag.replace("--", "--predictor-"), **options)


def register(commands: Any) -> None:
    cca = add_command(commands, "cca", "What predictors explain in a table of counts", _run_cca)
    add_input(cca, ("counts",), also=("categories",))
    rda = add_command(commands, "rda", "What predictors explain in measurements", _run_rda)
    add_input(rda, ("points",), also=("counts",))
    rda.add_argument("--hellinger", action="store_true", help="map counts by their shares' roots")
    rda.add_argument("--scale", action="store_true", help="standardise the columns")
    for parser in (cca, rda):
        _add_predictors(parser)
        add_dims(parser)
        tests = parser.add_argument_group("permutation tests")
        tests.add_argument(
            "--permutations", type=int, metavar="N", help="test the model and each predictor"
        )
        tests.add_argument(
            "--term-tests",
            choices=TERM_TESTS,
            help="after the earlier ones (default), or after all",
        )
        tests.add_argument(
            "--permute", choices=PERMUTED, help="what is shuffled; default: predictors"
        )
        add_seed(parser)
        add_map_arguments(parser)
        parser.add_argument(
            "--row-scores",
            choices=ROW_SCORES,
            help="place the triplot's rows by their cells (default), or by their predictors",
        )


def _add_predictors(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the predictors")
    listed: dict[str, Any] = {
        "action": "extend",
        "metavar": "A,B,...",
        "type": lambda text: split_names(text) or [""],
    }
    group.add_argument(
        "--predictors", required=True, metavar="FILE", help="a row for each row of the table"
    )
    group.add_argument("--conditions", **listed, help="predictors to remove, not to map")
    own = _ForPredictors(group)
    own.add_argument("--columns", **listed, help="use only these, in this order")
    own.add_argument("--drop", **listed, help="leave out these columns")
    own.add_argument("--index", **listed, help="the columns of row labels")
    group.add_argument(
        "--no-predictor-index",
        dest="predictor_index",
        action="store_const",
        const=[],
        help="there are none",
    )
    own.add_argument("--missing-values", **listed, help="read these cells as blank")
    _add_form(own)


def _run_cca(arguments: argparse.Namespace, output: Output) -> None:
    _analyse(CCA(), arguments, output)


def _run_rda(arguments: argparse.Namespace, output: Output) -> None:
    if arguments.hellinger:
        arguments.kinds = ("counts",)
    _analyse(RDA(hellinger=arguments.hellinger, scale=arguments.scale), arguments, output)


def _analyse(model: Canonical, arguments: argparse.Namespace, output: Output) -> None:
    tests = given_options(arguments, ["term_tests", "permute"])
    if tests and not arguments.permutations:
        raise ValueError("--term-tests and --permute go with --permutations")
    table, predictors = _read(arguments, output)
    model.set_params(
        n_components=arguments.dims,
        conditions=arguments.conditions or (),
        n_permutations=arguments.permutations or 0,
        random_state=arguments.seed,
        **tests | running_options(arguments),
    )
    output.add(model.fit(table, cast(Any, predictors)))
    _offer_pictures(model, table, output)


def _read(arguments: argparse.Namespace, output: Output) -> tuple[Table, Predictors]:
    """--categorical and --group name predictors, unless --supplementary has those names."""
    if arguments.file == arguments.predictors == "-":
        raise ValueError("only one of the two files can be standard input")
    name, prefix = source_name(arguments.predictors), "predictor_"
    own = {key.removeprefix(prefix): v for key, v in vars(arguments).items() if prefix in key}
    with _about_predictors(arguments):
        sheet = open_sheet(arguments.predictors, form_of(argparse.Namespace(**own)))
    for flag in ("columns", "drop", "index"):
        own[flag] = own[flag] and expanded(own[flag], sheet)
    arguments.conditions = arguments.conditions and expanded(arguments.conditions, sheet)
    codes = expanded(split_names(arguments.categorical) or [], sheet)
    placed = arguments.supplementary or ()
    is_grouped = any(column.name == arguments.group for column in sheet.columns)
    changed = {
        "categorical": ",".join(f'"{code}"' for code in codes if code in placed),
        "group": None if is_grouped else arguments.group,
    }
    table = read_input(argparse.Namespace(**vars(arguments) | changed), output)
    request = Request(
        ["mixed"],
        columns=own["columns"] and [*own["columns"], *(arguments.conditions or ())],
        index=own["index"],
        drop=own["drop"],
        weights=False,
        missing_values=own["missing_values"],
        variables=[code for code in codes if code not in placed],
    )
    table_name, output.file_name = output.file_name, name
    with _about_predictors(arguments):
        found, remarks = read_predictors(sheet, request, table._rows)
    data = in_rows(found.data, table._rows)
    if is_grouped:
        with without_warnings():
            alone = replace(
                request, columns=[arguments.group], drop=(), variables=[arguments.group]
            )
            grouping = in_rows(read_predictors(sheet, alone, table._rows)[0].data, table._rows)
        coded = grouping.categorical[arguments.group]
        groups = coded.by_row(np.array(coded.levels, dtype=object), None)
        output.asides = replace(output.asides, groups=groups)
    size = f"{len(found.data.rows):,} rows × {len(data.numeric):,} numeric and "
    size += f"{len(data.categorical):,} categorical predictors"
    first = output.source
    output.has_read(name, f"{size} ({'; '.join(remarks)})")
    output.source, output.file_name = f"{first}\n{output.source}", table_name
    return table, replace(found, data=data)


@contextmanager
def _about_predictors(arguments: argparse.Namespace) -> Iterator[None]:
    """The reader advises the flags of the table's file. These must be those of the predictors'."""

    def own_flag(found: re.Match[str]) -> str:
        is_own = f"predictor_{found[2].replace('-', '_')}" in arguments
        return f"--{found[1] or ''}predictor-{found[2]}" if is_own else found[0]

    show = warnings.showwarning
    with warnings.catch_warnings():
        warnings.showwarning = lambda text, *more: show(_FLAG.sub(own_flag, str(text)), *more)
        try:
            yield
        except ValueError as error:
            raise ValueError(_FLAG.sub(own_flag, str(error))) from None


def _offer_pictures(model: Canonical, table: Table, output: Output) -> None:
    arguments = output.arguments
    if not finish_map(model, table, output):
        return
    options = given_options(arguments, ["top", "label_rows"])
    output.draw(
        "triplot",
        plot.triplot,
        model,
        dims=arguments.axes or (0, 1),
        rows=arguments.row_scores or "observed",
        groups=output.overlays.get("groups", output.groups),
        **options,
    )
    if not (arguments.show or arguments.color or arguments.outline or arguments.supplementary):
        output.prefer("triplot")
