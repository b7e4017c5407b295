"""Lengths and directions of rows, for the bounds that replace each sign by a unit vector."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def row_lengths(vectors: NDArray[Any]) -> NDArray[Any]:
    """The Euclidean length of each row."""
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def unit_rows(vectors: NDArray[Any]) -> NDArray[Any]:
    """Each row divided by its length. A row of zeros stays so."""
    lengths = row_lengths(vectors)
    return vectors / np.where(lengths > 0, lengths, 1)[:, None]
