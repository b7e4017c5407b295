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
    """The twin of `robustca.kernels.max_sign_norms`."""
    return SignNorms(*_fields([max_sign_norm(matrix) for matrix in A], "value", "signs"))


def weber_splits(W: Any) -> WeberSplits:
    """The twin of `robustca.weber_splits`."""
    return WeberSplits(*_fields([weber_split(table) for table in W], "loss", "side", "column_side"))


def taxicab_maps(W: Any, n_components: int = 2) -> TaxicabMaps:
    """The twin of `robustca.taxicab_maps`, for tables with that many axes and no empty margin."""
    maps = [taxicab_axes(table, n_components) for table in W]
    return TaxicabMaps(*_fields(maps, "values", "row_coordinates", "column_coordinates"))
