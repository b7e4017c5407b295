"""The end of a homogeneity search, and whether it has collapsed."""

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats, check_no_overflow
from .._base.orientation import axis_signs
from .problem import Problem

_COLLAPSED_DETAIL = 1e-3


@dataclass(frozen=True)
class Solution:
    """Coordinates are in standard units, and losses in the user's."""

    x: Floats
    y: Floats
    column_losses: Floats
    history: Floats
    start_losses: Floats
    n_distinct: int
    detail: float
    converged: bool
    exact: bool

    @property
    def loss(self) -> float:
        return float(self.column_losses.sum())

    @property
    def collapsed(self) -> bool:
        return self.detail < _COLLAPSED_DETAIL


def make_solution(
    problem: Problem,
    factor: float,
    polished: tuple[Floats, Floats, Floats, int],
    history: Floats,
    start_losses: Floats,
    converged: bool,
    exact: bool = False,
) -> Solution:
    """Orient the axes of a kernel's map, and multiply its losses by `factor`."""
    x, y, column_losses, n_distinct = polished
    signs = axis_signs(x)
    with np.errstate(over="ignore"):
        column_losses, history, start_losses = (
            values * factor * problem.largest_weight
            for values in (column_losses, history, start_losses)
        )
        check_no_overflow(float(column_losses.sum()))
    detail = detail_of(x, problem.masses)
    return Solution(
        x=x * signs,
        y=y * signs,
        column_losses=column_losses,
        history=history,
        start_losses=start_losses,
        n_distinct=n_distinct,
        detail=detail,
        converged=converged,
        exact=exact,
    )


def detail_of(x: Floats, masses: Floats) -> float:
    """The share of the variance left within p + 1 groups around the farthest rows."""
    p = x.shape[1]
    nearest = np.einsum("ij,ij->i", x, x)
    groups = np.zeros(len(x), dtype=np.int64)
    for group in range(p + 1):
        offsets = x - x[nearest.argmax()]
        squares = np.einsum("ij,ij->i", offsets, offsets)
        groups[squares < nearest] = group
        nearest = np.minimum(nearest, squares) if group else squares
    sizes = np.bincount(groups, masses)
    between = sum((np.bincount(groups, masses * axis) ** 2 / sizes).sum() for axis in x.T)
    return max(0.0, round(1 - float(between) / p, 10))
