"""The count of splits with equal rows merged: every class is a row of one big matrix."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Ints


class CutCounts(NamedTuple):
    """Of one size: ``counts[k]`` subsets have the cut ``cuts[k]``. The cuts rise."""

    cuts: Ints
    counts: Ints


def count_class_cuts(weights: Ints) -> list[CutCounts]:
    """The twin of the count behind `robustca.allocation_table`, for the sizes 1 to n // 2."""
    distinct, copies = np.unique(weights, axis=0, return_counts=True)
    # A class takes k of the m copies of each distinct row, which it can do in C(m, k) ways.
    taken = np.indices(tuple(copies + 1)).reshape(len(copies), -1).T
    n_subsets = np.ones(len(taken), dtype=np.int64)
    for k, m in zip(taken.T, copies, strict=True):
        n_subsets *= np.array([math.comb(m, j) for j in range(m + 1)])[k]
    sizes = taken.sum(axis=1)
    cuts = np.minimum(taken @ distinct, (copies - taken) @ distinct).sum(axis=1)

    by_size = []
    for size in range(1, len(weights) // 2 + 1):
        values, places = np.unique(cuts[sizes == size], return_inverse=True)
        counts = np.zeros(len(values), dtype=np.int64)
        np.add.at(counts, places, n_subsets[sizes == size])
        by_size.append(CutCounts(values, counts))
    return by_size
