"""k-means and PAM, step by step."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints
from .._base.options import given_weights
from .._tables.distances import as_distances
from .._tables.points import as_points, as_weight_vector

_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Partition:
    """The clusters that `kmeans` or `pam` finds.

    Attributes
    ----------
    labels : array of int of shape (n,)
    centers : array of shape (k, d) or (k,)
        The means, or the medoids' positions.
    cost : float
        The weighted sum of squares, or of distances.
    """

    labels: Ints
    centers: Any
    cost: float


class _Means:
    def __init__(self, X: Floats, centres: Floats, weights: Floats) -> None:
        self.X, self.centres, self.k = X, centres, len(centres)
        self.weights, self.labels = weights, np.full(len(X), -1)

    def squares(self, i: Any) -> Floats:
        return ((self.X[i, None] - self.centres) ** 2).sum(axis=-1)

    def sizes(self) -> Ints:
        return np.bincount(self.labels, minlength=self.k)

    def recentre(self) -> None:
        members = [self.labels == j for j in range(self.k)]
        self.centres = np.array([np.average(self.X[own], 0, self.weights[own]) for own in members])

    def reassign(self) -> bool:
        squares, before = self.squares(slice(None)), self.labels
        self.labels = squares.argmin(axis=1)
        changed = bool((self.labels != before).any())
        farthest = np.argsort(-squares.min(axis=1), kind="stable")
        for empty in np.flatnonzero(self.sizes() == 0):
            self.labels[next(i for i in farthest if self.sizes()[self.labels[i]] > 1)] = empty
        self.recentre()
        return changed


class _Transfers(_Means):
    """A cluster is live for a point if it has changed since the last full pass met that point."""

    def __init__(self, X: Floats, centres: Floats, weights: Floats, hartigan_wong: bool) -> None:
        super().__init__(X, centres, weights)
        squares, self.hartigan_wong = self.squares(slice(None)), hartigan_wong
        self.reassign()
        squares[np.arange(len(X)), self.labels] = np.inf
        self.rivals, self.live = squares.argmin(axis=1), np.ones(squares.shape, dtype=bool)

    def visit(self, i: int, full: bool) -> bool:
        sizes, own, costs = self.sizes(), self.labels[i], self.squares(i)
        live = self.live[i] | self.live[i, own] | (not self.hartigan_wong)
        if full:
            self.live[i] = False
        if sizes[own] == 1:
            return False
        if self.hartigan_wong:
            masses, weight = np.bincount(self.labels, self.weights), self.weights[i]
            costs *= masses / (masses + np.where(np.arange(self.k) == own, -weight, weight))
        others = [j for j in range(self.k) if full and live[j] and j != own]
        self.rivals[i] = rival = min([self.rivals[i], *others], key=lambda j: costs[j])
        if costs[rival] >= costs[own] * (1 - _TIE):
            return False
        self.labels[i], self.rivals[i] = rival, own
        self.live[:, [own, rival]] = True
        self.live[i] &= not full
        self.recentre()
        return True

    def step(self) -> bool:
        objects = range(len(self.X))
        if self.k == 1 or not sum(self.visit(i, full=True) for i in objects):
            return False
        n_quick_passes = 50 if self.hartigan_wong else 0
        for _ in range(n_quick_passes):
            if not sum(self.visit(i, full=False) for i in objects):
                break
        return True


def _as_weights(weights: Any, n: int) -> Floats:
    return np.ones(n) if weights is None else as_weight_vector(weights, n, "object")


def kmeans(
    X: Any,
    centers: Any,
    *,
    sample_weight: Any = None,
    algorithm: str = "hartigan-wong",
    max_iter: int = 300,
    weights: Any = None,
) -> Partition:
    """The twin of `robustca.cluster.kmeans` from given centres. Each move recomputes the means.

    Parameters
    ----------
    X : array of shape (n, d)
    centers : array of shape (k, d)
    sample_weight : array of shape (n,), optional
    algorithm : {"hartigan-wong", "lloyd", "macqueen"}, default "hartigan-wong"
    max_iter : int, default 300
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    Partition

    Examples
    --------
    >>> rca.reference.kmeans([[0], [1], [10], [12]], [[0], [1]]).centers.tolist()
    [[0.5], [11.0]]
    """
    weights = given_weights(sample_weight, weights)
    X, start = as_points(X, "X"), as_points(centers, "centers")
    weights = _as_weights(weights, len(X))
    counted = weights > 0
    if algorithm == "lloyd":
        state = _Means(X[counted], start, weights[counted])
        step = state.reassign
    else:
        state = transfers = _Transfers(
            X[counted], start, weights[counted], algorithm == "hartigan-wong"
        )
        step = transfers.step
    for _ in range(max_iter):
        if not step():
            break
    labels = ((X[:, None] - state.centres) ** 2).sum(axis=2).argmin(axis=1)
    labels[counted] = state.labels
    inertia = (weights[:, None] * (X - state.centres[labels]) ** 2).sum()
    return Partition(labels, state.centres, float(inertia))


def pam(
    D: Any,
    k: int,
    *,
    sample_weight: Any = None,
    medoids: Any = None,
    swap: bool = True,
    weights: Any = None,
) -> Partition:
    """The twin of `robustca.cluster.pam` on distances, with one start. It prices every swap.

    Parameters
    ----------
    D : array or frame of shape (n, n) or (n (n − 1) / 2,)
        Distances, square or condensed.
    k : int
    sample_weight : array of shape (n,), optional
    medoids : sequence of int, optional
        The start; by default the greedy build.
    swap : bool, default True
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    Partition
        Its medoids rise.

    Examples
    --------
    >>> rca.reference.pam([1, 5, 4], 2).labels.tolist()
    [0, 0, 1]
    """
    weights = given_weights(sample_weight, weights)
    D = as_distances(D, "D").values
    weights = _as_weights(weights, len(D))

    def cost(chosen: list[int]) -> float:
        return float((weights * D[chosen].min(axis=0)).sum())

    def others(chosen: list[int]) -> list[int]:
        return [i for i in range(len(D)) if i not in chosen and weights[i] > 0]

    best = [] if medoids is None else sorted(medoids)
    while len(best) < k:
        best = min((sorted([*best, new]) for new in others(best)), key=cost)
    while swap:
        swapped = [sorted({*best, new} - {old}) for new in others(best) for old in best]
        before, best = best, min([best, *swapped], key=cost)
        swap = best is not before
    labels = D[best].argmin(axis=0)
    labels[best] = range(k)
    return Partition(labels, np.array(best), cost(best))
