"""The size, errors and merged cells of each sheet of an xls workbook, before it is parsed.

Its reader allocates the whole rectangle of every sheet at the start, and reads an error as a blank.
The container is described in Microsoft's MS-CFB, and the records in MS-XLS.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .records import Merged

_LAST_SECTOR, _ENTRY_BYTES, _MINI_SECTOR_BYTES = 0xFFFFFFFA, 128, 64
_BOF, _EOF, _FILE_PASS = 0x0809, 0x000A, 0x002F
_BOUND_SHEET, _DIMENSIONS, _MERGE_CELLS = 0x0085, 0x0200, 0x00E5
_FORMULA, _BOOL_ERR, _MUL_RK = 0x0006, 0x0205, 0x00BD
# With Number, RK, Label, RString and LabelSst: the records that hold a value.
_CELLS = (_FORMULA, _BOOL_ERR, _MUL_RK, 0x0203, 0x027E, 0x0204, 0x00D6, 0x00FD)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


@dataclass
class SheetOutline:
    """Rows and columns are counted from 0."""

    height: int = 0
    width: int = 0
    stated_cells: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)

    @property
    def n_cells(self) -> int:
        return max(self.height * self.width, self.stated_cells)


def outlines(raw: bytes) -> Iterator[SheetOutline]:
    """In the order of the sheets."""
    stream = _workbook_stream(raw)
    known: dict[int, SheetOutline] = {}
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise ValueError("it is protected by a password; save it without one")
        if kind == _BOUND_SHEET:
            (start,) = struct.unpack_from("<I", body)
            if start in known:
                raise ValueError("two sheets start at one place")
            known[start] = _outline(stream, start)
            yield known[start]


def _outline(stream: bytes, start: int) -> SheetOutline:
    found = SheetOutline()
    for kind, body in _records(stream, start):
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            n_cells = (len(body) - 6) // 6 if kind == _MUL_RK else 1
            found.height = max(found.height, row + 1)
            found.width = max(found.width, column + n_cells)
            if kind == _BOOL_ERR and body[7]:
                found.errors[row, column] = _ERRORS.get(body[6], "#N/A")
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                found.errors[row, column] = _ERRORS.get(body[8], "#N/A")
        elif kind == _DIMENSIONS:
            top, bottom, _, right = struct.unpack_from("<IIHH" if len(body) > 10 else "<4H", body)
            if top > bottom > 0 and right:
                raise ValueError("a sheet ends before its first row")
            # A real sheet may state blank cells too. One that states more than can be is damaged.
            if bottom > 2**16 or right > 2**8:
                found.stated_cells += bottom * right
        elif kind == _MERGE_CELLS:
            ranges = struct.iter_unpack("<4H", body[2:])
            found.merged += [Merged(top + 1, bottom + 1, left) for top, bottom, left, _ in ranges]
    return found


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet. A chart on it has records of its own, with a copy of its numbers."""
    depth = 0
    while place + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, place)
        if kind == _BOF:
            depth += 1
        elif kind == _EOF:
            depth -= 1
            if depth < 1:
                return
        elif depth <= 1:
            yield kind, stream[place + 4 : place + 4 + length]
        place += 4 + length
    raise ValueError("it is cut short")


def _workbook_stream(raw: bytes) -> bytes:
    """The container is a small file system, whose tables give the sector that follows each."""
    (shift,) = struct.unpack_from("<H", raw, 30)
    n_tables, directory, _, cutoff, mini_table, _, more = struct.unpack_from("<7I", raw, 44)
    if shift not in (9, 12) or n_tables << shift > len(raw):
        raise ValueError("its header is damaged")
    size = 1 << shift
    sectors = raw[size:]
    listed = _numbers(raw[76:512])
    while len(listed) < n_tables:
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += further
    table = _numbers(b"".join(sectors[k * size : (k + 1) * size] for k in listed[:n_tables]))
    entries = _chain(sectors, size, table, directory)
    streams: dict[str, Any] = {}
    for place in range(0, len(entries), _ENTRY_BYTES):
        name = entries[place : place + 64].decode("utf-16-le", "replace").partition("\0")[0]
        extent = struct.unpack_from("<II", entries, place + 116)
        streams.setdefault(name.lower() if place else "", extent)
    if not {"workbook", "book"} & streams.keys():
        raise ValueError("it holds no workbook")
    first, length = streams.get("workbook") or streams["book"]
    if length >= cutoff:
        return _chain(sectors, size, table, first)[:length]
    small = _chain(sectors, size, table, streams[""][0])
    small_table = _numbers(_chain(sectors, size, table, mini_table))
    return _chain(small, _MINI_SECTOR_BYTES, small_table, first)[:length]


def _numbers(raw: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(raw) // 4}I", raw))


def _chain(sectors: bytes, size: int, table: list[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector <= _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("its sectors run in a circle")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)
