"""Computes upper bounds on a quadratic form over signs, where it is too large for a proof."""

import math
import time

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Floats
from .._tables.sparse import SparseMatrix, real_arrays
from ._pair_gains import PairGains
from ._unit_vectors import unit_rows

# The least eigenvalue of this many rows takes about a second, and time grows with their cube.
_MAX_ITEMS = 2000
_RANK, _N_STEPS, _MOMENTUM = 16, 150, 0.8


def upper_bound(problem: PairGains, guess: NDArray[np.int8], threads: int, deadline: float) -> int:
    """Return the bound of cpp/graph/cycle_bound.hpp, or the semidefinite one if that is lower.

    The second is computed only if the problem is small enough, and there is time for it.
    """
    seconds = max(deadline - time.monotonic(), 0)
    bound = _core.cycle_bound(problem.pairs(), problem.gains, guess, seconds)
    latest = deadline - (problem.n / _MAX_ITEMS) ** 3
    if bound == problem.value(guess) or problem.n > _MAX_ITEMS or time.monotonic() > latest:
        return bound
    return min(bound, _relaxed_bound(problem, threads, latest))


def _relaxed_bound(problem: PairGains, threads: int, deadline: float) -> int:
    """Return the semidefinite bound.

    With G the gains and any vector y, g'Gg = Σ y − g'(Diag(y) − G)g. That is at most Σ y less n
    times the least eigenvalue of Diag(y) − G. It counts each pair twice.
    """
    n, matrix = problem.n, problem.matrix()
    dual = -matrix.toarray().astype(np.float64)
    lengths = np.linalg.norm(dual, axis=1, keepdims=True)
    np.fill_diagonal(dual, _good_diagonal(matrix, lengths, threads, deadline))
    # The eigenvalue is that of a matrix within a few times n roundings of this one's norm.
    error = 16 * n * np.finfo(np.float64).eps * np.linalg.norm(dual)
    least = np.linalg.eigvalsh(dual)[0] - error
    return math.floor((dual.trace() - n * least) / 2)


def _good_diagonal(matrix: SparseMatrix, lengths: Floats, threads: int, deadline: float) -> Floats:
    """Find a y that makes the semidefinite bound low. `lengths` are those of the rows of G.

    Each sign is replaced by a unit vector, a row of V, which is repeatedly turned towards its row
    of G V. Then y has the products of those two rows.
    """
    products = _core.Products(real_arrays(matrix), threads, None)
    vectors = unit_rows(np.random.default_rng(0).normal(size=(len(lengths), _RANK)))
    previous = vectors
    # All vectors turn at once, so they can oscillate if G has a large negative eigenvalue. Power
    # iteration estimates that, and each vector keeps enough of its old direction to prevent it.
    probe = vectors[:, :1].copy()
    for _ in range(20):
        probe = products.times(probe / np.linalg.norm(probe)) / lengths - probe
    damping = lengths * np.linalg.norm(probe) / 2
    for _ in range(_N_STEPS):
        if time.monotonic() > deadline:
            break
        ahead = unit_rows(vectors + _MOMENTUM * (vectors - previous))
        previous, vectors = vectors, unit_rows(products.times(ahead) + damping * ahead)
    return np.einsum("ij,ij->i", products.times(vectors), vectors)
