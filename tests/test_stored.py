"""What a release has stored opens in every later one. The files are never written again."""

import pickle

import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import robustca as rca
from robustca._show.fields import plain_data
from support import ROOT

STORED = ROOT / "tests" / "stored"


def results():
    health = rca.datasets.load("boston_health")
    diet = rca.datasets.load("european_diet").toarray()
    return {
        "PCA": rca.PCA().fit(diet),
        "scaling": rca.classical_mds(rca.datasets.load("city_distances").toarray()),
        "regression": rca.least_squares(diet[:, 1:], diet[:, 0]),
        "kmeans": rca.cluster.kmeans(diet, 3),
        "pam": rca.cluster.pam(diet, 3),
        "silhouette": rca.cluster.silhouette(diet, diet[:, 0] > diet[:, 0].mean()),
        "comparison": rca.compare(health, methods=["ca", "taxicab"]),
        "bootstrap": rca.bootstrap(health, n_resamples=5),
        "permutation_test": rca.permutation_test(health, n_permutations=5),
    }


def test_results_open_with_every_field_and_still_show():
    stored = pickle.loads((STORED / "results-0.1.pickle").read_bytes())
    for name, fresh in results().items():
        assert plain_data(stored[name]).keys() == plain_data(fresh).keys()
        assert stored[name]._repr_html_().count("<t") == fresh._repr_html_().count("<t")


@pytest.mark.parametrize("path", sorted(STORED.glob("estimators-*")), ids=lambda p: p.name)
def test_estimators_fitted_to_guttman_bell(path):
    groups = rca.datasets.load("guttman_bell")
    models = pickle.loads(path.read_bytes())
    assert len(models) >= 7
    for model in models:
        assert_allclose(model.transform(groups), model.row_coordinates_, atol=1e-12)
        assert repr(model).startswith(repr(clone(model)))
        if hasattr(type(model), "explained_variation_"):
            assert 0 < model.explained_variation_.sum() < 1
