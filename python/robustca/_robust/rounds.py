"""The rounds of RobustCA, which weigh cells, rows and columns. docs/robust-ca.md has the method."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.options import ProgressCallback
from .cells import CellModel, MovedCells, cell_model, clean_cells
from .fit import Roots, fit_columns, fit_rows
from .limits import Witnesses, angle_excesses, cap_heavy_rows, fade, leverage_caps

N_ROUNDS = 4
# What has no weight keeps this trace, by which it can come back in a later round.
TRACE = 1e-6


@dataclass(frozen=True)
class Weighing:
    cleaned: Roots
    moved: MovedCells
    cell_model: CellModel | None  # None if there are too few rows to judge by.
    row_weights: Floats
    column_weights: Floats
    row_excesses: Floats


def weigh(
    roots: Roots, copies: Floats, n_axes: int, callback: ProgressCallback | None = None
) -> Weighing:
    """The roots are of counts, and every column has some in a row that has copies."""
    n, m = roots.matrix.shape
    row_weights, column_weights = np.ones(n), np.ones(m)
    rows = Witnesses.among(roots.row_totals(column_weights), copies, n_axes)
    columns = Witnesses.among(roots.column_totals(copies), np.ones(m), n_axes)
    if not rows.are_enough or m < 2:
        return Weighing(roots, MovedCells.none(), None, row_weights, column_weights, np.zeros(n))

    cleaned = roots
    for number in range(N_ROUNDS):
        # An outlier must lose its pull before any axis is fitted, or it would take one. But its
        # cells are then only clipped, so that a real pattern can still win an axis.
        rank = min(n_axes + 1, m - 1) if number > 0 else 1
        fit = fit_rows(cleaned, copies, row_weights, column_weights, rank)
        fitted = fit.project(cleaned)
        model = cell_model(cleaned, fit, fitted, rows, only_clips=number == 0)
        caps = leverage_caps(fit, fitted, row_weights, rows)
        cleaned, moved = clean_cells(roots, model)

        points = fit.project(cleaned)
        excesses, off_average = angle_excesses(points, rows, m)
        row_weights = np.maximum(fade(excesses) * np.maximum(caps, fade(off_average)), TRACE)
        row_weights = cap_heavy_rows(row_weights, points.totals, fit.usual_total)
        if columns.are_enough:
            points = fit_columns(cleaned, copies * row_weights, column_weights, rank)
            column_excesses, _ = angle_excesses(points, columns, copies.sum())
            column_weights = np.maximum(fade(column_excesses), TRACE)
        if callback:
            callback(number + 1, N_ROUNDS)
    return Weighing(cleaned, moved, model, row_weights, column_weights, excesses)
