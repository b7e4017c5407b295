"""The arguments and steps that commands share."""

import argparse
import importlib.util
import sys
from typing import Any

from .._reader import KINDS, read_csv
from .._table import Table
from .._text import format_label


def add_command(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("--threads", type=int, metavar="N", help="default: all CPUs")
    parser.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="draw a progress bar (default: on a terminal)",
    )
    return parser


def add_input(parser: argparse.ArgumentParser, kind: str | None = None) -> None:
    """`kind` is the only one that the command takes, if any."""
    parser.add_argument("file", help="CSV with a header; the first column labels the rows")
    if kind:
        parser.set_defaults(kind=kind)
    else:
        default = "default: counts if the cells are numbers, else categories"
        parser.add_argument("--kind", choices=KINDS, help=default)
    parser.add_argument("--columns", metavar="A,B,...", help="use only these columns")


def split_names(text: str | None) -> list[str] | None:
    return [name.strip() for name in text.split(",")] if text else None


def labels_named(table: Table, names: list[str]) -> list[Any]:
    printed = [format_label(label) for label in table.column_labels]
    for name in names:
        if printed.count(name) > 1:
            raise ValueError(f"{name!r} could mean more than one column")
    labels = dict(zip(printed, table.column_labels, strict=True))
    return [labels.get(name, name) for name in names]


def read_input(arguments: argparse.Namespace, missing_is_level: bool = False) -> Table:
    reading = read_csv(
        arguments.file,
        kind=arguments.kind,
        columns=split_names(arguments.columns),
        missing_is_level=missing_is_level,
    )
    print(f"Read {arguments.file}: {reading.summary}")
    return reading.table


def running_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The `n_threads` and `progress` that the flags ask for."""
    progress = sys.stderr.isatty() if arguments.progress is None else arguments.progress
    if progress and importlib.util.find_spec("tqdm") is None:
        print('robustca: for a progress bar, pip install "robustca[cli]"', file=sys.stderr)
        progress = False
    return {"n_threads": arguments.threads, "progress": progress}
