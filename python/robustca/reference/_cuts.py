"""Maximum cuts and quadratic forms, by trying every choice."""

import itertools
from typing import Any

import numpy as np

from .._base.arrays import Bools, Ints, finite_matrix
from .._base.limits import WorkLimitError
from .._tables.adjacency import adjacency

_MAX_VARIABLES = 20


def _choices(levels: tuple[int, int], n: int) -> Ints:
    if n > _MAX_VARIABLES:
        raise WorkLimitError(f"the reference takes at most {_MAX_VARIABLES} variables, not {n:,}")
    return np.array(list(itertools.product(levels, repeat=n)))


def max_quadratic_form(Q: Any, linear: Any = None, *, binary: bool = False) -> tuple[Ints, float]:
    """The twin of `robustca.kernels.max_quadratic_form`. It tries every vector.

    Parameters
    ----------
    Q : array of shape (n, n)
    linear : array of shape (n,), optional
    binary : bool, default False
        Let the variables be 0 or 1, in place of -1 or 1.

    Returns
    -------
    x : array of int of shape (n,)
    value : int or float

    Examples
    --------
    >>> rca.reference.max_quadratic_form([[0, -5], [0, 0]], [2, 3], binary=True)[1]
    3
    """
    matrix = finite_matrix(Q, "Q")
    choices = _choices((1, 0) if binary else (1, -1), len(matrix))
    values = (choices @ matrix * choices).sum(axis=1)
    if linear is not None:
        values = values + choices @ np.asarray(linear)
    return choices[values.argmax()], values.max().item()


def max_cut(Y: Any) -> tuple[Bools, float]:
    """The twin of `robustca.graph.max_cut`. It tries every set of the vertices.

    Parameters
    ----------
    Y : array of shape (n, n), edge list or networkx graph

    Returns
    -------
    side : array of bool of shape (n,)
    cut : int or float

    Examples
    --------
    >>> rca.reference.max_cut([("a", "b"), ("b", "c"), ("c", "a")])[1]
    2
    """
    weights = adjacency(Y, signed=True).toarray()
    sides = _choices((1, 0), len(weights)) > 0
    cuts = (sides @ weights * ~sides).sum(axis=1)
    return sides[cuts.argmax()], cuts.max().item()
