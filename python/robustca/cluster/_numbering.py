"""The number of clusters, and their order."""

from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.options import check_count


def check_k(k: Any, n: int) -> int:
    if check_count("k", k) > n:
        raise ValueError(f"k is {k}, but there are only {n:,} objects")
    return int(k)


def by_first_object(labels: Any, limit: int) -> tuple[Ints, Ints]:
    """Renumber labels below `limit` as they first appear. Also returns each one's old number."""
    n = len(labels)
    firsts = np.full(limit, n)
    np.minimum.at(firsts, labels, np.arange(n))
    order = np.argsort(firsts)[: np.count_nonzero(firsts < n)]
    numbers = np.empty(limit, dtype=np.int64)
    numbers[order] = np.arange(len(order))
    return numbers[labels], order
