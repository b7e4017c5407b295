"""Records real calls of `_core`, and repeats each with one argument spoilt. It must live to exit.

The argument is the directory of the tests. The last line printed names the call in progress.
"""

import _thread
import contextlib
import math
import signal
import sys
import threading
import time
from functools import partial

import numpy as np

import robustca as rca
from robustca import _core

sys.path.insert(0, sys.argv[1])
from memory_cap import cap_memory
from support import IS_SANITIZED, Inline, hard_split
from workload import CALLS, GRAPH, RANDOM, TABLE, run

NOT_KERNELS = {"available_targets", "active_target", "set_target", "Products"}
KERNELS = {
    name: kernel
    for name, kernel in vars(_core).items()
    if callable(kernel) and name not in NOT_KERNELS
}
COUNTS = [0, 1, -1, 3, 61, 1000]


def recorded_calls():
    calls = {}

    def recording(name):
        def call(*positional, **named):
            # Every call names its arguments in their order.
            arguments = (*positional, *named.values())
            words = [a for a in arguments if isinstance(a, str | bool | None)]
            quiet = tuple(None if callable(a) else a for a in arguments)
            calls.setdefault((name, *words), quiet)
            return KERNELS[name](*positional, **named)

        return call

    vars(_core).update({name: recording(name) for name in KERNELS})
    for name in CALLS:
        run(name)
    rca.allocation_table(RANDOM.random((6, 3)))
    rca.allocation_table(np.tile(RANDOM.random((7, 3)), (2, 1)))
    for method in ("rows", "columns"):
        rca.weber_split(hard_split(), method=method, executor=Inline())
    for algorithm in ("block", "double_majorization", "assignment"):
        rca.WeberCA(algorithm=algorithm, n_init=2).fit(TABLE)
    rca.TreeHomogeneity(graph="tour", n_init=2).fit(TABLE)
    rca.tutte_layout(TABLE, "circle", fixed=[0, 1, 2])
    rca.indicator(TABLE.astype(str))
    rca.graph.bisect(GRAPH, method="spectral")
    rca.cluster.kmeans(TABLE, 2, init=TABLE[:2], algorithm="lloyd")
    rca.cluster.pam(GRAPH, 2, metric="precomputed", init=[0, 1])
    rca.cluster.linkage(GRAPH, "complete", metric="precomputed")
    rca.cluster.linkage(TABLE, "ward")
    for cluster in (
        partial(rca.cluster.pam, k=2),
        partial(rca.cluster.kmeans, k=2),
        partial(rca.cluster.linkage, method="ward"),
    ):
        cluster(TABLE, weights=np.arange(1, 13))
    table = rca.CA()._read(TABLE)
    arrays = table.indptr, table.indices, table.data.astype(float), 5
    _core.plan_lanes(TABLE)
    signs = np.ones(len(TABLE), dtype=np.int8)
    _core.tabu_search(TABLE, signs, 0, 2, 1e6, 1.0, 2, None)
    _core.bifurcate(TABLE, 0, 2, 1e6, 2.0, 1.0, 2, None)
    _core.bifurcate_sparse(arrays, np.ones((12, 1)), np.ones((5, 1)), 0, 2, 1e6, 2.0, 1.0, 2, None)
    plan, *_ = _core.plan_rotations(TABLE, signs, 30, True, 1e6, 1.0, 2, None)
    _core.search_rotations(TABLE, plan, 30, (0, 1), 1e6, 1.0, 2, None)
    _core.size_bounds((table.indptr, table.indices, table.data.astype(np.int64), 5), (2, 1))
    _core.row_hashes(arrays)
    graph = rca.CA()._read(GRAPH)
    links = graph.indptr, graph.indices, graph.data * 1.0, 12
    _core.fiedler_vector(links, np.ones(12), 2, None)
    _core.is_adjacency(links)
    _core.refine_bisection(links, np.arange(12) < 6)
    _core.number_spots(TABLE * 1.0, 0.1)
    _core.code_texts(np.array([0, 2, 12, 12]), np.ones(12, np.uint8), np.ones(1, np.uint8), 0)
    _core.code_cells(np.arange(9) % 3)
    _core.split_records([b'a,"b\n', b'c",d\n'], ",", 99, 2)
    missed = KERNELS.keys() - {name for name, *_ in calls}
    assert not missed, f"the workload never calls {missed}"
    yield from ((key[0], KERNELS[key[0]], arguments) for key, arguments in calls.items())

    wide = rca.CA()._read(RANDOM.random((12, 250)))
    arrays = wide.indptr, wide.indices, wide.data, 250
    rows, columns = np.ones((12, 1)), np.ones((250, 1))
    for method, *arguments in [
        ("times", columns),
        ("transposed_times", rows),
        ("squares_times", columns),
        ("transposed_squares_times", rows),
        ("gram", rows[:, 0]),
        ("eigenpairs", rows[:, 0], columns[:, 0], columns[:, 0] / 250**0.5, 2),
        ("search_signs", rows, columns, 2, 0, 1.0),
    ]:

        def use(table, n_threads, *rest, method=method):
            return getattr(_core.Products(table, n_threads, None), method)(*rest)

        yield method, use, (arrays, 2, *arguments)


def spoilt_arrays(array):
    yield from (array[:0], array[:1], array[:-1], array[..., :0], array[..., :-1], array[None])
    yield from (array.ravel(), array.T, array[::-1], np.concatenate([array, array]))
    if array.dtype.kind in "if" and array.size:
        limits = np.iinfo(array.dtype) if array.dtype.kind == "i" else np.finfo(array.dtype)
        odd = [np.nan, np.inf, 5e-324] if array.dtype.kind == "f" else [array.max() + 1]
        for value in (0, -1, limits.min, limits.max, *odd):
            for place in (0, -1, slice(None)):
                changed = array.copy()
                changed.reshape(-1)[place] = value
                yield changed


def spoilt(value):
    if isinstance(value, np.ndarray):
        yield from spoilt_arrays(value)
    elif isinstance(value, tuple | list):
        yield value[:0]
        for k, item in enumerate(value):
            yield from ((*value[:k], other, *value[k + 1 :]) for other in spoilt(item))
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value - 1, value + 1, *COUNTS)
    elif isinstance(value, float):
        yield from (0.0, -1.0, np.nan, np.inf)
    elif isinstance(value, str):
        yield "nonsense"
    yield None


def give_up_if_late(*_):
    global deadline
    if time.monotonic() > deadline:
        deadline = math.inf
        raise TimeoutError


def keep_interrupting():
    while True:
        time.sleep(0.02)
        _thread.interrupt_main()


calls, deadline = list(recorded_calls()), math.inf
signal.signal(signal.SIGINT, give_up_if_late)
threading.Thread(target=keep_interrupting, daemon=True).start()
if not IS_SANITIZED:  # A sanitizer aborts where an allocation fails.
    COUNTS += [2**61, 2**63 - 1, 2**64 - 1]
    if cap_memory(2**29):
        COUNTS += [2**31 - 1, 2**40]
for name, kernel, arguments in calls:
    for number, changed in enumerate(spoilt(arguments)):
        print(name, number, flush=True)
        # Some counts ask for endless work, which must be open to interruption.
        with contextlib.suppress(ValueError, TypeError, MemoryError, RuntimeError, TimeoutError):
            try:
                deadline = time.monotonic() + 0.04
                kernel(*changed)
            finally:
                deadline = math.inf
signal.signal(signal.SIGINT, signal.SIG_IGN)
