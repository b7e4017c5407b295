"""Sign norms, allocation tables and the exact split."""

import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_allclose, assert_equal
from numpy.typing import NDArray

import robustca as rca
from harness import (
    THREADS,
    Comparison,
    Rows,
    compiled,
    outside_table,
    skipped,
    timed,
    timed_in_turn,
)

SIDE = 32


def yardstick(source: Path) -> dict[str, tuple[float, float]]:
    """Each number type's norm and best time in three runs."""
    with compiled(source) as program:
        runs = [subprocess.check_output([program, *[str(SIDE)] * 2], text=True) for _ in range(3)]
    lines = sorted(map(str.split, "".join(runs).splitlines()), key=lambda line: float(line[2]))
    return {name: (float(norm), 2 ** (SIDE - 1) / float(rate)) for name, norm, rate in lines}


def sign_norms() -> Rows:
    # The legacy generator gives the words of std::mt19937(1), and so the yardstick's matrix.
    words = np.random.RandomState(1).randint(2**32, size=(SIDE, SIDE), dtype=np.uint32)
    ternary = (words % 3).astype(int) - 1
    gaussian = np.random.default_rng(1).normal(size=(SIDE, SIDE))
    search = partial(rca.kernels.max_sign_norm, method="exhaustive")
    marks = yardstick(Path(__file__).with_name("yardstick.cpp"))
    for entries, A, line, target in [
        ("in {-1, 0, 1}", ternary, "int16", 3),
        ("Gaussian", gaussian, "float64", 5),
    ]:
        work = f"max_sign_norm, 32 × 32 {entries}"
        together, single = (partial(search, A, n_threads=count) for count in (THREADS, 1))
        seconds, alone, both = timed_in_turn(together, single, partial(side_by_side, single))
        found = together()
        assert_equal(found.signs, single().signs)
        assert_allclose(found.value, np.abs(found.signs @ A).sum())
        # The yardstick knows one matrix; its time does not depend on the entries.
        assert_equal(marks[line][0], search(ternary).value)
        yield Comparison(work, f"yardstick, {line}, one core", seconds, marks[line][1], target)
        yield Comparison(work, "itself on one thread", seconds, alone, 1.8)
        yield f"Two separate one-thread runs of {work} gain {2 * alone / both:.2f}× side by side."


def side_by_side(call: Callable[[], Any]) -> None:
    """Shows what the machine's second CPU is worth at the moment."""
    with ThreadPoolExecutor(2) as pool:
        for run in [pool.submit(call), pool.submit(call)]:
            run.result()


def subset_sums(rows: NDArray[Any]) -> NDArray[Any]:
    sums = np.zeros((1, rows.shape[1]), dtype=rows.dtype)
    for row in rows:
        sums = np.vstack([sums, sums + row])
    return sums


def numpy_allocation(W: NDArray[Any], tuned: bool) -> NDArray[Any]:
    """Counts by size and cut, by broadcasting over the 2**16 partial sums of the first rows.

    The plain form keeps a row per subset, in int16. The tuned one keeps columns contiguous, in
    int8, which is safe for these two tables only.
    """
    dtype: Any = np.int8 if tuned else np.int16
    n, n_cuts = len(W), W.sum() // 2 + 1
    totals = W.sum(axis=0).astype(dtype)
    sized = np.column_stack([W, np.ones(n)]).astype(dtype)
    table = subset_sums(sized[:16])
    low = table[:, :-1].copy(order="F" if tuned else "C")
    offsets = table[:, -1].astype(np.int16) * np.int16(n_cuts)
    inside, outside = np.empty_like(low), np.empty_like(low)
    counts = np.zeros((n + 1, n_cuts), dtype=np.int64)
    for high in subset_sums(sized[16:-1]):
        np.add(low, high[:-1], out=inside)
        np.subtract(totals, inside, out=outside)
        cuts = np.minimum(inside, outside, out=inside).sum(axis=1, dtype=dtype)
        tally = np.bincount(offsets + cuts, minlength=17 * n_cuts)
        counts[high[-1] : high[-1] + 17] += tally.reshape(17, n_cuts)
    return (counts + counts[::-1])[1 : n // 2 + 1]


def allocation_tables() -> Rows:
    for name, table in [
        ("cars", outside_table("cars")),
        ("a 30-object survey", rca.datasets.survey(30)),
    ]:
        if table is None:
            yield skipped(name)
            continue
        seconds, _ = timed(partial(rca.allocation_table, table, n_threads=THREADS))
        histogram = rca.allocation_table(table, histogram=True).histogram or ()
        work = f"allocation_table, {name}"
        for tuned in (False, True):
            baseline, counts = timed(partial(numpy_allocation, table.toarray(), tuned))
            for bins, row in zip(histogram, counts, strict=True):
                assert_equal(bins.counts, row[row > 0])
            rate = 2 ** (table.shape[0] - 1) / baseline / 1e6
            label = f"{'tuned' if tuned else 'plain'} NumPy, {rate:.0f} million splits/s"
            yield Comparison(work, label, seconds, baseline, None if tuned else 50)
    assert table is not None
    calls = (partial(rca.allocation_table, table, n_threads=count) for count in (THREADS, 1))
    seconds, alone = timed_in_turn(*calls)
    yield Comparison(work, "itself on one thread", seconds, alone, 1.8)


def splits() -> Rows:
    galo = outside_table("galo", ["gender", "IQ", "advice", "SES"])
    if galo is None:
        yield skipped("galo")
        return
    W = np.tile(galo.toarray(), (800, 1))
    seconds, split = timed(partial(rca.weber_split, W, n_threads=THREADS))
    assert_allclose(split.loss, 4 * np.sqrt(len(W) / (len(W) - 1)))
    baseline, _ = timed(partial(np.unique, W, axis=0))
    yield Comparison("weber_split, galo × 800", "numpy.unique(axis=0)", seconds, baseline, 1)


def compare() -> Rows:
    yield from sign_norms()
    yield from allocation_tables()
    yield from splits()
