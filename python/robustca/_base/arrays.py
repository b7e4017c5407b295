"""Turns array-like input into checked NumPy arrays."""

import math
import numbers
from collections.abc import Callable, Sized
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .containers import cells_of
from .limits import check_densifying
from .optional import is_instance_of

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

_NUMBERS = (numbers.Real, np.bool_, Decimal)
_WIDEST_TYPES = (np.dtype(np.float64), np.dtype(np.int64))
# Up to this many values, Python's own loops finish before one of NumPy's has started.
FEW_VALUES = 128


class _ComplexError(TypeError, ValueError):
    """scikit-learn expects the second."""


def is_sparse(data: object) -> bool:
    return hasattr(data, "tocsr")


def widened_entries(matrix: Any, name: str) -> Any:
    """A copy of a SciPy matrix in 64 bits, so that repeated entries add without overflow."""
    entries = matrix.copy() if matrix.format == "csr" else matrix.tocoo(copy=True)
    values = as_numbers(entries.data, name)
    entries.data = values.astype(widest_type(values), copy=False)
    return entries


def as_array(data: Any, name: str) -> NDArray[Any]:
    """A dense array of any type. Cells of a list that holds text stay the objects they are."""
    if type(data) is np.ndarray:
        return data
    data = cells_of(data, name)
    if hasattr(data, "toarray") and hasattr(data, "nnz"):
        check_densifying(data.shape, data.nnz, name)
    if hasattr(data, "tocoo"):
        return widened_entries(data, name).toarray()
    if hasattr(data, "toarray"):
        return data.toarray()
    if has_masked_cells(data):
        raise ValueError(f"{name} has masked cells, or cells marked as no data; fill them first")
    if is_instance_of(data, "pandas", "DataFrame") and data.dtypes.nunique() > 1:
        # pandas would box every cell of a frame that mixes booleans and numbers.
        return np.column_stack([data.iloc[:, j].to_numpy() for j in range(data.shape[1])])
    if not isinstance(data, list | tuple):
        return np.asarray(data)
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"{name} is ragged: {_first_ragged_row(data)}") from None
    return np.asarray(data, dtype=object) if array.dtype.kind in "US" else array


def has_masked_cells(data: Any) -> bool:
    """NumPy drops the masks of arrays that come in a list."""
    if not isinstance(data, list | tuple):
        return bool(np.ma.is_masked(data))
    if not data or not isinstance(data[0], list | tuple | np.ndarray):
        return False
    first_cells = data[0][:1] if isinstance(data[0], list | tuple) else ()
    if any(isinstance(cell, list | tuple | np.ndarray) for cell in first_cells):
        return any(map(has_masked_cells, data))
    return any(np.ma.is_masked(row) for row in data if isinstance(row, np.ndarray))


def _first_ragged_row(rows: Any) -> str:
    lengths = [len(row) if isinstance(row, Sized) else 1 for row in rows]
    for i, length in enumerate(lengths):
        if length != lengths[0]:
            return f"row {i} has length {length}, but row 0 has length {lengths[0]}"
    return "some cells are sequences"


def as_numbers(data: Any, name: str) -> NDArray[Any]:
    """A dense array of booleans, integers or doubles. Missing cells become NaN."""
    if type(data) is np.ndarray and data.dtype in _WIDEST_TYPES:
        return data
    array = as_array(data, name)
    if array.dtype == object and array.ndim > 0:
        array = _unbox(array, name)
    if array.dtype.kind == "c":
        raise _ComplexError(f"{name} must hold real numbers, not {array.dtype}")
    if array.dtype.kind not in "biuf":
        found = type(data).__name__ if array.ndim == 0 else array.dtype
        raise TypeError(f"{name} must hold real numbers, not {found}")
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return array.astype(np.float64, copy=False)
    if array.dtype.kind == "u" and array.max(initial=0) >= 2**63:
        raise _too_large(name)
    return array


def _too_large(name: str) -> ValueError:
    return ValueError(f"{name} holds an integer past 64 bits with a sign; convert it to float")


def _unbox(array: NDArray[Any], name: str) -> NDArray[Any]:
    cells = [np.nan if is_missing(cell) else cell for cell in array.flat]
    for k, cell in enumerate(cells):
        if not isinstance(cell, _NUMBERS):
            place = describe_place(np.unravel_index(k, array.shape))
            raise TypeError(f"{name} must hold real numbers, but has {cell!r} at {place}")
    whole = all(isinstance(cell, numbers.Integral | np.bool_) for cell in cells)
    try:
        return np.array(cells, dtype=np.int64 if whole else np.float64).reshape(array.shape)
    except OverflowError:
        raise _too_large(name) from None


def is_missing(cell: Any) -> bool:
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(cell, float | Decimal | np.generic) and bool(cell != cell)


def describe_place(index: Any) -> str:
    if len(index) == 2:
        return f"row {index[0]}, column {index[1]}"
    return f"position {', '.join(map(str, index))}"


def check_matrix(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.ndim != 2:
        raise ValueError(f"{name} must have rows and columns, but its shape is {array.shape}")
    return array


def check_not_empty(shape: tuple[int, ...], name: str) -> None:
    if 0 in shape:
        raise ValueError(f"{name} has no {'rows' if shape[0] == 0 else 'columns'}")


def check_values(
    values: NDArray[Any],
    name: str,
    *,
    non_negative: bool = False,
    place: Callable[[int], str] | None = None,
) -> None:
    """Refuse NaN and infinity, naming the first; `place` describes a flat position."""
    kind = values.dtype.kind
    if values.size == 0 or kind in "bu" or (kind == "i" and not non_negative):
        return
    if values.size <= FEW_VALUES:
        listed = values.ravel().tolist()
        if math.isfinite(sum(listed)) and not (non_negative and min(listed) < 0):
            return
    least = values.min()
    if np.isfinite(least) and np.isfinite(values.max()) and not (non_negative and least < 0):
        return
    bad = ~np.isfinite(values)
    k = int(np.argmax(bad | (values < 0) if non_negative else bad))
    value = values.flat[k]
    if np.isnan(value):
        fault = "a NaN (missing value)"
    else:
        fault = "an infinite value" if np.isinf(value) else f"a negative weight, {value},"
    where = place(k) if place else describe_place(np.unravel_index(k, values.shape))
    raise ValueError(f"{name} has {fault} at {where}")


def finite_matrix(data: Any, name: str) -> NDArray[Any]:
    matrix = check_matrix(as_numbers(data, name), name)
    check_not_empty(matrix.shape, name)
    check_values(matrix, name)
    return matrix


def widest_type(values: NDArray[Any]) -> type[np.float64] | type[np.int64]:
    return np.float64 if values.dtype.kind == "f" else np.int64


def has_fractions(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "f" and bool((values[np.isfinite(values)] % 1).any())


def check_no_overflow(result: Any) -> None:
    if not (math.isfinite(result) if isinstance(result, float) else np.isfinite(result).all()):
        raise ValueError("the result overflows double precision; scale the numbers down")


def by_columns(operation: np.ufunc, points: Floats, other: Any, out: Any = None) -> Floats:
    """`operation(points, other)`. NumPy's own order is slow on many rows of two or three values."""
    out = np.empty(points.shape) if out is None else out
    return operation(points, other, out=out, order="F" if points.shape[1] <= 3 else "K")


def divide(top: Any, bottom: Any) -> Floats:
    """Zero where the divisor is."""
    if np.asarray(bottom).all():
        return top / bottom
    shape = np.broadcast_shapes(np.shape(top), np.shape(bottom))
    return np.divide(top, bottom, out=np.zeros(shape), where=bottom != 0)
