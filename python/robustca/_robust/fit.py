"""The rounds of RobustCA, on a table without labels. docs/robust-ca.md has the method."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints, divide
from .._base.limits import WorkLimitError
from .._base.options import ProgressCallback
from .._classical.eigenaxes import CROSS_PRODUCT_NOISE, MAX_CROSSED_COLUMNS, can_iterate
from .._tables.sparse import SparseMatrix, core_arrays, keep_rows
from ..kernels._fixed_point import to_fixed_point
from .rows import QUARTILE, RESOLUTION, copies_of, judge_angles, limit_leverage, weighted_quantile


@dataclass(frozen=True)
class Stage:
    has_axes: bool  # Without them, rows are measured against the average profile alone.
    replaces: bool
    n_rounds: int


# Outliers must lose their pull before any axis is fitted, or one would take it and look ordinary.
# Clipping comes before replacing, so that a real group of rows can still win an axis.
STAGES = (Stage(False, False, 2), Stage(True, False, 4), Stage(True, True, 4))
# The spread falls by at most this factor a round, so that a clipped group has time to come back.
COOLING = 0.5
# Rows up to this quantile of size are of the usual size.
USUAL_SHARE = 0.75
# A row weighs at most this many of that size. A heavier one could take an axis and look ordinary.
HEAVIEST = 3.0
# Beyond this many of that size, the rounding of one cell would outweigh the rest of the table.
WILDEST = 1e16
# A column needs this many entries to have a spread of its own.
LEAST_ENTRIES = 10
# A stage ends early once a round changes less than this share of the weight.
SETTLED = 1e-4


@dataclass(frozen=True)
class RootFit:
    """`basis` spans the fit of the roots. The rest is from the last round."""

    basis: Floats
    spreads: Floats  # For each column.
    usual_bulk: float
    row_sizes: Floats
    row_shares: Floats  # Of each row's weight, how much is kept.
    leverage_shares: Floats  # The part of that which keeps a row from making an axis alone.
    n_rounds: int


def counting_unit(cells: Floats) -> float:
    """What all cells are multiples of, or 0 if they are no counts."""
    fixed = to_fixed_point(cells)
    return 0 if fixed.rounded else float(fixed.to_real(1))


def _bulks(matrix: SparseMatrix) -> Floats:
    """Each row's total without its largest cell, which may be wild."""
    bulks, filled = np.zeros(matrix.shape[0]), np.diff(matrix.indptr) > 0
    starts = matrix.indptr[:-1][filled]
    bulks[filled] = np.add.reduceat(matrix.data, starts) - np.maximum.reduceat(matrix.data, starts)
    return bulks


def _levelled_roots(matrix: SparseMatrix, usual_bulk: float) -> tuple[Floats, Floats]:
    """The roots, with heavy rows scaled down to the usual size; and by what factor each was.

    Real rows differ by more than counting noise, so a heavy one strays further from its fit.
    """
    scales = np.maximum(_bulks(matrix) / usual_bulk, 1) if usual_bulk else np.ones(matrix.shape[0])
    levelled = matrix.data / np.repeat(scales, np.diff(matrix.indptr))
    return np.sqrt(np.minimum(levelled, WILDEST * usual_bulk or np.inf)), scales


