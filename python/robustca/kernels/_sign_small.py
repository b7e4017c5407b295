"""The sign norm of a matrix so small that preparing a search would take longer than the search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, check_no_overflow, widest_type
from .._base.limits import sums_work

# Some tens of microseconds.
_MAX_SIGNS, _MAX_WORK = 14, 2**18


def small_work(shape: tuple[int, ...]) -> int | None:
    """The work of an enumeration, if it is that small."""
    if min(shape) > _MAX_SIGNS:
        return None
    work = sums_work(2 ** (min(shape) - 1), max(shape))
    return work if work <= _MAX_WORK else None


def small_sign_norm(matrix: NDArray[Any]) -> tuple[Any, Ints] | None:
    """The norm and its signs, as an enumeration finds them; None if integers would overflow."""
    stack = np.ascontiguousarray(matrix, dtype=widest_type(matrix))[None]
    values, signs = _core.max_sign_norms(stack, 1, None)
    value = values.item()
    if isinstance(value, float):
        check_no_overflow(value)
    return (value, signs[0]) if value >= 0 else None
