"""Stacks of point clouds with gaps, checked without a copy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Floats, as_numbers, check_values, describe_place, has_masked_cells
from .._base.containers import cells_of, is_dask_array, lazy_cells_of

# The types that the kernel reads as they are.
_KEPT_TYPES = (np.float64, np.float32, np.int16, np.uint16)
# A stack that must be converted or rearranged is taken in this many blocks.
_N_BLOCKS, _LEAST_BLOCK = 32, 2**20


@dataclass(frozen=True)
class PointStack:
    """All three arrays end in points × coordinates, and their other axes number the problems."""

    points: NDArray[Any]
    mask: Bools | None
    weights: Floats | None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.points.shape[:-2]

    def blocks(self) -> Iterator["PointStack"]:
        """Runs of problems, each with three axes and a type that the kernel reads."""
        arrays, step = (self.points, self.mask, self.weights), len(self.points)
        if self.points.dtype not in _KEPT_TYPES or not all(map(_is_one_run, arrays)):
            step = max(step // _N_BLOCKS, _LEAST_BLOCK // self.points[0].size, 1)
        for first in range(0, len(self.points), step):
            points, mask, weights = (
                None if array is None else _with_three_axes(array[first : first + step])
                for array in arrays
            )
            yield PointStack(_in_kept_type(points), mask, weights)

    def refuse_infinity(self) -> None:
        """In a point that counts."""
        gaps = np.isnan(self.points)
        if self.mask is not None:
            gaps |= self.mask
        if self.weights is not None:
            gaps |= self.weights == 0
        found = np.isinf(self.points) & ~gaps.any(axis=-1, keepdims=True)
        if found.any():
            index = np.unravel_index(found.argmax(), found.shape)
            raise ValueError(f"points has an infinite value at {describe_place(index)}") from None


@dataclass(frozen=True)
class LazyStack:
    """`points` is a Dask array. The others have the shapes that `as_point_stack` takes."""

    points: Any
    mask: Any
    weights: Any


def as_stack(data: Any, mask: Any, weights: Any) -> PointStack | LazyStack:
    """A Dask array is not computed, so only its shape is checked."""
    if not is_dask_array(data):
        return as_point_stack(data, mask, weights)
    if np.isnan(data.shape).any():
        raise ValueError("points has chunks of unknown sizes; call its compute_chunk_sizes first")
    mask = None if mask is None else _kept_lazy(mask, "mask", np.asanyarray)
    weights = None if weights is None else _kept_lazy(weights, "W", partial(as_numbers, name="W"))
    _check_shape(data.shape)
    if mask is not None:
        _check_mask_type(mask)
    for name, values in (("mask", mask), ("W", weights)):
        if values is not None:
            _check_spread(values, name, data.shape, may_be_full=name == "mask")
    return LazyStack(data, mask, weights)


def _kept_lazy(values: Any, name: str, convert: Callable[[Any], Any]) -> Any:
    cells = lazy_cells_of(values, name)
    return cells if is_dask_array(cells) else convert(cells)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) < 3:
        raise ValueError(
            f"points has the shape {shape}; give W, or a stack of problems × points × dimensions"
        )
    if 0 in shape:
        raise ValueError(f"points is empty: its shape is {shape}")


def _check_mask_type(mask: Any) -> None:
    if mask.dtype != bool:
        raise TypeError(f"mask must be True where a point is missing, not of type {mask.dtype}")


def as_point_stack(data: Any, mask: Any, weights: Any) -> PointStack:
    data = cells_of(data, "points")
    if isinstance(data, list | tuple) and has_masked_cells(data):
        data = _masked_stack(data)
    hidden = np.ma.getmask(data)
    points = np.asarray(data) if hasattr(data, "dtype") else as_numbers(data, "points")
    _check_shape(points.shape)
    if points.dtype.kind not in "biuf":
        points = as_numbers(points, "points")
    if mask is not None:
        mask = np.asarray(cells_of(mask, "mask"))
        _check_mask_type(mask)
        mask = _spread(mask, "mask", points.shape, may_be_full=True)
    if hidden is not np.ma.nomask:
        mask = hidden if mask is None else mask | hidden
    if weights is not None:
        weights = as_numbers(weights, "W").astype(np.float64, copy=False)
        check_values(weights, "W", non_negative=True)
        weights = _spread(weights, "W", points.shape, may_be_full=False)
    return PointStack(points, mask, weights)


def _masked_stack(parts: Any) -> Any:
    is_nested = isinstance(parts, list | tuple) and has_masked_cells(parts)
    return np.ma.stack(list(map(_masked_stack, parts))) if is_nested else np.ma.asarray(parts)


def _in_kept_type(points: Any) -> NDArray[Any]:
    if points.dtype in _KEPT_TYPES:
        return points
    is_short = points.dtype.itemsize <= (4 if points.dtype.kind == "f" else 2)
    with np.errstate(over="ignore"):
        return points.astype(np.float32 if is_short else np.float64)


def _is_one_run(array: Any) -> bool:
    """Whether the axes of the problems merge without a copy."""
    if array is None:
        return True
    axes = [axis for axis in zip(array.shape[:-2], array.strides, strict=False) if axis[0] > 1]
    return all(outer == size * step for (_, outer), (size, step) in pairwise(axes))


def _spread(values: NDArray[Any], name: str, shape: tuple[int, ...], may_be_full: bool) -> Any:
    """A view with the stack's shape."""
    _check_spread(values, name, shape, may_be_full)
    return values if values.shape == shape else np.broadcast_to(values[..., None], shape)


def _check_spread(values: Any, name: str, shape: tuple[int, ...], may_be_full: bool) -> None:
    if values.shape not in (shape[:-1], shape[-2:-1], shape if may_be_full else None):
        raise ValueError(
            f"{name} needs a value for each point, in the shape {shape[:-1]} or {shape[-2:-1]}, "
            f"not {values.shape}"
        )


def _with_three_axes(array: Any) -> Any:
    # An axis that only repeats is cut before a reshape, which might copy it.
    width = array.shape[-1]
    core = array[..., :1] if array.strides[-1] == 0 else array
    flat = np.require(core.reshape(-1, *core.shape[-2:]), requirements="A")
    return np.broadcast_to(flat, (*flat.shape[:2], width))
