"""Every public kernel takes every kind of array, or refuses clearly, and changes none."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from support import IS_SANITIZED, ROOT, run_python
from workload import CALLS, EDGES, run


def read_only(array):
    array = array.astype(float)
    array.flags.writeable = False
    return array


def unaligned(array, dtype):
    shifted = np.frombuffer(bytearray(8 * array.size + 1), dtype, offset=1).reshape(array.shape)
    shifted[...] = array
    return shifted


KINDS = {
    "doubles": lambda a: a.astype(float),
    "strided": lambda a: np.repeat(a.astype(float), 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "fortran": lambda a: np.asfortranarray(a, dtype=float),
    "read-only": read_only,
    "big-endian doubles": lambda a: a.astype(">f8"),
    "big-endian integers": lambda a: a.astype(">i4"),
    "unaligned doubles": lambda a: unaligned(a, float),
    "unaligned integers": lambda a: unaligned(a, np.int64),
    "float32": lambda a: a.astype(np.float32),
    "float16": lambda a: a.astype(np.float16),
    "long double": lambda a: a.astype(np.longdouble),
    "uint8": lambda a: a.astype(np.uint8),
    "uint64": lambda a: a.astype(np.uint64),
    "boolean": lambda a: a.astype(bool),
}


@pytest.mark.parametrize("name", CALLS)
def test_type_and_layout_change_nothing(name):
    expected, given = run(name), CALLS[name][1:]
    for kind, convert in KINDS.items():
        # Booleans are no vertex numbers.
        arrays = [a if a is EDGES and kind == "boolean" else convert(a) for a in given]
        assert_equal(run(name, arrays), expected, err_msg=kind)
        assert_equal(arrays, list(given), err_msg=kind)


@pytest.mark.parametrize("name", CALLS)
def test_empty_and_complex_arrays_are_refused(name):
    first, *rest = CALLS[name][1:]
    for axis in range(first.ndim):
        with pytest.raises(ValueError, match=r"no (rows|columns|points|vertices)|shape|edge"):
            run(name, [first.take([], axis), *rest])
    with pytest.raises(TypeError, match="complex"):
        run(name, [first + 1j, *rest])


@pytest.mark.skipif(IS_SANITIZED, reason="sanitizers need unlimited address space")
def test_running_out_of_memory_is_a_memory_error():
    """Raises the limit in steps, so that one allocation after another is the first to fail."""
    result = run_python(
        """
import os, sys, numpy as np, robustca as rca
sys.path.insert(0, sys.argv[1])
from memory_cap import cap_memory
if not cap_memory(None):
    sys.exit("no cap")
random = np.random.default_rng(0)
cloud, wide = random.random((100_000, 2)), random.random((14, 20_000))
edges, stack = random.integers(100_000, size=(400_000, 2)), random.random((30_000, 8, 4))
survey = rca.datasets.survey(30_000)
calls = [
    lambda: rca.kernels.max_sign_norm(wide),
    lambda: rca.allocation_table(wide[:12, :5000]),
    lambda: rca.weber_split(survey),
    lambda: rca.taxicab_maps(stack),
    lambda: rca.kernels.geometric_median(edges),
    lambda: rca.kernels.majorization_matrix(cloud, edges),
    lambda: rca.kernels.kruskal(100_000, edges, edges[:, 0]),
    lambda: rca.kernels.euclidean_mst(cloud),
    lambda: rca.cluster.kmeans(cloud, 5, n_init=2, algorithm="lloyd"),
    lambda: rca.cluster.linkage(cloud[:3000], "average"),
]
from robustca import *  # An import under the cap would fail in its own way.
def status_with(room, call):
    cap_memory(int(room))
    try:
        call()
    except MemoryError:
        return 7
    finally:
        cap_memory(None)
    return 0
def fresh_status_with(room, call):
    if not hasattr(os, "fork"):
        return status_with(room, call)
    if os.fork() == 0:
        os._exit(status_with(room, call))
    return os.waitstatus_to_exitcode(os.wait()[1])
for call in calls:
    outcomes = set()
    for room in 2**20 * 1.5 ** np.arange(-3, 18):
        outcomes.add(status := fresh_status_with(room, call))
        if status == 0 and room > 2**25:
            break
    print(sorted(outcomes))
""",
        ROOT / "tests",
        OPENBLAS_NUM_THREADS="1",
    )
    if result.stderr == "no cap\n":
        pytest.skip("Wine and macOS ignore a limit on the memory of a process")
    assert result.stdout.splitlines() == ["[0, 7]"] * 10, result.stderr


def test_no_argument_crashes_the_core():
    result = run_python((ROOT / "tests" / "abuse_core.py").read_text("utf-8"), ROOT / "tests")
    assert result.returncode == 0, result.stdout[-300:] + result.stderr[-4000:]