def fit_roots(
    matrix: SparseMatrix,
    frequencies: Floats,
    n_axes: int,
    threads: int,
    callback: ProgressCallback | None = None,
) -> RootFit:
    """The cells are doubles of ordinary size. Empty rows have the frequency 0."""
    unit = counting_unit(keep_rows(matrix, frequencies > 0).data)
    weights = frequencies / frequencies.max()
    usual_bulk = weighted_quantile(_bulks(matrix), weights, USUAL_SHARE)
    values, scales = _levelled_roots(matrix, usual_bulk)
    roots = core_arrays(matrix, values)
    raw = _core.Products(roots, threads, None)
    raw_totals = raw.squares_times(np.ones(matrix.shape[1]))[:, 0]
    n_columns = np.count_nonzero(raw.transposed_times(weights[:, None]))
    # The root of a count has a standard deviation of about a half.
    least_spread = max(
        math.sqrt(unit) / 2,
        RESOLUTION * math.sqrt(weighted_quantile(raw_totals, weights, 0.5) / n_columns),
    )
    least_weight = (LEAST_ENTRIES - 0.5) * weights.sum() / copies_of(frequencies).sum()
    noise = np.arctan2(math.sqrt(unit * n_columns) / 2, np.sqrt(raw_totals * scales))

    # All rows weigh the same at first, since a wild cell makes its row heavy.
    cleaned, totals, masses, due = raw, raw_totals, weights, weights
    n_rounds, spreads = 0, np.zeros(matrix.shape[1])
    for number, stage in enumerate(STAGES):
        for _ in range(stage.n_rounds):
            count = n_axes + 1 if stage.has_axes else 1
            basis = _leading_vectors(cleaned, masses, totals, matrix.shape[1], count)
            pooled, own = _core.median_residuals(
                roots, cleaned.times(basis), basis, weights, least_weight, threads
            )
            measured = np.maximum(own / _core.wide_column, pooled) / QUARTILE
            spreads = np.maximum(measured, np.maximum(COOLING * spreads, least_spread))
            values, totals = _core.clean_rows(roots, basis, spreads, stage.replaces, threads)
            cleaned = _core.Products(core_arrays(matrix, values), threads, None)

            fitted = divide(np.square(raw.times(basis)).sum(axis=1), raw_totals)
            sizes, shares = judge_angles(np.arccos(np.sqrt(np.minimum(fitted, 1))), noise, weights)
            full = weights * np.minimum(scales, HEAVIEST) * totals
            if stage.has_axes:
                points = divide(cleaned.times(basis), np.sqrt(totals)[:, None])
                by_leverage = limit_leverage(points, full * shares, due, frequencies)
                shares *= by_leverage
            else:
                due = full * shares
            before, masses = masses, full * shares
            n_rounds += 1
            if np.abs(masses / masses.sum() - before / before.sum()).sum() < SETTLED:
                break
        if callback:
            callback(number + 1, len(STAGES))
    basis = _leading_vectors(cleaned, masses, totals, matrix.shape[1], n_axes + 1)
    sizes *= raw_totals > 0
    return RootFit(basis, spreads, usual_bulk, sizes, shares, by_leverage, n_rounds)


def _leading_vectors(
    roots: _core.Products, masses: Floats, totals: Floats, n_columns: int, count: int
) -> Floats:
    """The uncentred principal axes of the rows, each scaled to length one."""
    weights = divide(masses / masses.sum(), totals)
    if can_iterate(count, n_columns):
        values, vectors, _ = roots.eigenpairs(
            weights, np.ones(n_columns), np.zeros(n_columns), count
        )
    elif n_columns > MAX_CROSSED_COLUMNS:
        raise WorkLimitError(
            f"so many axes need a square table of all {n_columns:,} columns, and at most "
            f"{MAX_CROSSED_COLUMNS:,} are allowed; ask for fewer axes"
        )
    else:
        values, vectors = np.linalg.eigh(roots.gram(weights))
        values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    return np.ascontiguousarray(vectors[:, values > CROSS_PRODUCT_NOISE])


@dataclass(frozen=True)
class PlacedRows:
    roots: Floats  # Cleaned and times the root of `lightening`, for each entry.
    totals: Floats  # Of their squares, for each row.
    scores: Floats  # Of the cleaned roots on the basis.
    points: Floats  # The same, for rows of length one.
    factors: Floats  # By which each row's spreads are larger than the usual row's.
    lightening: Floats  # The share of its weight that a row has once none is over HEAVIEST.
    cut: Ints  # The entries that have been cut down.


def place_rows(
    matrix: SparseMatrix, basis: Floats, spreads: Floats, usual_bulk: float, threads: int
) -> PlacedRows:
    levelled, scales = _levelled_roots(matrix, usual_bulk)
    roots = core_arrays(matrix, levelled)
    values, totals = _core.clean_rows(roots, basis, spreads, True, threads)
    raw_totals = _core.Products(roots, threads, None).squares_times(np.ones(len(basis)))[:, 0]
    # What was taken from a row still counts a little, off the map. Otherwise a stray count would
    # send a row that has lost the rest to the map's edge.
    lost = np.clip(raw_totals - totals, 0, (_core.clip_from * spreads.min()) ** 2)
    scores = _core.Products(core_arrays(matrix, values), threads, None).times(basis)
    factors, capped = np.sqrt(scales), np.minimum(scales, HEAVIEST)
    return PlacedRows(
        roots=values * np.repeat(np.sqrt(capped), np.diff(matrix.indptr)),
        totals=totals * capped,
        scores=scores * factors[:, None],
        points=divide(scores, np.sqrt(totals + lost)[:, None]),
        factors=factors,
        lightening=capped / scales,
        cut=np.flatnonzero(values < levelled),
    )


def principal_turn(points: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues, and the axes within the basis: at right angles to the average profile."""
    _, _, directions = np.linalg.svd((masses @ points)[None])
    across = directions[1:].T
    # Near independence, twice the distance between root profiles is CA's χ² distance.
    flat = 2 * points @ across
    values, vectors = np.linalg.eigh(flat.T @ (masses[:, None] * flat))
    kept = np.flatnonzero(values > CROSS_PRODUCT_NOISE)[::-1]
    return values[kept], 2 * across @ vectors[:, kept]
