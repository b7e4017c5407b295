"""Pearson's test of a table's independence."""

from dataclasses import dataclass

import numpy as np

from .._base.tails import chi2_tail
from .profiles import Profiles


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's test that rows and columns are independent, as `CA` gives it in ``chi_square_``.

    Attributes
    ----------
    statistic : float
        The total count times the total inertia.
    df : int
        The degrees of freedom, without the empty rows and columns.
    p_value : float
    least_expected : float
        The smallest count that independence expects of a cell. Where many are under 5, trust
        `permutation_test` more.
    effective_size : float or None
        If the cells are sums of sampling weights: Kish's size, which stands for the total count.
    """

    statistic: float
    df: int
    least_expected: float
    effective_size: float | None = None

    @property
    def p_value(self) -> float:
        return chi2_tail(self.statistic, self.df)


def chi_square(profiles: Profiles, inertia: float) -> ChiSquare | None:
    """None unless the cells are counts whose rows are repeated, or sums of sampling weights."""
    size = profiles.table._effective_size
    if size is not None:
        # The size is that of the whole table, with its rows as they are.
        if np.isnan(size) or (profiles.frequencies != 1).any():
            return None
        masses = [side[side > 0] for side in (profiles.row_masses, profiles.column_masses)]
        df = (len(masses[0]) - 1) * (len(masses[1]) - 1)
        least = size * float(masses[0].min() * masses[1].min())
        return ChiSquare(size * inertia, df, least, size) if df else None
    if profiles.table.weight_type == "sampling" and profiles.table.row_weights is not None:
        return None
    copies, cells = profiles.frequencies * (profiles.row_masses > 0), profiles.table.data
    total = profiles.weighted_total * profiles.unit
    if (
        total >= 2**63
        or (copies % 1).any()
        or (cells.dtype.kind == "f" and (cells != np.floor(cells)).any())
    ):
        return None
    df = int(copies.sum() - 1) * (int(profiles.filled.sum()) - 1)
    lightest = profiles.totals[copies > 0].min() * profiles.unit
    least = float(lightest * profiles.column_masses[profiles.filled].min())
    return ChiSquare(total * inertia, df, least) if df else None
