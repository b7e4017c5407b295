"""The second eigenpair of a graph's Laplacian."""

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.options import ProgressCallback, warn
from .._base.orientation import axis_signs
from .._tables.adjacency import edges_of
from .._tables.sparse import core_arrays
from .._tables.table import Table
from .._tables.weights import normalized_weights
from ._matrices import degrees_of

_MAX_DENSE_VERTICES, _MAX_ELIMINATED_VERTICES = 200, 1000
# Rounding blurs an eigenvalue this far below the largest, where weights are this far apart.
_FAINT, _UNEVEN = 1e-10, 1e-6


def fiedler_pair(
    graph: Table, normalized: bool, threads: int, callback: ProgressCallback | None
) -> tuple[Floats, float]:
    """The vector and the eigenvalue of a connected graph."""
    n = graph.shape[0]
    values, largest = normalized_weights(graph)
    degrees = np.bincount(graph.indices, values)
    masses: Floats = degrees.astype(float) if normalized else np.ones(n)
    if n <= _MAX_DENSE_VERTICES:
        roots = np.sqrt(masses)
        scaled = (np.diag(degrees) - graph.toarray() / largest) / np.outer(roots, roots)
        # This sends the constant vector to the top of the spectrum.
        scaled += 2 * scaled.trace() * np.outer(roots, roots) / masses.sum()
        vector = np.linalg.eigh(scaled)[1][:, 0] / roots
    else:
        vector = _core.fiedler_vector(
            core_arrays(graph, values), masses / masses.sum(), threads, callback
        )
    pairs, weights = edges_of(graph)
    energy = weights / largest @ np.diff(vector[pairs])[:, 0] ** 2
    value = float(energy / (masses @ vector**2))
    if value < _FAINT * (degrees / masses).max() and values.min() < _UNEVEN:
        if n <= _MAX_ELIMINATED_VERTICES:
            vector, value = _pair_from_inverse(graph.toarray() / largest, masses)
        else:
            warn("rounding hides the lightest edges, so fiedler_value is only an upper bound")
    return vector, value * (1 if normalized else largest)


def standard_vector(graph: Table, vector: Floats, normalized: bool) -> Floats:
    """Centred and of length one, under the degrees if `normalized`, and facing the usual way."""
    degrees = degrees_of(graph).astype(np.float64)
    # Only vertices with edges have a degree to weigh by.
    if not normalized or np.ptp(vector[degrees > 0] if graph.nnz else 0) == 0:
        degrees = np.ones(len(vector))
    shares = degrees / degrees.max()
    vector = vector / np.abs(vector).max()
    vector = vector - shares @ vector / shares.sum()
    vector /= np.sqrt(shares @ vector**2) * np.sqrt(degrees.max())
    return vector * axis_signs(vector[:, None])


def _pair_from_inverse(weights: Floats, masses: Floats) -> tuple[Floats, float]:
    """Inverts the Laplacian, held at its heaviest vertex, without a subtraction.

    This is Grassmann, Taksar and Heyman's elimination. It keeps every digit of the light edges,
    and the least eigenvalue becomes the largest, which rounding does not hide.
    """
    n = len(masses)
    order = np.argsort(masses, kind="stable")
    links, masses = weights[np.ix_(order, order)], masses[order]
    factor = np.eye(n)
    for k in range(n - 1):
        later = links[k, k + 1 :]
        degree = later.sum()
        links[k + 1 :, k + 1 :] += np.outer(later / degree, later)
        factor[k + 1 :, : k + 1] += np.outer(later / degree, factor[k, : k + 1])
        factor[k] /= np.sqrt(degree)
    # Without its last row, factor' factor is the inverse.
    centred = factor[:-1] - (factor[:-1] @ masses / masses.sum())[:, None]
    left, singular, _ = np.linalg.svd(centred * np.sqrt(masses), full_matrices=False)
    return (left[:, 0] @ centred)[np.argsort(order)], float(singular[0]) ** -2
