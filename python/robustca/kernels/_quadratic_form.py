"""The largest quadratic form over signs, or over zeros and ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import (
    Ints,
    as_numbers,
    check_not_empty,
    check_values,
    is_sparse,
    widest_type,
)
from .._base.options import Progress, Seed, check_flag, progress_callback
from .._base.types import TableLike, VectorLike
from .._tables.points import in_row_order
from .._tables.sparse import SparseMatrix, entry_rows, from_dense, from_scipy
from .._tables.table import check_row_order, labels_of
from ._fixed_point import to_fixed_point
from ._form_search import FormSearch, real_bound
from ._pair_gains import PairGains


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """The result of `max_quadratic_form`.

    Attributes
    ----------
    value : int or float
        The largest value found; an int for integer input.
    x : array of int of shape (n,)
        The variables that give it: 1 and -1, or 1 and 0 if they are binary.
    signs : array of int of shape (n,)
        The same, with -1 for a binary 0. If all could be reversed for the same value, as without
        a linear term, the first is 1.
    exact : bool
        Whether it is proved that no other choice gives more.
    upper_bound : int or float
        No choice gives more than this. It equals `value` if that is exact.
    """

    value: float
    x: Ints
    signs: Ints
    exact: bool
    upper_bound: float


def max_quadratic_form(
    Q: TableLike,
    linear: VectorLike | None = None,
    *,
    binary: bool = False,
    method: str = "auto",
    max_work: float | None = None,
    time_limit: float | None = None,
    n_init: int | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> QuadraticForm:
    """Maximise ``x @ Q @ x + linear @ x`` over vectors x of signs, or of zeros and ones.

    These are the Ising and QUBO problems. To minimise, negate `Q` and `linear`. Of choices that
    tie, the same one is taken whatever the threads, unless the time runs out.

    Parameters
    ----------
    Q : array, frame or sparse matrix of shape (n, n)
        Of either sign, and not necessarily symmetric. A sparse one stays sparse.
    linear : array of shape (n,), optional
    binary : bool, default False
        Let the variables be 0 or 1, in place of -1 or 1.
    method : {"auto", "exact", "heuristic"}, default "auto"
        "exact" proves the maximum by branch and bound, for up to 500 linked variables, or raises
        `WorkLimitError`. "auto" then returns the best found, with a warning. "heuristic" is
        simulated annealing alone, for any size.
    max_work : float, optional
        Give up a proof that takes, or is forecast to take, more than this. The default is 1e13,
        about half a minute, unless there is a `time_limit`.
    time_limit : float, optional
        Search for about this many seconds at most, and then return the best found. Where no proof
        is tried, the annealing uses the time.
    n_init : int, optional
        The starts of the annealing: by default 8, and 2 on a very large problem.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    QuadraticForm

    Examples
    --------
    >>> found = rca.kernels.max_quadratic_form([[0, -2, 1], [-2, 0, 3], [1, 3, 0]])
    >>> found.value, found.signs.tolist(), found.exact
    (8, [1, -1, -1], True)
    >>> rca.kernels.max_quadratic_form([[0, -5], [0, 0]], [2, 3], binary=True).x.tolist()
    [0, 1]
    """
    search = FormSearch(
        method=method,
        max_work=max_work,
        time_limit=time_limit,
        n_init=n_init,
        random_state=random_state,
        n_threads=n_threads,
    )
    binary = check_flag("binary", binary)
    n, rows, columns, weights = _terms(Q, linear)
    fixed = to_fixed_point(weights)
    problem = (_over_bits if binary else PairGains.of_entries)(
        n + 1, rows, columns, fixed.multiples
    )
    with progress_callback(progress) as callback:
        found = search.solve(problem, callback)
    # Where nothing depends on the last sign, the first takes its place.
    signs = found.signs * found.signs[n if (problem.second == n).any() else 0]
    signs[n] = 1
    x = (signs + 1) // 2 if binary else signs
    gap = found.gap // 4 if binary else found.gap
    if weights.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            value = float((weights * x[rows] * x[columns]).sum())
        is_unbeatable = binary and not (weights > 0).any() and value == 0
        bound = value if is_unbeatable else real_bound(value, gap, weights, fixed)
    else:
        value = int((fixed.multiples * x[rows] * x[columns]).sum()) * fixed.unit
        bound = value + gap * fixed.unit
    return QuadraticForm(value, x[:n].copy(), signs[:n], bound == value, bound)


def _terms(Q: Any, linear: Any) -> tuple[int, Ints, Ints, NDArray[Any]]:
    """The size, and each term's two variables and weight. Variable n is the constant 1."""
    dense = None if is_sparse(Q) else as_numbers(in_row_order(Q), "Q")
    shape = Q.shape if dense is None else dense.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"Q must be square, but its shape is {shape}")
    check_not_empty(shape, "Q")
    if dense is not None:
        matrix = from_dense(dense)
    else:
        matrix = Q if isinstance(Q, SparseMatrix) else from_scipy(Q, "Q")
    n, rows, columns = shape[0], entry_rows(matrix), matrix.indices.astype(np.int64)
    check_values(matrix.data, "Q", place=lambda k: f"row {rows[k]}, column {columns[k]}")
    weights = matrix.data.astype(widest_type(matrix.data))
    if linear is None:
        return n, rows, columns, weights
    check_row_order(linear, labels_of(Q), "linear")
    slopes = as_numbers(linear, "linear")
    if slopes.shape != (n,):
        raise ValueError(f"linear needs {n} values, one per row, but its shape is {slopes.shape}")
    check_values(slopes, "linear")
    weights = np.append(weights, slopes.astype(widest_type(slopes)))
    return n, np.append(rows, np.arange(n)), np.append(columns, np.full(n, n)), weights


def _over_bits(size: int, rows: Ints, columns: Ints, values: Ints) -> PairGains:
    """With x = (1 + g) / 2, four times a product x x' is 1 + g g' + g + g'."""
    constant = np.full(len(rows), size - 1)
    first, second = np.r_[rows, rows, columns], np.r_[columns, constant, constant]
    return PairGains.of_entries(size, first, second, np.tile(values, 3))
