"""Times each kernel against its NumPy twin, on input that the twin can manage in a moment."""

import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from .. import cluster, datasets, kernels, reference
from .._splits.allocation import allocation_table
from .._splits.split import weber_split
from .._splits.stack import weber_splits
from .._taxicab.stack import taxicab_maps

_SECONDS_PER_SIDE = 0.15


@dataclass(frozen=True)
class Timing:
    kernel: str
    size: str
    seconds: float
    twin_seconds: float

    @property
    def ratio(self) -> float:
        return self.twin_seconds / self.seconds


@dataclass(frozen=True)
class _Case:
    """`answer` picks what the two results must agree on."""

    fast: Callable[..., Any]
    size: str
    arguments: tuple[Any, ...]
    answer: Callable[[Any], Any]
    twin: Callable[..., Any] | None = None


def _cases() -> Iterator[_Case]:
    random, field = np.random.default_rng(0), attrgetter
    survey, stack = datasets.survey(18), random.poisson(3, (200, 12, 8))
    cloud, plane = random.normal(size=(1000, 3)), random.normal(size=(500, 2))
    edges, weights = random.integers(500, size=(10_000, 2)), random.random(10_000)
    members = random.random((40, 50)) < 0.5
    distances = np.linalg.norm(plane[:150, None] - plane[:150], axis=2)
    signed = random.normal(size=(18, 18))
    yield _Case(kernels.max_sign_norm, "18 × 18", (signed,), field("value"))
    yield _Case(allocation_table, "18 objects", (survey,), field("fivenum"))
    yield _Case(weber_split, "18 objects", (survey,), field("loss"))
    many = "200 of 12 × 8"
    yield _Case(kernels.max_sign_norms, many, (stack - 3,), field("values"))
    yield _Case(weber_splits, many, (stack,), field("losses"))
    yield _Case(taxicab_maps, many, (stack,), lambda maps: maps.dispersions[:, 0])
    yield _Case(kernels.geometric_median, "1,000 × 3", (cloud,), field("cost"))
    yield _Case(kernels.geometric_medians, "50 of 20 × 3", (cloud[:40], members), field("costs"))
    yield _Case(kernels.majorization_matrix, "10,000 edges", (plane, edges), _dense)
    yield _Case(kernels.kruskal, "10,000 edges", (500, edges, weights), field("total"))
    yield _Case(kernels.euclidean_mst, "500 × 2", (plane,), field("total"))
    yield _Case(
        _average_linkage,
        "150 objects",
        (distances,),
        np.asarray,
        partial(reference.linkage, method="average"),
    )


def _dense(matrix: Any) -> Any:
    return matrix.toarray() if hasattr(matrix, "toarray") else matrix


def _average_linkage(distances: Any, n_threads: int) -> Any:
    return cluster.linkage(distances, "average", metric="precomputed", n_threads=n_threads)


def _best_time(call: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < 2 or sum(times) < _SECONDS_PER_SIDE:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return min(times), result


def time_kernels(threads: int, only: Collection[str] | None = None) -> Iterator[Timing]:
    for case in _cases():
        name = case.fast.__name__.lstrip("_")
        if only is not None and name not in only:
            continue
        twin = case.twin or getattr(reference, name)
        seconds, found = _best_time(partial(case.fast, *case.arguments, n_threads=threads))
        twin_seconds, expected = _best_time(partial(twin, *case.arguments))
        if not np.allclose(case.answer(found), case.answer(expected), rtol=1e-8):
            raise ValueError(f"{name} and its twin disagree on this machine; please report this")
        yield Timing(name, case.size, seconds, twin_seconds)
