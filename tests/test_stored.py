"""What a release has stored opens in every later one. The files are never written again."""

import pickle

import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import robustca as rca
from support import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*.pickle")), ids=lambda p: p.name)
def test_estimators_fitted_to_guttman_bell(path):
    groups = rca.datasets.load("guttman_bell")
    models = pickle.loads(path.read_bytes())
    assert len(models) >= 7
    for model in models:
        assert_allclose(model.transform(groups), model.row_coordinates_, atol=1e-12)
        assert repr(model).startswith(repr(clone(model)))
        if hasattr(type(model), "explained_variation_"):
            assert 0 < model.explained_variation_.sum() < 1
