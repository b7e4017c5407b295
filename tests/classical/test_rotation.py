"""Varimax. Values from R are those of stats::varimax, and of PCArot in PCAmixdata 3.1."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca._classical import varimax
from support import banded_diet, diet, with_gaps

HEALTH = rca.datasets.load("boston_health", as_frame=True)
MIXED = banded_diet()
ANSWERS = MIXED.iloc[:, 3:]
WEIGHTS = np.arange(37) % 4 * 0.7
ORDER = {"wealth": ["low", "middle", "high"]}
CASES = {
    "PCA": (rca.PCA, diet(), {"scale": True}),
    "unscaled": (rca.PCA, diet().assign(constant=1.5), {}),
    "MCA": (rca.MCA, ANSWERS, {}),
    "gaps": (rca.MCA, with_gaps(ANSWERS), {}),
    "subset": (rca.MCA, ANSWERS, {"exclude": [("meaty", "b")]}),
    "ordinal": (rca.MCA, ANSWERS, {"ordinal": ORDER}),
    "FAMD": (rca.FAMD, MIXED, {}),
    "mixed gaps": (rca.FAMD, MIXED.iloc[:, :3].join(with_gaps(ANSWERS)), {}),
}


@pytest.fixture(params=CASES)
def fits(request):
    """The table, and its rotated and plain maps."""
    kind, frame, options = CASES[request.param]
    models = (kind(3, rotation=rule, **options) for rule in ("varimax", None))
    return frame, *(model.fit(frame, sample_weight=WEIGHTS) for model in models)


def test_pca_against_r():
    model = rca.PCA(3, scale=True, rotation="varimax").fit(HEALTH)
    sums = [4.2789049, 3.9569167, 2.5540517]
    assert_allclose(model.explained_variance_, sums, rtol=1e-7)
    assert_allclose((model.loadings_**2).sum(), sums, rtol=1e-7)
    assert_allclose(model.loadings_.loc["HepB"], [0.16871361, 0.79146517, 0.47436835], atol=1e-7)
    assert_allclose(model.supplementary(HEALTH).correlations, model.loadings_)
    assert_allclose(model.column_cos2_, model.loadings_**2)
    assert_allclose(model.row_coordinates_.var(), sums, rtol=1e-7)


def test_famd_and_mca_against_pcarot():
    famd = rca.FAMD(rotation="varimax").fit(MIXED)
    assert_allclose(famd.eigenvalues_, [4.68889278, 1.17474681], rtol=1e-8)
    assert_allclose(famd.row_coordinates_.iloc[0], [1.946143757, 0.469378701], rtol=1e-8)
    assert_allclose(famd.discrimination_.loc["wealth"], [0.730255457, 0.336630254], rtol=1e-8)
    # PCArot stops at angles below 0.0005.
    famd.set_params(n_components=3).fit(MIXED)
    assert_allclose(famd.eigenvalues_, [3.95521509, 1.85837036, 1.07358991], atol=5e-4)
    # Its eigenvalues are sums over the three variables, where MCA's are means.
    mca = rca.MCA(rotation="varimax").fit(ANSWERS)
    assert_allclose(3 * mca.eigenvalues_, [2.40087077, 1.14366274], rtol=1e-8)
    assert_allclose(3**0.5 * mca.row_coordinates_.iloc[0], [1.19818203, 0.43150213], rtol=1e-7)
    assert_allclose(mca.column_coordinates_.iloc[0], [-1.06498829, -0.441598425], rtol=1e-8)
    assert_allclose(mca.discrimination_.loc["wealth"], [0.816688336, 0.594638006], rtol=1e-8)


@pytest.mark.parametrize("k", [2, 3, 4, 7])
def test_no_turn_of_two_axes_does_better(k):
    random = np.random.default_rng(k)
    loadings, owners = random.normal(size=(20, k)), random.permutation(20) % 9

    def criterion(turned):
        return np.var(np.eye(9)[:, owners] @ turned**2, axis=0).sum()

    best = loadings @ varimax.Rotation.varimax(loadings, owners, np.ones(k)).matrix
    assert_allclose(best @ best.T, loadings @ loadings.T, atol=1e-10)
    for pair in zip(*np.triu_indices(k, 1), strict=True):
        for angle in (-0.01, 0.01, 0.4, 0.8, 1.2):
            other, cos, sin = best.copy(), np.cos(angle), np.sin(angle)
            other[:, pair] = best[:, pair] @ [[cos, -sin], [sin, cos]]
            assert criterion(other) < criterion(best)


def test_the_rows_follow(fits):
    frame, model, plain = fits
    points, masses = model.row_coordinates_.to_numpy(), model._row_weighting().masses
    sizes, old_sizes = model._axis_sizes()[1], plain._axis_sizes()[1]
    assert (np.diff(sizes) < 0).all()
    assert not np.allclose(sizes, old_sizes, rtol=1e-4, atol=0)
    assert_allclose(model.all_eigenvalues_[:3], sizes)
    assert_allclose(model.all_eigenvalues_.sum(), plain.all_eigenvalues_.sum())
    assert_allclose(model._axis_shares() / sizes, plain._axis_shares() / old_sizes)
    standard = plain.row_coordinates_.to_numpy() / np.sqrt(old_sizes) @ model.rotation_matrix_
    assert_allclose(points / np.sqrt(sizes), standard, atol=1e-9)
    cross = standard.T * masses @ standard
    assert_allclose(cross / cross[0, 0], np.eye(3), atol=1e-6)
    assert_allclose(model.transform(frame), points, atol=1e-9)
    assert_allclose(model.row_contributions_, masses[:, None] * points**2 / (masses @ points**2))
    assert_allclose(model.row_cos2_.sum(axis=1), plain.row_cos2_.sum(axis=1))
    if hasattr(model, "row_cos2"):
        assert_allclose(model.row_cos2(frame), model.row_cos2_, atol=1e-12)
    assert model.row_coordinates_.index.equals(frame.index)


def test_the_columns_follow_as_supplementary_variables_would(fits):
    frame, model, plain = fits
    assert_allclose(model.column_contributions_.sum(), 1)
    found = model.supplementary(frame)
    if isinstance(model, rca.PCA):
        rebuilt = model.inverse_transform(model.row_coordinates_)
        assert_allclose(rebuilt, plain.inverse_transform(plain.row_coordinates_))
        assert_allclose(model.column_cos2_[:4], found.correlations[:4] ** 2, atol=1e-12)
        assert_allclose(np.linalg.norm(model.components_, axis=1), 1)
        pair = model.biplot(0.3)
        two = model.row_coordinates_.to_numpy()[:, :2] @ model.components_[:2]
        assert_allclose(pair.row_coordinates @ pair.column_coordinates.T, two, atol=1e-9)
    elif isinstance(model, rca.FAMD):
        assert_allclose(model.correlations_, found.correlations)
        assert_allclose(model.category_coordinates_, found.coordinates)
        assert_allclose(model.category_v_tests_, found.v_tests)
    else:
        assert_allclose(model.column_v_tests_, found.v_tests.loc[model.column_labels_])
        if model.ordinal is None:
            assert_allclose(model.column_coordinates_, found.coordinates.loc[model.column_labels_])
    if frame is MIXED or (frame is ANSWERS and not (model.exclude or model.ordinal)):
        assert_allclose(model.discrimination_[-3:], found.eta2)
    if isinstance(model, rca.MCA) and frame is ANSWERS and not (model.exclude or model.ordinal):
        assert_allclose(model.column_cos2_, found.cos2)


@pytest.mark.parametrize("kind", [rca.PCA, rca.FAMD])
def test_a_supplementary_category_keeps_its_quality(kind):
    turned, plain = (kind(rotation=rule).fit(diet() / diet().std()) for rule in ("varimax", None))
    qualities = [model.supplementary(ANSWERS).cos2.sum(axis=1) for model in (turned, plain)]
    assert_allclose(*qualities)


def test_one_axis_arrays_units_and_refits():
    X = HEALTH.to_numpy()
    model = rca.PCA(1, rotation="varimax").fit(X)
    assert_allclose(model.row_coordinates_, rca.PCA(1).fit(X).row_coordinates_)
    points = model.set_params(n_components=3).fit_transform(X)
    for unit in (1e-140, 1e140):
        assert_allclose(model.fit_transform(X * unit) / unit, points, rtol=1e-6)
    assert model.set_params(rotation=None).fit(X).rotation_matrix_ is None


def test_tables_and_pictures_follow():
    model = rca.PCA(3, scale=True, rotation="varimax").fit(HEALTH)
    assert "rotated by varimax" in model._repr_html_()
    assert "35.66%" in model._repr_html_()  # 4.2789 of 12.
    assert "35.7%" in model.plot().get_xlabel()
    assert "rotated" in model.plot("biplot").get_title()
    assert model.plot("scree").patches[2].get_height() == pytest.approx(2.5540517)


def test_what_cannot_follow_refuses(monkeypatch):
    with pytest.raises(ValueError, match="rotation must be one of 'varimax'"):
        rca.FAMD(rotation="promax").fit(MIXED)
    with pytest.raises(ValueError, match="rotation does not go with correction"):
        rca.MCA(rotation="varimax", correction="benzecri").fit(ANSWERS)
    with pytest.raises(ValueError, match='"asymmetric" does not go with rotation'):
        rca.MCA(rotation="varimax").fit(ANSWERS).plot("biplot", scaling="asymmetric")
    monkeypatch.setattr(varimax, "_MAX_SWEEPS", 1)
    with pytest.warns(UserWarning, match="rotation did not converge"):
        rca.PCA(4, rotation="varimax").fit(HEALTH)
