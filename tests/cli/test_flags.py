"""The help, the checks that come before any work, and ranges of columns."""

import json

import pytest

from robustca.cli import _time_estimates, main
from robustca.cli._main import build_parser

COMMANDS = build_parser()._subparsers._group_actions[0].choices


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_each_help_opens_with_an_example_that_runs(name, monkeypatch, capsys):
    monkeypatch.setattr(_time_estimates, "_SAMPLE_SECONDS", 0.001)
    with pytest.raises(SystemExit):
        main([*name.split(), "--help"])
    example = capsys.readouterr().out.splitlines()[0]
    assert example.startswith(f"example: robustca {name}")
    if name != "demo":  # It has a test of its own.
        assert main(example.split()[2:]) == 0
        assert len(capsys.readouterr().out.splitlines()) <= 50


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_has_its_text(name):
    assert [action.option_strings for action in COMMANDS[name]._actions if not action.help] == []


def test_a_file_wins_over_a_shipped_table(tmp_path, capsys):
    (tmp_path / "boston_health").write_text("id,a,b\nx,3,1\ny,1,3\n")
    assert main(["ca", "boston_health"]) == 0
    assert "2 rows × 2 columns" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ca --dims 0", "--dims must be at least 1"),
        ("ca --axes 1,3 --dims 2", "leave --dims out"),
        ("ca --bootstrap -1", "--bootstrap must be"),
        ("ca --exclude-cells a", "ROW,COLUMN"),
        ("ca --plot a.png --figure pie", "no picture"),
        ("mca --imputation-rank 2", "goes with --missing impute"),
        ("mca --predict new.csv", "goes with --clusters"),
        ("mca --categorical a", "which --supplementary does not"),
        ("pca --scaling contribution", "--scaling goes with"),
        ("mfa --variables a=x --counts b", "no group"),
        ("taxicab --time-limit -1", "--time-limit must be"),
        ("weber --loss huber --power 1.5", "--power needs"),
        ("weber --power 3", "--power must be"),
        ("tree --starts 0", "--starts must be"),
        ("compare --methods ca,pie", "--methods must be"),
        ("cluster", "as -k"),
        ("regress --norm 0.5", "--norm must be"),
    ],
)
def test_flags_are_checked_before_the_file_is_opened(line, message, capsys):
    assert main([*line.split(), "absent.csv"]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("command", ["ca", "pca", "taxicab", "weber --power 2"])
def test_axes_sets_the_number_of_axes(command, capsys):
    assert main([*command.split(), "boston_health", "--axes", "1,3", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["row_coordinates"][0]) == 3


@pytest.fixture
def counts(tmp_path):
    lines = ["id,a,b,c,a:c,e", "w,9,1,4,2,7", "x,2,8,3,5,1", "y,4,2,9,1,3", "z,1,5,2,8,6"]
    (tmp_path / "counts.csv").write_text("\n".join(lines))
    return "counts.csv"


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ("ca --columns a:b,e", "column_labels", ["a", "b", "e"]),
        ("ca --columns 2:4", "column_labels", ["a", "b", "c"]),
        ("ca --drop a:c", "column_labels", ["a", "b", "c", "e"]),
        ("ca --columns b:a:c", "column_labels", ["b", "c", "a:c"]),
        ("pca --supplementary a:b", "column_labels", ["c", "a:c", "e"]),
        ("famd --drop c:e", "variables", ["a", "b"]),
        ("mfa --variables p=a:b --variables q=5:6", "variables", ["a", "b", "a:c", "e"]),
        ("regress --y e --columns a:b", "terms", ["a", "b"]),
    ],
)
def test_ranges(line, key, expected, counts, capsys):
    assert main([*line.split(), counts, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[key] == expected


@pytest.mark.parametrize(
    ("columns", "message"),
    [("e:b", "give b:e"), ("0:3", "columns 1 to 6"), ("2:7", "1 to 6"), ("a:f", "no column 'a:f'")],
)
def test_bad_ranges(columns, message, counts, capsys):
    assert main(["ca", counts, "--columns", columns]) == 2
    assert message in capsys.readouterr().err
