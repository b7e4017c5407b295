"""The semidefinite search, which serves exact bisection and the centroid method."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import graph
from robustca.kernels import _quadratic
from support import graphs, outside_graph, random_graph

search = partial(
    _quadratic.best_quadratic_signs, max_work=math.inf, seconds=math.inf, callback=None
)


@pytest.fixture
def forced(monkeypatch):
    """Small problems would go to the suffix search."""
    monkeypatch.setattr(_quadratic, "_METHOD", "semidefinite")


@st.composite
def gain_matrices(draw):
    """Of both signs: ties, zeros, twins, and sizes that differ by up to 15 orders of magnitude."""
    n, random = draw(st.integers(2, 13)), np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = 10 ** random.integers(draw(st.sampled_from([1, 1, 4, 16])), size=(n, n))
    cells = random.integers(-2, 3, (n, n)) * sizes + random.integers(draw(st.integers(1, 2)))
    upper = np.triu(cells * (random.random((n, n)) < draw(st.sampled_from([0.2, 1]))), 1)
    items = random.integers(n, size=n) if draw(st.booleans()) else np.arange(n)
    return (upper + upper.T)[np.ix_(items, items)]


def brute_force(gains, balanced):
    signs = np.array(list(itertools.product([1, -1], repeat=len(gains))))
    signs = signs[np.abs(signs.sum(axis=1)) <= 1] if balanced else signs
    return (signs @ np.triu(gains, 1) * signs).sum(axis=1).max()


def alternating(n):
    return np.resize([1, -1], n)


def mirrored_table(rows, columns):
    half = np.random.default_rng(1).integers(-9, 10, (rows // 2, columns))
    return np.vstack([half, -half])


@pytest.mark.usefixtures("forced", "target")
@settings(max_examples=40)
@given(gain_matrices(), st.booleans())
def test_the_search_against_brute_force(threads, gains, balanced):
    found = search(gains, alternating(len(gains)), balanced=balanced, threads=threads)
    assert found.value == found.upper_bound == brute_force(gains, balanced)
    assert found.value == found.signs @ np.triu(gains, 1) @ found.signs
    assert abs(found.signs.sum()) <= 1 or not balanced


@pytest.mark.usefixtures("forced", "target")
@given(gain_matrices(), st.booleans(), st.sampled_from([1, 1e7, 1e8]))
def test_a_search_that_is_cut_short_brackets_the_optimum(gains, balanced, work):
    found = search(gains, alternating(len(gains)), balanced=balanced, threads=1, max_work=work)
    assert found.value <= brute_force(gains, balanced) <= found.upper_bound


@pytest.mark.usefixtures("forced")
@settings(max_examples=40)
@given(graphs(), st.sampled_from([0, 3, 30]), st.integers(0, 99))
def test_bisections_with_widely_spread_weights(Y, orders, seed):
    upper = np.triu(Y * 10 ** np.random.default_rng(seed).uniform(-orders, orders, Y.shape))
    halves = graph.bisect(upper + upper.T)
    assert halves.exact
    assert_allclose(halves.cut, rca.reference.bisect(upper + upper.T)[1], rtol=1e-11)


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize("n", [29, 34])
def test_the_two_searches_agree_beyond_brute_force(n, balanced, monkeypatch):
    upper = np.triu(np.random.default_rng(n).integers(-(10**9), 10**9, (n, n)), 1)
    values = []
    for method in ("suffix", "semidefinite"):
        monkeypatch.setattr(_quadratic, "_METHOD", method)
        values.append(search(upper + upper.T, alternating(n), balanced=balanced, threads=2).value)
    assert values[0] == values[1]


@pytest.mark.threaded
def test_ties_do_not_depend_on_threads_or_targets(target):
    ring = np.roll(np.eye(61, dtype=np.int64), 1, 0) + np.roll(np.eye(61, dtype=np.int64), 11, 0)
    sides = [graph.bisect(ring + ring.T, n_threads=n).side for n in (1, 2, 5)]
    rca._core.set_target("baseline")
    assert_equal(sides, [graph.bisect(ring + ring.T).side] * 3)


# The optima below are BiqBin's.
@pytest.mark.parametrize(
    ("make", "cut"),
    [
        (partial(outside_graph, "football"), 61),
        (partial(outside_graph, "adjnoun"), 110),
        (partial(random_graph, 60, 0.5), 365),
        (partial(random_graph, 80, 0.5), 675),
        (partial(random_graph, 120, 0.05), 79),
    ],
)
def test_hard_bisections(make, cut):
    halves = graph.bisect(make())
    assert (halves.cut, halves.lower_bound, halves.exact) == (cut, cut, True)


@pytest.mark.parametrize(("shape", "square"), [((150, 80), 1122244), ((200, 100), 1826090)])
def test_hard_centroids(shape, square):
    model = rca.CentroidPCA(1).fit(mirrored_table(*shape))
    assert_allclose(model.dispersions_**2, square)
    assert model.exact_.all()


@pytest.mark.parametrize("seconds", [0, 0.03])
@pytest.mark.parametrize("scale", [1, 7, 0.3])
def test_a_timed_bisection_brackets_the_optimum(seconds, scale):
    halves = graph.bisect(random_graph(80, 0.5) * scale, time_limit=seconds)
    assert halves.lower_bound <= 675 * scale * (1 + 1e-12)
    assert halves.cut >= 675 * scale * (1 - 1e-12)
    assert halves.exact == (halves.lower_bound == halves.cut)


def test_a_timed_centroid_brackets_the_optimum():
    with pytest.warns(UserWarning, match="not proved optimal"):
        model = rca.CentroidPCA(1, time_limit=0.01).fit(mirrored_table(200, 100))
    assert model.dispersions_[0] ** 2 <= 1826090.001
    assert model.upper_bounds_[0] ** 2 >= 1826090


def test_the_first_relaxation_bounds_a_hard_graph_closely(forced):
    Y = random_graph(80, 0.5)
    found = search(Y, alternating(80), balanced=True, threads=1, max_work=1)
    assert 0.97 * 675 < (Y.sum() // 2 - found.upper_bound) / 2 <= 675


def test_a_hopeless_proof_is_refused_on_a_forecast():
    with pytest.raises(rca.WorkLimitError, match=r"may take .* set time_limit"):
        graph.bisect(random_graph(300, 0.5), max_work=1e15)
    with pytest.raises(rca.WorkLimitError, match="exact centroid of 600 columns"):
        rca.CentroidPCA(1, method="branch_and_bound").fit(mirrored_table(20, 600))
