"""The cells of an xlsx workbook, in its transitional or its strict form."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._base.optional import import_extra
from .records import Merged
from .source import MAX_SHEET_CELLS, check_size, damage_reported

# The strict form differs in its namespaces, and in dates that are written out.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
# A cell whose formula is followed by no value, or by an empty one.
_WITHOUT_VALUE = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*|)>\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?"
    rb"(?:<(?:\w+:)?v(?:\s*/>|></(?:\w+:)?v>)\s*)?</(?:\w+:)?c>"
)
# XML cannot hold a control character, so a workbook writes its number.
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")


class XlsxBook:
    def __init__(self, raw: bytes, name: str) -> None:
        self.name, self.openpyxl = name, import_extra("openpyxl", "io", "An xlsx file")
        with self._reading():
            stream = io.BytesIO(_transitional(raw))
            self.book = self.openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = self.book.worksheets
        self.titles = [sheet.title for sheet in sheets]
        self.visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with damage_reported(self.name, "xlsx"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield

    def rows(self, title: str) -> dict[int, list[Any]]:
        """Those that have a value, by their lines, and without the blanks at their ends."""
        with self._reading():
            return self._filled_rows(self.book[title])

    def _filled_rows(self, sheet: Any) -> dict[int, list[Any]]:
        # The size that a sheet states for itself is often wrong.
        sheet.reset_dimensions()
        rows, n_cells = {}, 0
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            n_cells += max(len(row), 1)
            check_size(self.name, n_cells, MAX_SHEET_CELLS, "cells")
            cells = list(row)
            while cells and cells[-1] is None:
                cells.pop()
            if cells:
                rows[line] = [_unescaped(c) if isinstance(c, str) else c for c in cells]
        return rows

    def merged(self, title: str) -> list[Merged]:
        number_of = self.openpyxl.utils.column_index_from_string
        with self._reading():
            found = _MERGED.findall(self._xml(title))
            return [Merged(int(a), int(b), number_of(left.decode()) - 1) for left, a, b in found]

    def _xml(self, title: str) -> bytes:
        """A sheet that is only read does not give its merged cells."""
        with self.book[title]._get_source() as stream:
            return stream.read()

    def check_formulas(self, title: str) -> None:
        """A program that writes a formula may not compute it."""
        with self._reading():
            xml = self._xml(title)
        for cell in _WITHOUT_VALUE.finditer(xml):
            # Empty text is a value.
            if not re.search(rb"""\st=["']str["']""", cell[1]):
                where, place = "", re.search(rb"""\sr=["']([A-Z]{1,3})(\d+)""", cell[1])
                if place:
                    column = self.openpyxl.utils.column_index_from_string(place[1].decode())
                    where = f", line {int(place[2])}, column {column}"
                raise ValueError(
                    f"{self.name}{where}: the formula has no stored value; open the workbook in a "
                    "spreadsheet program, and save it"
                )


def _unescaped(text: str) -> str:
    plain = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x00" in text else text
    return plain.replace("\r\n", "\n")


def _transitional(raw: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        if "_rels/.rels" not in names or b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
            return raw
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as copy:
            for name in names:
                content = archive.read(name)
                for strict, usual in _STRICT.items():
                    content = content.replace(strict, usual)
                copy.writestr(name, content)
    return stream.getvalue()
