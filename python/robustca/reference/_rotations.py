"""The search by the rotation bound, a depth of a tree at a time, and a step of tabu search."""

import numpy as np

from .._base.arrays import Ints
from ._enumerate import all_subsets

BLOCK_ROWS = 4


def search_rotations(A: Ints, order: Ints, shares: Ints, sought: int) -> tuple[int, list[int]]:
    """The largest norm of at least `sought` and its first signs, or -1 and no signs.

    The rows go round a circle in `order`, in blocks of four, and each block has one of `shares`.
    """
    blocks = [order[first : first + BLOCK_ROWS] for first in range(0, len(A), BLOCK_ROWS)]
    best: tuple[int, list[int]] = (-1, [])
    for start in range(len(blocks)):
        nodes, share = np.zeros((1, len(A)), dtype=np.int64), 0
        for block in np.roll(np.arange(len(blocks)), -start):
            rows = blocks[block]
            patterns = np.zeros((2 ** len(rows), len(A)), dtype=np.int64)
            patterns[:, rows] = np.where(all_subsets(len(rows), 1), -1, 1)
            nodes = (nodes[:, None] + patterns).reshape(-1, len(A))
            share += int(shares[block])
            need = -(-sought * share // int(shares.sum()))
            nodes = nodes[np.abs(nodes @ A).sum(axis=1) >= need]
        for signs in nodes[nodes[:, 0] == 1]:
            best = max(best, (int(np.abs(signs @ A).sum()), signs.tolist()))
    return best


def flipped_norms(A: Ints, signs: Ints) -> Ints:
    """The norm after a flip of each sign alone. A tabu search takes the largest that it may."""
    return np.abs(signs @ A - 2 * signs[:, None] * A).sum(axis=1)
