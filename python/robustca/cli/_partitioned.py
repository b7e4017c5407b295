"""``ca``, ``mca``, ``pca`` and ``famd`` on Parquet that is read a slice at a time."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

from .. import plot
from .._base.limits import WorkLimitError
from .._base.optional import import_extra
from .._base.options import thread_count, without_warnings
from .._base.text import format_count
from .._classical.ca import CA
from .._classical.famd import FAMD
from .._classical.mca import MCA
from .._classical.pca import PCA
from .._classical.summed_profiles import empty_table
from .._io.parquet_slices import ParquetTable, Slice, is_parquet_file, is_too_large
from .._partitions.base import PartitionedMap
from .._partitions.collection import SAMPLE_ROWS, Partitions
from .._partitions.plan import NeedsRowsError, Plan
from .._partitions.sums import Sums, added, sums_of
from .._roles.declared import as_declared
from .._roles.interpret import interpret
from .._roles.mixed import read_mixed
from .._roles.selection import label_objects, select
from .._show.catalogue import blocks_of
from .._show.fields import fields_of
from ._arguments import given_options, labels_named, split_names
from ._enumeration import client_at
from ._input import request_of
from ._output import Output
from ._pictures import options_for
from ._ranges import expand_ranges
from ._row_files import check_target, write_rows
from ._steps import step_options

_Run = Callable[[argparse.Namespace, Output], None]
_COMMANDS = ("ca", "mca", "pca", "famd")
# Any other flag is refused, so a new one is never ignored.
_HONOURED = {
    *("file", "scheduler", "threads", "progress", "seed", "help"),
    *("kind", "columns", "drop", "index", "weights", "weight_type", "categorical"),
    *("as_is", "keep_totals", "missing_values", "blank_is_zero"),
    *("dims", "scale", "correction", "missing", "exclude", "min_frequency", "rare", "standard"),
    "rotate",
    *("all", "json", "out", "plot", "figure", "report", "axes", "top", "color", "show"),
}
_WAY_FORWARD = "write a sample of the rows to one small file, and give that without --scheduler"


def register(commands: Any) -> None:
    """Comes after the commands themselves."""
    for name in _COMMANDS:
        parser = commands.choices[name]
        parser.add_argument(
            "--scheduler",
            metavar="ADDRESS",
            help="read a Parquet file or folder on this Dask cluster; without it, a folder or a "
            "large file is read on the local cores",
        )
        parser.set_defaults(run=partial(_run, parser, parser.get_default("run")))


def _run(
    parser: argparse.ArgumentParser, in_memory: _Run, arguments: argparse.Namespace, output: Output
) -> None:
    path = Path(arguments.file)
    is_file = arguments.file != "-" and is_parquet_file(path)
    is_folder = arguments.file not in ("", "-") and path.is_dir()
    if arguments.scheduler is not None and not (is_file or is_folder):
        raise ValueError(f"--scheduler needs a Parquet file or folder, and {path} is neither")
    if arguments.scheduler is None and not (is_folder or (is_file and is_too_large(path))):
        try:
            return in_memory(arguments, output)
        except WorkLimitError:
            # Text may unpack to more than the footer says.
            if output.file_name or not is_file:
                raise
    source = ParquetTable(path)
    try:
        _check_flags(parser, arguments)
        _run_in_slices(source, arguments, output)
    except NeedsRowsError as need:
        raise ValueError(
            f"{need} needs all the rows in memory, but {path} is read in slices; {_WAY_FORWARD}"
        ) from None


def _check_flags(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    for action in parser._actions:
        if action.dest not in _HONOURED and getattr(arguments, action.dest) != action.default:
            raise NeedsRowsError(action.option_strings[0])
    if arguments.show not in (None, "columns"):
        raise NeedsRowsError(f"--show {arguments.show}")
    if arguments.categorical and arguments.command != "famd":
        raise NeedsRowsError("--categorical")


def _run_in_slices(source: ParquetTable, arguments: argparse.Namespace, output: Output) -> None:
    model = _model(arguments)
    model._check_partial_options()
    plan, labels = _plan(source, arguments)
    if arguments.out:
        check_target(arguments.out, Path(arguments.file))
    with _workers(arguments):
        parts = Partitions(source.slices)
        sums, _ = parts.total(partial(_summary, plan), added)
        output.has_read(source.name, _description(source, plan, labels))
        if isinstance(model, MCA):
            model.exclude = labels_named(empty_table(sums), split_names(arguments.exclude) or [])
        model._fit_summed(sums, arguments.weight_type)
        _show(model._shown(), output)
        output.fields |= {"kind": plan.kind, "n_rows": source.n_rows}
        output.fields.setdefault("column_labels", list(plan.numeric))
        if arguments.out:
            standard = getattr(arguments, "standard", False)
            write_rows(model, parts, labels, arguments.out, standard=standard)


def _model(arguments: argparse.Namespace) -> PartitionedMap:
    if arguments.command == "ca":
        return CA(arguments.dims)
    steps = step_options(arguments)
    if arguments.command == "mca":
        own = given_options(arguments, ["correction", "min_frequency", "rare"])
        return MCA(arguments.dims, **own, **steps)
    if arguments.command == "famd":
        return FAMD(arguments.dims, **steps)
    return PCA(arguments.dims, scale=arguments.scale, **steps)


def _plan(source: ParquetTable, arguments: argparse.Namespace) -> tuple[Plan, list[str]]:
    """The first rows are read as a small file would be. Also gives the columns of row labels."""
    found: Any
    sheet = source.first_rows()
    expand_ranges(arguments, sheet)
    excluded = split_names(getattr(arguments, "exclude", None)) or []
    request = replace(
        request_of(arguments),
        variables=split_names(arguments.categorical) or [x.partition("=")[0] for x in excluded],
        missing_is_level=getattr(arguments, "missing", None) == "level",
    )
    if arguments.command == "famd":
        found, kind = read_mixed(sheet, request)[0], "mixed"
        with without_warnings():
            chosen = select(as_declared(sheet, request), request)
            label_objects(chosen)
        labels = [column.name for column in chosen.labels or ()]
    else:
        reading = interpret(sheet, request)
        found, kind = reading.table, "points" if arguments.command == "pca" else "counts"
        labels = (found._roles or {}).get("index", [])
    plan = Plan.of(found, sheet, kind, request)
    used = {*plan.numeric, *plan.categorical, plan.weights}
    return replace(plan, names=[name for name in plan.names if name in used]), labels


@contextmanager
def _workers(arguments: argparse.Namespace) -> Iterator[None]:
    dask = import_extra("dask", "dask", "A Parquet folder or a large Parquet file")
    if arguments.scheduler is None:
        with dask.config.set(scheduler="threads", num_workers=thread_count(arguments.threads)):
            yield
    else:
        with client_at(arguments.scheduler) as client, dask.config.set(scheduler=client.get):
            yield


def _summary(plan: Plan, part: Slice, *_: Any) -> tuple[int, Sums]:
    batches = (sums_of(plan, plan.read(piece, None)) for piece, _ in part.pieces(plan.names))
    sums = reduce(added, batches)
    return sums.tally.n_rows, sums


def _description(source: ParquetTable, plan: Plan, labels: list[str]) -> str:
    numbers = {"counts": "columns of counts", "points": "coordinates"}.get(plan.kind, "numeric")
    sizes = [(len(plan.numeric), numbers), (len(plan.categorical), "categorical variables")]
    columns = " and ".join(f"{n:,} {noun}" for n, noun in sizes if n or plan.kind == "mixed")
    remarks = [f"rows labelled by {' and '.join(map(repr, labels))}" if labels else "no row labels"]
    if plan.weights is not None:
        remarks.append(f"rows weighted by {plan.weights!r}")
    remarks.append(f"Parquet, in {format_count(len(source.slices), 'slice')}")
    if source.n_rows > SAMPLE_ROWS:
        remarks.append(f"the columns' roles are those in the first {SAMPLE_ROWS:,} rows")
    return f"{source.n_rows:,} rows × {columns} ({'; '.join(remarks)})"


def _show(model: PartitionedMap, output: Output) -> None:
    arguments = output.arguments
    options = {"standard": arguments.standard} if "standard" in arguments else {}
    output.show(blocks_of(model, **options), about=model)
    output.fields |= {
        name: value for name, value in fields_of(model).items() if not name.startswith("row_")
    }
    if model.column_coordinates_.shape[1]:
        _offer_pictures(model, output)
    if arguments.plot:
        # A wrong name is refused before the rows' results are replaced.
        output._chosen_figure()


def _offer_pictures(model: PartitionedMap, output: Output) -> None:
    arguments, n_axes = output.arguments, model.column_coordinates_.shape[1]
    options = options_for(model, output, "top", "color")
    output.draw("map", plot.joint_map, model, show="columns", **options)
    output.draw("scree", plot.scree, model)
    for axis in arguments.axes or range(min(n_axes, 2)):
        options = {"dims": axis, "top": arguments.top or 20}
        output.draw(f"contributions_{axis + 1}", plot.contributions, model, "columns", **options)
    if isinstance(model, MCA | FAMD):
        output.draw("discrimination", plot.discrimination, model, **options_for(model, output))
