import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist, pdist, squareform

import robustca as rca
from robustca import _core, cluster, reference
from robustca.cluster import cophenetic, cut, linkage
from support import blobs, clouds, integer_tables, lengths

METHODS = ["single", "complete", "average", "weighted", "centroid", "median", "ward"]
each_method = pytest.mark.parametrize("method", METHODS)
# Simovici's Example 32.
ULTRAMETRIC = squareform([3, 3, 5, 7, 7, 7, 3, 5, 7, 7, 7, 5, 7, 7, 7, 7, 7, 7, 4, 6, 6])


@each_method
@pytest.mark.parametrize("d", [2, 30])
def test_scipy_agrees(method, d, target):
    X = blobs(400, d)
    expected, found = hierarchy.linkage(X, method), linkage(X, method, n_threads=3)
    assert_allclose(found, expected, rtol=1e-12)
    assert_allclose(linkage(pdist(X), method, metric="precomputed"), expected, rtol=1e-12)
    assert_array_equal(cophenetic(found), squareform(hierarchy.cophenet(found)))
    _core.set_target("baseline")
    assert_array_equal(linkage(X, method, n_threads=1), found)


@pytest.mark.parametrize("method", ["complete", "weighted", "median", (0.5, 0.25, 0.25, -0.25)])
@given(integer_tables(max_rows=14), st.integers(-900, 900))
def test_the_twin_breaks_ties_alike(method, target, X, exponent):
    """These rules are exact on small integers."""
    D = cdist(X % 5, X % 5, "cityblock")
    found = linkage(np.ldexp(D, exponent), method, metric="precomputed")
    assert_array_equal(found * [1, 1, 2.0**-exponent, 1], reference.linkage(D, method))


def separation(method, U, V):
    D, gap = lengths(U, V), np.linalg.norm((U - U[0]).mean(axis=0) - (V - U[0]).mean(axis=0))
    ward = gap * np.sqrt(2 * len(U) * len(V) / (len(U) + len(V)))
    rules = {"single": D.min(), "complete": D.max(), "average": D.mean(), "centroid": gap}
    return rules.get(method, ward)


@pytest.mark.parametrize("method", ["single", "complete", "average", "centroid", "ward"])
@given(clouds(max_points=9), st.integers(-900, 900), st.integers(1, 3))
def test_each_merge_is_of_a_nearest_pair(method, target, X, exponent, n_threads):
    assume(len(X) > 1)
    Z = linkage(np.ldexp(X, exponent), method, n_threads=n_threads)
    assert hierarchy.is_valid_linkage(Z)
    assert method == "centroid" or hierarchy.is_monotonic(Z)
    assert_allclose(
        np.ldexp(Z[0, 2], -exponent), reference.linkage(lengths(X, X), method)[0, 2], atol=1e-15
    )
    parts = {i: X[[i]] for i in range(len(X))}
    for node, (a, b, height, _) in enumerate(Z, len(X)):
        least = min(separation(method, parts[u], parts[v]) for u in parts for v in parts if u < v)
        assert_allclose(np.ldexp(height, -exponent), least, atol=1e-15)
        assert_allclose(separation(method, parts[a], parts[b]), least, atol=1e-15)
        parts[node] = np.vstack([parts.pop(a), parts.pop(b)])
    for k in range(1, len(X) + 1):
        assert list(dict.fromkeys(cut(Z, k))) == list(range(k))


@each_method
def test_clumps_far_from_the_origin_lose_no_accuracy(method):
    X = blobs(60, 2) + 1e12 * (np.arange(60) % 2)[:, None]
    assert_allclose(linkage(X, method), reference.linkage(lengths(X, X), method), rtol=1e-12)


def test_coefficients_that_depend_on_the_sizes():
    def ward(u, v, q):
        return (u + q) / (u + v + q), (v + q) / (u + v + q), -q / (u + v + q), 0

    X = blobs(90, 3)
    assert_allclose(linkage(X, ward, squared=True), hierarchy.linkage(X, "ward"))
    assert_allclose(linkage(X, metric="manhattan"), hierarchy.linkage(X, metric="cityblock"))


def weighted_linkages(X, method, weights, **options):
    """From points, and from their distances."""
    yield linkage(X, method, weights=weights, **options)
    yield linkage(pdist(X), method, metric="precomputed", weights=weights, **options)


@each_method
@given(st.integers(0, 2**32), st.integers(2, 30), st.sampled_from([1, 1e-200, 1e200, 1 / 77]))
def test_weights_are_copies_to_scipy_and_the_twin(method, target, threads, seed, n, unit):
    random = np.random.default_rng(seed)
    X, copies = random.normal(size=(n, 3)), random.integers(1, 5, n)
    expected = reference.linkage(pdist(X), method, weights=copies * unit)
    heights = hierarchy.linkage(X.repeat(copies, axis=0), method)[1 - n :, 2]
    for Z in weighted_linkages(X, method, copies * unit, n_threads=threads):
        assert_allclose(Z, expected, rtol=1e-11)
        assert_allclose(Z[:, 2], heights * (unit**0.5 if method == "ward" else 1), rtol=1e-11)


