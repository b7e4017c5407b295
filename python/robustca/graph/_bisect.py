"""Cuts a graph into halves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints
from .._base.display import Shown
from .._base.limits import WorkLimitError, check_max_work
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_flag,
    progress_callback,
    thread_count,
)
from .._base.orientation import axis_signs
from .._base.text import format_labels, format_number
from .._tables.adjacency import adjacency, component_numbers, edges_of
from .._tables.sparse import core_arrays, keep_columns, keep_rows
from .._tables.table import Table, label_rows, labels_of_rows, with_labels
from .._tables.weights import normalized_weights
from .._taxicab.ca import TaxicabCA
from .._taxicab.deflation import QUADRATIC_UNITS
from ..kernels._fixed_point import to_fixed_point
from ._fiedler import fiedler_pair
from ._matrices import degrees_of, edge_table

BISECT_METHODS = ("exact", "spectral", "taxicab")
DEFAULT_MAX_WORK = 1e13
_MAX_EXACT_VERTICES, _MAX_PROVED_TAXICAB = 200, 30
_ADVICE = 'use method="spectral" with refine=True'
_CUT_ACCURACY = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Bisection(Shown):
    """The result of `bisect`. Vectors are pandas Series if the input was a pandas frame.

    Attributes
    ----------
    side : array of bool
        True for the half with the first vertex, whose labels are `members`.
    cut : int or float
        The weight of the edges between the halves.
    exact : bool
        Whether it is proved that no bisection cuts less.
    ratio_cut, normalized_cut, cheeger : float
        The cut times 1/a + 1/b for the halves' sizes; the same for their degree sums; and the cut
        over the smaller degree sum.
    components : array of int
    n_components : int
    fiedler_value : float or None
        The spectral method's eigenvalue; 0 if the graph is not connected.
    """

    side: Any
    cut: float
    exact: bool
    members: tuple[Any, ...]
    ratio_cut: float
    normalized_cut: float
    cheeger: float
    components: Any
    n_components: int
    fiedler_value: float | None
    _row_labels: Any = None

    def __repr__(self) -> str:
        cut = self.cut if isinstance(self.cut, int) else format_number(self.cut)
        return (
            f"Bisection(cut={cut}, exact={self.exact}, {len(self.members):,} of "
            f"{len(self.side):,} vertices: {format_labels(self.members)})"
        )


def bisect(
    Y: Any,
    *,
    method: str = "exact",
    normalized: bool = False,
    refine: bool = False,
    max_work: float = DEFAULT_MAX_WORK,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Bisection:
    """Split the vertices into halves, of sizes that differ by at most one, with a small cut.

    Parameters
    ----------
    Y
        A graph, as `adjacency` takes it.
    method : {"exact", "spectral", "taxicab"}
        "exact" finds the least cut by branch and bound, the first that it meets of those that tie.
        The others split at the median of the Fiedler vector or of the first taxicab axis. They
        keep whole components together, and split at most one.
    normalized : bool
        For "spectral": solve ``L u = μ D u`` in place of ``L u = μ u``.
    refine : bool
        Improve a heuristic's split by moving vertices.
    max_work : float
        Refuse an exact search once it has taken this much; the default is about half a minute.
    random_state, n_threads, progress
        As in `kernels.max_sign_norm`.

    Returns
    -------
    Bisection
    """
    check_choice("method", method, BISECT_METHODS)
    if check_flag("normalized", normalized) and method != "spectral":
        raise ValueError('normalized goes with method="spectral"')
    refine, max_work = check_flag("refine", refine), check_max_work(max_work)
    graph, threads = adjacency(Y), thread_count(n_threads)
    numbers = component_numbers(graph)
    fiedler = 0.0 if method == "spectral" else None
    with progress_callback(progress) as callback:

        def scores(part: Table) -> Floats:
            nonlocal fiedler
            if method == "taxicab":
                return _taxicab_axis(part, random_state, threads, callback)
            vector, value = fiedler_pair(part, normalized, threads, callback)
            fiedler = value if part.shape == graph.shape else 0.0
            return vector

        side = (
            _exact(graph, max_work, callback)
            if method == "exact"
            else _halve(graph, numbers, scores)
        )
    if refine and method != "exact" and graph.nnz:
        refined = _core.refine_bisection(core_arrays(graph, normalized_weights(graph)[0]), side)
        # Beside heavy edges, rounding can pass off a loss as a gain.
        side = min(refined.view(bool), side, key=lambda choice: _cut(graph, choice))
    return _describe(graph, side == side[0], numbers, method == "exact", fiedler)


def _exact(graph: Table, max_work: float, callback: ProgressCallback | None) -> Bools:
    n = graph.shape[0]
    if n > _MAX_EXACT_VERTICES:
        raise WorkLimitError(
            f"an exact bisection takes at most {_MAX_EXACT_VERTICES} vertices, not {n:,}; {_ADVICE}"
        )
    weights = graph.toarray()
    if weights.dtype.kind != "f":
        return _least_cut(weights // max(np.gcd.reduce(weights, axis=None), 1), max_work, callback)
    while True:
        fixed = to_fixed_point(weights)
        side = _least_cut(fixed.multiples, max_work, callback)
        # No better bisection cuts an edge heavier than this cut, so such edges are all alike.
        cut = _cut(graph, side)
        is_resolved = not fixed.rounded or fixed.to_real(graph.nnz) <= _CUT_ACCURACY * cut
        if is_resolved or cut == 0 or weights.max() <= 4 * cut:
            return side
        weights = np.minimum(weights, 2 * cut)


def _least_cut(weights: Ints, max_work: float, callback: ProgressCallback | None) -> Bools:
    signs = _core.quadratic_signs(weights, True, max_work / QUADRATIC_UNITS, callback)
    if signs is None:
        raise WorkLimitError(
            f"an exact bisection takes over max_work={max_work:.3g}; {_ADVICE}, or raise it"
        )
    return signs > 0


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
    return min(choices, key=lambda choice: _cut(graph, choice))


def _taxicab_axis(
    graph: Table, seed: Seed, threads: int, callback: ProgressCallback | None
) -> Floats:
    if graph.shape[0] == 2:
        return np.array([1.0, -1.0])
    method = "auto" if graph.shape[0] <= _MAX_PROVED_TAXICAB else "heuristic"
    model = TaxicabCA(1, method=method, random_state=seed, n_threads=threads, progress=callback)
    return model.fit(edge_table(graph, *edges_of(graph))).column_coordinates_[:, 0]


def _cut(graph: Table, side: Bools) -> Any:
    pairs, weights = edges_of(graph)
    return weights[side[pairs[:, 0]] != side[pairs[:, 1]]].sum().item()


def _describe(
    graph: Table, side: Bools, numbers: Ints, proved: bool, fiedler: float | None
) -> Bisection:
    cut, degrees = _cut(graph, side), degrees_of(graph)
    sizes = [int(half.sum()) for half in (side, ~side)]
    volumes = [float(degrees[half].sum()) or math.inf for half in (side, ~side)]
    return Bisection(
        side=label_rows(graph, side),
        cut=cut,
        exact=proved or cut == 0,
        members=labels_of_rows(graph, np.flatnonzero(side).tolist()),
        ratio_cut=sum(cut / size for size in sizes),
        normalized_cut=sum(cut / volume for volume in volumes),
        cheeger=cut / min(volumes),
        components=label_rows(graph, numbers),
        n_components=int(numbers.max()) + 1,
        fiedler_value=fiedler,
        _row_labels=graph._rows,
    )
