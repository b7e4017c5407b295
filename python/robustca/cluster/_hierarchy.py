"""What can be read from a linkage: clusters, the order of its leaves, and distances."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, Ints, as_numbers, check_values
from .._base.limits import DEFAULT_MAX_MEMORY, check_memory
from .._base.options import check_number
from ._numbering import by_first_object, check_k


class Hierarchy:
    """A checked linkage of n objects. Merge i joins `children[i]` into node n + i."""

    def __init__(self, Z: Any) -> None:
        merges = as_numbers(Z, "Z").astype(np.float64)
        if merges.ndim != 2 or merges.shape[1] != 4:
            raise ValueError(f"Z must have the shape (n − 1, 4), not {merges.shape}")
        check_values(merges, "Z")
        self.n = n = len(merges) + 1
        ends, self.heights = merges[:, :2], merges[:, 2]
        unborn = (ends != np.floor(ends)) | (ends < 0) | (ends >= n + np.arange(n - 1)[:, None])
        _refuse(unborn.any(axis=1), "joins a cluster that does not exist yet")
        self.children: Ints = ends.astype(np.int64)
        repeated = np.bincount(self.children.ravel(), minlength=1)[self.children] > 1
        _refuse(repeated.any(axis=1), "joins a cluster that is joined twice")
        _refuse(self.heights < 0, "has a negative height")
        sizes = np.concatenate([np.ones(n), merges[:, 3]])
        _refuse(sizes[self.children].sum(axis=1) != merges[:, 3], "has the wrong size")
        self.sizes: Ints = sizes.astype(np.int64)

    def peaks(self) -> Floats:
        """The greatest height in each merge's subtree, which is its own without inversions."""
        peaks = np.concatenate([np.zeros(self.n), self.heights])
        if (peaks[self.children].max(axis=1, initial=0) > self.heights).any():
            for node, (a, b) in enumerate(self.children.tolist(), self.n):
                peaks[node] = max(peaks[node], peaks[a], peaks[b])
        return peaks[self.n :]

    def first_merges(self, k: int | None, height: float | None) -> Ints:
        """The merges that leave k clusters, or that stay within a height."""
        if (k is None) == (height is None):
            raise TypeError("give either k or height")
        peaks = self.peaks()
        if k is None:
            return np.flatnonzero(peaks <= check_number("height", height, zero=True, infinite=True))
        return np.argsort(peaks, kind="stable")[: self.n - check_k(k, self.n)]

    def roots(self, merges: Ints) -> Ints:
        """The highest node above each node, after only those merges."""
        above = np.arange(2 * self.n - 1)
        above[self.children[merges]] = self.n + merges[:, None]
        for _ in range(self.n.bit_length()):
            above = above[above]
        return above

    def starts(self) -> Ints:
        """The place of each node's first leaf, in the order of a dendrogram."""
        starts, sizes = [0] * (2 * self.n - 1), self.sizes.tolist()
        for node, (a, b) in reversed(list(enumerate(self.children.tolist(), self.n))):
            starts[a], starts[b] = starts[node], starts[node] + sizes[a]
        return np.array(starts)


def _refuse(faulty: Any, fault: str) -> None:
    if faulty.any():
        raise ValueError(f"row {faulty.argmax()} of Z {fault}")


def cut(Z: ArrayLike, k: int | None = None, *, height: float | None = None) -> Ints:
    """Cut a hierarchy into clusters, by their number or at a height.

    Parameters
    ----------
    Z : array of shape (n − 1, 4)
        A hierarchy in SciPy's format, such as `robustca.cluster.linkage` returns.
    k : int, optional
        Undo the last k − 1 merges, which leaves exactly k clusters under ties and inversions too.
    height : float, optional
        In place of k: keep the clusters that have no merge above this.

    Returns
    -------
    array of int of shape (n,)
        Each object's cluster, numbered from 0 in the order of their first objects.

    Examples
    --------
    >>> Z = rca.cluster.linkage([[0], [1], [10], [12]])
    >>> rca.cluster.cut(Z, 2).tolist(), rca.cluster.cut(Z, height=1.5).tolist()
    ([0, 0, 1, 1], [0, 0, 1, 2])
    """
    tree = Hierarchy(Z)
    return by_first_object(tree.roots(tree.first_merges(k, height))[: tree.n], 2 * tree.n)[0]


def cophenetic(Z: ArrayLike, *, max_memory: float = DEFAULT_MAX_MEMORY) -> Floats:
    """Return the square matrix of the heights at which objects first share a cluster.

    Without inversions, this is the hierarchy's ultrametric. It takes 8 n² bytes.

    Parameters
    ----------
    Z : array of shape (n − 1, 4)
        A hierarchy in SciPy's format, such as `robustca.cluster.linkage` returns.
    max_memory : float, default 8e9
        Refuse a matrix of more bytes than this.

    Returns
    -------
    array of shape (n, n)

    References
    ----------
    Sokal and Rohlf (1962), The comparison of dendrograms by objective methods, Taxon 11.

    Examples
    --------
    >>> rca.cluster.cophenetic(rca.cluster.linkage([[0], [1], [5]])).tolist()
    [[0.0, 1.0, 4.0], [1.0, 0.0, 4.0], [4.0, 4.0, 0.0]]
    """
    tree = Hierarchy(Z)
    n, starts = tree.n, tree.starts()
    check_memory(8 * n * n, max_memory, "the cophenetic matrix")
    # In leaf order, two objects meet at the latest of the merges between them.
    between = np.empty(n - 1, dtype=np.int64)
    between[starts[tree.children[:, 1]] - 1] = np.arange(n - 1)
    matrix, row, places = np.empty((n, n)), np.empty(n), starts[:n]
    for i, place in enumerate(places.tolist()):
        row[:place] = tree.heights[np.maximum.accumulate(between[:place][::-1])[::-1]]
        row[place] = 0
        row[place + 1 :] = tree.heights[np.maximum.accumulate(between[place:])]
        matrix[i] = row[places]
    return matrix
