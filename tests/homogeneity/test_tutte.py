import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from support import M, dataset, lengths, linked_tables

CORNERS = [[0, 0], [4, 0], [0, 3]]
SQUARE = [point for point in itertools.product([-1, 0, 1], repeat=2) if any(point)]


def recomputed(W, layout):
    return (np.asarray(W) * lengths(layout.row_coordinates, layout.column_coordinates)).sum()


@pytest.mark.parametrize("positions", [SQUARE, "square"])
def test_the_sleeping_bags_on_a_square(positions):
    """The loss is by brute force: all 8! arrangements, with each bag placed by SciPy's minimize."""
    layout = rca.tutte_layout(dataset("sleeping_bags"), positions, arrange=True, n_init=1)
    assert (round(layout.loss, 6), layout.exact) == (46.771922, True)
    assert sorted(map(tuple, np.asarray(layout.column_coordinates))) == SQUARE


@settings(max_examples=settings().max_examples // 4)
@given(
    st.data(),
    linked_tables(max_rows=6, max_columns=5),
    st.booleans(),
    st.sampled_from([1, 1e-150, 1e150]),
)
def test_against_the_twin(target, threads, data, W, arrange, scale):
    count = data.draw(st.integers(1, min(W.shape[1], 3 if arrange else 5)))
    point = st.tuples(*[st.integers(-2, 2)] * data.draw(st.integers(1, 4)))
    positions = np.array(data.draw(st.lists(point, min_size=count, max_size=count)))
    options = {"fixed": data.draw(st.permutations(range(W.shape[1])))[:count], "arrange": arrange}
    layout = rca.tutte_layout(W / scale, positions * scale, n_init=1, n_threads=threads, **options)
    twin = rca.reference.tutte_layout(W, positions, **options)
    assert twin.loss * (1 - 1e-2) - 1e-5 <= layout.loss <= twin.loss * (1 + 1e-7) + 1e-9
    distances = lengths(layout.row_coordinates / scale, layout.column_coordinates / scale)
    assert_allclose(layout.loss, (W * distances).sum(), atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("top", "n_free"), [(2, 0), (9, 0), (2, 2)])
def test_pruning_misses_no_arrangement(seed, top, n_free):
    random = np.random.default_rng(seed)
    W = random.integers(top, size=(9, 5 + n_free)) | np.eye(9, 5 + n_free, dtype=int)
    W[:, 0] = 1
    positions = np.array(SQUARE)[[0, 2, 5, 7, 0]] * [[1], [1], [1], [1], [0]]
    positions = positions + seed % 2 * random.normal(size=(5, 2))
    best = rca.tutte_layout(W, positions, fixed=range(5), arrange=True, n_init=1)
    orders = itertools.permutations(range(5))
    assert_allclose(best.loss, min(rca.tutte_layout(W, positions, fixed=o).loss for o in orders))


@pytest.mark.parametrize(("count", "exact"), [(10, True), (14, False)])
def test_a_shuffled_ring_is_put_in_order(count, exact):
    ring = np.eye(count) + np.roll(np.eye(count), 1, axis=1)
    W = ring[:, np.random.default_rng(0).permutation(count)]
    layout = rca.tutte_layout(W, "circle", arrange=True)
    assert_allclose(layout.loss, 2 * count * np.sin(np.pi / count))
    assert layout.exact == exact


def test_the_ways_to_fix_one_variable_agree():
    levels = [("v0", level) for level in "abc"]
    layouts = [
        rca.tutte_layout(M, {"v0": CORNERS}),
        rca.tutte_layout(M, dict(zip(levels, CORNERS, strict=True))),
        rca.tutte_layout(M, pd.DataFrame(CORNERS, levels)),
        rca.tutte_layout(M, {"v0": pd.DataFrame(CORNERS, list("abc"))[::-1]}),
        rca.tutte_layout(M, {"v0": dict(zip("abc", CORNERS, strict=True))}),
        rca.tutte_layout(M, CORNERS, fixed=["v0"]),
        rca.tutte_layout(M, CORNERS, fixed=np.arange(7) < 3),
        rca.tutte_layout(M, CORNERS + [[np.nan] * 2] * 4),
    ]
    for layout in layouts:
        assert_equal(layout.column_coordinates.loc[levels].to_numpy(), CORNERS)
        assert layout.fixed.tolist() == [True] * 3 + [False] * 4
        assert_allclose(layout.loss, layouts[0].loss)
        assert_allclose(layout.loss, recomputed(rca.indicator(M), layout))


def test_free_points_that_have_merged_move_together():
    """Two rows tied to one free column act as one point, which ends at the Fermat point."""
    layout = rca.tutte_layout([[1, 1, 0, 9], [0, 0, 1, 9]], CORNERS, fixed=[0, 1, 2])
    assert_allclose(layout.loss, np.sqrt(25 + 12 * np.sqrt(3)))


def test_points_without_a_link_are_named():
    with pytest.warns(UserWarning, match="no link to a fixed column") as caught:
        layout = rca.tutte_layout([[1, 1, 0], [0, 0, 1]], [[0], [4]], fixed=[0, 1])
    assert [str(warning.message)[-1] for warning in caught] == ["1", "2"]
    assert (layout.loss, layout.row_coordinates[1], layout.column_coordinates[2]) == (4, 2, 2)


@pytest.mark.parametrize(
    ("positions", "options", "message"),
    [
        (CORNERS, {}, "3 rows for 7 columns"),
        ({"v9": CORNERS}, {}, "no column or variable 'v9'"),
        ({"v1": CORNERS}, {}, "'v1' has 2 levels, but 3 positions"),
        ({"v0": CORNERS, ("v0", "a"): [0, 0]}, {}, "none twice"),
        ({"v0": CORNERS, ("v1", "x"): [0]}, {}, "number of coordinates"),
        ([[0, np.nan]] * 7, {}, "NaN.* at row 0, column 1"),
        ([[np.nan, np.nan]] * 7, {}, "fixes no column"),
        ("star", {}, "'circle' or 'square'"),
        ("circle", {"arrange": True, "max_work": 10}, 'use method="heuristic"'),
    ],
)
def test_bad_input(positions, options, message):
    with pytest.raises(ValueError, match=message):
        rca.tutte_layout(M, positions, **options)


def test_too_many_free_columns_are_refused():
    with pytest.raises(rca.WorkLimitError, match="1,001 columns are free"):
        rca.tutte_layout(np.ones((2, 1002)), [[0, 0]], fixed=[0])
