"""Parses the command line, and turns errors and warnings into single lines."""

import argparse
import importlib.util
import sys
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache

from .._base.build_info import build_info
from .._base.options import check_count
from . import (
    _bench,
    _canonical,
    _cluster,
    _compare,
    _correspondence,
    _demo,
    _graph,
    _measurements,
    _mixed,
    _partitioned,
    _robust,
    _taxicab,
    _tree,
    _tutte,
    _weber,
)
from ._checks import check_flags
from ._examples import Parser, find_shipped_tables
from ._output import Output, add_output
from ._streams import prepare_streams, say, silence


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 2 for bad input, 130 for Ctrl-C, or 141
    if the reader of its output has gone.
    """
    has_stdout = sys.stdout is not None
    prepare_streams()
    arguments = build_parser().parse_args(argv)
    output = Output(arguments)
    try:
        if not (has_stdout or output.targets):
            raise OSError("standard output is closed, so give --out, --plot or --report")
        with warnings.catch_warnings(), _numpy_threads(arguments):
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_: output.warn(message)
            check_flags(arguments)
            find_shipped_tables(arguments)
            output.check_targets()
            try:
                arguments.run(arguments, output)
            finally:
                # What was found before an error or Ctrl-C is not lost.
                output.print_blocks()
            output.finish()
    except BrokenPipeError:
        silence(sys.stdout)
        return 141
    except (ValueError, OSError, ImportError, MemoryError) as error:
        say(
            "error",
            output.restated(
                str(error) or "out of memory", names_file=isinstance(error, ValueError)
            ),
        )
        return 2
    except KeyboardInterrupt:
        print("robustca: interrupted", file=sys.stderr)
        return 130
    return 141 if output.is_cut_off else 0


@cache
def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="robustca",
        description="Robust maps of categorical data, count tables and graphs.",
        allow_abbrev=False,
    )
    version = "robustca {version} ({compiler}, {target})".format(**build_info())
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (
        _robust,
        _compare,
        _correspondence,
        _mixed,
        _canonical,
        _taxicab,
        _weber,
        _tutte,
        _tree,
        _graph,
        _measurements,
        _cluster,
        _demo,
        _bench,
        _partitioned,
    ):
        command.register(commands)
    for subparser in commands.choices.values():
        add_output(subparser)
    return parser


def _numpy_threads(arguments: argparse.Namespace) -> AbstractContextManager[object]:
    """Some commands spend their time in NumPy's linear algebra, which has threads of its own."""
    if getattr(arguments, "threads", None) is None:
        return nullcontext()
    count = check_count("--threads", arguments.threads)
    if importlib.util.find_spec("threadpoolctl") is None:
        return nullcontext()
    return importlib.import_module("threadpoolctl").threadpool_limits(count)
