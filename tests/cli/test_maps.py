import pytest

from robustca import datasets
from robustca.cli import main

GROUPS = str(datasets.path("guttman_bell"))


def output(capsys, *arguments):
    assert main(list(map(str, arguments))) == 0
    return " ".join(capsys.readouterr().out.split())


def test_a_collapsed_map_says_so(capsys):
    out = output(capsys, "weber", GROUPS, "--dims", 2, "--loss", "absolute")
    assert "Loss (absolute): 6.2575, the best of 32 starts, not proved optimal" in out
    assert "Distinct row points: 3 of 7" in out
    assert "collapsed onto 3 points" in out


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--power 2", "Loss (power 2): 2.8541, from one start"),
        ("--algorithm assignment", "6.2575, exact over all assignments to 3 points"),
        ("--dims 1", "Optimum (exact): loss 2.5100"),
        ("--loss huber --scale 1000 --starts 3", "1.4271, the best of 3 starts"),
        ("--path", "1.000 6.2575 3 0.0000 The map collapses near power"),
    ],
)
def test_options(flags, expected, capsys):
    assert expected in output(capsys, "weber", GROUPS, *flags.split())


def test_long_lists_are_cut_unless_all_is_asked_for(tmp_path, capsys):
    path = tmp_path / "long.csv"
    path.write_text("id,a,b\n" + "".join(f"r{i},1,{i}\n" for i in range(60)))
    assert "more, which matter less" in output(capsys, "tutte", path)
    assert {f"r{i}" for i in range(60)} < set(output(capsys, "tutte", path, "--all").split())


def test_tutte(tmp_path, capsys):
    table, points = tmp_path / "table.csv", tmp_path / "points.csv"
    table.write_text("id,u,v\n1,a,x\n2,b,x\n3,b,y\n")
    points.write_text("label,x,y\nu=b,3,4\nu=a,0,0\n")
    out = output(capsys, "tutte", table, "--positions", points)
    assert "Loss: 5.0000, in the order given" in out
    assert "u=b 3.0000 4.0000 fixed" in out
    assert "v=y 3.0000 4.0000 free" in out
    assert "Loss: 2.0000" in output(capsys, "tutte", table, "--fix", "u")
    out = output(capsys, "tutte", table, "--shape", "square", "--arrange")
    assert "Loss: 6.0000, the best of all arrangements" in out
    points.write_text("label,x,y\nu=b,3,four\n")
    assert main(["tutte", str(table), "--positions", str(points)]) == 2
    assert "line 2, column 'y': 'four' is not a finite number" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("weber --dims 2 --table", "belong to the split on a line"),
        ("weber --loss huber --power 1.5", "--power needs --loss power"),
        ("weber --scale 2", "--scale needs one of the losses"),
        ("weber --path --loss log", "--path takes only"),
        ("weber --dims 7", "at least 8 rows"),
        ("tutte --fix size", "no column or variable 'size'"),
    ],
)
def test_errors(command, message, capsys):
    assert main([*command.split(), GROUPS]) == 2
    assert message in capsys.readouterr().err


def test_tree(capsys):
    out = output(capsys, "tree", GROUPS, "--edges")
    assert "Loss (tree lengths): 5.4772" in out
    assert "intensity=high Mob Primary Group 0.0000" in out
    assert "collapsed onto 3 points" in out
    out = output(capsys, "tree", GROUPS, "--squared", "--starts", 20)
    assert "Loss (squared tree lengths): 3.402" in out
    assert "collapsed" not in out
    assert "Loss (tour lengths)" in output(capsys, "tree", GROUPS, "--graph", "tour", "--dims", 1)
