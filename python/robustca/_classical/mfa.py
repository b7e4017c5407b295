"""Multiple factor analysis."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats, divide
from .._base.options import Progress
from .._base.text import format_labels
from .._roles.mixed import as_mixed, as_names
from .._tables.cloud import CloudProducts
from .._tables.mixed import Mixed
from .._tables.table import label_like, label_matrix
from .famd import MixedMap
from .mixed_axes import CloudAxes
from .mixed_coding import MixedCoding


class MFA(MixedMap):
    """Multiple factor analysis: one map from several groups of variables, none of which dominates.

    Each group is weighed so that its own first axis has the eigenvalue 1. A group may hold
    measurements, categories or both.

    Parameters
    ----------
    n_components : int or None, default 2
        The number of axes. None keeps every axis.
    groups : mapping, default None
        Each group's name and its columns; `fit` needs it. Columns that no group names are left out.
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
        Where each group alone would put the rows. Their mean is `row_coordinates_`.
    group_coordinates_, group_contributions_ : array or frame of shape (n_groups, n_components)
        How strongly each axis is present in each group, from 0 to 1, and the group's share of it.
    group_eigenvalues_ : array or Series of shape (n_groups,)
        The first eigenvalue of each group alone: that of its PCA, its MCA or its FAMD.
    rv_ : array or frame of shape (n_groups, n_groups), or None
        How alike two groups' pictures of the rows are, from 0 to 1. None for a table of over 1,500
        rows and 1,500 categories.
    group_names_ : list
        The names of the groups.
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
        Of each measurement with each axis.
    category_coordinates_, category_v_tests_ : array or frame of shape (n_categories, n_components)
        The mean of each category's rows, and its distance from the centre in standard errors.
    column_coordinates_, column_contributions_ : array or frame of shape (m, n_components)
        For `column_labels_`: the measurements, by their correlations, and then the categories.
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

    Examples
    --------
    >>> wines = {"sweet": [1, 2, 4, 5], "sour": [5, 4, 1, 2], "colour": list("rrww")}
    >>> model = rca.MFA(1, groups={"taste": ["sweet", "sour"], "look": ["colour"]}).fit(wines)
    >>> model.group_coordinates_.round(2)
    array([[0.99],
           [0.99]])
    """

    def __init__(
        self,
        n_components: int | None = 2,
        *,
        groups: Mapping[Any, Any] | None = None,
        scale: Any = True,
        categorical: Any = (),
        missing: str = "skip",
        handle_unknown: str = "error",
        n_threads: int | None = None,
        progress: Progress = None,
    ) -> None:
        self.n_components = n_components
        self.groups = groups
        self.scale = scale
        self.categorical = categorical
        self.missing = missing
        self.handle_unknown = handle_unknown
        self.n_threads = n_threads
        self.progress = progress

    def partial_transform(self, W: Any) -> dict[Any, Any]:
        """Place new rows where each group of variables alone would put them.

        Parameters
        ----------
        W : frame, mapping of columns or array, with k rows
            The fitted variables. Named columns are matched by name, and others by position.

        Returns
        -------
        dict of arrays or frames of shape (k, n_components)
            By group, as `partial_row_coordinates_` is for the fitted rows.
        """
        return self._partial_points(*self._new_rows(W))

    def _checked_groups(self) -> dict[Any, list[Any]]:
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
        return groups

    def _read(self, W: Any) -> Mixed:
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

    def _weigh(self, coding: MixedCoding, solver: CloudAxes) -> Floats:
        groups = self._checked_groups()
        is_flag = isinstance(self.scale, bool | np.bool_)
        scaled = (list(groups) if self.scale else []) if is_flag else as_names(self.scale)
        if not set(scaled) <= set(groups):
            raise ValueError(f"scale must be True, False or some of the groups, not {self.scale!r}")
        owners = {column: name for name, columns in groups.items() for column in columns}
        spreads = np.append(coding.spreads, np.ones(len(coding.shares)))
        factors, firsts = np.zeros(len(spreads)), []
        self._members: list[Bools] = [
            np.array([owners[v] == name for v in coding.owners]) for name in groups
        ]
        for (name, columns), members in zip(groups.items(), self._members, strict=True):
            own = members * (np.sign(spreads) if name in scaled else spreads)
            unit = own.max()
            values = solver.solve(own / unit, 1)[0] if unit else np.empty(0)
            if not len(values):
                raise ValueError(f"the group {name!r} is the same in every row")
            factors += own / unit / np.sqrt(values[0])
            n_shared = len(columns) if all(column in coding.levels for column in columns) else 1
            firsts.append(float(values[0]) * float(unit) * float(unit) / n_shared)
        self.group_names_, self._firsts = list(groups), np.array(firsts)
        return factors

    def _store_groups(self, products: CloudProducts, solver: CloudAxes, factors: Floats) -> None:
        rows, names = self._row_labels, self.group_names_
        shares = np.array(self._members) @ self._axes**2
        self.group_eigenvalues_ = label_like(rows, self._firsts, names)
        self.group_contributions_ = label_like(rows, shares, names)
        self.group_coordinates_ = label_like(rows, shares * self.eigenvalues_, names)
        self.partial_row_coordinates_ = self._partial_points(products, rows)
        overlaps, self.rv_ = solver.overlaps(self._members, factors), None
        if overlaps is not None:
            lengths = np.sqrt(overlaps.diagonal())
            self.rv_ = label_matrix(
                rows, divide(overlaps, np.outer(lengths, lengths)), names, names
            )

    def _partial_points(self, products: CloudProducts, rows: Any) -> dict[Any, Any]:
        axes = len(self._members) * self._axes
        return {
            name: label_like(rows, products.times(axes * members[:, None]), rows)
            for name, members in zip(self.group_names_, self._members, strict=True)
        }

    def _title(self) -> str:
        return "Multiple factor analysis"
