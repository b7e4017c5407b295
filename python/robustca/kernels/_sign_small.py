"""Computes the sign norm of a tiny matrix in one compiled call, without preparing a search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, check_no_overflow, widest_type
from .._base.limits import sums_work

# Within these limits, an enumeration takes some tens of microseconds.
_MAX_SIGNS, _MAX_WORK = 14, 2**18


def small_work(shape: tuple[int, ...]) -> int | None:
    """Return the work of enumerating a matrix of this shape, or None if it is not tiny."""
    if min(shape) > _MAX_SIGNS:
        return None
    work = sums_work(2 ** (min(shape) - 1), max(shape))
    return work if work <= _MAX_WORK else None


def small_sign_norm(matrix: NDArray[Any]) -> tuple[Any, Ints] | None:
    """Return the largest norm and its signs, or None if integers would overflow."""
    stack = np.ascontiguousarray(matrix, dtype=widest_type(matrix))[None]
    n_threads, progress = 1, None
    values, signs = _core.max_sign_norms(stack, n_threads, progress)
    value = values.item()
    if isinstance(value, float):
        check_no_overflow(value)
    return (value, signs[0]) if value >= 0 else None
