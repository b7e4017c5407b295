import json
import socket

import numpy as np
import pytest

from robustca import datasets, reference
from robustca.cli import _enumeration, _kernel_timings, _time_estimates, main

TABLE = str(datasets.path("boston_health"))


@pytest.fixture(autouse=True)
def short_timings(monkeypatch):
    monkeypatch.setattr(_kernel_timings, "_SECONDS_PER_SIDE", 0)
    monkeypatch.setattr(_time_estimates, "_SAMPLE_SECONDS", 0.001)


def test_every_kernel_is_timed_against_its_twin(capsys):
    assert main(["bench", "--json", "--threads", "1"]) == 0
    timings = json.loads(capsys.readouterr().out)["timings"]
    assert {"max_sign_norm", "weber_splits", "kruskal"} < {timing["kernel"] for timing in timings}
    assert all(t["ratio"] == t["twin_seconds"] / t["seconds"] for t in timings)


def test_a_disagreement_is_an_error(monkeypatch, capsys):
    twin = reference.max_sign_norm
    monkeypatch.setattr(reference, "max_sign_norm", lambda A: twin(A[1:]))
    assert main(["bench"]) == 2
    assert "max_sign_norm and its twin disagree" in capsys.readouterr().err


def test_an_estimate_scales_its_samples_to_the_whole(monkeypatch):
    clock, job = [0.0], _time_estimates.SignJob(np.ones((50, 50), dtype=np.int64))
    job.kernel = lambda shard, *_: clock.append(clock[-1] + 7e5 / 2 ** shard[1])
    monkeypatch.setattr(_time_estimates.time, "perf_counter", lambda: clock[-1])
    estimate = _time_estimates.Estimate("it", _time_estimates._sweep_seconds(job, 2), 2)
    assert str(estimate) == "Estimate for it: about 8.1 days on 2 threads."
    assert clock[-1] < 0.1


@pytest.mark.parametrize(
    ("command", "tasks"),
    [
        (["bench", "--estimate", "55x60"], ["small integers", "reals", "allocation_table"]),
        (["bench", "--estimate", "500", "9"], ["500 × 9 small", "reals"]),
        (["taxicab", TABLE, "--estimate", "--dims", "3"], ["3 taxicab axes"]),
        (["taxicab", TABLE, "--estimate", "--method", "exhaustive"], ["2 taxicab axes"]),
        (["weber", TABLE, "--estimate", "--table"], ["allocation", "split"]),
    ],
)
def test_estimates_start_nothing(command, tasks, capsys):
    assert main([*command, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert not {"loss", "dispersions", "timings"} & printed.keys()
    for estimate, task in zip(printed["estimates"], tasks, strict=True):
        assert task in estimate["task"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["bench", "--estimate", "table.csv"], "such as 40x30"),
        (["bench", "--estimate", "2001"], "no exact search takes 2,001 signs"),
        (["taxicab", TABLE, "--estimate", "--method", "heuristic"], "attempts no proof"),
        (["weber", TABLE, "--dims", "2", "--estimate"], "belong to the split"),
        (["weber", TABLE, "--scheduler", ""], "needs an address"),
    ],
)
def test_bad_flags(command, message, capsys):
    assert main(command) == 2
    assert message in capsys.readouterr().err


def test_a_scheduler_that_does_not_answer(monkeypatch, capsys):
    monkeypatch.setattr(_enumeration, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["weber", TABLE, "--scheduler", address]) == 2
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
