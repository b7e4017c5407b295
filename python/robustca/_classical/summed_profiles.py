"""What `Profiles` says of a table's columns, from its sums alone."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, Ints, divide
from .._base.options import warn
from .._partitions.plan import Rows
from .._partitions.sums import Sums
from .._partitions.v_tests import SummedTests
from .._tables.coding import Coded
from .._tables.indicator import stack_variables
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from .._tables.weights import warn_of_empty
from .chi_square import ChiSquare

# Among so few, a row may have half of the counts by chance.
_FEW_ROWS = 10


def empty_table(sums: Sums) -> Table:
    """The labels of the whole table, and none of its rows."""
    plan = sums.plan
    labels: Any = plan.numeric
    if plan.kind == "categories":
        labels = [
            (name, level)
            for name, levels in sums.levels().items()
            for level in levels
            if level is not None or plan.request.missing_is_level
        ]
        if not labels:
            raise ValueError("every cell of the table is missing")
    cells = from_dense(np.empty((0, len(labels))))
    table = with_labels(cells, plan.like, labels, list(plan.categorical) or None)
    return replace(table, _roles=plan.roles)


def table_of(rows: Rows, columns: list[Any]) -> Table:
    """Fitted rows, with the `columns` of `empty_table`."""
    if not rows.data.categorical:
        return with_labels(from_dense(rows.matrix()), None, columns)
    levels: dict[Any, list[Any]] = {name: [] for name in rows.data.categorical}
    for name, level in columns:
        levels[name].append(level)
    variables = []
    for name, coded in rows.data.categorical.items():
        places = {level: k for k, level in enumerate(levels[name])}
        if not set(coded.levels) <= set(places):
            raise ValueError(f"variable {name!r} has changed since the fit; fit it again")
        targets = np.array([places.get(level, -1) for level in [*coded.levels, None]])
        variables.append((name, Coded(coded.codes, targets[coded.numbers], levels[name])))
    return stack_variables(variables, rows.data.rows, "the table")


class SummedProfiles:
    """`table` has no rows. `targets` has its column for each one of `empty_table`, if some merge.

    `covariances` are those of the row profiles, under the rows' masses.
    """

    def __init__(self, sums: Sums, table: Table, targets: Ints | None = None) -> None:
        self.sums, self.table, tally = sums, table, sums.tally
        if not tally.n_with_mass:
            raise ValueError("the table has no positive weight")
        self.n_with_mass, self.is_complete = tally.n_with_mass, not tally.n_incomplete
        self.root = None
        if sums.root is None:
            self._add_up_categories(targets)
        else:
            self.total = tally.mass
            self.column_masses = (sums.shift + sums.root[0, 1:] / sums.root[0, 0]).clip(0)
            self.root = sums.root[1:, 1:] / np.sqrt(self.total)
            self.covariances = self.root.T @ self.root
        self.filled = self.column_masses > 0
        if tally.n_empty:
            warn(f"{tally.n_empty:,} rows with no weight are left out and put at the origin")
        warn_of_empty("columns", [table.column_labels[j] for j in np.flatnonzero(~self.filled)])
        is_half = self.root is not None and np.isclose(
            2 * sums.high[-1], self.total, rtol=5e-3, atol=0
        )
        if is_half and tally.n_rows > _FEW_ROWS:
            warn("one row has half of all the counts; if it is a row of totals, remove it")

    def _add_up_categories(self, targets: Ints | None) -> None:
        sums = self.sums
        self.places = sums.places_of(empty_table(sums).column_labels)
        self.targets = np.arange(len(self.places)) if targets is None else targets
        weights = self._by_column(sums.plain[0])
        self.total = float(weights.sum())
        self.column_masses = masses = weights / self.total
        burt = self._by_column(self._by_column(sums.by_answers).T)
        self.covariances = burt / (self.total * len(sums.plan.categorical)) - np.outer(
            masses, masses
        )

    def _by_column(self, values: Floats) -> Floats:
        """From a line for each place in a row's vector."""
        found = np.zeros((self.table.shape[1], *values.shape[1:]))
        np.add.at(found, self.targets, values[self.places])
        return found

    @property
    def max_rank(self) -> int:
        return int(min(self.n_with_mass, self.filled.sum())) - 1

    def n_answered_by_all(self, active: Bools, owners: Ints) -> int:
        sums = self.sums
        counts = self._by_column(np.append(0, sums.counts))
        return int(np.count_nonzero(np.bincount(owners, counts * active) == sums.tally.n_rows))

    def column_inertias(self) -> Floats:
        return np.maximum(divide(self.covariances.diagonal(), self.column_masses), 0)

    def means_of_rows(self, axes: Floats) -> Floats:
        return divide(self.covariances @ axes, self.column_masses[:, None])

    def tests(self, axes: Floats) -> tuple[Floats | None, Floats | None]:
        """The v-tests and the effective sizes. A row is at (profile − centre) × axes."""
        sums = self.sums
        spread = np.zeros((len(sums.plain), axes.shape[1]))
        if self.root is not None:
            spread[0], spread[1:] = (sums.shift - self.column_masses) @ axes, axes
            # Without weights, the type speaks of the cells.
            is_sample = sums.is_sample and sums.is_weighted
            return None, SummedTests(sums, spread, is_sample).effective_sizes
        spread[self.places] = (axes - self.column_masses @ axes)[self.targets] / self.total
        tests = SummedTests(sums, spread, sums.is_sample)
        v_tests = tests.v_tests(self._by_column(tests.pulls), self._by_column(tests.counts))
        return v_tests, tests.effective_sizes

    def chi_square(self, inertia: float) -> ChiSquare | None:
        """As `chi_square` gives it for the rows."""
        sums, tally = self.sums, self.sums.tally
        df = int(tally.weight - 1) * (int(self.filled.sum()) - 1)
        is_counted = not (sums.is_sample or tally.n_fractional_counts) and self.total < 2**63
        if self.root is None or not (is_counted and df):
            return None
        least = float(sums.low[-1] * self.column_masses[self.filled].min())
        return ChiSquare(self.total * inertia, df, least)
