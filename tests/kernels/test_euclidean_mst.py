import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy.sparse.csgraph import minimum_spanning_tree

from robustca import reference
from robustca.kernels import euclidean_mst, euclidean_msts
from support import clouds, lengths

pytestmark = pytest.mark.filterwarnings("ignore:points looks like a matrix of distances")
RANDOM = np.random.default_rng(0)
GAUSSIAN = RANDOM.normal(size=(3000, 40))
PARITY = np.arange(3000) % 2
AWKWARD = {
    **{f"{d} dimensions": GAUSSIAN[:, :d] for d in (1, 2, 3, 4, 5, 6, 9, 40)},
    "grid": RANDOM.integers(45, size=(3000, 2)),
    "cube": RANDOM.integers(2, size=(3000, 11)),
    "line in space": GAUSSIAN[:, :1] * GAUSSIAN[0],
    "clumps": GAUSSIAN[RANDOM.integers(9, size=3000), :2] + 1e-14 * GAUSSIAN[:, 2:4],
    "ties by rounding": np.column_stack([PARITY, 1e-30 * GAUSSIAN[:, 0]]),
    "many magnitudes": np.exp(40 * GAUSSIAN[:, :2]),
    "neighbouring doubles": 1 + RANDOM.integers(2, size=(3000, 8)) * 2.0**-52,
}


@pytest.mark.parametrize("method", ["prim", "boruvka"])
@given(clouds(max_points=90), st.sampled_from([1, 2.0**-900, 2.0**900]))
def test_against_the_twin(method, target, points, scale):
    tree, twin = euclidean_mst(points * scale, method=method), reference.euclidean_mst(points)
    assert_equal((tree.edges, tree.weights), (twin.edges, twin.weights * scale))


@pytest.mark.parametrize("name", AWKWARD)
def test_the_methods_agree_edge_for_edge(name, threads):
    prim = euclidean_mst(AWKWARD[name], method="prim", n_threads=threads)
    for method in ("boruvka", "auto"):
        assert_equal(
            vars(euclidean_mst(AWKWARD[name], method=method, n_threads=threads)), vars(prim)
        )


@pytest.mark.parametrize("name", ["2 dimensions", "40 dimensions", "grid", "cube"])
def test_totals_against_scipy(name):
    points = AWKWARD[name][:700]
    # SciPy reads a zero as no edge.
    expected = minimum_spanning_tree(lengths(points, points) + 1).sum() - 699
    assert_allclose(euclidean_mst(points).total, expected)


def test_threads_share_prim_in_many_dimensions(threads):
    points = np.tile(GAUSSIAN[:300], 25)
    tree = euclidean_mst(points, method="prim", n_threads=threads)
    assert_allclose(tree.weights, 5 * reference.euclidean_mst(GAUSSIAN[:300]).weights)


def test_a_zero_length_is_an_edge():
    tree = euclidean_mst([[0, 0], [0, 0], [3, 4]])
    assert (tree.edges.tolist(), tree.weights.tolist(), tree.total) == ([[0, 1], [0, 2]], [0, 5], 5)


@pytest.mark.parametrize(
    ("shape", "total"), [((100_000, 1, 1), 99_999), ((300, 300, 1), 89_999), ((5, 2, 10_000), 9)]
)
def test_large_lines_grids_and_masses_of_duplicates(shape, total, threads):
    points = RANDOM.permutation(np.indices(shape)[:2].reshape(2, -1).T)
    tree = euclidean_mst(points, n_threads=threads)
    assert tree.total == total
    assert_equal(np.linalg.norm(np.diff(points[tree.edges], axis=1), axis=2)[:, 0], tree.weights)


@given(clouds(max_points=30), st.integers(1, 4))
def test_a_batch_against_the_twin(target, threads, points, m):
    W = np.random.default_rng(points.size).integers(3, size=(len(points), m))
    found = euclidean_msts(points, W, n_threads=threads)
    assert_equal(vars(found), vars(reference.euclidean_msts(points, W)))


def test_a_batch_with_giant_single_and_empty_groups(threads):
    points = RANDOM.normal(size=(30_000, 2))
    W = np.arange(30_000)[:, None] < [900, 1, 0, 30_000, 700]
    trees = euclidean_msts(points, W, n_threads=threads)
    assert [len(tree.edges) for tree in trees] == [899, 0, 0, 29_999, 699]
    assert_equal(trees[-2].edges, euclidean_mst(points).edges)
    assert_allclose(trees[:1][0].total, euclidean_mst(points[:900]).total)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: euclidean_mst([[0, 1], [np.nan, 0]]), "NaN.* at row 1, column 0"),
        (lambda: euclidean_mst([[-1.7e308], [1.7e308]]), "overflows"),
        (lambda: euclidean_mst([[0]], method="ball"), "method must be one of"),
        (lambda: euclidean_msts([[0], [1]], [[1]]), "1 rows, but there are 2 points"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
