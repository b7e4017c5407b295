"""What a result shows, in a few sentences of plain text."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.display import ShownMap
from .._base.text import format_count, format_label, printable
from .._canonical.base import Canonical
from .._classical.pca_base import Components
from .._describe.supplementary import Supplementary
from .._describe.view import view_of
from ..cluster import MapClusters, Silhouette

_N_NAMED, _MAX_CLUSTERS = 4, 10
# One point of at least this many makes an axis if its contribution is over a half.
_FEWEST_TO_DOMINATE = 8
_CLEAR_V_TEST, _CLEAR_CORRELATION, _CHANCE = 2, 0.3, 0.05


def findings(result: Any, axes: Sequence[int] = (0, 1), *, outliers: bool = True) -> list[str]:
    """Of a map, its supplementary variables, or clusters. Other results have none."""
    if isinstance(result, MapClusters):
        return list(_of_clusters(result))
    if isinstance(result, Silhouette):
        return [_of_silhouette(result)]
    if isinstance(result, Supplementary):
        return list(_of_supplementary(result, axes))
    if isinstance(result, ShownMap):
        return [*_of_axes(result, axes), *(_of_outliers(result) if outliers else ())]
    return []


def axis_in_words(result: ShownMap, axis: int) -> str:
    """What makes one axis: the points at its two ends that contribute most, the largest first."""
    view = view_of(result)
    share = "" if view.shares is None else f" ({view.shares[axis]:.1%})"
    subject = f"Axis {axis + 1}{share}"
    rows = _Ends(result, "row", view.rows, view.row_labels, axis)
    if not len(view.columns):
        return f"{subject} {rows.as_places()}.{rows.dominance()}"
    columns = _Ends(result, "column", view.columns, view.column_labels, axis)
    if isinstance(result, Canonical):
        return f"{subject} {columns.as_places()}.{columns.dominance()}{_drivers(result, axis)}"
    if isinstance(result, Components) or view.is_arrow.any():
        text = f"{subject} {columns.as_trends()}."
    elif view.has_categories or not len(view.rows):
        text = f"{subject} {columns.as_places()}."
    else:
        text = f"{subject} {columns.as_places()}. Among the rows, it {rows.as_places()}."
    return text + rows.dominance() + columns.dominance()


class _Ends:
    """The rows or the columns that count more than the average on one axis."""

    def __init__(
        self, result: Any, side: str, points: Floats, names: Sequence[Any], axis: int
    ) -> None:
        found = getattr(result, f"{side}_contributions_", None)
        places = points[:, axis]
        shares = places**2 if found is None else np.asarray(found)[:, axis]
        self.side, self.names, self.shares = side, names, shares / (shares.sum() or 1)
        order = np.argsort(-self.shares.round(12), kind="stable")
        order = order[self.shares[order] * len(order) > 1 - 1e-9]
        self.low, self.high = (
            _listed([names[k] for k in order[is_there][:_N_NAMED].tolist()])
            for is_there in (places[order] < 0, places[order] > 0)
        )

    def as_places(self) -> str:
        if self.low and self.high:
            return f"runs from {self.low} to {self.high}"
        return f"sets {self.low or self.high or 'nothing'} apart from the rest"

    def as_trends(self) -> str:
        trends = {"rises": self.high, "falls": self.low}
        return ", and ".join(f"{verb} with {names}" for verb, names in trends.items() if names)

    def dominance(self) -> str:
        if len(self.shares) < _FEWEST_TO_DOMINATE or self.shares.max() <= 0.5:
            return ""
        leader = int(self.shares.argmax())
        name = _listed([self.names[leader]])
        return f" The {self.side} {name} alone makes {self.shares[leader]:.0%} of it."


def _listed(labels: Sequence[Any]) -> str:
    words = [printable(format_label(label)).strip() for label in labels[:_N_NAMED]]
    if len(labels) > _N_NAMED:
        words.append(f"{len(labels) - _N_NAMED:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _of_axes(result: ShownMap, axes: Sequence[int]) -> Iterator[str]:
    """Unordered axes could be turned at will, and so have no meaning of their own."""
    view = view_of(result)
    axes = [axis for axis in dict.fromkeys(axes) if axis < view.rows.shape[1]]
    if result._axis_sizes() is None:
        return
    if isinstance(result, Canonical):
        yield _of_predictors(result)
    if view.shares is not None and len(axes) > 1:
        numbers = _listed([axis + 1 for axis in axes])
        yield f"Axes {numbers} together show {view.shares[axes].sum():.1%} of the variation."
    test = getattr(result, "chi_square_", None)
    if test is not None and test.p_value > _CHANCE:
        yield (
            "The rows differ no more than chance would make them "
            f"(χ² test, p = {test.p_value:.2g}), so the map may show only noise."
        )
    for axis in axes:
        yield axis_in_words(result, axis)


def _of_predictors(model: Canonical) -> str:
    text = f"The predictors explain {model.r_squared_:.1%} of the variation"
    if model.df_residual_:
        text += f", or {max(model.adjusted_r_squared_, 0):.1%} beyond chance"
    if model.test_ is None:
        return f"{text}."
    doubt = ", so the map may show only noise" if model.test_.p_value > _CHANCE else ""
    return f"{text} (p = {model.test_.p_value:.2g}){doubt}."


def _drivers(model: Canonical, axis: int) -> str:
    """The numeric predictor that goes most with an axis."""
    correlations = np.asarray(model.predictor_correlations_)[:, axis]
    if not np.abs(correlations).max(initial=0) > _CLEAR_CORRELATION:
        return ""
    best = int(np.abs(correlations).argmax())
    trend = "rises" if correlations[best] > 0 else "falls"
    return f" It {trend} with {_listed([model.numeric_predictors_[best]])}."


def _of_outliers(result: ShownMap) -> Iterator[str]:
    view = view_of(result)
    if view.outliers is None:
        return
    parts = []
    for noun, names, marks in zip(
        ("row", "column"), (view.row_labels, view.column_labels), view.outliers, strict=True
    ):
        found = [names[k] for k in np.flatnonzero(marks).tolist()]
        if found:
            parts.append(f"{format_count(len(found), noun)} ({_listed(found)})")
    n_cells = len(getattr(result, "outlying_cells_", ()))
    if n_cells:
        parts.append(format_count(n_cells, "cell"))
    yield f"Outlying: {_listed(parts)}." if parts else "No row, column or cell is outlying."


def _of_supplementary(found: Supplementary, axes: Sequence[int]) -> Iterator[str]:
    """For each axis, the clearest category and the clearest measurement."""
    v_tests, correlations = (
        np.nan_to_num(np.asarray(x)) for x in (found.v_tests, found.correlations)
    )
    for axis in (axis for axis in dict.fromkeys(axes) if axis < v_tests.shape[1]):
        parts = []
        for names, values, least, wording in [
            (found.categories, v_tests[:, axis], _CLEAR_V_TEST, "v-test {:.1f}"),
            (found.numeric, correlations[:, axis], _CLEAR_CORRELATION, "correlation {:.2f}"),
        ]:
            if np.abs(values).max(initial=0) > least:
                best = int(np.abs(values).argmax())
                parts.append(f"{format_label(names[best])} ({wording.format(values[best])})")
        if parts:
            yield f"Axis {axis + 1} goes with the supplementary {_listed(parts)}."


def _of_clusters(found: MapClusters) -> Iterator[str]:
    if found.k > _MAX_CLUSTERS:
        yield _of_sizes(found.sizes)
        return
    for number, size in enumerate(found.sizes.tolist()):
        marks = [] if found.description is None else _marks(found, number)
        text = f"Cluster {number} has {format_count(size, 'row')}"
        if marks:
            yield f"{text}, marked by {_listed(marks[:_N_NAMED])}."
        else:
            yield f"{text}, such as {_listed(found.typical[number][:_N_NAMED])}."


def _of_silhouette(widths: Silhouette) -> str:
    """The two limits are Kaufman and Rousseeuw's rules of thumb."""
    verdict = (
        "well apart" if widths.mean > 0.5 else "weak" if widths.mean > 0.25 else "hardly apart"
    )
    sizes = np.unique(np.asarray(widths.labels), return_counts=True)[1]
    return f"{_of_sizes(sizes)} They are {verdict}: their mean silhouette is {widths.mean:.2f}."


def _of_sizes(sizes: Ints) -> str:
    return f"The {len(sizes):,} clusters have from {sizes.min():,} to {sizes.max():,} rows."


def _marks(found: Any, group: int) -> list[str]:
    """The categories that a group has often, and its unusual means; the clearest first."""
    categories, means = found.description.categories, found.description.means
    # The columns of a table of counts are described as the levels of one variable.
    own_columns = () if view_of(found._model).has_categories else ("column",)
    marks = [
        (v_test, format_label(level if variable in own_columns else (variable, level)))
        for own, variable, level, v_test in zip(
            *(categories[field] for field in ("group", "variable", "level", "v_test")), strict=True
        )
        if own == group and v_test > 0
    ]
    marks += [
        (abs(v_test), f"{'high' if v_test > 0 else 'low'} {format_label(variable)}")
        for own, variable, v_test in zip(
            *(means[field] for field in ("group", "variable", "v_test")), strict=True
        )
        if own == group
    ]
    return [name for _, name in sorted(marks, reverse=True)]
