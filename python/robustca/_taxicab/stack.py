"""Taxicab maps of many small tables in one call."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.limits import DEFAULT_MAX_WORK
from .._base.options import Progress, check_count, progress_callback, thread_count
from ..kernels._stacks import as_stack, check_stack_work


@dataclass(frozen=True, eq=False)
class TaxicabMaps:
    """The result of `taxicab_maps`. Axes past a table's rank, and empty rows and columns, are zero.

    Attributes
    ----------
    dispersions : ndarray of shape (tables, axes)
    row_coordinates : ndarray of shape (tables, rows, axes)
    column_coordinates : ndarray of shape (tables, columns, axes)
    exact : bool
        Always True: every sign vector is visited.
    """

    dispersions: Floats
    row_coordinates: Floats
    column_coordinates: Floats
    exact: bool = True


def taxicab_maps(
    W: Any,
    n_components: int = 2,
    *,
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
) -> TaxicabMaps:
    """Give the exact `TaxicabCA` of each table of a stack.

    Where two sign vectors tie for an axis, rounding decides, and may decide otherwise than there.

    Parameters
    ----------
    W : array of shape (tables, rows, columns), or a list of tables of one shape
        Non-negative weights.
    n_components : int
    max_work : float
        The limit for the whole stack.
    n_threads, progress
        As in `kernels.max_sign_norm`. The threads share out the tables.
    """
    threads, stack = thread_count(n_threads), as_stack(W, "W", non_negative=True)
    check_axes(n_components, stack.shape[1:])
    check_stack_work(stack.shape[1:], len(stack) * int(n_components), max_work)
    weights = stack.astype(np.float64, copy=False)
    with progress_callback(progress) as callback:
        return TaxicabMaps(*_core.taxicab_maps(weights, n_components, threads, callback))


def check_axes(n_components: int, shape: tuple[int, ...]) -> None:
    if check_count("n_components", n_components) >= min(shape):
        raise ValueError(
            f"a table of {shape[0]} × {shape[1]} has at most {min(shape) - 1} axes, "
            f"not {n_components}"
        )
