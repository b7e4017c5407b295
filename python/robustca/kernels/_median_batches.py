"""Hands many medians to the kernel that suits their size."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._base.options import ProgressCallback
from .._tables.point_stacks import PointStack

# The tolerance, the most passes and the threads.
Options: TypeAlias = tuple[float, int, int]
# Medians, costs, passes, whether each converged, and gaps.
Found: TypeAlias = tuple[NDArray[Any], ...]


def is_long(points: NDArray[Any]) -> bool:
    """Whether one problem fills all threads, and a copy of it in doubles would matter."""
    n, d = points.shape[-2:]
    return points.dtype.kind == "f" and d >= 2**12 and n * d >= 2**20


def solve_stack(stack: PointStack, options: Options, callback: ProgressCallback | None) -> Found:
    total, parts, before = math.prod(stack.shape), [], 0
    if is_long(stack.points):
        return solve_in_turn(_problems(stack), total, options, callback)

    def report(done: int, _: int) -> None:
        if callback:
            callback(before + done, total)

    for block in stack.blocks():
        arrays = block.points, block.mask, block.weights
        parts.append(_core.stacked_medians(*arrays, *options, report if callback else None))
        before += len(block.points)
    return parts[0] if len(parts) == 1 else tuple(map(np.concatenate, zip(*parts, strict=True)))


def solve_in_turn(
    problems: Iterable[tuple[NDArray[Any], Floats | None]],
    total: int,
    options: Options,
    callback: ProgressCallback | None,
) -> Found:
    """Each problem is its points and their weights."""
    found: list[Any] = []
    for points, weights in problems:
        if len(points) and (weights is None or weights.any()):
            found.append(_core.geometric_median(points, weights, *options, None))
        else:
            found.append((np.full(points.shape[1], np.nan), np.nan, 0, False, np.nan))
        if callback:
            callback(len(found), total)
    return tuple(map(np.array, zip(*found, strict=True)))


def _problems(stack: PointStack) -> Iterator[tuple[NDArray[Any], Floats | None]]:
    for block in stack.blocks():
        for k, points in enumerate(block.points):
            weights = np.ones(len(points)) if block.weights is None else block.weights[k, :, 0]
            kept = (weights > 0) & ~np.isnan(points.max(axis=1))
            if block.mask is not None:
                kept &= ~block.mask[k].any(axis=1)
            yield np.ascontiguousarray(points if kept.all() else points[kept]), weights[kept]
