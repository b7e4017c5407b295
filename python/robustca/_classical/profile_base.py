"""What the maps of row profiles share: CA, MCA and taxicab CA."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import ProgressCallback, check_count, thread_count, warn
from .._base.scikit_learn import taking_table, transforming
from .._base.text import format_labels
from .._base.types import Matrix, TableLike, Vector
from .._describe.base import DescribedMap
from .._describe.supplementary import Placing
from .._partitions.hooks import lazy_on_dask, need_rows
from .._roles.alignment import align_columns, align_rows, check_unknown_rule
from .._roles.memory import as_table
from .._tables.sparse import entry_rows
from .._tables.table import Table, label_columns, label_rows, labels_of_rows
from .._tables.weights import as_weights, keep_entries, warn_of_blocks
from .profiles import Profiles, ScaledTable, project_profiles


class ProfileMap(DescribedMap):
    row_masses_: Vector
    row_contributions_: Matrix
    column_contributions_: Matrix
    n_components: int | None
    handle_unknown: str
    n_threads: int | None
    column_masses_: Vector

    @lazy_on_dask
    @transforming
    def transform(self, X: TableLike) -> Matrix:
        """Place supplementary rows on the fitted map. Fitted rows get their own points.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with k rows
            The fitted columns or variables. Named columns are matched by name, and others by
            position.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        table = self._align(X)
        return label_rows(table, self._place_rows(self._scaled(table), table)[0])

    @taking_table
    def transform_columns(self, X: TableLike) -> Matrix:
        """Place supplementary columns on the fitted map.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with the fitted rows
            Columns of weights, or categorical columns, whose categories are each placed.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the k columns or categories.
        """
        self._check_fitted()
        need_rows(self, "transform_columns")
        table = align_columns(self._read_columns(X), self._row_labels)
        # A supplementary row has no say in a supplementary column, so their cell may be unknown.
        is_corner = np.isnan(table.data) & (self._row_weights == 0)[entry_rows(table)]
        table = as_weights(keep_entries(table, ~is_corner), min_rows=1)
        points, filled = self._scaled(table).column_means(self._row_axes, self._row_weights)
        empty = [table.column_labels[j] for j in np.flatnonzero(~filled)]
        if empty:
            warn(f"columns with no weight are put at the origin: {format_labels(empty)}")
        return label_columns(table, points)

    def _read(self, W: Any, sample_weight: Any = None, weight_type: str | None = None) -> Table:
        return as_table(W, sample_weight, weight_type)

    def _prepared(self, W: Any, sample_weight: Any, weight_type: str | None) -> Table:
        return self._read(W, sample_weight, weight_type)

    def _as_fitted(self, W: Any) -> Table:
        """The fitted table again, with the map's columns."""
        return self._read(W)

    def _read_columns(self, W: Any) -> Table:
        """Supplementary columns may be anything, totals too."""
        return as_weights(W, may_have_gaps=True)

    def _scaled(self, table: Table) -> ScaledTable:
        return ScaledTable(table, thread_count(self.n_threads))

    def _align(self, W: Any) -> Table:
        self._check_fitted()
        return align_rows(W, self._columns, self._variables, self.handle_unknown, self._roles)

    def _place_rows(self, scaled: ScaledTable, table: Table) -> tuple[Floats, Floats]:
        totals = scaled.row_sums(self._centre > 0)
        points = project_profiles(scaled, totals, self._centre, self._column_axes)
        empty = labels_of_rows(table, np.flatnonzero(totals == 0))
        if empty:
            warn(f"rows with no weight are put at the origin: {format_labels(empty)}")
        return points, totals

    def _profiles(
        self, W: Any, sample_weight: Any, weight_type: str | None, callback: ProgressCallback | None
    ) -> Profiles:
        return self._profiles_of(self._checked_table(W, sample_weight, weight_type), callback)

    def _checked_table(self, W: Any, sample_weight: Any, weight_type: str | None) -> Table:
        check_unknown_rule(self.handle_unknown)
        if self.n_components is not None:
            check_count("n_components", self.n_components)
        return self._prepared(W, sample_weight, weight_type)

    def _profiles_of(self, table: Table, callback: ProgressCallback | None) -> Profiles:
        profiles = Profiles(table, None, thread_count(self.n_threads), callback)
        self._check_links(profiles)
        return profiles

    def _check_links(self, profiles: Profiles) -> None:
        warn_of_blocks(profiles.table, profiles.row_masses > 0)

    def _store_axes(self, profiles: Profiles, column_axes: Floats, row_axes: Floats) -> None:
        """A row is at (profile − centre) × `column_axes`, a column at its mean of `row_axes`."""
        table = profiles.table
        self._store_column_axes(table, profiles.column_masses, column_axes)
        self._row_labels, self._row_weights = table._rows, profiles.row_factors
        self._row_axes = row_axes
        self.row_masses_ = label_rows(table, profiles.row_masses)
        self._keep_frequencies(profiles.frequencies * (profiles.row_masses > 0), table.weight_type)

    def _store_column_axes(self, table: Table, centre: Floats, axes: Floats) -> None:
        self._columns, self._variables = table.column_labels, table.variables
        self._roles, self._centre, self._column_axes = table._roles, centre, axes

    def _placing(self) -> Placing:
        """On a map of categories, a new one lies where it would if it were one of the columns."""
        if self._variables is not None:
            return Placing(self._row_axes, self._row_weights)
        return replace(super()._placing(), column_axes=(self._row_axes, self._row_weights))
