"""The medians of a stack in a Dask array, a chunk of problems at a time."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from .._tables.point_stacks import LazyStack, PointStack, as_point_stack

# The fields that follow a median's coordinates, with their types.
_FIELDS = {"costs": np.float64, "n_iter": np.int64, "converged": np.bool_, "gaps": np.float64}


def lazy_fields(stack: LazyStack, solve: Callable[[PointStack], Any]) -> dict[str, Any]:
    """The fields of `Medians`, as Dask arrays that share their tasks."""
    arrays, points = import_module("dask.array"), stack.points
    *problems, _, d = points.shape
    if points.numblocks[-2:] != (1, 1):
        # A problem must lie in one chunk, which then takes fewer of them.
        points = points.rechunk((*["auto"] * len(problems), -1, -1))
    own, index = points.chunks[:-2], tuple(range(points.ndim))
    operands: list[Any] = [points, index]
    for values in (stack.mask, stack.weights):
        if values is None or values.ndim == 1:
            whole = values if values is None else arrays.asanyarray(values).rechunk(-1)
            operands += [whole, None if values is None else index[-2:-1]]
        else:
            chunks = (*own, *[-1] * (values.ndim - len(own)))
            operands += [arrays.asanyarray(values).rechunk(chunks), index[: values.ndim]]
    packed = arrays.blockwise(
        _solved,
        (*index[:-2], points.ndim),
        *operands,
        new_axes={points.ndim: d + len(_FIELDS)},
        concatenate=True,
        meta=np.empty((0,) * (points.ndim - 1)),
        solve=solve,
    )
    others = {
        name: packed[..., d + k].astype(kind) for k, (name, kind) in enumerate(_FIELDS.items())
    }
    return {"points": packed[..., :d], **others}


def _solved(points: Any, mask: Any, weights: Any, solve: Callable[[PointStack], Any]) -> Any:
    if not points.size:
        return np.empty((*points.shape[:-2], points.shape[-1] + len(_FIELDS)))
    found = solve(as_point_stack(points, mask, weights))
    return np.concatenate([found.points, *(getattr(found, x)[..., None] for x in _FIELDS)], axis=-1)
