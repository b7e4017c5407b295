"""Notices columns that are the zeros and ones of categories, and finds their variables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from .._base.arrays import Bools
from .._base.options import warn
from .sparse import entry_rows, move_columns, take_rows
from .table import Table

_TRUE, _FALSE = ("1", "1.0", "true"), ("0", "0.0", "false")
_PREFIX = re.compile(r"(.+?)\s*[_=.:/|].")
_SAMPLE = 10_000


def warn_of_one_hot(table: Table, advice: str) -> None:
    if _looks_one_hot(table):
        warn(
            "some columns look like categories that are coded already, as zeros and ones, and each "
            f"is coded again as two; give {advice} to take them as they are"
        )


def _looks_one_hot(table: Table) -> bool:
    """Whether the variables of an indicator table are themselves indicators of other variables."""
    levels: dict[Any, set[str]] = {}
    for variable, level in table.column_labels:
        levels.setdefault(variable, set()).add(str(level).lower())
    binary = [name for name, found in levels.items() if found <= {*_TRUE, *_FALSE}]
    if len(binary) < 2 or table.shape[0] < 4:
        return False
    places = {name: j for j, name in enumerate(binary)}
    targets = [
        places.get(name, -1) if str(level).lower() in _TRUE else -1
        for name, level in table.column_labels
    ]
    head = take_rows(table, np.arange(min(table.shape[0], _SAMPLE)))
    marks = move_columns(head, np.array(targets), len(binary)).toarray() > 0
    named = [group for group in _by_prefix(binary) if len(group) > 1]
    if any(_is_variable(marks[:, group]) for group in named):
        return True
    runs = _exclusive_runs(marks)
    is_whole = len(binary) == len(levels) and len(runs) > 1
    return is_whole and all(len(run) > 1 and marks[:, run].any(axis=1).all() for run in runs)


def _is_variable(marks: Bools) -> bool:
    """Hardly a row lacks an answer, and none has two."""
    counts = marks.sum(axis=1)
    return bool(counts.max() == 1 and counts.mean() > 0.9 and marks.any(axis=0).sum() > 1)


def _by_prefix(names: Sequence[Any]) -> list[list[int]]:
    groups: dict[Any, list[int]] = {}
    for j, name in enumerate(names):
        found = _PREFIX.match(name) if isinstance(name, str) else None
        prefix = name[0] if isinstance(name, tuple) and len(name) == 2 else name
        groups.setdefault(found[1] if found else prefix, []).append(j)
    return list(groups.values())


def _exclusive_runs(marks: Bools) -> list[list[int]]:
    """Neighbouring columns of which no row has two."""
    runs: list[list[int]] = []
    answered = np.ones(len(marks), dtype=bool)
    for j, column in enumerate(marks.T):
        if not runs or (answered & column).any():
            runs.append([])
            answered = np.zeros(len(marks), dtype=bool)
        runs[-1].append(j)
        answered |= column
    return runs


def with_variables(table: Table) -> Table:
    """Label the columns of a table of zeros and ones as ``(variable, level)``."""
    odd = np.flatnonzero(table.data != 1)
    if len(odd):
        row, column = entry_rows(table)[odd[0]], table.indices[odd[0]]
        raise ValueError(
            f"categories that are coded already must be 0 or 1, but row {table.row_labels[row]!r}, "
            f"column {table.column_labels[column]!r} has {table.data[odd[0]]}"
        )
    names = table.column_labels
    marks = np.zeros(table.shape, dtype=bool, order="F")
    marks[entry_rows(table), table.indices] = True
    groups = [
        [group[j] for j in run]
        for group in _by_prefix(names)
        for run in _exclusive_runs(marks[:, group])
    ]
    if all(len(group) == 1 for group in groups):
        groups = _exclusive_runs(marks)
    labels: dict[int, tuple[Any, Any]] = {}
    variables: list[Any] = []
    for group in groups:
        variable, levels = _variable_of([names[j] for j in group])
        if variable in variables or variable is None:
            variable, levels = f"V{len(variables) + 1}", [names[j] for j in group]
        variables.append(variable)
        labels |= {j: (variable, level) for j, level in zip(group, levels, strict=True)}
    roles = (table._roles or {"index": [], "drop": []}) | {"one_hot": names}
    return replace(
        table, _columns=[labels[j] for j in range(len(names))], variables=variables, _roles=roles
    )


def _variable_of(names: list[Any]) -> tuple[Any, list[Any]]:
    """The longest start that the names share, up to a separator; and the rest of each."""
    if all(isinstance(name, tuple) and len(name) == 2 for name in names):
        return names[0][0], [level for _, level in names]
    if not all(isinstance(name, str) for name in names):
        return None, names
    letters = zip(*(name[:-1] for name in names), strict=False)
    start = "".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, letters))
    shared = re.match(r"(.*[^\s_=.:/|])[\s_=.:/|]+", start)
    return (shared[1], [name[shared.end() :] for name in names]) if shared else (None, names)
