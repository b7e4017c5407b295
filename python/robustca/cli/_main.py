"""Parses the command line, and turns errors and warnings into single lines."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from .._base.build_info import build_info
from . import (
    _bench,
    _cluster,
    _compare,
    _correspondence,
    _demo,
    _graph,
    _measurements,
    _robust,
    _taxicab,
    _tree,
    _tutte,
    _weber,
)
from ._output import Output, add_output, say


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, 2 for bad input or 130 for Ctrl-C."""
    parser = argparse.ArgumentParser(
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
        _taxicab,
        _weber,
        _tutte,
        _tree,
        _graph,
        _measurements,
        _cluster,
        _demo,
        _bench,
    ):
        command.register(commands)
    for subparser in commands.choices.values():
        add_output(subparser)
    arguments = parser.parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    output = Output(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_: output.warn(message)
            output.check_targets()
            arguments.run(arguments, output)
            output.finish()
        sys.stdout.flush()
    except BrokenPipeError:
        # Or Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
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
    return 0
