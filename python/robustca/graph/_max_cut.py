"""Parts a graph's vertices so that the most weight lies between the two sides."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.display import Shown
from .._base.options import Progress, Seed, progress_callback
from .._base.text import format_labels, format_number
from .._base.types import BoolVector, GraphLike
from .._tables.adjacency import adjacency, edges_of
from .._tables.table import label_rows, labels_of_rows
from ..kernels._fixed_point import to_fixed_point
from ..kernels._form_search import FormSearch, real_bound
from ..kernels._pair_gains import PairGains


@dataclass(frozen=True, eq=False, repr=False)
class MaxCut(Shown):
    """The result of `max_cut`.

    Attributes
    ----------
    side : array of bool of shape (n,)
        True for the side with the first vertex. A pandas Series if the input was a pandas frame.
    cut : int or float
        The weight of the edges between the sides.
    exact : bool
        Whether it is proved that no cut weighs more.
    upper_bound : int or float
        No cut weighs more than this. It equals `cut` if that is exact.
    members : tuple
        The labels of the side with the first vertex.
    """

    side: BoolVector
    cut: float
    exact: bool
    upper_bound: float
    members: tuple[Hashable, ...]
    _row_labels: Any = None

    def __repr__(self) -> str:
        cut, bound = (
            x if isinstance(x, int) else format_number(x) for x in (self.cut, self.upper_bound)
        )
        standing = "exact=True" if self.exact else f"exact=False, upper_bound={bound}"
        return (
            f"MaxCut(cut={cut}, {standing}, {len(self.members):,} of {len(self.side):,} vertices: "
            f"{format_labels(self.members)})"
        )


def max_cut(
    Y: GraphLike,
    *,
    method: str = "auto",
    max_work: float | None = None,
    time_limit: float | None = None,
    n_init: int | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> MaxCut:
    """Split the vertices into two sides, of any sizes, with the most weight between them.

    One side may be empty, if no cut has a positive weight. Of cuts that tie, the same one is taken
    whatever the threads, unless the time runs out.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with weights of either sign. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.
    method : {"auto", "exact", "heuristic"}, default "auto"
        "exact" proves the maximum by branch and bound, for up to 500 linked vertices, or raises
        `WorkLimitError`. "auto" then returns the best found, with a warning. "heuristic" is
        simulated annealing alone, for any size.
    max_work : float, optional
        Give up a proof that takes, or is forecast to take, more than this. The default is 1e13,
        about half a minute, unless there is a `time_limit`.
    time_limit : float, optional
        Search for about this many seconds at most, and then return the best found. Where no proof
        is tried, the annealing uses the time.
    n_init : int, optional
        The starts of the annealing: by default 8, and 2 on a very large graph.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    MaxCut

    Examples
    --------
    >>> found = rca.graph.max_cut([("a", "b", 3), ("b", "c", 2), ("c", "a", 1), ("c", "d", -4)])
    >>> found.members, found.cut, found.exact
    (('a', 'c', 'd'), 5, True)
    """
    search = FormSearch(
        method=method,
        max_work=max_work,
        time_limit=time_limit,
        n_init=n_init,
        random_state=random_state,
        n_threads=n_threads,
    )
    graph = adjacency(Y, signed=True)
    pairs, weights = edges_of(graph)
    fixed = to_fixed_point(weights)
    # The value of some signs is twice their cut, less the weight of all edges.
    problem = PairGains(graph.shape[0], pairs[:, 0], pairs[:, 1], -fixed.multiples)
    with progress_callback(progress) as callback:
        found = search.solve(problem, callback)
    side = found.signs == found.signs[0]
    is_cut = side[problem.first] != side[problem.second]
    cut = weights[is_cut].sum().item()
    if np.array_equal(is_cut, weights > 0):
        bound = cut
    elif weights.dtype.kind == "f":
        bound = real_bound(cut, found.gap // 2, weights, fixed)
    else:
        bound = cut + found.gap // 2 * fixed.unit
    return MaxCut(
        side=label_rows(graph, side),
        cut=cut,
        exact=bound == cut,
        upper_bound=bound,
        members=labels_of_rows(graph, np.flatnonzero(side).tolist()),
        _row_labels=graph._rows,
    )
