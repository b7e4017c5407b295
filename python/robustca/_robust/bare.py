"""RobustCA's map of a table without labels or checks, for resamples and for other maps' starts."""

import numpy as np

from .._base.arrays import Floats
from .._base.options import ProgressCallback
from .._tables.sparse import SparseMatrix, from_dense, keep_columns, keep_rows
from .counts import counting_unit, root_counts
from .hellinger import hellinger_map
from .rounds import weigh


def bare_map(
    matrix: SparseMatrix, copies: Floats, n_axes: int, threads: int
) -> tuple[Floats, Floats, Floats]:
    """The eigenvalues, rows and columns; zero on the axes that the table lacks."""
    counted = keep_rows(matrix, copies > 0)
    filled = np.bincount(counted.indices, minlength=matrix.shape[1]) > 0
    roots = root_counts(keep_columns(matrix, filled), counting_unit(matrix, copies)[0], threads)
    copies = copies * (np.diff(matrix.indptr) > 0)
    rank = min(n_axes, int(np.count_nonzero(copies)) - 1, int(filled.sum()) - 1)
    found = hellinger_map(roots, weigh(roots, copies, rank), copies, rank)
    columns = np.zeros((len(filled), len(found.eigenvalues)))
    columns[filled] = found.columns
    lacking = (0, n_axes - len(found.eigenvalues))
    return (
        np.pad(found.eigenvalues, lacking),
        np.pad(found.rows, [(0, 0), lacking]),
        np.pad(columns, [(0, 0), lacking]),
    )


def stacked_robust_maps(
    stack: Floats,
    n_axes: int,
    has_categories: bool,
    threads: int,
    callback: ProgressCallback | None,
) -> tuple[Floats, Floats, Floats]:
    """In a table of categories, a row of twos is a respondent who was drawn twice."""
    maps: list[tuple[Floats, Floats, Floats]] = []
    for table in stack:
        if callback:
            callback(len(maps), len(stack))
        if has_categories:
            maps.append(bare_map(from_dense(table > 0), table.max(axis=1), n_axes, threads))
        else:
            maps.append(bare_map(from_dense(table), np.ones(len(table)), n_axes, threads))
    values, rows, columns = map(np.array, zip(*maps, strict=True))
    return values, rows, columns
