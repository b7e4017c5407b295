"""The cells, gaps and labels of other packages' containers, which `numpy.asarray` would lose."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .optional import is_instance_of

_FILL_ATTRIBUTES = ("nodata", "_FillValue", "missing_value")
_FAMILIAR = frozenset(["builtins", "numpy", "pandas", "scipy", "robustca"])
_DLPACK_CPU = 1
_NESTS = (list, tuple)
_PLAIN = (np.ndarray, *_NESTS)


def is_familiar(data: object) -> bool:
    """Whether NumPy, pandas, SciPy or we made it, which spares small calls the tests below."""
    return type(data).__module__.partition(".")[0] in _FAMILIAR


def is_data_array(data: object) -> bool:
    return is_instance_of(data, "xarray", "DataArray")


def is_dataset(data: object) -> bool:
    return is_instance_of(data, "xarray", "Dataset")


def is_anndata(data: object) -> bool:
    return is_instance_of(data, "anndata", "AnnData")


def is_arrow_table(data: object) -> bool:
    return is_instance_of(data, "pyarrow", "Table") or is_instance_of(
        data, "pyarrow", "RecordBatch"
    )


def is_dask_frame(data: object) -> bool:
    """Or a Dask series."""
    return is_instance_of(data, "dask.dataframe", "DataFrame") or is_instance_of(
        data, "dask.dataframe", "Series"
    )


def is_dask_array(data: object) -> bool:
    return is_instance_of(data, "dask.array", "Array")


def is_dask(data: object) -> bool:
    return not is_familiar(data) and (is_dask_frame(data) or is_dask_array(data))


def lazy_cells_of(data: Any, name: str) -> Any:
    """As `cells_of`, but a Dask array stays one, even inside an xarray."""
    if is_data_array(data) and is_dask_array(data.data):
        if all(data.attrs.get(key) is None for key in _FILL_ATTRIBUTES):
            return data.data
        meta = _masked_fill(np.zeros((0,) * data.ndim, data.dtype), data.attrs, name)
        return data.data.map_blocks(_masked_fill, dict(data.attrs), name, meta=meta)
    return data if is_dask_array(data) else cells_of(data, name)


def _masked_fill(cells: Any, attributes: Any, name: str) -> Any:
    """Masked even without a gap, so that every chunk is of one type."""
    return np.ma.asarray(_without_fill(cells, attributes, name))


def cells_of(data: Any, name: str) -> Any:
    """The cells in memory, masked where they are missing. Anything familiar is left as it is."""
    if isinstance(data, _NESTS):
        return _listed_cells(data, name)
    if is_familiar(data):
        return data
    if is_data_array(data):
        return _without_fill(cells_of(data.data, name), data.attrs, name)
    if is_dataset(data):
        columns = [cells_of(column, name) for column in dataset_columns(data, name).values()]
        return np.ma.stack(columns, axis=1)
    if is_anndata(data):
        return _matrix_of(data, name)
    if is_arrow_table(data):
        index = stored_index(data)
        return data.drop_columns(index) if index else data
    if is_dask(data):
        return data.compute()
    if hasattr(data, "__dlpack__") and not hasattr(data, "__array__"):
        if data.__dlpack_device__()[0] != _DLPACK_CPU:
            raise ValueError(f"{name} is not in the CPU's memory; copy it there first")
        return np.from_dlpack(data)
    return data


def _listed_cells(parts: Any, name: str) -> Any:
    first = parts
    while isinstance(first, _NESTS) and first:
        first = first[0]
    is_container = hasattr(first, "__dlpack__") or len(getattr(first, "shape", ())) > 0
    if not is_container:
        return parts
    check_same_order(parts, name)
    return [cells_of(part, name) for part in parts]


def check_same_order(parts: Sequence[Any], name: str) -> None:
    """Parts are put together by position, so refuse those whose labels say otherwise."""
    orders: dict[frozenset[Any], list[Any]] = {}
    for k, part in enumerate(parts):
        if isinstance(part, _PLAIN):
            continue
        for labels in map(list, _orders_of(part)):
            if orders.setdefault(frozenset(labels), labels) != labels:
                raise ValueError(
                    f"part {k} of {name} has the labels of an earlier part in another order; "
                    "reindex it"
                )


def _orders_of(data: Any) -> list[Any]:
    """The labels along the last axis, and an xarray's dimensions."""
    if is_data_array(data):
        return [data.dims, *(_coordinate(data, last) or () for last in data.dims[-1:])]
    names = column_names(data)
    labels = row_labels(data) if names is None else names
    return [] if labels is None else [labels]


