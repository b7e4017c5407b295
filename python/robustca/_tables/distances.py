"""Checks a matrix of distances, and the choice between it and points."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, as_numbers, check_values
from .._base.optional import is_instance_of
from .._base.options import check_choice
from .measurements import Measurements, as_matrix, labelled_numbers, without_identifiers
from .points import as_weight_vector, symmetric, warn_if_distances
from .table import check_row_order

METRICS = ("euclidean", "manhattan", "precomputed")
# The kernels multiply two weights.
_MAX_WEIGHT_RATIO = 1e150


def as_objects(data: Any, metric: str, n_threads: int = 1) -> Measurements:
    """Points or distances, as `_core` takes them. A vector of points is one coordinate."""
    check_choice("metric", metric, METRICS)
    if metric == "precomputed":
        return as_distances(data, "X", n_threads)
    return as_labelled_points(data, '; mark distances with metric="precomputed"')


def as_labelled_points(data: Any, advice: str = "") -> Measurements:
    points = without_identifiers(as_matrix(data, "X"))
    warn_if_distances(points.values, "the table", advice)
    return replace(points, values=np.ascontiguousarray(points.values))


def object_weights(weights: Any, objects: Measurements) -> Floats | None:
    """The product of `weights` and the table's own, or None if there are neither."""
    factors = [] if objects.row_weights is None else [objects.row_weights]
    if weights is not None:
        check_row_order(weights, objects.rows, "weights")
        factors.append(weights)
    if not factors:
        return None
    vectors = np.array([as_weight_vector(part, len(objects.rows), "object") for part in factors])
    with np.errstate(over="ignore", under="ignore"):
        product = vectors.prod(axis=0)
    positive = product[vectors.all(axis=0)]
    if not len(positive):
        raise ValueError("the weights are all zero")
    least, most = float(positive.min()), float(positive.max())
    if least == 0 or math.isinf(most):
        raise ValueError("weights times the table's own pass double precision; scale them")
    if most / least > _MAX_WEIGHT_RATIO:
        raise ValueError(
            f"the positive weights run from {least:g} to {most:g}, but may differ by a factor of "
            f"at most {_MAX_WEIGHT_RATIO:g}; leave out the lightest objects"
        )
    return product


def counted_objects(weights: Floats | None, k: int) -> Bools | None:
    """Which objects have weight, or None if all do. There must be at least k."""
    if weights is None or weights.all():
        return None
    count = np.count_nonzero(weights)
    if k > count:
        raise ValueError(f"k is {k}, but the objects of positive weight number {count:,}")
    return weights > 0


def as_distances(data: Any, name: str, n_threads: int = 1) -> Measurements:
    """A square matrix, from one or from SciPy's condensed vector."""
    precision = _precision(data)
    if np.ndim(data) == 1 if hasattr(data, "ndim") else _is_flat_list(data):
        data = _square(as_numbers(data, name), name)
    found = labelled_numbers(data, name)
    n, m = found.values.shape
    if n != m:
        raise ValueError(f"distances need a square matrix, but {name} is {n:,} × {m:,}")
    if not isinstance(found.rows, range) and set(found.rows) == set(found.names):
        found = replace(found.in_order(found.rows, name), row_weights=found.row_weights)
    matrix = found.values
    # If it is symmetric, its transpose saves a copy.
    stored = np.ascontiguousarray(matrix.T if matrix.flags.f_contiguous else matrix)
    if math.isnan(_core.largest_distance(stored, n_threads)):
        stored = np.ascontiguousarray(_without_rounding(found, name, precision))
    return replace(found, values=stored)


def _precision(data: Any) -> float:
    """The share of the largest distance that rounding explains, for the type that they came in."""
    is_frame = is_instance_of(data, "pandas", "DataFrame")
    types = set(data.dtypes) if is_frame else {getattr(data, "dtype", None)}
    reals = [kind for kind in types if isinstance(kind, np.dtype) and kind.kind == "f"]
    return max([1e-14, *(8 * float(np.finfo(kind).eps) for kind in reals)])


def check_distances(found: Measurements, name: str) -> None:
    check_values(found.values, name, place=found.place)
    if found.values.min() < 0:
        cell = int(np.argmax(found.values < 0))
        raise ValueError(
            f"{name} has a negative distance, {found.values.flat[cell]}, at {found.place(cell)}"
        )


def _is_flat_list(data: Any) -> bool:
    return isinstance(data, list | tuple) and all(map(np.isscalar, data))


def _square(condensed: Any, name: str) -> Floats:
    n = (1 + math.isqrt(1 + 8 * len(condensed))) // 2
    if n * (n - 1) // 2 != len(condensed):
        raise ValueError(f"{name} has {len(condensed):,} distances, which is n(n − 1)/2 for no n")
    matrix, start = np.zeros((n, n)), 0
    for i in range(n):
        matrix[i, i + 1 :] = matrix[i + 1 :, i] = condensed[start : start + n - i - 1]
        start += n - i - 1
    return matrix


def _without_rounding(found: Measurements, name: str, precision: float) -> Floats:
    """Mends what rounding explains, and refuses any other fault."""
    check_values(found.values, name, place=found.place)
    matrix = found.values.copy()
    noise = precision * matrix.max()
    off = np.abs(matrix.diagonal()) > noise
    if off.any():
        i = int(off.argmax())
        raise ValueError(
            f"{name} must have zeros on its diagonal, but has {matrix[i, i]} at "
            f"{found.place(i * (len(matrix) + 1))}"
        )
    np.fill_diagonal(matrix, 0)
    matrix[(matrix < 0) & (matrix >= -noise)] = 0
    check_distances(replace(found, values=matrix), name)
    return symmetric(matrix, name, found.rows, noise)
