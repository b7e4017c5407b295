import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import procrustes

import robustca as rca
from support import gradient_table, lengths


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
    assert list(found.models) == ["ca", "taxicab", "weber", "power", "tree"]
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
