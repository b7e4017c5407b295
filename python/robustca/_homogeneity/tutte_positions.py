"""Reads the ways to say which columns of a table are fixed, and where."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, as_array, as_numbers, check_not_empty, check_values
from .._tables.table import Table, labels_of, named_columns

SHAPES = ("circle", "square")


def resolve_positions(table: Table, positions: Any, fixed: Any) -> tuple[Ints, Floats]:
    """The fixed columns, and a row of coordinates for each."""
    positions = _by_label(positions)
    if isinstance(positions, Mapping):
        if fixed is not None:
            raise ValueError("labelled positions name the fixed columns, so leave `fixed` out")
        return _from_mapping(table, positions)
    columns = _fixed_columns(table, fixed)
    if isinstance(positions, str):
        return columns, _on_shape(positions, len(columns))
    points = _as_rows(positions)
    if len(points) != len(columns):
        raise ValueError(f"positions has {len(points)} rows for {len(columns)} columns")
    free = np.asarray(np.isnan(points).all(axis=1))
    if free.all():
        raise ValueError("positions fixes no column")
    check_values(np.where(free[:, None], 0, points), "positions")
    return columns[~free], points[~free]


def _by_label(points: Any) -> Any:
    """A mapping, if `points` is a container with labels of its own."""
    index = labels_of(points)
    if index is None or list(index) == list(range(len(index))):
        return points
    if len(set(index)) < len(index):
        raise ValueError("the labels of positions repeat")
    return dict(zip(index, as_array(points, "positions"), strict=True))


def _fixed_columns(table: Table, fixed: Any) -> Ints:
    if fixed is None:
        return np.arange(table.shape[1])
    if isinstance(fixed, str | int) or not all(isinstance(x, bool | np.bool_) for x in fixed):
        return named_columns(table, fixed)
    if len(fixed) != table.shape[1] or not any(fixed):
        raise ValueError(f"a mask for fixed needs {table.shape[1]} values, and one True")
    return np.flatnonzero(fixed)


def _as_rows(positions: Any) -> Floats:
    points = as_numbers(positions, "positions").astype(np.float64)
    if points.ndim not in (1, 2):
        raise ValueError(f"positions must have a row for each point, not the shape {points.shape}")
    check_not_empty(points.shape, "positions")
    return points.reshape(len(points), -1)


def _from_mapping(table: Table, given: Mapping[Any, Any]) -> tuple[Ints, Floats]:
    positions = {}
    for name, value in given.items():
        levels = _by_label(value) if name in (table.variables or ()) else None
        if isinstance(levels, Mapping):
            positions.update({(name, level): point for level, point in levels.items()})
        else:
            positions[name] = value
    columns = named_columns(table, positions)
    blocks = []
    for name, value in positions.items():
        is_variable = table.variables is not None and name in table.variables
        block = _as_rows(value if is_variable else [value])
        count = len(named_columns(table, [name])) if is_variable else 1
        if len(block) != count:
            raise ValueError(f"{name!r} has {count} levels, but {len(block)} positions")
        check_values(block, f"the position of {name!r}")
        blocks.append(block)
    if len({block.shape[1] for block in blocks}) > 1:
        raise ValueError("the positions differ in their number of coordinates")
    points = np.vstack(blocks)
    if len(points) != len(columns):
        raise ValueError("columns that share a label need their positions as an array")
    return columns, points


def _on_shape(shape: str, count: int) -> Floats:
    """Evenly around the unit circle from (1, 0), or the square [-1, 1]² from (1, 1)."""
    turns = np.arange(count) / count
    if shape == "circle":
        return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
    if shape != "square":
        raise ValueError(f"positions must be points, 'circle' or 'square', not {shape!r}")
    corners = [[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]]
    return np.column_stack([np.interp(4 * turns, range(5), axis) for axis in corners])
