"""What each column is for, settled on the first rows, and the reading of every part by that."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

import numpy as np

from .._base.arrays import Floats, has_fractions
from .._base.options import without_warnings
from .._base.text import format_labels
from .._roles.declared import as_declared
from .._sheets.cells import check_cells, checked_amounts
from .._sheets.column import Column
from .._sheets.levels import levels_of
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables.measurements import Measurements
from .._tables.mixed import Mixed
from .._tables.points import as_weight_vector
from .._tables.table import Table, are_positions
from .collection import check_weight_labels


class NeedsRowsError(ValueError):
    """Its message names what cannot be had from sums."""


@dataclass(frozen=True)
class Piece:
    """Some rows of a table. `orders` has all the levels of each column that declares them."""

    sheet: Sheet
    orders: dict[Any, list[Any]] = field(default_factory=dict)
    row_weights: Floats | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sheet), len(self.sheet.columns)

    @classmethod
    def of(cls, data: Any, name: str = "the table") -> "Piece":
        if isinstance(data, Piece):
            return data
        if isinstance(data, Table):
            return cls._of_table(data, name)
        sheet = Sheet.of_frame(data, name)
        orders = {column.name: _declared(column) for column in sheet.columns if column.is_declared}
        return cls(sheet, orders)

    @classmethod
    def _of_table(cls, table: Table, name: str) -> "Piece":
        data = Mixed.of_table(table)
        columns = [Column(label, values) for label, values in data.numeric.items()]
        orders = {}
        for label, coded in data.categorical.items():
            levels = coded.keeping(np.array([level is not None for level in coded.levels], bool))
            columns.append(Column(label, levels=levels))
            if label in table._ordered or levels.levels != levels.renamed(levels.levels).levels:
                orders[label] = levels.levels
        return cls(Sheet(name, columns, rows=table._rows), orders, table.row_weights)


def _declared(column: Column) -> list[Any]:
    dtype = column.data.dtype
    return dtype.categories.tolist() if dtype.name == "category" else dtype.metadata["levels"]


@dataclass(frozen=True)
class Rows:
    """A part's variables. `has_fractions` speaks of its `sample_weight` alone."""

    data: Mixed
    weights: Floats
    orders: dict[Any, list[Any]]
    has_fractions: bool

    def matrix(self) -> Floats:
        shape = len(self.data.numeric), len(self.weights)
        return np.array(list(self.data.numeric.values()), dtype=np.float64).reshape(shape).T


