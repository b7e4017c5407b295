"""The coordinates, labels and shares of every kind of map, under the same names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Bools, Floats
from .._base.display import ShownMap
from .._base.estimator import Estimator
from .._tables.result_labels import column_labels_of, row_labels_of
from .styles import N_COLOURS
from .supplementary import Supplementary

_MAX_COLOURED, _MAX_SHARED_LEVELS = 14, 7
_VAGUE = ("yes", "true", "false", "none", "other", "low", "medium", "high", "(rare)")


@dataclass(frozen=True)
class MapView:
    rows: Floats
    columns: Floats
    row_labels: Sequence[Any]
    column_labels: Sequence[Any]
    shares: Floats | None
    title: str
    outliers: tuple[Any, Any] | None
    is_arrow: Bools  # For each column: whether it is a measurement's correlations.
    is_passive: Bools  # For each row: whether it had no say in the map.
    has_categories: bool

    @property
    def passive_title(self) -> str:
        """A row with nothing in it is put at the origin."""
        return "Supplementary rows" if self.rows[self.is_passive].any() else "Empty rows"


@dataclass(frozen=True)
class Arrows:
    """Some measurements, with their correlations with each axis."""

    title: Any
    names: list[Any]
    correlations: Floats
    places: list[int]  # Among the map's columns, or among the supplementary numbers.


def expect(result: Any, kind: Any, what: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"this plot needs {what}, not {type(result).__name__}")
    if isinstance(result, Estimator):
        result._check_fitted()


def view_of(result: Any) -> MapView:
    expect(result, ShownMap, "a fitted map")
    rows, columns = result._points()
    arrows, passive = result._arrows(), result._supplementary_rows()
    return MapView(
        rows=_as_matrix(rows),
        columns=_as_matrix(columns),
        row_labels=row_labels_of(result, rows),
        column_labels=column_labels_of(result, columns),
        shares=result._axis_shares(),
        title=result._title(),
        outliers=result._outliers(),
        is_arrow=np.zeros(len(columns), dtype=bool) if arrows is None else arrows,
        is_passive=np.zeros(len(rows), dtype=bool) if passive is None else passive,
        has_categories=arrows is not None or getattr(result, "_variables", None) is not None,
    )


def measurements_of(result: Any) -> list[Arrows]:
    """Those of a map or of its supplementary variables. An MFA has some for each group."""
    title, owners = "Measurements", {}
    if isinstance(result, Supplementary):
        title, names = "Supplementary numbers", result.numeric
        correlations = np.asarray(result.correlations)
    elif hasattr(result, "loadings_") and hasattr(result, "column_cos2_"):
        # In a PCA, a column's cos² is its squared correlation.
        view = view_of(result)
        names = list(view.column_labels)
        correlations = np.sign(view.columns) * np.sqrt(np.asarray(result.column_cos2_))
    else:
        view = view_of(result)
        names = list(view.column_labels)
        correlations = np.where(view.is_arrow[:, None], view.columns, np.nan)
        groups = getattr(result, "groups", None)
        if isinstance(groups, Mapping) and len(groups) <= N_COLOURS:
            owners = {name: group for group, members in groups.items() for name in members}
    parts: dict[Any, list[int]] = {}
    for j in np.flatnonzero(np.isfinite(correlations).all(axis=1)).tolist():
        parts.setdefault(owners.get(names[j], title), []).append(j)
    return [
        Arrows(owner, [names[j] for j in part], correlations[part], part)
        for owner, part in parts.items()
    ]


def _as_matrix(points: Any) -> Floats:
    return np.asarray(points) if np.ndim(points) == 2 else np.asarray(points)[:, None]


def short_labels(categories: Sequence[Any]) -> list[Any]:
    """A category goes by its level alone if that is a word, and no other category has it."""
    levels = [label[-1] if isinstance(label, tuple) else label for label in categories]
    counts = Counter(str(level).casefold() for level in levels)

    def is_telling(level: Any) -> bool:
        text = str(level).casefold()
        is_word = isinstance(level, str) and sum(map(str.isalpha, text)) > (
            2 if text.isascii() else 0
        )
        return is_word and counts[text] == 1 and text not in _VAGUE

    return [
        level if is_telling(level) else label
        for label, level in zip(categories, levels, strict=True)
    ]


def colour_groups(categories: Sequence[Any]) -> list[Any] | None:
    """What sets each category's colour: its variable, or its level if many share a few."""
    for part, most in [(0, _MAX_COLOURED), (1, _MAX_SHARED_LEVELS)]:
        keys = [label[part] for label in categories]
        if len(set(keys)) <= most:
            return keys
    return None


def check_placed_on(result: Any, found: Any) -> None:
    expect(found, Supplementary, "the result of a map's supplementary")
    if not np.array_equal(found._model.row_coordinates_, result._points()[0]):
        raise ValueError("these supplementary variables were placed on another map")
