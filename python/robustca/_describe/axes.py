"""What marks one axis of a map."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.display import Shown, as_text
from .._base.tails import f_tail
from .._base.types import Records
from .._tables.coding import Coded
from .._tables.mixed import Mixed
from .._tables.records import records
from .association import (
    RowWeights,
    correlation_ratios,
    correlations,
    level_means,
    level_sums,
    standardised,
)

_NUMERIC = {"variable": object, "correlation": float, "p": float}
_VARIABLES = {"variable": object, "r2": float, "p": float}
_CATEGORIES = {"variable": object, "level": object, "estimate": float, "p": float}


@dataclass(frozen=True, eq=False, repr=False)
class AxisDescription(Shown):
    """The result of a map's `describe_axis`. Each table is a frame, or a structured array.

    Attributes
    ----------
    axis : int
        Counted from 0.
    numeric : table of variable, correlation and p
        From the most positive correlation to the most negative.
    variables : table of variable, r2 and p
        The categorical variables, the clearest first. r2 is the share of the axis's variance that
        lies between their levels, and p is that of the analysis of variance.
    categories : table of variable, level, estimate and p
        From the clearest at the positive end to the clearest at the negative one. The estimate is
        the category's mean less the plain mean of its variable's means.
    effective_size : float or None
        The number of rows that the tests count, if the rows have sampling weights.
    """

    axis: int
    numeric: Records
    variables: Records
    categories: Records
    effective_size: float | None = None

    def __repr__(self) -> str:
        return as_text(self)


def share_test(share: float, n_parameters: float, n_rows: float) -> float:
    """The p of a share of variance that so many parameters explain, beside a mean."""
    df = n_rows - n_parameters - 1
    if not (df >= 1 and n_parameters >= 1):
        return np.nan
    return f_tail(
        np.inf if share >= 1 else share / n_parameters / (1 - share) * df, n_parameters, df
    )


def describe_axis(
    data: Mixed, points: Floats, axis: int, weights: RowWeights, max_p: float
) -> AxisDescription:
    x, numeric, variables, categories = points[:, [axis]], [], [], []
    weights = weights.on_axis(x)
    for name, values in data.numeric.items():
        r = float(correlations(values, x, weights.masses)[0])
        numeric.append(
            (name, r, share_test(r * r, 1, weights.frequencies[~np.isnan(values)].sum()))
        )
    for name, coded in data.categorical.items():
        counts = level_sums(coded, weights.frequencies)
        if np.count_nonzero(counts) < 2:
            continue
        r2 = float(correlation_ratios(coded, x, weights.masses)[0])
        variables.append(
            (name, r2, share_test(r2, int(np.count_nonzero(counts)) - 1, counts.sum()))
        )
        for level, estimate, r in _levels(coded, x, weights.masses):
            categories.append((r, (name, level, estimate, share_test(r * r, 1, counts.sum()))))
    numeric.sort(key=lambda line: -np.nan_to_num(line[1]))
    variables.sort(key=lambda line: (np.nan_to_num(line[2], nan=1), -line[1]))
    ranked = [line for _, line in sorted(categories, key=lambda entry: -entry[0])]

    def table(types: Mapping[str, type], lines: list[Any]) -> Any:
        return records(data.rows, types, [line for line in lines if line[-1] <= max_p])

    return AxisDescription(
        axis,
        table(_NUMERIC, numeric),
        table(_VARIABLES, variables),
        table(_CATEGORIES, ranked),
        weights.effective_size,
    )


def _levels(coded: Coded, x: Floats, masses: Floats) -> list[tuple[Any, float, float]]:
    """Each level with weight, its estimate, and the correlation of its indicator with x."""
    shares = masses * (coded.level_numbers() >= 0)
    shares = shares / shares.sum()
    sizes = level_sums(coded, shares)
    means, standard = level_means(coded, np.hstack([x, standardised(x, shares)]), shares).T
    estimates = means - np.nanmean(means)
    r = standard * np.sqrt(sizes / np.maximum(1 - sizes, 1e-300))
    return [(coded.levels[k], estimates[k], r[k]) for k in np.flatnonzero(sizes).tolist()]
