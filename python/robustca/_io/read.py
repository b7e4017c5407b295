"""The one reader of files."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from .._base.options import check_choice, check_flag, warn
from .._base.text import format_labels
from .._tables.adjacency import adjacency, component_numbers
from .._tables.frames import Frame
from .._tables.sparse import SparseMatrix
from .._tables.table import Table, with_labels
from .._tables.weights import as_weights
from .formats import array_sheet, market_matrix, npy_sheet, parquet_sheet, workbook_records
from .guess import guess_kind
from .layout import lay_out, names_edges
from .levels import category_table, levels_of
from .numbers import DECIMALS
from .quantities import distance_table, edge_table, numeric_table, square_labels, values_of
from .records import DELIMITERS, split_text
from .selection import Selection, find_column, select
from .sheet import MISSING, Sheet
from .source import MAX_CELLS, check_size, decode, read_bytes, source_name

KINDS = ("counts", "categories", "edges", "adjacency", "points", "distances")


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Table):
    """A `Table` from `read_table`, with its `kind` and a one-line `summary` of how it was read."""

    kind: str = ""
    summary: str = ""


def read_table(
    source: Any,
    *,
    kind: str | None = None,
    columns: Sequence[str] | None = None,
    index: str | int | bool | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    blank_is_zero: bool = False,
    keep_totals: bool = False,
) -> Reading:
    """Read delimited text, xlsx, Parquet, npy or Matrix Market, recognised by content.

    Whatever is left at None is detected. Messages name an option as its command-line flag.

    Parameters
    ----------
    source : path, open file, or "-" for standard input
    kind : {"counts", "categories", "edges", "adjacency", "points", "distances"}, optional
        Categories come back coded, and edges as their adjacency matrix.
    columns : sequence of str, optional
        Use only these.
    index : str, int or False, optional
        The column of row labels, by name or position; False if there is none.
    header : bool, optional
        Whether the table's first line names its columns.
    sheet, encoding, delimiter, decimal : str, optional
        The delimiter " " stands for any white space. The decimal mark is "." or ",".
    blank_is_zero : bool
        Read an empty count or measurement as 0.
    keep_totals : bool
        Keep a row or column that is named a total, and is one.

    Returns
    -------
    Reading
    """
    if kind is not None:
        check_choice("kind", kind, KINDS)
    file = File(source, (kind,) if kind else KINDS, header, sheet, encoding, delimiter, decimal)
    flags = check_flag("blank_is_zero", blank_is_zero), check_flag("keep_totals", keep_totals)
    return file.table(columns, index, *flags)[0]


class File:
    """A file that has been read, once, as one of the `accepted` kinds."""

    def __init__(
        self,
        source: Any,
        accepted: Sequence[str],
        header: bool | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
    ) -> None:
        if decimal is not None:
            check_choice("decimal", decimal, DECIMALS)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {delimiter!r}")
        header = None if header is None else check_flag("header", header)
        self.name = name = source_name(source)
        self.accepted = accepted
        self.content: Sheet | SparseMatrix
        raw = read_bytes(source, name)
        if sheet is not None and not raw.startswith(b"PK\x03\x04"):
            raise ValueError(f"{name} is no workbook, so it has no sheet {sheet!r}")
        if raw.startswith(b"\x93NUMPY"):
            self.content = npy_sheet(raw, name)
            return
        if raw.startswith(b"PAR1") and b"\0" in raw:
            self.content = parquet_sheet(raw, name)
            return
        if raw.startswith(b"PK\x03\x04"):
            records, remark = workbook_records(raw, name, sheet)
            remarks, delimiter, decimal = [remark], ",", decimal or "."
        else:
            text, encoding = decode(raw, name, encoding)
            if text[:14].lower() == "%%matrixmarket":
                self.content = market_matrix(text, name)
                return
            records, delimiter = split_text(text, name, delimiter)
            is_plain = delimiter == "," or max(map(len, records.cells), default=1) == 1
            remarks = [DELIMITERS.get(delimiter, repr(delimiter))] * (not is_plain)
            remarks += [encoding] * (encoding != "UTF-8")
        self.content = lay_out(records, name, header, self._is_graph())
        self.content.delimiter, self.content.decimal = delimiter, decimal
        self.content.remarks[:0] = remarks

    def _is_graph(self) -> bool:
        return "edges" in self.accepted and "counts" not in self.accepted

    def _sheet(self) -> Sheet:
        if isinstance(self.content, SparseMatrix):
            check_size(self.name, self.content.shape[0] * self.content.shape[1], MAX_CELLS, "cells")
            self.content = array_sheet(self.content.toarray(), self.name, "Matrix Market")
        return self.content

    def table(
        self,
        columns: Any = None,
        index: Any = None,
        blank_is_zero: bool = False,
        keep_totals: bool = False,
        missing_is_level: bool = False,
        group: str | None = None,
    ) -> tuple[Reading, Any]:
        """The table, and the levels of the column `group`, which is no part of it."""
        accepted = [kind for kind in self.accepted if kind != "edges"]
        if isinstance(self.content, SparseMatrix) and (columns, index, group) == (None,) * 3:
            for kind in ("counts", "adjacency"):
                if kind in accepted and (
                    "points" not in accepted or (self.content.data >= 0).all()
                ):
                    table = as_weights(self.content, self.name, min_rows=1)
                    table = adjacency(table) if kind == "adjacency" else table
                    return _reading(table, kind, ["Matrix Market"]), None
        sheet = self._sheet()
        aside = [] if group is None else [find_column(sheet, group)]
        if self._has_edges(sheet, columns):
            marked = sheet.index is None and sheet.has_header and not sheet.columns[0].name
            chosen = select(sheet, "edges", columns, marked if index is None else index, aside)
            sheet.settle_decimal(chosen.columns[2:])
            return _reading(edge_table(chosen), "edges", sheet.remarks), None
        hint = accepted[0] if len(accepted) == 1 or "counts" not in accepted else None
        chosen = select(sheet, hint, columns, index, aside)
        if accepted != ["categories"]:
            sheet.settle_decimal(chosen.columns)
        kind, kept = guess_kind(chosen, accepted), slice(None)
        if kind == "categories":
            table = category_table(chosen, missing_is_level)
        elif kind == "distances":
            table = distance_table(chosen)
        else:
            if columns is None and (kind == "points" or (kind == "counts" and len(accepted) > 1)):
                _leave_out_text(chosen)
            table, kept = numeric_table(chosen, kind, blank_is_zero, keep_totals)
            if kind == "adjacency":
                table = _graph(chosen, table)
        remarks = [chosen.describe_labels(), *sheet.remarks]
        if kind == "counts" and "categories" in accepted and table.data.dtype.kind != "f":
            remarks.append("--kind categories reads the numbers as codes")
        return _reading(table, kind, remarks), levels_of(aside[0])[kept] if aside else None

    def _has_edges(self, sheet: Sheet, columns: Any) -> bool:
        if "edges" not in self.accepted or len(self.accepted) == 1:
            return "edges" in self.accepted
        names = list(columns or [column.name for column in sheet.columns if column.name])
        is_square = len(sheet.columns) - len(sheet) in (0, 1) and sheet.columns[-1].is_numeric
        named = sheet.has_header and names_edges(names)
        return named or (self._is_graph() and len(names) in (2, 3) and not is_square)

    def frame(
        self, response: str | None, columns: Any, index: Any, aside: Sequence[str]
    ) -> tuple[Frame, list[Any], str]:
        """Numeric and text columns; the numbers of `response` and `aside`; and a summary."""
        sheet = self._sheet()
        others = [find_column(sheet, name) for name in aside]
        last = [column for column in sheet.columns if column not in (*others, sheet.index)][-1:]
        others[:0] = last if response is None and last else [find_column(sheet, response)]
        chosen = select(sheet, "mixed", columns, index, others)
        sheet.settle_decimal([*chosen.columns, *others])
        for column in chosen.columns:
            if not column.is_numeric and (missing := column.among(MISSING)).any():
                raise sheet.fault(column, missing.argmax(), "the value is missing")
        cells = [
            values_of(sheet, column, "points") if column.is_numeric else levels_of(column)
            for column in chosen.columns
        ]
        n_text = sum(not column.is_numeric for column in chosen.columns)
        size = f"{len(sheet):,} rows of {others[0].name!r}, on {len(cells) - n_text:,} numeric "
        size += f"and {n_text:,} text columns"
        remarks = "; ".join([chosen.describe_labels(), *sheet.remarks])
        numbers = [values_of(sheet, column, "points") for column in others]
        return Frame(chosen.names, cells, chosen.rows), numbers, f"{size} ({remarks})"


def _leave_out_text(chosen: Selection) -> None:
    text = [column.name for column in chosen.columns if not column.is_numeric]
    if text and len(text) < len(chosen.columns) and len(chosen.sheet) > 1:
        warn(f"the text in {format_labels(text)} is left out; --columns picks columns")
        chosen.columns = [column for column in chosen.columns if column.is_numeric]


def _graph(chosen: Selection, table: Table) -> Table:
    labels = square_labels(chosen, table.shape, "for an edge list, use --kind edges")
    if not (chosen.index and chosen.sheet.has_header):
        table = with_labels(table, labels, labels)
    try:
        return adjacency(table)
    except ValueError as error:
        raise ValueError(
            f"{chosen.sheet.source}: {str(error).replace('Y ', 'the matrix ', 1)}"
        ) from None


def _reading(table: Table, kind: str, remarks: list[str]) -> Reading:
    n, m = table.shape
    if kind == "categories":
        count = len(table.variables or ())
        size = f"{n:,} rows × {count:,} categorical variables, {m:,} categories"
        size += f", {n * count - table.nnz:,} cells missing" * (n * count > table.nnz)
    elif kind in ("edges", "adjacency"):
        parts = component_numbers(table).max() + 1
        size = f"{n:,} vertices, {table.nnz // 2:,} distinct edges, "
        size += "connected" if parts == 1 else f"{parts:,} components"
        remarks = ["an edge list" if kind == "edges" else "an adjacency matrix", *remarks]
    else:
        size = {
            "counts": f"{n:,} rows × {m:,} columns of counts",
            "points": f"{n:,} points × {m:,} coordinates",
            "distances": f"distances between {n:,} objects",
        }[kind]
    stored = {field.name: getattr(table, field.name) for field in fields(Table)}
    return Reading(**stored, kind=kind, summary=f"{size} ({'; '.join(remarks)})")
