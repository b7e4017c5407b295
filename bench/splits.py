"""Exact Weber splits of surveys that are too large for any enumeration."""

from functools import partial

import numpy as np
from numpy.testing import assert_allclose

import robustca as rca
from harness import THREADS, Comparison, Rows, timed
from robustca._base.arrays import Floats
from robustca.reference._size_bounds import chord_bounds, spectral_bounds


def numpy_proof(W: Floats) -> float:
    """The loss of the best single row, once the bounds have ruled out every other size."""
    n, sizes = len(W), np.arange(1, len(W) // 2 + 1)
    cuts = np.maximum(chord_bounds(W), spectral_bounds(W))[sizes]
    cuts[0] = np.minimum(W, W.sum(axis=0) - W).sum(axis=1).min()
    losses = cuts * np.sqrt(n / (sizes * (n - sizes)))
    assert losses.argmin() == 0
    return float(losses[0])


def compare() -> Rows:
    for n, n_variables in [(100, 20), (1000, 100)]:
        survey = rca.datasets.survey(n, n_variables=n_variables)
        seconds, split = timed(partial(rca.weber_split, survey, n_threads=THREADS))
        baseline, loss = timed(partial(numpy_proof, survey.toarray().astype(float)))
        assert_allclose(split.loss, loss)
        work = f"weber_split, a survey of {n:,} × {n_variables}"
        yield Comparison(work, "the same bounds in NumPy", seconds, baseline)
    survey = rca.datasets.survey(100_000, n_variables=100)
    seconds, _ = timed(partial(rca.weber_split, survey, n_threads=THREADS))
    yield f"weber_split of a survey of 100,000 × 100 takes {seconds:.2g} s."
    survey = rca.datasets.survey(200, n_variables=40)
    seconds, _ = timed(partial(rca.weber_tree, survey, n_threads=THREADS))
    yield f"weber_tree of a survey of 200 × 40 takes {seconds:.2g} s."
