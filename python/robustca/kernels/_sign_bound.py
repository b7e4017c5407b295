"""Grothendieck's bound on the largest g'Ah over signs, from products with A and one factorisation.

For any positive weights a on the rows and b on the columns, g'Ah is at most √(Σa Σb) times the top
singular value of A / √(a b'). The best weights come from giving each row and column a unit vector
in place of a sign. The bound holds for whatever weights that iteration has reached.
"""

import math
import time
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

_RANK, _N_SWEEPS, _OVERSHOOT = 8, 24, 1.7
# As a share of the mean. A weight near zero could raise the bound without limit.
_LEAST_WEIGHT = 1e-3
# More rows than the first are bounded in groups of the second, which is looser.
_MAX_ROWS, _GROUP_ROWS = 4096, 2048
# Groups take seconds, so they must promise to bring the known bound down to this share.
_GROUPS_WORTH = 0.8
# A product is taken in blocks of this size, between which Ctrl-C can stop it.
BLOCK_CELLS = 2**22
_N_KRYLOV_STEPS = 40
# The shares by which an eigenvalue's estimate is first raised: if it has converged, and if not.
_LEAST_EXCESS, _USUAL_EXCESS = 1e-10, 3e-3
# Arithmetic operations. So few are done even when the time is up.
_OPERATIONS_PER_SECOND, _FEW_OPERATIONS = 2e10, 2e9
_EPSILON = float(np.finfo(float).eps)


class Operator(Protocol):
    """A matrix with no more rows than columns."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def gram_operations(self) -> float: ...

    def times(self, block: NDArray[Any]) -> NDArray[Any]: ...

    def transposed_times(self, block: NDArray[Any]) -> NDArray[Any]: ...

    def gram(self, row_scales: Floats, column_scales: Floats) -> tuple[Floats, float]:
        """B B' for the scaled matrix B, and a bound on the 2-norm of its rounding error."""

    def rows(self, first: int, last: int) -> "Operator": ...


