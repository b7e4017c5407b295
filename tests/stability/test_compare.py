import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import procrustes

import robustca as rca
from support import gradient_table, lengths, outside_counts


def test_an_outlier_moves_ca_and_not_taxicab_ca():
    W = np.pad(gradient_table(20, 12) + 1, [(0, 1), (0, 1)])
    W[-1, -1] = W[0, -1] = 1
    found = rca.compare(W, methods=["ca", "taxicab"])
    assert (found.rarest_row, found.rarest_column) == (20, 12)
    assert found.row_movement["ca"] > 0.3 > 0.05 > found.row_movement["taxicab"]
    whole = rca.CA().fit_transform(W)[:-1]
    for moved, rest in [(found.row_movement, W[:-1]), (found.column_movement, W[:-1, :-1])]:
        assert_allclose(moved["ca"] ** 2, procrustes(whole, rca.CA().fit_transform(rest))[2])
    assert found.seed_movement["ca"] < 1e-12
    assert (
        "these maps move by more than 0.3 beyond what other starts do: ca." in found._repr_html_()
    )


def test_maps_keep_their_shapes_and_are_turned_to_the_first():
    found = rca.compare(rca.datasets.load("guttman_bell", as_frame=True))
    assert list(found.models) == ["ca", "taxicab", "weber", "power", "tree", "robust"]
    for method, model in found.models.items():
        x, y = found.row_coordinates[method], found.column_coordinates[method]
        scale = np.sqrt(model.row_coordinates_.var(ddof=0).sum())
        before = lengths(model.row_coordinates_, model.column_coordinates_)
        assert_allclose(lengths(x, y) * scale, before, atol=1e-12)
        crossed = x.T @ found.row_coordinates["ca"]
        assert_allclose(np.trace(crossed), np.linalg.norm(crossed, "nuc"))


def test_empty_margins_and_small_tables():
    W = pd.DataFrame([[3, 1, 0], [1, 4, 0], [2, 2, 0], [1, 0, 0], [0, 0, 0]], list("abcde"))
    with pytest.warns(UserWarning, match="left out: e, 2"):
        found = rca.compare(W, methods="ca")
    assert (found.rarest_row, list(found.row_coordinates["ca"].index)) == ("d", list("abcd"))
    assert np.isnan(found.column_movement["ca"])
    with pytest.raises(ValueError, match="takes 4 rows"):
        rca.compare(np.eye(3))
    with pytest.raises(ValueError, match="methods must be"):
        rca.compare(np.eye(5), methods=["pca"])


def test_a_light_column_that_is_not_the_lightest_is_named():
    W = np.pad(gradient_table(20, 12) + 1, (0, 2))
    W[:2, -1] = 1
    W[-1, 0] = 1
    W[-2, [0, -2]] = 1, 12
    found = rca.compare(W, methods=["ca", "robust"])
    assert (found.rarest_row, found.rarest_column) == (21, 13)
    assert (found.influential_row, found.influential_column) == (20, 12)
    assert found.column_movement["ca"] < 0.05 < 0.3 < found.influential_column_movement["ca"]
    assert found.influential_row_movement["robust"] < 0.05
    assert "Without column 12, these maps move" in found._repr_html_()


def test_rodent_is_not_cleared():
    found = rca.compare(outside_counts("rodent"), methods=["ca", "taxicab", "robust"])
    moved = found.influential_column_movement
    assert found.influential_column == "Rt.rattus"
    assert round(moved["ca"], 3) == 0.669
    assert max(moved["taxicab"], moved["robust"]) < 0.3


def test_a_map_that_other_starts_move_is_not_judged():
    found = rca.compare(rca.datasets.survey(40, random_state=1), methods=["ca", "tree"])
    found.seed_movement["tree"], found.row_movement["tree"] = 0.35, 0.9
    assert found.unstable == {"ca": False, "tree": True}
    assert "Too unstable between starts to judge: tree." in found._repr_html_()
    assert "do: tree" not in found._repr_html_()


def test_the_panels_are_labelled():
    health = rca.datasets.load("boston_health")
    panel = rca.compare(health, methods=["ca", "repulsion"]).plot().flat[1]
    assert {*health.row_labels, *health.column_labels} <= {text.get_text() for text in panel.texts}


def test_a_method_that_would_take_minutes_is_left_out_unless_named(monkeypatch):
    monkeypatch.setitem(rca._stability.refits._COSTS, "tree", (1e9, 0, 0))
    table = rca.datasets.load("guttman_bell")
    with pytest.warns(UserWarning, match="would take minutes on this table: tree;"):
        found = rca.compare(table)
    assert (found.left_out, len(found.models)) == (("tree",), 5)
    assert list(rca.compare(table, methods=["ca", "tree"]).models) == ["ca", "tree"]


def test_progress_comes_from_within_each_fit():
    class StopError(Exception):
        pass

    def stop(done, total):
        assert done < total / 6
        raise StopError

    with pytest.raises(StopError):
        rca.compare(rca.datasets.survey(3000, n_variables=30), methods="tree", progress=stop)


@pytest.mark.parametrize("examine", [rca.influence, partial(rca.compare, methods=["ca", "robust"])])
def test_a_small_table_gets_no_verdict(examine):
    health = rca.datasets.load("boston_health").toarray() + 1
    few_rows, few_columns, whole = (
        examine(W)._repr_html_() for W in (health[:5], health[:, :4], health)
    )
    assert "so few rows" in few_rows
    assert not re.search("moves it|maps? moves?|move CA", few_rows)
    assert "so few columns" in few_columns
    assert "no verdict" not in whole
