"""The tables of mixed maps, supplementary variables, descriptions and clusters on a map."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.text import format_count, format_label, format_labels, format_number
from .._classical.famd import MixedMap
from .._classical.mfa import MFA
from .._describe.axes import AxisDescription
from .._describe.groups import GroupDescription
from .._describe.supplementary import Supplementary
from ..cluster import MapClusters
from .blocks import (
    Block,
    Column,
    Grid,
    coordinates,
    four_decimals,
    labels,
    p_value,
    percent,
    summed_cos2,
)
from .maps import all_axes, details, eigenvalues, per_axis, points, ranked, size_of_tests, v_tests
from .steps import steps

_N_PER_GROUP = 6
# Each field's heading, and how it is written if that does not depend on its values.
_FIELDS: dict[str, tuple[str, Callable[[Any], str] | None]] = {
    "group": ("Group", format_label),
    "variable": ("Variable", format_label),
    "level": ("Level", format_label),
    "correlation": ("Correlation", four_decimals),
    "r2": ("R²", four_decimals),
    "eta2": ("η²", four_decimals),
    "estimate": ("Estimate", None),
    "chi2": ("χ²", "{:,.2f}".format),
    "df": ("df", str),
    "in_group": ("In the group", percent),
    "overall": ("Overall", percent),
    "of_category": ("Of the category", percent),
    "mean": ("Mean", None),
    "overall_mean": ("Overall", None),
    "sd": ("SD", None),
    "overall_sd": ("Overall SD", None),
    "v_test": ("v-test", "{:.1f}".format),
    "p": ("p", p_value),
}


def mixed(model: MixedMap) -> Iterator[Block]:
    yield f"Total inertia: {format_number(model.total_inertia_)}"
    if not len(model.eigenvalues_):
        return
    yield from steps(model)
    yield from all_axes(
        eigenvalues(model), "Eigenvalue", model.all_eigenvalues_, model.total_inertia_
    )
    if isinstance(model, MFA):
        yield from _groups(model)
    shares = np.asarray(model.discrimination_)
    columns = [labels("Variable", model.variables_), *per_axis("R²", shares)]
    yield Grid("discrimination", columns, order=np.argsort(-shares.sum(axis=1), kind="stable"))
    coding = model._coding
    if coding.numeric:
        names = labels("Measurement", coding.numeric)
        columns = [names, *per_axis("Correlation", model.correlations_)]
        yield Grid("correlations", columns, importance=_strength(model.correlations_))
    if coding.levels:
        shares = np.asarray(model.column_contributions_)[len(coding.numeric) :] @ model.eigenvalues_
        columns = [
            labels("Category", coding.categories),
            *coordinates(model.category_coordinates_),
            Column("Contribution", shares / model.eigenvalues_.sum(), percent),
            *v_tests(model.category_v_tests_),
        ]
        yield Grid("categories", columns, order=np.argsort(-shares.round(12), kind="stable"))
        yield from size_of_tests(model.effective_sizes_)
    quality = summed_cos2(model.row_cos2_)
    yield ranked(model, "row", points(model, "row", model.row_coordinates_, quality))
    yield from details(model, "contributions")


def _strength(per_axis: Any) -> Any:
    return np.nansum(np.asarray(per_axis) ** 2, axis=1)


def _groups(model: MFA) -> Iterator[Grid]:
    names = labels("Group", model._group_labels())
    alone = Column("Eigenvalue alone", model.group_eigenvalues_)
    yield Grid("groups", [names, *coordinates(model.group_coordinates_), alone])
    if model.rv_ is not None:
        pairs = zip(model.group_names_, np.asarray(model.rv_).T, strict=True)
        columns = [Column(format_label(name), cells, four_decimals) for name, cells in pairs]
        yield Grid("rv", [replace(names, heading="RV"), *columns])
    if model.count_coordinates_ is not None:
        counted = labels("Counts", [c for group in model._counts.values() for c in group.columns])
        yield Grid("counts", [counted, *coordinates(model.count_coordinates_)])
    rows, parts = list(model._fitted_rows()), model.partial_row_coordinates_
    columns = [
        labels("Row", rows * len(parts)),
        labels("Group", [name for name in parts for _ in rows]),
        *coordinates(np.vstack(list(parts.values()))),
    ]
    yield Grid("partial_rows", columns, detail=True)


def supplementary(found: Supplementary) -> Iterator[Block]:
    if found.categories:
        quality = summed_cos2(found.cos2)
        names = labels("Supplementary category", found.categories)
        columns = [names, *coordinates(found.coordinates), quality, *v_tests(found.v_tests)]
        yield Grid("supplementary_categories", columns, importance=_strength(found.v_tests))
        yield Grid("supplementary_cos2", [names, *coordinates(found.cos2)], detail=True)
        yield from size_of_tests(found.effective_sizes)
    if found.categorical:
        names = labels("Supplementary variable", found.categorical)
        yield Grid("supplementary_variables", [names, *per_axis("η²", found.eta2)])
    if found.numeric:
        columns = [
            labels("Supplementary number", found.numeric),
            *per_axis("Correlation", found.correlations),
        ]
        if found.column_coordinates is not None:
            places = np.asarray(found.column_coordinates).T
            columns += [Column(f"As a column, {k + 1}", axis) for k, axis in enumerate(places)]
        yield Grid("supplementary_numbers", columns, importance=_strength(found.correlations))


def _grid(name: str, table: Any) -> Grid:
    fields = table.dtype.names if isinstance(table, np.ndarray) else list(table)
    columns = []
    for field in fields:
        heading, show = _FIELDS[field]
        column = Column(heading, np.asarray(table[field]))
        columns.append(column if show is None else replace(column, show=show))
    return Grid(name, columns)


def _whole_and_ends(name: str, table: Any, sign: str, groups: Any) -> Iterator[Grid]:
    """A long table is in falling order within each group, and the terminal shows the two ends."""
    whole, signs, kept = _grid(name, table), np.asarray(table[sign]), []
    # In an extract, each group's clearest line comes before any group's second.
    importance = np.zeros(len(whole))
    for group in dict.fromkeys(groups):
        lines = np.flatnonzero([own == group for own in groups])
        kept += [*lines[signs[lines] > 0][:_N_PER_GROUP], *lines[signs[lines] <= 0][-_N_PER_GROUP:]]
        importance[lines[np.argsort(-np.abs(signs[lines]), kind="stable")]] = -np.arange(len(lines))
    if len(kept) < len(whole):
        columns = [replace(column, values=column.values[kept]) for column in whole.columns]
        yield Grid(f"leading_{name}", columns, importance=importance[kept])
    if kept:
        yield replace(whole, detail=len(kept) < len(whole), importance=importance)


def axis(found: AxisDescription) -> Iterator[Block]:
    number = found.axis + 1
    is_marked = any(map(len, (found.variables, found.categories, found.numeric)))
    yield f"What marks axis {number}:" if is_marked else f"Nothing clearly marks axis {number}."
    if len(found.variables):
        yield _grid(f"axis_{number}_variables", found.variables)
    for name, table, sign in [
        ("categories", found.categories, "estimate"),
        ("numbers", found.numeric, "correlation"),
    ]:
        yield from _whole_and_ends(f"axis_{number}_{name}", table, sign, [0] * len(table))
    yield from size_of_tests(found.effective_size)


def groups(found: GroupDescription) -> Iterator[Block]:
    is_marked = any(map(len, (found.variables, found.categories, found.numeric, found.means)))
    yield "What marks the groups:" if is_marked else "Nothing clearly marks the groups."
    for name, table in [("variables", found.variables), ("numbers", found.numeric)]:
        if len(table):
            yield _grid(f"group_{name}", table)
    for name, table in [("categories", found.categories), ("means", found.means)]:
        yield from _whole_and_ends(f"group_{name}", table, "v_test", list(table["group"]))
    yield from size_of_tests(found.effective_size)


def map_clusters(found: MapClusters) -> Iterator[Block]:
    suggestion = (
        "as suggested"
        if found.k == found.suggested_k
        else f"where {found.suggested_k} are suggested"
    )
    yield f"The rows are in {format_count(found.k, 'cluster')}, {suggestion}."
    columns = [
        Column("Cluster", range(found.k)),
        Column("Rows", found.sizes),
        Column("Mass", found.masses, percent),
        *coordinates(found.centers),
        Column("Typical rows", [format_labels(rows) for rows in found.typical]),
    ]
    yield Grid("clusters", columns)
    members = [
        labels("Row", found._row_labels),
        Column("Cluster", found.labels),
        Column("Distance", found.distances),
    ]
    yield Grid("members", members, detail=True)
    if found.description is not None:
        yield from groups(found.description)