@given(clouds(max_points=9), st.integers(0, 2**32), st.sampled_from([0, 3, 70]))
def test_ward_adds_the_least_weighted_inertia_among_ties(target, X, seed, digits):
    assume(len(X) > 1)
    weights = 10.0 ** np.random.default_rng(seed).integers(-digits, digits + 1, len(X)) / 3

    def gain(U, V):
        u, v = weights[U], weights[V]
        gap = np.einsum("i,j,ijk->k", u / u.sum(), v / v.sum(), X[U][:, None] - X[V])
        return gap @ gap / (1 / u.sum() + 1 / v.sum())

    for Z in weighted_linkages(X, "ward", weights):
        parts = {i: [i] for i in range(len(X))}
        for node, (a, b, height, count) in enumerate(Z, len(X)):
            least = min(gain(parts[u], parts[v]) for u in parts for v in parts if u < v)
            assert_allclose([height**2 / 2, gain(parts[a], parts[b])], least, rtol=1e-9)
            parts[node] = parts.pop(a) + parts.pop(b)
            assert count == len(parts[node])


def test_a_function_gets_the_sizes_as_they_were_given():
    seen = []

    def average(u, v, q):
        seen.append((u, v, q[2]))
        return u / (u + v), v / (u + v), 0, 0

    Z = linkage([[0], [1], [5]], average, weights=[0.01, 0.03, 0.05])
    assert seen[0] == (0.01, 0.03, 0.05)
    assert_allclose(Z[:, 2], [1, (5 + 3 * 4) / 4])


def test_the_weights_of_a_table_multiply_those_given():
    frame = pd.DataFrame(blobs(6, 2), list("abcdef"), ["x", "y"])
    own, given = pd.Series([1, 2, 3, 1, 2, 5], frame.index), [2, 1, 1, 4, 1, 1]
    table = rca.read_table(frame.assign(mass=own), kind="points", weights="mass")
    expected = reference.linkage(pdist(frame), "ward", weights=own * given)
    assert_allclose(linkage(table, "ward", weights=given), expected)
    with pytest.raises(ValueError, match="another order"):
        linkage(frame, "ward", weights=own[::-1])


def test_points_need_only_linear_memory():
    X = np.arange(50_000)[:, None] * [1, 0]
    assert (linkage(X, "single", max_memory=1)[:, 2] == 1).all()
    X = blobs(200, 30)
    assert_allclose(linkage(X, "ward", max_memory=1), hierarchy.linkage(X, "ward"))
    with pytest.raises(rca.WorkLimitError, match="40 GB"):
        linkage(np.zeros((10**5, 1)), "average")


@pytest.mark.parametrize("method", ["average", "centroid"])
def test_cuts_by_height_and_by_number(method):
    Z = hierarchy.linkage(blobs(80, 6), method)
    for height in Z[:, 2]:
        expected = pd.factorize(hierarchy.fcluster(Z, height, "distance"))[0]
        assert_array_equal(cut(Z, height=height), expected)
        assert_array_equal(cut(Z, expected.max() + 1), expected)


def test_the_published_ultrametric_round_trips():
    Z = cluster.from_ultrametric(ULTRAMETRIC)
    assert_array_equal(cophenetic(Z), ULTRAMETRIC)
    classes = {2: "0123456", 3: "0001234", 4: "0001223", 5: "0000112", 6: "0000111", 7: "0000000"}
    assert {r: "".join(map(str, cut(Z, height=r))) for r in classes} == classes


@given(integer_tables(max_rows=8))
def test_the_subdominant_ultrametric_is_the_minimax_path(X):
    D = lower = cdist(X, X, "chebyshev")
    for k in range(len(D)):
        lower = np.minimum(lower, np.maximum(lower[:, [k]], lower[k]))
    assert_array_equal(cluster.subdominant_ultrametric(D), lower)
    assert cluster.is_ultrametric(lower)
    assert cluster.is_ultrametric(D, tol=0) == (np.maximum(D[:, None], D).min(axis=2) >= D).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linkage([1, 2, 3]), "X is a vector"),
        (lambda: linkage([[1]]), "two objects"),
        (lambda: linkage(np.eye(3), "ward", metric="manhattan"), "needs Euclidean"),
        (lambda: linkage(np.eye(3), "ward", squared=True), "squared goes only"),
        (lambda: linkage(np.eye(3), (1, 2)), "four coefficients"),
        (lambda: linkage(np.eye(3), (0, 0, -1, 0)), "negative"),
        (lambda: linkage(np.eye(3), (0, 0, np.nan, 0)), "NaN .* coefficient 2"),
        (lambda: linkage([[-1e308], [1e308]], "ward"), "overflows"),
        (lambda: linkage(np.eye(2), weights=[1, 0]), "positive weights, but row 1 has 0"),
        (lambda: linkage(np.eye(2), weights=[1, -1]), "negative weight"),
        (lambda: linkage(np.eye(2), weights=[1]), "one value per object"),
        (lambda: linkage(np.eye(2), weights=[1e-200, 1e200]), "factor of at most"),
        (lambda: cut([[0, 1, 1, 2]], 3), "only 2 objects"),
        (lambda: cut([[0, 2, 1, 2]], 1), "row 0 of Z joins a cluster that does not exist"),
        (lambda: cut([[0, 0, 1, 2]], 1), "joined twice"),
        (lambda: cut([[0, 1, -1, 2]], 1), "negative height"),
        (lambda: cut([[0, 1, 1, 3]], 1), "wrong size"),
        (lambda: cluster.from_ultrametric([1, 3, 2]), "3.0 at row 0, column 2, but steps of"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
