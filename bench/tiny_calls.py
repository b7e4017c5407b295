"""The fixed costs of an import and of calls on tiny input, and the descriptions of groups.

Set ROBUSTCA_EARLIER to the Python of an environment with an earlier release, which is the baseline.
Run as a program, this prints the times and answers of the release that it finds.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import robustca as rca

N_TURNS = 3
# Greenacre (1984): staff by their smoking.
SMOKE = np.array([[4, 2, 3, 2], [4, 3, 7, 4], [25, 10, 12, 4], [18, 24, 33, 13], [10, 6, 7, 2]])
# What comes before the clock starts, what is timed, and the target.
IMPORTS = {
    "`import robustca.kernels`": ("", "import robustca.kernels", 5),
    "Importing `kruskal`, after NumPy": (
        "import numpy",
        "from robustca.kernels import kruskal",
        None,
    ),
    "Importing `max_sign_norm`, after NumPy": (
        "import numpy",
        "from robustca.kernels import max_sign_norm",
        None,
    ),
    "Importing `max_sign_norm`, with NumPy": (
        "",
        "from robustca.kernels import max_sign_norm",
        None,
    ),
}


def enumerated(A: Any) -> Any:
    signs = 1 - 2 * (np.arange(2 ** (len(A) - 1))[:, None] >> np.arange(len(A)) & 1)
    norms = np.abs(signs @ A).sum(axis=1)
    return norms[norms.argmax()]


def cases() -> Iterator[tuple[str, Callable[[], Any], float | None]]:
    """Each one's name, a call that gives a number to check, and its target."""
    random, kernels = np.random.default_rng(0), rca.kernels
    whole, real = random.integers(-9, 10, (8, 8)), random.normal(size=(8, 8))
    yield "Sign norm, 8 × 8 integers", lambda: kernels.max_sign_norm(whole).value, 5
    yield "Sign norm, 8 × 8 reals", lambda: kernels.max_sign_norm(real).value, 5
    yield "NumPy, 8 × 8 integers", lambda: enumerated(whole), None
    yield "NumPy, 8 × 8 reals", lambda: enumerated(real), None
    points, weights = random.normal(size=(10, 2)), random.random(10)
    ring = np.column_stack([np.arange(10), np.roll(np.arange(10), 1)])
    yield "Median of 10 points", lambda: kernels.geometric_median(points).cost, 3
    yield "Kruskal's tree of 10 vertices", lambda: kernels.kruskal(10, ring, weights).total, 3
    yield "Euclidean tree of 10 points", lambda: kernels.euclidean_mst(points).total, 3
    yield "B-matrix of 10 points", lambda: kernels.majorization_matrix(points, ring).data[0], 3
    frame = pd.DataFrame(
        SMOKE, ["SM", "JM", "SE", "JE", "SC"], ["none", "light", "medium", "heavy"]
    )
    yield "CA of a 5 × 4 array", lambda: rca.CA().fit(SMOKE).total_inertia_, 3
    yield "CA of a 5 × 4 frame", lambda: rca.CA().fit(frame).total_inertia_, 5
    model = rca.MCA(5).fit(random.integers(3, size=(10_000, 6)))
    yield (
        "Clusters of a map, 10⁴ answers to 6 questions",
        lambda: rca.cluster.on_map(model).gains[0],
        None,
    )
    answers = pd.DataFrame(random.integers(10, size=(2000, 40))).astype("category")
    groups = random.integers(20, size=2000)
    yield (
        "Description of 20 groups by 400 categories",
        lambda: rca.describe_groups(answers, groups).categories["p"].sum(),
        None,
    )


def least_time(call: Callable[[], Any]) -> float:
    """The best of the batches that fit in a third of a second."""
    times: list[float] = []
    count, opening = 1, time.perf_counter()
    while len(times) < 2 or time.perf_counter() - opening < 0.3:
        start = time.perf_counter()
        for _ in range(count):
            call()
        times.append((time.perf_counter() - start) / count)
        count = max(int(2e-4 / min(times)), 1)
    return min(times)


def measure(python: str) -> dict[str, list[float]]:
    """The seconds and the answer of each case."""
    environment = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    # Without its bytecode, an import would time the compiler.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if python != sys.executable:
        environment.pop("PYTHONPATH", None)
    found = json.loads(subprocess.check_output([python, __file__], env=environment))
    for name, (before, statement, _) in IMPORTS.items():
        clock = "time.perf_counter()"
        lines = ["import time", before, f"start = {clock}", statement, f"print({clock} - start)"]
        command = [python, "-c", "\n".join(lines)]
        found[name] = [float(subprocess.check_output(command, env=environment)), 0]
    return found


def compare() -> Iterator[Any]:
    # The earlier release's environment may lack what the harness imports.
    from harness import Comparison

    earlier = os.environ.get("ROBUSTCA_EARLIER")
    pythons = [sys.executable, earlier] if earlier else [sys.executable]
    turns = [[measure(python) for python in pythons] for _ in range(N_TURNS)]
    ours, *others = (
        {name: min(run[name] for run in runs) for name in runs[0]}
        for runs in zip(*turns, strict=True)
    )
    for kind in ("integers", "reals"):
        work = f"Sign norm, 8 × 8 {kind}"
        (seconds, value), (theirs, expected) = ours[work], ours[f"NumPy, 8 × 8 {kind}"]
        assert_allclose(value, expected)
        yield Comparison(work, "our enumeration in NumPy", 1e6 * seconds, 1e6 * theirs, 1, "µs")
    if not others:
        yield "Skipped the earlier release's tiny calls: set ROBUSTCA_EARLIER to its Python."
        return
    targets: dict[str, float | None] = {name: target for name, (_, _, target) in IMPORTS.items()}
    targets |= {name: target for name, _, target in cases() if not name.startswith("NumPy")}
    for work, target in targets.items():
        (seconds, value), (theirs, expected) = ours[work], others[0][work]
        assert_allclose(value, expected)
        factor, unit = (1e3, "ms") if theirs > 0.01 else (1e6, "µs")
        yield Comparison(
            work, "our earlier release", factor * seconds, factor * theirs, target, unit
        )


if __name__ == "__main__":
    print(json.dumps({name: [least_time(call), float(call())] for name, call, _ in cases()}))
