"""prince's multiple factor analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arrays import Floats, Ints, divide
from ..._base.options import thread_count
from ..._classical.mixed_axes import CloudAxes
from ..._tables.cloud import Cloud
from . import _charts
from ._base import columns_of
from ._coding import Coding, levels_of
from ._mca import MCA
from ._pca import PCA, by_component


class MFA(PCA, Mapping[Any, Any]):
    """Multiple factor analysis of groups of columns, as ``prince.MFA``.

    A group has either numbers or categories. ``mfa[name]`` is its own `PCA` or `MCA`. Memory grows
    with the square of the number of measurements and categories, unless the rows are fewer.

    Parameters
    ----------
    rescale_with_mean, rescale_with_std : bool, default True
        Centre and standardise the numbers.
    n_components : int, default 2
        Axes that the data lack are zero.
    n_iter : int, default 3
    copy, check_input : bool, default True
    random_state : int, optional
    engine : {"sklearn", "scipy", "fbpca"}, default "sklearn"
        These five have no effect. The axes are exact, and the input is checked and never changed.

    Attributes
    ----------
    groups_ : dict
        Each group's columns.
    group_types_ : dict
        "numerical" or "categorical" for each group.
    supplementary_groups_ : list
    partial_correlations_, partial_contributions_ : frame
        The correlation of each active group's own axes with the common ones, and their shares.

    The other attributes are those of `PCA`, with columns labelled ``(group, variable)``.

    Examples
    --------
    >>> from robustca.compat import prince
    >>> wines = {"sweet": [1, 2, 4, 5], "sour": [5, 4, 1, 2], "colour": list("rrww")}
    >>> mfa = prince.MFA().fit(wines, groups={"taste": ["sweet", "sour"], "look": ["colour"]})
    >>> mfa["taste"].eigenvalues_.round(2)
    array([1.9, 0.1])
    """

    # An estimator is itself, not the mapping that it holds.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def fit(  # type: ignore[override]
        self, X: Any, y: Any = None, groups: Any = None, supplementary_groups: Any = None
    ) -> "MFA":
        """Fit the axes.

        `groups` maps each group's name to its columns. If the columns have two levels it may list
        names from the first, and by default has them all.
        """
        frame = self._start_fit(X)
        self.groups_ = _find_groups(frame, groups)
        passive = [] if supplementary_groups is None else list(supplementary_groups)
        for name in passive:
            if name not in self.groups_:
                raise ValueError(f"the supplementary group {name!r} is not among the groups")
        self._active = [name for name in self.groups_ if name not in passive]
        if not self._active:
            raise ValueError("every group is supplementary")
        self.supplementary_groups_ = passive
        parts = {
            name: columns_of(frame, self.groups_[name]) for name in sorted(self.groups_, key=str)
        }
        self.group_types_ = {name: _group_type(name, part) for name, part in parts.items()}
        self.data = {name: self._fit_group(name, part) for name, part in parts.items()}

        masses = np.full(len(frame), 1 / len(frame))
        coding, self._owners, labels = self._learn(frame, self._active, masses)
        extra, owners, extra_labels = self._learn(
            frame, [name for name in self.groups_ if name in passive], masses
        )
        self._fit_axes(frame, coding, masses, self._balance(coding))
        index = pd.MultiIndex.from_tuples([*labels, *extra_labels], names=["group", "variable"])
        self._place_columns(frame, extra, masses, index)
        self._order_by_group(np.append(self._owners, owners + len(self._active)))
        self._relate_group_axes(parts)
        return self

    def partial_row_coordinates(self, X: Any) -> Any:
        """Return where each active group alone would put the rows. Their mean is the row."""
        products, rows = self._new_points(X)
        axes = len(self._active) * self._axes
        parts = {
            name: pd.DataFrame(products.times(axes * (self._owners == g)[:, None]), rows)
            for g, name in enumerate(self._active)
        }
        return pd.concat(parts, axis=1)

    def row_cosine_similarities(self, X: Any) -> Any:
        """Return each axis's share of each row's squared distance from the centre."""
        return super().row_cosine_similarities(X).rename_axis(columns=None)

    def column_coordinates(self, X: Any) -> Any:
        """prince's MFA places no new columns."""
        raise NotImplementedError("MFA places no new columns; read column_coordinates_")

    def inverse_transform(self, X: Any, as_array: bool = False) -> Any:
        """Scores do not give the groups back."""
        raise NotImplementedError("MFA has no inverse_transform")

    @property
    def group_contributions_(self) -> Any:
        """Each active group's share of each axis."""
        return self.column_contributions_.groupby(level="group", sort=False).sum()

    @property
    def group_coordinates_(self) -> Any:
        """How strongly each axis is present in each active group, from 0 to 1."""
        return self.group_contributions_ * self.eigenvalues_

    @property
    def group_cosine_similarities_(self) -> Any:
        """How well each axis shows each active group."""
        return (self.group_coordinates_**2).div(self._group_squares, axis=0)

    def plot(  # type: ignore[override]
        self,
        X: Any,
        x_component: int = 0,
        y_component: int = 1,
        show_partial_rows: bool = False,
        color: Any = None,
    ) -> Any:
        """Draw the rows, and return the Matplotlib axes. `color` names an index level or column."""
        frame = self._new_frame(X)
        rows, colours = self.row_coordinates(frame), _charts.row_values(frame, color)
        plane = self._plane(x_component, y_component)
        plane.mark_rows(rows, colours)
        if show_partial_rows:
            partial = self.partial_row_coordinates(frame)
            for name in self._active:
                plane.join(rows, partial[name])
                plane.mark(partial[name], name, s=10)
        return plane.finish()

    def plot_partial(self, x_component: int = 0, y_component: int = 1) -> Any:
        """Draw `partial_correlations_` in the unit circle, and return the Matplotlib axes."""
        plane = self._plane(x_component, y_component)
        plane.draw_unit_circle()
        for name in self._active:
            tips = self.partial_correlations_.loc[name]
            plane.join(np.zeros(tips.shape), tips)
            plane.mark(tips, name)
            plane.write(tips)
        return plane.finish()

    def __getitem__(self, name: Any) -> Any:
        self._check_fitted()
        return self.data[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(getattr(self, "data", ()))

    def __len__(self) -> int:
        return len(getattr(self, "data", ()))

    def __bool__(self) -> bool:
        return True

    def _fit_group(self, name: Any, part: Any) -> Any:
        options = self.get_params()
        if self.group_types_[name] == "numerical":
            model: Any = PCA(**options)
        else:
            model = MCA(**{key: options[key] for key in options if not key.startswith("rescale")})
        if all(column.nunique() < 2 for _, column in part.items()):
            raise ValueError(f"the group {name!r} is the same in every row")
        return model.fit(part)

    def _learn(self, frame: Any, names: list[Any], masses: Floats) -> tuple[Coding, Ints, Any]:
        """The coding of these groups, and each coordinate's place in `names` and its label."""
        members: dict[str, list[tuple[int, Any]]] = {"numerical": [], "categorical": []}
        for g, name in enumerate(names):
            members[self.group_types_[name]] += [(g, column) for column in self.groups_[name]]
        scaler = self._scaler(frame, [column for _, column in members["numerical"]], masses)
        variables = levels_of(frame, [column for _, column in members["categorical"]])
        labels = [(g, _short(column)) for g, column in members["numerical"]]
        for (g, column), (_, levels) in zip(members["categorical"], variables, strict=True):
            labels += [(g, f"{_short(column)}__{level}") for level in levels]
        return (
            Coding.learn(frame, scaler, variables, with_std=True),
            np.array([g for g, _ in labels], dtype=np.int64),
            [(names[g], label) for g, label in labels],
        )

    def _balance(self, coding: Coding) -> Floats:
        """The weights that give each group's own first axis the eigenvalue 1."""
        firsts = np.array([self.data[name].eigenvalues_[0] for name in self._active])
        sizes = np.array([len(self.groups_[name]) for name in self._active])
        weights, levels = 1 / firsts[self._owners], slice(len(coding.numeric), None)
        weights[levels] *= (1 - coding.shares) / sizes[self._owners[levels]]
        return weights

    def _solve(self, cloud: Cloud, masses: Floats) -> tuple[Floats, Floats]:
        ones = np.ones(len(cloud.scales))
        # Asking for every axis rules out Lanczos, which centres and forms no cross-product.
        solver = CloudAxes(cloud, masses, len(ones), thread_count(None), None)
        overlaps = solver.overlaps([self._owners == g for g in range(len(self._active))], ones)
        assert overlaps is not None
        self._group_squares = overlaps.diagonal().copy()
        return solver.solve(ones, self.n_components)

    def _order_by_group(self, owners: Ints) -> None:
        """The coding has all numbers before all categories, but results come group by group."""
        order = np.argsort(owners, kind="stable")
        active = order[: self.n_features_in_]
        self.column_coordinates_ = self.column_coordinates_.iloc[order]
        self._column_lengths = self._column_lengths[order]
        self.column_weight_ = self.column_weight_[active]
        self.feature_names_in_ = self.feature_names_in_[active]
        self.svd_ = replace(self.svd_, V=self.svd_.V[:, active])

    def _relate_group_axes(self, parts: dict[Any, Any]) -> None:
        common, labels, correlations, sizes = _unit_columns(self.svd_.U), [], [], []
        for name in self._active:
            values = self.data[name].eigenvalues_
            count = np.count_nonzero(values)
            own = self.data[name].row_coordinates(parts[name]).to_numpy()[:, :count]
            labels += [(name, k) for k in range(count)]
            correlations.append(_unit_columns(own).T @ common)
            sizes.append(values[:count] / values[0])
        index = pd.MultiIndex.from_tuples(labels, names=["group", "component"])
        self.partial_correlations_ = by_component(np.vstack(correlations), index)
        inertias = np.vstack(correlations) ** 2 * np.concatenate(sizes)[:, None]
        self.partial_contributions_ = by_component(divide(inertias, inertias.sum(axis=0)), index)


def _find_groups(frame: Any, groups: Any) -> dict[Any, list[Any]]:
    if isinstance(groups, Mapping):
        found = {name: list(columns) for name, columns in groups.items()}
    elif frame.columns.nlevels > 1:
        tops = frame.columns.get_level_values(0)
        names = tops.unique() if groups is None else groups
        found = {name: list(frame.columns[tops == name]) for name in names}
    else:
        raise ValueError("groups must map each group's name to its columns")
    for name, columns in found.items():
        if not columns:
            raise ValueError(f"the group {name!r} has no columns")
    return found


def _group_type(name: Any, part: Any) -> str:
    are_numbers = {pd.api.types.is_numeric_dtype(dtype) for dtype in part.dtypes}
    if len(are_numbers) > 1:
        raise ValueError(f"the group {name!r} mixes numbers and categories; robustca.MFA takes it")
    return "numerical" if True in are_numbers else "categorical"


def _short(column: Any) -> Any:
    return column[-1] if isinstance(column, tuple) else column


def _unit_columns(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    return divide(centred, np.linalg.norm(centred, axis=0))
