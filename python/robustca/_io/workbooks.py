"""The sheets of xlsx, xls and ods workbooks, and which of them has the table."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

from .._base.optional import import_extra
from .._base.options import warn
from .._roles.column import text_of
from .encoding import tidy
from .records import Records
from .source import MAX_BYTES, check_size, damage_reported

_MAX_CELLS = 10**7
_COVER = re.compile(
    r"(?i)\W*(notes?|cover.*|read ?me|contents|about|info.*|meta.*|hinweise|inhalt)\W*"
)


@dataclass(frozen=True)
class _Workbook:
    titles: list[str]
    visible: list[str]
    rows: Callable[[str], list[Any]]


def cell_text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None or value != value else tidy(text_of(value)).strip()


def workbook_records(
    raw: bytes, name: str, form: str, wanted: str | None
) -> tuple[Records, str, frozenset[str]]:
    """The sheet's records, a remark that says which it is, and the cells that hold fractions."""
    book = _xlsx(raw, name) if form == "xlsx" else _other_workbook(raw, name, form)
    if wanted is not None and wanted not in book.titles:
        raise ValueError(f"{name} has no sheet {wanted!r}; its sheets are {', '.join(book.titles)}")
    with damage_reported(name, form), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        title, rows = _first_table(book, book.visible if wanted is None else [wanted])
    if not rows:
        raise ValueError(f"{name} is empty; its sheets are {', '.join(book.titles)}")
    if form == "xlsx" and any(None in row for row in rows):
        _check_formulas(rows, raw, name, title)
    if wanted is None and len(book.titles) > 1:
        warn(
            f"{name} has the sheets {', '.join(book.titles)}; {title} is read, and --sheet "
            "picks one"
        )
    width = max(map(len, rows))
    check_size(name, width * len(rows), _MAX_CELLS, "cells")
    n_letters = sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
    check_size(name, n_letters, MAX_BYTES, "bytes")
    padded = ([*map(cell_text, row), *[""] * (width - len(row))] for row in rows)
    reals = frozenset(text_of(cell) for row in rows for cell in row if isinstance(cell, float))
    return Records.of_rows(enumerate(padded, 1)), f"{form}, sheet {title}", reals


def _first_table(book: _Workbook, titles: list[str]) -> tuple[str, list[Any]]:
    """The first sheet that is no cover; if all are, the first that has cells."""
    fallback: tuple[str, list[Any]] = "", []
    for title in titles:
        rows = book.rows(title)
        filled = [[cell for cell in row if cell not in (None, "")] for row in rows[:1000]]
        if not any(filled) and not any(map(any, rows)):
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


def _xlsx(raw: bytes, name: str, *, formulas: bool = False) -> _Workbook:
    openpyxl = import_extra("openpyxl", "io", "An xlsx file")
    with damage_reported(name, "xlsx"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=not formulas)

    def rows_of(title: str) -> list[Any]:
        # The size that a sheet states for itself is often wrong.
        book[title].reset_dimensions()
        rows, total = [], 0
        for row in book[title].iter_rows(values_only=True):
            rows.append(row)
            total += max(len(row), 1)
            check_size(name, total, _MAX_CELLS, "cells")
        return rows

    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return _Workbook([sheet.title for sheet in book.worksheets], visible, rows_of)


def _check_formulas(rows: list[Any], raw: bytes, name: str, title: str) -> None:
    book = _xlsx(raw, name, formulas=True)
    with damage_reported(name, "xlsx"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        formulas = book.rows(title)
    for line, (row, written_row) in enumerate(zip(rows, formulas, strict=False), 1):
        for place, (value, formula) in enumerate(zip(row, written_row, strict=False), 1):
            if value is None and str(formula).startswith("=") and '""' not in formula:
                raise ValueError(
                    f"{name}, line {line}, column {place}: the formula has no stored value; open "
                    "the workbook in a spreadsheet program, and save it"
                )


def _other_workbook(raw: bytes, name: str, form: str) -> _Workbook:
    calamine = import_extra("python_calamine", "io", f"An {form} file")
    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise ValueError(f"{name} is protected by a password; save it without one")
    with damage_reported(name, form):
        if form == "ods":
            _OdsSize(name).check(raw)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))

    def rows_of(title: str) -> list[Any]:
        sheet = book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        check_size(name, (last_row + 1) * (last_column + 1), _MAX_CELLS, "cells")
        return sheet.to_python(skip_empty_area=False)

    shown = calamine.SheetVisibleEnum.Visible
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == shown]
    return _Workbook(book.sheet_names, visible, rows_of)


class _OdsSize:
    """An ods file writes a repeated row or cell once, and its reader unpacks all at the start."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.n_cells = self.n_letters = 0  # Of the sheets before this one; of all.
        self.row = self.column = self.width = self.height = 0
        self.row_repeats = self.cell_repeats = 1

    def check(self, raw: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        with zipfile.ZipFile(io.BytesIO(raw)).open("content.xml") as content:
            parser.ParseFile(content)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.n_cells += self.width * self.height
            self.row = self.width = self.height = 0
        elif tag == "table:table-row":
            self.row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag.endswith("table-cell"):
            self.cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.column += self.cell_repeats
            if "office:value-type" in attributes or "table:formula" in attributes:
                self.width, self.height = max(self.width, self.column), self.row
                check_size(self.name, self.n_cells + self.width * self.height, _MAX_CELLS, "cells")
        elif tag == "text:s":
            self._count(int(attributes.get("text:c", 1)))

    def _text(self, text: str) -> None:
        self._count(len(text.strip()))

    def _count(self, n_letters: int) -> None:
        self.n_letters += n_letters * self.row_repeats * self.cell_repeats
        check_size(self.name, self.n_letters, MAX_BYTES, "bytes")
