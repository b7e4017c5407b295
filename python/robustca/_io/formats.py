"""Opens a file of any format as a sheet of columns, a sparse matrix or a graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any, TypeAlias

from .._base.options import check_choice, check_count, check_flag, thread_count
from .._base.types import TableLike
from .._shards.checkpoint import FilePath
from .._sheets.numerals import DECIMALS
from .._sheets.sheet import Sheet
from .._tables.sparse import SparseMatrix
from .arrays import market_matrix, npy_sheet
from .delimited import DELIMITERS, split_text
from .encoding import LEGACY, decoded, marked_encoding, text_pieces, with_line_feeds
from .graphs import NumberedGraph, numbered_graph
from .layout import Expected, lay_out
from .parquet import arrow_sheet, parquet_sheet
from .source import Source, opened
from .statistical import statistical_sheet
from .workbooks import workbook_records

_WORKBOOKS = ("xlsx", "xls", "ods")
Content: TypeAlias = Sheet | SparseMatrix | NumberedGraph


@dataclass(frozen=True)
class Form:
    """What the user has said about how to read a file. These are keywords of `read_table`."""

    header: bool | None = None
    header_rows: int | None = None
    sheet: str | None = None
    member: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    n_threads: int | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal", self.decimal, DECIMALS)
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise ValueError(f"delimiter must be one character, not {self.delimiter!r}")
        if self.header is not None:
            check_flag("header", self.header)
        if self.header_rows is not None:
            has_rows = check_count("header_rows", self.header_rows, 0) > 0
            if self.header not in (None, has_rows):
                raise ValueError(f"header_rows={self.header_rows} contradicts header={self.header}")

    def expected(self, graph: bool) -> Expected:
        header = self.header if self.header_rows is None else self.header_rows > 0
        return Expected(None if header is None else bool(header), self.header_rows, graph)


def load(source: FilePath | IO[Any] | TableLike, form: Form, kinds: Sequence[str] = ()) -> Content:
    """If `kinds` want a graph, two or three columns of words are likelier edges than a header."""
    graph = "edges" in kinds and "counts" not in kinds
    with opened(source, form.member) as file:
        if form.sheet is not None and file.format not in _WORKBOOKS:
            raise ValueError(f"{file.name} is no workbook, so it has no sheet {form.sheet!r}")
        content: Content
        if file.format == "text":
            content = _text(file, form, graph, may_be_graph="edges" in kinds)
        elif file.format in _WORKBOOKS:
            content = _workbook(file, form, graph)
        elif file.format == "npy":
            content = npy_sheet(file.whole(), file.name)
        elif file.format == "Parquet":
            content = parquet_sheet(file.whole(), file.name)
        elif file.format == "Arrow":
            content = arrow_sheet(file.whole(), file.name)
        else:
            content = statistical_sheet(file.whole(), file.name, file.format, form.encoding)
    if isinstance(content, Sheet):
        content.remarks[:0] = file.remarks
        content.decimal = form.decimal or content.decimal
    return content


def _workbook(file: Source, form: Form, graph: bool) -> Sheet:
    records, remark, reals = workbook_records(file.whole(), file.name, file.format, form.sheet)
    sheet = lay_out(records, file.name, form.expected(graph))
    sheet.delimiter, sheet.stored_texts = "", reals
    sheet.remarks.insert(0, remark)
    return sheet


def _text(file: Source, form: Form, graph: bool, *, may_be_graph: bool) -> Content:
    encoding = form.encoding or marked_encoding(file.head)
    pieces = text_pieces(file.pieces(), file.name, encoding)
    head = next(pieces, b"")
    pieces = chain([head], pieces)
    if head[:14].lower() == b"%%matrixmarket":
        text, _ = decoded(b"".join(pieces))
        return market_matrix(with_line_feeds(text), file.name)
    records, delimiter, is_utf8 = split_text(
        pieces, file.name, form.delimiter, thread_count(form.n_threads)
    )
    if may_be_graph and form.header is None and form.header_rows is None:
        numbered = numbered_graph(records, file.name, is_expected=graph)
        if numbered:
            return numbered
    sheet = lay_out(records, file.name, form.expected(graph))
    sheet.delimiter = delimiter
    encoding = encoding or ("UTF-8" if is_utf8 else LEGACY)
    if encoding != "UTF-8":
        sheet.remarks.insert(0, encoding)
    if delimiter != "," and records.widths.max() > 1:
        sheet.remarks.insert(0, DELIMITERS.get(delimiter, repr(delimiter)))
    return sheet
