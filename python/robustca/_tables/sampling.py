"""Tells frequencies, which count observations, from sampling weights, which do not."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._base.arrays import Floats, has_fractions
from .._base.options import check_choice
from .measurements import Measurements
from .mixed import Mixed
from .table import Table
from .weights import as_row_weights

WEIGHT_TYPES = ("frequency", "sampling")
_Rows = TypeVar("_Rows", Table, Mixed, Measurements)


def with_sample_weight(data: _Rows, sample_weight: Any, weight_type: str | None) -> _Rows:
    """The rows' own weights times `sample_weight`. Fractions are by default no frequencies."""
    if weight_type is not None:
        check_choice("weight_type", weight_type, WEIGHT_TYPES)
    if isinstance(data, Table) and data.variables is None:
        is_weighted = sample_weight is not None or data.row_weights is not None
        if weight_type == "frequency":
            data = _with_size(data, None)
        elif weight_type == "sampling" and not is_weighted:
            # Only the cells can be meant, and sums alone do not tell how many were asked.
            return _with_size(data, data._effective_size or np.nan)
    if sample_weight is None:
        return data if weight_type is None else replace(data, weight_type=weight_type)
    rows = data._rows if isinstance(data, Table) else data.rows
    given = as_row_weights(sample_weight, rows)
    if weight_type is None:
        weight_type = "sampling" if has_fractions(given) else data.weight_type
    weights = as_row_weights(given, rows, data.row_weights)
    return replace(data, row_weights=weights, weight_type=weight_type)


def _with_size(table: Any, size: float | None) -> Any:
    return replace(table, _effective_size=size)


def are_sampling_weights(weights: Floats, weight_type: str | None) -> bool:
    return has_fractions(weights) if weight_type is None else weight_type == "sampling"


def effective_size(weights: Any, frequencies: Any = 1) -> float:
    """Kish's (Σ w)² / Σ w²: a plain sample of this size would be as precise."""
    if not np.any(weights * frequencies):
        return 0.0
    shares = weights / np.max(weights)
    return float(np.sum(frequencies * shares) ** 2 / np.sum(frequencies * shares**2))


def at_effective_size(weights: Floats) -> Floats:
    """Scaled to sum to it, so that their unit no longer matters."""
    shares: Floats = weights / weights.max()
    return shares * (effective_size(weights) / shares.sum())
