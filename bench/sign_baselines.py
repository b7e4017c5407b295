"""Other programs that find the largest norm of a signed sum."""

import importlib
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import aslinearoperator

from harness import THREADS, compiled, timed

# The environment variable that holds each peer's path, and its arguments around a matrix's file.
PEERS = {
    "L-norms_BruteForce": ("L_NORMS", [str(THREADS)], ["1"]),
    "kmn-programming": ("KMN_PROGRAMMING", [], ["--silent"]),
}


class Search(NamedTuple):
    norm: float
    nodes: float
    seconds: float


@contextmanager
def branch_and_bound() -> Iterator[Any]:
    """A function of a matrix and "plain" or "tuned", which returns a `Search`."""
    with compiled(Path(__file__).with_name("plain_branch_and_bound.cpp"), "-ffast-math") as program:
        yield partial(_search, program)


def _search(program: str, A: NDArray[Any], variant: str) -> Search:
    rows = A[np.argsort(-np.abs(A).sum(axis=1))]
    text = " ".join(map(repr, [*rows.shape, *rows.ravel().tolist()]))
    command = [program, variant] if variant == "tuned" else [program]
    runs: list[Search] = []
    while len(runs) < 5 and sum(run.seconds for run in runs) < 10:
        words = subprocess.check_output(command, input=text, text=True).split()
        runs.append(Search(*map(float, words)))
    return min(runs, key=lambda run: run.seconds)


def run_peer(name: str, A: NDArray[Any]) -> tuple[float, int] | None:
    """The time and the norm, if the peer's path is given."""
    variable, before, after = PEERS[name]
    if variable not in os.environ:
        return None
    with tempfile.TemporaryDirectory() as directory:
        np.savetxt(f"{directory}/matrix.txt", A, fmt="%d")
        command = [
            os.path.abspath(os.environ[variable]),
            *before,
            f"{directory}/matrix.txt",
            *after,
        ]
        run = partial(subprocess.check_output, command, text=True, cwd=directory)
        seconds, text = timed(run, repeat=False)
    return seconds, int(text.split()[-1])


def plain_bifurcation(data: Any, n_steps: int = 500) -> float:
    """The norm of a dense matrix, or the first taxicab dispersion of a sparse table."""
    if scipy.sparse.issparse(data):
        P = data / data.sum()
        rows, columns = (aslinearoperator(P.sum(axis=k)[:, None]) for k in (1, 0))
        A, squares = aslinearoperator(P) - rows @ columns.T, P**2
    else:
        A, squares = data.astype(np.float32), data**2
    sides, random = [A, A.T], np.random.default_rng(0)
    gains = [0.5 / np.sqrt(squares.sum(axis=k)) for k in (1, 0)]
    positions, speeds = ([random.uniform(-0.1, 0.1, n) for n in A.shape] for _ in range(2))
    for pull in np.linspace(1, 0, n_steps, endpoint=False):
        for k, (x, speed) in enumerate(zip(positions, speeds, strict=True)):
            speed += gains[k] * (sides[k] @ _signs(positions[1 - k])) - pull * x
            x += speed
            speed[np.abs(x) > 1] = 0
            np.clip(x, -1, 1, out=x)
    norm, sums = 0.0, A.T @ _signs(positions[0])
    while np.abs(sums).sum() > norm:
        norm, sums = float(np.abs(sums).sum()), A.T @ _signs(A @ _signs(sums))
    return norm


def _signs(values: NDArray[Any]) -> NDArray[Any]:
    return np.where(values < 0, np.float32(-1), np.float32(1))


def anneal(A: NDArray[Any], seconds: float) -> tuple[float, int]:
    """dwave-samplers' annealing, for at least that long. Building its model is not timed."""
    dimod, samplers = map(importlib.import_module, ["dimod", "dwave.samplers"])
    n, m = A.shape
    rows, columns = np.divmod(np.arange(A.size), m)
    couplings = rows, n + columns, -A.ravel().astype(float)
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(np.zeros(n + m), couplings, 0, "SPIN")
    # From just above the temperature at which signs begin to freeze.
    betas = 0.7 / np.sqrt(n), 7 / np.sqrt(n)
    sample = partial(samplers.SimulatedAnnealingSampler().sample, model, beta_range=betas, seed=0)
    n_sweeps = 200
    while True:
        found = sample(num_sweeps=n_sweeps)
        taken = found.info["timing"]["sampling_ns"] / 1e9
        if taken >= seconds:
            signs = found.record.sample[0, np.argsort(found.variables)][:n]
            return taken, int(np.abs(signs @ A).sum())
        n_sweeps = int(n_sweeps * 1.15 * seconds / taken)
