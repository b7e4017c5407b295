"""Clusters on a map: new rows, the dendrogram, and FactoMineR's defaults."""

import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_equal
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist

import robustca as rca
from robustca.cli import main
from robustca.cluster import on_map
from support import ROOT, dataset, diet, mixed_frame, needs_numpy_2_pickles

PEOPLE = mixed_frame()
ANSWERS = PEOPLE[["home", "pet"]].assign(tall=np.where(PEOPLE.height > 170, "tall", "short"))
HEALTH = rca.datasets.load("boston_health", as_frame=True)


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (rca.CA(3), HEALTH),
        (rca.RobustCA(), HEALTH),
        (rca.TaxicabCA(), HEALTH),
        (rca.MCA(3), ANSWERS),
        (rca.WeberCA(loss="squared", n_init=1), ANSWERS),
        (rca.TreeHomogeneity(squared=True, n_init=1), ANSWERS),
        (rca.PCA(scale=True), diet()),
        (rca.TaxicabPCA(), diet()),
        (rca.CentroidPCA(), diet()),
        (rca.FAMD(3), PEOPLE),
        (rca.MFA(groups={"a": ["height", "pet"], "b": ["income", "home"]}), PEOPLE),
    ],
    ids=lambda value: type(value).__name__,
)
def test_new_rows_get_the_nearest_centre_and_keep_their_labels(model, data):
    old, new = data[:-4], data[-4:][data.columns[::-1]]
    found = on_map(model.fit(old), 3, consolidate=True)
    expected = cdist(model.transform(new), found.centers).argmin(axis=1)
    model.fit(data[4:])  # The clusters keep the map that they were found on.
    assert found.predict(new).to_dict() == dict(zip(new.index, expected, strict=True))
    # A spanning tree may set equal rows apart, which `transform` cannot.
    assert found.predict(old).equals(found.labels) or isinstance(model, rca.TreeHomogeneity)


def test_a_classical_scaling_has_the_clusters_of_its_points():
    points = diet().to_numpy()
    found = on_map(rca.classical_mds(cdist(points[:30], points[:30])), 3, data=points[:30])
    expected = on_map(rca.PCA().fit(points[:30]), 3, data=points[:30])
    assert_equal(found.labels, expected.labels)
    assert_equal(found.predict(cdist(points[30:], points[:30])), expected.predict(points[30:]))
    assert repr(found.description) == repr(expected.description)


@needs_numpy_2_pickles
def test_a_pickle_from_before_predict_predicts_and_draws_its_tree():
    stored = pickle.loads((ROOT / "tests/stored/classes-0.1-283fea3.pickle").read_bytes())
    found, table = stored["objects"]["MapClusters"], dataset("boston_health")
    nearest = cdist(rca.CA().fit_transform(table), found.centers).argmin(axis=1)
    assert_equal(np.asarray(found.predict(table)), nearest)
    assert len(found.plot("dendrogram", ax=Figure().add_subplot()).get_yticks()) == 16


@pytest.mark.parametrize(
    ("model", "data", "expected"),
    # FactoMineR 2.7: HCPC(CA(data), nb.clust = -1), and the same after PCA, with their defaults.
    [
        (rca.CA(5), HEALTH, "6536524563642517"),
        (rca.PCA(4, scale=True), diet(), "1313111223123133233312312133222111233"),
    ],
)
def test_five_axes_and_consolidation_are_hcpc(model, data, expected):
    found = on_map(model.fit(data), consolidate=True)
    assert_equal(found.labels.to_numpy(), pd.factorize(np.array(list(expected)))[0])


@pytest.mark.parametrize("consolidate", [False, True])
def test_the_dendrogram_names_the_active_rows_and_colours_them_as_the_map_does(consolidate):
    model = rca.CA(3).fit(HEALTH, sample_weight=np.arange(16) > 0)
    found = on_map(model, 3, consolidate=consolidate)
    ax = found.plot("dendrogram", ax=Figure().add_subplot())
    names = [tick.get_text() for tick in ax.get_yticklabels()]
    assert names == list(HEALTH.index[1:][hierarchy.leaves_list(found.linkage)])
    colours = [line.get_color() for line in ax.get_legend().get_lines()]
    drawn = {
        names[int(y)]: colours.index(line.get_color())
        for line in ax.lines
        for x, y in line.get_xydata()
        if x == 0 and line.get_color() in colours
    }
    n_moved = sum(found.labels[name] != number for name, number in drawn.items())
    assert len(drawn) == 15
    assert n_moved <= (3 if consolidate else 0)
    assert ("before consolidation" in ax.get_title()) == (n_moved > 0)


@pytest.mark.parametrize(
    ("command", "model", "data"),
    [
        ("ca", rca.CA(), HEALTH),
        ("mca", rca.MCA(), ANSWERS),
        ("pca", rca.PCA(), diet()),
        ("famd", rca.FAMD(), PEOPLE),
    ],
)
@pytest.mark.parametrize("count", [1, 4])
def test_the_command_predicts_a_second_file(command, model, data, count, tmp_path, capsys):
    old, new = data[:-4], data[-count:][data.columns[::-1]]
    old.assign(wave=["a", "b", *["c"] * (len(old) - 2)]).to_csv(
        tmp_path / "old.csv", index_label="id"
    )
    new.to_csv(tmp_path / "new.csv", index_label="id")
    flags = ["--supplementary", "wave", "--clusters", "3", "--json", "--out", str(tmp_path)]
    files = [str(tmp_path / "old.csv"), "--predict", str(tmp_path / "new.csv")]
    assert main([command, *files, *flags]) == 0
    expected = on_map(model.fit(old), 3).predict(new)
    found = json.loads(capsys.readouterr().out)["predicted"]
    assert found == {"row_labels": list(new.index), "labels": expected.tolist()}
    assert pd.read_csv(tmp_path / "predicted.csv").Cluster.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("flags", "new", "message"),
    [
        ([], ANSWERS, "--predict goes with --clusters"),
        (["--clusters"], ANSWERS.drop(columns="pet"), "new.csv.*pet"),
        (["--clusters"], ANSWERS.replace("dog", "newt"), "new.csv.*newt"),
    ],
)
def test_the_command_names_the_fault_of_a_second_file(flags, new, message, tmp_path, capsys):
    ANSWERS.to_csv(tmp_path / "old.csv", index=False)
    new.to_csv(tmp_path / "new.csv", index=False)
    files = [str(tmp_path / "old.csv"), "--predict", str(tmp_path / "new.csv")]
    assert main(["mca", *files, *flags]) == 2
    assert re.search(message, capsys.readouterr().err)
