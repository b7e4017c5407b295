"""One view of the containers that hold named columns."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import as_array, as_numbers, check_matrix, is_sparse
from .._base.containers import (
    cells_of,
    check_same_order,
    column_names,
    dataset_columns,
    is_anndata,
    is_arrow_table,
    is_dask_frame,
    is_data_array,
    is_dataset,
    is_familiar,
    row_labels,
)
from .._base.optional import is_instance_of
from .arrow import arrow_columns
from .coding import categorical_array, code_column
from .sparse import from_dense, from_scipy
from .table import with_labels


@dataclass(frozen=True)
class Frame:
    """Each column is a pandas Series or a NumPy array."""

    names: Sequence[Any]
    columns: list[Any]
    rows: Sequence[Any]


def has_named_columns(data: Any) -> bool:
    if type(data) is np.ndarray:
        return False
    return (
        (isinstance(data, Mapping | Frame) and not is_sparse(data))
        or is_list_of_series(data)
        or is_instance_of(data, "pandas", "DataFrame")
        or (is_data_array(data) and data.ndim == 2)
        or column_names(data) is not None
    )


def as_frame(data: Any, name: str) -> Frame:
    """Split a frame, a mapping of columns or an array into columns; a vector is one column."""
    if isinstance(data, Frame):
        return data
    if any(is_instance_of(data, module, "Series") for module in ("pandas", "polars")):
        data = data.to_frame()
    if is_instance_of(data, "pandas", "DataFrame"):
        return Frame(data.columns, [column for _, column in data.items()], data.index)
    if is_instance_of(data, "polars", "DataFrame"):
        return Frame(data.columns, list(map(_polars_column, data)), range(len(data)))
    if is_arrow_table(data):
        return Frame(*arrow_columns(data))
    if is_dask_frame(data):
        frame = as_frame(data.compute(), name)
        return Frame(list(frame.names), frame.columns, list(frame.rows))
    if is_dataset(data):
        columns = {
            key: _gaps_shown(cells, name) for key, cells in dataset_columns(data, name).items()
        }
        frame = _from_mapping(columns, name)
        return Frame(frame.names, frame.columns, row_labels(data) or frame.rows)
    # One of SciPy's sparse formats is a dict.
    if isinstance(data, Mapping) and not is_sparse(data):
        return _from_mapping(data, name)
    if is_list_of_series(data):
        return as_frame(_aligned(dict(enumerate(data)), name).T, name)
    array = _gaps_shown(data, name) if is_data_array(data) else as_array(data, name)
    if array.dtype.names:
        raise TypeError(f"{name} is a structured array; pass a frame or a dict of its fields")
    array = check_matrix(array[:, None] if array.ndim == 1 else array, name)
    names, rows = column_names(data), row_labels(data)
    if is_data_array(data) and data.ndim == 1 and data.name is not None:
        names = [data.name]
    return Frame(
        range(array.shape[1]) if names is None else list(names),
        list(array.T),
        range(len(array)) if rows is None else rows,
    )


def read_once(data: Any, name: str) -> Any:
    """An AnnData as a sparse table; a Dask frame or an xarray as a frame, computed only once."""
    if is_familiar(data):
        return data
    if is_anndata(data):
        cells = cells_of(data, name)
        matrix = (
            from_scipy(cells, name) if is_sparse(cells) else from_dense(as_numbers(cells, name))
        )
        return with_labels(matrix, row_labels(data), column_names(data))
    if is_dask_frame(data) or is_dataset(data) or is_data_array(data):
        return as_frame(data, name) if has_named_columns(data) else data
    return data


def _gaps_shown(data: Any, name: str) -> Any:
    """The cells of a DataArray, with NaN or None for those that it marks as missing."""
    cells = cells_of(data, name)
    if not np.ma.is_masked(cells):
        return as_array(cells, name)
    fits_doubles = cells.dtype.kind == "f" or (
        cells.dtype.kind in "iu" and np.abs(cells.compressed()).max(initial=0) <= 2**53
    )
    return np.where(cells.mask, np.nan if fits_doubles else None, cells.data)


def _polars_column(column: Any) -> Any:
    if is_instance_of(column.dtype, "polars", "Enum"):
        codes = column.to_physical().cast(int).fill_null(-1).to_numpy()
        return categorical_array(codes, column.dtype.categories.to_list(), ordered=True)
    if is_instance_of(column.dtype, "polars", "Categorical"):
        coded = code_column(column.to_numpy())
        return categorical_array(coded.level_numbers(), coded.levels, ordered=False)
    return column.to_numpy()


def plain_numbers(data: Any) -> tuple[Any, Sequence[Any], Sequence[Any]] | None:
    """If all of a frame's columns are typed as numbers: those, its row labels and its names."""
    # pandas takes longer to split a wide frame into columns than many a fit does.
    if is_instance_of(data, "pandas", "DataFrame"):
        types = set(data.dtypes.tolist())
        if not (types and len(data.index) and _are_numbers(types)):
            return None
        cells = data.to_numpy() if len(types) == 1 else data
        return as_numbers(cells, "the table"), data.index, data.columns
    frame = as_frame(data, "the table")
    if not (frame.columns and len(frame.rows) and _are_numbers(c.dtype for c in frame.columns)):
        return None
    return as_numbers(np.column_stack(frame.columns), "the table"), frame.rows, frame.names


