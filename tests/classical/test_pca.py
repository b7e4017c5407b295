import numpy as np
import pytest
import sklearn.decomposition
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import robustca as rca
from support import assert_same_axes, blobs, clouds, diet


def test_published_values():
    model = rca.PCA().fit(diet()[["protein", "fat"]])
    assert_allclose(np.sqrt(model.explained_variance_ * 36 / 37), [30.476, 11.013], atol=5e-4)
    assert_allclose(model.loadings_[0], [0.374, 0.927], atol=5e-4)
    assert_allclose(model.row_coordinates_.loc["IS"].abs(), [30.736333, 19.68340329])
    health = rca.PCA(5, scale=True).fit(rca.datasets.load("boston_health"))
    deviations = np.sqrt(health.explained_variance_ * 15 / 16)
    assert_allclose(deviations, [2.684, 1.441, 0.912, 0.649, 0.473], atol=5e-4)


@pytest.mark.parametrize("shape", [(200, 5), (20, 5), (4, 9)])
@pytest.mark.parametrize("scale", [False, True])
def test_scikit_learn_agrees(shape, scale):
    X = blobs(*shape)
    Z = (X - X.mean(axis=0)) / (X.std(axis=0, ddof=1) if scale else 1)
    model, expected = rca.PCA(3, scale=scale).fit(X), sklearn.decomposition.PCA(3).fit(Z)
    for field in ("components_", "explained_variance_", "explained_variance_ratio_"):
        assert_allclose(getattr(model, field), getattr(expected, field))
    assert_allclose(model.transform(X[::-1]), expected.transform(Z)[::-1])
    assert_allclose(make_pipeline(clone(model)).fit_transform(X), expected.transform(Z))
    correlations = np.corrcoef(X.T, model.row_coordinates_.T)[: shape[1], shape[1] :]
    assert_allclose(model.column_cos2_, correlations**2)
    assert_allclose(model.column_coordinates_, correlations * Z.std(axis=0, ddof=1)[:, None])
    assert_allclose(rca.standardize(X, scale=scale), Z)
    assert_allclose([model.total_variance_, rca.total_variance(Z)], np.trace(np.cov(Z.T)))


@pytest.mark.filterwarnings("ignore:the table has no variance")
@given(clouds(), st.integers(-400, 400))
def test_all_axes_give_the_table_back(X, exponent):
    X = np.ldexp(np.vstack([X, X[0]]), exponent)
    model = rca.PCA(None).fit(X)
    assert_allclose(model.explained_variance_.sum(), rca.total_variance(X))
    if len(model.components_):
        restored = model.inverse_transform(model.row_coordinates_)
        assert_allclose(restored, X, atol=1e-12 * np.abs(X).max())
        assert_allclose(model.row_contributions_.sum(axis=0), 1, rtol=1e-4)


@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_a_biplot_is_the_best_approximation_of_rank_two(alpha):
    X = rca.standardize(blobs(12, 5), scale=False)
    U, s, V = np.linalg.svd(X, full_matrices=False)
    found = rca.PCA(3).fit(X).biplot(alpha)
    assert_allclose(found.row_coordinates @ found.column_coordinates.T, U[:, :2] * s[:2] @ V[:2])
    assert_same_axes(found.row_coordinates, U[:, :2] * s[:2] ** alpha)
    assert_allclose(found.quality, (s[:2] ** 2).sum() / (s**2).sum())


@pytest.mark.parametrize("scale", [False, True])
def test_far_from_the_origin_and_with_weights(scale):
    X = np.round(blobs(77, 3) * 8)
    expected = rca.PCA(scale=scale).fit(np.vstack([X, X[0]]))
    weights = np.append(2, np.ones(76))
    found = rca.PCA(scale=scale).fit(X + 1e14, sample_weight=weights)
    assert_allclose(found.explained_variance_, expected.explained_variance_, rtol=1e-13)
    assert_allclose(found.transform(X + 1e14), expected.row_coordinates_[:77], atol=1e-12)
    assert_allclose(found.row_cos2_, expected.row_cos2_[:77])
    assert_allclose(rca.inertia(X + 1e14), ((X - X.mean(axis=0)) ** 2).sum(), rtol=1e-13)


def test_a_faint_axis_of_a_tall_table_keeps_its_digits():
    U = np.linalg.qr(rca.standardize(blobs(500, 2)))[0]
    model = rca.PCA().fit(U * [1, 1e-9] @ [[0.6, 0.8], [-0.8, 0.6]])
    assert_allclose(model.singular_values_, [1, 1e-9], rtol=1e-6)


@pytest.mark.parametrize("shift", [0, 1e9])
def test_rounding_makes_no_axis(shift):
    with pytest.warns(UserWarning, match="only 1 of the 2 axes"):
        assert rca.PCA().fit(blobs(50, 1) * [0.1, 0.7] + shift).components_.shape == (1, 2)


def test_inertia_about_a_point():
    assert rca.inertia([[0, 0], [3, 4]], [0, 0], sample_weight=[1, 2]) == 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rca.PCA(scale=True).fit({"a": [1, 2], "b": [3, 3]}), "'b' is constant"),
        (lambda: rca.PCA().fit([[1, 2]]), "two rows"),
        (lambda: rca.PCA().fit([[0], [1e200]]), "overflows"),
        (lambda: rca.PCA().fit(np.eye(3)).biplot(2), "alpha must be"),
        (lambda: rca.inertia(np.eye(3), [0, 0]), "3 coordinates"),
        (lambda: rca.total_variance([1]), "more than one row"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
