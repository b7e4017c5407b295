import numpy as np
import pytest
import sklearn.cluster
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from robustca import _core, read_table, reference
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
        ([1, 2], {"weights": [0, 0]}, "all zero"),
        ([1, 2], {"weights": [0, 1]}, "positive weight number 1"),
        ([0, 1e200, 3e200], {}, "overflows"),
    ],
)
def test_errors(X, options, message):
    with pytest.raises(ValueError, match=message):
        kmeans(X, 2, **options)


@each_algorithm
@given(st.integers(0, 2**32), st.integers(1, 5), st.sampled_from([1, 1e-200, 1e200, 1 / 77]))
def test_weights_follow_the_twin_and_act_as_copies(algorithm, target, threads, seed, k, unit):
    random = np.random.default_rng(seed)
    X, copies = random.normal(size=(40, 3)), random.choice([0, 1, 2, 3, 40], 40)
    start = X[copies > 0][:k]
    options = {"algorithm": algorithm, "init": start, "n_threads": threads}
    found = kmeans(X, k, weights=copies * unit, **options)
    expected = reference.kmeans(X, start, weights=copies, algorithm=algorithm)
    assert_array_equal(found.labels, expected.labels)
    assert_array_equal(found.sizes, np.bincount(expected.labels))
    assert_allclose(found.centers, expected.centers)
    assert_allclose(found.inertia, expected.cost * unit)
    # Hartigan and Wong's can move a whole point where one copy would stay.
    options["init"] = found.centers if algorithm == "hartigan-wong" else start
    repeated = kmeans(X.repeat(copies, axis=0), k, **options)
    assert_array_equal(found.labels.repeat(copies), repeated.labels)
    assert_allclose(found.within_ss / unit, repeated.within_ss, atol=1e-20)
    assert_allclose(found.between_ss / unit, repeated.between_ss, atol=1e-20)


@each_algorithm
@given(clouds(max_points=12), st.integers(1, 4), st.integers(0, 2**32), st.sampled_from([1, 9, 70]))
def test_weights_of_any_spread_reach_a_local_optimum(algorithm, X, k, seed, digits):
    assume(len(np.unique(X, axis=0)) >= k)
    weights = 10.0 ** np.random.default_rng(seed).integers(-digits, digits + 1, len(X)) / 3
    init = "random" if seed % 2 else "k-means++"
    found = kmeans(X, k, weights=weights, algorithm=algorithm, init=init, n_init=1)
    pairs = np.outer(weights, weights) * lengths(X, X) ** 2 / 2

    def squares(members):
        return pairs[np.ix_(members, members)].sum() / weights[members].sum()

    within = np.array([squares(found.labels == j) for j in range(k)])
    assert found.converged
    assert_allclose(found.within_ss, within, rtol=1e-5)
    assert_allclose(found.total_ss, pairs.sum() / weights.sum(), rtol=1e-5)
    gaps = lengths(X, found.centers)
    assert_allclose(gaps[np.arange(len(X)), found.labels], gaps.min(axis=1), atol=1e-14)
    if algorithm != "hartigan-wong":
        return
    for i in np.flatnonzero(found.sizes[found.labels] > 1):
        for other in range(k):
            moved = np.where(np.arange(len(X)) == i, other, found.labels)
            assert sum(squares(moved == j) for j in range(k)) >= within.sum() * (1 - 1e-5)


def test_weighted_lloyd_follows_scikit_learn():
    X, weights = blobs(5000, 4), np.random.default_rng(0).dirichlet(np.ones(5000))
    found = kmeans(X, 9, weights=weights, algorithm="lloyd", init=X[:9])
    expected = sklearn.cluster.KMeans(9, init=X[:9], tol=0).fit(X, sample_weight=weights)
    assert_array_equal(found.labels, expected.labels_)
    assert_allclose(found.inertia, expected.inertia_)


@each_algorithm
def test_threads_and_targets_change_no_weighted_bit(algorithm, target):
    X, weights = blobs(20_000, 5), np.random.default_rng(0).exponential(size=20_000)
    found = kmeans(X, 7, weights=weights, algorithm=algorithm, n_init=1, n_threads=3)
    _core.set_target("baseline")
    expected = kmeans(X, 7, weights=weights, algorithm=algorithm, n_init=1, n_threads=1)
    assert_array_equal(found.centers, expected.centers)


@pytest.mark.parametrize("init", ["k-means++", "random"])
def test_starts_are_drawn_by_weight(init):
    """From any other start, Lloyd's keeps the two heavy points together."""
    X, weights = [[0, 0], [1, 0], *[[0.5, 99]] * 50], [1, 1, *[1e-15] * 50]
    found = kmeans(X, 2, weights=weights, algorithm="lloyd", init=init)
    assert found.start_inertias.max() < 1e-9


@each_algorithm
def test_an_empty_cluster_takes_a_point_that_has_weight(algorithm):
    weights = [0.25, 0.5, 0.25, 0]
    found = kmeans([1, 2, 4, 90], 3, weights=weights, algorithm=algorithm, init=[0, 0, 99])
    assert sorted(found.centers.ravel()) == [1, 2, 4]
    assert found.labels[3] == found.labels[2]


def test_the_units_of_weights_and_points_may_cancel():
    for unit in 1e-200, 1e200:
        found = kmeans(np.array([0, 4, 50]) * unit, 2, weights=np.array([1, 3, 1]) / unit)
        assert_allclose(found.inertia, (9 + 3) * unit)


def test_a_table_brings_its_weights():
    X = diet().iloc[:, :3].assign(mass=np.arange(37) % 4)
    found = kmeans(read_table(X, kind="points", weights="mass"), 1)
    assert_allclose(np.ravel(found.centers), np.average(X.iloc[:, :3], 0, X["mass"]))


@pytest.mark.parametrize("weights", [[1.0], [0.0, 1], [np.nan, 1], [np.inf, 1], [1e-200, 1]])
def test_the_core_checks_the_weights(weights):
    with pytest.raises(ValueError, match="weight"):
        _core.kmeans(np.eye(2), 2, "lloyd", None, True, 1, 9, 0, np.array(weights), 1, None)


def test_warnings():
    with pytest.warns(UserWarning, match="did not converge"):
        assert not kmeans(blobs(500, 2), 9, max_iter=1).converged
    with pytest.warns(UserWarning, match="looks like a matrix of distances"):
        kmeans(1 - np.eye(3), 2)
