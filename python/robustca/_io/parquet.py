"""Parquet files, whose columns may unpack to thousands of times their size."""

import ast
import base64
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._sheets.column import Column
from .._sheets.labels import JOINT
from .._sheets.sheet import Sheet
from .._tables.arrow import declared_order, is_ordered_field
from .._tables.coding import Coded
from .arrays import check_has_cells, widened
from .layout import tell_apart
from .source import MAX_BYTES, MAX_CELLS, check_size, damage_reported
from .workbooks import cell_text

_BATCH_ROWS = 2**18
# A number is held as it was read, in the matrix, and with its place in the sparse table.
_BYTES_PER_NUMBER = 24


def parquet_sheet(raw: bytes, name: str) -> Sheet:
    parquet = import_extra("pyarrow.parquet", "io", "A Parquet file")
    arrow = import_extra("pyarrow", "io", "A Parquet file")
    with damage_reported(name, "Parquet"):
        file = parquet.ParquetFile(arrow.BufferReader(raw))
        fields, n_rows = list(file.schema_arrow), file.metadata.num_rows
        pandas = file.schema_arrow.pandas_metadata or {}
    check_has_cells((n_rows, len(fields)), name)
    check_size(name, n_rows * len(fields), MAX_CELLS, "cells")
    for field in fields:
        if arrow.types.is_nested(field.type):
            raise ValueError(f"{name}: column {field.name!r} holds lists or records, not cells")
    with damage_reported(name, "Parquet"):
        columns = _Reader(parquet, arrow, raw, name).columns()
        index = _index(pandas, columns, n_rows)
    columns = [*index, *(column for column in columns if column not in index)]
    if len(pandas.get("column_indexes", ())) > 1:
        for column in columns[len(index) :]:
            column.name = _joined_levels(column.name)
    tell_apart(columns, name)
    return Sheet(name, columns, ["Parquet"], index=index or None, decimal=".")


class _Reader:
    """Reads a column at a time, text as codes, and counts the bytes that they stand for."""

    def __init__(self, parquet: Any, arrow: Any, raw: bytes, name: str) -> None:
        self.parquet, self.arrow, self.raw, self.name = parquet, arrow, raw, name
        self.file = parquet.ParquetFile(arrow.BufferReader(raw))
        self.fields, self.n_bytes = list(self._written_schema()), 0

    def columns(self) -> list[Column]:
        metadata, schema, types = self.file.metadata, self.file.schema_arrow, self.arrow.types
        groups = [metadata.row_group(g) for g in range(metadata.num_row_groups)]
        chunks = [[group.column(j) for group in groups] for j in range(len(schema))]
        sizes = [sum(chunk.total_uncompressed_size for chunk in column) for column in chunks]
        check_size(self.name, sum(sizes), MAX_BYTES, "bytes")
        numeric = [
            types.is_integer(x)
            or types.is_floating(x)
            or types.is_boolean(x)
            or types.is_decimal(x)
            for x in schema.types
        ]
        self._count(_BYTES_PER_NUMBER * metadata.num_rows * sum(numeric))
        return [
            self._numbers(j) if numeric[j] else self._texts(j, chunks[j], sizes[j])
            for j in range(len(schema))
        ]

    def _written_schema(self) -> Any:
        """Parquet has no type for categories, so Arrow's writers add their own schema."""
        stored = (self.file.metadata.metadata or {}).get(b"ARROW:schema")
        if stored is None:
            return self.file.schema_arrow
        return self.arrow.ipc.read_schema(self.arrow.py_buffer(base64.b64decode(stored)))

    def _count(self, n_bytes: int) -> None:
        self.n_bytes += n_bytes
        check_size(self.name, self.n_bytes, MAX_BYTES, "bytes when unpacked")

    def _numbers(self, j: int) -> Column:
        cells, field, types = self.file.reader.read_column(j), self.fields[j], self.arrow.types
        if types.is_decimal(cells.type):
            cells = cells.cast("float64")
        values = cells.to_numpy() if types.is_boolean(cells.type) else widened(cells.to_numpy())
        return Column(field.name, values, is_declared=types.is_dictionary(field.type))

    def _texts(self, j: int, chunks: list[Any], size: int) -> Column:
        name, stored = self.file.schema_arrow[j].name, self.file.schema.column(j)
        has_prefixes = any("DELTA_BYTE_ARRAY" in chunk.encodings for chunk in chunks)
        is_coded = stored.physical_type == "BYTE_ARRAY" and not has_prefixes
        is_coded = is_coded and not any("DELTA_LENGTH_BYTE_ARRAY" in c.encodings for c in chunks)
        file = self.parquet.ParquetFile(
            self.arrow.BufferReader(self.raw),
            metadata=self.file.metadata,
            read_dictionary=[name] if is_coded else None,
        )
        # No cell is longer than its whole column.
        longest = size if has_prefixes else stored.length or 1
        batch_rows = min(max(MAX_BYTES // max(longest, 1), 1), _BATCH_ROWS)
        places: dict[Any, int] = {None: 0}
        parts, dictionaries = [], []
        is_declared = self.arrow.types.is_dictionary(self.fields[j].type)
        for batch in file.reader.iter_batches(batch_rows, range(file.num_row_groups), [j], False):
            cells = batch.column(0)
            if not self.arrow.types.is_dictionary(cells.type):
                cells = cells.dictionary_encode()
            picks = cells.indices.cast("int32").fill_null(-1).to_numpy()
            used, own, counts = np.unique(picks, return_inverse=True, return_counts=True)
            found = _levels(cells.dictionary.take(self.arrow.array(used, mask=used < 0)))
            self._count(int(counts @ [len(text or "") + 1 for text in found]))
            codes = [places.setdefault(text, len(places)) for text in found]
            parts.append(np.array(codes, dtype=np.int32)[own])
            if is_declared:
                dictionaries.append(_levels(cells.dictionary))
        coded = Coded(np.concatenate(parts), np.arange(-1, len(places) - 1), list(places)[1:])
        if not is_declared:
            return Column(name, levels=coded.renamed(coded.levels))
        coded = coded.in_order(declared_order(self.fields[j], dictionaries))
        return Column(
            name, levels=coded, is_declared=True, is_ordered=is_ordered_field(self.fields[j])
        )


def _levels(cells: Any) -> list[str | None]:
    """Text stays exactly as it is stored, and only a null is missing."""
    return [x if x is None or isinstance(x, str) else cell_text(x) for x in cells.to_pylist()]


def _index(pandas: dict[str, Any], columns: list[Column], n_rows: int) -> list[Column]:
    """The levels of pandas's index. A range is not stored, and labels rows only if it is chosen."""
    levels = []
    for level in pandas.get("index_columns", ()):
        if isinstance(level, str):
            levels += [column for column in columns if column.name == level]
        elif level["name"] is not None or (level["start"], level["step"]) != (0, 1):
            labels = range(level["start"], level["stop"], level["step"])
            if len(labels) == n_rows:
                levels.append(Column(str(level["name"] or ""), np.array(labels)))
    for column in levels:
        if column.name.startswith("__index_level"):
            column.name = ""
    return levels


def _joined_levels(name: str) -> str:
    """pandas writes a name of several levels as a tuple's text."""
    try:
        return JOINT.join(filter(None, map(str, ast.literal_eval(name))))
    except (ValueError, SyntaxError, TypeError):
        return name
