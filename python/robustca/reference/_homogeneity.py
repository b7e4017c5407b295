"""Homogeneity analysis with dense matrices, for tables without an empty row or column."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, finite_matrix
from .._base.options import check_choice
from .._homogeneity.losses import resolve_loss
from .._homogeneity.search import DEFAULT_EPS, DEFAULT_MAX_ITER, DEFAULT_TOL, FIRST_SMOOTHING
from .._tables.weights import as_weights


@dataclass(frozen=True, eq=False)
class Layout:
    """A loss and the points that have it.

    Attributes
    ----------
    loss : float
    row_coordinates : array of shape (n, n_components)
    column_coordinates : array of shape (m, n_components)
    history : tuple of float
        The smoothed loss after each iteration, where one was kept.
    """

    loss: float
    row_coordinates: Floats
    column_coordinates: Floats
    history: tuple[float, ...] = ()


# φ(d) and φ'(d) / d, for a power or scale s.
_FUNCTIONS: dict[str, Callable[[Floats, float], tuple[Any, Any]]] = {
    "absolute": lambda d, _: (d, 1 / d),
    "squared": lambda d, _: (d**2, 2),
    "power": lambda d, s: (d**s, s * d ** (s - 2)),
    "log": lambda d, s: (np.log1p((d / s) ** 2) / 2, 1 / (d**2 + s**2)),
    "logistic": lambda d, s: (
        1 / (1 + np.exp(-d / s)) - 1 / 2,
        np.exp(-d / s) / (1 + np.exp(-d / s)) ** 2 / (s * d),
    ),
    "huber": lambda d, s: (np.where(d < s, d**2 / 2, s * d - s**2 / 2), np.minimum(1, s / d)),
    "biweight": lambda d, s: (
        s**2 / 6 * (1 - np.maximum(1 - (d / s) ** 2, 0) ** 3),
        np.maximum(np.maximum(1 - (d / s) ** 2, 0) ** 2, 1e-13),
    ),
}


def standardized(X: Floats) -> Floats:
    """The nearest centred X with unit variances and no correlation."""
    left, _, right = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    return np.sqrt(len(X)) * left @ right


def lowest_eigenvectors(L: Floats, count: int) -> Floats:
    """Those of a Laplacian other than the constant, with unit variances."""
    # Adding a constant to every entry sends the constant vector to the top of the spectrum.
    return np.sqrt(len(L)) * np.linalg.eigh(L + (2 * L.trace() or 1) / len(L))[1][:, :count]


def _centroids(C: Floats, X: Floats) -> Floats:
    return C.T @ X / C.sum(axis=0)[:, None]


def _gradient(C: Floats, X: Floats, Y: Floats) -> Floats:
    return C.sum(axis=1)[:, None] * X - C @ Y


class _Descent:
    """One start, in standard deviations of the map."""

    def __init__(self, W: Floats, X: Floats, function: Callable[[Floats], Any], eps: float) -> None:
        self.W, self.function, self.eps, self.boldness = W, function, eps, 0.5
        self.move(X, _centroids(W, X))

    def move(self, X: Floats, Y: Floats) -> None:
        self.X, self.Y = X, Y
        squares = ((X[:, None] - Y) ** 2).sum(axis=2) + self.eps**2
        values, weights = self.function(np.sqrt(squares))
        self.C = self.W * weights
        self.loss, self.energy = (self.W * values).sum(), (self.C * squares).sum()

    def majorization(self) -> None:
        C = self.C
        X = lowest_eigenvectors(np.diag(C.sum(axis=1)) - C / C.sum(axis=0) @ C.T, self.X.shape[1])
        self.move(X, _centroids(C, X))

    def double_majorization(self) -> None:
        C, X = self.C, self.X
        X = standardized(X - _gradient(C, X, _centroids(C, X)) / C.sum(axis=1).max())
        self.move(X, _centroids(C, X))

    def block(self) -> None:
        for step in (self._weiszfeld_step, self._line_search):
            first = self.loss
            for _ in range(20):
                before = self.loss
                step()
                if before - self.loss <= 0.05 * (first - self.loss):
                    break

    def _weiszfeld_step(self) -> None:
        self.move(self.X, _centroids(self.C, self.X))

    def _line_search(self) -> None:
        X, Y, before = self.X, self.Y, self.loss
        safe_step = _gradient(self.C, X, Y) / self.C.sum(axis=1).max()
        self.boldness = min(2 * self.boldness, 1e6)
        while self.boldness >= 0.5:
            self.move(standardized(X - self.boldness * safe_step), Y)
            if self.loss <= before:
                return
            self.boldness /= 2
        self.boldness = 0.5
        self.move(X, Y)


def homogeneity(
    W: Any,
    start: Any,
    *,
    loss: str = "absolute",
    power: float = 1.5,
    scale: float | None = None,
    algorithm: str = "majorization",
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOL,
    eps: float = DEFAULT_EPS,
) -> Layout:
    """The twin of one start of `robustca.WeberCA`. It solves each eigenproblem in full.

    Parameters
    ----------
    W : array of shape (n, m)
        With no empty row or column.
    start : array of shape (n, n_components)
    loss : str, default "absolute"
        Or "squared", "power", "log", "log_squared", "logistic", "huber" or "biweight".
    power : float, default 1.5
    scale : float, optional
    algorithm : {"majorization", "double_majorization", "block"}, default "majorization"
    max_iter : int, default 10000
    tol : float, default 1e-9
    eps : float, default 1e-6

    Returns
    -------
    Layout

    Examples
    --------
    >>> round(rca.reference.homogeneity([[2, 0], [2, 1], [0, 3]], [[0], [1], [5]]).loss, 3)
    1.225
    """
    check_choice("algorithm", algorithm, ("majorization", "double_majorization", "block"))
    weights = as_weights(W).toarray().astype(float)
    unit = len(weights) ** -0.5
    chosen = resolve_loss(loss, power, scale, unit)
    check_choice("loss", chosen.kind, _FUNCTIONS)
    descent = _Descent(
        weights,
        standardized(finite_matrix(start, "start")),
        lambda d: _FUNCTIONS[chosen.kind](d, chosen.parameter),
        eps if chosen.is_smooth else max(FIRST_SMOOTHING, eps),
    )
    history = []
    for _ in range(max_iter):
        before = descent.loss
        getattr(descent, algorithm)()
        history.append(float(descent.loss * chosen.factor))
        gain = (before - descent.loss) / descent.energy
        if descent.eps <= eps and gain <= tol:
            break
        if descent.eps > eps and gain <= max(tol, 1e-4 * descent.eps):
            descent.eps = max(descent.eps / 10, eps)
            descent.move(descent.X, descent.Y)
    descent.eps = 0
    with np.errstate(divide="ignore", invalid="ignore"):
        descent.move(descent.X, descent.Y)
    total = float(descent.loss * chosen.factor)
    return Layout(total, descent.X * unit, descent.Y * unit, tuple(history))
