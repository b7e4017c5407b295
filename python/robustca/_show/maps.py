"""The tables of each kind of map."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._base.text import format_labels, format_number
from .._classical.ca import CA, Correspondence
from .._classical.chi_square import ChiSquare
from .._classical.mca import MCA
from .._describe.contributions import overall_contributions
from .._homogeneity.base import HomogeneityMap
from .._homogeneity.loss_path import LossPath
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._homogeneity.tutte import TutteLayout
from .._homogeneity.weber_ca import WeberCA
from .._tables.result_labels import column_labels_of, row_labels_of
from .blocks import Block, Column, Grid, coordinates, four_decimals, labels, percent, summed_cos2
from .steps import steps

_N_AXES = 10


def axes(heading: str, values: Any, shares: Any, *extras: Column) -> Grid:
    columns = [Column("Axis", range(1, len(values) + 1)), Column(heading, values)]
    if shares is not None:
        columns += [
            Column("Share", shares, percent),
            Column("Cumulative", shares.cumsum(), percent),
        ]
    return Grid("axes", [*columns, *extras])


def side_labels(result: Any, side: str, values: Any) -> Column:
    """`side` is "row" or "column"."""
    kept = row_labels_of if side == "row" else column_labels_of
    return labels(side.title(), kept(result, values))


def points(result: Any, side: str, values: Any, *extras: Column) -> Grid:
    columns = [side_labels(result, side, values), *coordinates(values), *extras]
    return Grid(f"{side}s", columns, importance=_importance(result, side, values))


def _importance(result: Any, side: str, places: Any) -> Any:
    """The points' contributions, or in a map without those, how far out they lie."""
    shares = overall_contributions(result, side) if isinstance(result, ShownMap) else None
    if shares is None:
        shares = np.hypot.reduce(np.asarray(places, dtype=float), axis=1, initial=0)
    return shares


def cell_labels(model: Any, cells: Any) -> list[Column]:
    rows = list(row_labels_of(model, model.row_coordinates_))
    columns = list(column_labels_of(model, model.column_coordinates_))
    return [
        labels("Row", [rows[i] for i in cells[:, 0]]),
        labels("Column", [columns[j] for j in cells[:, 1]]),
    ]


def details(model: Any, *fields: str) -> Iterator[Grid]:
    for field in fields:
        for side in ("row", "column"):
            values = getattr(model, f"{side}_{field}_")
            columns = [side_labels(model, side, values), *coordinates(values)]
            yield Grid(f"{side}_{field}", columns, detail=True)


def mass_column(model: Any, side: str) -> Column:
    return Column("Mass", getattr(model, f"{side}_masses_"), four_decimals)


def eigenvalues(model: Any) -> Grid:
    return axes("Eigenvalue", model.eigenvalues_, model._axis_shares())


def all_axes(fitted: Grid, heading: str, values: Any, total: float) -> Iterator[Grid]:
    """The fitted axes; or more, if their `values` are known."""
    if values is None or len(values) <= len(fitted):
        yield fitted
        return
    every = axes(heading, values, values / total).columns
    shown = [replace(column, values=column.values[: max(_N_AXES, len(fitted))]) for column in every]
    yield replace(fitted, detail=True)
    yield Grid("leading_axes", shown)
    yield Grid("eigenvalues", every, detail=True)


def sides(model: Any, grid_of: Callable[[str], Grid]) -> Iterator[Block]:
    """Of a table of categories, those come before the rows, and the largest contributors first."""
    if getattr(model, "_variables", None) is None:
        yield from map(grid_of, ("row", "column"))
        return
    for side in ("column", "row"):
        yield ranked(model, side, grid_of(side))
    if hasattr(model, "column_v_tests_"):
        names = side_labels(model, "column", model.column_v_tests_)
        yield Grid("column_v_tests", [names, *coordinates(model.column_v_tests_)], detail=True)
        yield from size_of_tests(model.effective_sizes_)


def size_of_tests(sizes: Any) -> Iterator[str]:
    """`sizes` is None, one effective size, or one for each axis."""
    if sizes is None:
        return
    shown = [f"{size:,.1f}" for size in np.atleast_1d(sizes)]
    count = f"{shown[0]} rows" if len(set(shown)) == 1 else f"{', '.join(shown)} rows, axis by axis"
    yield f"The rows have sampling weights, so the tests count an effective size of {count}."


def ranked(model: Any, side: str, grid: Grid) -> Grid:
    """What is added is for the reader alone, since programs rely on the columns of a file."""
    added, shares = [], overall_contributions(model, side)
    if shares is not None:
        added.append(Column("Contribution", shares, percent))
    if side == "column" and hasattr(model, "column_v_tests_"):
        added += v_tests(model.column_v_tests_)
    order = None if shares is None else np.argsort(-shares.round(12), kind="stable")
    columns = [*grid.columns, *(replace(column, filed=False) for column in added)]
    return replace(grid, columns=columns, order=order, importance=None)


def v_tests(values: Any) -> list[Column]:
    return per_axis("v-test", values, lambda v: "" if v != v else f"{v:.1f}")


def per_axis(heading: str, values: Any, show: Callable[[Any], str] = four_decimals) -> list[Column]:
    return [Column(f"{heading} {k + 1}", axis, show) for k, axis in enumerate(np.asarray(values).T)]


