"""Exact order statistics of the cut over all splits, size by size, in bounded memory.

One sweep fills a histogram. Where a bin spans several cuts, further sweeps look only inside the
bins that hold a wanted rank: they list the cuts if those are few, and else count them more finely.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .. import _core
from .._base.arrays import Ints
from .._base.limits import MAX_ENUMERATED, sums_work
from .._base.options import ProgressCallback
from .._shards.checkpoint import Record, fingerprint
from .._shards.runner import SHARD_WORK, Runner, Sweep
from .row_classes import RepeatedRows, copies_by_first_row, count_classes, merge_rows

_MAX_UNIT_BINS, _WIDE_BINS = 2**17, 2**14
# A shard does this much work for each bin, so that sending and merging them costs little.
_WORK_PER_BIN = 2.0**16


def _shift_for(span: int, n_bins: int) -> int:
    """The least that spreads the values 0 to span over at most `n_bins`, a power of two."""
    return (span // n_bins).bit_length()


def _count(
    rows: Ints | RepeatedRows,
    shift: int,
    shard: tuple[int, int],
    threads: int,
    progress: ProgressCallback | None,
) -> Record:
    if isinstance(rows, RepeatedRows):
        return [_core.count_class_cuts(rows, shift, shard, threads, progress)]
    return [_core.count_cuts(rows, shift, shard, threads, progress)]


def _probe(
    rows: Ints | RepeatedRows,
    shift: int,
    windows: Ints,
    shard: tuple[int, int],
    threads: int,
    progress: ProgressCallback | None,
) -> Record:
    if isinstance(rows, RepeatedRows):
        return list(_core.probe_class_cuts(rows, shift, windows, shard, threads, progress))
    return list(_core.probe_cuts(rows, shift, windows, shard, threads, progress))


class CountJob(Sweep):
    """The histogram. Bin b of a size counts the cuts c with ``c >> shift == b``.

    Where equal rows are merged, a shard is a stretch of the classes: see class_plan.hpp.
    """

    def __init__(self, weights: Ints, *, may_merge: bool = True) -> None:
        max_cut = int(weights.sum()) // 2
        self.shift = 0 if max_cut < _MAX_UNIT_BINS else _shift_for(max_cut, _WIDE_BINS)
        self.rows: Ints | RepeatedRows = weights
        n_classes = 2 ** (len(weights) - 1)
        if may_merge and len(copies_by_first_row(weights)) < len(weights):
            self.rows = merge_rows(weights)
            n_classes = count_classes(self.rows.copies.tolist())
        self.kernel = partial(_count, self.rows, self.shift)
        self.n_signs = n_classes.bit_length()
        self.work = float(sums_work(n_classes, weights.shape[1]))
        n_bins = len(weights) // 2 * (max_cut >> self.shift)
        self.shard_work = max(SHARD_WORK, _WORK_PER_BIN * n_bins)

    def key(self) -> str:
        return self.key_of("counts")

    def key_of(self, kind: str, *arguments: Ints) -> str:
        """The key of a pass over these rows."""
        if isinstance(self.rows, RepeatedRows):
            digest = fingerprint(self.rows.distinct, self.rows.copies, self.shift, *arguments)
            return f"class {kind} {digest}"
        return f"cut {kind} {fingerprint(self.rows, self.shift, *arguments)}"

    def merge(self, first: Record, second: Record) -> Record:
        return [first[0] + second[0]]


@dataclass
class _Window:
    """The `count` splits of one size whose cuts run from `low` to `high`."""

    size: int
    low: int
    high: int
    count: int
    wanted: dict[int, int] = field(default_factory=dict)  # A rank within it, by its place.

    @property
    def shift(self) -> int:
        """Negative if the cuts are to be listed."""
        if self.count <= _core.max_listed:
            return -1
        return _shift_for(self.high - self.low, _core.window_bins)


class _ProbeJob(Sweep):
    def __init__(self, counting: CountJob, windows: list[_Window]) -> None:
        self.counting = counting
        self.windows = np.array([(w.size, w.low, w.high, w.shift) for w in windows], dtype=np.int64)
        self.kernel = partial(_probe, counting.rows, counting.shift, self.windows)
        self.n_signs, self.work = counting.n_signs, counting.work

    def key(self) -> str:
        return self.counting.key_of("windows", self.windows)

    def merge(self, first: Record, second: Record) -> Record:
        listed, counts, least, most = zip(first, second, strict=True)
        return [np.vstack(listed), np.add(*counts), np.minimum(*least), np.maximum(*most)]


def is_begun_unmerged(weights: Ints, runner: Runner) -> bool:
    """Release 0.1 did not merge equal rows, and its checkpoints go on as they began."""
    if not runner.is_sharded or len(weights) > MAX_ENUMERATED:
        return False
    return runner.has_begun(CountJob(weights, may_merge=False).key)


class RankFinder:
    """`ranks` has a row for each size; rank 0 is the smallest cut, and halves count twice."""

    def __init__(
        self, ranks: Ints, runner: Runner, callback: ProgressCallback | None, *, may_merge: bool
    ) -> None:
        self.ranks, self.runner, self.callback = ranks, runner, callback
        self.may_merge = may_merge
        self._passed = self._total = 0

    def find(self, weights: Ints) -> tuple[Ints, Ints, int]:
        """The cut at each rank, the histogram, and its shift."""
        copies = np.where(2 * np.arange(1, len(self.ranks) + 1) == len(weights), 2, 1)
        counting = CountJob(weights, may_merge=self.may_merge)
        (counts,) = self._sweep(counting)
        cuts, windows = np.empty_like(self.ranks), []
        for s, ranks in enumerate(self.ranks // copies[:, None]):
            whole = _Window(s + 1, 0, 2**62, 0, dict(enumerate(ranks.tolist())))
            windows += _narrow(whole, counts[s], counting.shift, (0, whole.high), cuts[s])
        while windows:
            listed, finer, least, most = self._sweep(_ProbeJob(counting, windows))
            listed = listed[np.argsort(listed[:, 0].astype(np.int16), kind="stable")]
            parts = np.split(listed[:, 1], np.searchsorted(listed[:, 0], range(1, len(windows))))
            opened, windows = windows, []
            for w, window in enumerate(opened):
                row = cuts[window.size - 1]
                if window.shift < 0:
                    row[list(window.wanted)] = np.sort(parts[w])[list(window.wanted.values())]
                else:
                    windows += _narrow(window, finer[w], window.shift, (least[w], most[w]), row)
        return cuts, counts * copies[:, None], counting.shift

    def _sweep(self, job: Sweep) -> Record:
        self._passed = self._total
        return self.runner.run(job, self._report if self.callback else None)

    def _report(self, done: int, total: int) -> None:
        self._total = self._passed + total
        if self.callback:
            self.callback(self._passed + done, self._total)


def _narrow(
    window: _Window, counts: Ints, shift: int, seen: tuple[int, int], cuts: Ints
) -> list[_Window]:
    """Write to `cuts` those that the window's bins settle, and return the windows of the others."""
    ends, (least, most) = np.cumsum(counts), map(int, seen)
    bins = np.searchsorted(ends, list(window.wanted.values()), side="right").tolist()
    narrower: dict[int, _Window] = {}
    for (place, rank), b in zip(window.wanted.items(), bins, strict=True):
        low = window.low + (b << shift)
        low, high = max(low, least), min(low + (1 << shift) - 1, most)
        if low == high:
            cuts[place] = low
        else:
            part = narrower.setdefault(b, _Window(window.size, low, high, int(counts[b])))
            part.wanted[place] = rank - int(ends[b] - counts[b])
    return list(narrower.values())
