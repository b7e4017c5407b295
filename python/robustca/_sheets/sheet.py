"""The columns of a file or a frame, with the way back to their lines."""

import csv
import io
import re
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints, check_not_empty
from .._base.options import warn
from .._base.text import format_label, format_labels
from .._tables.frames import as_frame
from .._tables.table import are_positions, take_labels
from .column import LOGICAL, Column
from .numerals import Doubt, find_decimal, parse_number, parse_plain


def _quoted(text: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(text)
    # Its shell takes single quotes for letters. Within double ones, a backslash escapes a quote.
    if re.fullmatch(r"[\w.,:/+-]+", text):
        return text
    return '"' + re.sub(r'(\\+)("|$)', r"\1\1\2", text).replace('"', '""') + '"'


def _flag(keyword: str, value: Any) -> str:
    """As it is typed in a shell."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    if isinstance(value, list):
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(map(format_label, value))
        value = line.getvalue()
    text = _quoted(str(value))
    return f"--{flag}={text}" if text.startswith("-") else f"--{flag} {text}"


def are_names(labels: Sequence[Any]) -> bool:
    return any(isinstance(label, str | tuple) for label in labels)


@dataclass
class Sheet:
    """`remarks` say how it was read. `index` and `weights` are what its format marks as such."""

    source: str
    columns: list[Column]
    remarks: list[str] = field(default_factory=list)
    lines: NDArray[Any] | None = None  # None where a format has typed columns and no lines.
    has_header: bool = True
    index: list[Column] | None = None  # Empty if the format has no labels.
    weights: Column | None = None
    weight_type: str | None = None
    delimiter: str = ","  # Empty for a workbook.
    decimal: str | None = None
    stored_texts: frozenset[str] = frozenset()  # The cells that a workbook holds as numbers.
    # The labels of data in memory, as it holds them.
    rows: Sequence[Any] | None = None
    names: Sequence[Any] | None = None
    kind: str | None = None  # What a method needs, which `read_table` might not guess.
    positions: Sequence[int] | None = None  # Of its rows in the source, once some are gone.
    _parsed: dict[Column, NDArray[Any]] = field(default_factory=dict)

    @classmethod
    def of_frame(cls, data: Any, name: str = "the table") -> "Sheet":
        frame = as_frame(data, name)
        check_not_empty((len(frame.rows), len(frame.columns)), name)
        columns = list(map(Column.typed, frame.names, frame.columns))
        return cls(
            name, columns, has_header=are_names(frame.names), rows=frame.rows, names=frame.names
        )

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def in_memory(self) -> bool:
        return self.rows is not None

    @property
    def is_typed(self) -> bool:
        """Whether its columns have types, as those of a frame, Parquet, SPSS and Stata do."""
        return self.lines is None

    @property
    def has_index(self) -> bool:
        """Whether data in memory come with labels of their own."""
        return self.rows is not None and not are_positions(self.rows)

    def find(self, name: Any) -> Column:
        """By name, or else by a position from 0."""
        for column in self.columns:
            if column.name == name:
                return column
        if isinstance(name, int | np.integer) and 0 <= name < len(self.columns):
            return self.columns[name]
        known = format_labels([column.name for column in self.columns if column.name != ""], 30)
        raise ValueError(f"{self.source} has no column {name!r}, only {known}")

    def find_all(self, names: Sequence[Any]) -> list[Column]:
        """One name with commas in it may have been taken for a list."""
        if len(names) > 1 and all(isinstance(name, str) for name in names):
            whole = {",".join(names), ", ".join(names)}
            for column in self.columns:
                if column.name in whole:
                    return [column]
        return list(map(self.find, names))

    def place(self, column: Column, row: int) -> str:
        if self.rows is not None:
            return f"{self.source}, row {format_label(self.rows[row])}, column {column.name!r}"
        position = self.positions[row] if self.positions else row
        line = f"row {position + 1}" if self.lines is None else f"line {self.lines[row]}"
        name = repr(column.name) if column.name else self.columns.index(column) + 1
        return f"{self.source}, {line}, column {name}"

    def fault(self, column: Column, row: Any, problem: str) -> ValueError:
        return ValueError(f"{self.place(column, int(row))}: {problem}")

    def advice(self, keyword: str, value: Any = True) -> str:
        """What to type: a flag for a file, and a call of `read_table` for data in memory."""
        if not self.in_memory:
            return _flag(keyword, value)
        kind = "" if self.kind is None or keyword == "kind" else f", kind={self.kind!r}"
        return f"read_table(data, {keyword}={value!r}{kind})"

    def with_columns(self, changed: Mapping[Column, Column]) -> "Sheet":
        return replace(
            self,
            columns=[changed.get(column, column) for column in self.columns],
            index=self.index and [changed.get(column, column) for column in self.index],
            weights=self.weights and changed.get(self.weights, self.weights),
            _parsed={},
        )

    def take(self, rows: Ints) -> "Sheet":
        return replace(
            self.with_columns({column: column.take(rows) for column in self.columns}),
            lines=None if self.lines is None else self.lines[rows],
            rows=None if self.rows is None else take_labels(self.rows, rows),
            positions=take_labels(self.positions or range(len(self)), rows),
        )

    def numbers(self, column: Column) -> NDArray[Any]:
        """Integers if all are, and NaN for any cell that is no number."""
        if column.stored is not None:
            return column.stored
        if column not in self._parsed:
            values = self.level_values(column)
            is_full = column.coded.level_numbers().min() >= 0
            self._parsed[column] = column.coded.by_row(values, 0 if is_full else np.nan)
        return self._parsed[column]

    def level_values(self, column: Column) -> NDArray[Any]:
        """The number that each level stands for, or NaN."""
        if column.stored is not None and not column.is_declared:
            return np.array(column.coded.levels)
        if self.decimal is None and any(self._marked([column])):
            self._settle_decimal(column)
        values = parse_plain(column.texts, self.decimal or ".")
        return np.array(list(map(self._number, column.texts))) if values is None else values

    def _number(self, cell: str) -> float:
        value = parse_number(cell, "." if cell in self.stored_texts else self.decimal or ".")
        if value is None and self.delimiter in (";", ""):
            # Either mark can be a decimal one there, and a cell that reads one way is clear.
            value = parse_number(cell, "." if self.decimal == "," else ",")
        return LOGICAL.get(cell.lower(), np.nan) if value is None else value

    def _marked(self, columns: Sequence[Column]) -> Iterator[tuple[str, Column]]:
        for column in columns:
            if column.stored is None and any(map("".join(column.texts).__contains__, ".,")):
                for cell in column.texts:
                    if ("." in cell or "," in cell) and cell not in self.stored_texts:
                        yield cell, column

    def _settle_decimal(self, first: Column) -> None:
        columns = [first, *(c for c in self.columns if c.is_numeric and c is not first)]
        self.decimal, doubt = find_decimal(self._marked(columns), self.delimiter)
        if doubt:
            self._report(doubt, columns)
        if self.decimal == ",":
            self.remarks.append("decimal commas")

    def _report(self, doubt: Doubt, columns: list[Column]) -> None:
        """Every cell with a mark is like 1.234, which may have decimals or thousands."""
        cell, column = doubt
        usual, other = (",", ".") if self.decimal == "," else (".", ",")
        place = self.place(column, int(column.among([cell]).argmax()))
        points_are_usual = self.delimiter in (",", "")
        if points_are_usual and "," in cell:
            return
        near = [column] if points_are_usual else [c for c in columns if c.stored is None]
        has_whole = any(text.isdigit() for c in near for text in c.texts[:2000])
        # A program that pads decimals with zeros would not leave the other numbers whole.
        is_padded = points_are_usual and has_whole and cell.endswith("0")
        if is_padded or (usual not in cell and not has_whole):
            raise ValueError(
                f"{place}: {cell} may have decimals or thousands; give "
                f"{self.advice('decimal', '.')} or {self.advice('decimal', ',')}"
            )
        if has_whole or usual == ",":
            warn(
                f"{place}: {cell} is read as {parse_number(cell, usual)}; if that is wrong, give "
                f"{self.advice('decimal', other)}"
            )
