"""The columns of an Arrow table, with the types, nulls and orders of levels that it declares."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.containers import row_labels, stored_index
from .coding import categorical_array, code_column


def arrow_columns(table: Any) -> tuple[list[str], list[Any], Sequence[Any]]:
    """The names, the cells and the row labels. Those are the index, if pandas has stored one."""
    stored = (table.schema.pandas_metadata or {}).get("index_columns", ())
    index, rows = stored_index(table), row_labels(table)
    fields = [(j, field) for j, field in enumerate(table.schema) if field.name not in index]
    columns = [_cells(table.column(j), field) for j, field in fields]
    # A range is described, not stored, and stays in the schema when rows are taken out.
    ranges = [range(x["start"], x["stop"], x["step"]) for x in stored if isinstance(x, dict)]
    numbers = next((x for x in ranges if len(x) == table.num_rows), range(table.num_rows))
    return [field.name for _, field in fields], columns, rows or numbers


def _cells(column: Any, field: Any) -> Any:
    arrow = sys.modules["pyarrow"]
    is_dictionary = arrow.types.is_dictionary(field.type)
    if not (is_dictionary or (column.null_count and has_long_codes(column))):
        return column.to_numpy(zero_copy_only=False)
    cells = np.array(column.to_pylist(), dtype=object)
    if not is_dictionary:
        return cells
    chunks = getattr(column, "chunks", [column])
    order = declared_order(field, [chunk.dictionary.to_pylist() for chunk in chunks])
    coded = code_column(cells).in_order(order)
    return categorical_array(coded.level_numbers(), coded.levels, ordered=is_ordered_field(field))


def has_long_codes(column: Any) -> bool:
    """Integers that would merge as the floats which a null, or an unsigned type, makes of them."""
    types = sys.modules["pyarrow"].types
    if not (types.is_uint64(column.type) or (types.is_int64(column.type) and column.null_count)):
        return False
    values = column.drop_null().to_numpy()
    return bool(values.max(initial=0) > 2**53 or values.min(initial=0) < -(2**53))


def is_ordered_field(field: Any) -> bool:
    return bool(getattr(field.type, "ordered", False) or _enum_levels(field))


def declared_order(field: Any, dictionaries: list[list[Any]]) -> list[Any]:
    """The levels of a dictionary type, of which each chunk of rows may list only some."""
    metadata = field.metadata or {}
    listed = dict.fromkeys(level for levels in dictionaries for level in levels)
    # polars lists the levels of a Categorical as they come, and sorts them as text.
    if any(key.startswith(b"_PL_CATEGORICAL") for key in metadata):
        return sorted(listed)
    return list(dict.fromkeys([*_enum_levels(field), *listed]))


def _enum_levels(field: Any) -> list[str]:
    """polars writes each as its length in bytes, a semicolon and its text."""
    metadata = field.metadata or {}
    rest = metadata.get(b"_PL_ENUM_VALUES2") or metadata.get(b"_PL_ENUM_VALUES") or b""
    levels = []
    while rest:
        length, _, rest = rest.partition(b";")
        levels.append(rest[: int(length)].decode())
        rest = rest[int(length) :]
    return levels
