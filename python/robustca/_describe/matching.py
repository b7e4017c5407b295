"""Lines a table of variables up with the rows and the variables of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .._base.arrays import Ints, is_sparse
from .._base.options import warn
from .._base.text import format_labels
from .._roles.mixed import as_mixed
from .._tables.coding import Coded, code_column
from .._tables.mixed import Mixed
from .._tables.sparse import from_dense
from .._tables.table import Table, are_positions, with_labels, with_rows
from .._tables.weights import as_weights


def fitted_order(fitted: Sequence[Any], given: Sequence[Any]) -> Ints | None:
    """Where each fitted row is among those given; None if each is in its own place.

    Labels outrank positions. The fit may have left rows out.
    """
    is_unlabelled = isinstance(fitted, range) or isinstance(given, range)
    if not is_unlabelled and not (fitted is given or list(fitted) == list(given)):
        order = _by_label(fitted, given)
        if order is not None:
            return order
    if len(given) != len(fitted):
        raise ValueError(f"the new table has {len(given):,} rows, but the fit had {len(fitted):,}")
    return None


def _by_label(fitted: Sequence[Any], given: Sequence[Any]) -> Ints | None:
    # One reader of a file keeps the label 1 as text, and another as a number.
    for wanted, offered in [(fitted, given), (list(map(str, fitted)), list(map(str, given)))]:
        places = {label: i for i, label in enumerate(offered)}
        absent = [label for label, key in zip(fitted, wanted, strict=True) if key not in places]
        if absent:
            continue
        if list(wanted) == list(offered):
            return None
        if len(places) < len(given):
            raise ValueError("rows that share a label must come in the fitted order")
        if len(given) == len(fitted) and (are_positions(given) or are_positions(fitted)):
            warn(
                "the new table has the fitted row numbers in another order, and is matched by "
                "them; if only one of the two had its index reset, reset the other's too"
            )
        return np.array([places[label] for label in wanted])
    are_numbered = all(isinstance(label, Integral) for label in given)
    if are_positions(given) or (are_positions(fitted) and not are_numbered):
        return None
    raise ValueError(f"the new table lacks the fitted rows {format_labels(absent)}")


def in_fitted_rows(data: Mixed, fitted: Sequence[Any]) -> Mixed:
    order = fitted_order(fitted, data.rows)
    if order is not None:
        return data.take(order)
    return replace(data, rows=fitted) if isinstance(data.rows, range) else data


def with_fitted_levels(data: Mixed, categories: Sequence[tuple[Any, Any]]) -> Mixed:
    """A fitted variable's codes are categories again, and its gaps a level if they were one."""
    fitted: dict[Any, dict[Any, Any]] = {}
    for name, level in categories:
        fitted.setdefault(name, {})[level] = level
    numeric, categorical = dict(data.numeric), dict(data.categorical)
    for name, levels in fitted.items():
        if name in numeric:
            coded = code_column(numeric[name])
            if all(code in levels for code in coded.levels):
                categorical[name] = replace(coded, levels=[levels[code] for code in coded.levels])
                del numeric[name]
        if name in categorical and None in levels:
            categorical[name] = _with_gaps_as_level(categorical[name])
    return replace(data, numeric=numeric, categorical=categorical)


def _with_gaps_as_level(coded: Coded) -> Coded:
    if None in coded.levels or coded.level_numbers().min() >= 0:
        return coded
    numbers = np.where(coded.numbers < 0, len(coded.levels), coded.numbers)
    return Coded(coded.codes, numbers, [*coded.levels, None])


def split_counts(
    data: Any, categorical: Any, rows: Sequence[Any], columns: Sequence[Any]
) -> tuple[Mixed, Table | None]:
    """The variables of `data`, and apart from them the fitted counts if it has all those."""
    if is_sparse(data):
        table = as_weights(data)
        if table.column_labels == list(columns):
            order = fitted_order(rows, table._rows)
            if order is not None:
                table = replace(with_rows(table, order), _effective_size=table._effective_size)
            return Mixed(rows), table
        data = table
    mixed = in_fitted_rows(as_mixed(data, categorical), rows)
    if not _are_counts(mixed.numeric, columns):
        return mixed, None
    cells = np.column_stack([mixed.numeric[name] for name in columns])
    counts = with_labels(from_dense(cells), mixed.rows, list(columns))
    return mixed.only(set(mixed.names).difference(columns)), counts


def _are_counts(numeric: Mapping[Any, Any], columns: Sequence[Any]) -> bool:
    return all(name in numeric and (numeric[name] >= 0).all() for name in columns)


def row_shares(counts: Table, rows: Sequence[Any]) -> Mixed:
    """A map of counts shows each row's shares, not its size."""
    columns = Mixed.of_table(counts).numeric
    totals = sum(columns.values())
    with np.errstate(invalid="ignore"):
        return Mixed(rows, {name: cells / totals for name, cells in columns.items()})
