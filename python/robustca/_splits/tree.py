"""The tree of repeated Weber splits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints
from .._base.display import Shown
from .._base.limits import DEFAULT_MAX_WORK, WorkLimitError, describe_work
from .._base.options import Progress, ProgressCallback, Seed, check_count, progress_callback
from .._base.text import format_labels, format_number
from .._base.types import TableLike
from .._roles.memory import as_unweighted_table
from .._shards.runner import Runner
from .._tables.sparse import take_rows
from .._tables.table import Table, labels_of_rows
from .._tables.weights import keep_entries
from .search import SplitSearch

# What one level of the tree costs per non-zero, in the units of max_work.
_WORK_PER_ENTRY = 1e4


@dataclass
class _Record:
    """A node: its rows are ``order[start:stop]``, and its children follow one another."""

    start: int
    stop: int
    depth: int
    loss: float | None = None
    first_child: int = 0
    ties: list[NDArray[Any]] = field(default_factory=list)
    complete: bool = True
    exact: bool = True
    lower_bound: float = 0


@dataclass(frozen=True, eq=False, repr=False)
class WeberNode(Shown):
    """A node of `weber_tree`. ``print(node)`` draws the tree below it.

    Nodes are views of flat arrays, so a tree of any depth prints, copies and pickles.

    Attributes
    ----------
    members : tuple
        The labels of the node's rows.
    indices : ndarray of shape (n_members,)
        Their positions.
    loss : float or None
        The loss of the node's split, on its rows alone; None at a leaf.
    children : tuple of WeberNode
        The smaller side and the larger; empty at a leaf.
    ties : tuple
        The smaller side of each optimal split, the chosen one first; empty if it is unique.
    ties_complete, exact : bool
        Whether `ties` is known to miss none, and whether the split is proved optimal.
    lower_bound : float or None
        No split of the node has a smaller loss than this. It is `loss` if that is exact.
    """

    _table: Table
    _order: Ints
    _records: list[_Record]
    _number: int

    @property
    def _record(self) -> _Record:
        return self._records[self._number]

    @property
    def indices(self) -> Ints:
        """The positions of the node's rows."""
        return np.sort(self._order[self._record.start : self._record.stop])

    @property
    def members(self) -> tuple[Any, ...]:
        """The labels of the node's rows."""
        return labels_of_rows(self._table, self.indices.tolist())

    @property
    def loss(self) -> float | None:
        """The loss of the node's split, on its rows alone; None at a leaf."""
        return self._record.loss

    @property
    def children(self) -> tuple["WeberNode", ...]:
        """The smaller side and the larger; empty at a leaf."""
        first = self._record.first_child
        numbers = (first, first + 1) if first else ()
        return tuple(WeberNode(self._table, self._order, self._records, k) for k in numbers)

    @property
    def ties(self) -> tuple[tuple[Any, ...], ...]:
        """The smaller side of each optimal split, the chosen one first; empty if it is unique."""
        return tuple(labels_of_rows(self._table, rows.tolist()) for rows in self._record.ties)

    @property
    def ties_complete(self) -> bool:
        """Whether `ties` is known to miss none."""
        return self._record.complete

    @property
    def exact(self) -> bool:
        """Whether the node's split is proved optimal."""
        return self._record.exact

    @property
    def lower_bound(self) -> float | None:
        """No split of the node has a smaller loss than this; None at a leaf."""
        return self.loss if self.exact else self._record.lower_bound

    def walk(self) -> Iterator["WeberNode"]:
        """Visit this node and all below it.

        Yields
        ------
        WeberNode
            Each node, before its children.
        """
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)

    def __repr__(self) -> str:
        return f"WeberNode({self._describe()})"

    def __str__(self) -> str:
        lines = []
        for node in self.walk():
            depth = node._record.depth - self._record.depth
            # A chain of a thousand splits would otherwise run off the page.
            indent = "  " * depth if depth <= 20 else f"{f'[depth {depth}]':>39} "
            lines.append(indent + node._describe())
        return "\n".join(lines)

    def _describe(self) -> str:
        text = "{" + format_labels(self.members) + "}"
        if self.loss is not None:
            text += f" splits at {format_number(self.loss)}" + (
                "" if self.exact else " (heuristic)"
            )
        ties = self.ties
        if ties:
            sides = [f"{{{format_labels(side, 3)}}}" for side in ties[1:]]
            text += f", tied with {format_labels(sides, 3)}"
            text += "" if self.ties_complete else " at least"
        return text


