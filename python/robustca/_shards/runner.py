"""Runs an enumeration whole, or in shards that an executor shares out and a checkpoint records."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from .._base.options import ProgressCallback, thread_count
from .checkpoint import Checkpoint, FilePath, Record, Tally, fingerprint
from .executors import check_executor, completions

# Enough to keep thousands of cores busy.
_MAX_PENDING = 8192
# A few tenths of a second on one thread, in the narrowest lanes.
SHARD_WORK = 2.0**35
MIN_SHARD_BITS, MAX_SHARD_BITS = 5, 20


class Job(ABC):
    """Work that divides into shards, whose results merge exactly in any order.

    `kernel(task, threads, progress)` returns a shard's result, and can be pickled. Checkpoints hold
    the `key`, so what a key's shards and results mean can never change.
    """

    kernel: Callable[[Any, int, ProgressCallback | None], Record]

    @abstractmethod
    def key(self) -> str: ...

    @abstractmethod
    def count_shards(self) -> int: ...

    @abstractmethod
    def task(self, index: int, n_shards: int, so_far: Record | None) -> Any: ...

    @abstractmethod
    def merge(self, first: Record, second: Record) -> Record: ...

    def max_pending(self, n_shards: int) -> int:
        """How many shards an executor may hold at a time."""
        return n_shards


class Sweep(Job):
    """Visits the sign vectors of `n_signs` rows. A shard fixes the first few signs."""

    n_signs: int
    work: float
    shard_work = SHARD_WORK

    def count_shards(self) -> int:
        bits = max(int(self.work / self.shard_work).bit_length(), MIN_SHARD_BITS)
        return 1 << min(bits, MAX_SHARD_BITS, self.n_signs - 1)

    def task(self, index: int, n_shards: int, so_far: Record | None) -> tuple[int, int]:
        return index, n_shards.bit_length() - 1


class Runner:
    """The checked options that say where jobs run."""

    def __init__(
        self, n_threads: int | None, executor: Any = None, checkpoint: FilePath | None = None
    ) -> None:
        self.threads = thread_count(n_threads)
        if executor is not None:
            check_executor(executor)
        if not isinstance(checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be a path, not {checkpoint!r}")
        self.is_sharded = executor is not None or checkpoint is not None
        self._executor, self._threads_per_shard = executor, n_threads or 1
        self._path = checkpoint
        self._checkpoint: Checkpoint | None = None

    def refuse_shards(self, reason: str) -> None:
        if self.is_sharded:
            raise ValueError(f"an executor or a checkpoint does not go with {reason}")

    def start(self, *source: Any) -> None:
        """Open the checkpoint, if there is one, for the input that has these arrays."""
        if self._path is not None:
            self._checkpoint = Checkpoint(Path(self._path).absolute(), fingerprint(*source))

    def has_begun(self, key: Callable[[], str]) -> bool:
        """Whether the checkpoint holds this key, which is not computed without a checkpoint."""
        return self._checkpoint is not None and key() in self._checkpoint.tallies

    def remember(self, key: str, compute: Callable[[], Record]) -> Record:
        """Compute here what is not yet in the checkpoint."""
        tallies = self._checkpoint.tallies if self._checkpoint else {}
        if key not in tallies:
            tallies[key] = Tally(1, 1, compute())
            if self._checkpoint:
                self._checkpoint.save()
        return tallies[key].result or []

    def run(self, job: Job, callback: ProgressCallback | None) -> Record:
        if not self.is_sharded:
            return job.kernel(job.task(0, 1, None), self.threads, callback)
        checkpoint = self._checkpoint
        tallies, key = (checkpoint.tallies, job.key()) if checkpoint else ({}, "")
        tally = tallies.setdefault(key, Tally(job.count_shards()))
        count, skipped = tally.n_shards, tally.finished
        tasks = (
            (index, job.task(index, count, tallies[key].result))
            for index in range(count)
            if not skipped >> index & 1
        )
        with ExitStack() as stack:
            if checkpoint:
                stack.callback(checkpoint.save)
            executor = self._executor
            sizes = self._threads_per_shard, min(job.max_pending(count), _MAX_PENDING)
            if executor is None:
                executor = stack.enter_context(ThreadPoolExecutor(self.threads))
                sizes = max(self.threads // count, 1), 2 * self.threads
            results = completions(executor, job.kernel, tasks, *sizes)
            for finished in stack.enter_context(closing(results)):
                if finished:
                    index, result = finished
                    merged = job.merge(tally.result, result) if tally.result else result
                    tallies[key] = tally = Tally(count, tally.finished | 1 << index, merged)
                if checkpoint:
                    checkpoint.save_if_due()
                if callback:
                    callback(tally.finished.bit_count(), count)
        if callback:
            callback(count, count)
        return tally.result or []
