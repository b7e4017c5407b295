"""A command prints one screen, and --all prints everything."""

import numpy as np
import pandas as pd
import pytest

import robustca as rca
from robustca._show.blocks import Column, Grid
from robustca.cli import main


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A survey of 45 categories, the same with gaps, and thirty measurements."""
    folder, random = tmp_path_factory.mktemp("screen"), np.random.default_rng(0)
    numbers = random.normal(size=(120, 2)) @ random.normal(size=(2, 30))
    numbers = pd.DataFrame(numbers + random.normal(size=numbers.shape)).add_prefix("x")
    answers = numbers.iloc[:, :15].apply(pd.qcut, q=3, labels=["never", "sometimes", "often"])
    answers = answers.add_prefix("question_")
    answers.to_csv(folder / "survey.csv", index=False)
    answers.mask(random.random(answers.shape) < 0.03).to_csv(folder / "gaps.csv", index=False)
    numbers.join(answers.iloc[:, :3]).to_csv(folder / "mixed.csv", index=False)
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    def command(line):
        assert main(line.split()) == 0
        return "".join(capsys.readouterr())

    return command


@pytest.mark.parametrize(
    "line",
    [
        "mca survey.csv",
        "mca survey.csv --clusters 3",
        "mca survey.csv --describe",
        "mca gaps.csv --missing impute --rotate --dims 3",
        "robust survey.csv",
        "taxicab survey.csv --method heuristic",
        "famd mixed.csv",
        "pca mixed.csv --columns x0:x29 --rotate",
        "mfa mixed.csv --variables a=1:15 --variables b=16:30 --variables c=31:33",
    ],
)
def test_one_screen_with_the_axes_in_words(line, run):
    text = run(line)
    assert len(text.splitlines()) <= 50
    assert "\nAxis 1 " in text
    assert "\nAxis 2 " in text
    assert "--all prints" in text
    assert "\nRow " not in text


def test_all_prints_every_row_and_the_details(run):
    text = run("mca survey.csv --all")
    assert "... and" not in text
    assert "Row cos² on each axis:" in text
    assert text.count("\n119 ") == 3  # Its coordinates, contributions and cos².


def test_a_small_result_is_whole(run):
    text = run("ca boston_health --drop-rows AB,BB")
    health = rca.datasets.load("boston_health")
    assert all(f"\n{label} " in text for label in [*health.row_labels[2:], *health.column_labels])
    assert "--all" not in text


def test_the_centres_of_many_measurements_do_not_wrap(run):
    line = "cluster mixed.csv --columns x0:x29 -k 2"
    assert max(map(len, run(line).splitlines())) <= 100
    assert "x29" in run(f"{line} --all")


def test_supplementary_rows_are_never_crowded_out(run):
    assert "\n77 " in run("mca survey.csv --supplementary-rows 77")


@pytest.mark.parametrize(("dims", "scope"), [(1, "axis 1"), (2, "plane"), (3, "axes 1-3")])
def test_a_heading_says_which_axes_cos2_covers(dims, scope, run):
    assert f"cos² ({scope})" in run(f"ca boston_health --dims {dims}")


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([0.5, 0.004, np.nan], ["0.5000", "0.0040", ""]),
        ([12.0, 0.00003], ["12.000000", "0.000030"]),
        ([12.0, 3e-9], ["1.2000e+01", "3.0000e-09"]),
        ([1.0, -1e-17], ["1.0000", "0.0000"]),
    ],
)
def test_a_column_has_one_format(values, texts):
    assert [text for (text,) in Grid("t", [Column("x", np.array(values))]).cells(None)] == texts


def test_an_extract_keeps_what_matters_most_in_the_order_of_the_table():
    grid = Grid("t", [Column("x", list("abcd"))], importance=np.array([0.1, 0.3, 0.2, 0.4]))
    assert grid.extract(2) == "x\nb\nd\n... and 2 more, which matter less"
