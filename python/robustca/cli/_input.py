"""The flags that say how to read a command's file."""

import argparse
from collections.abc import Sequence

from .._io import Reading
from .._io.numbers import DECIMALS
from .._io.read import File
from ._arguments import split_names
from ._output import Output

TABLES = ("counts", "categories")
OBJECTS = ("points", "distances")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def add_input(
    parser: argparse.ArgumentParser, kinds: Sequence[str], also: Sequence[str] = ()
) -> None:
    """The reader guesses among `kinds`; those in `also` must be asked for."""
    parser.add_argument(
        "file", help="CSV or other text, xlsx, Parquet, npy or Matrix Market; - is standard input"
    )
    parser.set_defaults(kinds=kinds, kind=None, blank_is_zero=False, keep_totals=False, group=None)
    group = parser.add_argument_group("reading the file; what is not given is detected")
    if kinds:
        group.add_argument("--kind", choices=(*kinds, *also))
    group.add_argument("--columns", metavar="A,B,...", help="use only these columns")
    labels = group.add_mutually_exclusive_group()
    labels.add_argument("--index", metavar="COLUMN", help="the column of row labels")
    labels.add_argument(
        "--no-index", dest="index", action="store_const", const=False, help="there is none"
    )
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether there is one"
    )
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or mac-roman")
    group.add_argument("--delimiter", metavar="C", help="a character, tab or space")
    group.add_argument("--decimal", choices=DECIMALS, metavar="MARK", help="a point or a comma")
    if {"counts", "points"}.intersection(kinds):
        group.add_argument(
            "--blank-is-zero", action="store_true", help="for counts and measurements"
        )
        group.add_argument(
            "--keep-totals", action="store_true", help="a row or column of totals is data"
        )


def add_groups(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--group", metavar="COLUMN", help="colour the rows by this column, and leave it out"
    )
    parser.add_argument("--outline", choices=("hull", "ellipse"), help="around each group")


def open_file(arguments: argparse.Namespace) -> File:
    return File(
        arguments.file,
        (arguments.kind,) if arguments.kind else arguments.kinds,
        arguments.header,
        arguments.sheet,
        arguments.encoding,
        _DELIMITER_NAMES.get(arguments.delimiter, arguments.delimiter),
        arguments.decimal,
    )


def read_input(
    arguments: argparse.Namespace, output: Output, missing_is_level: bool = False
) -> Reading:
    file = open_file(arguments)
    flags = arguments.blank_is_zero, arguments.keep_totals, missing_is_level
    table, output.groups = file.table(
        split_names(arguments.columns), arguments.index, *flags, arguments.group
    )
    output.has_read(file.name, table.summary)
    output.fields |= {
        "kind": table.kind,
        "row_labels": table._rows,
        "column_labels": table._columns,
    }
    return table
