"""Cuts a graph into halves."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints
from .._base.display import Shown
from .._base.limits import check_max_work
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    check_flag,
    progress_callback,
    seconds_allowed,
    seed_from,
    thread_count,
)
from .._base.orientation import axis_signs
from .._base.text import format_labels, format_number
from .._base.types import BoolVector, GraphLike, IntVector, Vector
from .._tables.adjacency import adjacency, component_numbers, edges_of
from .._tables.sparse import core_arrays, keep_columns, keep_rows
from .._tables.table import Table, label_rows, labels_of_rows, with_labels
from .._taxicab.ca import TaxicabCA
from ..kernels._quadratic import DEFAULT_MAX_WORK
from ._exact import BoundedCut, ExactBisection
from ._fiedler import fiedler_pair, standard_vector
from ._matrices import cut_of, degrees_of, edge_table

BISECT_METHODS = ("auto", "exact", "multilevel", "spectral", "taxicab")
_MAX_PROVED_TAXICAB = 30
# The starts of the multilevel method share this many vertices and entries, within limits.
_STARTS_BUDGET, _MIN_STARTS, _MAX_STARTS = 10**6, 2, 64


@dataclass(frozen=True, eq=False, repr=False)
class Bisection(Shown):
    """The result of `bisect`. Vectors are pandas Series if the input was a pandas frame.

    Attributes
    ----------
    side : array of bool of shape (n,)
        True for the half with the first vertex.
    members : tuple
        The labels of that half.
    cut : int or float
        The weight of the edges between the halves.
    exact : bool
        Whether it is proved that no bisection cuts less.
    lower_bound : int or float
        No bisection cuts less than this. It is `cut` if that is exact, and 0 for a heuristic.
    ratio_cut, normalized_cut, cheeger : float
        The cut times 1/a + 1/b for the halves' sizes; the same for their degree sums; and the cut
        over the smaller degree sum.
    components : array of int of shape (n,)
        Each vertex's connected part of the graph.
    n_components : int
        The number of those parts.
    fiedler_value : float or None
        The spectral method's eigenvalue; 0 if the graph is not connected.
    fiedler_vector : array of shape (n,), or None
        Its eigenvector u, whose largest entry in size is positive. The sum of u² is one, weighted
        by the degrees if `normalized`. If the graph is not connected, u only parts the first
        component from the rest.
    """

    side: BoolVector
    cut: float
    exact: bool
    members: tuple[Hashable, ...]
    ratio_cut: float
    normalized_cut: float
    cheeger: float
    components: IntVector
    n_components: int
    fiedler_value: float | None
    _row_labels: Any = None
    _lower_bound: float = 0
    fiedler_vector: Vector | None = None

    @property
    def lower_bound(self) -> float:
        return self.cut if self.exact else self._lower_bound

    def __repr__(self) -> str:
        cut = self.cut if isinstance(self.cut, int) else format_number(self.cut)
        return (
            f"Bisection(cut={cut}, exact={self.exact}, {len(self.members):,} of "
            f"{len(self.side):,} vertices: {format_labels(self.members)})"
        )


def bisect(
    Y: GraphLike,
    *,
    method: str = "exact",
    normalized: bool = False,
    refine: bool = False,
    max_work: float | None = None,
    time_limit: float | None = None,
    n_init: int | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Bisection:
    """Split the vertices into halves, of sizes that differ by at most one, with a small cut.

    The cut is the total weight of the edges between the halves.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.
    method : {"auto", "exact", "multilevel", "spectral", "taxicab"}, default "exact"
        "exact" proves the least cut by branch and bound, on up to 500 vertices, or raises
        `WorkLimitError`. "auto" then returns the best found, with a warning. "multilevel" is the
        heuristic for large graphs. The last two split at the median of the Fiedler vector or of the
        first taxicab axis; they keep whole components together, and split at most one.
    normalized : bool, default False
        For "spectral": solve ``L u = μ D u`` in place of ``L u = μ u``.
    refine : bool, default False
        Improve a heuristic's split by moving vertices.
    max_work : float, optional
        Give up a proof that takes, or is forecast to take, more than this. The default is 1e13,
        about half a minute, unless there is a `time_limit`.
    time_limit : float, optional
        Seek a proof for about this many seconds at most, and then return the best found.
    n_init : int, optional
        The starts of "multilevel": by default 64 on a small graph, and 2 on a large one.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Bisection

    References
    ----------
    Fiedler (1973), Algebraic connectivity of graphs, Czechoslovak Mathematical Journal 23.

    Choulakian and de Tibeiro, Graph partitioning by correspondence analysis and taxicab
    correspondence analysis.

    Examples
    --------
    >>> found = rca.graph.bisect([("a", "b", 3), ("b", "c", 1), ("c", "d", 3), ("d", "a", 1)])
    >>> found.members, found.cut, found.exact
    (('a', 'b'), 2, True)
    """
    check_choice("method", method, BISECT_METHODS)
    if check_flag("normalized", normalized) and method != "spectral":
        raise ValueError('normalized goes with method="spectral"')
    refine, seconds = check_flag("refine", refine), seconds_allowed(time_limit)
    seeks_proof = method in ("auto", "exact")
    if time_limit is not None and not seeks_proof:
        raise ValueError('time_limit goes with method="exact" or "auto"')
    if max_work is None:
        max_work = DEFAULT_MAX_WORK if time_limit is None else math.inf
    max_work, seed = check_max_work(max_work), seed_from(random_state)
    graph, threads = adjacency(Y), thread_count(n_threads)
    usual = min(max(_STARTS_BUDGET // (graph.shape[0] + graph.nnz), _MIN_STARTS), _MAX_STARTS)
    n_starts = usual if n_init is None else check_count("n_init", n_init)
    numbers = component_numbers(graph)
    fiedler = (np.where(numbers == 0, 1.0, 0.0), 0.0) if method == "spectral" else None
    with progress_callback(progress) as callback:

        def scores(part: Table) -> Floats:
            nonlocal fiedler
            if method == "taxicab":
                return _taxicab_axis(part, random_state, threads, callback)
            vector, value = fiedler_pair(part, normalized, threads, callback)
            if part.shape == graph.shape:
                fiedler = vector, value
            return vector

        if seeks_proof:
            search = ExactBisection(max_work, seconds, threads, callback, warns=method == "auto")
            search.check_size(graph)
            # A search that must finish finds its own guesses.
            must_finish = method == "exact" and time_limit is None
            guess = _multilevel(graph, 1 if must_finish else n_starts, seed, threads, None)
            found = search.solve(graph, guess)
        elif method == "multilevel":
            found = BoundedCut(_multilevel(graph, n_starts, seed, threads, callback), 0, False)
        else:
            found = BoundedCut(_halve(graph, numbers, scores), 0, False)
    if refine and not seeks_proof and graph.nnz:
        refined = _core.refine_bisection(core_arrays(graph, _scaled_weights(graph)), found.side)
        # Beside heavy edges, rounding can pass off a loss as a gain.
        side = min(found.side, refined.view(bool), key=lambda choice: cut_of(graph, choice))
        found = BoundedCut(side, 0, False)
    halves = _describe(graph, found, numbers)
    if fiedler is None:
        return halves
    vector, value = fiedler
    vector = label_rows(graph, standard_vector(graph, vector, normalized))
    return replace(halves, fiedler_value=value, fiedler_vector=vector)


def _multilevel(
    graph: Table, n_starts: int, seed: int, threads: int, callback: ProgressCallback | None
) -> Bools:
    n = graph.shape[0]
    if not graph.nnz:
        return np.arange(n) < (n + 1) // 2
    links = core_arrays(graph, _scaled_weights(graph))
    return _core.multilevel_bisection(links, n_starts, seed, threads, callback).view(bool)


def _scaled_weights(graph: Table) -> Floats:
    """By a power of two, so that whole weights still add exactly and their cuts tie."""
    return np.ldexp(graph.data, -math.frexp(graph.data.max())[1], dtype=np.float64)


def _halve(graph: Table, numbers: Ints, scores: Callable[[Table], Floats]) -> Bools:
    """Fills one half with whole components, largest first, and then with one end of another."""
    n, sizes = len(numbers), np.bincount(numbers)
    room, whole = (n + 1) // 2, np.zeros(len(sizes), dtype=bool)
    for number in np.argsort(-sizes, kind="stable").tolist():
        if sizes[number] <= room:
            whole[number] = True
            room -= sizes[number]
    side = whole[numbers]
    if room <= n % 2:
        return side
    left = np.flatnonzero(~whole)
    inside = numbers == left[sizes[left].argmin()]
    values = scores(with_labels(keep_columns(keep_rows(graph, inside), inside)))
    values = values * axis_signs(values[:, None]) / np.abs(values).max()
    order = np.flatnonzero(inside)[np.argsort(values.round(12), kind="stable")]
    choices = []
    for count in range(room - n % 2, room + 1):
        for end in (order, order[::-1]):
            choices.append(side.copy())
            choices[-1][end[:count]] = True
    return min(choices, key=lambda choice: cut_of(graph, choice))


def _taxicab_axis(
    graph: Table, seed: Seed, threads: int, callback: ProgressCallback | None
) -> Floats:
    if graph.shape[0] == 2:
        return np.array([1.0, -1.0])
    method = "auto" if graph.shape[0] <= _MAX_PROVED_TAXICAB else "heuristic"
    model = TaxicabCA(1, method=method, random_state=seed, n_threads=threads, progress=callback)
    return model.fit(edge_table(graph, *edges_of(graph))).column_coordinates_[:, 0]


def _describe(graph: Table, found: BoundedCut, numbers: Ints) -> Bisection:
    side = found.side == found.side[0]
    cut, degrees = cut_of(graph, side), degrees_of(graph)
    sizes = [int(half.sum()) for half in (side, ~side)]
    volumes = [float(degrees[half].sum()) or math.inf for half in (side, ~side)]
    return Bisection(
        side=label_rows(graph, side),
        cut=cut,
        exact=found.is_proved or cut == 0,
        members=labels_of_rows(graph, np.flatnonzero(side).tolist()),
        ratio_cut=sum(cut / size for size in sizes),
        normalized_cut=sum(cut / volume for volume in volumes),
        cheeger=cut / min(volumes),
        components=label_rows(graph, numbers),
        n_components=int(numbers.max()) + 1,
        fiedler_value=None,
        _row_labels=graph._rows,
        _lower_bound=found.lower_bound,
    )
