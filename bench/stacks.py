"""Many small tables in one call."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

import robustca as rca
from harness import THREADS, Comparison, Rows, timed


def compare() -> Rows:
    counts = np.random.default_rng(1).poisson(3, (10_000, 12, 8))
    cases: list[tuple[Callable[..., Any], Any, Callable[[Any], Any]]] = [
        (rca.kernels.max_sign_norms, counts - 3, lambda found: found.values),
        (rca.weber_splits, counts, lambda found: found.losses),
        # After a tie on the first axis, either second axis is right.
        (rca.taxicab_maps, counts, lambda found: found.dispersions[:, 0]),
    ]
    for function, stack, answer in cases:
        name = function.__name__
        seconds, found = timed(partial(function, stack, n_threads=THREADS))
        baseline, expected = timed(partial(getattr(rca.reference, name), stack))
        assert_allclose(answer(found), answer(expected))
        work = f"{name}, 10,000 tables of 12 × 8"
        yield Comparison(work, "a loop over the NumPy twin", seconds, baseline, 100)