def _independence(test: ChiSquare) -> str:
    doubt = "; some expected counts are under 5, so p is rough" if test.least_expected < 5 else ""
    p = f"p = {test.p_value:.3g}" if test.p_value > 1e-300 else "p < 1e-300"
    if test.effective_size is not None:
        p += f", for an effective size of {test.effective_size:,.1f}"
    return f"χ² = {test.statistic:,.2f} on {test.df:,} degrees of freedom, {p}{doubt}"


def correspondence(model: Correspondence, standard: bool = False) -> Iterator[Block]:
    yield f"Total inertia: {format_number(model.total_inertia_)}"
    if not len(model.eigenvalues_):
        return
    yield from steps(model)
    if isinstance(model, CA) and model.chi_square_ is not None:
        yield _independence(model.chi_square_)
    if isinstance(model, MCA) and getattr(model, "rare_levels_", None):
        done = "merged within their variables, or else left out" if model._merging else "left out"
        yield f"Rare levels were {done}: {format_labels(model.rare_levels_)}."
    yield from all_axes(
        eigenvalues(model), "Eigenvalue", model.all_eigenvalues_, model.total_inertia_
    )
    field = "standard_coordinates_" if standard else "coordinates_"

    def grid_of(side: str) -> Grid:
        quality = summed_cos2(getattr(model, f"{side}_cos2_"))
        return points(
            model, side, getattr(model, f"{side}_{field}"), mass_column(model, side), quality
        )

    yield from sides(model, grid_of)
    if isinstance(model, CA) and len(model.excluded_cells_):
        yield f"The excluded cells were filled in at rank {model.reconstitution_rank_}."
        filled = Column("Filled with", model.reconstituted_)
        yield Grid("excluded_cells", [*cell_labels(model, model.excluded_cells_), filled])
    if isinstance(model, MCA):
        variables = labels("Discrimination", model.variables_)
        shares = np.asarray(model.discrimination_)
        yield Grid(
            "discrimination", [variables, *coordinates(shares)], importance=shares.sum(axis=1)
        )
    yield from details(model, "contributions", "cos2")


def dispersions(model: Any) -> Grid:
    proofs = [
        "exact" if exact else f"at most {format_number(bound)}"
        for exact, bound in zip(model.exact_, model.upper_bounds_, strict=True)
    ]
    return axes("Dispersion", model.dispersions_, model._axis_shares(), Column("Optimum", proofs))


def signed_axes(model: Any) -> Iterator[Block]:
    """Taxicab CA, which has masses, and taxicab and centroid PCA."""
    if not len(model.dispersions_):
        return
    yield dispersions(model)
    has_masses = hasattr(model, "row_masses_")

    def grid_of(side: str) -> Grid:
        masses = [mass_column(model, side)] if has_masses else []
        return points(model, side, getattr(model, f"{side}_coordinates_"), *masses)

    yield from sides(model, grid_of)
    if has_masses:
        yield from details(model, "contributions")


def _homogeneity(model: HomogeneityMap, loss: str, proof: str | None = None) -> Iterator[Block]:
    count = len(model.start_losses_)
    origin = f"the best of {count} starts" if count > 1 else "from one start"
    standing = proof or f"{origin}, not proved optimal"
    yield (
        f"Loss ({loss}): {format_number(model.loss_)}, {standing}\n"
        f"Distinct row points: {model.n_distinct_:,} of {len(model.row_coordinates_):,}"
    )
    grids = {
        "row": points(model, "row", model.row_coordinates_),
        "column": points(
            model, "column", model.column_coordinates_, Column("Loss", model.column_losses_)
        ),
    }
    yield from sides(model, grids.__getitem__)
    if model.notice_:
        notice = model.notice_.replace("loss_path", "loss_path, or --path,")
        yield notice.replace('"repulsion",', '"repulsion" (--constraint repulsion),')


def weber(model: WeberCA) -> Iterator[Block]:
    proof = f"exact over all assignments to {model.row_coordinates_.shape[1] + 1} points"
    return _homogeneity(model, model._loss_name, proof if model.exact_ else None)


def trees(model: TreeHomogeneity, edges: bool = False) -> Iterator[Block]:
    loss = f"{model.graph} lengths"
    yield from _homogeneity(model, f"squared {loss}" if model.squared else loss)
    if edges:
        graphs, rows = model.trees_, list(row_labels_of(model, model.row_coordinates_))
        owners = np.repeat(np.arange(len(graphs)), np.diff(graphs.starts))
        names = column_labels_of(model, model.column_coordinates_)
        columns = [
            labels("Column", [names[j] for j in owners.tolist()]),
            labels("From", [rows[i] for i in graphs.edges[:, 0]]),
            labels("To", [rows[i] for i in graphs.edges[:, 1]]),
            Column("Length", graphs.weights),
        ]
        yield Grid("edges", columns, whole=True)


def tutte(layout: TutteLayout, standing: str | None = None) -> Iterator[Block]:
    standing = standing or ("exact" if layout.exact else "by local search, not proved")
    yield f"Loss: {format_number(layout.loss)}, {standing}"
    yield points(layout, "row", layout.row_coordinates)
    kinds = Column("Point", np.where(layout.fixed, "fixed", "free"))
    yield points(layout, "column", layout.column_coordinates, kinds)


def sweep(path: LossPath) -> Iterator[Block]:
    columns = [
        Column("Power", path.powers, "{:.3f}".format),
        Column("Loss", path.losses),
        Column("Points", path.n_distinct),
        Column("Detail", path.detail, four_decimals),
    ]
    yield Grid("powers", columns, whole=True)
    if path.transition is None:
        yield "No transition lies among these powers."
    else:
        yield f"The map collapses near power {path.transition:.4g}."