def weber_tree(
    W: TableLike,
    *,
    method: str = "exact",
    max_depth: int | None = None,
    min_size: int = 2,
    max_ties: int = 100,
    max_work: float | None = None,
    time_limit: float | None = None,
    n_init: int = 32,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> WeberNode:
    """Sort the rows into nested groups, by splitting them in two again and again.

    Each part is split by `weber_split` on its own rows. Large tables tend to lose one row at a
    time, so a whole tree takes time proportional to rows × non-zeros; `max_work` limits that too.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    method : {"auto", "exact", "rows", "columns", "heuristic"}, default "exact"
        "exact" rules out sizes of the smaller side by bounds, and searches the others in the way
        that it forecasts to be quickest; "rows" and "columns" force a search of that side.
        Where those raise `WorkLimitError`, "auto" returns the best found, with a warning.
        "heuristic" is a local search from `n_init` starts.
    max_depth : int, optional
        The most splits between the root and a leaf.
    min_size : int, default 2
        The fewest rows that a node needs to be split.
    max_ties : int, default 100
        The most optimal splits to list at a node; at least 2.
    max_work : float, optional
        A search is refused if both its size without pruning and a forecast of its work are too much
        for this. The default, 1e15, accepts a minute or two, and gives way to a `time_limit`.
    time_limit : float, optional
        Search for each split for about this many seconds at most, and then keep the best found.
    n_init : int, default 32
        The number of the heuristic's starts.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    WeberNode
        The root. Each node has `members`, a `loss`, `children` and `ties`; ``print`` draws the
        tree.

    References
    ----------
    de Leeuw and Michailidis (2004), Weber correspondence analysis: the one-dimensional case,
    Journal of Computational and Graphical Statistics 13, 946-953.

    Examples
    --------
    >>> root = rca.weber_tree([[3, 2, 0], [2, 3, 0], [3, 3, 1], [0, 1, 4], [0, 0, 5]])
    >>> [child.indices.tolist() for child in root.children]
    [[3, 4], [0, 1, 2]]
    """
    max_ties = check_count("max_ties", max_ties, 2)
    search = SplitSearch(
        Runner(n_threads),
        method=method,
        max_ties=max_ties,
        max_work=max_work,
        time_limit=time_limit,
        n_init=n_init,
        random_state=random_state,
    )
    min_size = check_count("min_size", min_size, 2)
    table = as_unweighted_table(W, "the Weber tree")
    levels = table.shape[0] - 1
    if max_depth is not None:
        levels = min(levels, check_count("max_depth", max_depth))
    work = _WORK_PER_ENTRY * levels * (table.nnz + table.shape[0])
    limit = DEFAULT_MAX_WORK if max_work is None else search.max_work
    if work > limit:
        raise WorkLimitError(
            f"a tree of up to {levels:,} levels may take {describe_work(math.log2(work))} units of "
            f"work, above max_work={limit:.3g}; set max_depth, or raise max_work"
        )
    with progress_callback(progress) as callback:
        return _grow(table, search, levels, min_size, callback)


def _grow(
    table: Table,
    search: SplitSearch,
    max_depth: int,
    min_size: int,
    callback: ProgressCallback | None,
) -> WeberNode:
    n = table.shape[0]
    order = np.arange(n)
    records = [_Record(0, n, 0)]
    rows_in_leaves = 0
    for record in records:
        rows = order[record.start : record.stop].copy()
        if len(rows) < min_size or record.depth >= max_depth:
            rows_in_leaves += len(rows)
        else:
            optimum = search.solve(take_rows(table, rows))
            smaller = optimum.sides[0]
            order[record.start : record.stop] = np.r_[rows[smaller], np.delete(rows, smaller)]
            record.loss, record.first_child = optimum.loss, len(records)
            record.complete, record.exact = optimum.complete, optimum.exact
            record.lower_bound = optimum.lower_bound
            if len(optimum.sides) > 1:
                record.ties = [rows[side] for side in optimum.sides]
            middle = record.start + len(smaller)
            records.append(_Record(record.start, middle, record.depth + 1))
            records.append(_Record(middle, record.stop, record.depth + 1))
        if callback:
            callback(rows_in_leaves, n)
    # Nodes need only the labels, and a pickle should not hold the cells.
    labelled = keep_entries(table, np.zeros(table.nnz, dtype=bool))
    return WeberNode(labelled, order, records, 0)
