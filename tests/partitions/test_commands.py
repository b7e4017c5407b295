"""Commands on Parquet in slices. The expected values are those for the same rows in one file."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from robustca._io import parquet, parquet_slices
from robustca.cli import main

pytest.importorskip("dask")
pytest.importorskip("pyarrow")

N, RANDOM = 240, np.random.default_rng(1)
TRAIT = np.sort(RANDOM.normal(size=N))
PEOPLE = pd.DataFrame(
    {
        "id": [f"person {k}" for k in range(N)],
        "home": np.array(["tent", "flat", "house"])[np.digitize(TRAIT, [-1, 1])],
        "mood": pd.cut(RANDOM.normal(TRAIT), [-9, -1, 1, 9], labels=["low", "fair", "high"]),
        "pets": pd.Series(RANDOM.binomial(2, 0.5, N) + 9).mask(RANDOM.random(N) < 0.1),
        "note": pd.Series(RANDOM.choice(["yes", "no"], N)).mask(np.arange(N) < 40),
        "pweight": np.exp(TRAIT / 4),
    }
    | {name: RANDOM.poisson(np.exp(3 + k * TRAIT / 5)) for k, name in enumerate("abc")}
)
COMMANDS = [
    "mca --drop a,b,c --exclude mood=fair",
    "mca --columns home,mood,pets --missing level --correction greenacre --standard --no-weights",
    "mca --drop a,b,c --missing-values tent --min-frequency 0.22",
    "ca --columns a,b,c --index id",
    "pca --columns a,b,c --scale --weights pweight",
    "famd --categorical pets --dims 3",
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parquet_slices, "_SLICE_CELLS", 900)
    monkeypatch.setattr(parquet_slices, "_BATCH_CELLS", 300)
    PEOPLE.to_parquet("whole.parquet", row_group_size=50)
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "_SUCCESS").touch()
    for number, rows in {1: PEOPLE[:30], 2: PEOPLE[:0], 3: PEOPLE[30:90], 10: PEOPLE[90:]}.items():
        rows.to_parquet(f"folder/part.{number}.parquet", index=False, row_group_size=50)


def run(command, source, capsys, *flags):
    name, *own = command.split()
    assert main([name, source, *own, *flags, "--json"]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


def assert_same(found, expected):
    for key, value in expected.items():
        if key.startswith("row_") or key in (
            "input",
            "warnings",
            "n_features_in",
            "feature_names_in",
        ):
            continue
        if key == "chi_square" and value:
            assert found[key] == pytest.approx(value)
        elif isinstance(next(np.asarray(value, dtype=object).flat, None), float):
            assert_allclose(found[key], value, rtol=1e-9, atol=1e-9, err_msg=key)
        else:
            assert found[key] == value, key


@pytest.mark.parametrize("command", COMMANDS)
def test_a_folder_gives_what_one_file_gives(command, capsys):
    expected = run(command, "whole.parquet", capsys)
    assert_same(run(command, "folder", capsys, "--out", "out"), expected)
    rows = pd.read_parquet("out/rows.parquet")
    assert rows["Row"].tolist() == expected["row_labels"]
    points = "row_standard_coordinates" if "--standard" in command else "row_coordinates"
    for heading, key in [("Dim", points), ("cos²", "row_cos2"), ("Contrib", "row_contributions")]:
        assert_allclose(rows.filter(like=heading), expected[key], atol=1e-9)


def test_only_a_file_past_the_limits_is_read_in_slices(tmp_path, monkeypatch, capsys):
    expected = run(COMMANDS[0], "whole.parquet", capsys, "--out", "small")
    assert [path.name for path in tmp_path.glob("small/rows.*")] == ["rows.csv"]
    monkeypatch.setattr(parquet, "MAX_CELLS", 1000)
    for _ in range(2):
        assert_same(run(COMMANDS[0], "whole.parquet", capsys, "--out", "large"), expected)
    assert [path.name for path in tmp_path.glob("large/*row*")] == ["rows.parquet"]
    assert len(pd.read_parquet("large/rows.parquet")) == N


def test_the_names_of_folders_are_a_column(capsys):
    PEOPLE.to_parquet("hive", partition_cols=["home"], index=False)
    command = "mca --columns home,mood,note"
    assert_same(run(command, "hive", capsys), run(command, "whole.parquet", capsys))


def test_the_columns_are_drawn(tmp_path):
    pytest.importorskip("matplotlib")
    assert main(["famd", "folder", "--plot", "map.svg"]) == 0
    assert "house" in (tmp_path / "map.svg").read_text("utf-8")


def test_on_a_cluster(capsys):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        flags = "--scheduler", cluster.scheduler_address, "--out", "out"
        found = run(COMMANDS[0], "whole.parquet", capsys, *flags)
        assert cluster.scheduler.n_tasks > 4
    assert_same(found, run(COMMANDS[0], "whole.parquet", capsys))
    assert len(pd.read_parquet("out/rows.parquet")) == N


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("mca folder --ordinal mood", "--ordinal needs all the rows in memory"),
        ("famd folder --supplementary a", "--supplementary needs all the rows"),
        ("ca folder --long home,mood", "--long needs all the rows"),
        ("pca folder --columns a,pets", r"part.1.parquet|folder, row"),
        ("famd folder --out folder/map", "must lie outside"),
        ("famd folder --out .", "not from an earlier run"),
        ("famd rows.parquet --scheduler tcp://127.0.0.1:1", "needs a Parquet file or folder"),
        ("famd empty", "without Parquet files"),
    ],
)
def test_refusals(command, message, tmp_path, capsys):
    (tmp_path / "rows.parquet").write_text("mine")
    (tmp_path / "empty").mkdir()
    assert main(command.split()) == 2
    error = capsys.readouterr().err
    assert any(text in error for text in message.split("|"))


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (PEOPLE.drop(columns="note"), "has note"),
        (PEOPLE.astype({"a": str}), "numbers in only some of the files"),
    ],
)
def test_files_that_disagree_are_refused(last, message, capsys):
    last.to_parquet("folder/part.11.parquet")
    assert main(["famd", "folder"]) == 2
    assert message in capsys.readouterr().err
