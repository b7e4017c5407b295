"""The distribution of the Weber loss over all splits, size by size."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats, Ints, check_no_overflow
from .._base.display import Shown, as_text
from .._base.limits import (
    DEFAULT_MAX_WORK,
    MAX_ENUMERATED,
    WorkLimitError,
    check_enumeration,
    check_max_work,
    describe_work,
    sums_work,
)
from .._base.options import Progress, check_choice, progress_callback
from .._base.types import ExecutorLike, TableLike
from .._roles.memory import as_unweighted_table
from .._shards.checkpoint import FilePath
from .._shards.runner import Runner
from .._tables.sparse import SparseMatrix, core_arrays, entry_rows
from ..kernels._fixed_point import FixedPoint, capping_helps, to_fixed_point
from .cut_quantiles import RankFinder, is_begun_unmerged
from .row_classes import copies_by_first_row, count_classes

QUANTILE_RULES = ("hazen", "tukey", "linear")
# C(66, 33) is the last central binomial below 2**63.
_MAX_OBJECTS = 66
_ADVICE = "weber_split finds the best without visiting all"


@dataclass(frozen=True, eq=False)
class LossHistogram:
    """The losses of one size: ``counts[k]`` subsets have a loss from ``low[k]`` to ``high[k]``.

    Empty bins are left out. `low` equals `high` where the weights are multiples of one unit and
    sum to less than 2**18 units; other tables get up to 2**14 bins of equal width.

    Attributes
    ----------
    low, high : ndarray of shape (n_bins,)
        The least and the greatest loss of each bin.
    counts : ndarray of shape (n_bins,)
        The number of subsets in each.
    """

    low: Floats
    high: Floats
    counts: Ints


@dataclass(frozen=True, eq=False, repr=False)
class AllocationTable(Shown):
    """The result of `allocation_table`. It prints as a table.

    Attributes
    ----------
    n_objects : int
        The number of rows.
    sizes : ndarray of shape (n_sizes,)
        The sizes of the smaller side, 1 to ``n_objects // 2``.
    counts : ndarray of shape (n_sizes,)
        The subsets of each size. A split into halves is two subsets.
    fivenum : ndarray of shape (n_sizes, 5)
        A row per size: the least loss, the three quartiles and the greatest.
    quantiles : str
        The rule behind the quartiles.
    histogram : tuple of LossHistogram, or None
        One per size, if asked for.
    exact : bool
        Always True: every split is counted.
    """

    n_objects: int
    sizes: Ints
    counts: Ints
    fivenum: Floats
    quantiles: str
    histogram: tuple[LossHistogram, ...] | None = None
    exact: bool = True

    @property
    def n_splits(self) -> int:
        """The number of distinct splits."""
        return 2 ** (self.n_objects - 1) - 1

    def __repr__(self) -> str:
        return as_text(self)


def allocation_table(
    W: TableLike,
    *,
    quantiles: str = "hazen",
    histogram: bool = False,
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | None = None,
) -> AllocationTable:
    """Show how much the best split of the rows in two stands out from all the others.

    It summarises the Weber loss of every split by five numbers, for each size of the smaller side.

    The five numbers are exact order statistics, or interpolate between two. Memory does not grow
    with the number of splits; W is held dense. Real weights take two to five passes. Splits that
    differ only by an exchange of equal rows are one class, which is visited once. There can be up
    to 66 rows.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    quantiles : {"hazen", "tukey", "linear"}, default "hazen"
        Hazen's rule (R's type 5), Tukey's hinges (R's ``fivenum``) or NumPy's default.
    histogram : bool, default False
        Also return the whole distribution.
    max_work : float, default 1e15
        Refuse when classes × max(columns, 32) exceeds this. Without equal rows, each split is a
        class.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    executor : concurrent.futures executor or Dask client, optional
        Runs the shards of an exact search, each on `n_threads` threads, by default one.
    checkpoint : path, optional
        A file that records the finished shards. If it exists, the call resumes from it.

    Returns
    -------
    AllocationTable
        For each of its `sizes`, the least loss, the quartiles and the greatest, in `fivenum`.

    References
    ----------
    de Leeuw and Michailidis (2004), Weber correspondence analysis: the one-dimensional case,
    Journal of Computational and Graphical Statistics 13, 946-953.

    Examples
    --------
    >>> table = rca.allocation_table(rca.datasets.load("guttman_bell"))
    >>> table.sizes.tolist(), table.counts.tolist()
    ([1, 2, 3], [7, 21, 35])
    >>> table.fivenum[:, 0].round(2).tolist()
    [4.32, 2.51, 3.82]
    """
    check_choice("quantiles", quantiles, QUANTILE_RULES)
    runner = Runner(n_threads, executor, checkpoint)
    table = as_unweighted_table(W, "the allocation table")
    n, weights = table.shape[0], enumerable_weights(table, max_work)
    runner.start(*core_arrays(table, table.data))

    sizes = np.arange(1, n // 2 + 1)
    counts = [math.comb(n, size) for size in sizes]
    # Four times a rank can pass 2**63, so the division is in Python's integers.
    quarter_ranks = np.array([_quarter_ranks(count, quantiles) for count in counts], dtype=object)
    ranks, quarters = (quarter_ranks // 4).astype(np.int64), (quarter_ranks % 4).astype(np.int64)
    bracketing_ranks = np.hstack([ranks, np.where(quarters > 0, ranks + 1, ranks)])
    fixed = to_fixed_point(weights)
    with progress_callback(progress) as callback:
        may_merge = not is_begun_unmerged(fixed.multiples, runner)
        finder = RankFinder(bracketing_ranks, runner, callback, may_merge=may_merge)
        multiples, bins, shift = finder.find(fixed.multiples)
        cuts = fixed.to_real(multiples)
        if fixed.rounded:
            _resolve_small_cuts(cuts, weights, fixed, finder)

    factors = np.sqrt(n / (sizes * (n - sizes)))
    below, above = np.hsplit(cuts, 2)
    with np.errstate(over="ignore", invalid="ignore"):
        fivenum = (below + (above - below) * (quarters / 4)) * factors[:, None]
    check_no_overflow(fivenum)
    histograms = None
    if histogram:
        histograms = tuple(
            _loss_histogram(row, shift, fixed, factor)
            for row, factor in zip(bins, factors, strict=True)
        )
    return AllocationTable(n, sizes, np.array(counts), fivenum, quantiles, histograms)


def enumerable_weights(table: SparseMatrix, max_work: float) -> NDArray[Any]:
    """The columns that a split can cut, dense. Refuses a table that is too much work."""
    n = table.shape[0]
    if n > _MAX_OBJECTS:
        raise WorkLimitError(
            f"the 2**{n - 1} splits of {n} rows are too many to count: the allocation table takes "
            f"up to {_MAX_OBJECTS} rows, however many are equal; {_ADVICE}"
        )
    weights = _cuttable_columns(table)
    copies = copies_by_first_row(weights)
    if len(copies) == n:
        check_enumeration(n, weights.shape[1], max_work, "splits", _ADVICE)
    else:
        _check_classes(count_classes(copies.values()), weights.shape[1], max_work)
    return weights


def count_visits(table: SparseMatrix) -> int:
    """The classes of splits that the table's rows fall into; without equal rows, the splits."""
    return count_classes(copies_by_first_row(_cuttable_columns(table)).values()) - 1


