"""Places new rows on a fitted homogeneity map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._tables.sparse import (
    SparseMatrix,
    core_arrays,
    entry_rows,
    keep_columns,
    real_arrays,
    take_rows,
)
from .losses import Loss
from .problem import Problem
from .solution import Solution

_MAX_CALIBRATION_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Projection:
    """In standard units, on the columns that took part in the fit."""

    used_columns: NDArray[np.bool_]
    columns: Floats
    stretch: Floats
    known_hashes: NDArray[np.uint64]
    known_points: Floats
    # Under repulsion, the columns' masses and the smoothing.
    repulsion: tuple[Floats, float] | None = None

    def place(self, table: SparseMatrix, loss: Loss, threads: int) -> Floats:
        rows = keep_columns(table, self.used_columns)
        hashes = _core.row_hashes(real_arrays(rows))
        slots = np.searchsorted(self.known_hashes[:-1], hashes)
        points = self.known_points[slots]
        new = np.flatnonzero(self.known_hashes[slots] != hashes)
        if self.repulsion is None:
            placed = _least_loss(take_rows(rows, new), self.columns, loss, threads)
        else:
            arrays = _scaled_rows(take_rows(rows, new))
            placed = _core.place_repelled_rows(arrays, self.columns, *self.repulsion, threads)
        # Not a matrix product, whose rounding depends on the number of rows.
        points[new] = sum(placed[:, [axis]] * row for axis, row in enumerate(self.stretch))
        return points


def _scaled_rows(rows: SparseMatrix) -> Any:
    """As `_core` takes them, each over its largest weight."""
    owners, heaviest = entry_rows(rows), np.zeros(rows.shape[0])
    np.maximum.at(heaviest, owners, rows.data.astype(np.float64))
    return core_arrays(rows, rows.data / heaviest[owners])


def _least_loss(rows: SparseMatrix, columns: Floats, loss: Loss, threads: int) -> Floats:
    return _core.place_rows(_scaled_rows(rows), columns, loss.arguments, loss.threads(threads))


def fit_projection(
    problem: Problem,
    solution: Solution,
    loss: Loss,
    threads: int,
    repulsion: tuple[Floats, float] | None = None,
) -> Projection:
    x = solution.x
    stretch: Any = np.eye(x.shape[1])
    if not solution.collapsed and repulsion is None:
        # Rows placed among their columns fall short of the fitted ones: in MCA, by the eigenvalue.
        sample = np.arange(0, len(x), -(-len(x) // _MAX_CALIBRATION_ROWS))
        placed = _least_loss(take_rows(problem.matrix, sample), solution.y, loss, threads)
        roots = np.sqrt(problem.masses[sample])[:, None]
        stretch = np.linalg.lstsq(roots * placed, roots * x[sample], rcond=1e-6)[0]
    hashes = _core.row_hashes(real_arrays(problem.matrix))
    # A robust loss can part equal rows; the one nearest the centre then stands for them.
    order = np.lexsort((np.einsum("ij,ij->i", x, x), hashes))
    known, firsts = np.unique(hashes[order], return_index=True)
    return Projection(problem.columns, solution.y, stretch, known, x[order[firsts]], repulsion)


def with_passive_rows(
    problem: Problem, x: Floats, projection: Projection, loss: Loss, threads: int
) -> Floats:
    """The points of all the table's rows, given those of the rows in the fit."""
    points, passive = problem.on_all_rows(x), np.flatnonzero(~problem.rows)
    points[passive] = projection.place(take_rows(problem.table, passive), loss, threads)
    return points
