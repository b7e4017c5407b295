"""Parquet and Arrow files, whose columns may unpack to thousands of times their size."""

import ast
import base64
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._sheets.column import Column
from .._sheets.labels import JOINT
from .._sheets.sheet import Sheet
from .._tables.arrow import declared_order, has_long_codes, is_ordered_field
from .._tables.coding import Coded
from .arrays import check_has_cells, widened
from .layout import tell_apart
from .source import MAX_BYTES, MAX_CELLS, check_size, damage_reported
from .workbooks import cell_text

_BATCH_ROWS = 2**18
# A number is held as it was read, in the matrix, and with its place in the sparse table.
_BYTES_PER_NUMBER = 24
# In an Arrow file, a frame of LZ4 or Zstandard follows its unpacked size, of eight bytes.
_FRAME = re.compile(rb"\0\0(?:\x04\x22\x4d\x18|\x28\xb5\x2f\xfd)")


def parquet_sheet(raw: bytes, name: str) -> Sheet:
    parquet = import_extra("pyarrow.parquet", "io", "A Parquet file")
    arrow = import_extra("pyarrow", "io", "A Parquet file")
    with damage_reported(name, "Parquet"):
        file = parquet.ParquetFile(arrow.BufferReader(raw))
        schema, n_rows = file.schema_arrow, file.metadata.num_rows
    _check_shape(arrow, schema, n_rows, name)
    with damage_reported(name, "Parquet"):
        columns = _ParquetReader(parquet, arrow, raw, name).columns()
    return _sheet(columns, schema, name, "Parquet")


def arrow_sheet(raw: bytes, name: str) -> Sheet:
    """Arrow's IPC format, as a file, which is Feather's second version, or as a stream."""
    arrow = import_extra("pyarrow", "io", "An Arrow file")
    sizes = (raw[frame.start() - 6 : frame.start()] for frame in _FRAME.finditer(raw))
    n_bytes = sum(int.from_bytes(size, "little") for size in sizes)
    check_size(name, n_bytes, MAX_BYTES, "bytes when unpacked")
    with damage_reported(name, "Arrow"):
        open_reader = arrow.ipc.open_file if raw.startswith(b"ARROW1") else arrow.ipc.open_stream
        try:
            table = open_reader(raw).read_all()
        except arrow.ArrowMemoryError:
            raise ValueError("it states a size that does not fit in memory") from None
        table.validate(full=True)
    _check_shape(arrow, table.schema, table.num_rows, name)
    reader = ColumnReader(arrow, name)
    with damage_reported(name, "Arrow"):
        reader.count_numbers(table.schema, table.num_rows)
        columns = [
            reader.numbers(field, cells)
            if reader.is_numeric(field)
            else reader.texts(field, cells.chunks)
            for field, cells in zip(table.schema, table.columns, strict=True)
        ]
    return _sheet(columns, table.schema, name, "Arrow")


def _check_shape(arrow: Any, schema: Any, n_rows: int, name: str) -> None:
    check_has_cells((n_rows, len(schema)), name)
    check_size(name, n_rows * len(schema), MAX_CELLS, "cells")
    check_flat(arrow, schema, name)


def fits_in_memory(arrow: Any, file: Any, n_bytes: int) -> bool:
    """Whether a Parquet file of that size is within the limits, as far as its footer tells."""
    schema, n_rows = file.schema_arrow, file.metadata.num_rows
    n_numbers = n_rows * sum(map(ColumnReader(arrow, "").is_numeric, schema))
    is_light = max(n_bytes, _BYTES_PER_NUMBER * n_numbers) <= MAX_BYTES
    return is_light and n_rows * len(schema) <= MAX_CELLS


def check_flat(arrow: Any, schema: Any, name: str) -> None:
    for field in schema:
        if arrow.types.is_nested(field.type):
            raise ValueError(f"{name}: column {field.name!r} holds lists or records, not cells")


def _sheet(columns: list[Column], schema: Any, name: str, form: str) -> Sheet:
    with damage_reported(name, form):
        pandas = schema.pandas_metadata or {}
        index = _index(pandas, columns, len(columns[0]))
    columns = [*index, *(column for column in columns if column not in index)]
    if len(pandas.get("column_indexes", ())) > 1:
        for column in columns[len(index) :]:
            column.name = _joined_levels(column.name)
    tell_apart(columns, name)
    return Sheet(name, columns, [form], index=index or None, decimal=".")


