"""The partitions of a Dask frame or array, and the tasks that visit them."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from importlib import import_module
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from .._base.arrays import as_numbers
from .._base.containers import is_dask, is_dask_frame, row_labels
from .._base.optional import is_instance_of
from .._tables.table import are_positions, pandas_index

# The rules for input judge this many of the first rows.
SAMPLE_ROWS = 20_000
_MERGED_AT_ONCE = 8


@dataclass(frozen=True)
class Partitions:
    """`parts`, and the `weights` of their rows, are delayed. `source` is the user's collection."""

    parts: Sequence[Any]
    source: Any = None
    sample_weight: Any = None
    weights: Sequence[Any] | None = None
    lengths: Sequence[int] | None = None

    @classmethod
    def of(cls, data: Any, sample_weight: Any = None) -> "Partitions":
        # A frame can be changed in place, and its copy shares only the graph.
        whole = cls(_delayed_parts(data, "the table"), data.copy(), sample_weight)
        if not is_dask_frame(data) and not np.isnan(data.shape[0]):
            whole = replace(whole, lengths=data.chunks[0])
        return whole if sample_weight is None else whole._with_weights(sample_weight)

    def _with_weights(self, weights: Any) -> "Partitions":
        """They are cut where the table is, whatever their own partitions."""
        lengths = self.counted()
        if not is_dask(weights):
            labels, weights = row_labels(weights), as_numbers(weights, "sample_weight")
            if labels is not None and weights.ndim == 1 and is_dask_frame(self.source):
                weights = sys.modules["pandas"].Series(weights, labels)
        n_rows = sum(lengths)
        if weights.ndim != 1:
            raise ValueError(f"sample_weight needs one value per row, {n_rows:,} in all")
        pieces = _delayed_parts(weights, "sample_weight") if is_dask(weights) else [weights]
        own = _lengths(pieces) if is_dask(weights) else [len(weights)]
        if sum(own) != n_rows:
            raise ValueError(
                f"sample_weight needs one value per row, {n_rows:,} in all, but has {sum(own):,}"
            )
        cut = _cut(pieces, own, lengths, _task(_rows_of) if is_dask(weights) else _rows_of)
        return replace(self, weights=cut, lengths=lengths)

    def counted(self) -> Sequence[int]:
        """The lengths, for which a frame needs a pass."""
        return self.lengths or _lengths(self.parts)

    def holds(self, data: Any) -> bool:
        return self.source is not None and _key(self.source) == _key(data)

    def each(self, function: Callable[[Any, Any, int], Any]) -> list[Any]:
        """Delayed calls of ``function(part, weights, number)``."""
        # One key for the function, so that a fitted model is in the graph only once.
        shared = import_module("dask").delayed((function,), traverse=False)
        call, weights = _task(_call), self.weights or [None] * len(self.parts)
        return [call(shared, part, weights[k], k) for k, part in enumerate(self.parts)]

    def judged(self, judge: Callable[[Any], Any]) -> Any:
        """What `judge` makes of the first rows, on a worker. None if there are no rows."""
        heads: list[Any] = []
        count = 1
        while True:
            parts = self.parts[len(heads) : count]
            heads += [_task(_rows_of)(part, 0, SAMPLE_ROWS) for part in parts]
            is_all = len(heads) == len(self.parts)
            n_rows, verdict = _task(partial(_judge_if_enough, judge, is_all))(*heads).compute()
            if is_all or n_rows >= SAMPLE_ROWS:
                return verdict
            count *= max(2 * SAMPLE_ROWS // n_rows, 2) if n_rows else 16

    def total(
        self, summarise: Callable[[Any, Any, int], Any], add: Callable[[Any, Any], Any]
    ) -> tuple[Any, "Partitions"]:
        """One pass. The order of the additions is fixed, so no run can differ from another.

        `summarise` gives a part's number of rows and its summary, or None for that if it is empty.
        """
        nodes, merge = self.each(partial(_listed, summarise)), _task(partial(_merged, add))
        while len(nodes) > 1:
            starts = range(0, len(nodes), _MERGED_AT_ONCE)
            nodes = [merge(*nodes[first : first + _MERGED_AT_ONCE]) for first in starts]
        lengths, summary = nodes[0].compute()
        return summary, replace(self, lengths=lengths)

    def array(self, function: Callable[[Any, Any, int], Any], *width: int) -> Any:
        """A Dask array with a chunk for each part."""
        arrays, meta = import_module("dask.array"), np.empty((0, *width))
        lengths: Sequence[float] = self.lengths or [np.nan] * len(self.parts)
        chunks = [
            arrays.from_delayed(task, (length, *width), meta=meta)
            for task, length in zip(self.each(function), lengths, strict=True)
        ]
        return arrays.concatenate(chunks)

    def frame(self, function: Callable[[Any, Any, int], Any], names: list[str]) -> Any:
        """A Dask frame, with the index of the source if that has one."""
        frames = import_module("dask.dataframe")
        if not is_dask_frame(self.source):
            return frames.from_dask_array(self.array(function, len(names)), names)
        meta = _framed(names, lambda *_: np.empty((0, len(names))), self.source._meta, None, 0)
        return frames.from_delayed(self.each(partial(_framed, names, function)), meta)


def _task(function: Callable[..., Any]) -> Any:
    return import_module("dask").delayed(function, pure=False)


def _key(data: Any) -> str:
    return data._name if is_dask_frame(data) else data.name


def _delayed_parts(data: Any, name: str) -> list[Any]:
    if is_dask_frame(data):
        return list(data.to_delayed())
    if data.ndim not in (1, 2):
        raise ValueError(f"{name} must have rows and columns, but its shape is {data.shape}")
    if data.ndim == 2 and len(data.chunks[1]) > 1:
        data = data.rechunk({1: -1})
    return list(data.to_delayed().ravel())


def n_rows_of(part: Any) -> int:
    return int(part.shape[0])


def _lengths(parts: Sequence[Any]) -> Sequence[int]:
    return import_module("dask").compute(*map(_task(n_rows_of), parts))


def _rows_of(part: Any, first: int, last: int) -> Any:
    part = part.tocsr() if hasattr(part, "tocsr") else part
    return getattr(part, "iloc", part)[first:last].copy()


def _joined(*parts: Any) -> Any:
    """As `compute` would join them."""
    if len(parts) == 1:
        return parts[0]
    if hasattr(parts[0], "iloc"):
        return import_module("dask.dataframe.dispatch").concat(list(parts), uniform=True)
    arrays = [part.toarray() if hasattr(part, "toarray") else part for part in parts]
    return (np.ma if any(map(np.ma.is_masked, arrays)) else np).concatenate(arrays)


def _cut(
    pieces: Sequence[Any], own: Sequence[int], lengths: Sequence[int], take: Callable[..., Any]
) -> list[Any]:
    """The `pieces`, which have their `own` lengths, as parts of other `lengths`."""
    starts, parts = np.array([0, *accumulate(own)]), []
    for first, last in pairwise([0, *accumulate(lengths)]):
        meeting = np.flatnonzero((starts[:-1] < last) & (starts[1:] > first)).tolist()
        runs = [take(pieces[k], max(first - starts[k], 0), last - starts[k]) for k in meeting]
        parts.append(_task(_joined)(*runs) if runs else None)
    return parts


def check_weight_labels(weights: Any, rows: Sequence[Any]) -> None:
    """A partition cannot see whether its labels are elsewhere among the weights'."""
    if not (is_instance_of(weights, "pandas", "Series") and hasattr(rows, "dtype")):
        return
    own, wanted = weights.index, pandas_index(rows)
    are_numbers = [labels.dtype.kind in "iuf" for labels in (own, wanted)]
    if own.equals(wanted) or are_numbers[0] != are_numbers[1]:
        return
    # Dask's readers number the rows of each partition from 0.
    if not (all(are_numbers) and are_positions(wanted) and (np.diff(own) == 1).all()):
        raise ValueError(
            "sample_weight has other labels than the rows, or has them in another order; "
            "reindex it, or pass its .values if they are in the order of the rows"
        )


def _call(shared: tuple[Callable[..., Any]], *arguments: Any) -> Any:
    (function,) = shared
    return function(*arguments)


def _judge_if_enough(judge: Callable[[Any], Any], is_all: bool, *heads: Any) -> tuple[int, Any]:
    filled = [head for head in heads if n_rows_of(head)]
    n_rows = sum(map(n_rows_of, filled))
    if not n_rows or (n_rows < SAMPLE_ROWS and not is_all):
        return n_rows, None
    return n_rows, judge(_rows_of(_joined(*filled), 0, SAMPLE_ROWS))


def _listed(summarise: Callable[..., Any], *arguments: Any) -> tuple[list[int], Any]:
    n_rows, summary = summarise(*arguments)
    return [n_rows], summary


def _merged(add: Callable[[Any, Any], Any], *nodes: Any) -> tuple[list[int], Any]:
    summaries = [summary for _, summary in nodes if summary is not None]
    lengths = [length for listed, _ in nodes for length in listed]
    return lengths, reduce(add, summaries) if summaries else None


def _framed(names: list[str], function: Callable[..., Any], part: Any, *others: Any) -> Any:
    return sys.modules["pandas"].DataFrame(function(part, *others), part.index, names)
