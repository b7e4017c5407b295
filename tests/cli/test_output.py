"""JSON, CSV, pictures and reports, for every command."""

import base64
import csv
import errno
import io
import json
import os
import re
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca.cli import main
from support import run_python

FILES = {name.split("_")[0]: str(rca.datasets.path(name)) for name in rca.datasets.names()}
# A command, a field of its JSON, and that field's first value as the literature has it.
COMMANDS = [
    ("weber guttman --table --tree", "loss", 2.5100),
    ("weber guttman --dims 2", "loss", 6.2575),
    ("weber guttman --path", "powers", 2),
    ("tutte guttman --fix intensity", "fixed", True),
    ("tree guttman --edges", "loss", 5.4772),
    ("ca guttman", "eigenvalues", 0.80465),
    ("mca guttman --exclude intensity=low", "variables", "intensity"),
    ("taxicab boston --dims 1", "exact", True),
    ("graph heart", "cut", 26),
    ("pca european --columns protein,fat", "explained_variance", 30.476**2 * 37 / 36),
    ("mds city", "eigenvalues", 28168.397),
    ("mds european --kind points", "n_negative", 0),
    ("regress european --columns gdp", "coefficients", 142.3451),
    ("regress european --y fat --norm inf", "norm", None),
    ("cluster european -k 3", "total_ss", 4037172.72),
    ("cluster european -k 5 --method pam --starts 1", "cost", 2190.45507),
    ("cluster city --method average -k 2", "labels", 0),
    ("robust boston", "outlying_rows", False),
    ("influence boston --method taxicab", "method", "taxicab"),
    ("weber boston --constraint repulsion --scale 0.2", "n_distinct", 16),
    ("ca boston --exclude-cells HP,CHLA --reconstitution-rank 1", "reconstitution_rank", 1),
    ("compare guttman --methods ca,weber", "rarest_column", "intensity"),
]


def run(command, *more):
    return main([*(FILES.get(word, word) for word in command.split()), *map(str, more)])


@pytest.mark.parametrize(("command", "field", "expected"), COMMANDS, ids=[c[0] for c in COMMANDS])
def test_every_output_of_every_command(command, field, expected, tmp_path, capsys):
    report = tmp_path / "report.html"
    assert run(command, "--json", "--out", tmp_path / "tables", "--report", report) == 0
    out, err = capsys.readouterr()
    found = json.loads(out, parse_constant=pytest.fail)
    value = found[field][0] if isinstance(found[field], list) else found[field]
    assert value == (pytest.approx(expected, rel=1e-4) if isinstance(expected, float) else expected)
    assert not [name for name in found if name.startswith("_") or name.endswith("_")]
    assert err.splitlines()[-1] == found["input"]
    tables = [pd.read_csv(path) for path in (tmp_path / "tables").iterdir()]
    assert tables
    assert all(map(len, tables))
    page = report.read_text("utf-8")
    assert 0 < page.count('class="scroll"') <= len(tables)
    assert '<p class="guide"></p>' not in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}


def test_json_and_csv_keep_every_digit(tmp_path, capsys):
    run("ca boston --json --out", tmp_path)
    found, model = (
        json.loads(capsys.readouterr().out),
        rca.CA().fit(rca.datasets.load("boston_health")),
    )
    assert found["row_coordinates"] == model.row_coordinates_.tolist()
    rows = pd.read_csv(tmp_path / "rows.csv", index_col=0)
    assert list(rows.index) == found["row_labels"]
    assert_allclose(rows[["Dim 1", "Dim 2"]], model.row_coordinates_, rtol=1e-12)


def test_a_tree_in_json_is_flat(capsys):
    run("weber guttman --tree --json")
    nodes = json.loads(capsys.readouterr().out)["tree"]
    assert nodes[nodes[0]["children"][0]]["members"] == ["Mob", "Primary Group"]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_pictures_repeat_exactly(name, start, tmp_path):
    contents = []
    for _ in range(2):
        assert run("ca boston --figure scree --plot", tmp_path / name) == 0
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start)
    assert contents[0] == contents[1]


def test_labels_stay_text(tmp_path, capsys):
    labels = ["<script>x</script>", r"$\frac{a$", "=1+1", "@a", "-3", "\x1b[2Jé"]
    counts = pd.DataFrame(
        [[9, 1, 1], [1, 9, 1], [1, 1, 9], [5, 5, 1], [1, 5, 5], [4, 1, 7]], labels
    )
    counts.set_axis(["a&b", "$5 to $9", "_c"], axis=1).to_csv(path := tmp_path / "in.csv")
    report = tmp_path / "r.html"
    assert run("ca", path, "--out", tmp_path, "--report", report) == 0
    assert "\x1b" not in capsys.readouterr().out
    page = report.read_text("utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;x" in page
    svg = ElementTree.fromstring(base64.b64decode(re.findall(r'base64,([^"]*)', page)[0]))
    assert {*labels[:5], "a&b", "$5 to $9", "_c"} <= set(svg.itertext())
    rows = list(csv.reader(io.StringIO((tmp_path / "rows.csv").read_text("utf-8-sig"))))
    assert [row[0] for row in rows[1:]] == [*labels[:2], "'=1+1", "'@a", *labels[4:]]


def test_warnings_groups_and_standard_input(tmp_path, monkeypatch, capsys):
    text = "a,b,kind\n" + "u,p,x\nU,q,x\nv,p,y\nv,q,y\n" * 2
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    files = "--report", tmp_path / "r.html", "--plot", tmp_path / "p.svg"
    assert run("mca - --group kind --outline hull", *files) == 0
    assert "Read standard input: 8 rows × 2 categorical" in capsys.readouterr().out
    assert "are read as two categories" in (tmp_path / "r.html").read_text("utf-8")
    assert "> y</text>" in (tmp_path / "p.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("ca in.csv --plot a.gif", "ends in .png"),
        ("ca in.csv --plot no/a.png", "existing directory"),
        ("ca in.csv --report in.csv", "is the input"),
        ("ca in.csv --out in.csv", "needs a directory"),
        ("ca rows.csv --out .", "is the input"),
        ("ca in.csv --plot a.png --figure pie", "'pie' is no picture"),
        ("ca in.csv --plot a.png --figure tree", "one of map, biplot, scree"),
        ("cluster european", "as -k"),
        ("cluster city -k 2 --method kmeans", "needs points"),
        ("cluster european -k 2 --method pam --algorithm lloyd", "does not go with"),
        ("mds european", "use --kind points"),
        ("regress european --y height", "no column 'height'"),
        ("pca guttman", "line 2, column 'intensity'"),
    ],
)
def test_errors_change_no_file(command, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = {tmp_path / name: "id,a,b\nx,3,1\ny,1,3\n" for name in ("in.csv", "rows.csv")}
    for path, text in before.items():
        path.write_text(text)
    assert run(command) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_text("utf-8") for path in tmp_path.iterdir()} == before


def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (old := tmp_path / "a.svg").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert run("ca boston --plot", old) == 2
    assert f"No space left on device: {str(old)!r}" in capsys.readouterr().err
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_a_missing_extra_is_named(tmp_path):
    code = (
        "import sys; sys.modules['matplotlib'] = None; import robustca.cli as c; sys.exit(c.main())"
    )
    result = run_python(code, "ca", FILES["boston"], "--plot", tmp_path / "a.png")
    assert (result.returncode, result.stdout) == (2, "")
    assert 'pip install "robustca[plot]"' in result.stderr
