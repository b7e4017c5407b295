"""Flags and bounds against brute force in fractions, on weights of very different sizes."""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca import kernels

SEEDS = st.integers(0, 2**32 - 1)
CORNERS = np.array([[0.0, 0], [2, 0], [0, 2], [2, 2]])
fractions = np.vectorize(lambda value: Fraction(value), otypes=[object])


def spread(seed, shape, zeros=0.0):
    """Weights over 60 orders of magnitude: all over that range, or on two or three levels."""
    random = np.random.default_rng(seed)
    levels = random.uniform(-30, 30, random.choice([2, 3, 100]))
    weights = random.uniform(1, 10, shape) * 10 ** random.choice(levels, shape)
    return np.where(random.random(shape) < zeros, 0, weights)


def signs(count):
    return np.array(list(itertools.product([1], *[[1, -1]] * (count - 1))), dtype=object)


def subsets(n, size):
    return [np.isin(range(n), members) for members in itertools.combinations(range(n), size)]


def least_bisection(Y):
    return min(math.fsum(Y[side][:, ~side].flat) for side in subsets(len(Y), len(Y) // 2))


def weber_losses(W, size):
    n, exact = len(W), fractions(W)
    cuts = [np.minimum(exact[s].sum(axis=0), exact[~s].sum(axis=0)).sum() for s in subsets(n, size)]
    return np.array(cuts, dtype=float) * math.sqrt(n / (size * (n - size)))


def least_weber_loss(W):
    return min(weber_losses(W, size).min() for size in range(1, len(W) // 2 + 1))


def axes_of(T, order=1):
    """The dispersion and the scores of each axis."""
    axes = []
    while T.any():
        rows = max(signs(T.shape[1]) @ T.T, key=lambda scores: (abs(scores) ** order).sum())
        v = np.sign(rows) if order == 1 else rows
        axes.append((float(v @ rows) ** (1 / order), rows.astype(float)))
        T = T - np.outer(rows, v @ T) / (v @ rows)
    return [np.array(field) for field in zip(*axes, strict=True)]


def taxicab_axes(W):
    P = fractions(np.array(W, dtype=object))
    P /= P.sum()
    return axes_of(P - np.outer(P.sum(axis=1), P.sum(axis=0)))


def component_axes(X, order):
    return axes_of(fractions(X) - fractions(X).sum(axis=0) / len(X), order)


@pytest.mark.parametrize("heavy", [1e18, 1e300, 10**17, 10**18])
def test_heavy_edges_do_not_hide_the_light(heavy):
    light = [(0, 4, 9), (2, 6, 9), (0, 2, 1), (4, 6, 1)]
    found = rca.graph.bisect([(k, k + 1, heavy) for k in (0, 2, 4, 6)] + light)
    assert (found.cut, found.exact) == (2, True)


def test_an_integer_cut_through_a_heavy_edge_is_exact_to_the_unit():
    heavy = 10**18
    found = rca.graph.bisect([(0, 1, heavy), (0, 2, heavy + 1), (1, 3, 5), (2, 3, 3)])
    assert found.cut == heavy + 3


@pytest.mark.parametrize("seed", range(20))
def test_gaussian_affinities_of_distant_clusters(seed):
    random = np.random.default_rng(seed)
    points = np.repeat(random.normal(0, 10, (4, 2)), 3, axis=0) + random.normal(0, 0.3, (12, 2))
    Y = np.triu(np.exp(-((points[:, None] - points) ** 2).sum(axis=2)), 1)
    assert_allclose(rca.graph.bisect(Y).cut, least_bisection(Y + Y.T), rtol=1e-12)


@given(SEEDS, st.integers(4, 9), st.sampled_from([0, 0.5]))
def test_bisections(seed, n, zeros):
    Y = np.triu(spread(seed, (n, n), zeros), 1)
    found = rca.graph.bisect(Y)
    assert found.exact
    assert_allclose(found.cut, least_bisection(Y + Y.T), rtol=1e-12)


def count_eigenvalues_below(L, masses, value):
    """By Sylvester's law of inertia."""
    A, count = L - np.diag(masses * Fraction(value)), 0
    while len(A):
        count += A[0, 0] < 0
        A = A[1:, 1:] - np.outer(A[1:, 0], A[0, 1:]) / A[0, 0]
    return count


@given(SEEDS, st.integers(4, 6), st.booleans())
def test_fiedler_values(seed, n, normalized):
    Y = np.triu(spread(seed, (n, n)), 1)
    value = rca.graph.bisect(Y, method="spectral", normalized=normalized).fiedler_value
    exact = fractions(Y + Y.T)
    degrees = exact.sum(axis=0)
    L, masses = np.diag(degrees) - exact, degrees if normalized else np.ones(n, dtype=object)
    assert count_eigenvalues_below(L, masses, value * (1 - 1e-9)) == 1
    assert count_eigenvalues_below(L, masses, value * (1 + 1e-9)) > 1


@settings(max_examples=10)
@given(SEEDS, st.integers(1, 6), st.integers(1, 6))
def test_sign_norms(target, threads, seed, n, m):
    A = spread(seed, (n, m), 0.2) * np.random.default_rng(seed).choice([-1, 1], (n, m))
    best = float(abs(signs(n) @ fractions(A)).sum(axis=1).max())
    assert_allclose(kernels.max_sign_norms([A], n_threads=threads).values, best, rtol=1e-14)
    for method in ("exhaustive", "branch_and_bound"):
        found = kernels.max_sign_norm(A, method=method, n_threads=threads)
        assert_allclose([found.value, found.upper_bound], best, rtol=1e-14)
    assert kernels.max_sign_norm(A, method="heuristic").upper_bound >= best * (1 - 1e-14)


@settings(max_examples=10)
@given(SEEDS, st.integers(3, 6), st.integers(2, 5))
def test_weber_searches(target, threads, seed, n, m):
    W = spread(seed, (n, m), 0.3)
    losses = [
        *(rca.weber_split(W, method=side, n_threads=threads).loss for side in ("rows", "columns")),
        rca.weber_splits([W], n_threads=threads).losses[0],
        rca.weber_tree(W, n_threads=threads).loss,
    ]
    assert_allclose(losses, least_weber_loss(W), rtol=1e-11)
    table = rca.allocation_table(W, quantiles="linear", n_threads=threads)
    for size, five in zip(table.sizes, table.fivenum, strict=True):
        assert_allclose(five, np.quantile(weber_losses(W, size), np.arange(5) / 4), rtol=1e-11)


@pytest.mark.filterwarnings("ignore:.*collapsed")
@given(SEEDS, st.integers(3, 6), st.sampled_from(["auto", "random"]))
def test_weber_maps_on_a_line(seed, n, init):
    W = spread(seed, (n, 4))
    model = rca.WeberCA(1, algorithm="assignment", init=init, n_init=1).fit(W)
    assert model.exact_
    assert_allclose(model.loss_, least_weber_loss(W), rtol=1e-9)


@pytest.mark.parametrize("heavy", [10**8, 10**11, 10**14, 10**18, 1e40])
def test_one_heavy_cell(heavy):
    W = [[heavy, 1], [1, 1]]
    expected = 4 * (heavy - 1) / (heavy + 3) ** 2
    model, maps = rca.TaxicabCA(1).fit(W), rca.taxicab_maps([W], 1)
    assert model.exact_.all()
    assert maps.exact
    assert_allclose([model.dispersions_, model.upper_bounds_, maps.dispersions[0]], expected, 1e-14)


@given(SEEDS, st.integers(2, 5), st.integers(2, 5))
@example(86, 4, 4)  # Its faint last axis depends on a sign that doubles cannot see.
def test_taxicab_axes(seed, n, m):
    W = spread(seed, (n, m))
    dispersions, scores = taxicab_axes(W)
    model = rca.TaxicabCA(None).fit(W)
    assert model.exact_.all()
    assert_allclose(model.dispersions_, dispersions, rtol=1e-9)
    found = abs(model.row_coordinates_.T) * model.row_masses_
    assert_allclose(found / dispersions[:, None], abs(scores) / dispersions[:, None], atol=1e-9)
    maps = rca.taxicab_maps([W], len(dispersions))
    assert_allclose(maps.dispersions[0], dispersions, rtol=1e-9)
    rough = rca.TaxicabCA(1, method="heuristic").fit(W)
    assert rough.upper_bounds_[0] >= dispersions[0] * (1 - 1e-9)


def test_a_faint_axis_of_integers_is_kept_and_one_of_rounded_reals_is_not():
    W = np.outer([1, 2, 3], [4, 5, 7]) * 10**15 + np.diag([1, 2, 7])
    assert_allclose(rca.TaxicabCA().fit(W).dispersions_, taxicab_axes(W)[0], rtol=1e-14)
    with pytest.warns(UserWarning, match="no dispersion"):
        rca.TaxicabCA().fit(np.outer(spread(1, 4), [0.1, 0.7, 3e20]))


def test_merged_rows_beside_a_heavy_cell():
    small = np.array([[10**15, 3, 1], [2, 1, 5], [1, 4, 1]])
    model = rca.TaxicabCA().fit(np.tile(small, (700, 1)))
    assert_allclose(model.dispersions_, taxicab_axes(small)[0], rtol=1e-14)


def test_a_table_too_large_for_rationals_is_flagged(monkeypatch):
    monkeypatch.setattr("robustca._taxicab.rational._MAX_SECONDS", 0)
    W = [[10**14, 1], [1, 1]]
    with pytest.warns(UserWarning, match="rounding leaves few digits"):
        model = rca.TaxicabCA(1).fit(W)
    assert not model.exact_.any()
    assert model.upper_bounds_[0] >= 4e-14
    with pytest.warns(UserWarning, match="rounding leaves few digits"):
        assert not rca.taxicab_maps([W], 1).exact


@pytest.mark.parametrize(("estimator", "order"), [(rca.TaxicabPCA, 1), (rca.CentroidPCA, 2)])
@settings(max_examples=30)
@given(seed=SEEDS, shape=st.sampled_from([(1, 3), (6, 1), (6, 3)]), mean=st.sampled_from([0, 1e9]))
def test_components(estimator, order, seed, shape, mean):
    X = (np.random.default_rng(seed).normal(size=(6, 3)) + mean) * spread(seed, shape)
    dispersions, scores = component_axes(X, order)
    model = estimator(None).fit(X)
    assert model.exact_.all()
    assert_allclose(model.dispersions_, dispersions, rtol=1e-9)
    found = abs(model.row_coordinates_.T)
    assert_allclose(found / dispersions[:, None], abs(scores) / dispersions[:, None], atol=1e-9)


@pytest.mark.parametrize(("estimator", "order"), [(rca.TaxicabPCA, 1), (rca.CentroidPCA, 2)])
def test_weighted_integers_with_a_distant_mean(estimator, order):
    X, weights = np.random.default_rng(0).integers(99, size=(6, 3)), [1, 4, 0, 2, 1, 3]
    model = estimator(None).fit(X + 10**15, sample_weight=weights)
    expected, _ = component_axes(X.repeat(weights, axis=0).astype(float), order)
    assert_allclose(model.dispersions_, expected, rtol=1e-12)


@pytest.mark.parametrize("dimension", [2, 3, 6])
@pytest.mark.parametrize(
    ("near", "far"), [(1, 1e20), (1, 1e285), (1, 1e295), (1, 1e300), (1e-300, 1), (1e-300, 1e300)]
)
def test_a_far_outlier(target, threads, dimension, near, far):
    points = np.zeros((5, dimension))
    points[:4, :2], points[4, :2] = near * CORNERS, far
    found = kernels.geometric_median(points, n_threads=threads)
    assert found.converged
    assert_allclose(found.point[:2], near * (1 + 3**-0.5), rtol=1e-9)
    assert_allclose(found.cost, far * 2**0.5)
    batch = kernels.geometric_medians(points, np.ones((5, 1)), n_threads=threads)
    assert_allclose(batch.points[0], found.point)


def test_medians_beside_extreme_values():
    assert kernels.geometric_median([[1e-300], [3e-300], [2e-300], [0], [1e300]]).point == 2e-300
    assert kernels.geometric_median([[0, 0], [3, 4]], [1e300, 1e-300]).cost == 5e-300
    found = kernels.geometric_median([*CORNERS, [1e300, 0]], [1, 1, 1, 1, 0])
    assert_allclose([*found.point, found.cost], [1, 1, 4 * 2**0.5])


def decimal_cost(points, weights, centre):
    with localcontext() as context:
        context.prec = 40
        squares = ((fractions(points) - fractions(centre)) ** 2).sum(axis=1)
        lengths = [(Decimal(s.numerator) / s.denominator).sqrt() for s in squares]
        return float(sum(Decimal(w) * length for w, length in zip(weights, lengths, strict=True)))


@given(SEEDS, st.integers(1, 4), st.booleans())
def test_the_gap_of_a_median(seed, dimension, weighted):
    points = np.random.default_rng(seed).normal(size=(7, dimension)) * spread(seed, (7, 1))
    weights = spread(seed + 1, 7) if weighted else np.ones(7)
    found = kernels.geometric_median(points, weights)
    assert found.converged
    assert_allclose(found.cost, decimal_cost(points, weights, found.point), rtol=1e-12)
    least = min(decimal_cost(points, weights, point) for point in points)
    assert found.cost - found.gap <= least * (1 + 1e-12)


@pytest.mark.parametrize("heavy", [1e6, 1e10, 1e16, 1e60])
@pytest.mark.parametrize("tied_to", [2, 4])
def test_a_heavy_row_ties_two_columns_of_a_layout(heavy, tied_to):
    """The free columns then act as one, or as the fixed one, amid an equilateral triangle."""
    triangle = np.array([[0, 0], [1, 0], [0.5, 3**0.5 / 2]]) + 0.1
    W = np.array([[1.0, 0, 0, 1, 0], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1], [0, 0, 0, heavy, 0]])
    W[3, tied_to] = heavy
    layout = rca.tutte_layout(W, triangle, fixed=[0, 1, 2])
    assert layout.converged
    assert_allclose(layout.loss, {2: 2, 4: 3**0.5}[tied_to], rtol=1e-6)


def test_a_far_position_blurs_free_columns():
    W = [[1, 0, 0, 0, 1], [0, 1, 0, 0, 1], [0, 0, 1, 0, 1], [0, 0, 0, 1, 0]]
    with pytest.warns(UserWarning, match="rounding may hide"):
        layout = rca.tutte_layout(W, [*CORNERS[:3], [1e20, 1e20]], fixed=[0, 1, 2, 3])
    assert not layout.converged


@pytest.mark.parametrize("far", [1e20, 1e200])
@pytest.mark.parametrize("seed", range(3))
def test_arrangements_beside_a_far_position(far, seed):
    """A row that links two columns costs their distance times its lighter weight."""
    random = np.random.default_rng(seed)
    points = np.vstack([random.normal(size=(4, 2)), [far, far]])
    pairs, weights = np.array(list(itertools.combinations(range(4), 2))), random.random(6)
    W = np.vstack([np.eye(5)[pairs].sum(axis=1) * weights[:, None], np.eye(5)[4]])
    least = min(
        weights @ np.hypot(*(spots[pairs[:, 0]] - spots[pairs[:, 1]]).T)
        for spots in map(np.array, itertools.permutations(points))
    )
    layout = rca.tutte_layout(W, points, arrange=True)
    assert layout.exact
    assert_allclose(layout.loss, least, rtol=1e-8)
