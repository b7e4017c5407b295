"""The flags that say how to read a command's file."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import datasets
from .._io import Reading
from .._io.formats import Form
from .._io.read import open_sheet, read
from .._io.signatures import READABLE
from .._io.source import source_name
from .._sheets.labels import rows_named
from .._sheets.numerals import DECIMALS
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables.mixed import Mixed
from .._tables.sampling import WEIGHT_TYPES
from ._arguments import split_names
from ._output import Output
from ._ranges import expand_ranges, expanded

OBJECTS = ("points", "distances")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
# A command lacks the flags that do not apply to it.
_DEFAULTS: dict[str, Any] = dict.fromkeys(
    ["kind", "group", "long", "weights", "weight_type", "suppressed", "split", "separator"]
) | {"blank_is_zero": False, "keep_totals": False}
_DEFAULTS |= dict.fromkeys(["supplementary", "supplementary_rows", "categorical"])


def add_input(
    parser: argparse.ArgumentParser,
    kinds: Sequence[str],
    also: Sequence[str] = (),
    *,
    weighted: bool = True,
) -> None:
    """The reader guesses among `kinds`; those in `also` must be asked for."""
    shipped = ", ".join(datasets.names())
    parser.usage = "%(prog)s FILE [flags]"
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"{READABLE}; also packed; - is standard input. Or a shipped table: {shipped}",
    )
    parser.set_defaults(kinds=kinds, **_DEFAULTS)
    table = parser.add_argument_group(
        "the table; what is not given is detected",
        "A list of columns may hold ranges: q1:q9 by name, or 2:10 by position from 1.",
    )
    _add_roles(table, {*kinds, *also}, weighted)
    _add_form(parser.add_argument_group("the file; what is not given is detected"))


def _add_roles(group: Any, kinds: set[str], weighted: bool) -> None:
    names = {"metavar": "A,B,..."}
    # Repeating one of these adds to it.
    listed = {"action": "extend", "type": lambda text: split_names(text) or [""], **names}
    group.add_argument(
        "--as-is", action="store_true", help="detect nothing but the header and the row labels"
    )
    if kinds:
        group.add_argument("--kind", choices=sorted(kinds), help="what the cells hold")
    group.add_argument("--columns", **names, help="use only these columns")
    group.add_argument("--drop", **listed, help="leave out these columns")
    group.add_argument("--drop-rows", **listed, help="leave out the rows with these labels")
    labels = group.add_mutually_exclusive_group()
    labels.add_argument("--index", **names, help="the columns of row labels")
    labels.add_argument(
        "--no-index", dest="index", action="store_const", const=False, help="there are none"
    )
    group.add_argument("--missing-values", **listed, help="read these cells as blank")
    if kinds:
        group.add_argument(
            "--long",
            metavar="ROW,COLUMN[,COUNT]",
            help="cross-tabulate these columns; without a count, each line counts once",
        )
    if weighted:
        weights = group.add_mutually_exclusive_group()
        weights.add_argument("--weights", metavar="COLUMN", help="how much each row counts")
        weights.add_argument(
            "--no-weights",
            dest="weights",
            action="store_const",
            const=False,
            help="no column says that",
        )
        group.add_argument(
            "--weight-type",
            choices=WEIGHT_TYPES,
            help="whether the weights count observations; if not, tests use their effective size",
        )
    if "categories" in kinds:
        group.add_argument("--split", **listed, help="columns whose cells hold several answers")
        group.add_argument("--separator", metavar="TEXT", help="between those answers")
    if kinds & {"counts", "categories", "points"}:
        group.add_argument(
            "--suppressed", type=float, metavar="VALUE", help="of a withheld count, such as <5"
        )
        group.add_argument(
            "--blank-is-zero", action="store_true", help="for counts and measurements"
        )
        group.add_argument("--keep-totals", action="store_true", help="totals and bases are data")


def _add_form(group: Any) -> None:
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether there is one"
    )
    group.add_argument("--header-rows", type=int, metavar="N", help="how many lines it has")
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")
    group.add_argument("--member", metavar="NAME", help="of a zip archive")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or mac-roman")
    group.add_argument("--delimiter", metavar="C", help="a character, tab or space")
    group.add_argument("--decimal", choices=DECIMALS, metavar="MARK", help="a point or a comma")


def add_groups(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--group", metavar="COLUMN", help="colour the rows by this column, and leave it out"
    )
    parser.add_argument("--outline", choices=("hull", "ellipse"), help="around each group")


def form_of(arguments: argparse.Namespace) -> Form:
    return Form(
        header=arguments.header,
        header_rows=arguments.header_rows,
        sheet=arguments.sheet,
        member=arguments.member,
        encoding=arguments.encoding,
        delimiter=_DELIMITER_NAMES.get(arguments.delimiter, arguments.delimiter),
        decimal=arguments.decimal,
        n_threads=getattr(arguments, "threads", None),
    )


def request_of(arguments: argparse.Namespace) -> Request:
    index = arguments.index
    if index is not None:
        index = [] if index is False else split_names(index) or [""]
    return Request(
        (arguments.kind,) if arguments.kind else arguments.kinds or ("mixed",),
        columns=split_names(arguments.columns),
        index=index,
        drop=arguments.drop,
        drop_rows=arguments.drop_rows,
        long=split_names(arguments.long),
        weights=arguments.weights,
        weight_type=arguments.weight_type,
        missing_values=arguments.missing_values,
        suppressed=arguments.suppressed,
        split=arguments.split,
        separator=arguments.separator,
        blank_is_zero=arguments.blank_is_zero,
        keep_totals=arguments.keep_totals,
        as_is=arguments.as_is,
        group=arguments.group,
        supplementary=arguments.supplementary or (),
    )


def read_input(arguments: argparse.Namespace, output: Output, **more: Any) -> Reading:
    """`more` are fields of the `Request` that the command sets itself."""

    def revised(sheet: Sheet) -> Request:
        expand_ranges(arguments, sheet)
        _check_codes(arguments)
        request = _request_with(arguments, more)
        return replace(request, variables=expanded(request.variables, sheet))

    may_have_ranges = ":" in "".join(
        [arguments.categorical or "", *(arguments.supplementary or ())]
    )
    if not may_have_ranges:
        _check_codes(arguments)
    request = _request_with(arguments, more)
    table, output.asides = read(arguments.file, form_of(arguments), request, revised)
    table = with_passive_rows(table, arguments)
    output.has_read(source_name(arguments.file), table.summary)
    output.describe(table)
    output.fields["kind"] = table.kind
    return table


def _request_with(arguments: argparse.Namespace, more: dict[str, Any]) -> Request:
    request = replace(request_of(arguments), **more)
    codes = split_names(arguments.categorical) or []
    return replace(request, variables=[*request.variables, *codes])


def _check_codes(arguments: argparse.Namespace) -> None:
    for name in split_names(arguments.categorical) or []:
        if name not in (arguments.supplementary or ()):
            raise ValueError(f"--categorical names {name!r}, which --supplementary does not")


def open_input(arguments: argparse.Namespace) -> Sheet:
    """For the commands that give the columns their roles themselves."""
    request_of(arguments)  # It refuses flags that do not go together.
    sheet = open_sheet(arguments.file, form_of(arguments))
    expand_ranges(arguments, sheet)
    return sheet


def with_passive_rows(data: Any, arguments: argparse.Namespace) -> Any:
    """A table or mixed data, in which the supplementary rows have the weight 0."""
    if not arguments.supplementary_rows:
        return data
    rows = data.rows if isinstance(data, Mixed) else data._rows
    is_passive = np.array(
        rows_named(rows, arguments.supplementary_rows, source_name(arguments.file))
    )
    weights = 1.0 if data.row_weights is None else data.row_weights
    return replace(data, row_weights=np.where(is_passive, 0, weights))
