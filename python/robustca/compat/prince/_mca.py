"""prince's multiple correspondence analysis."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats
from ..._base.options import check_choice, thread_count
from ..._classical.eigenaxes import CROSS_PRODUCT_NOISE, cross_product
from ..._classical.mca import CORRECTIONS, corrected_eigenvalues
from ..._classical.profiles import Profiles
from ..._tables.sparse import move_columns
from ..._tables.table import Table, with_labels
from ._base import padded
from ._ca import CA
from ._coding import indicators, levels_of


class MCA(CA):
    """Multiple correspondence analysis of categorical columns, as ``prince.MCA``.

    Parameters
    ----------
    n_components : int, default 2
        At most one less than the shorter side of the table of categories are kept.
    n_iter : int, default 10
    copy, check_input : bool, default True
    random_state : int, optional
    engine : {"sklearn", "scipy", "fbpca"}, default "sklearn"
        These five have no effect. The axes are exact, and the input is checked and never changed.
    one_hot : bool, default True
        False if the columns are already zeros and ones.
    one_hot_prefix_sep : str, default "__"
        A category's label is its variable, this, and its level.
    one_hot_columns_to_drop : list of str, optional
        The labels of categories to leave out.
    correction : {None, "benzecri", "greenacre"}, default None
        Changes the eigenvalues and their percentages, but no coordinate. It needs `one_hot`.

    Attributes
    ----------
    K_, J_ : int
        The number of columns of `X`, and of categories.
    one_hot_columns_ : Index
        The categories' labels.

    The other attributes are those of `CA`.

    Examples
    --------
    >>> from robustca.compat import prince
    >>> pets = {"kind": ["cat", "cat", "dog", "dog"], "home": ["flat", "flat", "flat", "house"]}
    >>> prince.MCA().fit(pets).column_coordinates(pets).index.tolist()
    ['kind__cat', 'kind__dog', 'home__flat', 'home__house']
    """

    def __init__(
        self,
        n_components: int = 2,
        n_iter: int = 10,
        copy: bool = True,
        check_input: bool = True,
        random_state: Any = None,
        engine: str = "sklearn",
        one_hot: bool = True,
        one_hot_prefix_sep: str = "__",
        one_hot_columns_to_drop: Any = None,
        correction: str | None = None,
    ) -> None:
        super().__init__(n_components, n_iter, copy, check_input, random_state, engine)
        self.one_hot = one_hot
        self.one_hot_prefix_sep = one_hot_prefix_sep
        self.one_hot_columns_to_drop = one_hot_columns_to_drop
        self.correction = correction

    def fit(self, X: Any, y: Any = None) -> "MCA":
        """Fit the map. Every column of `X` is categorical, whatever its type."""
        frame = self._start_fit(X)
        if self.correction is not None:
            check_choice("correction", self.correction, CORRECTIONS)
            if not self.one_hot or frame.shape[1] < 2:
                raise ValueError("a correction needs one_hot=True and at least two variables")
        whole = self._table(frame)
        table = _in_columns(whole, self._undropped(whole))
        self.K_, self.J_ = frame.shape[1], table.shape[1]
        self.one_hot_columns_ = table._columns
        self._corrected: tuple[Floats, float] | None = None
        values = self._fit_table(table, self.J_ if self.correction else self.n_components)
        if self.correction == "greenacre" and whole.shape[1] > self.J_:
            self._corrected = self._adjusted_subset(frame, whole)
        elif self.correction is not None:
            self._corrected = self._adjusted(values)
        return self

    @property
    def eigenvalues_(self) -> Floats:
        """The inertia of each axis, after any correction."""
        plain = super().eigenvalues_
        return plain if self._corrected is None else padded(self._corrected[0], len(plain))

    def _whole_inertia(self) -> float:
        return self.total_inertia_ if self._corrected is None else self._corrected[1]

    def _adjusted(self, values: Floats) -> tuple[Floats, float]:
        """The corrected eigenvalues and their whole: Greenacre (2017), chapter 19."""
        q = self.K_
        corrected = corrected_eigenvalues(values, q)
        if self.correction == "benzecri":
            return corrected, float(corrected.sum())
        return corrected, q / (q - 1) * float((values**2).sum() - (self.J_ - q) / q**2)

    def _adjusted_subset(self, frame: Any, whole: Table) -> tuple[Floats, float]:
        """From part of the Burt table, with the margins of all of it: chapter 21."""
        q, kept = self.K_, pd.Index(whole._columns).isin(self.one_hot_columns_)
        profiles = Profiles(whole, None, thread_count(None))
        burt, roots = cross_product(profiles, kept), np.sqrt(profiles.column_masses[kept])
        sizes = [len(levels) for _, levels in levels_of(frame, frame.columns)]
        owners = np.repeat(np.arange(q), sizes)[kept]
        between = burt[owners[:, None] != owners]
        # The residuals of the Burt table with zeros on its diagonal.
        hollow = (q * burt - np.eye(len(roots)) + np.outer(roots, roots)) / (q - 1)
        values = np.linalg.eigvalsh(hollow)[::-1]
        return values[values > CROSS_PRODUCT_NOISE] ** 2, q / (q - 1) * float(between @ between)

    def _table(self, frame: Any) -> Table:
        if not self.one_hot:
            return super()._table(frame)
        variables, between = levels_of(frame, frame.columns), self.one_hot_prefix_sep
        labels = [f"{name}{between}{level}" for name, levels in variables for level in levels]
        table = indicators(frame, variables)
        label, count = Counter(labels).most_common(1)[0]
        if count > 1:
            raise ValueError(f"{count} categories have the label {label!r}; rename one")
        return with_labels(table, frame.index, pd.Index(labels))

    def _table_of_fitted_columns(self, frame: Any) -> Table:
        if not self.one_hot:
            return super()._table_of_fitted_columns(frame)
        return _in_columns(self._table(frame), self.active_cols_)

    def _table_of_all_columns(self, frame: Any) -> Table:
        table = self._table(frame)
        if not self.one_hot:
            return table
        return _in_columns(table, self.active_cols_.union(self._undropped(table)))

    def _undropped(self, table: Table) -> Any:
        labels: Any = table._columns
        if not self.one_hot or self.one_hot_columns_to_drop is None:
            return labels
        return labels.drop(self.one_hot_columns_to_drop, errors="ignore")


def _in_columns(table: Table, labels: Any) -> Table:
    """Other columns are dropped, and those that the table lacks are empty."""
    if labels.equals(table._columns):
        return table
    moved = move_columns(table, labels.get_indexer(table._columns), len(labels))
    return with_labels(moved, table._rows, labels)
