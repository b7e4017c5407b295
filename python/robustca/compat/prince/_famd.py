"""prince's factor analysis of mixed data."""

from typing import Any

import numpy as np

from ..._base.arrays import Floats, divide
from ..._roles.alignment import check_unknown_rule
from ..._tables.cloud import Cloud
from ._base import columns_of
from ._coding import Coding, Scaler, levels_of
from ._pca import PCA, by_component, split_columns, variable_index


class FAMD(PCA):
    """Factor analysis of mixed data, as ``prince.FAMD``.

    Parameters
    ----------
    rescale_with_mean : bool, default True
        It has no effect: the columns are always centred.
    rescale_with_std : bool, default False
        Standardise each category, as the measurements always are. That is no longer a true FAMD.
    n_components : int, default 2
        Axes that the data lack are zero.
    n_iter : int, default 3
    copy, check_input : bool, default True
    random_state : int, optional
    engine : {"sklearn", "scipy", "fbpca"}, default "sklearn"
        These five have no effect. The axes are exact, and the input is checked and never changed.
    handle_unknown : {"error", "ignore"}, default "error"
        Whether `transform` refuses a level that the fit did not see.
    categorical_columns : list, optional
        By default, all columns that are not floats. That includes integers.

    Attributes
    ----------
    num_cols_, cat_cols_ : list
        The measurements and the categorical columns, active or supplementary.
    categories_ : dict
        The levels of each active categorical column, as text, in order of appearance.
    one_hot_columns_ : list of str
        The active categories, as "variable_level".
    num_scaler_
        As the `scaler_` of `PCA`, for the active measurements.

    The other attributes are those of `PCA`, with a column for each measurement and category.

    Examples
    --------
    >>> from robustca.compat import prince
    >>> people = {"age": [21.0, 25, 38, 61, 67], "home": ["flat"] * 3 + ["house"] * 2}
    >>> prince.FAMD().fit(people).eigenvalues_.round(3)
    array([1.948, 0.052])
    """

    def __init__(
        self,
        rescale_with_mean: bool = True,
        rescale_with_std: bool = False,
        n_components: int = 2,
        n_iter: int = 3,
        copy: bool = True,
        check_input: bool = True,
        random_state: Any = None,
        engine: str = "sklearn",
        handle_unknown: str = "error",
        categorical_columns: Any = None,
    ) -> None:
        super().__init__(
            rescale_with_mean=rescale_with_mean,
            rescale_with_std=rescale_with_std,
            n_components=n_components,
            n_iter=n_iter,
            copy=copy,
            check_input=check_input,
            random_state=random_state,
            engine=engine,
        )
        self.handle_unknown = handle_unknown
        self.categorical_columns = categorical_columns

    def fit(
        self,
        X: Any,
        y: Any = None,
        sample_weight: Any = None,
        column_weight: Any = None,
        supplementary_columns: Any = None,
    ) -> "FAMD":
        """Fit the axes. Like prince's, it refuses weights; `robustca.FAMD` takes those of rows."""
        if sample_weight is not None or column_weight is not None:
            raise NotImplementedError("this FAMD takes no weights; robustca.FAMD has sample_weight")
        check_unknown_rule(self.handle_unknown)
        frame = self._start_fit(X)
        if self.categorical_columns is None:
            named = [name for name, dtype in frame.dtypes.items() if dtype.kind != "f"]
        else:
            named = list(columns_of(frame, self.categorical_columns).columns)
        self.num_cols_ = [name for name in frame.columns if name not in named]
        self.cat_cols_ = [name for name in frame.columns if name in named]
        masses = np.full(len(frame), 1 / len(frame))
        active, passive = (
            self._learn(frame, names, masses)
            for names in split_columns(frame, supplementary_columns)
        )
        if not active.variables:
            raise ValueError("no active column is categorical: use PCA")
        if not active.numeric:
            raise ValueError("no active column is a measurement: use MCA")
        self._fit_axes(frame, active, masses, np.ones(len(active.owners)))
        labels = variable_index([*_labels(active), *_labels(passive)])
        self._place_columns(frame, passive, masses, labels)
        self.num_scaler_ = active.scaler
        self.one_hot_columns_ = _labels(active)[len(active.numeric) :]
        self.categories_ = {
            name: frame[name].drop_duplicates().astype(str).unique() for name, _ in active.variables
        }
        return self

    def inverse_transform(self, X: Any, as_array: bool = False) -> Any:
        """Scores do not give categories back."""
        raise NotImplementedError("FAMD has no inverse_transform")

    @property
    def column_contributions_(self) -> Any:
        """Each column's squared coordinate over the eigenvalue. The active ones sum to one."""
        return divide(1, self.eigenvalues_) * self.column_coordinates_**2

    @property
    def variable_coordinates_(self) -> Any:
        """The share of each axis that each active variable explains: r², or η² for categories."""
        self._check_fitted()
        coding = self._coding
        names = [*coding.numeric, *(name for name, _ in coding.variables)]
        sums = np.zeros((len(names), len(self.svd_.s)))
        np.add.at(sums, coding.owners, (self.svd_.V.T * self.svd_.s) ** 2)
        return by_component(sums, variable_index(names))

    @property
    def variable_contributions_(self) -> Any:
        """Each active variable's share of each axis."""
        return self.variable_coordinates_ * divide(1, self.eigenvalues_)

    @property
    def column_correlations(self) -> Any:
        """Each active measurement's correlation with each axis, and each other variable's η²."""
        result, count = self.variable_coordinates_.rename_axis(None), len(self._coding.numeric)
        result.iloc[:count] = self.column_coordinates_.to_numpy()[:count]
        return result

    def _learn(self, frame: Any, names: list[Any], masses: Floats) -> Coding:
        numeric = columns_of(frame, [name for name in self.num_cols_ if name in names])
        variables = levels_of(frame, [name for name in self.cat_cols_ if name in names])
        # Unlike MCA, prince's FAMD ignores the order of a pandas categorical.
        variables = [(name, sorted(levels, key=str)) for name, levels in variables]
        scaler = Scaler.learn(numeric, masses, with_mean=True, with_std=True)
        return Coding.learn(frame, scaler, variables, self.rescale_with_std)

    def _cloud(self, frame: Any) -> Cloud:
        return self._coding.cloud(frame, refuses_unknown=self.handle_unknown == "error")


def _labels(coding: Coding) -> list[Any]:
    return [*coding.numeric, *(f"{name}_{level}" for name, level in coding.categories)]