@dataclass(frozen=True)
class Plan:
    """`names` are those of all columns, and `kind` is "counts", "categories", "points" or "mixed".

    `request` says what is missing, and `roles` is what `transform` needs of a `Table`.
    """

    kind: str
    names: Sequence[Any]
    numeric: Sequence[Any]
    categorical: Sequence[Any]
    request: Request
    weights: Any = None
    weight_type: str | None = None
    roles: dict[str, Any] | None = None
    is_labelled: bool = False  # Whether the parts are pandas's, as the results then are.
    blank: Sequence[Any] = ()  # The measurements that the first rows had no value of.

    @classmethod
    def of(
        cls, found: Table | Measurements | Mixed, sheet: Sheet, kind: str, request: Request
    ) -> "Plan":
        """From what the rules for input have `found` in the first rows, which `sheet` holds."""
        names = [column.name for column in sheet.columns]
        roles = found._roles if isinstance(found, Table) else None
        if len(set(names)) < len(names):
            raise NeedsRowsError("a table whose columns share a name")
        if "long" in (roles or ()):
            raise NeedsRowsError("a long table")
        if (roles or {}).get("rows_differ"):
            raise NeedsRowsError("a table with rows of totals")
        numeric: Sequence[Any]
        if isinstance(found, Mixed):
            # Text that the first rows happen to lack is no measurement.
            numeric = [name for name in found.numeric if not _is_blank_text(sheet.find(name))]
            categorical = [name for name in names if name in found.names and name not in numeric]
        elif isinstance(found, Measurements):
            numeric, categorical = found.names, []
        elif found.variables is None:
            numeric, categorical = found._columns, []
        else:
            numeric, categorical, kind = [], found.variables, "categories"
        spare = [c for c in sheet.columns if c.name not in numeric and c.name not in categorical]
        return cls(
            kind,
            names,
            numeric,
            categorical,
            request,
            weights=request.weights or _column_of(found.row_weights, spare),
            weight_type=found.weight_type,
            roles=roles,
            blank=[name for name in numeric if kind == "mixed" and sheet.find(name).is_empty],
        )

    @property
    def like(self) -> Sequence[Any]:
        """Row labels, of no rows, that make `label_like` label as it would for the whole table."""
        return import_module("pandas").Index([]) if self.is_labelled else range(0)

    def read(self, piece: Piece, sample_weight: Any) -> Rows:
        sheet, orders = self._in_planned_names(piece)
        if self.request.missing_values:
            with without_warnings():
                sheet = as_declared(sheet, self.request)
        columns = {column.name: column for column in sheet.columns}
        data = Mixed(
            range(len(sheet)),
            {name: self._numbers(sheet, columns[name]) for name in self.numeric},
            {name: levels_of(sheet, columns[name]) for name in self.categorical},
        )
        weights = np.ones(len(sheet)) if piece.row_weights is None else piece.row_weights
        if self.weights is not None:
            weights = weights * checked_amounts(
                sheet, columns[self.weights], "weights", self.request
            )
        if sample_weight is None:
            return Rows(data, weights, orders, has_fractions=False)
        given = as_weight_vector(sample_weight, len(sheet), "row", "sample_weight")
        check_weight_labels(sample_weight, () if sheet.rows is None else sheet.rows)
        return Rows(data, weights * given, orders, has_fractions(given))

    def _in_planned_names(self, piece: Piece) -> tuple[Sheet, dict[Any, list[Any]]]:
        """Named columns are matched by name, and others by position."""
        sheet, planned = piece.sheet, list(self.names)
        names = [column.name for column in sheet.columns]
        if len(names) == len(planned) and set(names) == set(planned):
            return sheet, piece.orders
        if not (are_positions(names) or are_positions(planned)):
            odd = [name for name in [*planned, *names] if (name in names) != (name in planned)]
            raise ValueError(
                f"{sheet.source} has other columns than the first rows had: "
                f"{format_labels(odd or names)}"
            )
        if len(names) != len(planned):
            raise ValueError(
                f"{sheet.source} has {len(names)} columns, but the first rows had {len(planned)}"
            )
        new = dict(zip(names, planned, strict=True))
        columns = [replace(column, name=new[column.name]) for column in sheet.columns]
        orders = {new[name]: order for name, order in piece.orders.items()}
        return replace(sheet, columns=columns), orders

    def _numbers(self, sheet: Sheet, column: Column) -> Floats:
        if self.kind != "mixed":
            return checked_amounts(sheet, column, self.kind, self.request)
        if column.name in self.blank and not (column.is_numeric or column.is_empty):
            raise ValueError(
                f"column {column.name!r} has text, but was taken for a measurement, since it is "
                "blank in the first rows; name it as categorical"
            )
        values = sheet.numbers(column).astype(np.float64, copy=False)
        gaps = np.isnan(values) if column.stored is not None else column.missing
        check_cells(sheet, column, values, "points", ~gaps, is_mixed=True)
        return values


def _is_blank_text(column: Column) -> bool:
    return column.data is not None and column.data.dtype.kind == "O" and column.is_empty


def _column_of(weights: Floats | None, columns: list[Column]) -> Any:
    """The name of the column in which the rules for input have found these weights."""
    if weights is None:
        return None
    for column in columns:
        if column.stored is not None and np.array_equal(column.stored, weights):
            return column.name
    if columns:
        raise NeedsRowsError("a column of weights that are written as text")
    return None
