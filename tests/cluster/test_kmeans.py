import numpy as np
import pytest
import sklearn.cluster
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from robustca import _core, reference
from robustca.cluster import kmeans
from support import blobs, clouds, diet, lengths

each_algorithm = pytest.mark.parametrize("algorithm", ["hartigan-wong", "lloyd", "macqueen"])
# R 4.2: kmeans(X, X[1:6, ], algorithm = ...). Labels, iterations and the between sum of squares.
FROM_R = {
    "hartigan-wong": ("0303202411243513143321301041131200441", 2, 3910141.0433073),
    "lloyd": ("0323202411443513143321301041131450411", 5, 3887777.7138861),
    "macqueen": ("0323202411443513143321301041131450411", 3, 3887777.7138861),
}


@each_algorithm
def test_r_gives_the_same_from_the_same_centres(algorithm):
    X = diet()
    found = kmeans(X, 6, algorithm=algorithm, init=X.iloc[:6, ::-1])
    labels, n_iter, between = FROM_R[algorithm]
    assert ("".join(map(str, found.labels)), found.n_iter) == (labels, n_iter)
    assert_allclose([found.between_ss, found.total_ss], [between, 4037172.7215892])
    assert_allclose(found.within_ss[3], 25797.0804)
    assert_allclose(found.centers, X.groupby(found.labels).mean())
    assert found.centers.columns.equals(X.columns)
    assert found.predict(X.iloc[:, ::-1]).equals(found.labels)


@each_algorithm
@given(st.integers(0, 2**32), st.integers(1, 70), st.integers(1, 6), st.integers(-400, 400))
def test_the_twin_agrees(algorithm, target, seed, n, k, exponent):
    random = np.random.default_rng(seed)
    distinct = random.standard_cauchy((n, random.integers(1, 6)))
    X, start = distinct[random.integers(n, size=2 * n)], random.normal(size=(k, distinct.shape[1]))
    assume(len(np.unique(X, axis=0)) >= k)
    found = kmeans(np.ldexp(X, exponent), k, algorithm=algorithm, init=np.ldexp(start, exponent))
    assert found.sizes.min() > 0
    # Equal points in two clusters, which an empty one can bring about, tie up to rounding.
    assume(len(set(lengths(X, start).argmin(axis=1))) >= k - 1)
    expected = reference.kmeans(X, start, algorithm=algorithm)
    assert_allclose(np.ldexp(found.inertia, -2 * exponent), expected.cost, atol=1e-20)
    assert_allclose(np.ldexp(found.centers, -exponent), expected.centers, atol=1e-9)


@each_algorithm
@given(clouds(max_points=25), st.integers(1, 6), st.sampled_from(["k-means++", "random"]))
def test_the_result_is_a_local_optimum_among_ties(algorithm, threads, X, k, init):
    assume(len(np.unique(X, axis=0)) >= k)
    found = kmeans(X, k, algorithm=algorithm, init=init, n_init=2, n_threads=threads)
    squares, own = lengths(X, found.centers) ** 2, (np.arange(len(X)), found.labels)
    assert list(dict.fromkeys(found.labels)) == list(range(k))
    assert_allclose(found.inertia, squares[own].sum(), rtol=1e-5, atol=1e-28)
    assert_allclose(found.total_ss, ((X - X.mean(axis=0)) ** 2).sum(), rtol=1e-5, atol=1e-28)
    assert found.inertia == pytest.approx(found.start_inertias.min())
    staying, sizes = squares[own], found.sizes
    if algorithm == "hartigan-wong":
        staying = staying * (sizes / np.maximum(sizes - 1, 1))[found.labels]
        squares *= sizes / (sizes + 1)
    squares[own] = np.inf
    assert (staying <= squares.min(axis=1) * (1 + 1e-5) + 1e-28).all()


def test_lloyd_follows_scikit_learn():
    X = blobs(30_000, 6)
    found = kmeans(X, 12, algorithm="lloyd", init=X[:12])
    expected = sklearn.cluster.KMeans(12, init=X[:12], tol=0).fit(X)
    assert_array_equal(found.labels, expected.labels_)
    assert_allclose(found.inertia, expected.inertia_)


@each_algorithm
@pytest.mark.parametrize("n_init", [1, 3])
def test_threads_and_targets_change_no_bit(algorithm, n_init, target):
    square = np.tile([[0, 0], [0, 1], [1, 0], [1, 1]], (500, 1))
    for X, k in [(square, 2), (blobs(20_000, 5), 7)]:
        options = {"algorithm": algorithm, "n_init": n_init}
        runs = [kmeans(X, k, n_threads=count, **options) for count in (2, 4)]
        _core.set_target("baseline")
        expected = kmeans(X, k, n_threads=1, **options)
        _core.set_target(target)
        for found in runs:
            assert_array_equal(found.labels, expected.labels)
            assert_array_equal(found.centers, expected.centers)


@each_algorithm
def test_far_from_the_origin_and_beside_an_outlier(algorithm):
    X = np.round(blobs(500, 3) * 64) / 64
    expected = kmeans(X, 5, algorithm=algorithm, init=X[:5])
    found = kmeans(X + 2.0**45, 5, algorithm=algorithm, init=X[:5] + 2.0**45)
    assert_allclose(found.within_ss, expected.within_ss, rtol=1e-13)
    found = kmeans([0, 1, 10, 11, 1e30], 3, algorithm=algorithm, init=[0, 1, 2])
    assert found.inertia == 1


def test_spread_starts_find_small_distant_clusters():
    X = np.concatenate([np.linspace(0, 1, 1000), [100, 200, 300]])
    assert kmeans(X, 4, algorithm="lloyd", n_init=1).sizes.tolist() == [1000, 1, 1, 1]


@each_algorithm
def test_no_cluster_is_empty(algorithm):
    assert kmeans([1, 2, 3, 9], 3, algorithm=algorithm, init=[0, 0, 99]).sizes.min() == 1
    with pytest.raises(ValueError, match="k is 3, but the distinct points number 2"):
        kmeans([1, 1, 1, 7, 7], 3, algorithm=algorithm)


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([1], {}, "only 1 objects"),
        ([1, np.nan], {}, "NaN .* row 1"),
        ([1, 2], {"init": [[1, 2]]}, r"shape \(2, 1\)"),
        ([1, 2], {"init": [1, 2], "n_init": 3}, "one start"),
        ([1, 2], {"algorithm": "elkan"}, "algorithm must be"),
        ([0, 1e200, 3e200], {}, "overflows"),
    ],
)
def test_errors(X, options, message):
    with pytest.raises(ValueError, match=message):
        kmeans(X, 2, **options)


def test_warnings():
    with pytest.warns(UserWarning, match="did not converge"):
        assert not kmeans(blobs(500, 2), 9, max_iter=1).converged
    with pytest.warns(UserWarning, match="looks like a matrix of distances"):
        kmeans(1 - np.eye(3), 2)