def _check_classes(n_classes: int, n_columns: int, max_work: float) -> None:
    work = sums_work(n_classes, n_columns)
    if n_classes > 2 ** (MAX_ENUMERATED - 1):
        limit = f"and no enumeration goes past 2**{MAX_ENUMERATED - 1}; {_ADVICE}"
    elif work > check_max_work(max_work):
        limit = f"above max_work={max_work:.3g}; {_ADVICE}, or raise max_work"
    else:
        return
    raise WorkLimitError(
        f"with equal rows merged, visiting 2**{math.log2(n_classes):.1f} classes of splits is "
        f"about {describe_work(math.log2(work))} units of work, {limit}"
    )


def _cuttable_columns(table: SparseMatrix) -> NDArray[Any]:
    wanted = np.bincount(table.indices, minlength=table.shape[1]) >= 2
    dense = np.zeros((table.shape[0], wanted.sum()), dtype=table.data.dtype)
    kept = wanted[table.indices]
    dense[entry_rows(table)[kept], np.cumsum(wanted)[table.indices[kept]] - 1] = table.data[kept]
    return dense


def _quarter_ranks(count: int, rule: str) -> list[int]:
    """Four times the zero-based rank of each of the five numbers."""
    last = 4 * (count - 1)
    first_quartile = {"hazen": count - 2, "tukey": (count - 1) // 2 * 2, "linear": count - 1}[rule]
    return [0, first_quartile, last // 2, last - first_quartile, last]


def _resolve_small_cuts(
    cuts: Floats, weights: Floats, fixed: FixedPoint, finder: RankFinder
) -> None:
    """Recompute, with capped weights, the cuts that the largest weights left few digits for."""
    pending = (cuts > 0) & np.isfinite(cuts)
    while fixed.rounded:
        error = float(fixed.to_real(weights.size))
        falling = sorted(set(cuts[pending].tolist()), reverse=True)
        cut = next((cut for cut in falling if capping_helps(weights, 2 * (cut + error))), None)
        if cut is None:
            return
        pending &= cuts <= cut
        weights = np.minimum(weights, 2 * (cut + error))
        fixed = to_fixed_point(weights)
        multiples = finder.find(fixed.multiples)[0]
        cuts[pending] = fixed.to_real(multiples[pending])


def _loss_histogram(bins: Ints, shift: int, fixed: FixedPoint, factor: float) -> LossHistogram:
    filled = np.flatnonzero(bins)
    low, high = filled << shift, ((filled + 1) << shift) - 1
    return LossHistogram(fixed.to_real(low) * factor, fixed.to_real(high) * factor, bins[filled])
