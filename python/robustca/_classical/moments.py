"""Centring, scaling and spread. Covariances and correlations are NumPy's."""

from typing import Any

import numpy as np

from .._base.arrays import Floats, as_numbers, check_no_overflow, check_values
from .._base.options import check_flag
from .._base.types import Matrix, TableLike, VectorLike
from .._tables.measurements import Measurements, as_matrix, as_measurements, centred
from .._tables.table import check_row_order, label_matrix
from .._tables.weights import as_row_weights


def _weighted(X: Any, sample_weight: Any) -> tuple[Measurements, Floats]:
    data = as_measurements(as_matrix(X, "X"))
    weights = as_row_weights(sample_weight, data.rows, data.row_weights)
    if not weights.any():
        raise ValueError("sample_weight is all zero")
    return data, weights


def _standard(data: Measurements, weights: Floats, scaled: bool) -> Floats:
    mean, scale = data.centre_and_scale(weights, scaled)
    return centred(data.values, mean, weights / weights.sum())[0] / scale


def _sum_of_squares(offsets: Floats, weights: Floats) -> float:
    total = float(np.einsum("i,ij,ij->", weights, offsets, offsets))
    check_no_overflow(total)
    return total


def standardize(
    X: TableLike, *, scale: bool = True, sample_weight: VectorLike | None = None
) -> Matrix:
    """Put columns on a common scale, with mean 0 and standard deviation 1.

    Parameters
    ----------
    X : array or frame of shape (n, m)
        Measurements, with a row for each object.
    scale : bool, default True
        Divide each centred column by its standard deviation, with divisor n − 1. False only
        centres.
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts twice.

    Returns
    -------
    array or frame of shape (n, m)
        The standardised values.

    Examples
    --------
    >>> rca.standardize([[1, 10], [3, 30]]).round(2).tolist()
    [[-0.71, -0.71], [0.71, 0.71]]
    """
    data, weights = _weighted(X, sample_weight)
    values = _standard(data, weights, check_flag("scale", scale))
    return label_matrix(data.rows, values, data.rows, data.names)


def inertia(
    X: TableLike, point: VectorLike | None = None, *, sample_weight: VectorLike | None = None
) -> float:
    """Measure the spread of rows, as the sum of their squared distances to a point.

    Parameters
    ----------
    X : array or frame of shape (n, m)
        Measurements, with a row for each object.
    point : array of shape (m,), optional
        By default, the mean of the rows.
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts twice.

    Returns
    -------
    float
        The sum of squares.

    Examples
    --------
    >>> X = [[0, 0], [2, 0], [4, 3]]
    >>> round(rca.inertia(X), 2), round(rca.inertia(X, [0, 0]), 2)
    (14.0, 29.0)
    """
    data, weights = _weighted(X, sample_weight)
    if point is None:
        return _sum_of_squares(_standard(data, weights, False), weights)
    check_row_order(point, data.names, "point", "columns")
    centre = np.atleast_1d(as_numbers(point, "point"))
    if centre.shape != (len(data.names),):
        raise ValueError(f"point needs {len(data.names)} coordinates, not the shape {centre.shape}")
    check_values(centre, "point")
    return _sum_of_squares(data.values - centre, weights)


def total_variance(X: TableLike, *, sample_weight: VectorLike | None = None) -> float:
    """Measure the spread of a table, as the sum of its columns' variances.

    Parameters
    ----------
    X : array or frame of shape (n, m)
        Measurements, with a row for each object.
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts twice.

    Returns
    -------
    float
        The sum of the variances, with divisor n − 1.

    Examples
    --------
    >>> round(rca.total_variance([[0, 0], [2, 0], [4, 3]]), 2)
    7.0
    """
    data, weights = _weighted(X, sample_weight)
    return _sum_of_squares(_standard(data, weights, False), weights) / variance_divisor(weights)


def variance_divisor(weights: Floats) -> float:
    if weights.sum() <= 1:
        raise ValueError("a variance needs more than one row, counted by sample_weight")
    return float(weights.sum() - 1)
