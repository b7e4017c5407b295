"""Turns numeric and categorical regressors into the columns of a design matrix."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, as_numbers, check_values
from .._base.limits import WorkLimitError
from .._base.text import format_label
from .._tables.frames import Frame, as_frame
from .._tables.indicator import code_groups
from .._tables.table import Table
from .._tables.weights import is_categorical

_MAX_CELLS, _MAX_TERMS = 3 * 10**8, 5000


def as_regressors(X: Any) -> Frame:
    if isinstance(X, Table):
        if X.row_weights is not None:
            raise ValueError("read the table without weights, and pass them as weights")
        return Frame(X._columns, list(X.toarray().T), X._rows)
    frame = as_frame(X, "X")
    for name, count in Counter(frame.names).items():
        if count > 1:
            raise ValueError(f"X has {count} columns named {name!r}")
    return frame


@dataclass(frozen=True)
class Design:
    """`levels` has those of each categorical column; its first `skipped` have no term."""

    names: Sequence[Any]
    levels: dict[Any, list[Any]]
    skipped: dict[Any, int]

    @property
    def terms(self) -> list[Any]:
        return [
            term
            for name in self.names
            for term in (
                [(name, level) for level in self.levels[name][self.skipped[name] :]]
                if name in self.levels
                else [name]
            )
        ]

    def matrix(self, frame: Frame) -> Floats:
        n, m = len(frame.rows), len(self.terms)
        if n * m > _MAX_CELLS or m > _MAX_TERMS:
            cause = ""
            if self.levels:
                widest = max(self.levels, key=lambda name: len(self.levels[name]))
                cause = f"; column {widest!r} has {len(self.levels[widest]):,} levels"
            raise WorkLimitError(
                f"{n:,} rows × {m:,} terms are too many: at most {_MAX_CELLS:,} cells and "
                f"{_MAX_TERMS:,} terms are allowed{cause}"
            )
        matrix, first = np.zeros((n, m), order="F"), 0
        for name, column in zip(self.names, self._in_order(frame), strict=True):
            if name in self.levels:
                places = self._level_numbers(name, column, frame.rows) - self.skipped[name]
                matrix[np.flatnonzero(places >= 0), first + places[places >= 0]] = 1
                first += len(self.levels[name]) - self.skipped[name]
            else:
                matrix[:, first] = numbers_of(column, frame.rows, f"column {name!r} of X")
                first += 1
        return matrix

    def _in_order(self, frame: Frame) -> list[Any]:
        if isinstance(self.names, range) or isinstance(frame.names, range):
            if len(frame.names) != len(self.names):
                raise ValueError(
                    f"X has {len(frame.names)} columns, but the fit had {len(self.names)}"
                )
            return frame.columns
        columns = dict(zip(frame.names, frame.columns, strict=True))
        for name in self.names:
            if name not in columns:
                raise ValueError(f"X has no column {name!r}")
        return [columns[name] for name in self.names]

    def _level_numbers(self, name: Any, column: Any, rows: Sequence[Any]) -> Any:
        codes, levels = code_groups(column, rows, f"column {name!r}")
        if codes.min() < 0:
            row = rows[int(codes.argmin())]
            raise ValueError(f"column {name!r} of X has a missing value at row {row!r}")
        known = {level: number for number, level in enumerate(self.levels[name])}
        for level in levels:
            if level not in known:
                raise ValueError(f"the fit did not see the level {format_label((name, level))}")
        return np.array([known[level] for level in levels])[codes]


def numbers_of(column: Any, rows: Sequence[Any], name: str) -> Floats:
    values = as_numbers(column, name).astype(np.float64, copy=False)
    check_values(values, name, place=lambda i: f"row {rows[i]!r}")
    return values


def design_for(frame: Frame, categorical: Any, intercept: bool) -> Design:
    """Each variable's first level is the base; without an intercept, the first keeps them all."""
    marked = [categorical] if isinstance(categorical, str | int) else list(categorical)
    for name in marked:
        if name not in frame.names:
            raise ValueError(f"categorical names {name!r}, which is no column of X")
    levels = {
        name: code_groups(column, frame.rows, f"column {name!r}")[1]
        for name, column in zip(frame.names, frame.columns, strict=True)
        if name in marked or is_categorical(column)
    }
    skipped = {name: int(intercept or place > 0) for place, name in enumerate(levels)}
    return Design(frame.names, levels, skipped)
