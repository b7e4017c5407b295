"""Assignments and Tutte arrangements, by trying them all."""

import itertools
import math
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.limits import WorkLimitError
from .._homogeneity.tutte_positions import resolve_positions
from .._tables.weights import as_weights
from ._homogeneity import Layout
from ._median import geometric_medians, lengths

_MAX_TRIED = 10**6


def _check_count(count: int) -> None:
    if count > _MAX_TRIED:
        raise WorkLimitError("the reference would try over a million cases; use the fast function")


def best_assignment(W: Any, n_components: int = 2) -> Layout:
    """The twin of ``robustca.WeberCA(algorithm="assignment")``, for the absolute loss.

    It tries every division of the rows into ``n_components + 1`` groups, up to a million cases.

    Parameters
    ----------
    W : array of shape (n, m)
    n_components : int, default 2

    Returns
    -------
    Layout

    Examples
    --------
    >>> round(rca.reference.best_assignment([[2, 0], [2, 1], [0, 3]], 1).loss, 3)
    1.225
    """
    weights = as_weights(W).toarray()
    n_groups = n_components + 1
    _check_count(n_groups ** len(weights))
    layouts = []
    for groups in itertools.product(range(n_groups), repeat=len(weights)):
        if list(dict.fromkeys(groups)) != list(range(n_groups)):
            continue
        members = np.eye(n_groups)[list(groups)]
        X = np.linalg.svd(members - members.mean(axis=0))[0][:, :n_components]
        corners = X[members.argmax(axis=0)]
        medians = geometric_medians(corners, members.T @ weights, tol=1e-7)
        layouts.append(Layout(float(medians.costs.sum()), X, medians.points))
    return min(layouts, key=lambda layout: layout.loss)


def tutte_layout(W: Any, positions: Any, *, fixed: Any = None, arrange: bool = False) -> Layout:
    """The twin of `robustca.tutte_layout`, by reweighted least squares on the whole graph.

    Every point needs a path to a fixed column.

    Parameters
    ----------
    W : array of shape (n, m)
    positions : array of shape (n_fixed, d), mapping from columns to points, or name of a shape
    fixed : sequence of columns, optional
    arrange : bool, default False
        Try every order of the positions, up to a million.

    Returns
    -------
    Layout

    Examples
    --------
    >>> round(rca.reference.tutte_layout([[3, 1], [1, 3]], [[0, 0], [1, 0]]).loss, 3)
    2.0
    """
    table = as_weights(W, min_rows=1)
    columns, points = resolve_positions(table, positions, fixed)
    _check_count(math.factorial(len(points)) if arrange else 1)
    orders = itertools.permutations(range(len(points))) if arrange else [tuple(range(len(points)))]
    layouts = (_relax(table.toarray(), columns, points[list(order)]) for order in orders)
    return min(layouts, key=lambda layout: layout.loss)


def _relax(W: Floats, fixed: Any, points: Floats) -> Layout:
    """Reweighted least squares on the whole graph, with shrinking smoothing."""
    n, m = W.shape
    adjacency = np.block([[np.zeros((n, n)), W], [W.T, np.zeros((m, m))]])
    Z = np.tile(points.mean(axis=0), (n + m, 1))
    Z[n + fixed] = points
    free = np.setdiff1d(np.arange(n + m), n + fixed)
    for eps in (np.ptp(points, axis=0).max() or 1) * np.geomspace(1, 1e-9, 200):
        C = adjacency / np.hypot(lengths(Z[:, None] - Z), eps)
        L = np.diag(C.sum(axis=1)) - C
        Z[free] = np.linalg.solve(L[np.ix_(free, free)], C[np.ix_(free, n + fixed)] @ points)
    return Layout(float((W * lengths(Z[:n, None] - Z[n:])).sum()), Z[:n], Z[n:])
