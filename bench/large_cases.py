"""Large and hard tables for the searches over signs, and timed jobs on them.

``python large_cases.py JOB THREADS`` runs one job, so that another release can be timed on it.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import NDArray

import robustca as rca

OUTSIDE = Path(__file__).resolve().parents[2] / "shared" / "data" / "outside"


def plus_minus(side: int) -> NDArray[Any]:
    return np.random.default_rng(1).choice([-1, 1], (side, side))


def survey(n: int, n_questions: int, loadings: tuple[float, ...] = (0.8, 0.5, 0.3)) -> Any:
    """Gaussian traits plus unit noise, cut into five answers."""
    random, sizes = np.random.default_rng(0), np.array(loadings)[:, None]
    z = random.normal(size=(n, len(sizes))) @ (
        random.normal(size=(len(sizes), n_questions)) * sizes
    )
    z += random.normal(size=z.shape)
    return rca.indicator(np.digitize((z - z.mean(axis=0)) / z.std(axis=0), [-1.2, -0.4, 0.4, 1.2]))


def documents(n_topics: int, n: int = 10**5, m: int = 10**4) -> Any:
    """Ten words a row. If there are topics, about half of them come from the row's own."""
    random = np.random.default_rng(0)
    words = random.integers(m, size=(n, 10))
    if n_topics:
        width = m // n_topics
        own = random.integers(n_topics, size=(n, 1)) * width + words % width
        words = np.where(random.random(words.shape) < 0.5, own, words)
    places = np.repeat(np.arange(n), 10), words.ravel()
    return scipy.sparse.csr_array((np.ones(words.size), places), shape=(n, m))


def hobbies() -> Any:
    lines = (OUTSIDE / "surveys" / "hobbies.csv").read_text().replace('"', "").splitlines()
    return rca.indicator(np.loadtxt(lines[1:], delimiter=",", dtype=int))


def tarentaise() -> Any:
    return rca.read_table(OUTSIDE / "tarentaise.csv", kind="counts")


def near_ties() -> NDArray[Any]:
    return scipy.linalg.hadamard(32) * 10**11 + plus_minus(32)


def _norm(A: Any, threads: int, **options: Any) -> float:
    return rca.kernels.max_sign_norm(A, n_threads=threads, **options).value


def _last_axis(W: Any, threads: int, n_axes: int, method: str) -> float:
    model = rca.TaxicabCA(n_axes, method=method, max_work=1e15, n_threads=threads).fit(W)
    assert method == "heuristic" or model.exact_.all()
    return float(model.dispersions_[-1])


def _movement(W: Any, threads: int) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(rca.compare(W, n_threads=threads).column_movement["taxicab"])


_guess = partial(_norm, method="heuristic")
_first_axis = partial(_last_axis, n_axes=1, method="heuristic")
# What makes each job's input, and what gives its answer.
Jobs = dict[str, tuple[Callable[[], Any], Callable[..., float]]]
GUESSES: Jobs = {
    "300 × 300 signs": (partial(plus_minus, 300), _guess),
    "1,000 × 1,000 signs": (partial(plus_minus, 1000), _guess),
    "2,000 × 2,000 signs": (partial(plus_minus, 2000), _guess),
    "100,000 × 10,000 of noise": (partial(documents, 0), _first_axis),
    "100,000 × 10,000 with 20 topics": (partial(documents, 20), _first_axis),
}
JOBS: Jobs = GUESSES | {
    "compare, a survey of 5,000 × 30": (partial(survey, 5000, 30, (0.8,)), _movement),
    "Three axes of tarentaise": (tarentaise, partial(_last_axis, n_axes=3, method="auto")),
    "Two axes of hobbies": (hobbies, partial(_last_axis, n_axes=2, method="auto")),
    "max_sign_norm, 32 × 32 near ties": (near_ties, _norm),
}


def run_job(name: str, threads: int) -> tuple[float, float]:
    """The seconds and the answer. A short job gets the best of three runs."""
    make, solve = JOBS[name]
    data = make()
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1.5:
        start = time.perf_counter()
        answer = solve(data, threads)
        times.append(time.perf_counter() - start)
    return min(times), answer


if __name__ == "__main__":
    print(json.dumps(run_job(sys.argv[1], int(sys.argv[2]))))
