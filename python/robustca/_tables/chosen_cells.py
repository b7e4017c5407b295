"""The ways of naming some cells of a table."""

from collections.abc import Iterator
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from .._base.arrays import Ints, as_array
from .._base.containers import cells_of, column_names, is_dask_frame, row_labels
from .._base.optional import is_instance_of
from .._base.options import check_choice, warn
from .._base.text import format_labels
from .sparse import entry_rows
from .table import Table, check_label_order

CELL_RULES = ("missing", "diagonal")


def chosen_cells(table: Table, choice: Any, name: str) -> Ints:
    """The distinct pairs of positions, in row order. Cells that are NaN are always among them."""
    missing = np.isnan(table.data)
    cells = np.column_stack([entry_rows(table)[missing], table.indices[missing]])
    choice = _in_plain_form(choice, name)
    if isinstance(choice, str):
        check_choice(name, choice, CELL_RULES)
        named = _diagonal(table) if choice == "diagonal" else []
    elif _is_mask(choice):
        named = _marked(table, choice, name)
    else:
        named = _pairs(table, choice, name)
    return np.unique(np.vstack([cells, np.array(named, dtype=np.int64).reshape(-1, 2)]), axis=0)


def _in_plain_form(choice: Any, name: str) -> Any:
    if isinstance(choice, Iterator):
        raise TypeError(f"{name} is an iterator, which one fit would use up; pass a list of it")
    if is_dask_frame(choice):
        choice = choice.compute()
    if hasattr(choice, "toarray"):
        return choice.toarray()
    if is_instance_of(choice, "pandas", "DataFrame"):
        if all(dtype.kind == "b" for dtype in choice.dtypes):
            return choice.fillna(False).astype(bool)
        return choice.to_numpy(object).tolist()
    is_two = isinstance(choice, tuple) and len(choice) == 2
    if is_two and all(isinstance(part, np.ndarray) and part.dtype.kind in "iu" for part in choice):
        # As numpy.where gives them.
        return np.column_stack(choice)
    return choice


def _is_mask(choice: Any) -> bool:
    if isinstance(choice, list | tuple):
        first = choice[0] if choice and np.iterable(choice[0]) else [None]
        return all(isinstance(cell, bool | np.bool_) for cell in first)
    cells = np.asarray(cells_of(choice, "the mask"))
    return cells.dtype.kind == "b" and cells.ndim > 0


def _marked(table: Table, mask: Any, name: str) -> Any:
    cells = as_array(mask, name)
    if cells.shape != table.shape:
        raise ValueError(f"{name} has the shape {cells.shape}, and the table {table.shape}")
    check_label_order(row_labels(mask), table._rows, name, "rows")
    check_label_order(column_names(mask), table._columns, name, "columns")
    return np.argwhere(cells)


def _name_of(label: Any) -> Any:
    """The same for 1, 1.0 and "1", and whatever the case."""
    text = str(label).strip().casefold()
    with suppress(ValueError):
        return str(float(text))
    return text


def _diagonal(table: Table) -> list[tuple[int, int]]:
    """Where a row meets the column of its own name; by position, if no names are shared."""
    if not (isinstance(table._rows, range) or isinstance(table._columns, range)):
        sides = table.row_labels, table.column_labels
        rows, columns = (list(map(_name_of, labels)) for labels in sides)
        if len(set(columns)) < len(columns):
            rows, columns = (list(map(str, labels)) for labels in sides)
        places = {name: j for j, name in enumerate(columns)}
        shared = [(i, places[name]) for i, name in enumerate(rows) if name in places]
        if 0 < len(shared) < min(table.shape):
            alone = [sides[0][i] for i, name in enumerate(rows) if name not in places]
            warn(
                "these rows have no column of their name, and so no cell on the diagonal: "
                f"{format_labels(alone)}"
            )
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
        may_count = by_position or not any(isinstance(own, Real) for own in labels)
        if may_count and isinstance(label, int | np.integer) and 0 <= label < len(labels):
            return int(label)
        raise ValueError(f"the table has no {noun} {label!r}")

    return [
        (place(row, table.row_labels, "row"), place(column, table.column_labels, "column"))
        for row, column in (np.asarray(pairs).tolist() if by_position else pairs)
    ]


def _is_pair(pair: Any) -> bool:
    return not isinstance(pair, str) and hasattr(pair, "__len__") and len(pair) == 2
