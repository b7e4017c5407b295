"""Rows with both measurements and categories."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, as_array
from .coding import Coded
from .sparse import entry_rows
from .table import Table, take_labels


@dataclass(frozen=True)
class Mixed:
    """Each variable's cells, by its name. A missing number is NaN."""

    rows: Sequence[Any]
    numeric: dict[Any, Floats] = field(default_factory=dict)
    categorical: dict[Any, Coded] = field(default_factory=dict)
    row_weights: Floats | None = None
    weight_type: str | None = None

    @classmethod
    def of_table(cls, table: Table) -> "Mixed":
        if table.variables is None:
            columns = as_array(table, "the table").T.astype(np.float64)
            numeric = dict(zip(table.column_labels, columns, strict=True))
            return cls(table._rows, numeric, {}, table.row_weights, table.weight_type)
        places = {variable: v for v, variable in enumerate(table.variables)}
        levels: list[list[Any]] = [[] for _ in places]
        owners, numbers = np.empty((2, table.shape[1]), dtype=np.int32)
        for j, (variable, level) in enumerate(table.column_labels):
            owners[j] = places[variable]
            levels[owners[j]].append(level)
            numbers[j] = len(levels[owners[j]])
        codes = np.zeros((len(places), table.shape[0]), dtype=np.int32)
        codes[owners[table.indices], entry_rows(table)] = numbers[table.indices]
        coded = {
            name: Coded(codes[v], np.arange(-1, len(levels[v])), levels[v])
            for name, v in places.items()
        }
        return cls(table._rows, {}, coded, table.row_weights, table.weight_type)

    @property
    def names(self) -> list[Any]:
        return [*self.numeric, *self.categorical]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.names)

    @property
    def categories(self) -> list[tuple[Any, Any]]:
        return [(name, level) for name, coded in self.categorical.items() for level in coded.levels]

    def take(self, rows: Ints) -> "Mixed":
        return Mixed(
            take_labels(self.rows, rows),
            {name: values[rows] for name, values in self.numeric.items()},
            {name: coded.take(rows) for name, coded in self.categorical.items()},
            None if self.row_weights is None else self.row_weights[rows],
            self.weight_type,
        )

    def only(self, names: Collection[Any]) -> "Mixed":
        return replace(
            self,
            numeric={name: cells for name, cells in self.numeric.items() if name in names},
            categorical={name: cells for name, cells in self.categorical.items() if name in names},
        )

    def beside(self, other: "Mixed") -> "Mixed":
        return replace(
            self,
            numeric=self.numeric | other.numeric,
            categorical=self.categorical | other.categorical,
        )
