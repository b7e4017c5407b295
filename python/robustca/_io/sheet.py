"""A file's cells by column, whatever its format, with the way back to its lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools
from .numbers import find_decimal, is_numeral, parse_number, parse_plain

MISSING = ("", "NA")
_SAMPLE = 2000


@dataclass(eq=False)
class Column:
    """`stored` is text as it was written, or an array of numbers."""

    name: str
    stored: Any

    @cached_property
    def coded(self) -> tuple[list[str], NDArray[np.intp]]:
        """The distinct cells, trimmed, and which of them each row has."""
        if isinstance(self.stored, np.ndarray):
            values, codes = np.unique(self.stored, return_inverse=True)
            return [str(x) if x == x else "" for x in values.tolist()], codes
        trimmed: dict[str, int] = {}
        numbers = {
            cell: trimmed.setdefault(cell.strip(), len(trimmed))
            for cell in dict.fromkeys(self.stored)
        }
        return list(trimmed), np.fromiter(map(numbers.__getitem__, self.stored), np.intp)

    def cell(self, row: int) -> str:
        value = self.stored[row]
        return str(value).strip() if value == value else ""

    def texts(self) -> list[str]:
        if isinstance(self.stored, np.ndarray):
            return [self.coded[0][code] for code in self.coded[1].tolist()]
        return list(map(str.strip, self.stored))

    def among(self, texts: Sequence[str]) -> Bools:
        distinct, codes = self.coded
        return np.array([cell in texts for cell in distinct])[codes]

    @cached_property
    def is_numeric(self) -> bool:
        """A few stray words among numbers are more likely slips than levels."""
        if isinstance(self.stored, np.ndarray):
            return True
        spread = map(str.strip, self.stored[:: len(self.stored) // _SAMPLE + 1])
        cells = [cell for cell in spread if cell not in MISSING]
        cells = cells or [cell for cell in self.coded[0] if cell not in MISSING]
        return 2 * sum(map(is_numeral, cells)) >= len(cells)


@dataclass
class Sheet:
    """`remarks` say how the file was read. `index` is what the format marks as row labels."""

    source: str
    columns: list[Column]
    lines: Sequence[int] | None  # None where a format has rows and no lines.
    remarks: list[str]
    has_header: bool = True
    index: Column | bool | None = None  # False if the format has no labels.
    delimiter: str = ","
    decimal: str | None = None
    _parsed: dict[Column, NDArray[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0].stored)

    def place(self, column: Column, row: int) -> str:
        line = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        name = repr(column.name) if column.name else self.columns.index(column) + 1
        return f"{self.source}, {line}, column {name}"

    def fault(self, column: Column, row: Any, problem: str) -> ValueError:
        return ValueError(f"{self.place(column, int(row))}: {problem}")

    def settle_decimal(self, columns: Sequence[Column]) -> None:
        written = [c for c in columns if c.is_numeric and not isinstance(c.stored, np.ndarray)]
        if self.decimal is None:
            has_whole = any(cell.strip().isdigit() for c in written for cell in c.stored[:_SAMPLE])
            self.decimal = find_decimal(self._marked(written), self.delimiter, has_whole)
        if self.decimal == "," and next(self._marked(written), None):
            self.remarks.append("decimal commas")

    def _marked(self, columns: Sequence[Column]) -> Iterator[tuple[str, Any]]:
        for column in columns:
            if any(map("".join(column.stored).__contains__, ".,")):
                for row, cell in enumerate(column.stored):
                    if "." in cell or "," in cell:
                        yield cell.strip(), partial(self.place, column, row)

    def numbers(self, column: Column) -> NDArray[Any]:
        """Integers if all are, and NaN for any cell that is no number."""
        if isinstance(column.stored, np.ndarray):
            return column.stored
        if column not in self._parsed:
            values = parse_plain(column.stored, self.decimal or ".")
            if values is None:
                distinct, codes = column.coded
                values = np.array([self._number(cell) for cell in distinct])[codes]
            self._parsed[column] = values
        return self._parsed[column]

    def _number(self, cell: str) -> float:
        value = parse_number(cell, self.decimal or ".")
        if value is None and self.delimiter == ";":
            # Either mark can be a decimal one there, and a cell that reads one way is clear.
            value = parse_number(cell, "." if self.decimal == "," else ",")
        return np.nan if value is None else value
