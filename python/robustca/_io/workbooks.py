"""The sheets of xlsx, xls and ods workbooks, and which of them has the table."""

import datetime
import io
import re
import zipfile
from itertools import islice
from typing import Any
from xml.parsers import expat

from .._base.optional import import_extra
from .._base.options import warn
from .._sheets.column import text_of
from .encoding import tidy
from .records import Merged, Records
from .source import MAX_BYTES, MAX_SHEET_CELLS, check_size, damage_reported
from .xls import SheetOutline, outlines
from .xlsx import XlsxBook

_COVER = re.compile(
    r"(?i)\W*(notes?|cover.*|read ?me|contents|about|info.*|meta.*|hinweise|inhalt)\W*"
)


def cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None or value != value else tidy(text_of(value)).strip()


def workbook_records(
    raw: bytes, name: str, form: str, wanted: str | None
) -> tuple[Records, str, frozenset[str]]:
    """The sheet's records, a remark that says which it is, and the cells that hold fractions."""
    book = XlsxBook(raw, name) if form == "xlsx" else _OtherBook(raw, name, form)
    if wanted is not None and wanted not in book.titles:
        raise ValueError(f"{name} has no sheet {wanted!r}; its sheets are {', '.join(book.titles)}")
    title, rows = _first_table(book, book.visible if wanted is None else [wanted])
    if not rows:
        raise ValueError(f"{name} is empty; its sheets are {', '.join(book.titles)}")
    if isinstance(book, XlsxBook):
        book.check_formulas(title)
    if wanted is None and len(book.titles) > 1:
        warn(
            f"{name} has the sheets {', '.join(book.titles)}; {title} is read, and --sheet "
            "picks one"
        )
    width = max(map(len, rows.values()))
    check_size(name, width * len(rows), MAX_SHEET_CELLS, "cells")
    cells = [cell for row in rows.values() for cell in row]
    check_size(name, sum(len(cell) for cell in cells if isinstance(cell, str)), MAX_BYTES, "bytes")
    reals = frozenset(text_of(cell) for cell in cells if isinstance(cell, float))
    records = Records.of_rows(
        (line, [*map(cell_text, row), *[""] * (width - len(row))]) for line, row in rows.items()
    )
    records.merged = book.merged(title)
    return records, f"{form}, sheet {title}", reals


def _first_table(
    book: "XlsxBook | _OtherBook", titles: list[str]
) -> tuple[str, dict[int, list[Any]]]:
    """The first sheet that is no cover; if all are, the first that has cells."""
    fallback: tuple[str, dict[int, list[Any]]] = "", {}
    for title in titles:
        rows = book.rows(title)
        filled = [[c for c in row if c not in (None, "")] for row in islice(rows.values(), 1000)]
        if not any(filled):
            continue
        if not _is_cover(title, filled):
            return title, rows
        if not fallback[0]:
            fallback = title, rows
    return fallback


def _is_cover(title: str, filled: list[list[Any]]) -> bool:
    """Prose, or a list of keys and their values."""
    lines = [cells for cells in filled if len(cells) > 1]
    if _COVER.fullmatch(title) or len(lines) < 3:
        return True
    keys = {str(cells[0]) for cells in lines}
    n_texts = sum(isinstance(cells[-1], str) for cells in lines)
    return max(map(len, lines)) == 2 and len(keys) == len(lines) < 30 and 2 * n_texts > len(lines)


class _OtherBook:
    """An xls or ods workbook. Its reader unpacks every sheet at once, so sizes come first."""

    def __init__(self, raw: bytes, name: str, form: str) -> None:
        calamine = import_extra("python_calamine", "io", f"An {form} file")
        if "EncryptedPackage".encode("utf-16-le") in raw:
            raise ValueError(f"{name} is protected by a password; save it without one")
        self.name, self.form = name, form
        with damage_reported(name, form):
            found = _OdsOutlines(name).of(raw) if form == "ods" else self._xls_outlines(raw)
            self.book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
            self.titles: list[str] = self.book.sheet_names
            self.outlines = dict(zip(self.titles, found, strict=True))
        shown = calamine.SheetVisibleEnum.Visible
        self.visible = [sheet.name for sheet in self.book.sheets_metadata if sheet.visible == shown]

    def _xls_outlines(self, raw: bytes) -> list[SheetOutline]:
        found, n_cells = [], 0
        for outline in outlines(raw):
            found.append(outline)
            n_cells += outline.n_cells
            check_size(self.name, n_cells, MAX_SHEET_CELLS, "cells")
        return found

    def rows(self, title: str) -> dict[int, list[Any]]:
        """Those that have a value, by their lines."""
        with damage_reported(self.name, self.form):
            rows = self.book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for (row, column), error in self.outlines[title].errors.items():
                rows[row][column] = error
        return {line: row for line, row in enumerate(rows, 1) if row.count("") < len(row)}

    def merged(self, title: str) -> list[Merged]:
        return self.outlines[title].merged


class _OdsOutlines:
    """An ods file writes a repeated row or cell once."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[SheetOutline] = []
        self.n_cells = self.n_letters = 0  # Of the sheets before this one; of all.
        self.row = self.column = 0
        self.row_repeats = self.cell_repeats = 1
        self.error: tuple[int, int] | None = None  # The cell whose text comes next, if it is one.

    def of(self, raw: bytes) -> list[SheetOutline]:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        with zipfile.ZipFile(io.BytesIO(raw)).open("content.xml") as content:
            parser.ParseFile(content)
        return self.sheets

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.n_cells += self.sheets[-1].n_cells if self.sheets else 0
            self.sheets.append(SheetOutline())
            self.row = 0
        elif tag == "table:table-row":
            self.row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag.endswith("table-cell"):
            self._cell(attributes)
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))

    def _cell(self, attributes: dict[str, str]) -> None:
        sheet, n_spanned = self.sheets[-1], int(attributes.get("table:number-rows-spanned", 1))
        if n_spanned > 1:
            sheet.merged.append(Merged(self.row, self.row + n_spanned - 1, self.column))
        if attributes.get("calcext:value-type") == "error":
            self.error = self.row - 1, self.column
        self.cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
        self.column += self.cell_repeats
        if "office:value-type" in attributes or "table:formula" in attributes:
            sheet.width, sheet.height = max(sheet.width, self.column), self.row
            check_size(self.name, self.n_cells + sheet.n_cells, MAX_SHEET_CELLS, "cells")

    def _text(self, text: str) -> None:
        if self.error and text.strip():
            self.sheets[-1].errors[self.error], self.error = text.strip(), None
        self._count(len(text.strip()))

    def _count(self, n_letters: int) -> None:
        self.n_letters += n_letters * self.row_repeats * self.cell_repeats
        check_size(self.name, self.n_letters, MAX_BYTES, "bytes")
