"""One view of the containers that hold named columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._base.arrays import as_array, check_matrix
from .._base.optional import is_instance_of


@dataclass(frozen=True)
class Frame:
    """Each column is a pandas Series or a NumPy array."""

    names: Sequence[Any]
    columns: list[Any]
    rows: Sequence[Any]


def has_named_columns(data: object) -> bool:
    return isinstance(data, Mapping | Frame) or any(
        is_instance_of(data, module, "DataFrame") for module in ("pandas", "polars")
    )


def as_frame(data: Any, name: str) -> Frame:
    """Split a frame, a mapping of columns or an array into columns; a vector is one column."""
    if isinstance(data, Frame):
        return data
    if any(is_instance_of(data, module, "Series") for module in ("pandas", "polars")):
        data = data.to_frame()
    if is_instance_of(data, "pandas", "DataFrame"):
        return Frame(data.columns, [data.iloc[:, j] for j in range(data.shape[1])], data.index)
    if is_instance_of(data, "polars", "DataFrame"):
        return Frame(data.columns, [column.to_numpy() for column in data], range(len(data)))
    if isinstance(data, Mapping):
        return _from_mapping(data, name)
    array = as_array(data, name)
    array = check_matrix(array[:, None] if array.ndim == 1 else array, name)
    return Frame(range(array.shape[1]), list(array.T), range(len(array)))


def _from_mapping(data: Mapping[Any, Any], name: str) -> Frame:
    columns = [as_array(column, f"column {key!r}") for key, column in data.items()]
    for key, column in zip(data, columns, strict=True):
        if column.ndim != 1:
            raise ValueError(f"column {key!r} of {name} must be a sequence of cells")
        if len(column) != len(columns[0]):
            raise ValueError(
                f"{name} is ragged: column {key!r} has length {len(column)}, "
                f"but the first has length {len(columns[0])}"
            )
    return Frame(list(data), columns, range(len(columns[0]) if columns else 0))
