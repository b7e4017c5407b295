"""Residuals in rational arithmetic, for the axes that doubles would lose to cancellation."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.options import ProgressCallback
from ..kernels._sign_norm import SignSearch
from .deflation import Axis, CentroidResidual, DenseResidual

Integers = NDArray[np.object_]

# Reals are taken to be known to this share, so an axis that such errors can make is noise.
_INPUT_ERROR = 1e-14
_MAX_SECONDS, _MAX_ENUMERATED_CELLS = 10, 10**5
# Cells this many times lighter than the residual leave its axis as it is.
_NEGLIGIBLE = 10**8


@dataclass(frozen=True)
class Rationals:
    """An array equal to ``whole * unit``, where the unit is positive."""

    whole: Integers
    unit: Fraction

    @classmethod
    def of(cls, values: NDArray[Any]) -> Rationals:
        if values.dtype.kind != "f":
            return cls(values.astype(object), Fraction(1))
        fractions, exponents = np.frexp(values)
        least = int(exponents.min())
        digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
        return cls(digits << (exponents - least).astype(object), Fraction(2) ** (least - 53))

    def reduced(self) -> Rationals:
        common = math.gcd(*self.whole.flat) or 1
        return Rationals(self.whole // common, self.unit * common)

    def times(self, other: Rationals) -> Rationals:
        return Rationals(self.whole * other.whole, self.unit * other.unit)

    def minus(self, numerators: Integers, divisor: int) -> Rationals:
        """Takes ``numerators / divisor`` units off."""
        return Rationals(self.whole * divisor - numerators, self.unit / divisor).reduced()

    def to_real(self) -> Floats:
        return np.asarray(self.whole * self.unit.numerator / self.unit.denominator, dtype=float)

    def normalized(self) -> Floats:
        """Over the largest size, so that nothing underflows that could matter."""
        return Rationals(self.whole, Fraction(1, np.abs(self.whole).max() or 1)).to_real()


@dataclass(frozen=True)
class _Step:
    """The residual lost ``outer(rows, columns) / pivot`` of its units."""

    u: Integers
    v: Integers
    rows: Integers
    columns: Integers
    pivot: int


def are_whole(cells: NDArray[Any]) -> Any:
    """Whether a table, or each of a stack, holds integers that nothing has rounded."""
    if cells.dtype.kind != "f":
        return True
    return ((np.abs(cells) <= 2**53) & (cells == cells.round())).all(axis=(-2, -1))


def is_affordable(cells: NDArray[Any], n_axes: int) -> bool:
    """Each axis lengthens the integers by the bits that the cells span."""
    sizes = np.abs(cells[cells != 0], dtype=float)
    lowest = 0 if are_whole(cells) else math.log2(sizes.min()) - 53
    words = (n_axes + 1) * (math.log2(sizes.max(initial=1)) - lowest + 30) / 30
    return cells.size * (n_axes + 1) * (5e-7 + 3e-9 * words**2) <= _MAX_SECONDS


class RationalResidual:
    """What is left of a table without any rounding. Axes maximise the norm of this `order`."""

    def __init__(self, table: Rationals, order: int, is_whole: bool) -> None:
        self.T, self.order = table.reduced(), order
        self.errors = (0 if is_whole else _INPUT_ERROR) * np.abs(table.to_real())
        self.steps: list[_Step] = []

    @classmethod
    def of_table(cls, cells: NDArray[Any], factors: Floats) -> RationalResidual:
        """P − r c', where P is the cells, each row times its factor, over their total."""
        whole = Rationals.of(cells).times(Rationals.of(factors[:, None])).whole
        residual = cls(Rationals(whole, Fraction(1, whole.sum())), 1, are_whole(cells))
        residual._deflate(*(np.ones(length, dtype=object) for length in cells.shape[::-1]))
        return residual

    @classmethod
    def of_measurements(
        cls, X: Floats, factors: Floats, scale: Floats, unit: float, order: int
    ) -> RationalResidual:
        """(X − mean) / scale / unit, each row times its factor: the root of its weight."""
        rows = Rationals.of(factors[:, None]).reduced()
        # Constant columns leave nothing, and may be too large to divide by the unit.
        varying = np.where(np.ptp(X[factors > 0], axis=0) > 0, X, 0)
        table = Rationals.of(varying).times(rows).times(Rationals.of(1 / scale))
        residual = cls(replace(table, unit=table.unit / Fraction(unit)), order, are_whole(varying))
        left = rows.whole[:, 0]
        v, u = left ** (order - 1), np.zeros(len(scale), dtype=object)
        residual._take(_Step(u, v, left, v @ residual.T.whole, v @ left))
        return residual

    def repeat(self, axis: Axis) -> None:
        """Takes out an axis found in doubles. Signs too light to change it are set right."""
        T, given = self.T.whole, _integers(axis.u)
        u = self._best_signs(given, axis.exact)
        if (T @ u) @ (T @ given) < 0:
            u = -u
        v = self._row_signs(T @ u)
        changed = (u != given) | (np.sign(v) != np.sign(axis.v))[:, None]
        if np.abs(T[changed]).sum() * _NEGLIGIBLE > np.abs(T).sum():
            u, v = given, _integers(axis.v) if self.order == 1 else T @ given
        self._deflate(u, v)

    def next_axis(self, search: SignSearch, callback: ProgressCallback | None) -> Axis:
        T, unit = self.T.whole, self.T.unit
        rounded = (DenseResidual if self.order == 1 else CentroidResidual)(
            self.T.normalized(), np.zeros(len(T))
        )
        found = rounded.next_axis(search, callback)
        if found.dispersion == 0:
            return found
        u = self._best_signs(_integers(found.u), found.exact)
        v = self._row_signs(T @ u)
        scores = Rationals(T @ u, unit).to_real()
        dispersion = float(np.abs(scores).sum()) if self.order == 1 else math.hypot(*scores)
        # The centroid method's v has length one.
        length = Fraction(1) if self.order == 1 else Fraction(math.isqrt(v @ v << 128), 2**64)
        if dispersion <= self._noise(u, Rationals(v, 1 / length)):
            return replace(found, rows=0 * scores, columns=0 * found.columns, dispersion=0)
        self._deflate(u, v)
        ceiling = float(Fraction(found.upper_bound) * np.abs(T).max() * unit)
        return Axis(
            u=u.astype(float),
            v=Rationals(v, 1 / length).to_real(),
            rows=scores,
            columns=Rationals(v @ T, unit / length).to_real(),
            dispersion=dispersion,
            upper_bound=dispersion if found.exact else max(ceiling, dispersion),
            exact=found.exact,
            log2_work=found.log2_work,
        )

    def _row_signs(self, rows: Integers) -> Integers:
        return np.sign(rows) if self.order == 1 else rows

    def _norm(self, u: Integers) -> int:
        return int((np.abs(self.T.whole @ u) ** self.order).sum())

    def _best_signs(self, u: Integers, is_proved: bool) -> Integers:
        """Settles the signs that are too light for a search in fixed point to see."""
        T = self.T.whole
        n, m = T.shape
        by_rows = self.order == 1 and n < m
        count = n if by_rows else m
        if is_proved and T.size << (count - 1) <= _MAX_ENUMERATED_CELLS:
            patterns = itertools.product([1], *[[1, -1]] * (count - 1))
            signs = np.array(list(patterns), dtype=object)
            u = max(u, *(_signs(signs @ T) if by_rows else signs), key=self._norm)
        while True:
            better = _signs(self._row_signs(T @ u) @ T)
            if self._norm(better) <= self._norm(u):
                return u
            u = better

    def _noise(self, u: Integers, v: Rationals) -> float:
        """How far the errors of the table's cells can move v'Tu, to first order."""
        if not self.errors.any():
            return 0
        left, right = v, Rationals(u, Fraction(1))
        for step in reversed(self.steps):
            left = left.minus(step.v * (left.whole @ step.rows), step.pivot)
            right = right.minus(step.u * (right.whole @ step.columns), step.pivot)
        return float(np.abs(left.to_real()) @ self.errors @ np.abs(right.to_real()))

    def _deflate(self, u: Integers, v: Integers) -> None:
        rows = self.T.whole @ u
        self._take(_Step(u, v, rows, v @ self.T.whole, v @ rows))

    def _take(self, step: _Step) -> None:
        self.steps.append(step)
        self.T = self.T.minus(np.outer(step.rows, step.columns), step.pivot)


def _integers(signs: Floats) -> Integers:
    return signs.astype(np.int64).astype(object)


def _signs(values: Integers) -> Integers:
    return np.where(values < 0, -1, 1).astype(object)