class DenseOperator:
    """Of integers whose absolute sum is under 2**60, so that single precision holds its square."""

    def __init__(self, A: NDArray[Any]) -> None:
        self.A, self.shape = A, (A.shape[0], A.shape[1])
        self.gram_operations = float(A.size * len(A))
        # Any weights will do, so they are found in single precision.
        self.rough = A.astype(np.float32)

    def times(self, block: NDArray[Any]) -> NDArray[Any]:
        return self.rough @ block.astype(np.float32, copy=False)

    def transposed_times(self, block: NDArray[Any]) -> NDArray[Any]:
        return (block.T.astype(np.float32, copy=False) @ self.rough).T

    def gram(self, row_scales: Floats, column_scales: Floats) -> tuple[Floats, float]:
        n, m = self.shape
        width = max(BLOCK_CELLS // n, 1)
        gram = np.zeros((n, n))
        for first in range(0, m, width):
            block = self.A[:, first : first + width] * column_scales[first : first + width]
            block *= row_scales[:, None]
            gram += block @ block.T
        return gram, rounding_of_sums(m) * float(np.trace(gram))

    def rows(self, first: int, last: int) -> "DenseOperator":
        return DenseOperator(self.A[first:last])


def rounding_of_sums(n_terms: int) -> float:
    """As a share of the terms' absolute sum, with room for a few operations on each term."""
    return (n_terms + 16) * _EPSILON


def grothendieck_bound(A: Operator, known: float, seconds: float = math.inf) -> float:
    """A bound that holds whatever the rounding. It is the `known` one if that is no worse."""
    n, deadline = A.shape[0], time.monotonic() + seconds
    n_groups = 1 if n <= _MAX_ROWS else -(-n // _GROUP_ROWS)
    operations = (A.gram_operations + n**3 / n_groups) / n_groups
    if operations > max(seconds * _OPERATIONS_PER_SECOND, _FEW_OPERATIONS):
        return known
    total, worthwhile = 0.0, known if n_groups == 1 else _GROUPS_WORTH * known
    for k in range(n_groups):
        group = A if n_groups == 1 else A.rows(k * n // n_groups, (k + 1) * n // n_groups)
        row_lengths, column_lengths = _relaxed_lengths(group, deadline)
        # No weights give a bound below the sum of these lengths.
        if not (total + row_lengths.sum()) * n_groups / (k + 1) < worthwhile:
            return known
        total += weighted_bound(group, _positive(row_lengths), _positive(column_lengths))
    return min(total, known)


def weighted_bound(A: Operator, row_weights: Floats, column_weights: Floats) -> float:
    gram, error = A.gram(row_weights**-0.5, column_weights**-0.5)
    square = (_eigenvalue_ceiling(gram) + error) * row_weights.sum() * column_weights.sum()
    return math.sqrt(square) * (1 + rounding_of_sums(sum(A.shape)))


def _relaxed_lengths(A: Operator, deadline: float) -> tuple[Floats, Floats]:
    """How hard the other side's unit vectors pull at each row, and at each column."""
    rows, _ = _directions(np.random.default_rng(0).normal(size=(A.shape[0], _RANK)))
    columns, _ = _directions(A.transposed_times(rows))
    for sweep in range(_N_SWEEPS):
        if sweep > 3 and time.monotonic() > deadline:
            break
        rows = _overshot(rows, A.times(columns))
        columns = _overshot(columns, A.transposed_times(rows))
    rows, _ = _directions(A.times(columns))
    columns, column_lengths = _directions(A.transposed_times(rows))
    _, row_lengths = _directions(A.times(columns))
    return row_lengths.astype(np.float64), column_lengths.astype(np.float64)


def _directions(vectors: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows at length one, and their lengths."""
    lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return vectors / np.where(lengths > 0, lengths, 1)[:, None], lengths


def _overshot(directions: NDArray[Any], pulls: NDArray[Any]) -> NDArray[Any]:
    return _directions(_OVERSHOOT * _directions(pulls)[0] - (_OVERSHOOT - 1) * directions)[0]


def _positive(lengths: Floats) -> Floats:
    return np.maximum(lengths / (lengths.mean() or 1), _LEAST_WEIGHT)


def _eigenvalue_ceiling(gram: Floats) -> float:
    """An estimate is raised until a factorisation proves it. The matrix is overwritten.

    A Cholesky factorisation that runs to its end is exact for a matrix within (order + 1) roundings
    of the trace: Rump (2006), Verification of positive definiteness, BIT 46.
    """
    n, diagonal = len(gram), gram.diagonal().copy()
    estimate, residual = _ritz_value(gram)
    excess = (
        min(max(residual / estimate, _LEAST_EXCESS), _USUAL_EXCESS) if estimate > 0 else math.inf
    )
    negated = np.negative(gram, out=gram)
    while excess < 10:
        ceiling = estimate * (1 + excess)
        np.fill_diagonal(negated, ceiling - diagonal)
        try:
            np.linalg.cholesky(negated)
        except np.linalg.LinAlgError:
            excess *= 4 if excess >= _USUAL_EXCESS else 30
        else:
            return ceiling + rounding_of_sums(n) * float(np.trace(negated))
    np.fill_diagonal(negated, diagonal)
    return float(np.linalg.norm(negated)) * (1 + rounding_of_sums(n * n))


def _ritz_value(gram: Floats) -> tuple[float, float]:
    """A little below the top eigenvalue, from a Krylov space; and its residual."""
    basis, images = np.zeros((2, min(_N_KRYLOV_STEPS, len(gram)), len(gram)))
    vector = np.random.default_rng(0).normal(size=len(gram))
    for k in range(len(basis)):
        size = np.linalg.norm(vector)
        for _ in range(2):
            vector = vector - basis[:k].T @ (basis[:k] @ vector)
        if np.linalg.norm(vector) <= 1e-12 * size:
            break
        basis[k] = vector / np.linalg.norm(vector)
        vector = images[k] = gram @ basis[k]
    values, vectors = np.linalg.eigh(basis @ images.T)
    residual = vectors[:, -1] @ (images - values[-1] * basis)
    return float(values[-1]), float(np.linalg.norm(residual))
