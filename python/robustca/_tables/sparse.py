"""A sparse matrix that needs no SciPy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Ints, widened_entries, widest_type
from .._base.optional import import_plain

# Listing the places of the non-zeros is quicker on a small array, and dear on a large one.
_MAX_LISTED_CELLS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class SparseMatrix:
    """A matrix that stores only its non-zeros.

    It has compressed sparse rows, laid out as in SciPy, with sorted indices and no repeats.

    Attributes
    ----------
    data, indices : array of shape (nnz,)
        The stored values, row by row, and the column of each.
    indptr : array of shape (n + 1,)
        Row i has the entries from ``indptr[i]`` up to ``indptr[i + 1]``.
    shape : (int, int)
        The numbers of rows and columns, n and m.
    """

    data: NDArray[Any]
    indices: NDArray[np.int32]
    indptr: Ints
    shape: tuple[int, int]

    @property
    def nnz(self) -> int:
        """The number of stored entries."""
        return len(self.data)

    def toarray(self) -> NDArray[Any]:
        """Return the dense matrix.

        Returns
        -------
        ndarray of shape (n, m)
            Of int64 or float64.
        """
        dense = np.zeros(self.shape, dtype=widest_type(self.data))
        dense[entry_rows(self), self.indices] = self.data
        return dense

    def tocsr(self) -> Any:
        """Return the matrix in SciPy's form. It needs SciPy.

        Returns
        -------
        scipy.sparse.csr_array of shape (n, m)
            A copy, of int64 or float64.
        """
        sparse = import_plain("scipy.sparse")
        data = self.data.astype(widest_type(self.data))
        return sparse.csr_array((data, self.indices.copy(), self.indptr.copy()), shape=self.shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.toarray(), dtype=dtype)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.shape[0]} × {self.shape[1]}, {self.nnz} non-zeros>"


def entry_rows(matrix: SparseMatrix) -> Ints:
    return np.arange(matrix.shape[0]).repeat(matrix.indptr[1:] - matrix.indptr[:-1])


def starts_from(lengths: NDArray[Any]) -> Ints:
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def from_dense(array: NDArray[Any]) -> SparseMatrix:
    if array.size <= _MAX_LISTED_CELLS:
        rows, places = array.nonzero()
        starts = rows.searchsorted(np.arange(len(array) + 1)).astype(np.int64, copy=False)
        shape = len(array), array.shape[1]
        return SparseMatrix(array[rows, places], places.astype(np.int32), starts, shape)
    present = array != 0
    starts, width = starts_from(np.count_nonzero(present, axis=1)), array.shape[1]
    data, indices = np.empty(starts[-1], array.dtype), np.empty(starts[-1], np.int32)
    # Positions are quicker than a mask, and those of a few rows take little memory.
    step = max(2**15 // width, 1)
    columns = np.tile(np.arange(width, dtype=np.int32), step)
    for first in range(0, len(array), step):
        places = np.flatnonzero(present[first : first + step])
        part = slice(starts[first], starts[first] + len(places))
        data[part] = array[first : first + step].ravel().take(places)
        indices[part] = columns.take(places)
    return SparseMatrix(data, indices, starts, (len(array), width))


def from_scipy(matrix: Any, name: str) -> SparseMatrix:
    if matrix.ndim != 2 or max(matrix.shape) >= 2**31:
        raise ValueError(f"{name} must have under 2**31 rows and columns, not {matrix.shape}")
    rows = matrix
    is_ready = matrix.format == "csr" and matrix.dtype in (np.float64, np.int64)
    is_ready = is_ready and len(rows.data) == rows.nnz and rows.has_canonical_format
    if not (is_ready and rows.data.all()):
        rows = widened_entries(matrix, name).tocsr()
        rows.sum_duplicates()
        rows.eliminate_zeros()
    indices = np.ascontiguousarray(rows.indices, dtype=np.int32)
    return SparseMatrix(rows.data, indices, rows.indptr.astype(np.int64), rows.shape)


def take_rows(matrix: SparseMatrix, rows: Ints) -> SparseMatrix:
    lengths = matrix.indptr[rows + 1] - matrix.indptr[rows]
    starts = starts_from(lengths)
    entries = np.arange(starts[-1]) + np.repeat(matrix.indptr[rows] - starts[:-1], lengths)
    shape = (len(rows), matrix.shape[1])
    return SparseMatrix(matrix.data[entries], matrix.indices[entries], starts, shape)


def core_arrays(
    matrix: SparseMatrix, values: NDArray[Any]
) -> tuple[Ints, NDArray[np.int32], NDArray[Any], int]:
    """The matrix as `_core` takes it, with `values` for its entries."""
    return matrix.indptr, matrix.indices, values, matrix.shape[1]


def real_arrays(matrix: SparseMatrix) -> tuple[Ints, NDArray[np.int32], NDArray[Any], int]:
    return core_arrays(matrix, np.ascontiguousarray(matrix.data, dtype=np.float64))


def move_columns(matrix: SparseMatrix, targets: Ints, n_columns: int) -> SparseMatrix:
    """Put column j at `targets[j]`, or drop it where that is negative."""
    indices = targets.astype(np.int32)[matrix.indices]
    entries = np.flatnonzero(indices >= 0)
    starts = np.searchsorted(entries, matrix.indptr).astype(np.int64)
    if (np.diff(targets[targets >= 0]) < 0).any():
        entries = entries[np.lexsort((indices[entries], entry_rows(matrix)[entries]))]
    shape = (matrix.shape[0], n_columns)
    return SparseMatrix(matrix.data[entries], indices[entries], starts, shape)


def keep_rows(matrix: SparseMatrix, rows: Bools) -> SparseMatrix:
    return matrix if rows.all() else take_rows(matrix, np.flatnonzero(rows))


def keep_columns(matrix: SparseMatrix, columns: Bools) -> SparseMatrix:
    if columns.all():
        return matrix
    return move_columns(matrix, np.where(columns, np.cumsum(columns) - 1, -1), int(columns.sum()))


def from_entries(
    rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int], values: NDArray[Any]
) -> SparseMatrix:
    """Entries at one place add, in their order, and stay even if they come to zero."""
    keys = rows.astype(np.int64) * shape[1] + columns
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    rows, columns = np.divmod(keys[order[firsts]], shape[1])
    starts = starts_from(np.bincount(rows, minlength=shape[0]))
    return SparseMatrix(
        np.add.reduceat(values[order], firsts), columns.astype(np.int32), starts, shape
    )
