"""Turns measurements and categories into points, as FAMD and MFA weigh them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, divide
from .._base.limits import WorkLimitError
from .._base.options import warn
from .._base.text import format_labels
from .._describe.association import level_sums
from .._tables.cloud import Cloud
from .._tables.coding import Coded
from .._tables.indicator import stack_variables
from .._tables.mixed import Mixed
from .._tables.sparse import SparseMatrix, entry_rows, from_entries
from .._tables.table import Table

_MAX_SHARED_ENTRIES = 10**8


@dataclass(frozen=True)
class MixedCoding:
    """What a fit has learnt of its variables. A missing cell is put at its variable's mean.

    A measurement is standardised. A category is its indicator less its share, over the root of
    that share.
    """

    numeric: list[Any]
    means: Floats
    spreads: Floats
    levels: dict[Any, list[Any]]
    shares: Floats
    weightless: frozenset[Any]  # The categories that only supplementary rows had.

    @classmethod
    def learn(cls, data: Mixed, masses: Floats, missing_is_level: bool) -> "MixedCoding":
        moments = {name: _moments(name, values, masses) for name, values in data.numeric.items()}
        found = {}
        for name, coded in data.categorical.items():
            sizes, names = level_sums(coded, masses), coded.levels
            if missing_is_level and None not in names:
                sizes, names = (
                    np.append(sizes, masses @ (coded.level_numbers() < 0)),
                    [*names, None],
                )
            found[name] = names, sizes
        return cls.of(moments, found, data.categories)

    @classmethod
    def of(
        cls,
        moments: dict[Any, tuple[float, float]],
        masses: dict[Any, tuple[list[Any], Floats]],
        categories: list[tuple[Any, Any]],
    ) -> "MixedCoding":
        """From each measurement's mean and spread, and each variable's levels and their masses."""
        means, spreads = np.array(list(moments.values())).reshape(-1, 2).T
        constant = [name for name, spread in zip(moments, spreads, strict=True) if not spread]
        if constant:
            warn(f"constant columns have no say in the map: {format_labels(constant)}")
        levels, shares = {}, [np.empty(0)]
        for name, (names, sizes) in masses.items():
            if not sizes.any():
                raise ValueError(f"column {name!r} has no value in the rows with weight")
            levels[name] = [names[k] for k in np.flatnonzero(sizes).tolist()]
            shares.append(sizes[sizes > 0] / sizes.sum())
        kept = {(name, level) for name in levels for level in levels[name]}
        weightless = frozenset(categories) - kept
        return cls(list(moments), means, spreads, levels, np.concatenate(shares), weightless)

    @property
    def categories(self) -> list[tuple[Any, Any]]:
        return [(name, level) for name, levels in self.levels.items() for level in levels]

    @property
    def owners(self) -> list[Any]:
        """The variable of each coordinate."""
        return [*self.numeric, *(name for name, _ in self.categories)]

    @property
    def n_dimensions(self) -> int:
        return int(np.count_nonzero(self.spreads)) + len(self.shares) - len(self.levels)

    @property
    def scales(self) -> Floats:
        return np.concatenate([self.spreads > 0, self.shares**-0.5])

    def cloud(
        self, data: Mixed, scales: Floats, refuses_unknown: bool
    ) -> tuple[Cloud, Table | None]:
        """The points, and the zeros and ones of the categories."""
        numbers = np.empty((len(self.numeric), len(data.rows)))
        gapped = []
        for name, row, mean, spread in zip(
            self.numeric, numbers, self.means, self.spreads, strict=True
        ):
            np.subtract(data.numeric[name], mean, out=row)
            row *= divide(1, spread)
            if np.isnan(row.sum()):
                row[np.isnan(row)] = 0
                gapped.append(name)
        if gapped:
            warn(f"missing values are put at the mean, in {format_labels(gapped)}")
        if not self.levels:
            return Cloud(numbers.T, scales), None
        variables = [
            (name, self._recoded(name, data.categorical[name], refuses_unknown))
            for name in self.levels
        ]
        table = stack_variables(variables, data.rows, "the table")
        filled: SparseMatrix = SparseMatrix(table.data, table.indices, table.indptr, table.shape)
        if table.nnz < len(data.rows) * len(variables):
            filled = self._with_gaps_shared(table, variables)
        return Cloud(numbers.T, scales, filled, self.shares), table

    def _recoded(self, name: Any, coded: Coded, refuses_unknown: bool) -> Coded:
        places = {level: k for k, level in enumerate(self.levels[name])}
        unknown = [
            level
            for level in coded.levels
            if level not in places and (name, level) not in self.weightless
        ]
        if unknown and refuses_unknown:
            raise ValueError(
                f"variable {name!r} has the level {unknown[0]!r}, which the fit did not see; "
                'handle_unknown="ignore" takes it as missing'
            )
        targets = np.array([places.get(level, -1) for level in [*coded.levels, None]])
        return Coded(coded.codes, targets[coded.numbers], self.levels[name])

    def _with_gaps_shared(self, table: Table, variables: list[tuple[Any, Coded]]) -> SparseMatrix:
        """A missing cell is spread over its variable's levels, by their shares."""
        rows, columns, first = [entry_rows(table)], [table.indices.astype(np.int64)], 0
        for name, coded in variables:
            gaps, count = np.flatnonzero(coded.level_numbers() < 0), len(coded.levels)
            if len(gaps) * count > _MAX_SHARED_ENTRIES:
                raise WorkLimitError(
                    f"{name!r} has too many levels to spread its {len(gaps):,} missing cells over "
                    'them; use missing="level"'
                )
            rows.append(np.repeat(gaps, count))
            columns.append(np.tile(np.arange(first, first + count), len(gaps)))
            first += count
        values = np.concatenate([np.ones(table.nnz), *(self.shares[part] for part in columns[1:])])
        return from_entries(np.concatenate(rows), np.concatenate(columns), table.shape, values)


def _moments(name: Any, values: Floats, masses: Floats) -> tuple[float, float]:
    """The mean, and the standard deviation once the gaps are at the mean."""
    if np.isnan(values).any() or not masses.all():
        known = ~np.isnan(values) & (masses > 0)
        values, masses = values[known], masses[known]
    if not len(values):
        raise ValueError(f"column {name!r} has no value in the rows with weight")
    # Measured from one row, a constant column has an exact mean.
    with np.errstate(over="ignore"):
        offsets = values - values[0]
    unit = max(offsets.max(), -offsets.min())
    if not 1e-300 < (unit or 1) < 1e300:
        raise ValueError(f"the range of column {name!r} is beyond double precision; rescale it")
    offsets *= divide(1, unit)
    centre = masses @ offsets / masses.sum()
    offsets -= centre
    return values[0] + centre * unit, unit * np.sqrt(masses @ np.square(offsets, out=offsets))
