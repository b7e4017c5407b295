"""Other programs that find the largest norm of a signed sum."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
