import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustca as rca
from robustca import reference
from support import dataset, hard_split, integer_tables, may_be_disconnected, real_tables, tables

EXACT = st.sampled_from(["exact", "rows", "columns"])


def assert_consistent(W, split):
    """The coordinates meet the constraints, and give the loss by its definition."""
    x, y = np.asarray(split.x), np.asarray(split.y)
    assert x.sum() == pytest.approx(0, abs=1e-9)
    assert x @ x == pytest.approx(1)
    loss = (np.asarray(W) * np.abs(x[:, None] - y)).sum()
    assert split.loss == pytest.approx(loss, rel=1e-12, abs=0)
    assert np.array_equal(split.side, x < 0)
    assert np.array_equal(split.column_side, y < 0)


def optimum_over_columns(W):
    """Brute force for few columns: every side of them, and the cheapest rows of every size."""
    n, m = W.shape
    sizes = np.arange(1, n)
    best = np.inf
    for signs in itertools.product([1, -1], repeat=m):
        cuts = W[:, np.array(signs) < 0].sum() + np.sort(W @ signs).cumsum()[:-1]
        best = min(best, (cuts * np.sqrt(n / (sizes * (n - sizes)))).min())
    return best


@st.composite
def clustered_tables(draw):
    """Two loose blocks with repeated rows, where the best side is rarely a single row."""
    W = draw(tables(st.integers(0, 2), np.int64, min_rows=4, max_rows=13, max_columns=6))
    rows, columns = draw(st.integers(1, len(W) - 1)), draw(st.integers(0, W.shape[1]))
    W[:rows, :columns] += draw(st.integers(1, 6))
    W[rows:, columns:] += draw(st.integers(1, 6))
    return W[draw(st.permutations(range(len(W))))]


@pytest.mark.parametrize(
    ("name", "loss", "tolerance"),
    [
        ("guttman_bell", 2.5100, 5e-5),
        ("sleeping_bags", 3.0741, 5e-5),
        ("cars", 4.0860, 5e-5),
        ("galo", 4.0015512896, 1e-10),
        ("mammals", 8.0613035785, 1e-10),
        ("rodent", 1.0183501544, 1e-10),
        ("milazzese", 1.0165300455, 1e-10),
    ],
)
@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_known_optima(name, loss, tolerance, method):
    W = dataset(name)
    split = rca.weber_split(W, method=method)
    assert split.loss == pytest.approx(loss, abs=tolerance)
    assert split.exact == (method == "exact")
    assert_consistent(W, split)


def test_the_papers_four_by_four_example():
    split = rca.weber_split([[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]], ties=True)
    assert (split.loss, split.ties, split.ties_complete) == (2, ((0, 2), (0, 3)), True)


def test_a_frame_gives_labelled_results():
    split = rca.weber_split(rca.datasets.load("guttman_bell", as_frame=True))
    assert split.members == ("Mob", "Primary Group")
    assert isinstance(split.x, pd.Series)
    assert list(split.side[split.side].index) == ["Mob", "Primary Group"]
    assert split.y["intensity", "high"] == split.x["Mob"]
    assert "2 of 7 apart: Mob, Primary Group" in repr(split)


@may_be_disconnected
@given(W=integer_tables() | clustered_tables(), method=EXACT)
def test_integers_match_brute_force_with_all_ties(W, method, threads):
    found = rca.weber_split(W, method=method, ties=True, max_ties=5000, n_threads=threads)
    expected = reference.weber_split(W, ties=True)
    assert found.loss == pytest.approx(expected.loss, rel=1e-14, abs=0)
    assert found.members == expected.members
    assert sorted(found.ties) == sorted(expected.ties)
    assert found.ties_complete
    assert np.array_equal(found.column_side, expected.column_side)
    assert_consistent(W, found)


@given(W=real_tables(), method=EXACT)
def test_reals_match_brute_force(W, method, threads):
    found = rca.weber_split(W, method=method, n_threads=threads)
    assert found.loss == pytest.approx(reference.weber_split(W).loss, rel=1e-13, abs=0)
    assert_consistent(W, found)


