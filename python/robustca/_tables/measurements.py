"""A dense table of real measurements, with its labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import (
    Floats,
    as_numbers,
    check_matrix,
    check_not_empty,
    check_values,
    has_fractions,
)
from .._base.containers import is_data_array
from .._base.optional import is_instance_of
from .._base.options import warn
from .._base.text import format_labels
from . import vocabulary
from .frames import as_frame, has_named_columns
from .table import Table, as_list


@dataclass(frozen=True)
class Measurements:
    values: Floats
    rows: Sequence[Any]
    names: Sequence[Any]
    row_weights: Floats | None = None
    weight_type: str | None = None

    def place(self, cell: int) -> str:
        i, j = divmod(cell, self.values.shape[1])
        return f"row {self.rows[i]!r}, column {self.names[j]!r}"

    def in_order(self, names: Sequence[Any], what: str = "X") -> Measurements:
        """Named columns are matched by name, and others by position."""
        own = list(self.names)
        if own == list(names) or isinstance(names, range) or isinstance(self.names, range):
            if len(own) != len(names):
                raise ValueError(f"{what} has {len(own)} columns, but the fit had {len(names)}")
            return self
        absent = [name for name in names if own.count(name) != 1]
        if absent:
            raise ValueError(f"{what} needs exactly one column named {format_labels(absent)}")
        return Measurements(self.values[:, [own.index(name) for name in names]], self.rows, names)

    def centre_and_scale(self, weights: Floats, scaled: bool) -> tuple[Floats, Floats]:
        """The weighted means, and the standard deviations (divisor n − 1) or ones."""
        shares, first = weights / weights.sum(), self.values[weights.argmax()]
        # Measured from one row, a constant column has an exact mean.
        mean = first + shares @ (self.values - first)
        if not scaled:
            return mean, np.ones(len(mean))
        offsets = centred(self.values, mean, shares)[0][weights > 0]
        spans = np.abs(offsets).max(axis=0)
        if not spans.all():
            raise ValueError(
                f"column {self.names[spans.argmin()]!r} is constant, so it has no scale"
            )
        if weights.sum() <= 1:
            raise ValueError("to scale the columns, sample_weight must sum to more than 1")
        squares = weights[weights > 0] @ (offsets / spans) ** 2
        return mean, spans * np.sqrt(squares / (weights.sum() - 1))


def centred(values: Floats, mean: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The offsets from the mean, and what a distant `mean` lacks of the true one."""
    offsets = values - mean
    remainder = shares @ offsets
    offsets -= remainder
    return offsets, remainder


def as_measurements(data: Any, name: str = "X", *, may_have_gaps: bool = False) -> Measurements:
    if may_have_gaps and isinstance(data, np.ma.MaskedArray):
        data = np.where(data.mask, np.nan, data.data)
    measured = labelled_numbers(data, name)
    values = measured.values
    known = np.where(np.isnan(values), 0, values) if may_have_gaps else values
    check_values(known, name, place=measured.place)
    if not isinstance(data, Table):
        _warn_of_totals(measured)
    return measured


def without_identifiers(data: Any, *, may_have_gaps: bool = False) -> Measurements:
    """For a fit: a frame's column of identifiers is no coordinate, just as a file's is not."""
    measured = as_measurements(data, may_have_gaps=may_have_gaps)
    if isinstance(data, Table) or isinstance(measured.names, range):
        return measured
    names = as_list(measured.names)
    found = [j for j, name in enumerate(names) if numbers_the_rows(name, measured.values[:, j])]
    kept = [j for j in range(len(names)) if j not in found]
    doubtful = [names[j] for j in kept if names[j] in vocabulary.IDENTIFIER]
    if doubtful:
        warn(f"{format_labels(doubtful)} is read as a measurement; remove it if it is none")
    if not (found and kept):
        return measured
    warn(
        f"identifiers are left out: {format_labels([names[j] for j in found])}; if they are "
        'measurements, pass read_table(data, kind="points", index=False)'
    )
    return Measurements(measured.values[:, kept], measured.rows, [names[j] for j in kept])


def numbers_the_rows(name: Any, values: NDArray[Any]) -> bool:
    """Whether a column is named as an identifier, and has values that would not come by chance."""
    is_identifier = name in vocabulary.IDENTIFIER
    if not (is_identifier or name in vocabulary.LABEL) or has_fractions(values):
        return False
    n, steps = len(values), np.diff(values.astype(np.float64))
    if (steps == 1).all():
        return n >= (3 if is_identifier else 5)
    return n >= 8 and (is_consecutive(values) or (is_identifier and bool((steps > 0).all())))


def is_consecutive(values: NDArray[Any]) -> bool:
    """In any order."""
    return bool((np.diff(np.sort(values).astype(np.float64)) == 1).all())


def _warn_of_totals(data: Measurements) -> None:
    for noun, labels, values in (
        ("row", data.rows, data.values),
        ("column", data.names, data.values.T),
    ):
        is_named = len(labels) > 2 and labels[-1] in vocabulary.HAS_TOTAL
        if is_named and np.allclose(
            values[-1] / 2, (values[:-1] / 2).sum(axis=0), rtol=5e-3, atol=0
        ):
            warn(
                f"the last {noun}, {labels[-1]!r}, is the sum of the others; if it is a total, "
                'remove it, or pass read_table(data, kind="points")'
            )


def labelled_numbers(data: Any, name: str) -> Measurements:
    """As `as_measurements`, but the values may not be finite."""
    if not has_named_columns(data):
        values = check_matrix(as_numbers(data, name), name).astype(np.float64, copy=False)
        check_not_empty(values.shape, name)
        if isinstance(data, Table):
            return Measurements(
                values, data._rows, data._columns, data.row_weights, data.weight_type
            )
        return Measurements(values, range(len(values)), range(values.shape[1]))
    if is_instance_of(data, "pandas", "DataFrame") and data.size:
        # Taking a wide frame apart would cost more than most fits.
        kinds = set(data.dtypes.tolist())
        if all(isinstance(kind, np.dtype) and kind.kind in "if" for kind in kinds):
            return Measurements(
                np.array(data.to_numpy(np.float64), order="F"), data.index, data.columns
            )
    frame = as_frame(data, name)
    check_not_empty((len(frame.rows), len(frame.columns)), name)
    columns = np.empty((len(frame.columns), len(frame.rows)))
    for j, (label, column) in enumerate(zip(frame.names, frame.columns, strict=True)):
        columns[j] = as_numbers(column, f"column {label!r} of {name}")
    return Measurements(columns.T, frame.rows, frame.names)


def as_matrix(data: Any, name: str) -> Any:
    """A vector as one column, and anything else as it is."""
    if isinstance(data, Table) or has_named_columns(data):
        return data
    if hasattr(data, "to_frame"):
        return data.to_frame()
    if is_data_array(data):
        return as_frame(data, name)
    array = as_numbers(data, name)
    return array[:, None] if array.ndim == 1 else array
