"""The flags for missing values, rotation and MFA's kinds of group."""

import json

import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca.cli import main
from support import banded_diet, diet, with_gaps

HEALTH = str(rca.datasets.path("boston_health"))
GROUPS = {"liver": ["HepB", "HepC"], "other": ["CHLA", "B154", "SATA"], "birth": ["LBWE", "INFM"]}
VARIABLES = [f"--variables={name}={','.join(columns)}" for name, columns in GROUPS.items()]


@pytest.mark.parametrize(
    ("kind", "frame"),
    [(rca.PCA, diet()), (rca.MCA, banded_diet().iloc[:, 3:]), (rca.FAMD, banded_diet())],
)
def test_impute_and_rotate(kind, frame, tmp_path, capsys):
    path, frame = tmp_path / "gaps.csv", with_gaps(frame)
    frame.to_csv(path)
    flags = ["--missing", "impute", "--imputation-rank", "1", "--rotate", "--describe", "--json"]
    assert main([kind.__name__.lower(), str(path), *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    model = kind(missing="impute", imputation_rank=1, rotation="varimax").fit(frame)
    assert_allclose(found["row_coordinates"], model.row_coordinates_, atol=1e-7)
    assert (found["imputation_rank"], found["n_imputed"]) == (1, frame.isna().sum().sum())


def test_refusals_name_the_flag(tmp_path, capsys):
    path = tmp_path / "gaps.csv"
    with_gaps(diet()).to_csv(path)
    for arguments, message in [
        (["pca", str(path)], "--missing impute"),
        (["pca", str(path), "--imputation-rank", "cv"], "goes with --missing impute"),
        (["mfa", HEALTH, *VARIABLES, "--counts", "lung"], "--counts names 'lung'"),
    ]:
        assert main(arguments) != 0
        assert message in capsys.readouterr().err


def test_groups_of_counts_and_supplementary_groups(tmp_path, capsys):
    flags = ["--counts", "liver,other,birth", "--supplementary-groups", "birth"]
    assert main(["mfa", HEALTH, *VARIABLES, *flags, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    model = rca.MFA(groups=GROUPS, counts=list(GROUPS), supplementary_groups="birth")
    model.fit(rca.datasets.load("boston_health"))
    assert_allclose(found["group_coordinates"], model.group_coordinates_)
    assert_allclose(found["supplementary"]["column_coordinates"], model.count_coordinates_[-2:])
    assert main(["mfa", HEALTH, *VARIABLES, *flags, "--plot", str(tmp_path / "map.png")]) == 0
    assert "birth (supplementary)" in capsys.readouterr().out
