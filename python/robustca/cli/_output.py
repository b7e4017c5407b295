"""Collects what a command finds. At the end it prints one screen of that, and writes its files."""

import argparse
import io
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._base.atomic_write import check_writable, write_files
from .._base.text import printable
from .._roles.mixed import Asides
from .._show.blocks import Block, Grid, block_text, is_detail, title_of, without_extracts
from .._show.catalogue import blocks_of
from .._show.explore import plotly_script
from .._show.fields import fields_of, plain_data
from .._show.findings import findings
from .._show.screen import SCREEN_LINES, SCREEN_WIDTH, one_screen
from .._show.spreadsheet import csv_bytes
from .._tables.table import Table
from ..plot._canvas import matplotlib_module, without_pyplot
from ._report import check_figure_name, report_of
from ._streams import print_to, say
from ._wording import in_flags

_PLOT_FORMATS = ("png", "svg", "pdf")
_AXES_TABLES = ("axes", "leading_axes", "eigenvalues")
_MOST_AXES_IN_WORDS = 5


def add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--all", action="store_true", help="print every table in full, not one screen"
    )
    group.add_argument(
        "--json", action="store_true", help="print the result's fields, as JSON alone"
    )
    group.add_argument("--out", type=Path, metavar="DIR", help="write each table as CSV")
    group.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw a picture, as PNG, SVG or PDF"
    )
    group.add_argument(
        "--figure", metavar="NAME", help="which of the report's pictures --plot draws"
    )
    group.add_argument(
        "--report", type=Path, metavar="FILE.html", help="write one page with everything"
    )
    group.add_argument(
        "--interactive", action="store_true", help="let the report's map be explored"
    )


