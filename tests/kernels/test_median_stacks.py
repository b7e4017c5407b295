"""Medians of stacks with gaps, of float32, and of a few very long points."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

from robustca import _core, kernels, reference
from support import clouds
from workload import contents

RANDOM = np.random.default_rng(5)
STACK = RANDOM.integers(0, 3000, (2, 5, 9, 3))
GAPS = RANDOM.random((2, 5, 9)) < 0.3


@st.composite
def stacks(draw):
    """Variations on one cloud, with gaps and perhaps weights."""
    cloud = draw(clouds(dimensions=(1, 2, 3, 6, 8, 11, 17)))
    random, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 6))
    stack = cloud[random.integers(len(cloud), size=(count, draw(st.sampled_from([1, 3, 9, 40]))))]
    stack *= draw(st.sampled_from([1, 1, 1e-200, 1e200]))
    stack[random.random(stack.shape) < draw(st.sampled_from([0, 0.03, 0.2]))] = np.nan
    weights = random.choice([0, 1, 2, 0.37, 1e-9, 1e4], stack.shape[:2])
    return stack, weights if draw(st.booleans()) else None


@pytest.mark.usefixtures("target")
@settings(max_examples=30)
@given(stacks())
def test_a_stack_against_its_twin(threads, problem):
    found = kernels.geometric_medians(*problem, n_threads=threads)
    twin = reference.geometric_medians(*problem, max_iter=60)
    is_empty = twin.n_iter == 0
    assert_equal([np.isnan(found.points).any(axis=1), found.n_iter == 0], [is_empty] * 2)
    assert found.converged[~is_empty].all()
    stack, weights = problem
    distances = reference._median.lengths(stack - found.points[:, None])
    costs = np.nansum(distances * (1 if weights is None else weights), axis=1)[~is_empty]
    # The point itself is rounded, which matters beside a clump a billionth as wide.
    assert_allclose(found.costs[~is_empty], costs, rtol=1e-6)
    assert (found.costs <= twin.costs * (1 + 1e-9))[~is_empty].all()
    assert (found.costs >= (twin.costs - twin.gaps) * (1 - 1e-6))[~is_empty].all()


@pytest.mark.threaded
@pytest.mark.parametrize("d", [2, 6, 12])
def test_a_problem_does_not_depend_on_its_neighbours_threads_or_target(d, target):
    stack = RANDOM.standard_t(2, (3001, 12, d))
    stack[RANDOM.random(stack.shape[:2]) < 0.2] = np.nan
    found = kernels.geometric_medians(stack, n_threads=5)
    _core.set_target("baseline")
    assert_equal(found.points, kernels.geometric_medians(stack[::-1], n_threads=1).points[::-1])
    for cloud, point in zip(stack[:50], found.points, strict=False):
        alone = kernels.geometric_median(cloud[~np.isnan(cloud[:, 0])])
        assert_allclose(point, alone.point, atol=1e-7)


def test_every_way_of_marking_gaps():
    with_nan = np.where(GAPS[..., None], np.nan, STACK)
    expected = reference.geometric_medians(with_nan.reshape(10, 9, 3)).costs.reshape(2, 5)
    one_band = GAPS[..., None] & (np.arange(3) == 1)
    by_band = np.moveaxis(np.moveaxis(with_nan, 3, 2).astype(np.float32, order="C"), 2, 3)
    for stack, options in [
        (with_nan.tolist(), {}),
        (by_band, {}),
        (np.ma.masked_array(STACK.astype(np.int16), one_band), {}),
        (STACK.astype(np.uint16), {"mask": GAPS}),
        (STACK.astype(">f8"), {"mask": one_band}),
        (np.where(one_band, np.inf, STACK), {"W": ~GAPS}),
    ]:
        found = kernels.geometric_medians(stack, **options)
        assert found.points.shape == (2, 5, 3)
        assert_allclose(found.costs, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("stack", "options", "message"),
    [
        (STACK[0, 0], {}, "give W, or a stack"),
        (STACK[:, :, :0], {}, "is empty"),
        (STACK, {"mask": GAPS[0]}, "mask needs a value for each point"),
        (STACK, {"mask": GAPS * 1}, "mask must be True where"),
        (STACK, {"W": -np.ones(9)}, "W has a negative weight"),
        (
            np.where(np.arange(270).reshape(STACK.shape) == 198, np.inf, STACK),
            {},
            "infinite value at position 1, 2, 3, 0",
        ),
        (STACK[0, 0], {"W": np.ones((9, 1)), "mask": GAPS[0, 0]}, "mask goes with a stack"),
    ],
)
def test_bad_stacks(stack, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        kernels.geometric_medians(stack, **options)


@pytest.mark.usefixtures("target")
@given(clouds(dimensions=(1, 2, 3, 4, 9)), st.sampled_from([1, 1e-30, 1e30]))
def test_float32_gives_what_its_doubles_do(threads, points, scale):
    singles = (points * scale).astype(np.float32) + np.float32(scale)
    found, expected = (
        kernels.geometric_median(p, n_threads=threads) for p in (singles, singles.astype(float))
    )
    assert_allclose(found.cost, expected.cost, rtol=1e-13)


def long_points(kind):
    random = np.random.default_rng(1)
    points = random.normal(size=(9, 40_003))
    if kind == "outliers":
        points[:3] = 1e6 * points[:3] + 1e9
    elif kind == "duplicates":
        points[:4] = points[4:].mean(axis=0)
    elif kind == "near a point":
        points[0] = points[1:].mean(axis=0) + 0.122 * points[0]
    elif kind == "line":
        points = np.outer(points[:, 0], points[0])
    elif kind == "spikes":
        points = np.zeros_like(points)
        points[np.arange(9), 1500 + 7 * np.arange(9)] = np.arange(1, 10)
    elif kind == "far":
        points += 1e9
    elif kind == "tiny":
        points *= 1e-170
    elif kind == "equal":
        points[:] = points[0]
    return points


@pytest.mark.parametrize("weights", [None, [0, 1, 2, 3, 1, 1, 1e-9, 2, 1], [1] * 8 + [9]])
@pytest.mark.parametrize(
    "kind",
    ["plain", "outliers", "duplicates", "near a point", "line", "spikes", "far", "tiny", "equal"],
)
def test_long_points_against_the_same_points_in_their_own_span(kind, weights):
    for points in (long_points(kind), long_points(kind).astype(np.float32)):
        found = kernels.geometric_median(points, weights)
        offsets = points.astype(float) - points[-1]
        span = np.linalg.qr(offsets.T)[0]
        small = reference.geometric_median(offsets @ span, weights, max_iter=300)
        assert found.converged
        assert (small.cost - small.gap) * (1 - 1e-9) <= found.cost <= small.cost * (1 + 1e-9)
        distances = reference._median.lengths(points - found.point)
        # Far from the origin, the point is rounded by a ten-millionth of the distances.
        assert_allclose(
            distances @ (weights or np.ones(9)), found.cost, rtol=1e-6 if kind == "far" else 1e-10
        )


@pytest.mark.parametrize("shape", [(3, 16_384), (5, 70_001), (7, 200_047), (11, 99_999)])
@pytest.mark.parametrize("scale", [2.0**-100, 2.0**100])
def test_the_pulls_balance_for_long_floats_of_any_count_and_scale(shape, scale):
    points = np.random.default_rng(2).standard_normal(shape, np.float32) * np.float32(scale)
    found = kernels.geometric_median(points)
    rays = points - found.point
    lengths = np.linalg.norm(rays, axis=1)
    assert found.n_iter <= 7
    assert np.linalg.norm((rays / lengths[:, None]).mean(axis=0)) < 1e-10
    assert_allclose(found.cost, lengths.sum(), rtol=1e-12)


@pytest.mark.threaded
def test_long_points_take_few_passes_on_any_threads_and_target(target):
    points = long_points("plain").astype(np.float32)
    found = kernels.geometric_median(points, n_threads=5)
    assert found.n_iter <= 6
    rays = points - found.point
    assert np.linalg.norm((rays / np.linalg.norm(rays, axis=1)[:, None]).sum(axis=0)) < 9e-10
    _core.set_target("baseline")
    assert_equal(contents(found), contents(kernels.geometric_median(points, n_threads=1)))
    points[3, 30_000] = np.nan
    with pytest.raises(ValueError, match=r"NaN .* at row 3, column 30000"):
        kernels.geometric_median(points)


def test_masks_in_a_list_are_kept_or_refused():
    corner = np.ma.masked_equal([[0, 0], [1, 0], [0, 1], [-9, -9], [-9, -9]], -9)
    fermat_point = (3 - 3**0.5) / 6
    for stack in ([corner, corner], [[corner], [corner]], [list(corner)]):
        assert_allclose(kernels.geometric_medians(stack).points, fermat_point)
    with pytest.raises(ValueError, match="masked cells"):
        kernels.geometric_median(list(corner))


def with_peak(call):
    tracemalloc.start()
    found = call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return found, peak


@pytest.mark.parametrize("dtype", ["float32", ">f4", "uint8"])
def test_a_cropped_or_converted_stack_goes_in_blocks(dtype):
    images = np.random.default_rng(0).integers(0, 200, (200, 2, 100, 201)).astype(dtype)
    stack, seen = images[..., :200].transpose(2, 3, 0, 1), []
    found, peak = with_peak(
        lambda: kernels.geometric_medians(stack, progress=lambda *state: seen.append(state))
    )
    assert peak < 2 * stack.size
    assert seen == sorted(seen)
    assert seen[-1] == (20_000, 20_000)
    assert_equal(found.points[::9], kernels.geometric_medians(stack[::9].astype(float)).points)


def test_long_float32_points_in_any_form_are_not_made_doubles():
    X = np.random.default_rng(0).normal(size=(32, 2**15)).astype(np.float32)
    W, gapped = np.column_stack([np.ones(32), np.arange(32)]), np.stack([X, X, X])
    gapped[1, :2, 5], gapped[2] = np.nan, np.nan
    whole, weighted, part = (
        kernels.geometric_median(points.astype(float), weights).point
        for points, weights in [(X, None), (X, W[:, 1]), (X[2:], None)]
    )
    for call, expected in [
        (lambda: kernels.geometric_median(list(X)).point, whole),
        (lambda: kernels.geometric_medians(X, W).points, [whole, weighted]),
        (lambda: kernels.geometric_medians(gapped).points, [whole, part, whole * np.nan]),
    ]:
        found, peak = with_peak(call)
        assert_allclose(found, expected, atol=1e-7)
        assert peak < 1.5 * X.nbytes
