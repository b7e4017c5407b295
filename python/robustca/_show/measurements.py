"""The tables of PCA, scaling, regression and clustering."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.text import format_label, format_number
from .._classical.mds import Scaling
from .._classical.pca import PCA
from .._describe.contributions import overall_contributions
from .._regression import Regression
from .._tables.result_labels import row_labels_of
from ..cluster import KMeans, Medoids, Silhouette
from .blocks import Block, Column, Grid, coordinates, four_decimals, labels, p_value, summed_cos2
from .maps import all_axes, axes, details, points, side_labels, size_of_tests
from .steps import steps

_MAX_EIGENVALUES = 10


def components(model: PCA) -> Iterator[Block]:
    yield f"Total variance: {format_number(model.total_variance_)}"
    if not len(model.explained_variance_):
        return
    yield from steps(model)
    deviations = Column("Deviation", np.sqrt(model.explained_variance_))
    fitted = axes(
        "Variance", model.explained_variance_, model.explained_variance_ratio_, deviations
    )
    yield from all_axes(fitted, "Variance", model.all_eigenvalues_, model.total_variance_)
    names = labels("Loading", model._names)
    shares = overall_contributions(model, "column")
    yield Grid("loadings", [names, *coordinates(model.loadings_)], importance=shares)
    quality = summed_cos2(model.row_cos2_)
    yield points(model, "row", model.row_coordinates_, quality)
    yield Grid("columns", points(model, "column", model.column_coordinates_).columns, detail=True)
    yield from details(model, "contributions", "cos2")


def scaling(found: Scaling) -> Iterator[Block]:
    values = found.eigenvalues
    every = axes("Eigenvalue", values, None)
    yield Grid("eigenvalues", every.columns, detail=len(values) > _MAX_EIGENVALUES)
    if len(values) > _MAX_EIGENVALUES:
        yield axes("Eigenvalue", values[:_MAX_EIGENVALUES], None)
    text = "Goodness of fit: {:.4f}, or {:.4f} of the positive eigenvalues."
    yield text.format(*found.goodness_of_fit)
    if found.n_negative:
        yield (
            f"The distances are not Euclidean. Negative eigenvalues: {found.n_negative:,}, "
            f"down to {format_number(values[-1])}."
        )
    yield points(found, "row", found.coordinates)


def regression(fit: Regression) -> Iterator[Block]:
    def column(heading: str, first: float, rest: Any, *show: Any) -> Column:
        return Column(heading, np.append(first, rest) if fit.has_intercept else rest, *show)

    aliased = set(fit.aliased)
    names = [format_label(term) + (" (aliased)" if term in aliased else "") for term in fit.terms]
    estimates = [
        labels("Term", ["(Intercept)", *names] if fit.has_intercept else names),
        column("Estimate", fit.intercept, fit.coefficients),
    ]
    tests = [
        column("Std. error", fit.intercept_standard_error, fit.standard_errors),
        column("t", fit.intercept_t_value, fit.t_values),
        column("p", fit.intercept_p_value, fit.p_values, p_value),
    ]
    yield Grid("coefficients", estimates + tests if fit.norm == 2 else estimates, whole=True)
    if fit.norm == 2:
        df = f"{fit.df_residual:,.1f}".removesuffix(".0")
        yield (
            f"Residual standard error: {format_number(fit.residual_standard_error)} on "
            f"{df} degrees of freedom\n"
            f"R²: {fit.r_squared:.4f}, adjusted {fit.adjusted_r_squared:.4f}\n"
            f"F: {format_number(fit.f_statistic)} on {fit.df_model:,} and {df} "
            f"degrees of freedom, p = {format_number(fit.f_p_value)}"
        )
        yield from size_of_tests(fit.effective_size)
    else:
        yield f"Loss ({fit.norm:g}-norm): {format_number(fit.loss)}\nR²: {fit.r_squared:.4f}"
    values = [Column("Fitted", fit.fitted), Column("Residual", fit.residuals)]
    yield Grid("rows", [side_labels(fit, "row", fit.fitted), *values], detail=True)


def members(rows: Any, clusters: Any, *extras: Column) -> Grid:
    return Grid("rows", [labels("Row", rows), Column("Cluster", clusters, str), *extras])


def _sizes(sizes: Any) -> list[Column]:
    return [Column("Cluster", range(len(sizes)), str), Column("Size", sizes)]


def means(found: KMeans) -> Iterator[Block]:
    count = len(found.start_inertias)
    origin = f"the best of {count} starts" if count > 1 else "from one start"
    yield (
        f"Sum of squares within clusters: {format_number(found.inertia)}, {origin}, not proved "
        f"optimal\nBetween them: {format_number(found.between_ss)} of "
        f"{format_number(found.total_ss)}"
    )
    centres = map(Column, map(format_label, found._names), np.asarray(found.centers).T)
    yield Grid("clusters", [*_sizes(found.sizes), Column("Within", found.within_ss), *centres])
    yield members(row_labels_of(found, found.labels), found.labels)


def medoids(found: Medoids) -> Iterator[Block]:
    yield f"Sum of distances to the medoids: {format_number(found.cost)}, not proved optimal"
    yield Grid("clusters", [*_sizes(found.sizes), labels("Medoid", found.medoid_labels)])
    rows = row_labels_of(found, found.labels)
    yield members(rows, found.labels, Column("Distance", found.distances))


def hierarchy(Z: Any, rows: Any, clusters: Any) -> Iterator[Block]:
    ends = [Column(name, Z[:, j].astype(int), str) for j, name in enumerate(("First", "Second"))]
    merges = [*ends, Column("Height", Z[:, 2]), Column("Size", Z[:, 3].astype(int))]
    numbers = Column("Node", range(len(Z) + 1, 2 * len(Z) + 1), str)
    yield Grid("merges", [numbers, *merges], detail=clusters is not None, importance=Z[:, 2])
    if clusters is not None:
        yield Grid("clusters", _sizes(np.bincount(clusters)))
        yield members(rows, clusters)


def silhouette(found: Silhouette) -> Iterator[Block]:
    yield f"Mean silhouette: {found.mean:.4f}"
    widths = Column("Silhouette", found.cluster_means, four_decimals)
    clusters = labels("Cluster", found.clusters.tolist())
    yield Grid("cluster_silhouettes", [clusters, Column("Size", found.sizes), widths])
    columns = [
        side_labels(found, "row", found.values),
        Column("Cluster", found.labels, format_label),
        Column("Neighbour", found.neighbors, format_label),
        Column("Silhouette", found.values, four_decimals),
    ]
    yield Grid("row_silhouettes", columns, detail=True)
