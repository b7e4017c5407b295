"""The movement of a map without each row and column."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from support import gradient_table, movement, outside_counts

PUBLISHED = {
    "rodent": (
        {"Acuna": 0.054, "Oakcrest": 0.051},
        {"Rt.rattus": 0.669, "Mus.musculus": 0.576, "Pm.californicus": 0.365},
    ),
    "milazzese": ({31: 0.431, 5: 0.213}, {"M10": 0.412, "M20": 0.312}),
    "brands": ({"Volvo": 0.174, "Kia": 0.035}, {"Safety": 0.683, "Fuel Economy": 0.5}),
}
ESTIMATORS = {
    "ca": rca.CA(),
    "taxicab": rca.TaxicabCA(),
    "robust": rca.RobustCA(),
    "repulsion": rca.WeberCA(constraint="repulsion"),
    "power": rca.WeberCA(loss="power"),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_values_of_an_independent_program(name):
    found = rca.influence(outside_counts(name))
    for moved, expected in zip((found.rows, found.columns), PUBLISHED[name], strict=True):
        assert moved.nlargest(len(expected)).round(3).to_dict() == expected


@pytest.mark.parametrize("method", ESTIMATORS)
def test_each_movement_is_that_of_a_refit(method):
    W, fit = gradient_table(8, 6, seed=3) + 1, ESTIMATORS[method].fit_transform
    found, whole = rca.influence(W, method=method), fit(W)
    rows = [movement(np.delete(whole, i, 0), fit(np.delete(W, i, 0))) for i in range(8)]
    columns = [movement(whole, fit(np.delete(W, j, 1))) for j in range(6)]
    assert not found.screened
    assert_allclose(np.r_[found.rows, found.columns], rows + columns, atol=1e-7)


def with_a_rare_column(n, m):
    W = np.pad(gradient_table(n, m) + 1, [(0, 0), (0, 1)])
    W[3] = 0
    W[3, [0, -1]] = 1, 9
    return W


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_stacks_equal_single_refits_under_weights(method, monkeypatch):
    frame = pd.DataFrame(with_a_rare_column(12, 7)).add_prefix("c").assign(w=np.arange(1, 13) / 3)
    table = rca.read_table(frame, weights="w", index=False)
    stacked = rca.influence(table, method=method)
    monkeypatch.setattr(sys.modules["robustca._stability.influence"], "_MAX_STACKED_CELLS", 0)
    single = rca.influence(table, method=method)
    assert_allclose(stacked.rows, single.rows, atol=1e-9)
    assert_allclose(stacked.columns, single.columns, atol=1e-9)


def test_a_large_table_is_screened_and_says_so():
    found = rca.influence(with_a_rare_column(2000, 30))
    assert found.screened
    assert np.isfinite(found.rows).sum() == np.isfinite(found.columns).sum() == 10
    assert (found.influential_row, found.influential_column) == (3, 30)
    assert "Only those that contribute most" in repr(found)
    assert "largest contributors" in found.plot().get_title()


def test_empty_points_keep_their_places():
    W = np.pad(gradient_table(8, 6) + 1, (1, 0))
    with pytest.warns(UserWarning, match="left out"):
        found = rca.influence(W)
    assert_allclose(found.rows, [0, *rca.influence(W[1:, 1:]).rows])


@pytest.mark.parametrize(
    ("options", "message"),
    [({"method": "pca"}, "method must be"), ({"max_refits": 0}, "max_refits")],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        rca.influence(np.eye(5) + 1, **options)
