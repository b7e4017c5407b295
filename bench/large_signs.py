"""Heuristics and bounds on large tables, and proofs on real ones.

Set ROBUSTCA_EARLIER to the Python of an environment with an earlier release, to time that too.
"""

import importlib.util
import json
import os
import subprocess
from functools import partial

import numpy as np
from numpy.testing import assert_allclose

import large_cases
import robustca as rca
from harness import THREADS, Comparison, Rows, skipped, timed
from large_cases import GUESSES, OUTSIDE, hobbies, plus_minus, run_job, survey
from sign_baselines import anneal, plain_bifurcation

EARLIER = "the earlier release"
NO_EARLIER = "Skipped the earlier release: set ROBUSTCA_EARLIER to the path of its Python."
TARGETS = {
    "compare, a survey of 5,000 × 30": 5,
    "Three axes of tarentaise": 3,
    "Two axes of hobbies": 3,
    "max_sign_norm, 32 × 32 near ties": None,
}
guess = partial(rca.kernels.max_sign_norm, method="heuristic")


def run_earlier(name: str) -> tuple[float, float]:
    command = [os.environ["ROBUSTCA_EARLIER"], large_cases.__file__, name, str(THREADS)]
    environment = os.environ | {"PYTHONPATH": "", "OPENBLAS_NUM_THREADS": str(THREADS)}
    seconds, answer = json.loads(subprocess.check_output(command, env=environment))
    return seconds, answer


def gaps() -> Rows:
    tables = {
        "a survey of 1,000 × 30": survey(1000, 30),
        "a survey of 2,000 × 60": survey(2000, 60),
        "a survey of 10,000 × 40": survey(10_000, 40),
    }
    if OUTSIDE.exists():
        tables["hobbies"] = hobbies()
    for name, W in tables.items():
        fit = rca.TaxicabCA(method="heuristic", n_threads=THREADS).fit
        seconds, model = timed(partial(fit, W), repeat=False)
        first, second = model.upper_bounds_ / model.dispersions_ - 1
        yield f"Two unproved axes of {name}: gaps of {first:.1%} and {second:.1%}, {seconds:.2f} s."


def heuristics() -> Rows:
    for name, (make, _) in GUESSES.items():
        seconds, value = run_job(name, THREADS)
        plain_seconds, plain = timed(partial(plain_bifurcation, make()), repeat=False)
        remark = (
            f"The heuristic on {name}: {value:,.6g} in {seconds:.2f} s, with its bound; our own "
            f"bifurcation in NumPy, {plain:,.6g} in {plain_seconds:.2f} s"
        )
        if "ROBUSTCA_EARLIER" not in os.environ:
            yield f"{remark}."
            continue
        their_seconds, theirs = run_earlier(name)
        yield f"{remark}; {EARLIER}, {theirs:,.6g} in {their_seconds:.2f} s."
        if name.startswith("2,000"):
            hurried = partial(guess, plus_minus(2000), time_limit=their_seconds / 15)
            seconds, found = timed(partial(hurried, n_threads=THREADS), repeat=False)
            work = f"The heuristic with a time limit, {name}, reaching {found.value:,}"
            yield Comparison(work, f"{EARLIER}, reaching {theirs:,}", seconds, their_seconds, 10)


def against_annealing() -> Rows:
    if importlib.util.find_spec("dwave") is None:
        yield "Skipped annealing: dwave-samplers is not installed."
        return
    for side in (300, 1000, 2000):
        A = plus_minus(side)
        seconds, found = timed(partial(guess, A, n_threads=1), repeat=False)
        their_seconds, theirs = anneal(A, seconds)
        yield (
            f"On one thread and {side:,} × {side:,} signs, the heuristic finds {found.value:,} in "
            f"{seconds:.2f} s, and dwave-samplers' annealing {theirs:,} in {their_seconds:.2f} s."
        )


def against_the_earlier_release() -> Rows:
    if "ROBUSTCA_EARLIER" not in os.environ:
        yield NO_EARLIER
        return
    for name, target in TARGETS.items():
        if " axes of " in name and not OUTSIDE.exists():
            yield skipped(name)
            continue
        seconds, answer = run_job(name, THREADS)
        their_seconds, theirs = run_earlier(name)
        assert_allclose(answer, theirs, rtol=0.05 if name.startswith("compare") else 1e-14)
        yield Comparison(name, EARLIER, seconds, their_seconds, target)


def near_ties() -> Rows:
    solve = partial(rca.kernels.max_sign_norm, method="exhaustive", n_threads=THREADS)
    apart = np.random.default_rng(0).integers(-(10**11), 10**11, (32, 32))
    tied, usual = (
        timed(partial(solve, A), repeat=False)[0] for A in (large_cases.near_ties(), apart)
    )
    yield f"Near ties make a 32 × 32 enumeration {tied / usual:.1f} times as long."


def compare() -> Rows:
    yield from gaps()
    yield from heuristics()
    yield from against_annealing()
    yield from against_the_earlier_release()
    yield from near_ties()
