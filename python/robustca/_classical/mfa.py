"""Multiple factor analysis."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, divide
from .._base.options import Progress, check_choice, thread_count
from .._base.scikit_learn import taking_table
from .._base.text import format_label, format_labels
from .._base.types import Matrix, Names, TableLike, Vector
from .._describe.supplementary import Supplementary
from .._roles.mixed import as_mixed, as_names
from .._tables.cloud import CloudProducts
from .._tables.mixed import Mixed
from .._tables.table import label_like, label_matrix
from .count_groups import CountGroup, learn_counts, row_sizes, with_departures
from .famd import MixedMap
from .mixed_axes import CloudAxes
from .mixed_coding import MixedCoding

GROUP_MISSING_RULES = ("skip", "level")


class MFA(MixedMap):
    """Multiple factor analysis: one map from several groups of variables, none of which dominates.

    Each group is weighed so that its own first axis has the eigenvalue 1. A group may hold
    measurements, categories or both, or else counts.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    groups : mapping, default None
        Each group's name and its columns; `fit` needs it. Columns that no group names are left out.
    counts : sequence, default ()
        The groups whose columns are counts, which are read as `CA` reads them. A row's mass then
        follows its total in those that are not supplementary.
    supplementary_groups : sequence, default ()
        The groups that are compared with the map, but have no say in it. `supplementary` places
        their variables.
    scale : bool or sequence, default True
        Standardise the measurements of all groups, of none, or of the groups listed. Leave a group
        unscaled if its columns share a unit.
    categorical : sequence, default ()
        Numeric columns that are codes of categories.
    missing : {"skip", "level"}, default "skip"
        A missing category is put at its variable's centre, or is the level None. A missing number
        is always put at its mean, with a warning.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level that the fit did not see, or takes it as missing.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Attributes
    ----------
    partial_row_coordinates_ : dict of arrays or frames of shape (n, n_components)
        Where each active group alone would put the rows. Their mean is `row_coordinates_`.
    group_coordinates_, group_contributions_ : array or frame of shape (n_groups, n_components)
        How strongly each axis is present in each group, from 0 to 1, and the group's share of it.
        A supplementary group has the share 0.
    group_eigenvalues_ : array or Series of shape (n_groups,)
        The first eigenvalue of each group alone: that of its PCA, its MCA or its FAMD.
    rv_ : array or frame of shape (n_groups, n_groups), or None
        How alike two groups' pictures of the rows are, from 0 to 1. None for a table of over 1,500
        rows and 1,500 categories.
    group_names_ : list
        The names of the groups, with the supplementary ones last.
    count_coordinates_ : array or frame of shape (n_counts, n_components), or None
        The point of each column of counts, group by group, supplementary or not.
    eigenvalues_, explained_inertia_ : array of shape (n_components,)
        The variance of the rows on each axis, with divisor n, and its share of `total_inertia_`.
    all_eigenvalues_ : array of shape (n_axes,), or None
        Of every axis, unless the table is so large that only the first few were computed.
    total_inertia_ : float
        The variance of all axes together.
    row_coordinates_, row_contributions_, row_cos2_ : array or frame of shape (n, n_components)
        Each row's point, its share of each axis, and each axis's share of it.
    row_masses_ : array or Series of shape (n,)
        The rows' weights, which sum to 1.
    correlations_ : array or frame of shape (n_measurements, n_components)
        Of each measurement with each axis; for counts, of their excess in a row of unit size.
    category_coordinates_, category_v_tests_ : array or frame of shape (n_categories, n_components)
        The mean of each category's rows, and its distance from the centre in standard errors.
    column_coordinates_, column_contributions_ : array or frame of shape (m, n_components)
        For `column_labels_`: the measurements, by their correlations, and then the categories.
        A column of counts has its point, and the label ``(group, column)``.
    discrimination_ : array or frame of shape (n_variables, n_components)
        For each of `variables_`, the share of each axis's variance that it explains.
    column_labels_, variables_ : list
        The names of the measurements, followed by each ``(variable, level)``, or by the names of
        the categorical variables.
    n_features_in_ : int
        The number of columns of the input.
    feature_names_in_ : array of str
        Their names, if they all have text for a name.

    References
    ----------
    Escofier and Pagès (1994), Multiple factor analysis, Computational Statistics & Data
    Analysis 18.

    Bécue-Bertaut and Pagès (2004), A principal axes method for comparing contingency tables: MFACT,
    Computational Statistics & Data Analysis 45.

    Examples
    --------
    >>> wines = {"sweet": [1, 2, 4, 5], "sour": [5, 4, 1, 2], "colour": list("rrww")}
    >>> model = rca.MFA(1, groups={"taste": ["sweet", "sour"], "look": ["colour"]}).fit(wines)
    >>> model.group_coordinates_.round(2)
    array([[0.99],
           [0.99]])
    """

    group_names_: list[Hashable]
    partial_row_coordinates_: dict[Hashable, Matrix]
    group_eigenvalues_: Vector
    group_contributions_: Matrix
    group_coordinates_: Matrix
    count_coordinates_: Matrix | None = None
    _counts: Mapping[Any, CountGroup] = MappingProxyType({})
    _of_rows = (*MixedMap._of_rows, "_sizes")
    _sizes: Floats  # The fitted rows' totals of counts.

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        groups: Mapping[Any, Any] | None = None,
        counts: Names = (),
        supplementary_groups: Names = (),
        scale: bool | Names = True,
        categorical: Names = (),
        missing: str = "skip",
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.groups = groups
        self.counts = counts
        self.supplementary_groups = supplementary_groups
        self.scale = scale
        self.categorical = categorical
        self.missing = missing
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    @taking_table
    def partial_transform(self, X: TableLike) -> dict[Hashable, Matrix]:
        """Place new rows where each group of variables alone would put them.

        Parameters
        ----------
        X : frame, mapping of columns or array, with k rows
            The fitted variables. Named columns are matched by name, and others by position.

        Returns
        -------
        dict of arrays or frames of shape (k, n_components)
            By group, as `partial_row_coordinates_` is for the fitted rows.
        """
        return self._partial_points(*self._new_rows(X))

    def supplementary(self, frame: TableLike, *, categorical: Names = ()) -> Supplementary:
        """Place variables on the map that had no part in making it, as a supplementary group's.

        Parameters
        ----------
        frame : frame, Series, mapping or array, with the fitted rows
            Numbers are measurements, and other columns categories. Labelled rows are matched by
            their labels. If it has all the columns of a group of counts, they are placed as counts.
        categorical : sequence, default ()
            Numeric columns that are codes of categories.

        Returns
        -------
        Supplementary
        """
        data = self._read_variables(frame, categorical)
        groups = [g for g in self._counts.values() if set(g.columns) <= set(data.numeric)]
        if not groups:
            return super().supplementary(data)
        data = with_departures(data, groups, self._sizes, self._row_weighting().frequencies)
        found = super().supplementary(data)
        counted = {column for group in groups for column in group.columns}
        is_count = np.array([name in counted for name in found.numeric])
        points = np.where(is_count[:, None], self._count_points(data, found.numeric), np.nan)
        labelled = label_like(data.rows, points, found.numeric)
        return replace(found, column_coordinates=labelled, _may_be_counts=is_count)

    def _checked_groups(self) -> dict[Any, list[Any]]:
        """The active ones come first."""
        if not isinstance(self.groups, Mapping) or not self.groups:
            raise ValueError(
                f"groups must map each group's name to its columns, not {self.groups!r}"
            )
        groups = {name: as_names(columns) for name, columns in self.groups.items()}
        for name, columns in groups.items():
            if not columns:
                raise ValueError(f"the group {name!r} has no columns")
        column, count = Counter(c for columns in groups.values() for c in columns).most_common(1)[0]
        if count > 1:
            raise ValueError(f"groups name the column {column!r} more than once")
        for option in ("counts", "supplementary_groups"):
            strays = [name for name in as_names(getattr(self, option)) if name not in groups]
            if strays:
                raise ValueError(f"{option} names {strays[0]!r}, which is no group")
        passive = as_names(self.supplementary_groups)
        if set(passive) == set(groups):
            raise ValueError("supplementary_groups leaves no group to make the map")
        return {name: groups[name] for name in sorted(groups, key=passive.__contains__)}

    def _active_groups(self) -> dict[Any, list[Any]]:
        passive = as_names(self.supplementary_groups)
        return {
            name: group for name, group in self._checked_groups().items() if name not in passive
        }

    def _read(self, W: Any) -> Mixed:
        check_choice("missing", self.missing, GROUP_MISSING_RULES)
        names = [column for columns in self._checked_groups().values() for column in columns]
        strays = [name for name in as_names(self.categorical) if name not in names]
        if strays:
            raise ValueError(f"categorical names {format_labels(strays)}, which no group has")
        data = as_mixed(W, self.categorical, only=set(names)).only(set(names))
        absent = [
            name for name in names if name not in data.numeric and name not in data.categorical
        ]
        if absent:
            raise ValueError(f"the table has no column {format_labels(absent)}")
        return data

    def _prepared(self, data: Mixed, masses: Floats) -> tuple[Mixed, Floats]:
        groups, self._counts = self._checked_groups(), {}
        counted = {name: groups[name] for name in groups if name in as_names(self.counts)}
        if counted:
            passive = as_names(self.supplementary_groups)
            self._counts, self._sizes = learn_counts(data, counted, passive, masses)
            data = with_departures(data, self._counts.values(), self._sizes, masses)
            masses = masses * self._sizes
        self._all_variables = data  # Until `_finish`, which needs the supplementary ones.
        active = {column for columns in self._active_groups().values() for column in columns}
        return data.only(active), masses

    def _prepared_again(self, data: Mixed) -> Mixed:
        groups = [group for group in self._counts.values() if group.is_active]
        sizes = row_sizes(data, [group.columns for group in groups])
        return with_departures(data, groups, sizes)

    def _weigh(self, coding: MixedCoding, solver: CloudAxes) -> Floats:
        self._members, factors, self._firsts = self._balance(self._active_groups(), coding, solver)
        return factors

    def _balance(
        self, groups: dict[Any, list[Any]], coding: MixedCoding, solver: CloudAxes
    ) -> tuple[list[Bools], Floats, Floats]:
        """Each group's coordinates, their factors, and the first eigenvalue of each group alone."""
        is_flag = isinstance(self.scale, bool | np.bool_)
        scaled = (list(groups) if self.scale else []) if is_flag else as_names(self.scale)
        if not set(scaled) <= set(self._checked_groups()):
            raise ValueError(f"scale must be True, False or some of the groups, not {self.scale!r}")
        owners = {column: name for name, columns in groups.items() for column in columns}
        weights = {
            column: weight
            for group in self._counts.values()
            for column, weight in zip(group.columns, group.weights, strict=True)
        }
        roots = np.sqrt([weights.get(column, 1) for column in coding.numeric])
        spreads = np.append(coding.spreads * roots, np.ones(len(coding.shares)))
        factors, firsts = np.zeros(len(spreads)), []
        memberships = [np.array([owners[v] == name for v in coding.owners]) for name in groups]
        for (name, columns), members in zip(groups.items(), memberships, strict=True):
            is_scaled = name in scaled and name not in self._counts
            own = members * (np.sign(spreads) if is_scaled else spreads)
            unit = own.max()
            values = solver.solve(own / unit, 1)[0] if unit else np.empty(0)
            if not len(values):
                raise ValueError(f"the group {name!r} is the same in every row")
            factors += own / unit / np.sqrt(values[0])
            n_shared = len(columns) if all(column in coding.levels for column in columns) else 1
            firsts.append(float(values[0]) * float(unit) * float(unit) / n_shared)
        return memberships, factors, np.array(firsts)

    def _finish(self, products: CloudProducts, solver: CloudAxes, factors: Floats) -> None:
        data, groups = vars(self).pop("_all_variables"), self._checked_groups()
        rows, members, firsts = self._row_labels, self._members, self._firsts
        names = self.group_names_ = list(groups)
        self.partial_row_coordinates_ = self._partial_points(products, rows)
        shares = np.zeros((len(groups), len(self.eigenvalues_)))
        shares[: len(members)] = np.array(members) @ self._axes**2
        links = shares * self.eigenvalues_
        if len(members) < len(groups):
            # All groups are weighed again, so that the supplementary ones meet the others.
            masses, threads = np.asarray(self.row_masses_), thread_count(self.n_threads)
            coding = MixedCoding.learn(data, masses, self.missing == "level")
            cloud, _ = coding.cloud(data, coding.scales, refuses_unknown=False)
            solver = CloudAxes(cloud, masses, 1, threads, None)
            members, factors, firsts = self._balance(groups, coding, solver)
            covariances = cloud.products(threads).transposed_times(self._pulls())
            links = np.array(members) @ (covariances * factors[:, None]) ** 2
        self.group_eigenvalues_ = label_like(rows, firsts, names)
        self.group_contributions_ = label_like(rows, shares, names)
        self.group_coordinates_ = label_like(rows, links, names)
        overlaps, self.rv_ = solver.overlaps(members, factors), None
        if overlaps is not None:
            lengths = np.sqrt(overlaps.diagonal())
            self.rv_ = label_matrix(
                rows, divide(overlaps, np.outer(lengths, lengths)), names, names
            )
        self.count_coordinates_ = None
        if self._counts:
            self._store_counts(data)

    def _store_counts(self, data: Mixed) -> None:
        """Among the columns, counts are points of their group, as levels are of their variable."""
        rows, numeric = self._row_labels, self._coding.numeric
        owners = {column: name for name, group in self._counts.items() for column in group.columns}
        self.count_coordinates_ = label_like(rows, self._count_points(data, [*owners]), [*owners])
        labels, points = self.column_labels_, np.array(self.column_coordinates_)
        places = [j for j, column in enumerate(numeric) if column in owners]
        points[places] = self._count_points(data, [numeric[j] for j in places])
        for j in places:
            labels[j] = owners[numeric[j]], numeric[j]
        self.column_coordinates_ = label_like(rows, points, labels)
        shares = np.asarray(self.column_contributions_)
        self.column_contributions_ = label_like(rows, shares, labels)

    def _pulls(self) -> Floats:
        """A column times these is its covariance with each standardised axis."""
        masses, points = np.asarray(self.row_masses_), np.asarray(self.row_coordinates_)
        return masses[:, None] * points / np.sqrt(self.eigenvalues_)

    def _count_points(self, data: Mixed, columns: list[Any]) -> Floats:
        departures = np.array([data.numeric[column] for column in columns])
        return departures.reshape(len(columns), len(data.rows)) @ self._pulls()

    def _partial_points(self, products: CloudProducts, rows: Any) -> dict[Any, Any]:
        axes, active = len(self._members) * self._axes, self.group_names_[: len(self._members)]
        return {
            name: label_like(rows, products.times(axes * members[:, None]), rows)
            for name, members in zip(active, self._members, strict=True)
        }

    def _group_labels(self) -> list[Any]:
        """For tables and pictures, which mark the supplementary groups."""
        names, n_active = self.group_names_, len(self._members)
        marked = [f"{format_label(name)} (supplementary)" for name in names[n_active:]]
        return [*names[:n_active], *marked]

    def _arrows(self) -> Any:
        counted = {column for group in self._counts.values() for column in group.columns}
        is_count = np.array([owner in counted for owner in self._coding.owners])
        return super()._arrows() & ~is_count

    def _title(self) -> str:
        return "Multiple factor analysis"
