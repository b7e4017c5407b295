"""Rare levels, corrected subsets and the direction of ordinal levels; all axes, and χ²."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import robustca as rca
from support import HAIR_BY_EYE, diet, outside_counts

RANDOM = np.random.default_rng(0)
TRAIT = RANDOM.normal(size=(200, 1)) + RANDOM.normal(size=(200, 4))
ANSWERS = pd.DataFrame(np.array(list("abc"))[np.digitize(TRAIT, [-0.6, 0.6])], columns=list("pqrs"))
RARE = ANSWERS.copy()
RARE.loc[:2, "p"], RARE.loc[3:6, "p"], RARE.loc[7, "q"] = "x", "y", "z"


@pytest.mark.parametrize("least", [5, 0.025])
def test_rare_levels_merge_or_are_left_out(least):
    model = rca.MCA(min_frequency=least).fit(RARE)
    assert model.rare_levels_ == [("p", "x"), ("p", "y"), ("q", "z")]
    by_hand = rca.MCA(exclude=[("q", "z")]).fit(RARE.replace(["x", "y"], "(rare)"))
    assert_allclose(model.eigenvalues_, by_hand.eigenvalues_)
    assert_allclose(
        model.column_coordinates_.loc[by_hand.column_labels_], by_hand.column_coordinates_
    )
    assert_allclose(model.transform(RARE[:9]), by_hand.row_coordinates_[:9])
    assert rca.plot.stars(model, RARE, "p", ax=Figure().add_subplot()).has_data()
    left_out = rca.MCA(min_frequency=least, rare="exclude").fit(RARE)
    assert_allclose(
        left_out.eigenvalues_, rca.MCA(exclude=model.rare_levels_).fit(RARE).eigenvalues_
    )


def test_weights_decide_what_is_rare():
    model = rca.MCA(min_frequency=5).fit(RARE, sample_weight=1 + (RARE.p == "y"))
    assert model.rare_levels_ == [("p", "x"), ("q", "z")]
    with pytest.raises(ValueError, match="min_frequency leaves no category"):
        rca.MCA(min_frequency=500).fit(RARE)


def test_a_corrected_subset_from_the_burt_table():
    table = rca.indicator(RARE)
    kept = np.array([level in "abc" for _, level in table.column_labels])
    owners = np.array([variable for variable, _ in table.column_labels])[kept]
    P = table.toarray().astype(float).T @ table.toarray() / (200 * 16)
    outer = np.outer(P.sum(axis=0), P.sum(axis=0))
    S = ((P - outer) / np.sqrt(outer))[np.ix_(kept, kept)]
    values = np.linalg.eigvalsh(S)[::-1]
    corrected = (4 / 3 * (values[values > 1 / 4] - 1 / 4)) ** 2
    totals = {
        "benzecri": corrected.sum(),
        "greenacre": 4 / 3 * (S[owners[:, None] != owners] ** 2).sum(),
    }
    for correction, total in totals.items():
        model = rca.MCA(correction=correction, min_frequency=5, rare="exclude").fit(RARE)
        assert_allclose(model.all_eigenvalues_, corrected)
        assert_allclose(model.total_inertia_, total)


def test_ordinal_levels_reach_the_value_of_homals():
    ranks = outside_counts("roskam")
    assert rca.MCA(1, ordinal=list(ranks)).fit(ranks).eigenvalues_[0] > 0.630684 - 1e-6


def test_all_eigenvalues_where_they_are_cheap():
    for estimator, data, field in [
        (rca.CA, HAIR_BY_EYE, "eigenvalues_"),
        (rca.MCA, ANSWERS, "eigenvalues_"),
        (rca.PCA, diet(), "explained_variance_"),
    ]:
        assert_allclose(
            estimator(1).fit(data).all_eigenvalues_, getattr(estimator(None).fit(data), field)
        )
    assert (
        rca.CA().fit(scipy.sparse.random(1500, 1200, 0.02, random_state=0)).all_eigenvalues_ is None
    )


def test_the_chi_square_test_against_scipy():
    test, (statistic, p, df, expected) = (
        rca.CA().fit(HAIR_BY_EYE).chi_square_,
        stats.chi2_contingency(HAIR_BY_EYE),
    )
    assert_allclose(
        [test.statistic, test.p_value, test.df, test.least_expected],
        [statistic, p, df, expected.min()],
    )
    assert rca.CA().fit(HAIR_BY_EYE / 7).chi_square_ is None
    assert rca.CA().fit(ANSWERS).chi_square_ is None
    assert rca.CA(1, exclude_cells=[("Red", "Blue")]).fit(HAIR_BY_EYE).chi_square_ is None
