"""The sentences of findings, and the report that opens with them."""

import re

import numpy as np
import pandas as pd

import robustca as rca
from robustca._show.findings import axis_in_words, findings
from robustca.cli import main
from support import HAIR_BY_EYE, mixed_frame

HEALTH = rca.datasets.load("boston_health", as_frame=True)


def test_an_axis_runs_between_the_points_that_contribute_more_than_the_average():
    # Snee's table: axis 1 has 89.4% of the inertia, and sets dark against fair.
    model = rca.CA().fit(HAIR_BY_EYE)
    ends = model.column_coordinates_.loc[["Brown", "Blue"], 0].sort_values().index
    assert axis_in_words(model, 0).startswith(f"Axis 1 (89.4%) runs from {ends[0]} to {ends[1]}. ")
    assert findings(model)[0] == "Axes 1 and 2 together show 98.9% of the variation."


def test_an_axis_of_measurements_rises_and_falls():
    x = np.arange(10.0)
    model = rca.PCA(1).fit({"up": 3 * x, "down": -2.9 * x, "still": x % 2})
    assert axis_in_words(model, 0).endswith("rises with up, and falls with down.")


def test_doubts_outliers_and_one_point_that_makes_an_axis():
    assert "only noise" in findings(rca.CA().fit([[10, 11, 9], [9, 10, 12], [11, 9, 10]]))[1]
    assert "only noise" not in " ".join(findings(rca.CA().fit(HEALTH)))
    spoiled = HEALTH.assign(Rare=0)
    spoiled.loc["Tiny"] = [2, *[0] * 11, 40]
    assert "The row Tiny alone makes" in axis_in_words(rca.CA().fit(spoiled), 0)
    assert "1 column (Rare)" in findings(rca.RobustCA().fit(spoiled))[-1]


def test_clusters_and_supplementary_variables():
    frame = pd.DataFrame({"size": [1, 2, 3, 2, 1, 2, 11, 12, 13, 12], "pet": [*"aaaaaabbbb"]})
    model = rca.FAMD(1).fit(frame)
    first, second = findings(rca.cluster.on_map(model, 2, data=frame))
    assert re.fullmatch(r"Cluster 0 has 6 rows, marked by (low size|pet=a| and )+\.", first)
    assert "high size" in second
    (sentence,) = findings(model.supplementary({"age": 2 * frame["size"]}))
    correlation = np.corrcoef(frame["size"], model.row_coordinates_[0])[0, 1]
    assert sentence == f"Axis 1 goes with the supplementary age (correlation {correlation:.2f})."


def test_the_report_has_a_title_findings_contents_and_folded_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mixed_frame().to_csv("people.csv", index_label="id")
    assert main(["famd", "people.csv", "--report", "page.html"]) == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<h1>Factor analysis of mixed data: people.csv</h1>" in page
    assert page.index("<li>Axis 1 (") < page.index("<img")
    shown = re.findall(r'<img alt="([^"]*)"', page)
    assert shown[:4] == ["Rows", "Categories", "Correlation circle", "What makes axis 1"]
    assert len(re.findall(r'<p class="guide">\w', page)) == len(shown)
    links = set(re.findall(r'href="#([^"]*)"', page))
    assert {"findings", "main", "tables"} <= links <= set(re.findall(r'id="([^"]*)"', page))
    assert "<details open" not in page
    assert page.count("<th>Cumulative</th>") == 1
