"""How sure a map is: a permutation test for an axis, and a bootstrap of its points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.display import Shown, ShownMap
from .._base.limits import DEFAULT_MAX_MEMORY, DEFAULT_MAX_WORK, check_memory
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    seed_from,
    thread_count,
)
from .._base.orientation import axis_signs, best_turn
from .._base.text import format_number
from .._base.types import Matrix, TableLike
from .._classical.ca import CA
from .._classical.eigenaxes import stacked_maps
from .._robust.bare import stacked_robust_maps
from .._robust.ca import RobustCA
from .._roles.memory import as_unweighted_table
from .._splits.stack import weber_splits
from .._tables.table import Table, label_columns, label_rows
from .._taxicab.ca import TaxicabCA
from .._taxicab.stack import check_axes, taxicab_maps
from ..kernels._stacks import check_stack_work
from .ellipses import Ellipses, ellipses_of
from .random_tables import bootstrap_tables, dense_counts, in_stacks, independent_tables

STATISTICS = {"taxicab": "Dispersion", "ca": "Eigenvalue", "robust": "Eigenvalue", "weber": "Loss"}
_MAPS = {"taxicab": TaxicabCA, "ca": CA, "robust": RobustCA}
# Statistics this close are ties that rounding has parted.
_TIE_TOLERANCE = 1e-10


def _maps(
    method: str,
    table: Table,
    stack: Floats,
    n_axes: int,
    threads: int,
    callback: ProgressCallback | None = None,
) -> tuple[Floats, Floats, Floats]:
    """Each table's dispersions or eigenvalues, and its row and column coordinates."""
    if method == "taxicab":
        maps = taxicab_maps(stack, n_axes, max_work=np.inf, n_threads=threads, progress=callback)
        return maps.dispersions, maps.row_coordinates, maps.column_coordinates
    if method == "robust":
        return stacked_robust_maps(stack, n_axes, bool(table.variables), threads, callback)
    return stacked_maps(stack, n_axes)


@dataclass(frozen=True, eq=False, repr=False)
class PermutationTest(Shown):
    """The result of `permutation_test`.

    Attributes
    ----------
    statistic : float
        The axis's dispersion or eigenvalue, or the split's loss.
    p_value : float
        The share of tables, the given one included, whose statistic is as extreme.
    null_distribution : ndarray of shape (n_permutations,)
        The statistic of each random table.
    method : str
        "taxicab", "ca", "robust" or "weber".
    axis : int
        The axis that was tested, counted from 0.
    """

    statistic: float
    p_value: float
    null_distribution: Floats
    method: str
    axis: int

    def __repr__(self) -> str:
        return (
            f"PermutationTest(method={self.method!r}, axis={self.axis}, "
            f"statistic={format_number(self.statistic)}, p_value={self.p_value:.4g})"
        )


