"""Lines new rows up with the columns of a fitted table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import as_array, is_sparse
from .._base.options import check_choice, without_warnings
from .._base.text import format_labels
from .._sheets.request import Request
from .._sheets.sheet import Sheet
from .._tables.frames import Frame, as_frame, has_named_columns, read_once
from .._tables.indicator import code_frame
from .._tables.sparse import move_columns
from .._tables.table import Table, with_labels
from .._tables.weights import as_weights
from .interpret import interpret
from .quantities import numeric_table
from .selection import Selection


def check_unknown_rule(rule: str) -> None:
    check_choice("handle_unknown", rule, ("error", "ignore"))


def align_rows(
    data: Any,
    columns: list[Any],
    variables: list[Any] | None,
    handle_unknown: str,
    roles: dict[str, Any] | None = None,
) -> Table:
    """Named columns are matched by name, and others by position.

    `roles` are those that the fit found among the columns of its own input.
    """
    check_unknown_rule(handle_unknown)
    # Categories are read column by column, which a sparse table cannot be.
    if variables is None or "one_hot" in (roles or ()):
        data = read_once(data, "the new table")
    if roles is not None and "one_hot" in roles and not getattr(data, "variables", None):
        others = {"index": roles["index"], "drop": roles["drop"]}
        table = align_rows(data, roles["one_hot"], None, handle_unknown, others)
        return with_labels(table, table._rows, columns, variables)
    if roles is not None and not is_sparse(data):
        data = _in_roles(data, roles, is_categorical=variables is not None)
    is_crossed = isinstance(data, Table) and "long" in (data._roles or ())
    frame = _categorical_frame(data, columns, variables) if variables else None
    if frame is None:
        table = as_weights(data, min_rows=1)
    else:
        with_none = {variable for variable, level in columns if level is None}
        table = code_frame(frame, "the new table", with_none, may_be_blank=True)
    labels = table.column_labels
    if labels == columns:
        return table
    if table.variables is None and (
        isinstance(table._columns, range) or _by_position(columns, labels)
    ):
        if len(labels) != len(columns):
            raise ValueError(
                f"the new table has {len(labels)} columns, but the fit had {len(columns)}"
            )
        return table
    # A long table has no lines for its zeros.
    if table.variables is None and not is_crossed:
        _check_present(columns, labels)
    numbers = {label: j for j, label in enumerate(columns)}
    if len(numbers) < len(columns) or len(set(labels)) < len(labels):
        raise ValueError("columns that share a name must come in the fitted order")
    targets = np.array([numbers.get(label, -1) for label in labels])
    totals = (roles or {}).get("totals", ())
    unknown = [label for label in labels if label not in numbers and label not in totals]
    if handle_unknown == "error" and unknown:
        label = unknown[0]
        what = f"the new table has the column {label!r}"
        if table.variables:
            what = "variable {!r} has the level {!r}".format(*label)
        raise ValueError(
            f'{what}, which the fit did not see; handle_unknown="ignore" leaves it out'
        )
    return with_labels(move_columns(table, targets, len(columns)), table._rows, columns, variables)


def _in_roles(data: Any, roles: dict[str, Any], is_categorical: bool) -> Any:
    frame = as_frame(data, "the new table")
    kinds = ["categories" if is_categorical else "counts"]
    if "long" in roles:
        if not set(roles["long"]) <= set(frame.names):
            return data
        request = Request(kinds, long=roles["long"], keep_totals=True)
        return interpret(Sheet.of_frame(frame, "the new table"), request).table
    kept = [j for j, name in enumerate(frame.names) if name not in roles["index"] + roles["drop"]]
    # Columns that share a name are told apart by their places.
    if roles.get("names") == list(frame.names):
        kept = roles["places"]
    if is_categorical:
        part = Frame([frame.names[j] for j in kept], [frame.columns[j] for j in kept], frame.rows)
        return data if len(kept) == len(frame.names) else part
    if not kept:
        raise ValueError("the new table has none of the fitted columns")
    sheet = Sheet.of_frame(frame, "the new table")
    request = Request(kinds, keep_totals=True, blank_is_zero=roles.get("blank_is_zero", False))
    index = [column for column in sheet.columns if column.name in roles["index"]]
    chosen = Selection(sheet, request, [sheet.columns[j] for j in kept], index)
    # The fit has said how such a table is read.
    with without_warnings():
        return numeric_table(chosen, "counts")[0]


def align_columns(table: Table, rows: Sequence[Any]) -> Table:
    """Check that supplementary columns have the fitted rows, in their order."""
    if table.shape[0] != len(rows):
        raise ValueError(f"the new table has {table.shape[0]} rows, but the fit had {len(rows)}")
    labelled = not (isinstance(rows, range) or isinstance(table._rows, range))
    if labelled and list(rows) != table.row_labels:
        raise ValueError("supplementary columns need the fitted rows, in the fitted order")
    return table


def _by_position(fitted: list[Any], labels: list[Any]) -> bool:
    """Whether the fit's labels are mere positions, which the new ones do not repeat."""
    return fitted == list(range(len(fitted))) and set(labels) != set(fitted)


def _check_present(wanted: list[Any], labels: list[Any]) -> None:
    present = set(labels)
    absent = [label for label in wanted if label not in present]
    if absent:
        raise ValueError(f"the new table lacks the fitted columns {format_labels(absent)}")


def _categorical_frame(data: Any, columns: list[Any], variables: list[Any]) -> Frame | None:
    """The fitted variables of `data`, or None if it is coded already."""
    if is_sparse(data) and (getattr(data, "variables", None) or data.shape[1] != len(variables)):
        return None
    if has_named_columns(data):
        frame = as_frame(data, "the new table")
        if set(frame.names) <= set(columns):
            return None
        if not _by_position(variables, list(frame.names)):
            _check_present(variables, list(frame.names))
            return frame
    else:
        frame = as_frame(as_array(data, "the new table"), "the new table")
        if len(frame.names) == len(columns) != len(variables):
            return None
    if len(frame.names) != len(variables):
        raise ValueError(
            f"the new table has {len(frame.names)} columns, but the fit had {len(variables)} "
            "variables"
        )
    return Frame(variables, frame.columns, frame.rows)
