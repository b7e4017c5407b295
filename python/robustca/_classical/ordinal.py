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
    centred = roots * (values - np.average(values, weights=roots**2))
    length = np.linalg.norm(centred)
    return centred / length if length > 1e-12 * np.abs(roots * values).max() else None


def restricted_axes(
    profiles: Profiles, lines: list[Line], count: int
) -> tuple[Spectrum, dict[Any, dict[Any, float]]]:
    """Alternates the best axes for the present lines with the best lines for those axes."""
    filled = profiles.filled
    roots, places = np.sqrt(profiles.column_masses[filled]), np.cumsum(filled) - 1
    cross, spans = cross_product(profiles, filled), [places[line.columns] for line in lines]
    # Each line starts at its values, and is then one column of the basis.
    basis = np.delete(np.eye(len(roots)), np.concatenate([span[1:] for span in spans]), axis=1)
    slots = [basis[span[0]].argmax() for span in spans]
    for line, span, slot in zip(lines, spans, slots, strict=True):
        spaced = line.values / 2 - line.values[0] / 2
        basis[span, slot] = _unit_direction(spaced / spaced[-1], roots[span])
    for _ in range(_MAX_ITER):
        values, mix = np.linalg.eigh(basis.T @ cross @ basis)
        kept = np.flatnonzero(values > CROSS_PRODUCT_NOISE)[::-1]
        values, mix, moved = values[kept], mix[:, kept], basis.copy()
        centroids = cross @ basis @ mix[:, :count]
        for line, span, slot in zip(lines, spans, slots, strict=True):
            if line.is_ordinal:
                wanted = _monotone(
                    centroids[span] @ mix[slot, :count] / roots[span], roots[span] ** 2
                )
                direction = _unit_direction(wanted, roots[span])
                moved[span, slot] = basis[span, slot] if direction is None else direction
        if np.abs(moved - basis).max() <= _TOLERANCE:
            break
        basis = moved
    else:
        warn("the quantifications of the ordinal variables did not converge")
    quantifications = {}
    for line, span, slot in zip(lines, spans, slots, strict=True):
        variables, levels = zip(
            *(profiles.table.column_labels[j] for j in line.columns), strict=True
        )
        scores = basis[span, slot] / roots[span] * np.linalg.norm(roots[span])
        quantifications[variables[0]] = dict(zip(levels, scores.tolist(), strict=True))
    return spectrum_from(values, basis @ mix, np.sqrt(profiles.column_masses)), quantifications
