"""A map to hover over, zoom and search, as HTML that needs no other file."""

import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any

import numpy as np

from .._base.optional import import_extra
from .._base.options import check_dims
from .._base.text import format_label, printable
from .._describe.supplementary import Supplementary
from .._describe.view import check_placed_on, short_labels, view_of
from .._tables.indicator import code_groups

# Beyond this many variables or groups, a switch for each would be no help.
_MAX_LAYERS = 200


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
    data = {
        "axes": [f"Dim {axis + 1}{shares[axis]}" for axis in range(count)],
        "dims": check_dims(dims, count),
        "layers": [
            *_rows(result, groups),
            *_columns(result),
            *_supplementary(result, supplementary),
        ],
    }
    # No label can then end the script element.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f"{own_text('explore.html')}\n"
        f'<script id="map-data" type="application/json">{text}</script>\n'
        f"<script>{plotly_script()}</script>\n<script>{own_text('explore.js')}</script>"
    )


def _layer(
    name: Any, kind: str, labels: Sequence[Any], members: Any, **fields: Any
) -> dict[str, Any]:
    """Each field has a value, or one for each axis, for every one of `labels`; or is None."""
    places = np.flatnonzero(members)
    layer: dict[str, Any] = {
        "name": _text(name),
        "kind": kind,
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
    return {name: getattr(result, f"{side}_{field}_", None) for name, field in fields.items()}


def _rows(result: Any, groups: Any) -> Iterator[dict[str, Any]]:
    view = view_of(result)
    labels, active = list(view.row_labels), ~view.is_passive
    fields = {"points": view.rows, **_measures(result, "row")}
    if groups is None:
        yield _layer("Rows", "faint" if view.has_categories else "row", labels, active, **fields)
    else:
        codes, levels = code_groups(groups, view.row_labels, "groups")
        if len(levels) > _MAX_LAYERS:
            raise ValueError(
                f"there are {len(levels):,} groups, and at most {_MAX_LAYERS} can be drawn"
            )
        for code in np.unique(codes[active]).tolist():
            name = f"Rows: {format_label(levels[code]) if code >= 0 else 'missing'}"
            layer = _layer(name, "row", labels, active & (codes == code), **fields)
            yield layer | {"isNameless": view.has_categories}
    if view.is_passive.any():
        yield _layer("Supplementary rows", "passive", labels, view.is_passive, **fields)


def _columns(result: Any) -> Iterator[dict[str, Any]]:
    view = view_of(result)
    labels, are_points = list(view.column_labels), ~view.is_arrow
    fields = {"points": view.columns, **_measures(result, "column")}
    if view.is_arrow.any():
        yield _layer("Measurements", "arrow", labels, view.is_arrow, **fields)
    if not are_points.any():
        return
    if not view.has_categories:
        yield _layer("Columns", "column", labels, are_points, **fields)
        return
    fields["short"] = list(map(format_label, short_labels(labels)))
    owners = [
        label[0] if is_point else None for label, is_point in zip(labels, are_points, strict=True)
    ]
    variables = dict.fromkeys(
        owner for owner, is_point in zip(owners, are_points, strict=True) if is_point
    )
    if len(variables) > _MAX_LAYERS:
        yield _layer("Categories", "column", labels, are_points, **fields)
        return
    for variable in variables:
        yield _layer(variable, "column", labels, [owner == variable for owner in owners], **fields)


def _supplementary(result: Any, found: Supplementary | None) -> Iterator[dict[str, Any]]:
    if found is None:
        return
    check_placed_on(result, found)
    is_placed = np.isfinite(np.asarray(found.coordinates)).all(axis=1)
    for variable in found.categorical:
        members = is_placed & [name == variable for name, _ in found.categories]
        name = f"{format_label(variable)} (supplementary)"
        yield _layer(
            name, "passive", found.categories, members, points=found.coordinates, cos2=found.cos2
        )
    columns, labels = found._as_counts()
    if labels:
        yield _layer(
            "Supplementary columns", "passive", labels, np.ones(len(labels)), points=columns
        )
    is_arrow = np.isfinite(np.asarray(found.correlations)).all(axis=1)
    if is_arrow.any():
        yield _layer(
            "Supplementary measurements",
            "arrow",
            found.numeric,
            is_arrow,
            points=found.correlations,
        )
