"""The ways of naming some cells of a table."""

from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.optional import is_instance_of
from .._base.options import check_choice
from .sparse import entry_rows
from .table import Table, are_positions, check_row_order

CELL_RULES = ("missing", "diagonal")


def chosen_cells(table: Table, choice: Any, name: str) -> Ints:
    """The distinct pairs of positions, in row order. Cells that are NaN are always among them."""
    missing = np.isnan(table.data)
    cells = np.column_stack([entry_rows(table)[missing], table.indices[missing]])
    if isinstance(choice, str):
        check_choice(name, choice, CELL_RULES)
        named = _diagonal(table) if choice == "diagonal" else []
    elif _is_mask(choice):
        named = _marked(table, choice, name)
    else:
        named = _pairs(table, choice, name)
    return np.unique(np.vstack([cells, np.array(named, dtype=np.int64).reshape(-1, 2)]), axis=0)


def _is_mask(choice: Any) -> bool:
    if isinstance(choice, list | tuple):
        first = choice[0] if choice and np.iterable(choice[0]) else [None]
        return all(isinstance(cell, bool | np.bool_) for cell in first)
    return np.asarray(choice).dtype.kind == "b" and np.ndim(choice) > 0


def _marked(table: Table, mask: Any, name: str) -> Any:
    if np.shape(mask) != table.shape:
        raise ValueError(f"{name} has the shape {np.shape(mask)}, and the table {table.shape}")
    if is_instance_of(mask, "pandas", "DataFrame"):
        check_row_order(mask, table._rows, name)
        check_row_order(mask.T, table._columns, name, "columns")
    return np.argwhere(np.asarray(mask))


def _diagonal(table: Table) -> list[tuple[int, int]]:
    """Where a row meets the column of its own name; by position, if no names are shared."""
    places = {str(label): j for j, label in enumerate(table.column_labels)}
    if not (are_positions(table._rows) or are_positions(table._columns)):
        names = map(str, table.row_labels)
        shared = [(i, places[name]) for i, name in enumerate(names) if name in places]
        if shared:
            return shared
    n, m = table.shape
    if n != m:
        raise ValueError(
            f"a table of {n:,} × {m:,} has no diagonal, unless its rows and columns share names"
        )
    return [(i, i) for i in range(n)]


def _pairs(table: Table, pairs: Any, name: str) -> list[tuple[int, int]]:
    """An array of integers holds positions. In a list, labels come first."""
    by_position = isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu"
    if not np.iterable(pairs) or not all(_is_pair(pair) for pair in pairs):
        raise ValueError(
            f'{name} must be "missing", "diagonal", a boolean mask or a list of (row, column) pairs'
        )

    def place(label: Any, labels: list[Any], noun: str) -> int:
        if not by_position and label in labels:
            if labels.count(label) > 1:
                raise ValueError(f"the table has more than one {noun} {label!r}")
            return labels.index(label)
        if isinstance(label, int | np.integer) and 0 <= label < len(labels):
            return int(label)
        raise ValueError(f"the table has no {noun} {label!r}")

    return [
        (place(row, table.row_labels, "row"), place(column, table.column_labels, "column"))
        for row, column in (np.asarray(pairs).tolist() if by_position else pairs)
    ]


def _is_pair(pair: Any) -> bool:
    return not isinstance(pair, str) and hasattr(pair, "__len__") and len(pair) == 2
