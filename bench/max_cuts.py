"""Proofs of the Biq Mac library's maximum cuts, on one thread and on two.

Set ROBUSTCA_EARLIER to the Python of an environment with an earlier release, to time that too.
"""

import json
import os
import subprocess
from functools import partial

from numpy.testing import assert_equal

import robustca as rca
from harness import SHARED, THREADS, Comparison, Rows, skipped, timed

# From Wiegele (2007), the Biq Mac library.
OPTIMA = {
    "pm1s_100.0": 127,
    "g05_80.0": 929,
    "bqp250-1": 45607,
    "be120.8.1": 18691,
    "be150.8.1": 27089,
    "w09_100.0": 2121,
    "w05_100.0": 1646,
    "pm1d_100.0": 340,
    "g05_100.0": 1430,
    "pw05_100.0": 8190,
    "be200.3.1": 25453,
}
# Earlier releases have only the private search, which this times without any reading.
EARLIER = """
import json, math, sys, time, numpy as np
from robustca import _core
first, second, weights = np.loadtxt(sys.argv[1], np.int64, skiprows=1).T
gains = np.zeros((max(first.max(), second.max()),) * 2, np.int64)
gains[first - 1, second - 1] = gains[second - 1, first - 1] = -weights
guess, threads, start = np.ones(len(gains), np.int8), int(sys.argv[2]), time.perf_counter()
found = _core.quadratic_signs(gains, False, guess, "both", math.inf, math.inf, False, threads, None)
print(json.dumps([time.perf_counter() - start, (found[2] + int(weights.sum())) // 2]))
"""


def compare() -> Rows:
    folder, earlier = SHARED / "data" / "outside" / "maxcut", os.environ.get("ROBUSTCA_EARLIER")
    if not folder.exists():
        yield skipped("the Biq Mac library")
        return
    if not earlier:
        yield "Skipped the earlier release's maximum cuts: set ROBUSTCA_EARLIER to its Python."
    sums = dict.fromkeys(["serial", "threaded", "earlier"], 0.0)
    for name, optimum in OPTIMA.items():
        path, times = folder / f"{name}.txt", {}
        prove = partial(rca.graph.max_cut, rca.read_table(path), method="exact")
        for kind, threads in [("serial", 1), ("threaded", THREADS)]:
            call = partial(prove, n_threads=threads)
            times[kind], found = timed(call, repeat=name != "be200.3.1")
            assert_equal((found.cut, found.exact), (optimum, True))
        work = f"Exact maximum cut, {name}"
        yield Comparison(work, "ours on one thread", times["threaded"], times["serial"])
        if earlier:
            command = [earlier, "-I", "-c", EARLIER, str(path), str(THREADS)]
            times["earlier"], cut = json.loads(subprocess.check_output(command))
            assert_equal(cut, optimum)
            yield Comparison(work, "our earlier release", times["threaded"], times["earlier"])
        sums = {kind: total + times.get(kind, 0) for kind, total in sums.items()}
    work = f"Those {len(OPTIMA)} maximum cuts together"
    yield Comparison(work, "ours on one thread", sums["threaded"], sums["serial"], 1.6)
    if earlier:
        yield Comparison(work, "our earlier release", sums["threaded"], sums["earlier"], 2)
