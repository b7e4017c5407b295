"""How a variable goes with the axes of a map."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, by_columns, divide
from .._tables.coding import Coded
from .._tables.sampling import are_sampling_weights, at_effective_size, effective_size

# A smaller loss of size is within chance, and would hardly move a test.
_MATERIAL = 0.9


@dataclass(frozen=True)
class RowWeights:
    """`masses` sum to one and weigh the means. `frequencies` are the sample that tests count."""

    masses: Floats
    frequencies: Floats
    effective_size: float | None = None  # Their sum, if they come from sampling weights.

    def effective_sizes(self, points: Floats) -> Floats | None:
        """For each axis: Kish's size, or less where the axis rests on the heaviest rows.

        Kish's size assumes that the weights have nothing to do with the values. But a map was
        fitted under its weights, so the heavy rows may lie far out, and add more to a mean's error.
        """
        if self.effective_size is None:
            return None
        squares = self.masses[:, None] ** 2 * standardised(points, self.masses) ** 2
        shares = divide(divide(1, self.frequencies) @ squares, squares.sum(axis=0))
        return self.effective_size * np.where((shares > 0) & (shares < _MATERIAL), shares, 1)

    def on_axis(self, x: Floats) -> "RowWeights":
        sizes = self.effective_sizes(x)
        if sizes is None:
            return self
        size = float(sizes[0])
        return RowWeights(self.masses, self.frequencies * (size / self.frequencies.sum()), size)


def as_sample(weights: Floats, weight_type: str | None) -> tuple[Floats, float | None]:
    """The frequencies that tests count. Sampling weights come scaled to their effective size."""
    if not (weights.any() and are_sampling_weights(weights, weight_type)):
        return weights, None
    return at_effective_size(weights), effective_size(weights)


def standardised(values: Floats, masses: Floats) -> Floats:
    """Each column with mean 0 and variance 1 under `masses`, or zeros if it is constant."""
    offsets = (values / 2 - values[masses.argmax()] / 2) * (masses > 0)[:, None]
    offsets = divide(offsets, np.abs(offsets).max(axis=0))
    offsets -= masses @ offsets
    return divide(offsets, np.sqrt(masses @ offsets**2))


def correlations(values: Floats, points: Floats, masses: Floats) -> Floats:
    """With each axis, on the rows that have a value. NaN if either is constant there."""
    known = ~np.isnan(values) & (masses > 0)
    if not known.any():
        return np.full(points.shape[1], np.nan)
    shares = masses[known] / masses[known].sum()
    both = standardised(np.column_stack([values[known], points[known]]), shares)
    found = np.clip(shares * both[:, 0] @ both[:, 1:], -1, 1)
    return np.where(both[:, 0].any() & both[:, 1:].any(axis=0), found, np.nan)


def level_sums(coded: Coded, values: Floats) -> Floats:
    """Of a value for each row, or of a row of them, over the rows of each level."""
    bins, count = coded.numbers + 1, len(coded.levels) + 1
    columns = values.reshape(len(coded.codes), -1).T
    sums = np.empty((count - 1, len(columns)))
    for k, column in enumerate(columns):
        sums[:, k] = np.bincount(bins, np.bincount(coded.codes, column, len(bins)), count)[1:]
    return sums if values.ndim == 2 else sums[:, 0]


def level_means(coded: Coded, values: Floats, weights: Floats) -> Floats:
    """NaN for a level without weight."""
    with np.errstate(invalid="ignore"):
        return level_sums(coded, weights[:, None] * values) / level_sums(coded, weights)[:, None]


def correlation_ratios(coded: Coded, points: Floats, masses: Floats) -> Floats:
    """The share of each axis's variance that lies between levels, on the rows that have one."""
    shares = masses * (coded.level_numbers() >= 0)
    if not shares.any():
        return np.full(points.shape[1], np.nan)
    shares = shares / shares.sum()
    sums = level_sums(coded, shares[:, None] * standardised(points, shares))
    return np.minimum(divide(sums**2, level_sums(coded, shares)[:, None]).sum(axis=0), 1)


class CategoryTests:
    """Sets a category's rows against all the rows.

    Its v-test is the sum of their pulls, in standard deviations of that sum over all ways of
    choosing so many rows. Where the masses are equal that is Lebart's test value.
    """

    def __init__(self, points: Floats, weights: RowWeights) -> None:
        self.pulls = by_columns(np.subtract, points, weights.masses @ points)
        by_columns(np.multiply, self.pulls, weights.masses[:, None], self.pulls)
        self.total = float(weights.frequencies.sum())
        inverses = divide(1, weights.frequencies)
        self.spread = np.sqrt([inverses @ pulls**2 / self.total for pulls in self.pulls.T])
        sizes = weights.effective_sizes(points)
        if sizes is not None:
            self.spread *= np.sqrt(self.total / sizes)

    def v_tests(self, sums: Floats, counts: Floats) -> Floats:
        """From each category's sum of `pulls` and of frequencies. NaN with all rows or none."""
        is_part = (counts > 0) & (counts < self.total * (1 - 1e-12)) & (self.total > 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            factors = np.sqrt(counts * ((self.total - counts) / np.float64(self.total - 1)))
            return sums / np.where(is_part, factors, np.nan)[:, None] / self.spread
