"""``robustca pca``, ``mds`` and ``regress``."""

import argparse
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .. import plot
from .._base.arrays import has_fractions
from .._base.limits import DEFAULT_MAX_MEMORY, check_memory
from .._base.types import TableLike
from .._classical.mds import MDS_BYTES_PER_CELL, classical_mds
from .._classical.pca import MISSING_RULES, PCA
from .._regression import least_squares
from .._roles.mixed import read_regressors
from .._sheets.sheet import Sheet
from .._tables.measurements import as_measurements
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from .._tables.vocabulary import SAMPLING_WEIGHT
from ._arguments import add_command, add_dims, split_names
from ._input import add_groups, add_input, open_input, read_input, request_of
from ._maps import add_map_arguments, finish_map
from ._output import Output
from ._pictures import offer_map
from ._steps import add_steps, step_options


def register(commands: Any) -> None:
    pca = add_command(commands, "pca", "Principal components of measurements", _run_pca)
    add_input(pca, ("points",), also=("counts",))
    pca.add_argument("--scale", action="store_true", help="standardise the columns")
    add_steps(pca, MISSING_RULES)
    mds = add_command(commands, "mds", "Classical scaling of distances", _run_mds)
    add_input(mds, ("distances",), also=("points",), weighted=False)
    for parser in (pca, mds):
        add_dims(parser)
    add_map_arguments(pca)
    add_groups(mds)

    regress = add_command(commands, "regress", "Linear regression", _run_regress)
    add_input(regress, ())
    regress.add_argument(
        "--y", "--response", metavar="COLUMN", help="the column to explain; default: the last"
    )
    regress.add_argument("--categorical", metavar="A,B,...", help="numeric columns that are codes")
    regress.add_argument(
        "--norm",
        type=float,
        default=2,
        metavar="P",
        help="of the residuals, from 1 to inf; default: 2",
    )
    regress.add_argument(
        "--no-intercept", dest="intercept", action="store_false", help="fit through the origin"
    )


def _run_pca(arguments: argparse.Namespace, output: Output) -> None:
    model = PCA(arguments.dims, scale=arguments.scale, **step_options(arguments))
    table = read_input(arguments, output, keep_missing=arguments.missing == "impute")
    output.add(model.fit(table))
    if finish_map(model, table, output):
        output.draw("pairs", plot.pairs, _as_fitted(model, table), groups=output.groups)


def _as_fitted(model: PCA, table: Table) -> Table:
    if not model.n_imputed_:
        return table
    filled = model._completed(as_measurements(table, may_have_gaps=True))
    return with_labels(from_dense(filled.values), table._rows, table._columns)


def _run_mds(arguments: argparse.Namespace, output: Output) -> None:
    table = read_input(arguments, output)
    found = classical_mds(_distances(table) if table.kind == "points" else table, arguments.dims)
    output.add(found)
    if found.coordinates.size:
        offer_map(found, output)
        output.draw("scree", plot.scree, found)


def _distances(table: Table) -> Table:
    points, n = table.toarray().astype(float), table.shape[0]
    check_memory(
        MDS_BYTES_PER_CELL * n * n, DEFAULT_MAX_MEMORY, f"scaling {n:,} objects", "use pca"
    )
    matrix = np.array([np.hypot.reduce(points - point, axis=1, initial=0) for point in points])
    return with_labels(from_dense(matrix), table._rows, table._rows)


def _run_regress(arguments: argparse.Namespace, output: Output) -> None:
    sheet = open_input(arguments)
    categorical = split_names(arguments.categorical) or []
    request = replace(request_of(arguments), variables=categorical)
    data = read_regressors(sheet, request, arguments.y)
    output.has_read(sheet.source, data.summary)
    unknown = [name for name in categorical if name not in data.frame.names]
    if unknown:
        raise ValueError(f"--categorical names {unknown[0]!r}, which is none of the regressors")
    fit = least_squares(
        cast(TableLike, data.frame),
        data.response,
        intercept=arguments.intercept,
        categorical=categorical,
        sample_weight=data.weights,
        weight_type=arguments.weight_type or _declared_type(sheet, arguments, data.weights),
        norm=arguments.norm,
    )
    output.fields["row_labels"] = data.frame.rows
    output.add(fit)
    if fit.df_model:
        output.draw("coefficients", plot.coefficients, fit)


def _declared_type(sheet: Sheet, arguments: argparse.Namespace, weights: Any) -> str | None:
    """Values alone cannot tell sampling weights from inverse variances."""
    column = sheet.find(arguments.weights) if arguments.weights else sheet.weights
    if weights is None or column is None:
        return None
    if column is sheet.weights and (sheet.weight_type or has_fractions(weights)):
        return sheet.weight_type or "sampling"
    return "sampling" if column.name in SAMPLING_WEIGHT else None
