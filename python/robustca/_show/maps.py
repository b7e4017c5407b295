"""The tables of each kind of map."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.text import format_number
from .._classical.ca import CA, Correspondence
from .._classical.mca import MCA
from .._homogeneity.base import HomogeneityMap
from .._homogeneity.loss_path import LossPath
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._homogeneity.tutte import TutteLayout
from .._homogeneity.weber_ca import WeberCA
from .._tables.result_labels import column_labels_of, row_labels_of
from .blocks import Block, Column, Grid, coordinates, four_decimals, labels, percent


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
    return Grid(f"{side}s", [side_labels(result, side, values), *coordinates(values), *extras])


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
    return axes("Eigenvalue", model.eigenvalues_, model.explained_inertia_)


def correspondence(model: Correspondence, standard: bool = False) -> Iterator[Block]:
    yield f"Total inertia: {format_number(model.total_inertia_)}"
    if not len(model.eigenvalues_):
        return
    yield eigenvalues(model)
    field = "standard_coordinates_" if standard else "coordinates_"
    for side in ("row", "column"):
        values = getattr(model, f"{side}_{field}")
        quality = Column("cos²", getattr(model, f"{side}_cos2_").sum(axis=1), four_decimals)
        yield points(model, side, values, mass_column(model, side), quality)
    if isinstance(model, CA) and len(model.excluded_cells_):
        yield f"The excluded cells were filled in at rank {model.reconstitution_rank_}."
        filled = Column("Filled with", model.reconstituted_)
        yield Grid("excluded_cells", [*cell_labels(model, model.excluded_cells_), filled])
    if isinstance(model, MCA):
        variables = labels("Discrimination", model.variables_)
        yield Grid("discrimination", [variables, *coordinates(model.discrimination_)])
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
    for side in ("row", "column"):
        masses = [mass_column(model, side)] if has_masses else []
        yield points(model, side, getattr(model, f"{side}_coordinates_"), *masses)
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
    yield points(model, "row", model.row_coordinates_)
    yield points(model, "column", model.column_coordinates_, Column("Loss", model.column_losses_))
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
        Column("Power", path.powers, "{:g}".format),
        Column("Loss", path.losses),
        Column("Points", path.n_distinct),
        Column("Detail", path.detail, four_decimals),
    ]
    yield Grid("powers", columns, whole=True)
    if path.transition is None:
        yield "No transition lies among these powers."
    else:
        yield f"The map collapses near power {path.transition:.4g}."
