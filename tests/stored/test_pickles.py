"""What a release has stored opens in every later one. The files are never written again."""

import json
import pickle
import re
import typing

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import robustca as rca
from stored.examples import CITIES, DIET, HEALTH, STORED, examples, exported, observed, values_of
from support import needs_numpy_2_pickles

pytestmark = needs_numpy_2_pickles
needs_pandas_3 = pytest.mark.skipif(
    int(pd.__version__.split(".")[0]) < 3, reason="this pandas cannot read the frames of pandas 3"
)
RELEASES = pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=path.stem, marks=marks)
        for kind, marks in [("classes", ()), ("frames", needs_pandas_3)]
        for path in sorted(STORED.glob(f"{kind}-*.pickle"))
    ],
)


def assert_holds(found, expected, place, tolerance):
    """`found` has every value of `expected`. A later release may have added fields."""
    if isinstance(expected, dict):
        for key, item in expected.items():
            assert_holds(found[key], item, f"{place}.{key}", tolerance)
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for k, item in enumerate(expected):
            assert_holds(found[k], item, f"{place}[{k}]", tolerance)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, tolerance, tolerance, nan_ok=True), place
    else:
        assert found == expected, place


@RELEASES
def test_objects_have_the_values_that_their_release_read_from_them(path):
    objects = pickle.loads(path.read_bytes())["objects"]
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    assert objects.keys() == expected.keys()
    for name, found in objects.items():
        assert_holds(observed(name, found), expected[name], name, 1e-9)


@RELEASES
def test_objects_still_show_their_tables(path):
    for found in pickle.loads(path.read_bytes())["objects"].values():
        if hasattr(found, "_repr_html_"):
            assert type(found).__name__ in found._repr_html_()


@RELEASES
def test_functions_and_classes_are_todays(path):
    stored = pickle.loads(path.read_bytes())["exported"]
    assert stored.items() <= exported().items()


def test_there_is_an_example_of_every_exported_class():
    classes = {found for found in exported().values() if isinstance(found, type)}
    assert classes == {type(found) for found in examples().values()}


def test_results_equal_fresh_ones():
    fresh = {
        "PCA": rca.PCA().fit(DIET),
        "scaling": rca.classical_mds(CITIES),
        "regression": rca.least_squares(DIET[:, 1:], DIET[:, 0]),
        "kmeans": rca.cluster.kmeans(DIET, 3),
        "pam": rca.cluster.pam(DIET, 3),
        "silhouette": rca.cluster.silhouette(DIET, DIET[:, 0] > DIET[:, 0].mean()),
        "comparison": rca.compare(HEALTH, methods=["ca", "taxicab"]),
        "bootstrap": rca.bootstrap(HEALTH, n_resamples=5),
        "permutation_test": rca.permutation_test(HEALTH, n_permutations=5),
    }
    stored = pickle.loads((STORED / "results-0.1.pickle").read_bytes())
    for name, result in fresh.items():
        assert_holds(values_of(result), values_of(stored[name]), name, 1e-7)
        if name not in ("comparison", "PCA"):  # Which have gained tables.
            assert stored[name]._repr_html_().count("<t") == result._repr_html_().count("<t")


def test_estimators_fitted_to_guttman_bell():
    groups = rca.datasets.load("guttman_bell")
    models = pickle.loads((STORED / "estimators-0.1.pickle").read_bytes())
    assert len(models) >= 7
    for model in models:
        assert_allclose(model.transform(groups), model.row_coordinates_, atol=1e-12)
        assert repr(model).startswith(repr(clone(model)))
        if hasattr(type(model), "explained_variation_"):
            assert 0 < model.explained_variation_.sum() < 1


def test_new_pickles_name_public_packages():
    for name, found in exported().items():
        assert f"{found.__module__}.{found.__name__}" == name
        # Annotations in strings would be looked up in that package too.
        typing.get_type_hints(found)
    private = set(
        re.findall(rb"robustca[.\w]*\._[.\w]+\n\w+", pickle.dumps(examples(), protocol=2))
    )
    assert {name.split()[1].decode() for name in private} == {
        "Design", "Loss", "Projection", "Shares", "_CustomLoss", "_Record",
        "Cloud", "MixedCoding", "Factor", "Measured",
    }  # fmt: skip
