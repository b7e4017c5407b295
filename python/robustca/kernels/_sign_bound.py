"""Computes Grothendieck's upper bound on the largest g'Ah over signs g and h.

For any positive weights a on the rows and b on the columns, g'Ah is at most √(Σa Σb) times the top
singular value of A / √(a b'). The best weights come from a relaxed problem, in which each row and
column has a unit vector in place of a sign. A short iteration solves that roughly, and the bound
holds for whatever weights it reaches. It needs only products with A, and one factorisation.
"""

import math
import time
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from ._unit_vectors import row_lengths, unit_rows

# The relaxed problem: the vectors' dimension, the iterations, and the factor on each step.
_RANK, _N_SWEEPS, _OVERSHOOT = 8, 24, 1.7
# As a share of the mean. A weight near zero could raise the bound without limit.
_LEAST_WEIGHT = 1e-3
# Above `_MAX_ROWS`, groups of `_GROUP_ROWS` are bounded apart and added, which is looser.
_MAX_ROWS, _GROUP_ROWS = 4096, 2048
# That takes seconds, so it is done only if it may bring the known bound down to this share.
_GROUPS_WORTH = 0.8
# A product is taken in blocks of this size, between which Ctrl-C can stop it.
BLOCK_CELLS = 2**22
_N_KRYLOV_STEPS = 40
# The shares by which an eigenvalue's estimate is first raised: if it has converged, and if not.
_LEAST_EXCESS, _USUAL_EXCESS = 1e-10, 3e-3
# The assumed speed of arithmetic, and an amount of it that is done even when the time is up.
_OPERATIONS_PER_SECOND, _FEW_OPERATIONS = 2e10, 2e9
_EPSILON = float(np.finfo(float).eps)


class Operator(Protocol):
    """What the bound needs of a matrix, which has no more rows than columns."""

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
    """An array of integers. Its absolute sum is under 2**60, so a float32 holds the square."""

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
    """Bound a sum's rounding error, as a share of its terms' absolute sum.

    It allows for a few operations on each term.
    """
    return (n_terms + 16) * _EPSILON


def grothendieck_bound(A: Operator, known: float, seconds: float = math.inf) -> float:
    """Return an upper bound that allows for rounding, or the `known` one if that is no worse."""
    n, deadline = A.shape[0], time.monotonic() + seconds
    n_groups = 1 if n <= _MAX_ROWS else -(-n // _GROUP_ROWS)
    operations = (A.gram_operations + n**3 / n_groups) / n_groups
    if operations > max(seconds * _OPERATIONS_PER_SECOND, _FEW_OPERATIONS):
        return known
    total, worthwhile = 0.0, known if n_groups == 1 else _GROUPS_WORTH * known
    for k in range(n_groups):
        group = A if n_groups == 1 else A.rows(k * n // n_groups, (k + 1) * n // n_groups)
        row_weights, column_weights = _relaxed_weights(group, deadline)
        # No weights give a bound below the relaxed problem's value, which is this sum.
        if not (total + row_weights.sum()) * n_groups / (k + 1) < worthwhile:
            return known
        total += weighted_bound(group, _positive(row_weights), _positive(column_weights))
    return min(total, known)


def weighted_bound(A: Operator, row_weights: Floats, column_weights: Floats) -> float:
    """Return the bound that these positive weights give, with room for rounding."""
    gram, error = A.gram(row_weights**-0.5, column_weights**-0.5)
    square = (_eigenvalue_ceiling(gram) + error) * row_weights.sum() * column_weights.sum()
    return math.sqrt(square) * (1 + rounding_of_sums(sum(A.shape)))


def _relaxed_weights(A: Operator, deadline: float) -> tuple[Floats, Floats]:
    """Weights for the rows and for the columns, from the relaxed problem.

    The rows' unit vectors U and the columns' V are in turn moved towards the rows of A V and A' U.
    The lengths of those rows are the weights.
    """
    rows = unit_rows(np.random.default_rng(0).normal(size=(A.shape[0], _RANK)))
    columns = unit_rows(A.transposed_times(rows))
    for sweep in range(_N_SWEEPS):
        if sweep > 3 and time.monotonic() > deadline:
            break
        rows = _move_past(rows, A.times(columns))
        columns = _move_past(columns, A.transposed_times(rows))
    column_sums = A.transposed_times(unit_rows(A.times(columns)))
    row_sums = A.times(unit_rows(column_sums))
    return row_lengths(row_sums).astype(np.float64), row_lengths(column_sums).astype(np.float64)


def _move_past(vectors: NDArray[Any], targets: NDArray[Any]) -> NDArray[Any]:
    """Turn unit vectors to their targets' directions and somewhat beyond, to converge sooner."""
    return unit_rows(_OVERSHOOT * unit_rows(targets) - (_OVERSHOOT - 1) * vectors)


def _positive(weights: Floats) -> Floats:
    """Scale weights to a mean of one, and raise those near zero."""
    return np.maximum(weights / (weights.mean() or 1), _LEAST_WEIGHT)


def _eigenvalue_ceiling(gram: Floats) -> float:
    """Return a proved upper bound on a symmetric matrix's top eigenvalue. Overwrites the matrix.

    An estimate c is raised until c I − gram has a Cholesky factor, and so is positive definite.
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
    """Estimate the top eigenvalue from below, in a Krylov space. Returns its residual too."""
    basis, images = np.zeros((2, min(_N_KRYLOV_STEPS, len(gram)), len(gram)))
    vector = np.random.default_rng(0).normal(size=len(gram))
    for k in range(len(basis)):
        size = np.linalg.norm(vector)
        for _ in range(2):
            vector = vector - basis[:k].T @ (basis[:k] @ vector)
        if np.linalg.norm(vector) <= 1e-12 * size:
            break
        basis[k] = vector / np.linalg.norm(vector)
        vector = gram @ basis[k]
        images[k] = vector
    values, vectors = np.linalg.eigh(basis @ images.T)
    residual = vectors[:, -1] @ (images - values[-1] * basis)
    return float(values[-1]), float(np.linalg.norm(residual))