def permutation_test(
    W: TableLike,
    *,
    method: str = "taxicab",
    axis: int = 0,
    n_permutations: int = 999,
    max_work: float = DEFAULT_MAX_WORK,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> PermutationTest:
    """Test whether an axis is stronger than independence would make it.

    A table of counts is compared with random tables that have its margins. Categorical columns are
    each shuffled on their own. Every random table is solved exactly, and held dense.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Whole counts, or text and categorical columns.
    method : {"taxicab", "ca", "robust", "weber"}, default "taxicab"
        The statistic: a large dispersion, a large eigenvalue of `CA` or of `RobustCA`, or a small
        loss of the best split.
    axis : int, default 0
        Counted from 0. A later axis is also tested against full independence, and not given the
        axes before it.
    n_permutations : int, default 999
        The number of random tables. The least possible p-value is ``1 / (n_permutations + 1)``.
    max_work : float, default 1e15
        The limit for all taxicab axes together, or for each Weber split.
    random_state : int, generator or None, default 0
        The seed of the random tables. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    PermutationTest
        The `statistic`, its `p_value` and the `null_distribution`.

    Examples
    --------
    >>> counts = [[30, 5, 5], [5, 30, 5], [5, 5, 30]]
    >>> float(rca.permutation_test(counts, n_permutations=99).p_value)
    0.01
    """
    check_choice("method", method, STATISTICS)
    axis, count = check_count("axis", axis, 0), check_count("n_permutations", n_permutations)
    threads, seed = thread_count(n_threads), seed_from(random_state)
    table = as_unweighted_table(W, "resampling", is_test=True)
    if method == "weber" and axis > 0:
        raise ValueError(f"a Weber split has only axis 0, not {axis}")
    check_axes(axis + 1, table.shape)
    if method == "taxicab":
        check_stack_work(table.shape, (count + 1) * (axis + 1), max_work)
    counts = dense_counts(table)

    def measure(stack: Floats, callback: ProgressCallback | None = None) -> Floats:
        if method == "weber":
            return weber_splits(
                stack, max_work=max_work, n_threads=threads, progress=callback
            ).losses
        # The axes of RobustCA depend on their number, so its usual plane is what is tested.
        n_axes = max(axis + 1, 2) if method == "robust" else axis + 1
        return _maps(method, table, stack, n_axes, threads, callback)[0][:, axis]

    statistic = float(measure(counts[None].astype(np.float64))[0])
    with progress_callback(progress) as callback:
        stacks = in_stacks(independent_tables(table, counts, seed), count, counts.size, callback)
        null = np.concatenate([measure(*stack) for stack in stacks])
    excess = statistic - null if method == "weber" else null - statistic
    as_extreme = int((excess >= -_TIE_TOLERANCE * statistic).sum())
    return PermutationTest(statistic, (as_extreme + 1) / (count + 1), null, method, axis)


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(ShownMap):
    """The result of `bootstrap`: a map, and where its points fall in resamples.

    Attributes
    ----------
    row_coordinates, column_coordinates : array or frame of shape (n or m, n_components)
        The map of the table itself.
    row_samples, column_samples : ndarray of shape (resamples, points, axes)
        The maps of the resamples, turned to match. NaN where a point was not drawn.
    method : str
        "taxicab", "ca" or "robust".
    """

    row_coordinates: Matrix
    column_coordinates: Matrix
    row_samples: Floats
    column_samples: Floats
    method: str
    _row_labels: Sequence[Any]
    _columns: Sequence[Any]

    def ellipses(
        self, side: str = "columns", *, level: float = 0.95, dims: Sequence[int] = (0, 1)
    ) -> Ellipses:
        """Return an ellipse for each point that holds most of its samples.

        Parameters
        ----------
        side : {"columns", "rows"}, default "columns"
            Whose points.
        level : float, default 0.95
            The share of the samples to hold.
        dims : pair of int, default (0, 1)
            The axes of the plane, counted from 0.

        Returns
        -------
        Ellipses
            Their `centers`, `semi_axes` and `angles`.
        """
        check_choice("side", side, ("rows", "columns"))
        return ellipses_of(self.row_samples if side == "rows" else self.column_samples, level, dims)

    def __repr__(self) -> str:
        count, n, n_axes = self.row_samples.shape
        return (
            f"Bootstrap(method={self.method!r}, {count:,} resamples of {n:,} rows and "
            f"{self.column_samples.shape[1]:,} columns on {n_axes} axes)"
        )

    def _title(self) -> str:
        return _MAPS[self.method]()._title()

    def _points(self) -> tuple[Any, Any]:
        return self.row_coordinates, self.column_coordinates


def bootstrap(
    W: TableLike,
    n_components: int = 2,
    *,
    method: str = "taxicab",
    n_resamples: int = 999,
    max_work: float = DEFAULT_MAX_WORK,
    max_memory: float = DEFAULT_MAX_MEMORY,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Bootstrap:
    """Map many resamples of a table, to show how far each point could have fallen elsewhere.

    The individuals behind a table of counts, or the rows of categorical columns, are drawn with
    replacement. Each resample gets its own map, which is then turned and mirrored to match.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Whole counts, or text and categorical columns.
    n_components : int, default 2
        The number of axes.
    method : {"taxicab", "ca", "robust"}, default "taxicab"
        The map: that of `TaxicabCA`, `CA` or `RobustCA`.
    n_resamples : int, default 999
        The number of resamples; at least 3.
    max_work : float, default 1e15
        The limit on the work for all taxicab axes together.
    max_memory : float, default 8e9
        The limit for the samples, in bytes.
    random_state : int, generator or None, default 0
        The seed of the random tables. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Bootstrap
        The map, and its `row_samples` and `column_samples`, which `ellipses` summarises.

    References
    ----------
    Efron and Tibshirani (1993), An Introduction to the Bootstrap, Chapman & Hall.

    Examples
    --------
    >>> found = rca.bootstrap([[30, 5, 5], [5, 20, 10], [5, 10, 40]], n_resamples=99)
    >>> found.column_samples.shape, found.ellipses().semi_axes.shape
    ((99, 3, 2), (3, 2))
    """
    check_choice("method", method, _MAPS)
    count = check_count("n_resamples", n_resamples, 3)
    threads, seed = thread_count(n_threads), seed_from(random_state)
    table = as_unweighted_table(W, "resampling", is_test=True)
    check_axes(n_components, table.shape)
    n, n_axes = table.shape[0], int(n_components)
    if method == "taxicab":
        check_stack_work(table.shape, (count + 1) * n_axes, max_work)
    n_bytes = 16 * count * sum(table.shape) * n_axes
    check_memory(n_bytes, max_memory, "the samples", "use fewer resamples")
    counts = dense_counts(table)
    values, rows, columns = (
        a[0] for a in _maps(method, table, counts[None].astype(float), n_axes, threads)
    )
    if not values.all():
        raise ValueError(f"the table has only {np.count_nonzero(values)} axes, not {n_axes}")
    points = np.vstack([rows, columns]) * axis_signs(columns)
    weighted = points * _margins(counts[None])[0]

    def aligned(stack: Floats, callback: ProgressCallback | None) -> Floats:
        _, row_points, column_points = _maps(method, table, stack, n_axes, threads, callback)
        found = np.concatenate([row_points, column_points], axis=1)
        return np.where(_margins(stack) > 0, found @ best_turn(found, weighted), np.nan)

    with progress_callback(progress) as callback:
        stacks = in_stacks(bootstrap_tables(table, counts, seed), count, counts.size, callback)
        samples = np.concatenate([aligned(*stack) for stack in stacks])
    coordinates = label_rows(table, points[:n]), label_columns(table, points[n:])
    return Bootstrap(
        *coordinates, samples[:, :n], samples[:, n:], method, table._rows, table._columns
    )


def _margins(stack: Any) -> Floats:
    return np.hstack([stack.sum(axis=2), stack.sum(axis=1)])[:, :, None]
