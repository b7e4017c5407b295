"""Taxicab maps of many small tables in one call."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats, divide
from .._base.limits import DEFAULT_MAX_WORK
from .._base.options import Progress, check_count, progress_callback, thread_count, warn
from .._base.orientation import axis_signs
from .._base.text import format_labels
from .._base.types import TableLike
from .._shards.runner import Runner
from ..kernels._sign_norm import SignSearch
from ..kernels._stacks import as_stack, check_stack_work
from .deflation import FAINT
from .guard import ROUNDING, has_light_line, may_hide_axes
from .rational import RationalResidual, is_affordable


@dataclass(frozen=True, eq=False)
class TaxicabMaps:
    """The result of `taxicab_maps`. Axes past a table's rank, and empty rows and columns, are zero.

    Attributes
    ----------
    dispersions : ndarray of shape (tables, axes)
    row_coordinates : ndarray of shape (tables, rows, axes)
    column_coordinates : ndarray of shape (tables, columns, axes)
    exact : bool
        True unless a warning has said that rounding blurs an axis. Every sign vector is visited.
    """

    dispersions: Floats
    row_coordinates: Floats
    column_coordinates: Floats
    exact: bool = True


def taxicab_maps(
    W: TableLike,
    n_components: int = 2,
    *,
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
) -> TaxicabMaps:
    """Give the exact taxicab map of each of many small tables, as a simulation needs.

    Each is that of `TaxicabCA`. Where two sign vectors tie for an axis, rounding decides, and may
    decide otherwise than there.

    Parameters
    ----------
    W : array of shape (tables, rows, columns), or a list of tables of one shape
        Non-negative weights.
    n_components : int, default 2
        The number of axes, which must be less than the tables' shorter side.
    max_work : float, default 1e15
        The limit on the work for the whole stack, beyond which the call is refused.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives. They share out the tables.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    TaxicabMaps
        The `dispersions`, `row_coordinates` and `column_coordinates` of each table.

    References
    ----------
    Choulakian (2006), Taxicab correspondence analysis, Psychometrika 71.

    Examples
    --------
    >>> tables = [[[4, 1], [1, 4]], [[3, 2], [2, 3]]]
    >>> rca.taxicab_maps(tables, 1).dispersions.round(2).tolist()
    [[0.6], [0.2]]
    """
    threads, stack = thread_count(n_threads), as_stack(W, "W", non_negative=True)
    check_axes(n_components, stack.shape[1:])
    check_stack_work(stack.shape[1:], len(stack) * int(n_components), max_work)
    weights = stack.astype(np.float64, copy=False)
    with progress_callback(progress) as callback:
        maps = TaxicabMaps(*_core.taxicab_maps(weights, n_components, threads, callback))
    blurred = []
    for k in _doubtful_tables(stack, maps.dispersions):
        if is_affordable(stack[k], n_components):
            _solve_in_rationals(stack[k], maps, k, threads)
        elif maps.dispersions[k].min() < FAINT:
            blurred.append(k)
    if blurred:
        warn(
            f"rounding leaves few digits, or none, of an axis of table {format_labels(blurred)}: "
            "it is tiny beside the largest weights, and the table is too large for exact arithmetic"
        )
        return replace(maps, exact=False)
    return maps


def _doubtful_tables(weights: NDArray[Any], dispersions: Floats) -> list[int]:
    """Those for which `TaxicabCA` would leave doubles."""
    faint = dispersions < FAINT
    doubtful = np.zeros(len(weights), dtype=bool)
    if faint.any():
        doubtful |= (faint & (dispersions > 0)).any(axis=1)
        spent = faint.any(axis=1)
        doubtful[spent] |= may_hide_axes(weights[spent])
    # Most stacks have no cell light enough to make up a light row or column.
    floor = weights.max() * ROUNDING * weights[0].size
    could_be_light = weights.dtype.kind == "f" or floor > 1
    if could_be_light and ((weights < floor) & (weights > 0)).any():
        shares = divide(weights, weights.max(axis=(1, 2), keepdims=True))
        doubtful |= has_light_line(shares.sum(axis=1)) | has_light_line(shares.sum(axis=2))
    return np.flatnonzero(doubtful).tolist()


def _solve_in_rationals(table: NDArray[Any], maps: TaxicabMaps, k: int, threads: int) -> None:
    """Overwrites map k."""
    search = SignSearch("exhaustive", math.inf, None, 1, 0, Runner(threads))
    residual = RationalResidual.of_table(table, np.ones(len(table)))
    shares = table / table.max()
    row_masses, column_masses = (shares.sum(axis=side) / shares.sum() for side in (1, 0))
    for number in range(maps.dispersions.shape[1]):
        axis = residual.next_axis(search, None)
        columns = divide(axis.columns, column_masses)
        sign = axis_signs(columns[:, None])
        maps.dispersions[k, number] = axis.dispersion
        maps.row_coordinates[k, :, number] = sign * divide(axis.rows, row_masses)
        maps.column_coordinates[k, :, number] = sign * columns


def check_axes(n_components: int, shape: tuple[int, ...]) -> None:
    if check_count("n_components", n_components) >= min(shape):
        raise ValueError(
            f"a table of {shape[0]} × {shape[1]} has at most {min(shape) - 1} axes, "
            f"not {n_components}"
        )
