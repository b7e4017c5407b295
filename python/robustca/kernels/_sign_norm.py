"""The largest 1-norm of a signed sum of rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._arrays import Ints, finite_matrix
from .._options import Progress, check_choice, progress_callback, thread_count
from .._work import DEFAULT_MAX_WORK, check_enumeration
from ._fixed_point import check_no_overflow, to_fixed_point


@dataclass(frozen=True, eq=False)
class SignNorm:
    """The result of `max_sign_norm`.

    Attributes
    ----------
    value : int or float
        The norm; an int for integer input.
    signs : ndarray
        One sign, 1 or -1, per row. The first is 1.
    exact : bool
        Whether no other signs give more.
    """

    value: float
    signs: Ints
    exact: bool


def max_sign_norm(
    A: Any,
    *,
    method: str = "auto",
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
) -> SignNorm:
    """Maximise ``abs(A.T @ g).sum()`` over vectors g of signs.

    The maximum is the same for A and its transpose, so the shorter side is enumerated (the rows,
    if equal), once zero rows and columns are dropped. Of sign vectors that tie on that side, the
    first in lexicographic order wins, plus before minus. A is held dense.

    Parameters
    ----------
    A : array, frame or sparse matrix
    method : {"auto", "exhaustive"}
        Both visit every sign vector.
    max_work : float
        Refuse when sign vectors × max(longer side, 32) exceeds this.
    n_threads : int, optional
        By default, the CPUs this process may use.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    SignNorm
    """
    check_choice("method", method, ("auto", "exhaustive"))
    threads = thread_count(n_threads)
    matrix = finite_matrix(A, "A")
    rows = np.flatnonzero(matrix.any(axis=1))
    used = matrix[np.ix_(rows, np.flatnonzero(matrix.any(axis=0)))]
    signs = np.ones(len(matrix), dtype=np.int64)
    if used.size == 0:
        return SignNorm(0.0 if matrix.dtype.kind == "f" else 0, signs, True)

    by_columns = used.shape[1] < used.shape[0]
    short, long = sorted(used.shape)
    check_enumeration(short, long, max_work, "sign vectors", "use fewer rows or columns")
    fixed = to_fixed_point(used.T if by_columns else used, "A")
    with progress_callback(progress) as callback:
        norm, pattern = _core.max_sign_norm(fixed.multiples, threads, callback)
    found = 1 - 2 * (pattern >> np.arange(short - 1, -1, -1) & 1)
    if by_columns:
        found = np.where(found @ fixed.multiples < 0, -1, 1)
    signs[rows] = found * found[0]

    if matrix.dtype.kind != "f":
        return SignNorm(norm * fixed.unit, signs, True)
    with np.errstate(over="ignore", invalid="ignore"):
        value = float(np.abs((signs[rows, None] * used).sum(axis=0)).sum())
    check_no_overflow(value, "A")
    return SignNorm(value, signs, True)
