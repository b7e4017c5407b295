"""Groups of counts in an MFA, as Bécue-Bertaut and Pagès (2004) treat them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, check_no_overflow, check_values, divide
from .._base.options import warn
from .._base.text import format_labels
from .._tables.mixed import Mixed

# A smaller departure from the expected count, as a share of the row's total, is rounding.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class CountGroup:
    """Turns counts into measurements, whose PCA is a CA within the group's own margins."""

    columns: list[Any]
    shares: Floats  # Each column's share of the group's total.
    portion: float  # That total, over the total of the rows' sizes.
    is_active: bool

    @property
    def weights(self) -> Floats:
        """The columns' shares of all the active counts, or of a supplementary group's own."""
        return self.shares * self.portion if self.is_active else self.shares

    def departures(self, counts: Floats, sizes: Floats) -> dict[Any, Floats]:
        """How far each count is from what the group's margins predict, for its row's size."""
        totals = counts.sum(axis=0)
        excess = divide(counts, self.shares[:, None]) - totals
        excess[(np.abs(excess) <= _ROUNDING * totals) | (self.shares == 0)[:, None]] = 0
        return dict(zip(self.columns, divide(excess, sizes * self.portion), strict=True))


def learn_counts(
    data: Mixed, groups: Mapping[Any, list[Any]], passive: Collection[Any], weights: Floats
) -> tuple[dict[Any, CountGroup], Floats]:
    """The groups, and the rows' sizes: their totals in the active groups, or else ones."""
    active = [columns for name, columns in groups.items() if name not in passive]
    sizes = row_sizes(data, active)
    found = {}
    for name, columns in groups.items():
        sums = counts_of(data, columns, weights if name in passive else None) @ weights
        check_no_overflow(sums.sum())
        if not (sums.any() and sizes @ weights):
            raise ValueError(f"the group {name!r} has no counts in the rows with weight")
        portion = float(sums.sum() / (sizes @ weights))
        found[name] = CountGroup(columns, sums / sums.sum(), portion, name not in passive)
    return found, sizes


def row_sizes(data: Mixed, groups: list[list[Any]]) -> Floats:
    if not groups:
        return np.ones(len(data.rows))
    sizes = counts_of(data, [column for columns in groups for column in columns]).sum(axis=0)
    empty = [data.rows[i] for i in np.flatnonzero(sizes == 0).tolist()]
    if empty:
        warn(f"rows without counts have no mass, and count as average: {format_labels(empty)}")
    return sizes


def counts_of(data: Mixed, columns: list[Any], weights: Floats | None = None) -> Floats:
    """A row for each column. With `weights`, the cells of rows that have none may be unknown."""
    texts = [name for name in columns if name not in data.numeric]
    if texts:
        raise ValueError(f"a group of counts needs numbers, not {format_labels(texts)}")
    counts = np.array([data.numeric[name] for name in columns])
    if weights is not None:
        counts[:, weights == 0] = 0

    def place(cell: int) -> str:
        j, i = divmod(cell, len(data.rows))
        return f"row {data.rows[i]!r}, column {columns[j]!r}"

    check_values(counts, "a group of counts", non_negative=True, place=place)
    return counts


def with_departures(
    data: Mixed, groups: Collection[CountGroup], sizes: Floats, weights: Floats | None = None
) -> Mixed:
    """`weights` are those of the fitted rows, which supplementary groups need."""
    numeric = dict(data.numeric)
    for group in groups:
        counts = counts_of(data, group.columns, None if group.is_active else weights)
        numeric |= group.departures(counts, sizes)
    return replace(data, numeric=numeric)
