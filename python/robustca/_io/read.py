"""The one reader of files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import IO, Any

import numpy as np

from .._base.options import check_choice, check_flag
from .._base.types import TableLike
from .._roles.interpret import interpret
from .._roles.mixed import Asides, asides_of
from .._shards.checkpoint import FilePath
from .._sheets.request import KINDS, Request
from .._sheets.sheet import Sheet
from .._tables.adjacency import adjacency, component_numbers
from .._tables.frames import has_named_columns
from .._tables.sampling import with_sample_weight
from .._tables.sparse import SparseMatrix
from .._tables.table import Table
from .._tables.weights import as_weights
from .arrays import array_sheet
from .formats import Content, Form, load
from .graphs import NumberedGraph
from .source import MAX_CELLS, check_size, source_name


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Table):
    """The result of `read_table`: a `Table` that also says how it was read.

    Attributes
    ----------
    kind : str
        "counts", "categories", "edges", "adjacency", "points" or "distances".
    summary : str
        One line on what was found, and how it was read.
    shape : (int, int)
        The numbers of rows and columns, n and m.
    row_labels, column_labels : list of length n and m
        Positions, where the input had no labels. Categories are labelled ``(variable, level)``.
    variables : list or None
        The variables of a table of categories.
    row_weights : array of shape (n,), or None
        How many times each row counts, if a column says so.
    weight_type : {"frequency", "sampling"} or None
        Whether those weights count observations, or only say how much each row stands for.
    data, indices, indptr : array
        The non-zeros, as SciPy's compressed sparse rows. `toarray` gives the dense table.
    """

    kind: str = ""
    summary: str = ""


def read_table(
    source: FilePath | IO[Any] | TableLike,
    *,
    kind: str | None = None,
    columns: Sequence[str] | None = None,
    index: str | int | bool | Sequence[str | int] | None = None,
    drop: Sequence[str] = (),
    drop_rows: Sequence[Any] = (),
    long: Sequence[str] | None = None,
    weights: str | int | bool | None = None,
    weight_type: str | None = None,
    missing_values: Sequence[Any] = (),
    suppressed: float | None = None,
    split: Sequence[str] = (),
    separator: str | None = None,
    blank_is_zero: bool = False,
    keep_missing: bool = False,
    keep_totals: bool = False,
    as_is: bool = False,
    signed: bool = False,
    header: bool | None = None,
    header_rows: int | None = None,
    sheet: str | None = None,
    member: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    n_threads: int | None = None,
) -> Reading:
    """Read a table from text, a workbook, SPSS, Stata, Parquet, Arrow, npy, mtx or a frame.

    Formats are recognised by content. Whatever is left at None is detected, and what the evidence
    does not settle is refused. Messages about a file name an option as its command-line flag.

    Parameters
    ----------
    source : path, open file, "-" for standard input, frame or array
        What to read.
    kind : {"counts", "categories", "edges", "adjacency", "points", "distances"}, optional
        Categories come back coded, and edges as their adjacency matrix.
    columns : sequence of str, optional
        Use only these columns.
    index : str, int, sequence of those, or False, optional
        The columns of row labels, by name or position; False if there are none.
    drop : sequence of str, default ()
        Leave out these columns.
    drop_rows : sequence, default ()
        Leave out the rows with these labels.
    long : (row, column) or (row, column, count), optional
        Cross-tabulate these columns. Without a count, each line counts once.
    weights : str, int or False, optional
        The column that says how much each row counts, which becomes `row_weights`; False if none
        does. In an edge list, the edges' weights.
    weight_type : {"frequency", "sampling"}, optional
        Whether those weights count observations. If not, tests use their effective size.
    missing_values : sequence, default ()
        Read these cells as blank. A labelled value goes by its code or by its label.
    suppressed : float, optional
        The value of a count that was withheld, such as "<5" or "*".
    split : sequence of str, default ()
        Columns whose cells hold several answers. Each answer becomes a variable, "yes" or "no".
    separator : str, optional
        What stands between those answers: by default a semicolon, a bar or a comma.
    blank_is_zero : bool, default False
        Read an empty count or measurement as 0.
    keep_missing : bool, default False
        Read a missing or withheld number as NaN, for ``CA(exclude_cells="missing")`` or `impute`
        to fill in.
    keep_totals : bool, default False
        Keep totals, subtotals and the bases of percentages.
    as_is : bool, default False
        Infer nothing but the header and the row labels: every other column and row is data.
    signed : bool, default False
        Let a graph have negative weights, for `robustca.graph.max_cut`.
    header : bool, optional
        Whether the table's first line names its columns.
    header_rows : int, optional
        How many lines name the columns.
    sheet, member : str, optional
        The sheet of a workbook, and the file in a zip archive.
    encoding, delimiter, decimal : str, optional
        The delimiter " " stands for any white space. The decimal mark is "." or ",".
    n_threads : int, optional
        For splitting text. By default, as many as `robustca.get_threads` gives.

    Returns
    -------
    Reading
        A labelled table to pass to a method, with its `kind` and a `summary` of how it was read.

    Examples
    --------
    >>> table = rca.read_table(rca.datasets.path("boston_health"))
    >>> table.kind, table.shape
    ('counts', (16, 12))
    """
    if kind is not None:
        check_choice("kind", kind, KINDS)
    request = Request(
        (kind,) if kind else KINDS,
        columns=None if columns is None else _listed(columns),
        index=_index(index),
        drop=_listed(drop),
        drop_rows=_listed(drop_rows),
        long=None if long is None else _listed(long),
        weights=weights,
        weight_type=weight_type,
        missing_values=_listed(missing_values),
        suppressed=suppressed,
        split=_listed(split),
        separator=separator,
        blank_is_zero=check_flag("blank_is_zero", blank_is_zero),
        keep_missing=check_flag("keep_missing", keep_missing),
        keep_totals=check_flag("keep_totals", keep_totals),
        as_is=check_flag("as_is", as_is),
        signed=check_flag("signed", signed),
    )
    form = Form(
        header=header,
        header_rows=header_rows,
        sheet=sheet,
        member=member,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        n_threads=n_threads,
    )
    table, _ = read(source, form, request)
    return table


def _listed(names: Any) -> list[Any]:
    if names is None:
        return []
    return list(names) if np.iterable(names) and not isinstance(names, str) else [names]


def _index(index: Any) -> list[Any] | None:
    if isinstance(index, bool):
        return [0] if index else []
    return None if index is None else _listed(index)


def open_sheet(source: Any, form: Form) -> Sheet:
    return _as_sheet(load(source, form), source_name(source))


def _as_sheet(content: Content, name: str) -> Sheet:
    if isinstance(content, Sheet):
        return content
    assert isinstance(content, SparseMatrix)
    check_size(name, content.shape[0] * content.shape[1], MAX_CELLS, "cells")
    return array_sheet(content.toarray(), name, "Matrix Market")


def read(
    source: Any, form: Form, request: Request, revised: Callable[[Sheet], Request] | None = None
) -> tuple[Reading, Asides]:
    """`revised` gives the request anew, once the columns are known."""
    if has_named_columns(source) or isinstance(source, np.ndarray | list):
        sheet = Sheet.of_frame(source)
        sheet.decimal = form.decimal
    else:
        content = load(source, form, request.kinds)
        if isinstance(content, NumberedGraph):
            graph = content.table(request, source_name(source))
            return _reading(graph, "edges", [content.format], is_described=True), Asides()
        sparse = _sparse_reading(content, source_name(source), request)
        if sparse:
            return sparse, Asides()
        sheet = _as_sheet(content, source_name(source))
    request = revised(sheet) if revised else request
    found = interpret(sheet, request)
    sheet = found.sheet
    remarks = [*found.remarks, *sheet.remarks]
    may_be_codes = found.table.data.dtype.kind != "f" and "long" not in (found.table._roles or ())
    if found.kind == "counts" and "categories" in request.kinds and may_be_codes:
        remarks.append(f"{sheet.advice('kind', 'categories')} reads the numbers as codes")
    asides = asides_of(sheet, request, found.rows, found.table._rows)
    table = found.table
    if found.kind == "counts":
        table = with_sample_weight(table, None, request.weight_type)
    return _reading(table, found.kind, remarks), asides


def _sparse_reading(content: Sheet | SparseMatrix, name: str, request: Request) -> Reading | None:
    """Counts and graphs stay sparse, unless the request speaks of their columns."""
    plain = Request(
        request.kinds,
        blank_is_zero=request.blank_is_zero,
        keep_missing=request.keep_missing,
        keep_totals=request.keep_totals,
        as_is=request.as_is,
        signed=request.signed,
    )
    kinds = [kind for kind in ("counts", "adjacency") if kind in request.kinds]
    if isinstance(content, Sheet) or request != plain or not kinds:
        return None
    if "points" in request.kinds and (content.data < 0).any():
        return None
    signed = request.signed and kinds[0] == "adjacency"
    table = as_weights(content, name, min_rows=1, may_have_gaps=request.keep_missing, signed=signed)
    if kinds[0] == "adjacency":
        table = adjacency(table, signed=signed)
    return _reading(table, kinds[0], ["Matrix Market"])


def _reading(table: Table, kind: str, remarks: list[str], is_described: bool = False) -> Reading:
    n, m = table.shape
    if kind == "categories":
        count = len(table.variables or ())
        size = f"{n:,} rows × {count:,} categorical variables, {m:,} categories"
        if n * count > table.nnz:
            size += f", {n * count - table.nnz:,} cells missing"
    elif kind in ("edges", "adjacency"):
        parts = component_numbers(table).max() + 1
        size = f"{n:,} vertices, {table.nnz // 2:,} distinct edges, "
        size += "connected" if parts == 1 else f"{parts:,} components"
        if not is_described:
            remarks = ["an edge list" if kind == "edges" else "an adjacency matrix", *remarks]
    else:
        size = {
            "counts": f"{n:,} rows × {m:,} columns of counts",
            "points": f"{n:,} points × {m:,} coordinates",
            "distances": f"distances between {n:,} objects",
        }[kind]
    stored = {field.name: getattr(table, field.name) for field in fields(Table)}
    return Reading(**stored, kind=kind, summary=f"{size} ({'; '.join(remarks)})")