def _without_fill(cells: Any, attributes: Any, name: str) -> Any:
    """Decoding moves these attributes elsewhere, and leaves NaN in the cells."""
    for key in _FILL_ATTRIBUTES:
        if attributes.get(key) is None:
            continue
        fill = attributes[key]
        if cells.dtype.kind in "biuf":
            try:
                # The cells hold the value as their own type rounds it.
                with np.errstate(over="ignore"):
                    fill = np.asarray(fill, cells.dtype if cells.dtype.kind == "f" else None)
                fill = fill.astype(np.float64) if fill.dtype.kind in "US" else fill
            except ValueError:
                raise ValueError(f"the {key} of {name} must be a number, not {fill!r}") from None
        for value in np.ravel(fill):
            gaps = np.ma.getdata(cells) == value
            if gaps.any():
                cells = np.ma.array(cells, mask=gaps)
    return cells


def _matrix_of(anndata: Any, name: str) -> Any:
    matrix = anndata.X
    if matrix is None:
        raise ValueError(f"{name} is an AnnData without X")
    # The matrix of a backed AnnData is still in its file.
    return matrix.to_memory() if hasattr(matrix, "to_memory") else cells_of(matrix, name)


def dataset_variables(dataset: Any) -> dict[Any, Any]:
    """Those that hold data. A scalar only describes them, as a map's projection does."""
    fills = {key: dataset.attrs[key] for key in _FILL_ATTRIBUTES if key in dataset.attrs}
    return {
        key: variable.assign_attrs(fills | variable.attrs)
        for key, variable in dataset.data_vars.items()
        if variable.ndim
    }


def dataset_columns(dataset: Any, name: str) -> dict[Any, Any]:
    columns = dataset_variables(dataset)
    if _row_dimension(dataset) is None:
        found = {key: column.dims for key, column in columns.items()}
        raise ValueError(f"the variables of {name} must lie along one dimension, not {found}")
    return columns


def _row_dimension(data: Any) -> Any:
    if is_data_array(data):
        return data.dims[0] if data.ndim in (1, 2) else None
    layouts = [variable.dims for variable in dataset_variables(data).values()]
    return layouts[0][0] if len(set(layouts)) == 1 and len(layouts[0]) == 1 else None


def stored_index(table: Any) -> list[str]:
    """The columns of an Arrow table in which pandas has kept its index."""
    stored = (table.schema.pandas_metadata or {}).get("index_columns", ())
    return [name for name in table.column_names if name in stored]


def row_labels(data: Any) -> Sequence[Any] | None:
    """pandas's index for pandas and AnnData, whose results are frames, and otherwise a list."""
    if is_familiar(data):
        return _pandas_index(data)
    if is_data_array(data) or is_dataset(data):
        return _coordinate(data, _row_dimension(data))
    if is_anndata(data):
        return data.obs_names
    if is_dask_frame(data):
        return data.index.compute().tolist()
    if is_arrow_table(data):
        labels = [data[name].to_pylist() for name in stored_index(data)]
        return (labels[0] if len(labels) == 1 else list(zip(*labels, strict=True))) or None
    return _pandas_index(data)


def _pandas_index(data: Any) -> Any:
    index: Any = getattr(data, "index", None)
    return index if index is not None and is_instance_of(index, "pandas", "Index") else None


def column_names(data: Any) -> Sequence[Any] | None:
    if is_familiar(data):
        return data.columns if is_instance_of(data, "pandas", "DataFrame") else None
    if is_data_array(data):
        return _coordinate(data, data.dims[1]) if data.ndim == 2 else None
    if is_dataset(data):
        return list(dataset_variables(data))
    if is_anndata(data):
        return data.var_names
    if is_arrow_table(data):
        index = stored_index(data)
        return [name for name in data.column_names if name not in index]
    is_frame = hasattr(data, "__array__") and getattr(data, "ndim", 2) == 2
    return getattr(data, "columns", None) if is_frame else None


def _coordinate(data: Any, dimension: Any) -> list[Any] | None:
    return data.indexes[dimension].tolist() if dimension in data.indexes else None
