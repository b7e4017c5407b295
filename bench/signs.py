"""Sign norms of matrices that are too large to enumerate."""

from functools import partial
from typing import Any

import numpy as np
from numpy.testing import assert_equal
from numpy.typing import NDArray

import robustca as rca
from harness import SHARED, THREADS, Comparison, Rows, skipped, timed, timed_in_turn
from large_cases import plus_minus
from sign_baselines import PEERS, branch_and_bound, run_peer

search = partial(rca.kernels.max_sign_norm, n_threads=THREADS)


def published(name: str) -> NDArray[Any] | None:
    path = SHARED / "data" / "outside" / "matrices" / f"{name}.txt"
    return np.loadtxt(path, dtype=np.int64) if path.exists() else None


def against_the_suffix_bound() -> Rows:
    A = plus_minus(44)
    seconds, found = timed(partial(search, A))
    with branch_and_bound() as baseline:
        theirs = baseline(A, "tuned")
    assert_equal(found.value, theirs.norm)
    label = f"tuned branch and bound, one core, {theirs.nodes:.1e} nodes"
    yield Comparison("max_sign_norm, 44 × 44 signs", label, seconds, theirs.seconds)


def against_peers() -> Rows:
    for peer, cores, name, A in [
        ("L-norms_BruteForce", "", "32 × 32 signs", plus_minus(32)),
        ("kmn-programming", ", one core", "44 × 44 signs", plus_minus(44)),
        ("kmn-programming", ", one core", "fishburn_reeds_42", published("fishburn_reeds_42")),
    ]:
        if A is None:
            yield skipped(name)
            continue
        theirs = run_peer(peer, A)
        if theirs is None:
            yield f"Skipped {peer}: set {PEERS[peer][0]} to the path of its program."
            continue
        seconds, found = timed(partial(search, A))
        baseline, norm = theirs
        assert_equal(found.value, norm)
        yield Comparison(f"max_sign_norm, {name}", peer + cores, seconds, baseline)


def on_two_threads() -> Rows:
    together, single = (partial(search, plus_minus(64), n_threads=n) for n in (THREADS, 1))
    assert_equal(together().signs, single().signs)
    seconds, alone = timed_in_turn(together, single)
    yield Comparison("max_sign_norm, 64 × 64 signs", "itself on one thread", seconds, alone, 1.8)


def reach() -> Rows:
    """Grows the matrix, by four rows and columns at a time, until one is not solved."""
    solved = "none"
    for side in range(72, 200, 4):
        seconds, found = timed(partial(search, plus_minus(side), time_limit=60), repeat=False)
        if not found.exact:
            break
        solved = f"{side} × {side}, in {seconds:.0f} s"
    yield f"The largest matrix of random signs that is proved in a minute: {solved}."
    A = published("kg3_90")
    if A is None:
        yield skipped("kg3_90")
        return
    seconds, found = timed(partial(search, A), repeat=False)
    assert (found.value, found.exact) == (324230014, True)
    yield f"The published optimum of kg3_90 is proved in {seconds:.0f} s."


def compare() -> Rows:
    yield from against_the_suffix_bound()
    yield from against_peers()
    yield from on_two_threads()
    yield from reach()
