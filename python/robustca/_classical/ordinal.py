"""Ordinal and numerical variables in MCA, by alternating least squares on the Burt table.

As in Gifi's homogeneity analysis, such a variable's categories lie on a line through the origin.
"""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints
from .._base.options import warn
from .._tables.table import Table
from .eigenaxes import CROSS_PRODUCT_NOISE, Spectrum, cross_product, spectrum_from
from .profiles import Profiles

_MAX_ITER, _TOLERANCE = 20_000, 1e-11
# Each start is followed only this far. A table with many categories gets fewer.
_ROUGH_ITER, _ROUGH_TOLERANCE, _MAX_STARTS, _START_BUDGET = 50, 1e-3, 12, 1000


@dataclass(frozen=True)
class Line:
    """A variable's columns in order, and their values or ranks."""

    columns: Ints
    values: Floats
    is_ordinal: bool


def restrictions(table: Table, filled: Bools, ordinal: Any, numerical: Any) -> list[Line]:
    ordinal, numerical = (as_names(names) for names in (ordinal, numerical))
    lines = []
    for variable, order in [*ordinal.items(), *numerical.items()]:
        if variable not in (table.variables or []):
            raise ValueError(f"the data has no variable {variable!r}")
        if variable in ordinal and variable in numerical:
            raise ValueError(f"variable {variable!r} is both ordinal and numerical")
        levels = {
            level: j for j, (name, level) in enumerate(table.column_labels)
            if name == variable and filled[j]
        }  # fmt: skip
        values = _level_values(variable, list(levels), order, variable in ordinal, table)
        ranks = np.argsort(values)
        if len(levels) > 1:
            lines.append(
                Line(np.array([*levels.values()])[ranks], values[ranks], variable in ordinal)
            )
    return lines


def as_names(names: Any) -> dict[Any, Any]:
    if isinstance(names, Mapping):
        return dict(names)
    if names is None:
        return {}
    return dict.fromkeys([names] if isinstance(names, str | int) else names)


def _level_values(
    variable: Any, levels: list[Any], order: Any, is_ordinal: bool, table: Table
) -> Floats:
    if None in levels:
        raise ValueError(f'variable {variable!r} has missing cells, so it needs missing="skip"')
    if is_ordinal and order is not None:
        ranks = {level: rank for rank, level in enumerate(order)}
        unranked = [level for level in levels if level not in ranks]
        if unranked:
            raise ValueError(f"the order given for {variable!r} lacks its level {unranked[0]!r}")
        return np.array([ranks[level] for level in levels], dtype=float)
    are_numbers = all(isinstance(level, numbers.Real) for level in levels)
    if is_ordinal and variable in table._ordered:
        return np.arange(len(levels), dtype=float)
    if is_ordinal and are_numbers:
        return np.argsort(np.argsort(levels)).astype(float)
    if is_ordinal:
        raise ValueError(
            f"the levels of {variable!r} have no order; pass ordinal={{{variable!r}: [...]}}"
        )
    if not (are_numbers and np.isfinite(np.array(levels, dtype=float)).all()):
        raise ValueError(
            f"the levels of the numerical variable {variable!r} must be finite numbers"
        )
    return np.array(levels, dtype=float)


