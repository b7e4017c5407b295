"""Many small matrices in one call."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, as_array, as_numbers, check_no_overflow, check_values, widest_type
from .._base.containers import column_names
from .._base.limits import DEFAULT_MAX_WORK, check_enumeration
from .._base.options import Progress, progress_callback, thread_count
from .._base.types import TableLike
from .._tables.table import check_label_order, check_row_order, labels_of


def as_stack(data: Any, name: str, *, non_negative: bool = False) -> NDArray[Any]:
    if isinstance(data, list | tuple):
        for k, table in enumerate(data):
            _check_labels(table, data[0], f"table {k} of {name}")
        data = [as_array(table, f"table {k} of {name}") for k, table in enumerate(data)]
        for k, table in enumerate(data):
            if table.shape != data[0].shape:
                raise ValueError(
                    f"table {k} of {name} has shape {table.shape}, but the first {data[0].shape}"
                )
    stack = as_numbers(data, name)
    if stack.ndim != 3 or stack.size == 0:
        raise ValueError(
            f"{name} must be a stack of tables, with tables, rows and columns, but its shape is "
            f"{stack.shape}"
        )

    def place(cell: int) -> str:
        return "table {}, row {}, column {}".format(*np.unravel_index(cell, stack.shape))

    check_values(stack, name, non_negative=non_negative, place=place)
    return np.ascontiguousarray(stack, dtype=widest_type(stack))


def _check_labels(table: Any, first: Any, name: str) -> None:
    if getattr(table, "row_weights", None) is not None:
        raise ValueError(f"{name} has weights of rows, which a stack does not take")
    check_row_order(table, labels_of(first), name, "first table's rows")
    names = column_names(first)
    if names is not None:
        check_label_order(column_names(table), names, name, "first table's columns")


def check_stack_work(shape: tuple[int, ...], n_searches: int, max_work: float) -> None:
    what = f"sign vectors {n_searches:,} times"
    advice = "use fewer or smaller tables"
    check_enumeration(min(shape), max(shape), max_work, what, advice, n_searches)


@dataclass(frozen=True, eq=False)
class SignNorms:
    """The result of `max_sign_norms`.

    Attributes
    ----------
    values : array of shape (n_matrices,)
        A norm per matrix; integers for integer input.
    signs : array of int of shape (n_matrices, n)
        A row of signs per matrix.
    exact : bool
        Always True: every sign vector is visited.
    """

    values: NDArray[Any]
    signs: Ints
    exact: bool = True


def max_sign_norms(
    A: TableLike,
    *,
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
) -> SignNorms:
    """Maximise ``abs(A.T @ g).sum()`` over vectors g of signs, for each matrix of a stack.

    Each result is what `max_sign_norm` gives by enumeration. The threads share out the matrices.

    Parameters
    ----------
    A : array of shape (n_matrices, n, m), or a list of matrices of one shape
    max_work : float, default 1e15
        Refuse a stack that takes more than this in all. A matrix takes its shorter side's sign
        vectors × max(longer side, 32).
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    SignNorms

    Examples
    --------
    >>> rca.kernels.max_sign_norms([[[1, -2], [-3, 4]], [[1, 1], [1, -1]]]).values.tolist()
    [10, 2]
    """
    threads, stack = thread_count(n_threads), as_stack(A, "A")
    check_stack_work(stack.shape[1:], len(stack), max_work)
    with progress_callback(progress) as callback:
        values, signs = _core.max_sign_norms(stack, threads, callback)
    check_no_overflow(values)
    if values.min() < 0:
        raise ValueError(
            f"the integers of table {values.argmin()} of A are too large for exact arithmetic; "
            "convert them to float to work in double precision"
        )
    return SignNorms(values, signs)
