"""Lines new rows up with the columns of a fitted table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import as_array, is_sparse
from .._base.options import check_choice
from .._base.text import format_labels
from .frames import Frame, as_frame, has_named_columns
from .indicator import code_frame
from .sparse import move_columns
from .table import Table, with_labels
from .weights import as_weights


def check_unknown_rule(rule: str) -> None:
    check_choice("handle_unknown", rule, ("error", "ignore"))


def align_rows(
    data: Any, columns: list[Any], variables: list[Any] | None, handle_unknown: str
) -> Table:
    """Named columns are matched by name, and others by position."""
    check_unknown_rule(handle_unknown)
    frame = _categorical_frame(data, columns, variables) if variables else None
    if frame is None:
        table = as_weights(data, min_rows=1)
    else:
        table = code_frame(frame, "W", {variable for variable, level in columns if level is None})
    labels = table.column_labels
    if labels == columns:
        return table
    if table.variables is None and (
        isinstance(table._columns, range) or _by_position(columns, labels)
    ):
        if len(labels) != len(columns):
            raise ValueError(f"W has {len(labels)} columns, but the fit had {len(columns)}")
        return table
    if table.variables is None:
        _check_present(columns, labels)
    numbers = {label: j for j, label in enumerate(columns)}
    if len(numbers) < len(columns) or len(set(labels)) < len(labels):
        raise ValueError("columns that share a name must come in the fitted order")
    targets = np.array([numbers.get(label, -1) for label in labels])
    if handle_unknown == "error" and targets.min() < 0:
        label = labels[targets.argmin()]
        what = "variable {!r} has the level {!r}".format(*label) if table.variables else None
        raise ValueError(
            f"{what or f'W has the column {label!r}'}, which the fit did not see; "
            'handle_unknown="ignore" leaves it out'
        )
    return with_labels(move_columns(table, targets, len(columns)), table._rows, columns, variables)


def align_columns(table: Table, rows: Sequence[Any]) -> Table:
    """Check that supplementary columns have the fitted rows, in their order."""
    if table.shape[0] != len(rows):
        raise ValueError(f"W has {table.shape[0]} rows, but the fit had {len(rows)}")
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
        raise ValueError(f"W lacks the fitted columns {format_labels(absent)}")


def _categorical_frame(data: Any, columns: list[Any], variables: list[Any]) -> Frame | None:
    """The fitted variables of `data`, or None if it is coded already."""
    if is_sparse(data) and (getattr(data, "variables", None) or data.shape[1] != len(variables)):
        return None
    if has_named_columns(data):
        frame = as_frame(data, "W")
        if set(frame.names) <= set(columns):
            return None
        if not _by_position(variables, list(frame.names)):
            _check_present(variables, list(frame.names))
            return frame
    else:
        frame = as_frame(as_array(data, "W"), "W")
        if len(frame.names) == len(columns) != len(variables):
            return None
    if len(frame.names) != len(variables):
        raise ValueError(
            f"W has {len(frame.names)} columns, but the fit had {len(variables)} variables"
        )
    return Frame(variables, frame.columns, frame.rows)
