"""Turns a frame's columns into points. No column is dropped or given another role."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats, Ints, check_values
from ..._tables.cloud import Cloud
from ..._tables.coding import Coded
from ..._tables.indicator import code_variable, stack_variables
from ..._tables.measurements import labelled_numbers
from ..._tables.table import Table
from ._base import columns_of

# Each variable's name and its levels. A variable may come twice, in two groups of an MFA.
Levels = list[tuple[Any, list[Any]]]


def numbers_of(frame: Any) -> Floats:
    if not frame.shape[1]:
        return np.empty(frame.shape)
    measured = labelled_numbers(frame, "X")
    check_values(measured.values, "X", place=measured.place)
    return measured.values


def levels_of(frame: Any, names: Any) -> Levels:
    frame = columns_of(frame, names)
    return [(name, code_variable(name, frame.iloc[:, j]).levels) for j, name in enumerate(names)]


def indicators(frame: Any, variables: Levels, refuses_unknown: bool = False) -> Table:
    """A column of zeros and ones for each level. A missing cell, or another level, has no one."""
    frame, recoded = columns_of(frame, [name for name, _ in variables]), []
    for j, (name, levels) in enumerate(variables):
        coded = code_variable(name, frame.iloc[:, j])
        places = {level: k for k, level in enumerate(levels)}
        unknown = [level for level in coded.levels if level not in places]
        if unknown and refuses_unknown:
            raise ValueError(
                f"column {name!r} has the level {unknown[0]!r}, which the fit did not see; "
                'handle_unknown="ignore" leaves it out'
            )
        targets = np.array([*(places.get(level, -1) for level in coded.levels), -1])
        recoded.append((j, Coded(coded.codes, targets[coded.numbers], levels)))
    return stack_variables(recoded, frame.index, "X")


@dataclass(frozen=True, eq=False)
class Scaler:
    """Centres and scales columns, with the names of scikit-learn's ``StandardScaler``."""

    feature_names_in_: Any
    mean_: Floats
    var_: Floats
    scale_: Floats
    with_mean: bool

    @classmethod
    def learn(cls, frame: Any, masses: Floats, with_mean: bool, with_std: bool) -> "Scaler":
        values = numbers_of(frame)
        # Measured from one row, a constant column has an exact mean.
        first = values[masses.argmax()]
        mean = first + masses @ (values - first)
        variances = masses @ (values - mean) ** 2
        scales = np.where(with_std & (variances > 0), np.sqrt(variances), 1)
        return cls(frame.columns.to_numpy(dtype=object), mean, variances, scales, with_mean)

    def transform(self, X: Any) -> Floats:
        values = np.asarray(X, dtype=np.float64)
        return (values - self.mean_ if self.with_mean else values) / self.scale_

    def inverse_transform(self, X: Any) -> Floats:
        values = np.asarray(X, dtype=np.float64) * self.scale_
        return values + self.mean_ if self.with_mean else values


@dataclass(frozen=True, eq=False)
class Coding:
    """A point has the scaled measurements, and then each level's indicator less its share."""

    scaler: Scaler
    variables: Levels
    shares: Floats
    level_scales: Floats

    @classmethod
    def learn(cls, frame: Any, scaler: Scaler, variables: Levels, with_std: bool) -> "Coding":
        """An indicator is divided by its standard deviation, or else by the root of its share."""
        shares = np.empty(0)
        if variables:
            table = indicators(frame, variables)
            shares = np.bincount(table.indices, minlength=table.shape[1]) / len(frame)
        squares = shares * (1 - shares) if with_std else shares
        return cls(scaler, variables, shares, np.where(squares > 0, squares, 1) ** -0.5)

    @property
    def numeric(self) -> list[Any]:
        return list(self.scaler.feature_names_in_)

    @property
    def categories(self) -> list[tuple[Any, Any]]:
        return [(name, level) for name, levels in self.variables for level in levels]

    @property
    def owners(self) -> Ints:
        """The number of each coordinate's variable."""
        sizes = [1] * len(self.numeric) + [len(levels) for _, levels in self.variables]
        return np.repeat(np.arange(len(sizes)), sizes)

    def cloud(self, frame: Any, refuses_unknown: bool = False) -> Cloud:
        numbers = self.scaler.transform(numbers_of(columns_of(frame, self.numeric)))
        scales = np.append(np.ones(numbers.shape[1]), self.level_scales)
        if not self.variables:
            return Cloud(numbers, scales)
        table = indicators(frame, self.variables, refuses_unknown)
        return Cloud(numbers, scales, table, self.shares)

    def mean_squares(self, cloud: Cloud, masses: Floats) -> Floats:
        """Of each coordinate, over the rows that it was learnt from."""
        levels = self.shares * (1 - self.shares) * self.level_scales**2
        return np.append(masses @ cloud.numbers**2, levels)