def _monotone(values: Floats, weights: Floats) -> Floats:
    """The nearest rising sequence, by pooling adjacent violators."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in zip(values.tolist(), weights.tolist(), strict=True):
        size = 1
        while pools and pools[-1][0] > value:
            mean, mass, count = pools.pop()
            value = (mean * mass + value * weight) / (mass + weight)
            weight, size = weight + mass, size + count
        pools.append((value, weight, size))
    means, _, sizes = zip(*pools, strict=True)
    return np.repeat(means, sizes)


def _unit_direction(values: Floats, roots: Floats) -> Floats | None:
    centred = roots * (values - roots**2 @ values / (roots @ roots))
    length = np.linalg.norm(centred)
    return centred / length if length > 1e-12 * np.abs(roots * values).max() else None


def _ordered_direction(target: Floats, roots: Floats) -> Floats | None:
    """The rising one that is nearest to the target or to its opposite: a line has no way round."""
    fits = (_unit_direction(_monotone(sign * target / roots, roots**2), roots) for sign in (1, -1))
    return max(
        (fit for fit in fits if fit is not None), key=lambda fit: abs(fit @ target), default=None
    )


class _Alternation:
    """Alternates the best axes for the present lines with the best lines for those axes.

    A line is one column of a basis, and each free category is another.
    """

    def __init__(self, profiles: Profiles, lines: list[Line], count: int) -> None:
        filled, self.count = profiles.filled, count
        self.roots, places = np.sqrt(profiles.column_masses[filled]), np.cumsum(filled) - 1
        self.cross = cross_product(profiles, filled)
        self.spans = [places[line.columns] for line in lines]
        tails = np.concatenate([span[1:] for span in self.spans])
        self.spaced = np.delete(np.eye(len(self.roots)), tails, axis=1)
        self.slots = [self.spaced[span[0]].argmax() for span in self.spans]
        self.ordinal = []
        for line, span, slot in zip(lines, self.spans, self.slots, strict=True):
            steps = line.values / 2 - line.values[0] / 2
            self.spaced[span, slot] = _unit_direction(steps / steps[-1], self.roots[span])
            if line.is_ordinal:
                self.ordinal.append((span, slot))

    def axes(self, basis: Floats) -> tuple[Floats, Floats]:
        values, mix = np.linalg.eigh(basis.T @ self.cross @ basis)
        kept = np.flatnonzero(values > CROSS_PRODUCT_NOISE)[::-1]
        return values[kept], mix[:, kept]

    def fit_of(self, basis: Floats) -> float:
        return float(self.axes(basis)[0][: self.count].sum())

    def targets(self, basis: Floats) -> Floats:
        """In each line's column, where its categories would like to be."""
        mix = self.axes(basis)[1][:, : self.count]
        return self.cross @ basis @ mix @ mix.T

    def following(self, basis: Floats, targets: Floats) -> Floats:
        moved = basis.copy()
        for span, slot in self.ordinal:
            direction = _ordered_direction(targets[span, slot], self.roots[span])
            moved[span, slot] = basis[span, slot] if direction is None else direction
        return moved

    def settle(self, basis: Floats, tolerance: float, max_iter: int) -> tuple[Floats, bool]:
        for _ in range(max_iter):
            moved = self.following(basis, self.targets(basis))
            if np.abs(moved - basis).max() <= tolerance:
                return basis, True
            basis = moved
        return basis, False

    def best(self) -> Floats:
        """Lines keep the way round that they start with, so random axes give further starts."""
        random, size = np.random.default_rng(0), len(self.roots)
        starts = [self.spaced]
        for _ in range(min(_MAX_STARTS, _START_BUDGET // size) if self.ordinal else 0):
            axis = self.cross @ random.normal(size=(size, 1))
            starts.append(self.following(self.spaced, np.broadcast_to(axis, self.spaced.shape)))
        rough = [self.settle(start, _ROUGH_TOLERANCE, _ROUGH_ITER)[0] for start in starts]
        basis, is_settled = self.settle(max(rough, key=self.fit_of), _TOLERANCE, _MAX_ITER)
        if not is_settled:
            warn("the quantifications of the ordinal variables did not converge")
        return basis


def restricted_axes(
    profiles: Profiles, lines: list[Line], count: int
) -> tuple[Spectrum, dict[Any, dict[Any, float]]]:
    search = _Alternation(profiles, lines, count)
    basis, roots, spans, slots = search.best(), search.roots, search.spans, search.slots
    values, mix = search.axes(basis)
    quantifications = {}
    for line, span, slot in zip(lines, spans, slots, strict=True):
        variables, levels = zip(
            *(profiles.table.column_labels[j] for j in line.columns), strict=True
        )
        scores = basis[span, slot] / roots[span] * np.linalg.norm(roots[span])
        quantifications[variables[0]] = dict(zip(levels, scores.tolist(), strict=True))
    return spectrum_from(values, basis @ mix, np.sqrt(profiles.column_masses)), quantifications
