"""Stacks of point clouds with gaps, checked without a copy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Floats, as_numbers, check_values, describe_place

# The types that the kernel reads as they are.
_KEPT_TYPES = (np.float64, np.float32, np.int16, np.uint16)


@dataclass(frozen=True)
class PointStack:
    """All three arrays are problems × points × coordinates. `shape` is the problems' own."""

    points: NDArray[Any]
    mask: Bools | None
    weights: Floats | None
    shape: tuple[int, ...]

    def refuse_infinity(self) -> None:
        """In a point that counts."""
        gaps = np.isnan(self.points)
        if self.mask is not None:
            gaps |= self.mask
        if self.weights is not None:
            gaps |= self.weights == 0
        found = np.isinf(self.points) & ~gaps.any(axis=2, keepdims=True)
        if found.any():
            index = np.unravel_index(found.argmax(), self.shape + found.shape[1:])
            raise ValueError(f"points has an infinite value at {describe_place(index)}") from None


def as_point_stack(data: Any, mask: Any, weights: Any) -> PointStack:
    hidden = np.ma.getmask(data)
    points = np.asarray(data) if hasattr(data, "dtype") else as_numbers(data, "points")
    if points.ndim < 3:
        raise ValueError(
            f"points has the shape {points.shape}; give W, or a stack of problems × points × "
            "dimensions"
        )
    if points.size == 0:
        raise ValueError(f"points is empty: its shape is {points.shape}")
    if points.dtype not in _KEPT_TYPES:
        is_short = points.dtype.kind in "biuf" and points.dtype.itemsize <= 2
        points = (
            points.astype(np.float32) if is_short else as_numbers(points, "points").astype(float)
        )
    if mask is not None:
        mask = np.asarray(mask)
        if mask.dtype != bool:
            raise TypeError(f"mask must be True where a point is missing, not of type {mask.dtype}")
        mask = _spread(mask, "mask", points.shape, may_be_full=True)
    if hidden is not np.ma.nomask:
        mask = hidden if mask is None else mask | hidden
    if weights is not None:
        weights = as_numbers(weights, "W").astype(np.float64, copy=False)
        check_values(weights, "W", non_negative=True)
        weights = _spread(weights, "W", points.shape, may_be_full=False)
    points, mask, weights = (_with_three_axes(array) for array in (points, mask, weights))
    return PointStack(points, mask, weights, np.shape(data)[:-2])


def _spread(values: NDArray[Any], name: str, shape: tuple[int, ...], may_be_full: bool) -> Any:
    """A view with the stack's shape."""
    if may_be_full and values.shape == shape:
        return values
    if values.shape not in (shape[:-1], shape[-2:-1]):
        raise ValueError(
            f"{name} needs a value for each point, in the shape {shape[:-1]} or {shape[-2:-1]}, "
            f"not {values.shape}"
        )
    return np.broadcast_to(values[..., None], shape)


def _with_three_axes(array: Any) -> Any:
    if array is None:
        return None
    # An axis that only repeats is cut before a reshape, which might copy it.
    width = array.shape[-1]
    core = array[..., :1] if array.strides[-1] == 0 else array
    flat = np.require(core.reshape(-1, *core.shape[-2:]), requirements="A")
    return np.broadcast_to(flat, (*flat.shape[:2], width))