class ColumnReader:
    """Reads a column at a time, text as codes, and counts the bytes that they stand for."""

    def __init__(self, arrow: Any, name: str) -> None:
        self.arrow, self.name, self.n_bytes = arrow, name, 0
        self.orders: dict[str, list[Any]] = {}  # With the declared levels that no row has.

    def _count(self, n_bytes: int) -> None:
        self.n_bytes += n_bytes
        check_size(self.name, self.n_bytes, MAX_BYTES, "bytes when unpacked")

    def is_numeric(self, field: Any) -> bool:
        types = self.arrow.types
        tests = types.is_integer, types.is_floating, types.is_boolean, types.is_decimal
        return any(test(field.type) for test in tests)

    def count_numbers(self, schema: Any, n_rows: int) -> None:
        self._count(_BYTES_PER_NUMBER * n_rows * sum(map(self.is_numeric, schema)))

    def numbers(self, field: Any, cells: Any) -> Column:
        types = self.arrow.types
        if has_long_codes(cells):
            return self.texts(field, cells.chunks)
        if types.is_decimal(cells.type):
            cells = cells.cast("float64")
        values = cells.to_numpy() if types.is_boolean(cells.type) else widened(cells.to_numpy())
        return Column(field.name, values, is_declared=types.is_dictionary(field.type))

    def texts(self, field: Any, batches: Iterable[Any]) -> Column:
        places: dict[Any, int] = {None: 0}
        parts, dictionaries = [], []
        is_declared = self.arrow.types.is_dictionary(field.type)
        for cells in batches:
            cells = getattr(cells, "storage", cells)  # Of a type such as UUID or JSON.
            if not self.arrow.types.is_dictionary(cells.type):
                cells = cells.dictionary_encode()
            picks = cells.indices.cast("int32")
            picks = (picks.fill_null(-1) if picks.null_count else picks).to_numpy()
            levels = _levels(cells.dictionary)
            if len(picks) and not -1 <= picks.min() <= picks.max() < len(levels):
                raise ValueError(f"column {field.name!r} has a code that stands for no level")
            own = np.add(picks, 1, dtype=np.intp)
            counts = np.bincount(own)
            used = np.flatnonzero(counts) - 1
            found = [levels[k] if k >= 0 else None for k in used.tolist()]
            self._count(int(counts[used + 1] @ [len(str(level or "")) + 1 for level in found]))
            codes = np.zeros(len(counts), dtype=np.int32)
            codes[used + 1] = [places.setdefault(level, len(places)) for level in found]
            parts.append(codes.take(own))
            if is_declared:
                dictionaries.append(levels)
        coded = Coded(np.concatenate(parts), np.arange(-1, len(places) - 1), list(places)[1:])
        if not is_declared:
            return Column(field.name, levels=coded.renamed(coded.levels))
        self.orders[field.name] = declared_order(field, dictionaries)
        coded = coded.in_order(self.orders[field.name])
        return Column(
            field.name, levels=coded, is_declared=True, is_ordered=is_ordered_field(field)
        )


class _ParquetReader(ColumnReader):
    def __init__(self, parquet: Any, arrow: Any, raw: bytes, name: str) -> None:
        super().__init__(arrow, name)
        self.parquet, self.raw = parquet, raw
        self.file = parquet.ParquetFile(arrow.BufferReader(raw))

    def columns(self) -> list[Column]:
        metadata, schema = self.file.metadata, self.file.schema_arrow
        groups = [metadata.row_group(g) for g in range(metadata.num_row_groups)]
        chunks = [[group.column(j) for group in groups] for j in range(len(schema))]
        sizes = [sum(chunk.total_uncompressed_size for chunk in column) for column in chunks]
        check_size(self.name, sum(sizes), MAX_BYTES, "bytes")
        self.count_numbers(schema, metadata.num_rows)
        return [
            self.numbers(field, self.file.reader.read_column(j))
            if self.is_numeric(schema[j])
            else self.texts(field, self._batches(j, chunks[j], sizes[j]))
            for j, field in enumerate(written_schema(self.arrow, self.file))
        ]

    def _batches(self, j: int, chunks: list[Any], size: int) -> Iterable[Any]:
        name, stored = self.file.schema_arrow[j].name, self.file.schema.column(j)
        has_prefixes = any("DELTA_BYTE_ARRAY" in chunk.encodings for chunk in chunks)
        file = self.parquet.ParquetFile(
            self.arrow.BufferReader(self.raw),
            metadata=self.file.metadata,
            read_dictionary=[name] if has_coded_text(self.file, j, chunks) else None,
        )
        # No cell is longer than its whole column.
        longest = size if has_prefixes else stored.length or 1
        batch_rows = min(max(MAX_BYTES // max(longest, 1), 1), _BATCH_ROWS)
        batches = file.reader.iter_batches(batch_rows, range(file.num_row_groups), [j], False)
        return (batch.column(0) for batch in batches)


def written_schema(arrow: Any, file: Any) -> Any:
    """Parquet has no type for categories, so Arrow's writers add their own schema."""
    stored = (file.metadata.metadata or {}).get(b"ARROW:schema")
    if stored is None:
        return file.schema_arrow
    return arrow.ipc.read_schema(arrow.py_buffer(base64.b64decode(stored)))


def has_coded_text(file: Any, j: int, chunks: list[Any]) -> bool:
    """Whether Arrow can read these chunks of column j as a dictionary."""
    encodings = {encoding for chunk in chunks for encoding in chunk.encodings}
    is_text = file.schema.column(j).physical_type == "BYTE_ARRAY"
    return is_text and encodings.isdisjoint(["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])


def _levels(cells: Any) -> list[Any]:
    """Text and numbers stay exactly as they are stored, and only a null is missing."""
    return [
        x if isinstance(x, str | int | float | None) else _as_text(x) for x in cells.to_pylist()
    ]


def _as_text(value: Any) -> str:
    """Parquet's ENUM, and the text of some writers, arrive as bytes."""
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else cell_text(value)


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
