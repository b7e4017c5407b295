"""A map to hover over, zoom and search, as HTML that needs no other file."""

import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._base.options import check_dims
from .._base.text import format_label, printable
from .._describe.styles import (
    BLACK,
    BLUE,
    GREY,
    MAX_GROUPS,
    RED,
    category_style,
    group_style,
    grouped,
    readable,
)
from .._describe.supplementary import Supplementary
from .._describe.view import check_placed_on, measurements_of, short_labels, view_of
from .._tables.table import are_positions

# More rows than this are not labelled if they are respondents, or have no names.
_MAX_NAMELESS = 30


def plotly_script() -> str:
    plotly = import_extra("plotly", "explore", "An interactive map")
    return (files(plotly) / "package_data" / "plotly.min.js").read_text("utf-8")


def own_text(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")


def explorer_html(
    result: Any, *, dims: Any, groups: Any = None, supplementary: Supplementary | None = None
) -> str:
    view = view_of(result)
    count = view.rows.shape[1]
    shares = [""] * count if view.shares is None else [f" ({share:.1%})" for share in view.shares]
    rows = list(_rows(result, groups))
    n_styles_taken = 0 if groups is None else len(rows)
    data = {
        "axes": [f"Dim {axis + 1}{shares[axis]}" for axis in range(count)],
        "dims": check_dims(dims, count),
        "layers": [
            *rows,
            *_columns(result, n_styles_taken),
            *_supplementary(result, supplementary),
        ],
    }
    # No label can then end the script element.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f"{own_text('explore.html')}\n"
        f'<script id="map-data" type="application/json">{text}</script>\n'
        f"<script>{plotly_script()}</script>\n"
        f"<script>{own_text('labels.js')}{own_text('explore.js')}</script>"
    )


def _layer(
    name: Any, kind: str, style: tuple[str, str], labels: Sequence[Any], members: Any, **fields: Any
) -> dict[str, Any]:
    """Each field has a value, or one for each axis, for every one of `labels`; or is None."""
    places, (colour, marker) = np.arange(len(labels))[members], style
    layer: dict[str, Any] = {
        "name": _text(name),
        "kind": kind,
        "colour": colour,
        "ink": readable(colour),
        "marker": marker,
        "labels": [_text(labels[k]) for k in places.tolist()],
    }
    for field, values in fields.items():
        if values is not None:
            part = np.asarray(values)[places].T
            layer[field] = [_text(label) for label in part] if field == "short" else _rounded(part)
    return layer


def _text(label: Any) -> str:
    return printable(format_label(label))


def _rounded(values: Any) -> list[Any]:
    """To six digits, which keeps the page small."""
    if values.ndim > 1:
        return list(map(_rounded, values))
    return [float(f"{value:.6g}") if value == value else None for value in values.tolist()]


def _measures(result: Any, side: str) -> dict[str, Any]:
    fields = {"mass": "masses", "contribution": "contributions", "cos2": "cos2"}
    found = {name: getattr(result, f"{side}_{field}_", None) for name, field in fields.items()}
    outliers = result._outliers()
    if outliers is not None:
        found["outlying"] = outliers[0 if side == "row" else 1]
    return found


def _rows(result: Any, groups: Any) -> Iterator[dict[str, Any]]:
    view = view_of(result)
    labels, active = list(view.row_labels), ~view.is_passive
    fields = {"points": view.rows, **_measures(result, "row")}
    are_behind = view.has_categories and not view.is_arrow.any()
    is_nameless = len(labels) > _MAX_NAMELESS and (are_behind or are_positions(view.row_labels))
    if groups is not None:
        parts = [
            (name, "row", group_style(number), np.arange(len(labels))[members][active[members]])
            for number, (name, members) in enumerate(grouped(groups, view.row_labels))
        ]
    elif view.has_categories:
        parts = [("Rows", "faint" if is_nameless else "row", (GREY, "o"), np.flatnonzero(active))]
    else:
        parts = [("Rows", "row", (BLUE, "o"), np.flatnonzero(active))]
    for name, kind, style, members in parts:
        yield _layer(name, kind, style, labels, members, **fields) | {"isNameless": is_nameless}
    if view.is_passive.any():
        yield _layer(view.passive_title, "passive", (BLACK, "d"), labels, view.is_passive, **fields)


def _columns(result: Any, n_styles_taken: int) -> Iterator[dict[str, Any]]:
    view, measurements = view_of(result), measurements_of(result)
    labels, measures = list(view.column_labels), _measures(result, "column")
    are_points = np.ones(len(labels), dtype=bool)
    for number, arrows in enumerate(measurements):
        members, points = arrows.places, np.zeros_like(view.columns)
        points[members], are_points[members] = arrows.correlations, False
        style = group_style(number)[0], "arrow"
        yield _layer(arrows.title, "arrow", style, labels, members, points=points, **measures)
    are_points &= ~view.is_arrow & (view.has_categories or not measurements)
    if not are_points.any():
        return
    fields = {"points": view.columns, **measures}
    variables: dict[Any, list[int]] = {}
    if view.has_categories:
        fields["short"] = list(map(format_label, short_labels(labels)))
        for j in np.flatnonzero(are_points).tolist():
            variables.setdefault(labels[j][0], []).append(j)
    if not 0 < len(variables) <= MAX_GROUPS:
        name, colour = "Categories" if variables else "Columns", BLACK if n_styles_taken else RED
        yield _layer(name, "column", (colour, "^"), labels, are_points, **fields)
        return
    for number, (name, members) in enumerate(variables.items(), n_styles_taken):
        yield _layer(name, "column", category_style(number), labels, members, **fields)


def _supplementary(result: Any, found: Supplementary | None) -> Iterator[dict[str, Any]]:
    if found is None:
        return
    check_placed_on(result, found)
    is_placed = np.isfinite(np.asarray(found.coordinates)).all(axis=1)
    fields = {"points": found.coordinates, "cos2": found.cos2}
    for number, variable in enumerate(found.categorical):
        members = is_placed & np.array([name == variable for name, _ in found.categories])
        name = f"{format_label(variable)} (supplementary)"
        # They are hollow, and a hollow dot would be a ring.
        colour, marker = category_style(number - 1) if number else (BLACK, "s")
        yield _layer(name, "passive", (colour, marker), found.categories, members, **fields)
    columns, labels = found._as_counts()
    if labels:
        name = "Supplementary columns"
        yield _layer(name, "passive", (BLACK, "v"), labels, slice(None), points=columns)
    for arrows in measurements_of(found):
        style, points = (BLACK, "arrow"), arrows.correlations
        yield _layer(arrows.title, "arrow", style, arrows.names, slice(None), points=points)
