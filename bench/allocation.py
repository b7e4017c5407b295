"""The allocation table of rows that repeat."""

from functools import partial

import numpy as np

import robustca as rca
from harness import THREADS, Comparison, Rows, timed
from robustca._splits.allocation import count_visits
from robustca._tables.weights import as_weights
from robustca.reference._classes import count_class_cuts


def compare() -> Rows:
    survey = rca.datasets.survey(29).toarray().astype(np.int64)
    run = partial(rca.allocation_table, n_threads=THREADS)

    W = np.repeat(survey[:12], [6, 5, 4, 3, 2, 2, 2, 1, 1, 1, 1, 1], axis=0)
    seconds, table = timed(partial(run, W, histogram=True))
    baseline, by_size = timed(partial(count_class_cuts, W))
    for bins, expected in zip(table.histogram, by_size, strict=True):
        np.testing.assert_equal(bins.counts, expected.counts)
    work = "allocation_table, 29 objects of 12 kinds"
    yield Comparison(work, "plain NumPy, also merging equal rows", seconds, baseline)

    W = np.repeat(survey[:25], [4, 3, 2, 2, 2, *[1] * 20], axis=0)
    per_class = timed(partial(run, W))[0] / count_visits(as_weights(W))
    per_split = timed(partial(run, survey))[0] / 2**28
    work = "allocation_table, a class of 33 objects of 25 kinds"
    yield Comparison(
        work, "a split of 29 distinct objects", 1e9 * per_class, 1e9 * per_split, unit="ns"
    )
