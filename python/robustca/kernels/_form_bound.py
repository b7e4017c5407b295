"""Bounds on a quadratic form that is too large to search."""

import math
import time

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._tables.sparse import SparseMatrix, real_arrays
from ._pair_gains import PairGains

# The least eigenvalue of this many rows takes about a second, and time grows with their cube.
_MAX_ITEMS = 2000
_RANK, _N_STEPS, _MOMENTUM = 16, 150, 0.8


def upper_bound(problem: PairGains, guess: NDArray[np.int8], threads: int, deadline: float) -> int:
    """The lower of the bound from cycles and the plain semidefinite one, as time allows."""
    seconds = max(deadline - time.monotonic(), 0)
    bound = _core.cycle_bound(problem.pairs(), problem.gains, guess, seconds)
    latest = deadline - (problem.n / _MAX_ITEMS) ** 3
    if bound == problem.value(guess) or problem.n > _MAX_ITEMS or time.monotonic() > latest:
        return bound
    return min(bound, _relaxed_bound(problem, threads, latest))


def _relaxed_bound(problem: PairGains, threads: int, deadline: float) -> int:
    """For any y, g'Gg = Σ y − g'(Diag(y) − G)g, which is at most Σ y − n × the least eigenvalue."""
    n, matrix = problem.n, problem.matrix()
    dual = -matrix.toarray().astype(np.float64)
    lengths = np.linalg.norm(dual, axis=1, keepdims=True)
    np.fill_diagonal(dual, _good_diagonal(matrix, lengths, threads, deadline))
    # The eigenvalue is that of a matrix within a few times n roundings of this one's norm.
    error = 16 * n * np.finfo(np.float64).eps * np.linalg.norm(dual)
    least = np.linalg.eigvalsh(dual)[0] - error
    return math.floor((dual.trace() - n * least) / 2)


def _good_diagonal(matrix: SparseMatrix, lengths: Floats, threads: int, deadline: float) -> Floats:
    """Relaxes the signs to unit vectors, and turns each towards the pull of the others."""
    products = _core.Products(real_arrays(matrix), threads, None)
    vectors = previous = _unit_rows(np.random.default_rng(0).normal(size=(len(lengths), _RANK)))
    # If all vectors turn at once, the gains' most negative eigenvalue can make them swing.
    probe = vectors[:, :1].copy()
    for _ in range(20):
        probe = products.times(probe / np.linalg.norm(probe)) / lengths - probe
    inertia = lengths * np.linalg.norm(probe) / 2
    for _ in range(_N_STEPS):
        if time.monotonic() > deadline:
            break
        ahead = _unit_rows(vectors + _MOMENTUM * (vectors - previous))
        previous, vectors = vectors, _unit_rows(products.times(ahead) + inertia * ahead)
    return np.einsum("ij,ij->i", products.times(vectors), vectors)


def _unit_rows(vectors: Floats) -> Floats:
    return vectors / np.sqrt(np.einsum("ij,ij->i", vectors, vectors) + 1e-300)[:, None]
