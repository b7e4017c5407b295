"""Describes the enumeration and the rotation search as jobs, which a `Runner` can run in shards.

A job says how many shards it has, how to run one, and how to merge two results. Results are
records, lists of integer arrays, because checkpoints store them.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints
from .._base.limits import enumeration_work
from .._base.options import ProgressCallback
from .._shards.checkpoint import Record, fingerprint
from .._shards.runner import MAX_SHARD_BITS, MIN_SHARD_BITS, SHARD_WORK, Job, Sweep

# Stands for the norm while no signs have been found.
NO_NORM = -1
# A shard can drop branches only by the best norm found before it was submitted. So the shards are
# submitted in this many groups, each of at least the second number.
_N_WAVES, _LEAST_WAVE = 8, 16
# An enumeration is slower on wide integers: a vector holds fewer, and they overflow the cache.
_SLOWDOWN_BY_LANE_BITS = {8: 1, 16: 3, 32: 8}


def _sweep(
    A: Ints, shard: tuple[int, int], threads: int, progress: ProgressCallback | None
) -> Record:
    return [np.array(_core.max_sign_norm(A, shard, threads, progress), dtype=np.int64)]


class SignJob(Sweep):
    """Tries every sign vector. A result is the largest norm, and the first signs that have it.

    The signs are the bits of one integer, set for a minus.
    """

    def __init__(self, A: Ints) -> None:
        self.A, self.kernel = A, partial(_sweep, A)
        self.n_signs, self.work = len(A), enumeration_work(*A.shape)

    def pruning_work(self) -> float:
        """The work that a branch and bound could do in the time that this enumeration takes."""
        lane_bits, _ = _core.plan_lanes(self.A)
        return self.work * _SLOWDOWN_BY_LANE_BITS[lane_bits]

    def key(self) -> str:
        return f"sign norm {fingerprint(self.A)}"

    def merge(self, first: Record, second: Record) -> Record:
        def rank(record: Record) -> tuple[int, int]:
            [(norm, pattern)] = record
            return -norm, pattern

        return min(first, second, key=rank)


@dataclass(frozen=True)
class Found:
    """Signs and their norm, which is `NO_NORM` if a search found nothing."""

    signs: NDArray[Any]
    norm: int

    def to_record(self) -> Record:
        return [self.signs.astype(np.int64), np.array([self.norm], dtype=np.int64)]

    @classmethod
    def from_record(cls, record: Record) -> "Found":
        signs, norm = record
        return cls(signs.astype(np.int8), norm.item())


@dataclass(frozen=True)
class Outcome:
    """What a rotation search found, whether it ran to its end, and the work that it did."""

    best: Found
    is_finished: bool
    work: float


@dataclass(frozen=True)
class RotationPlan:
    """How to search for norms of at least `sought`, given the best signs known, the `guess`.

    cpp/enumerate/rotations/rotation_search.hpp defines the four arrays.
    """

    guess: Found
    order: Ints
    shares: Ints
    n_parts: Ints
    depths: Ints
    sought: int
    work: float  # As estimated.

    def to_record(self) -> Record:
        numbers = np.array([self.sought, math.ceil(1000 * math.log2(self.work))], dtype=np.int64)
        arrays = self.order, self.shares, self.n_parts, self.depths
        return [*self.guess.to_record(), *arrays, numbers]

    @classmethod
    def from_record(cls, record: Record) -> "RotationPlan":
        *guess, order, shares, n_parts, depths, numbers = record
        sought, log_work = numbers.tolist()
        work = 2 ** (log_work / 1000)
        return cls(
            guess=Found.from_record(guess),
            order=order,
            shares=shares,
            n_parts=n_parts,
            depths=depths,
            sought=sought,
            work=work,
        )

    def search(
        self,
        A: Ints,
        threads: int,
        progress: ProgressCallback | None,
        *,
        known: int = NO_NORM,
        shard: tuple[int, int] = (0, 1),
        max_work: float = math.inf,
        seconds: float = math.inf,
    ) -> Outcome:
        """Run the search, or one `shard` of it, given as its index and the number of shards.

        Only norms of at least `sought`, and of at least the best `known`, are looked for.
        """
        signs, norm, is_finished, work = _core.search_rotations(
            A,
            plan=(self.order, self.shares, self.n_parts, self.depths),
            sought=max(self.sought, known),
            shard=shard,
            max_work=max_work,
            seconds=seconds,
            n_threads=threads,
            progress=progress,
        )
        return Outcome(Found(signs, norm), is_finished, work)


def _search_shard(
    A: Ints,
    plan: RotationPlan,
    task: tuple[tuple[int, int], int],
    threads: int,
    progress: ProgressCallback | None,
) -> Record:
    shard, known = task
    return plan.search(A, threads, progress, known=known, shard=shard).best.to_record()


class RotationJob(Job):
    """Runs a planned rotation search. Of signs that tie, the first wins, with plus before minus."""

    def __init__(self, A: Ints, plan: RotationPlan) -> None:
        self.A, self.plan, self.kernel = A, plan, partial(_search_shard, A, plan)

    def key(self) -> str:
        return f"sign rotations {fingerprint(self.A, *self.plan.to_record())}"

    def count_shards(self) -> int:
        wanted = max(int(self.plan.work / SHARD_WORK), 1 << MIN_SHARD_BITS)
        return min(wanted, 1 << MAX_SHARD_BITS, int(self.plan.n_parts.sum()))

    def max_pending(self, n_shards: int) -> int:
        return max(n_shards // _N_WAVES, _LEAST_WAVE)

    def task(self, index: int, n_shards: int, so_far: Record | None) -> tuple[tuple[int, int], int]:
        return (index, n_shards), Found.from_record(so_far).norm if so_far else NO_NORM

    def merge(self, first: Record, second: Record) -> Record:
        def rank(record: Record) -> tuple[int, list[int]]:
            found = Found.from_record(record)
            return found.norm, found.signs.tolist()

        return max(first, second, key=rank)