@given(W=clustered_tables(), scale=st.sampled_from([0.1, 1 / 7, 1e-200, 1e200]))
def test_scaling_keeps_the_ties(W, scale):
    found = rca.weber_split(W * scale, ties=True, max_ties=5000)
    assert sorted(found.ties) == sorted(reference.weber_split(W, ties=True).ties)


@given(W=clustered_tables(), repeats=st.lists(st.integers(1, 40), min_size=13), method=EXACT)
def test_many_equal_rows(W, repeats, method):
    W = np.repeat(W, repeats[: len(W)], axis=0)
    found = rca.weber_split(W, method=method)
    assert found.loss == pytest.approx(optimum_over_columns(W), rel=1e-14)
    assert_consistent(W, found)


@pytest.mark.parametrize("method", ["rows", "columns"])
def test_the_best_side_can_divide_equal_rows(method):
    W = np.repeat([[9, 0], [5, 5], [0, 9]], 2, axis=0)
    found, expected = (
        rca.weber_split(W, method=method, ties=True),
        reference.weber_split(W, ties=True),
    )
    assert found.ties == expected.ties == ((0, 1, 2), (0, 1, 3))


def planted(n, m, noise, seed):
    random = np.random.default_rng(seed)
    block = (random.random((n, 1)) < 0.3) == (np.arange(m) < m // 3)
    return random.poisson(np.where(block, 8, noise), (n, m))


@pytest.mark.parametrize(
    ("n", "noise", "method", "copies"),
    [(150, 0.15, "rows", 1), (80, 0.1, "columns", 12)],
)
def test_searches_long_enough_to_share_among_threads(n, noise, method, copies, threads):
    W = planted(n, 10, noise, seed=6)
    totals = []
    found = rca.weber_split(
        np.repeat(W, copies, axis=1),
        method=method,
        max_work=np.inf,
        n_threads=threads,
        progress=lambda _, total: totals.append(total),
    )
    assert totals[-1] > 1, "the trial on one thread was enough"
    assert found.loss == pytest.approx(copies * optimum_over_columns(W))
    assert found.members == rca.weber_split(W).members


def test_a_million_objects_on_24_categories():
    W = rca.datasets.survey(1_000_000)
    split = rca.weber_split(W)
    # Parting the columns parts two levels of different variables, and each row with both pays.
    # That is more than 6 * sqrt(n) / 2, so all columns stay together and one row leaves.
    together = (W.tocsr().T @ W.tocsr()).toarray()
    assert together[np.kron(np.eye(6), np.ones((4, 4))) == 0].min() > 3000
    assert split.loss == pytest.approx(6 * np.sqrt(1e6 / 999_999))
    assert split.exact


def test_ties_are_cut_off_in_order_and_say_so():
    split = rca.weber_split(np.ones((9, 2)), ties=True, max_ties=3)
    assert (split.ties, split.ties_complete) == (((0,), (1,), (2,)), False)
    assert rca.weber_split(np.ones((9, 2))).ties == ()


@may_be_disconnected
def test_a_large_permutation_matrix_has_loss_zero():
    split = rca.weber_split(np.eye(3000)[::-1])
    assert (split.loss, split.members, split.exact) == (0, (0,), True)


def test_too_large_a_table_is_refused_with_the_estimate():
    with pytest.raises(rca.WorkLimitError, match=r"400 distinct rows.*e\+122.*heuristic"):
        rca.weber_split(hard_split(400, reach=10))


def test_the_heuristic_finds_a_planted_split_on_any_threads(threads):
    W = planted(300, 210, 0.1, seed=8)
    split = rca.weber_split(W, method="heuristic", n_threads=threads)
    assert np.array_equal(split.side, W[:, :70].sum(axis=1) > 200)
    assert not split.exact
    assert_consistent(W, split)


@given(W=clustered_tables() | real_tables())
def test_the_heuristic_is_valid_and_never_beats_the_optimum(W):
    found = rca.weber_split(W, method="heuristic", n_init=3, n_threads=1)
    assert found.loss >= reference.weber_split(W).loss * (1 - 1e-13)
    assert found.members == rca.weber_split(W, method="heuristic", n_init=3, n_threads=3).members
    assert_consistent(W, found)
