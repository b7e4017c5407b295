import multiprocessing
import os
import random
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial, reduce

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import _core, kernels, reference
from robustca._shards import executors, runner
from robustca.cli import main
from support import Inline, hard_split, integer_tables, real_tables
from workload import SHARDED, contents

RANDOM = np.random.default_rng(8)
exhaustive = partial(kernels.max_sign_norm, method="exhaustive")


@pytest.fixture
def in_any_order(monkeypatch):
    """Merges the shards in a random order and grouping."""
    shuffle = random.Random(0).shuffle

    def run(runner, job, callback):
        count = job.count_shards() if runner.is_sharded else 1
        parts = [job.kernel(job.task(k, count, None), runner.threads, None) for k in range(count)]
        shuffle(parts)
        return reduce(job.merge, [reduce(job.merge, parts[k::3]) for k in range(min(count, 3))])

    monkeypatch.setattr(runner.Runner, "run", run)


@given(integer_tables(signed=True, max_columns=12) | real_tables(signed=True))
def test_sign_shards_merge_to_the_twins_optimum(in_any_order, target, A):
    found = exhaustive(A, executor=Inline())
    assert_allclose(found.value, reference.max_sign_norm(A).value, rtol=1e-13)
    assert_equal(found.signs, exhaustive(A).signs)


@given(integer_tables(max_rows=9) | real_tables(max_rows=7))
def test_allocation_shards_merge_to_the_twins_table(in_any_order, target, W):
    found = rca.allocation_table(W, histogram=True, executor=Inline())
    assert_allclose(found.fivenum, reference.allocation_table(W).fivenum, rtol=1e-11)
    assert_equal(contents(found), contents(rca.allocation_table(W, histogram=True)))


@pytest.mark.parametrize("name", SHARDED)
def test_the_order_of_merging_changes_nothing(name, in_any_order):
    assert_equal(contents(SHARDED[name](executor=Inline())), contents(SHARDED[name]()))


@pytest.mark.parametrize("method", ["rows", "columns"])
@pytest.mark.parametrize("max_ties", [2, 100])
def test_split_shards_find_every_half_circle_of_a_ring(method, max_ties, threads):
    W, executor = hard_split(), Inline()
    options = {"method": method, "max_ties": max_ties, "n_threads": threads}
    found = rca.weber_split(W, ties=True, executor=executor, **options)
    arcs = sorted(tuple(sorted((np.arange(11) - start) % 22)) for start in range(11))
    assert executor.n_calls > 1
    assert (found.ties, found.ties_complete) == (tuple(arcs[:max_ties]), max_ties == 100)


@given(st.integers(0, 2**32), st.sampled_from([False, True]))
def test_shards_of_a_poorly_seeded_plan_find_the_twins_split(seed, by_rows):
    W = np.random.default_rng(seed).integers(1, 10**6, (8, 6)) ** 2
    table = np.arange(0, 49, 6), np.tile(np.arange(6, dtype=np.int32), 8), W.ravel(), 6
    poor, paths = (int(W.sum()), 1), np.indices((2, 2), dtype=np.int32).reshape(2, -1).T
    shards = [_core.search_shard(table, by_rows, poor, 1, p[None], poor, 1, None) for p in paths]
    losses = [cut * (8 / (s * (8 - s))) ** 0.5 for sides, (cut, s) in shards if sides]
    least = reference.allocation_table(W).fivenum[:, 0]
    assert_allclose(min(*losses, least[0]), least.min())


@pytest.mark.threaded
@pytest.mark.parametrize("name", SHARDED)
def test_a_thread_pool_gives_the_local_result(name):
    calls = []
    with ThreadPoolExecutor(3) as pool:
        found = SHARDED[name](executor=pool, progress=lambda *call: calls.append(call))
    assert_equal(contents(found), contents(SHARDED[name]()))
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1] > 1


def test_a_process_pool_gives_the_local_result():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for run in SHARDED.values():
            assert_equal(contents(run(executor=pool)), contents(run()))


@pytest.fixture(scope="module")
def client():
    # Without a port of its own, a scheduler's web server would meet another test process's.
    web = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "scheduler_kwargs": web, "silence_logs": 60}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize("name", SHARDED)
def test_dask_gives_the_local_result(name, client):
    assert_equal(contents(SHARDED[name](executor=client)), contents(SHARDED[name]()))


def test_the_command_line_reaches_a_scheduler(client, capsys):
    command = ["weber", str(rca.datasets.path("boston_health")), "--table", "--json"]
    before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
    assert main([*command, "--scheduler", client.scheduler.address]) == 0
    remote = capsys.readouterr().out
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before
    assert main(command) == 0
    assert remote == capsys.readouterr().out


def test_dask_survives_the_death_of_a_worker(client):
    W, victims = rca.datasets.survey(31), list(client.run(os.getpid).values())

    def kill_one(done, total):
        if done >= 3 and len(victims) == 2:
            assert done < total
            psutil.Process(victims.pop()).kill()

    found = rca.allocation_table(W, histogram=True, executor=client, progress=kill_one)
    assert len(victims) == 1
    assert_equal(contents(found), contents(rca.allocation_table(W, histogram=True)))


def test_an_executor_that_stops_is_an_error():
    class Cancelling(Executor):
        def submit(self, *_):
            (future := Future()).cancel()
            return future

    with pytest.raises(RuntimeError, match="cancelled a shard"):
        SHARDED["sign norm"](executor=Cancelling())


def test_a_worker_of_another_version_is_refused(monkeypatch):
    class Older(Inline):
        def submit(self, *arguments):
            monkeypatch.setattr(executors, "__version__", "0.0")
            return super().submit(*arguments)

    with pytest.raises(ImportError, match=r"a worker has robustca 0\.0"):
        SHARDED["sign norm"](executor=Older())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(SHARDED["sign norm"], method="heuristic"), "only an exact search has shards"),
        (partial(SHARDED["sign norm"], time_limit=1), "does not go with time_limit"),
        (partial(SHARDED["split by rows"], method="heuristic"), 'go with method="heuristic"'),
    ],
)
def test_what_has_no_shards_says_so(call, message):
    with pytest.raises(ValueError, match=message):
        call(executor=Inline())


@pytest.mark.parametrize("options", [{"executor": 4}, {"executor": Inline}, {"checkpoint": True}])
def test_options_of_the_wrong_type(options):
    with pytest.raises(TypeError, match=f"{next(iter(options))} must be"):
        SHARDED["allocation"](**options)
