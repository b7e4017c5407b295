"""The levels that few rows have, which would otherwise take over an MCA."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.options import check_number
from .._partitions.sums import Sums
from .._tables.sparse import entry_rows, move_columns
from .._tables.table import Table
from .._tables.weights import as_row_weights

RARE_RULES = ("merge", "exclude")
MERGED = "(rare)"


class RareLevels:
    """Those of the `spared` variables, and the `named` columns, stay as they are.

    With `sums`, the table has no rows.
    """

    def __init__(
        self, table: Table, sums: Sums | None, least: Any, spared: Collection[Any], named: Any
    ) -> None:
        self.columns = table.column_labels
        if sums is None:
            weights = as_row_weights(None, table._rows, table.row_weights)
            total = weights.sum()
            self.counts = np.bincount(table.indices, weights[entry_rows(table)], table.shape[1])
        else:
            total, self.counts = (
                sums.tally.given_weight,
                sums.plain[0, sums.places_of(self.columns)],
            )
        self.least = check_number("min_frequency", least) * (1 - 1e-12)
        if least < 1:
            self.least *= total
        self.is_rare = (self.counts < self.least) & [name not in spared for name, _ in self.columns]
        self.is_rare[named] = False
        self.labels = [self.columns[j] for j in np.flatnonzero(self.is_rare).tolist()]

    def merged(self) -> tuple[list[Any], Ints, list[Any]]:
        """The new columns, the place of each old one among them, and those that are still rare."""
        n_rare = Counter(name for name, _ in self.labels)
        renamed = [
            (name, MERGED) if is_rare and n_rare[name] > 1 else (name, level)
            for (name, level), is_rare in zip(self.columns, self.is_rare, strict=True)
        ]
        places = {label: j for j, label in enumerate(dict.fromkeys(renamed))}
        labels, targets = list(places), np.array([places[label] for label in renamed])
        is_left = np.bincount(targets, self.counts) < self.least
        return labels, targets, [labels[j] for j in np.unique(targets[self.is_rare]) if is_left[j]]


def merge_columns(table: Table, targets: Ints, labels: list[Any]) -> Table:
    """A row has one level of a variable, so no two of its entries meet."""
    moved = move_columns(table, targets, len(labels))
    return replace(
        table,
        data=moved.data,
        indices=moved.indices,
        indptr=moved.indptr,
        shape=moved.shape,
        _columns=labels,
    )
