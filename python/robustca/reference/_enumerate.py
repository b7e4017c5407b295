"""Enumerations by brute force: every sign vector is a row of one big matrix."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Floats, Ints, finite_matrix, widest_type
from .._base.limits import WorkLimitError
from .._base.options import check_choice
from .._splits.allocation import QUANTILE_RULES, AllocationTable, LossHistogram
from .._splits.search import Optimum
from .._splits.split import WeberSplit, labelled_split
from .._splits.tree import WeberNode, _Record
from .._tables.weights import as_weights
from ..kernels import SignNorm

_MAX_CELLS = 2**28
# Losses this close are ties that rounding has parted.
_TIE_TOLERANCE = 1e-14


def all_subsets(n: int, m: int) -> Bools:
    """All subsets of n rows, in lexicographic order with False first."""
    if n > 28 or 2**n * max(n, m) > _MAX_CELLS:
        raise WorkLimitError(
            f"the reference would hold 2**{n} × {max(n, m)} numbers; use the fast function"
        )
    return (np.arange(2**n)[:, None] >> np.arange(n - 1, -1, -1) & 1).astype(bool)


def max_sign_norm(A: Any) -> SignNorm:
    """The twin of `robustca.kernels.max_sign_norm`. It always enumerates the rows.

    Parameters
    ----------
    A : array of shape (n, m)

    Returns
    -------
    SignNorm

    Examples
    --------
    >>> rca.reference.max_sign_norm([[1, -2], [-3, 4]]).value
    10
    """
    matrix = finite_matrix(A, "A")
    n, m = matrix.shape
    signs = np.where(all_subsets(n, m)[: 2 ** (n - 1)], -1, 1)
    norms = np.abs(signs @ matrix.astype(widest_type(matrix))).sum(axis=1)
    best = np.argmax(norms)
    return SignNorm(norms[best].item(), signs[best], True, norms[best].item())


def _losses(weights: NDArray[Any]) -> tuple[Bools, Floats]:
    """Every subset of at most half the rows, and its loss."""
    n, m = weights.shape
    sides = all_subsets(n, m)[1:]
    sides = sides[2 * sides.sum(axis=1) <= n]
    sizes = sides.sum(axis=1)
    cuts = np.minimum(sides @ weights, ~sides @ weights).sum(axis=1)
    return sides, cuts * np.sqrt(n / (sizes * (n - sizes)))


def _five_numbers(losses: Floats, rule: Any) -> Floats:
    if rule != "tukey":
        return np.quantile(losses, [0, 0.25, 0.5, 0.75, 1], method=rule)
    ordered, half = np.sort(losses), (len(losses) + 1) // 2
    hinges = np.median(ordered[:half]), np.median(ordered[-half:])
    return np.array([ordered[0], hinges[0], np.median(ordered), hinges[1], ordered[-1]])


def allocation_table(
    W: Any, *, quantiles: str = "hazen", histogram: bool = False
) -> AllocationTable:
    """The twin of `robustca.allocation_table`, from a list of every split's loss.

    Parameters
    ----------
    W : array of shape (n, m)
    quantiles : {"hazen", "tukey", "linear"}, default "hazen"
    histogram : bool, default False
        It has a bin per distinct loss.

    Returns
    -------
    AllocationTable

    Examples
    --------
    >>> rca.reference.allocation_table(rca.datasets.load("guttman_bell")).counts.tolist()
    [7, 21, 35]
    """
    check_choice("quantiles", quantiles, QUANTILE_RULES)
    weights = as_weights(W).toarray()
    sides, losses = _losses(weights)
    sizes = np.arange(1, len(weights) // 2 + 1)
    by_size = [losses[sides.sum(axis=1) == size] for size in sizes]
    tallies = (np.unique(part, return_counts=True) for part in by_size)
    return AllocationTable(
        len(weights),
        sizes,
        np.array([len(part) for part in by_size]),
        np.array([_five_numbers(part, quantiles) for part in by_size]),
        quantiles,
        tuple(LossHistogram(loss, loss, count) for loss, count in tallies) if histogram else None,
    )


def _optimum(weights: NDArray[Any], ties: bool = True) -> Optimum:
    sides, losses = _losses(weights)
    optimal = sides[losses <= losses.min() * (1 + _TIE_TOLERANCE)]
    named = [side for side in optimal if 2 * side.sum() < len(side) or side[0]]
    named.sort(key=lambda side: (side.sum(), np.flatnonzero(side).tolist()))
    column_side = named[0] @ weights > ~named[0] @ weights * (1 + _TIE_TOLERANCE)
    rows = [np.flatnonzero(side) for side in named]
    return Optimum(float(losses.min()), rows if ties else rows[:1], column_side, True, ties)


def weber_split(W: Any, *, ties: bool = False) -> WeberSplit:
    """The twin of `robustca.weber_split`. It tries every subset of the rows.

    Parameters
    ----------
    W : array of shape (n, m)
    ties : bool, default False
        List every optimal split.

    Returns
    -------
    WeberSplit

    Examples
    --------
    >>> rca.reference.weber_split([[2, 0], [2, 1], [0, 3]]).side.tolist()
    [False, False, True]
    """
    table = as_weights(W)
    return labelled_split(table, _optimum(table.toarray(), ties))


def weber_tree(W: Any) -> WeberNode:
    """The twin of `robustca.weber_tree`. It tries every subset at each node.

    Parameters
    ----------
    W : array of shape (n, m)

    Returns
    -------
    WeberNode

    Examples
    --------
    >>> [list(n.members) for n in rca.reference.weber_tree([[2, 0], [2, 1], [0, 3]]).children]
    [[2], [0, 1]]
    """
    table = as_weights(W)
    weights = table.toarray()
    leaves: list[int] = []
    records: dict[int, _Record] = {}
    numbers = itertools.count(1)

    def descend(number: int, rows: Ints, depth: int) -> None:
        record = _Record(len(leaves), len(leaves) + len(rows), depth)
        records[number] = record
        if len(rows) == 1:
            leaves.extend(rows)
            return
        optimum = _optimum(weights[rows])
        sides = [rows[side] for side in optimum.sides]
        first, second = next(numbers), next(numbers)
        record.loss, record.first_child = optimum.loss, first
        record.ties = sides if len(sides) > 1 else []
        descend(first, sides[0], depth + 1)
        descend(second, np.setdiff1d(rows, sides[0]), depth + 1)

    descend(0, np.arange(len(weights)), 0)
    return WeberNode(table, np.array(leaves), [records[k] for k in sorted(records)], 0)
