"""A table as the homogeneity kernels take it: no empty margins, and in standard units.

Masses sum to one and ``X' M X = I`` there, so coordinates are of order one whatever the size.
"""

import math
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, as_numbers, check_values
from .._tables.sparse import core_arrays, entry_rows, keep_columns, keep_rows
from .._tables.table import Table, check_row_order, labels_of_rows
from .._tables.weights import as_row_weights, normalized_weights, warn_of_blocks, warn_of_empty

_WIDEST_MASSES = 1e9


class Problem:
    def __init__(self, table: Table, n_components: int) -> None:
        self.table, self.n_components = table, n_components
        row_weights = as_row_weights(None, table._rows, table.row_weights)
        filled = np.diff(table.indptr) > 0
        self.rows: Bools = filled & (row_weights > 0)
        if self.rows.sum() <= n_components:
            raise ValueError(
                f"n_components={n_components} needs at least {n_components + 1} rows with weight, "
                f"but the table has {self.rows.sum()}"
            )
        self.frequencies: Floats = row_weights * filled
        used = keep_rows(table, self.rows)
        self.columns: Bools = np.zeros(table.shape[1], dtype=bool)
        self.columns[used.indices] = True
        self.matrix = keep_columns(used, self.columns)
        self._set_weights(row_weights[self.rows])
        warn_of_empty("rows", labels_of_rows(table, np.flatnonzero(~filled)))
        warn_of_empty("columns", [table.column_labels[j] for j in np.flatnonzero(~self.columns)])
        warn_of_blocks(table, self.rows)

    def _set_weights(self, row_weights: Floats) -> None:
        heaviest = float(row_weights.max())
        relative = row_weights / heaviest
        if relative.min() * _WIDEST_MASSES < 1:
            raise ValueError(f"sample_weight spans more than a factor of {_WIDEST_MASSES:.0e}")
        self.masses: Floats = relative / relative.sum()
        self.equal_masses = bool(relative.min() == 1)
        self.total_mass = heaviest * float(relative.sum())
        if math.isinf(self.total_mass):
            raise ValueError("the sum of sample_weight overflows a double")
        #: One standard deviation of the map, in its reported coordinates.
        self.unit = self.total_mass**-0.5
        values, self.largest_weight = normalized_weights(self.matrix)
        values *= self.masses[0] if self.equal_masses else self.masses[entry_rows(self.matrix)]
        self.arrays = core_arrays(self.matrix, values)

    def checked_start(self, init: Any) -> Floats:
        check_row_order(init, self.table._rows, "init")
        start = as_numbers(init, "init").astype(np.float64)
        shape = (self.table.shape[0], self.n_components)
        if start.shape != shape and not (start.shape == shape[:1] and shape[1] == 1):
            raise ValueError(f"init must have the shape {shape}, not {start.shape}")
        check_values(start, "init")
        start = start.reshape(shape)[self.rows]
        start = start / 2 - start[0] / 2
        extents = np.abs(start).max()
        return np.ascontiguousarray(start / (extents or 1))

    def on_all_rows(self, values: Floats) -> Floats:
        return _scatter(values, self.rows)

    def on_all_columns(self, values: Floats) -> Floats:
        return _scatter(values, self.columns)


def _scatter(values: Floats, kept: Bools) -> Floats:
    full = np.zeros((len(kept), *values.shape[1:]))
    full[kept] = values
    return full
