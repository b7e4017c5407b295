"""The cells that RobustCA names, and the table with them at their fits."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.optional import is_instance_of
from .._tables.sparse import entry_rows
from .._tables.table import Table
from .._tables.weights import keep_entries
from .cells import MovedCells
from .limits import OUTLYING, fade
from .rounds import Weighing


def outlying_cells(weighing: Weighing, table: Table, filled: Bools) -> MovedCells:
    """At their places in the table, of which only the `filled` columns were weighed.

    A cell of a stray row or column is not to blame.
    """
    moved = weighing.moved
    cells = moved.only(
        (fade(moved.excesses) < OUTLYING)
        & (weighing.row_weights[moved.rows] >= OUTLYING)
        & (weighing.column_weights[moved.columns] >= OUTLYING)
    )
    if filled.all():
        return cells
    columns = np.flatnonzero(filled)[cells.columns]
    keys = entry_rows(table) * len(filled) + table.indices
    entries = np.searchsorted(keys, cells.rows * len(filled) + columns)
    return replace(cells, columns=columns, entries=entries)


def cleaned_table(given: Any, table: Table, cells: MovedCells, fits: Floats) -> Any:
    """Of the kind that was `given`, unless that held categories."""
    cleaned = replace(table, **vars(cells.put(table, fits)))
    if not fits.all():
        cleaned = keep_entries(cleaned, cleaned.data > 0)
    if isinstance(given, Table) or table.variables is not None:
        return cleaned
    if hasattr(given, "tocsr"):
        return cleaned.tocsr()
    is_frame = is_instance_of(table._rows, "pandas", "Index")
    return cleaned.to_frame() if is_frame else cleaned.toarray()
