"""A dense table of real measurements, with its labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Floats, as_numbers, check_not_empty, check_values, finite_matrix
from ._frames import as_frame, has_named_columns
from ._table import Table
from ._text import format_labels


@dataclass(frozen=True)
class Measurements:
    values: Floats
    rows: Sequence[Any]
    names: Sequence[Any]

    def in_order(self, names: Sequence[Any]) -> Measurements:
        """Named columns are matched by name, and others by position."""
        own = list(self.names)
        if own == list(names) or isinstance(names, range) or isinstance(self.names, range):
            if len(own) != len(names):
                raise ValueError(f"X has {len(own)} columns, but the fit had {len(names)}")
            return self
        if absent := [name for name in names if own.count(name) != 1]:
            raise ValueError(f"X needs exactly one column named {format_labels(absent)}")
        return Measurements(self.values[:, [own.index(name) for name in names]], self.rows, names)

    def centre_and_scale(self, weights: Floats, scaled: bool) -> tuple[Floats, Floats]:
        """The weighted means, and the standard deviations (divisor n − 1) or ones."""
        shares, first = weights / weights.sum(), self.values[weights.argmax()]
        # Measured from one row, a constant column has an exact mean.
        mean = first + shares @ (self.values - first)
        if not scaled:
            return mean, np.ones(len(mean))
        offsets = (self.values - mean)[weights > 0]
        spans = np.abs(offsets).max(axis=0)
        if not spans.all():
            raise ValueError(
                f"column {self.names[spans.argmin()]!r} is constant, so it has no scale"
            )
        if weights.sum() <= 1:
            raise ValueError("to scale the columns, sample_weight must sum to more than 1")
        squares = weights[weights > 0] @ (offsets / spans) ** 2
        return mean, spans * np.sqrt(squares / (weights.sum() - 1))


def as_measurements(data: Any, name: str = "X") -> Measurements:
    if isinstance(data, Table):
        return Measurements(finite_matrix(data, name).astype(float), data._rows, data._columns)
    if not has_named_columns(data):
        values = finite_matrix(data, name).astype(np.float64, copy=False)
        return Measurements(values, range(len(values)), range(values.shape[1]))
    frame = as_frame(data, name)
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    values = np.empty((len(frame.rows), len(frame.columns)))
    for j, (label, column) in enumerate(zip(frame.names, frame.columns, strict=True)):
        values[:, j] = as_numbers(column, f"column {label!r} of {name}")

    def place(cell: int) -> str:
        i, j = divmod(cell, values.shape[1])
        return f"row {frame.rows[i]!r}, column {frame.names[j]!r}"

    check_values(values, name, place=place)
    return Measurements(values, frame.rows, frame.names)
