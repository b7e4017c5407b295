"""Stacks of tables, one table at a time."""

from typing import Any

import numpy as np

from .._splits.stack import WeberSplits
from .._taxicab.stack import TaxicabMaps
from ..kernels import SignNorms
from ._enumerate import max_sign_norm, weber_split
from ._factor import taxicab_axes


def _fields(results: list[Any], *names: str) -> list[Any]:
    return [np.array([getattr(result, name) for result in results]) for name in names]


def max_sign_norms(A: Any) -> SignNorms:
    """The twin of `robustca.kernels.max_sign_norms`, one matrix at a time.

    Parameters
    ----------
    A : array of shape (n_matrices, n, m)

    Returns
    -------
    SignNorms

    Examples
    --------
    >>> rca.reference.max_sign_norms([[[1, -2], [-3, 4]], [[1, 1], [1, -1]]]).values.tolist()
    [10, 2]
    """
    return SignNorms(*_fields([max_sign_norm(matrix) for matrix in A], "value", "signs"))


def weber_splits(W: Any) -> WeberSplits:
    """The twin of `robustca.weber_splits`, one table at a time.

    Parameters
    ----------
    W : array of shape (n_tables, n, m)

    Returns
    -------
    WeberSplits

    Examples
    --------
    >>> rca.reference.weber_splits([[[2, 0], [2, 1], [0, 3]]]).sides.tolist()
    [[False, False, True]]
    """
    return WeberSplits(*_fields([weber_split(table) for table in W], "loss", "side", "column_side"))


def taxicab_maps(W: Any, n_components: int = 2) -> TaxicabMaps:
    """The twin of `robustca.taxicab_maps`, one table at a time.

    Parameters
    ----------
    W : array of shape (n_tables, n, m)
        Tables with at least `n_components` axes, and no empty row or column.
    n_components : int, default 2

    Returns
    -------
    TaxicabMaps

    Examples
    --------
    >>> rca.reference.taxicab_maps([[[3, 1], [1, 3]]], 1).dispersions.round(3).tolist()
    [[0.5]]
    """
    maps = [taxicab_axes(table, n_components) for table in W]
    return TaxicabMaps(*_fields(maps, "values", "row_coordinates", "column_coordinates"))
