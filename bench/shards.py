"""What a Dask cluster and a checkpoint cost a long enumeration."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from distributed import Client, LocalCluster
from numpy.testing import assert_equal

import robustca as rca
from harness import THREADS, Comparison, Rows
from large_cases import plus_minus

SIDE, PRUNED_SIDE, CHECKPOINTED_SIDE = 37, 76, 35
DASK_ROUNDS, CHECKPOINTED_ROUNDS = 3, 7


def ternary(side: int) -> Callable[..., Any]:
    A = np.random.default_rng(1).integers(-1, 2, (side, side))
    return partial(rca.kernels.max_sign_norm, A, method="exhaustive")


def best_in_turn(rounds: int, *calls: Callable[[], Any]) -> list[float]:
    """Also checks that all give the same signs."""
    times, signs = [], []
    for call in calls * rounds:
        start = time.perf_counter()
        signs.append(call().signs)
        times.append(time.perf_counter() - start)
        assert_equal(signs[-1], signs[0])
    return np.reshape(times, (rounds, -1)).min(axis=0).tolist()


def on_dask() -> Rows:
    search = ternary(SIDE)
    with (
        LocalCluster(
            n_workers=THREADS, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        ternary(20)(executor=client)
        calls = partial(search, executor=client), partial(search, n_threads=THREADS)
        seconds, local = best_in_turn(DASK_ROUNDS, *calls)
        pruned = partial(rca.kernels.max_sign_norm, plus_minus(PRUNED_SIDE))
        calls = partial(pruned, executor=client), partial(pruned, n_threads=THREADS)
        pruned_seconds, pruned_local = best_in_turn(DASK_ROUNDS, *calls)
    work = f"max_sign_norm, {PRUNED_SIDE} × {PRUNED_SIDE} signs, two one-thread Dask workers"
    yield Comparison(work, "two local threads", pruned_seconds, pruned_local, 0.85)
    work = f"Enumeration of {SIDE} × {SIDE}, two one-thread Dask workers"
    yield Comparison(work, "two local threads", seconds, local, 0.85)
    rate = 2 ** (SIDE - 1) / seconds / THREADS
    yield f"Each Dask worker visits {rate:.3g} sign vectors of {SIDE} columns a second."


def checkpointed() -> Rows:
    search = partial(ternary(CHECKPOINTED_SIDE), n_threads=THREADS)

    def recorded() -> Any:
        with tempfile.TemporaryDirectory() as directory:
            return search(checkpoint=Path(directory, "run.json"))

    seconds, plain = best_in_turn(CHECKPOINTED_ROUNDS, recorded, search)
    work = f"max_sign_norm, {CHECKPOINTED_SIDE} × {CHECKPOINTED_SIDE}, with a checkpoint"
    yield Comparison(work, "itself without", seconds, plain, 1 / 1.02)


def compare() -> Rows:
    yield from on_dask()
    yield from checkpointed()
