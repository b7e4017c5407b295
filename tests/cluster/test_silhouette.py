import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

from robustca import _core, reference
from robustca.cluster import silhouette
from support import blobs, clouds, diet, lengths


@given(clouds(max_points=40), st.data(), st.integers(-900, 900))
def test_the_twin_agrees(target, threads, X, data, exponent):
    labels = data.draw(st.lists(st.integers(-1, 5), min_size=len(X), max_size=len(X)))
    assume(len(set(labels)) > 1)
    D = lengths(X, X)
    values, neighbors = reference.silhouette(D, labels)
    for objects, metric in [(X, "euclidean"), (D, "precomputed")]:
        found = silhouette(np.ldexp(objects, exponent), labels, metric=metric, n_threads=threads)
        assert_allclose(found.values, values, atol=1e-12)
        for i, pair in enumerate(zip(found.neighbors, neighbors, strict=True)):
            assert_allclose(*(D[i, np.equal(labels, c)].mean() for c in pair))


@pytest.mark.parametrize("k", [3, 200])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "precomputed"])
def test_scikit_learn_agrees(k, metric, target):
    X, labels = blobs(1500, 3), np.random.default_rng(k).geometric(2 / k, 1500) % k
    X = cdist(X, X) if metric == "precomputed" else X
    found = silhouette(X, labels, metric=metric, n_threads=3)
    assert_allclose(found.values, silhouette_samples(X, labels, metric=metric), atol=1e-10)
    _core.set_target("baseline")
    assert_array_equal(silhouette(X, labels, metric=metric, n_threads=1).values, found.values)


def test_names_and_distant_points():
    found = silhouette(np.array([0, 2, 6, 20]) + 1e15, ["b", "b", "a", "c"])
    assert_allclose(found.values, [4 / 6, 2 / 4, 0, 0])
    assert found.neighbors.tolist() == ["a", "a", "b", "a"]
    assert found.clusters.tolist() == ["a", "b", "c"]
    assert_allclose([*found.cluster_means, found.mean], [0, 7 / 12, 0, 7 / 24])


def test_a_frame_gives_labelled_values():
    X = diet()
    assert silhouette(X, X.gdp > 2).values.index.equals(X.index)
    with pytest.raises(ValueError, match="another order"):
        silhouette(X, (X.gdp > 2)[::-1])


@pytest.mark.parametrize(
    ("labels", "message"),
    [([0, 0, 0], "two clusters"), ([0, 1], "each of 3 rows"), ([0, None, 1], "row 1 is missing")],
)
def test_errors(labels, message):
    with pytest.raises(ValueError, match=message):
        silhouette([1, 2, 3], labels)
