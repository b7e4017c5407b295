"""The flags that read a map, and the commands for mixed data."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca.cli import main
from support import HAIR_BY_EYE, mixed_frame

PEOPLE = mixed_frame().assign(tall=lambda f: (f.height > 170) * 1)
ANSWERS = PEOPLE[["home", "pet", "tall"]].astype(str)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    PEOPLE.to_csv("people.csv", index_label="id")
    counts = HAIR_BY_EYE.assign(shade=["dark", "fair", "dark", "fair"])
    counts.loc["Total"] = [*HAIR_BY_EYE.sum(), "all"]
    counts.to_csv("counts.csv")

    def command(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in line else " ".join("".join(printed).split())

    return command


@pytest.mark.parametrize(
    "command",
    ["mca", "taxicab", "robust", "tree --squared --starts 1", "weber --power 1.5 --starts 1"],
)
def test_every_map_takes_the_flags(command, run):
    found = run(
        f"{command} people.csv --supplementary height,income --supplementary-rows p1,p2 "
        "--describe --clusters 2 --json --plot map.png"
    )
    x = pd.DataFrame(found["row_coordinates"], PEOPLE.index).drop(["p1", "p2"])[0]
    assert_allclose(found["supplementary"]["correlations"][0][0], x.corr(PEOPLE.height))
    assert {label[0] for label in found["column_labels"]} == {"home", "pet", "tall"}
    assert found["axis_descriptions"][0]["variables"][0]["variable"] in PEOPLE
    assert sum(found["clusters"]["sizes"]) == 40


def test_categories_come_first_and_by_contribution(run):
    text = run("mca people.csv --drop height,income --out tables")
    model = rca.MCA().fit(ANSWERS)
    leader = (model.column_contributions_ @ model.eigenvalues_).idxmax()
    assert f"v-test 2 {'='.join(leader)} " in text
    assert text.index("Column Dim 1") < text.index("Row Dim 1")
    columns = pd.read_csv("tables/columns.csv")
    assert (columns.Column[0], columns.columns[-1]) == ("home=farm", "cos2")
    assert_allclose(pd.read_csv("tables/column_v_tests.csv", index_col=0), model.column_v_tests_)
    assert_allclose(pd.read_csv("tables/eigenvalues.csv").Eigenvalue, model.all_eigenvalues_)


def test_a_chosen_colouring_outranks_that_of_the_clusters(run, tmp_path):
    run("mca people.csv --drop height,income --clusters 2 --color cos2 --plot map.svg")
    assert "cos²" in (tmp_path / "map.svg").read_text("utf-8")


def test_counts_with_a_total_and_a_supplementary_category(run):
    text = run("ca counts.csv --supplementary shade --clusters 2 --describe")
    assert "χ² = 138.29 on 9 degrees of freedom" in text
    assert "shade=dark" in text
    assert "shade=all" not in text


def test_famd_and_mfa(run):
    found = run("famd people.csv --categorical tall --supplementary pet --json --report page.html")
    expected = rca.FAMD(categorical="tall").fit(PEOPLE.drop(columns="pet"))
    assert_allclose(found["row_coordinates"], expected.row_coordinates_)
    assert found["supplementary"]["categories"] == [["pet", "cat"], ["pet", "dog"]]
    groups = {"a": ["height", "income"], "b": ["home"]}
    found = run(
        "mfa people.csv --variables a=height,income --variables b=home --unscaled a "
        "--json --report page.html"
    )
    assert_allclose(found["rv"], rca.MFA(groups=groups, scale=False).fit(PEOPLE).rv_)
    assert found["row_labels"][0] == "p0"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mca people.csv --supplementary age", "has no column 'age'"),
        ("mca people.csv --categorical tall", "which --supplementary does not"),
        ("famd people.csv --supplementary-rows p99", "p99"),
        ("famd people.csv --consolidate", "goes with --clusters"),
        ("famd people.csv --axes 1,3 --dims 2", "leave --dims out"),
        ("famd people.csv --interactive", "goes with --report"),
        ("ca counts.csv --scaling contribution --show rows", "neither --show nor --color"),
        ("famd people.csv --show columns --color cos2 --plot a.png", "have no cos2"),
        ("weber counts.csv --clusters", "give --dims 2"),
        ("mfa people.csv --variables height", "a new name and its columns"),
    ],
)
def test_errors(line, message, run):
    assert message in run(line, status=2)
