"""The arguments and steps that commands share."""

import argparse
import csv
import importlib.util
import sys
from collections.abc import Callable, Iterable
from typing import Any

from .._base.text import format_label
from .._tables.table import Table

DIMS_HELP = "the number of axes to fit; default: 2, or as many as --axes needs"


def add_command(
    commands: Any, name: str, summary: str, run: Callable[..., None]
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name, help=summary, description=summary, usage="%(prog)s [flags]", allow_abbrev=False
    )
    parser.set_defaults(run=run, command=name)
    parser.add_argument(
        "--threads", type=int, metavar="N", help="how many to use; default: the CPUs allowed"
    )
    parser.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="draw a progress bar for long work (default: on a terminal)",
    )
    return parser


def add_dims(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dims", type=int, metavar="P", help=DIMS_HELP)


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of whatever is random")


def given_options(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    values = vars(arguments)
    return {name: values[name] for name in names if values[name] is not None}


def split_names(text: str | None) -> list[str] | None:
    """A name with a comma in it goes in double quotes."""
    return (
        [name.strip() for name in next(csv.reader([text], skipinitialspace=True))] if text else None
    )


def labels_named(table: Table, names: list[str]) -> list[Any]:
    printed = [format_label(label) for label in table.column_labels]
    for name in names:
        if printed.count(name) > 1:
            raise ValueError(f"{name!r} could mean more than one column")
    labels = dict(zip(printed, table.column_labels, strict=True))
    return [labels.get(name, name) for name in names]


def running_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The `n_threads` and `progress` that the flags ask for."""
    progress = sys.stderr.isatty() if arguments.progress is None else arguments.progress
    if progress and importlib.util.find_spec("tqdm") is None:
        print('robustca: for a progress bar, pip install "robustca[cli]"', file=sys.stderr)
        progress = False
    return {"n_threads": arguments.threads, "progress": progress}
