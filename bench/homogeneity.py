"""WeberCA: restarts, growth with the number of objects, and hits."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_allclose

import robustca as rca
from harness import THREADS, Comparison, Rows, in_fresh_process, outside_table, skipped, timed

ALGORITHMS = ("block", "majorization", "double_majorization", "assignment")
OPTIMA_AND_PUBLISHED_HITS = {
    "guttman_bell": (6.25751, (72, 88, 84, None)),
    "sleeping_bags": (6.15587, (86, 96, 94, None)),
}


def restarts() -> Rows:
    cars = outside_table("cars")
    if cars is None:
        yield skipped("cars")
        return
    model = rca.WeberCA(init="random", n_init=100, n_threads=THREADS)
    seconds, _ = timed(partial(model.fit, cars))
    starts = np.random.default_rng(0).uniform(size=(100, cars.shape[0], 2))
    baseline, best = timed(lambda: min(rca.reference.homogeneity(cars, x).loss for x in starts))
    assert_allclose(model.loss_, best, rtol=1e-6)
    yield Comparison("WeberCA, 100 starts on cars", "the dense NumPy twin", seconds, baseline, 30)


def seconds_per_iteration(model: Any, table: rca.Table) -> float:
    """The difference between a longer and a shorter fit from one start."""
    times, counts = [], []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the best start did not converge")
        for max_iter in (2, 14):
            model.set_params(n_init=1, max_iter=max_iter, n_threads=THREADS)
            times.append(timed(partial(model.fit, table))[0])
            counts.append(model.n_iter_)
    return (times[1] - times[0]) / (counts[1] - counts[0])


def on_survey(model: Any, n: int, n_variables: int) -> float:
    return seconds_per_iteration(model, rca.datasets.survey(n, n_variables=n_variables, n_levels=5))


def growth(model: Any, n: int, n_variables: int) -> Rows:
    small, _ = in_fresh_process(on_survey, model, n // 10, n_variables)
    large, peak = in_fresh_process(on_survey, model, n, n_variables)
    work = f"{type(model).__name__}, {n:,} objects × {n_variables} variables"
    yield (
        f"{work}: an iteration takes {large:.2g} s, {large / small:.1f} times as long as with a"
        f" tenth of the objects, and the peak memory is {peak:.2g} GB."
    )


def hits() -> Rows:
    for name, (optimum, published) in OPTIMA_AND_PUBLISHED_HITS.items():
        table = rca.datasets.load(name) if name in rca.datasets.names() else outside_table(name)
        if table is None:
            yield skipped(name)
            continue
        counts = []
        for algorithm, theirs in zip(ALGORITHMS, published, strict=True):
            model = rca.WeberCA(algorithm=algorithm, init="random", n_init=100).fit(table)
            ours = np.sum(model.start_losses_ < optimum + 1e-4)
            counts.append(f"{algorithm} {ours}" + (f" (published {theirs})" if theirs else ""))
        yield f"Hits in 100 random starts on {name}: {', '.join(counts)}."
        starts = np.random.default_rng(0).standard_cauchy((100, table.shape[0], 2))
        losses = np.array([rca.WeberCA(init=start).fit(table).loss_ for start in starts])
        ours = np.sum(losses < optimum + 1e-4)
        yield f"Hits in 100 Cauchy starts on {name}: majorization {ours}."


def compare() -> Rows:
    yield from restarts()
    yield from growth(rca.WeberCA(init="random"), 10**6, 20)
    yield from hits()