class Output:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.source = self.file_name = ""
        self.asides = Asides()
        self.explorer: Callable[[], str] = lambda: ""  # Makes the interactive map, if there is one.
        self.overlays: dict[str, Any] = {}  # What every map is drawn with.
        self.blocks: list[Block] = []
        self.for_terminal: list[Block] = []  # With the findings in words.
        self.headlines: list[str] = []  # A report's findings, if the command words them itself.
        self.fields: dict[str, Any] = {}
        self.figures: dict[str, partial[Any]] = {}
        self.unreported: set[str] = set()  # Pictures that would repeat others in a report.
        self.warnings: list[str] = []
        self.results: list[Any] = []
        self.prefix = ""  # Of the names of tables and pictures, where a command has two sets.
        self.is_cut_off = False

    @property
    def groups(self) -> Any:
        return self.asides.groups

    @property
    def targets(self) -> list[Path]:
        return list(filter(None, (self.arguments.out, self.arguments.plot, self.arguments.report)))

    def print(self, text: str) -> None:
        """Once the reader has gone, the work goes on only for the sake of the files."""
        if not print_to(text, sys.stdout):
            self.is_cut_off = True
            if not self.targets:
                raise BrokenPipeError

    def check_targets(self) -> None:
        """Before the work, which may be long."""
        arguments = self.arguments
        if arguments.figure and not arguments.plot:
            raise ValueError("--figure goes with --plot")
        if arguments.figure:
            check_figure_name(arguments.figure)
        if arguments.interactive:
            if not arguments.report:
                raise ValueError("--interactive goes with --report")
            plotly_script()
        if arguments.plot and _format_of(arguments.plot) not in _PLOT_FORMATS:
            raise ValueError(
                f"--plot needs a file that ends in .png, .svg or .pdf, not {arguments.plot}"
            )
        if arguments.out and arguments.out.exists() and not arguments.out.is_dir():
            raise ValueError(f"--out needs a directory, but {arguments.out} is a file")
        if arguments.plot and arguments.plot == arguments.report:
            raise ValueError("--plot and --report name the same file")
        checkpoint = getattr(arguments, "checkpoint", None)
        for path in filter(None, (arguments.plot, arguments.report)):
            if checkpoint and checkpoint.resolve() == path.resolve():
                raise ValueError(f"{path} is the checkpoint, so it will not be overwritten")
            matplotlib_module("figure")
            self._check_not_input(path)
            if path.is_dir() or not (path.parent.is_dir() or path.parent == arguments.out):
                raise ValueError(f"{path} is not a file in an existing directory")
            if path.parent.is_dir():
                check_writable(path)
        if arguments.out:
            # The first thing that would be made: a table, or a folder on the way to it.
            table = arguments.out.absolute() / "rows.csv"
            places = (path for path in (table, *table.parents) if path.parent.exists())
            check_writable(next(places, table))  # On Windows even the drive may be missing.

    def _check_not_input(self, path: Path) -> None:
        for flag in ("file", "positions", "checkpoint", "predict", "predictors"):
            source = Path(getattr(self.arguments, flag, None) or "-")
            if path.exists() and source.exists() and path.samefile(source):
                raise ValueError(f"{path} is the input, so it will not be overwritten")

    def restated(self, message: str, names_file: bool = False) -> str:
        """The reader speaks of the file and of flags; the methods after it do not."""
        if not self.file_name:
            return message
        message = in_flags(message, self.arguments)
        return (
            f"{self.file_name}: {message}"
            if names_file and self.file_name not in message
            else message
        )

    def warn(self, message: object) -> None:
        text = self.restated(str(message))
        if text not in self.warnings:
            self.warnings.append(text)
            say("warning", text)

    def has_read(self, name: str, summary: str) -> None:
        self.file_name = name
        self.source = printable(f"Read {name}: {summary}")
        if self.arguments.json:
            print_to(self.source, sys.stderr)
        else:
            self.print(self.source)

    def describe(self, table: Table) -> None:
        self.fields |= {"row_labels": table._rows, "column_labels": table._columns}
        if table.row_weights is None:
            self.fields.pop("row_weights", None)
        else:
            self.fields["row_weights"] = table.row_weights

    def show(self, blocks: Iterable[Block], about: Any = None) -> None:
        """If they are `about` a result, the terminal gets its findings too, after its axes."""
        blocks = list(blocks)
        self.keep(blocks)
        if self.arguments.json:
            return
        sentences = findings(about, self._axes_in_words(), outliers=False)
        ends = [k + 1 for k, x in enumerate(blocks) if getattr(x, "name", "") in _AXES_TABLES]
        if sentences:
            blocks.insert(max(ends, default=1), "\n".join(sentences))
        self.for_terminal += blocks

    def keep(self, blocks: Iterable[Block]) -> None:
        """For the files and the report alone."""
        self.blocks += [
            replace(block, name=self.prefix + block.name) if isinstance(block, Grid) else block
            for block in blocks
        ]

    def add(self, result: Any, key: str | None = None, **options: Any) -> None:
        """Show a result. In JSON its fields stand at the top, or under `key`."""
        self.show(blocks_of(result, **options), about=result)
        if key:
            self.fields[key] = result
        else:
            self.results.append(result)

    def _n_axes(self) -> int:
        return getattr(self.arguments, "dims", None) or 2

    def _axes_in_words(self) -> Sequence[int]:
        chosen = getattr(self.arguments, "axes", None)
        return chosen or range(min(self._n_axes(), _MOST_AXES_IN_WORDS))

    def print_blocks(self) -> None:
        """Those since the last call. Only together can they share out the screen."""
        blocks, self.for_terminal = self.for_terminal, []
        if self.arguments.all:
            texts = list(map(_in_full, without_extracts(blocks)))
        else:
            shown = [block for block in blocks if not is_detail(block)]
            texts = one_screen(shown, self._free_lines(), self._n_axes())
        for text in texts:
            self.print(f"\n{text}")

    def _free_lines(self) -> int:
        """What was read, the warnings and the files written are on the same screen."""
        lines = [*self.source.splitlines(), *(f"robustca: warning: {x}" for x in self.warnings)]
        taken = sum(1 + len(line) // SCREEN_WIDTH for line in lines)
        return SCREEN_LINES - taken - (2 if self.targets else 0)

    def draw(self, name: str, function: Callable[..., Any], *data: Any, **options: Any) -> None:
        """Offer a picture, which is drawn only if a file needs it. The first is the default."""
        self.figures[self.prefix + name] = partial(function, *data, **options)

    def prefer(self, name: str) -> None:
        """Make this picture the default."""
        self.figures = {name: self.figures[name]} | self.figures

    def finish(self) -> None:
        arguments = self.arguments
        # Everything is made before anything is written, so that an error changes no file.
        files: dict[Path, bytes] = {}
        for grid in self.blocks:
            if arguments.out and isinstance(grid, Grid):
                path = arguments.out / f"{grid.name}.csv"
                self._check_not_input(path)
                files[path] = csv_bytes(grid)
        if arguments.plot:
            files[arguments.plot] = self._picture(self._chosen_figure(), _format_of(arguments.plot))
        if arguments.report:
            report = report_of(self, partial(self._picture, form="svg"))
            files[arguments.report] = report.html().encode()
        if arguments.out:
            arguments.out.mkdir(parents=True, exist_ok=True)
        for path in files:
            check_writable(path)
        write_files(files)
        if arguments.json:
            self.print(self._json())
        elif self.targets:
            self.print(f"\nWrote {printable(', '.join(map(str, self.targets)))}")

    def _chosen_figure(self) -> str:
        if not self.figures:
            raise ValueError("this result has nothing to draw")
        name = self.arguments.figure or next(iter(self.figures))
        if name not in self.figures:
            raise ValueError(f"--figure must be one of {', '.join(self.figures)}, not {name!r}")
        return name

    def _picture(self, name: str, form: str) -> bytes:
        stream = io.BytesIO()
        # With no date or random name in it, the same run gives the same file.
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        style = {"svg.fonttype": "none", "svg.hashsalt": "robustca", "text.usetex": False}
        with without_pyplot(), matplotlib_module("style").context(style):
            figure = np.ravel(self.figures[name]())[0].figure
            figure.savefig(stream, format=form, dpi=150, metadata=undated)
        return stream.getvalue()

    def _json(self) -> str:
        found = dict(self.fields)
        for result in self.results:
            found |= fields_of(result)
        found = plain_data(found)
        about = {"command": self.arguments.command, "input": self.source, "warnings": self.warnings}
        return json.dumps(about | found, allow_nan=False)


def _in_full(block: Block) -> str:
    """The tables of details have the same headings, and so need titles."""
    text = block_text(block, None)
    return f"{title_of(block.name)}:\n{text}" if isinstance(block, Grid) and block.detail else text


def _format_of(path: Path) -> str:
    return path.suffix.lower().lstrip(".")
