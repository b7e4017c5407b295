import json

import pytest

from robustca import datasets
from robustca.cli import main

HEART = str(datasets.path("heart_defects"))
FILES = {
    "T": "id,a,b,c\n1,8,1,1\n2,2,6,2\n3,1,2,7\n",
    "M": "id,v,w,z\n"
    + "".join(
        f"{i},{','.join(row)}\n"
        for i, row in enumerate(["axu", "axu", "ayu", "byv", "byu", "cxv", "cyv", "cyv"])
    ),
    "holed": "id,v,w\n1,1,p\n2,1,p\n3,2,q\n4,,q\n",
    "ordinal": "id,v,w\n1,lo,p\n2,lo,p\n3,mid,q\n4,mid,q\n5,hi,p\n6,hi,q\n",
    "flat": "id,a,b\nx,1,2\ny,3,6\n",
    "two": "id,a,b\nx,3,1\ny,1,3\n",
    "triangle": ",a,b,c,d\na,,5,1,0\nb,,,1,1\nc,,,,7\nd,,,,\n",
    "edges": "from,to,weight\na,b,2\nb,c,0.5\nc,d,2\n",
}


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("ca T", "Axis Eigenvalue Share Cumulative 1 0.4211 67.61% 67.61%"),
        ("ca two --standard", "x 1.0000 0.5000 1.0000"),
        ("ca flat", "Total inertia: 0.0000"),
        ("mca M", "1 0.6823 51.17%"),
        ("mca M --correction benzecri", "1 0.2740"),
        ("mca M --exclude v=b", "1 0.6739"),
        ("mca holed --missing level", "v=None"),
        ("mca holed --numerical v", "1 cells missing"),
        ("mca ordinal --dims 1 --ordinal v=lo,mid,hi", "1 0.8536"),
        ("taxicab two", "1 0.5000 100.00% 100.00% exact"),
        ("taxicab two --method heuristic", "at most 0.5000"),
        ("taxicab flat", "2 rows"),
        ("graph heart", "1 0.6623 18.63% 18.63% exact"),
        ("graph heart", "first plane: 9 Bisection (exact): cut 26"),
        ("graph heart --map ca --bisect none", "1 0.7249"),
        ("graph heart --map none --bisect spectral", "Fiedler value 2.0202"),
        ("graph heart --map none --bisect multilevel --seed 3", "not proved optimal): cut 26"),
        ("graph heart --map none --time-limit 5", "Bisection (exact): cut 26"),
        ("graph edges", "cut 0.5 One half: a, b"),
        ("graph triangle", "cut 3 One half: a, b"),
        ("graph edges --kind edges", "cut 0.5 One half: a, b"),
    ],
)
def test_output(command, expected, tmp_path, capsys):
    name, file, *flags = command.split()
    (tmp_path / file).write_text(FILES.get(file, ""))
    assert main([name, str(tmp_path / file) if file in FILES else HEART, *flags]) == 0
    assert expected in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("from,to\n1,2\n2,3\n3,4\n", ["--kind", "adjacency"], "use --kind edges"),
        ("from,to\na,b\nb,\n", ["--kind", "edges"], "line 3, column 'to': a vertex is missing"),
        (FILES["T"], ["--kind", "edges"], "an edge list has two or three"),
    ],
)
def test_graph_errors(content, flags, message, tmp_path, capsys):
    (tmp_path / "graph.csv").write_text(content)
    assert main(["graph", str(tmp_path / "graph.csv"), *flags]) == 2
    assert message in capsys.readouterr().err


def test_robust_keeps_the_headings_of_its_files_and_takes_resampling_flags(tmp_path, capsys):
    health = datasets.load("boston_health", as_frame=True)
    health.loc["ND", "LBWE"] = 1688
    path, folder = tmp_path / "health.csv", tmp_path / "out"
    health.to_csv(path)
    flags = ["--out", str(folder), "--json", "--bootstrap", "5", "--permutations", "9"]
    assert main(["robust", str(path), *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["permutation_test"]["method"] == found["bootstrap"]["method"] == "robust"
    assert "cleaned_table" not in found
    heading, cell = (folder / "outlying_cells.csv").read_text("utf-8-sig").splitlines()
    assert heading == "Row,Column,Outlying value,Fit,Spreads above it"
    assert cell.startswith("ND,LBWE,1688")
