"""The absolute loss with repulsion."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy.optimize import minimize

import robustca as rca
from robustca.reference._robust import repulsion_loss
from support import assert_never_rises, linked_tables, movement, planted_plane


def repelled(*arguments, **options):
    return rca.WeberCA(*arguments, constraint="repulsion", **options)


@given(
    W=linked_tables(min_rows=5),
    p=st.integers(1, 4),
    scale=st.sampled_from([0.02, 0.1, 1]),
    unit=st.sampled_from([1, 1e-200, 1e200]),
)
def test_the_fit_is_a_stationary_point_of_the_twins_loss(W, p, scale, unit, threads):
    model = repelled(p, scale=scale, tol=1e-14, n_threads=threads).fit(W * unit)
    x, y = model.row_coordinates_, model.column_coordinates_
    loss, *gradients = repulsion_loss(W, x, y, scale)
    assert model.converged_
    assert [model.loss_, model.loss_history_[-1]] == pytest.approx([loss] * 2, abs=1e-12)
    assert_never_rises(model.loss_history_)
    assert_allclose(np.vstack(gradients), 0, atol=1e-5)


def test_planted_places_are_recovered_without_a_collapse():
    found = []
    for seed in range(5):
        W, places = planted_plane(seed)
        model = repelled().fit(W)
        assert model.n_distinct_ == len(W)
        assert model.detail_ > 0.05
        assert movement(places, rca.WeberCA(n_init=2).fit_transform(W)) > 0.8
        found.append(movement(places, model.row_coordinates_))
    assert np.median(found) < 0.5


def test_threads_change_nothing(threads):
    W = np.random.default_rng(0).poisson(1, (400, 150))
    found, expected = (repelled(tol=1e-4, n_threads=n).fit_transform(W) for n in (threads, 1))
    assert_equal(found, expected)


def test_new_rows_go_where_their_loss_is_least():
    W, _ = planted_plane(0, 40, 20)
    model, masses = repelled().fit(W[:-3]), W[:-3].sum(axis=0) / W[:-3].sum()
    assert_equal(model.transform(W[:-3]), model.row_coordinates_)
    for row, point in zip(W[-3:], model.transform(W[-3:]), strict=True):

        def loss(x, profile=row / row.sum()):  # noqa: B008
            distances = np.sqrt(((x - model.column_coordinates_) ** 2).sum(axis=1) + 0.01)
            return profile @ distances - masses @ np.log(distances)

        assert_allclose(minimize(loss, point).x, point, atol=1e-4)


def test_weights_are_repeats():
    W, copies = planted_plane(2, 20, 10)[0], np.resize([1, 2, 3], 20)
    weighted = repelled(tol=1e-14).fit(W, sample_weight=copies[: len(W)])
    repeated = repelled(tol=1e-14).fit(np.repeat(W, copies[: len(W)], axis=0))
    assert weighted.loss_ == pytest.approx(repeated.loss_)


@pytest.mark.parametrize("init", ["auto", "mca", "random"])
def test_the_best_start_wins(init):
    model = repelled(init=init, n_init=3).fit(planted_plane(3, 20, 10)[0])
    assert len(model.start_losses_) == 3
    assert model.loss_ == pytest.approx(model.start_losses_.min())


@pytest.mark.filterwarnings("ignore:the table is disconnected")
@pytest.mark.parametrize(
    ("options", "W", "message"),
    [
        ({}, np.kron(np.eye(2), np.ones((2, 2))), "apart without end"),
        ({}, rca.indicator({"a": np.arange(4000), "b": np.zeros(4000)}), "at most 10,000,000"),
        ({"loss": "huber"}, np.ones((4, 4)), 'only with loss="absolute"'),
        ({"algorithm": "block"}, np.ones((4, 4)), "only with algorithm"),
        ({"scale": 1e-9}, np.ones((4, 4)), "scale must be from"),
    ],
)
def test_refusals(options, W, message):
    with pytest.raises(ValueError, match=message):
        repelled(**options).fit(W)


def test_a_start_on_one_line_is_left():
    counts, _ = planted_plane(0, 20, 15)
    start = np.c_[np.arange(len(counts)), np.zeros(len(counts))]
    model = rca.WeberCA(constraint="repulsion", init=start).fit(counts)
    assert model.row_coordinates_[:, 1].std() > 0.1 * model.row_coordinates_[:, 0].std()
    assert not model.collapsed_