def _are_numbers(types: Iterable[Any]) -> bool:
    return all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in types)


def _from_mapping(data: Mapping[Any, Any], name: str) -> Frame:
    if any(is_instance_of(column, "pandas", "Series") for column in data.values()):
        return as_frame(_aligned(data, name), name)
    check_same_order(list(data.values()), name)
    columns = [_as_column(column, f"column {key!r}") for key, column in data.items()]
    for key, column in zip(data, columns, strict=True):
        if column.ndim != 1:
            raise ValueError(f"column {key!r} of {name} must be a sequence of cells")
        if len(column) != len(columns[0]):
            raise ValueError(
                f"{name} is ragged: column {key!r} has length {len(column)}, "
                f"but the first has length {len(columns[0])}"
            )
    return Frame(list(data), columns, range(len(columns[0]) if columns else 0))


def _as_column(cells: Any, name: str) -> Any:
    if is_instance_of(cells, "pandas", "Categorical"):
        return sys.modules["pandas"].Series(cells)
    return _gaps_shown(cells, name) if is_data_array(cells) else as_array(cells, name)


def is_list_of_series(data: Any) -> bool:
    """Rows whose cells have labels, in an order that may differ from row to row."""
    is_listed = isinstance(data, list | tuple) and len(data) > 1
    if not (is_listed and all(is_instance_of(row, "pandas", "Series") for row in data)):
        return False
    return not all(row.index.equals(data[0].index) for row in data)


def _aligned(data: Mapping[Any, Any], name: str) -> Any:
    """A pandas frame, with the labels in the order of the first Series."""
    pandas = sys.modules["pandas"]
    if any(is_data_array(cells) or is_dask_frame(cells) for cells in data.values()):
        check_same_order(list(data.values()), name)
    data = {
        key: _gaps_shown(cells, name) if is_data_array(cells) else cells_of(cells, name)
        for key, cells in data.items()
    }
    indexes = [cells.index for cells in data.values() if isinstance(cells, pandas.Series)]
    labels = indexes[0]
    for index in indexes:
        if not index.equals(indexes[0]):
            if not (index.is_unique and labels.is_unique) or len(indexes) < len(data):
                raise ValueError(
                    f"the Series in {name} have different labels, and cannot be lined up; reindex "
                    "them"
                )
            labels = labels.append(index[~index.isin(labels)])
    for key, cells in data.items():
        if not isinstance(cells, pandas.Series) and np.shape(cells) != labels.shape:
            raise ValueError(f"{name} is ragged: column {key!r} needs {len(labels)} cells")
    return pandas.DataFrame(dict(data), index=labels, copy=False)
