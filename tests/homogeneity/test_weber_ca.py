"""The optima, invariants and twins of WeberCA."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from support import (
    assert_never_rises,
    assert_standard,
    dataset,
    hard_split,
    lengths,
    letters,
    linked_tables,
)

GROUPS = rca.datasets.load("guttman_bell")
ITERATIVE = ["majorization", "block", "double_majorization"]
# φ for 7 rows, whose standard deviation is S, at the default power and scales.
S = 7**-0.5
FUNCTIONS = {
    "absolute": lambda d: d,
    "squared": lambda d: d**2,
    "power": lambda d: d**1.5,
    "log": lambda d: np.log(np.hypot(d, S / 10) / (S / 10)),
    "log_squared": lambda d: np.log(1 + (10 * d / S) ** 2),
    "logistic": lambda d: 1 / (1 + np.exp(-d / S)) - 0.5,
    "huber": lambda d: np.where(d < S / 2, d**2 / 2, S / 2 * (d - S / 4)),
    "biweight": lambda d: 4 * S**2 / 6 * (1 - np.clip(1 - (d / 2 / S) ** 2, 0, 1) ** 3),
}
FAIR = (lambda d: d - np.log1p(d), lambda d: 1 / (1 + d))
# Michailidis and de Leeuw, Tables 3.1 and 3.2, print 6.26 and 6.16. The first's further digits are
# by brute force over all assignments to three points. In the second, two bags lie apart from the
# other 19, at the distance √(1 + 1/19), and each has three categories.
GROUPS_OPTIMUM, BAGS_OPTIMUM = 6.25751, round(6 * (20 / 19) ** 0.5, 5)
# From R's packages ca and FactoMineR.
MCA_EIGENVALUES = {
    "guttman_bell": [0.8046517530, 0.6245239589, 0.3971977595],
    "sleeping_bags": [0.6834663189, 0.4685764778, 0.2725556906],
    "galo": [0.5391591057, 0.3915176303, 0.3832545853],
}
any_ending = pytest.mark.filterwarnings("ignore:the best start did not converge")


# The groups' sizes and the categories' losses are from the same two tables.
@pytest.mark.parametrize(
    ("name", "loss", "sizes", "category_losses"),
    [
        ("guttman_bell", GROUPS_OPTIMUM, [2, 2, 3], [0.91] * 4 + [2.61]),
        ("sleeping_bags", BAGS_OPTIMUM, [1, 1, 19], [1.03] * 6),
    ],
)
def test_the_published_optimum_from_every_seed(name, loss, sizes, category_losses):
    W = dataset(name)
    for seed in range(20):
        model = rca.WeberCA(random_state=seed).fit(W)
        assert round(model.loss_, 5) == loss
        counts = np.unique(model.row_coordinates_, axis=0, return_counts=True)[1]
        assert sorted(counts) == sizes
        losses = np.asarray(model.column_losses_)
        assert sorted(losses[losses > 0].round(2)) == category_losses
        assert (model.n_distinct_, model.collapsed_, model.exact_) == (3, True, False)


@pytest.mark.parametrize(
    ("name", "optimum", "published"),
    [("guttman_bell", GROUPS_OPTIMUM, 88), ("sleeping_bags", BAGS_OPTIMUM, 96)],
)
def test_long_tailed_starts_reach_the_optimum_as_often_as_published(name, optimum, published):
    """The counts are from section 3.3 of the paper. The margin is three standard errors."""
    W = dataset(name)
    starts = np.random.default_rng(0).standard_cauchy((100, W.shape[0], 2))
    n_hits = sum(rca.WeberCA(init=start).fit(W).loss_ < optimum + 1e-4 for start in starts)
    assert n_hits >= published - 3 * (published * (100 - published) / 100) ** 0.5


def test_cars():
    """No optimum is published. The limit is the best that a separate NumPy majorization found."""
    assert rca.WeberCA().fit(dataset("cars")).loss_ <= 8.105


@pytest.mark.parametrize("algorithm", [*ITERATIVE, "assignment"])
def test_each_algorithm_finds_the_optimum(algorithm):
    model = rca.WeberCA(algorithm=algorithm, init="random").fit(GROUPS)
    assert round(model.loss_, 5) == GROUPS_OPTIMUM
    assert model.exact_ == (algorithm == "assignment")


@pytest.mark.parametrize("algorithm", [*ITERATIVE, "assignment"])
@pytest.mark.parametrize("loss", [*FUNCTIONS, FAIR], ids=[*FUNCTIONS, "own"])
def test_every_loss_and_algorithm(loss, algorithm):
    model = rca.WeberCA(loss=loss, algorithm=algorithm, init="random", n_init=2).fit(GROUPS)
    assert_never_rises(model.loss_history_)
    assert_standard(model.row_coordinates_)
    function = FAIR[0] if loss is FAIR else FUNCTIONS[loss]
    losses = GROUPS.toarray() * function(lengths(model.row_coordinates_, model.column_coordinates_))
    assert_allclose(model.column_losses_, losses.sum(axis=0), atol=1e-12)
    assert_allclose(model.loss_, losses.sum())
    assert model.loss_history_[-1] - 1e-3 < model.loss_ <= model.loss_history_[-1] + 1e-9
    assert model.converged_
    assert model.n_iter_ == len(model.loss_history_)


@any_ending
@pytest.mark.parametrize("algorithm", [*ITERATIVE, "assignment"])
@given(
    linked_tables(min_rows=5),
    st.sampled_from(list(FUNCTIONS)),
    st.integers(1, 4),
    st.sampled_from([1, 1e-200, 1e200]),
    st.sampled_from([1, 1e3]),
)
def test_invariants_on_any_table(algorithm, W, loss, p, scale, spread):
    weights = np.geomspace(1, spread, len(W))
    options = {"loss": loss, "algorithm": algorithm, "init": "random", "n_init": 1, "max_iter": 300}
    model = rca.WeberCA(p, **options).fit(W * scale, sample_weight=weights)
    assert_never_rises(model.loss_history_)
    assert_standard(model.row_coordinates_, weights)
    assert 0 <= model.loss_ <= model.loss_history_[-1] * (1 + 1e-8)


@pytest.mark.parametrize("loss", ["squared", "absolute"])
def test_few_rows_and_repeated_eigenvalues(loss):
    """The eigensolver's search directions are dependent here, or mere rounding."""
    for seed in range(300):
        W = 1 + np.random.default_rng(seed).integers(2, size=(6 + seed % 3, 1 + seed % 2))
        options = {"loss": loss, "init": "random", "n_init": 1, "random_state": seed}
        assert_never_rises(rca.WeberCA(4, **options).fit(W).loss_history_)


@any_ending
@pytest.mark.parametrize("algorithm", ["block", "double_majorization"])
@given(linked_tables(min_rows=6), st.sampled_from(list(FUNCTIONS)), st.integers(1, 4))
def test_first_iterations_against_the_twin(algorithm, threads, W, loss, p):
    W = W + np.eye(*W.shape) if W.shape[1] > p else np.hstack([W, np.eye(len(W)) + 1])
    start = np.random.default_rng(W.size).normal(size=(len(W), p))
    options = {"loss": loss, "algorithm": algorithm, "max_iter": 2}
    model = rca.WeberCA(p, init=start, n_threads=threads, **options).fit(W)
    twin = rca.reference.homogeneity(W, start, **options)
    assert_allclose(model.loss_history_, twin.history, rtol=1e-7)


@settings(max_examples=settings().max_examples // 2)
@given(
    linked_tables(min_rows=5), st.sampled_from(["absolute", "power", "huber"]), st.integers(1, 4)
)
def test_majorization_ends_where_the_twin_cannot_improve(target, threads, W, loss, p):
    model = rca.WeberCA(p, loss=loss, n_threads=threads).fit(W)
    twin = rca.reference.homogeneity(W, model.row_coordinates_, loss=loss, eps=1e-6, max_iter=5)
    assert model.loss_ <= twin.loss * (1 + 1e-3)


@pytest.mark.parametrize("shape", [(30, 9), (12, 500)], ids=["factored", "diagonal"])
def test_a_smooth_loss_has_the_twins_minimum(shape):
    W = np.random.default_rng(0).poisson(np.geomspace(1, 9, shape[0])[:, None], shape) + 1
    model = rca.WeberCA(loss="power", power=1.8, init="mca", tol=1e-13).fit(W)
    start = rca.reference.homogeneity(W, np.eye(len(W), 2), loss="squared").row_coordinates
    twin = rca.reference.homogeneity(W, start, loss="power", power=1.8, tol=1e-13)
    assert_allclose(model.loss_, twin.loss, rtol=1e-9)


@pytest.mark.parametrize("algorithm", ITERATIVE)
@pytest.mark.parametrize(("name", "eigenvalues"), MCA_EIGENVALUES.items())
def test_the_squared_loss_is_mca(name, eigenvalues, algorithm):
    table = dataset(name)
    G, n_variables = table.toarray(), len(table.variables)
    options = {"algorithm": algorithm, "init": "random", "tol": 1e-15}
    model = rca.WeberCA(3, loss="squared", **options).fit(table)
    assert_allclose(model.loss_, n_variables * (3 - sum(eigenvalues)))
    axes = np.linalg.svd((G - G.mean(axis=0)) / np.sqrt(G.sum(axis=0)), full_matrices=False)[0][
        :, :3
    ]
    axes *= np.sign(axes[np.abs(axes).round(9).argmax(axis=0), range(3)])
    assert_allclose(model.row_coordinates_, axes, atol=2e-5)


@settings(max_examples=settings().max_examples // 4)
@given(linked_tables(min_rows=4, max_rows=5, max_columns=4), st.integers(1, 3))
def test_assignment_against_brute_force(threads, W, p):
    model = rca.WeberCA(p, algorithm="assignment", init="random", n_init=1, n_threads=threads).fit(
        W
    )
    assert model.exact_
    assert_allclose(model.loss_, rca.reference.best_assignment(W, p).loss, rtol=1e-6)


@given(linked_tables(min_rows=8, max_rows=14))
def test_assignment_on_a_line_against_the_exact_split(W):
    model = rca.WeberCA(1, algorithm="assignment", init="random", n_init=1).fit(W)
    assert_allclose(model.loss_, rca.weber_split(W).loss)


def test_assignment_proves_the_sleeping_bags_from_a_poor_start():
    model = rca.WeberCA(algorithm="assignment", init="mca").fit(dataset("sleeping_bags"))
    # As in section 3.3 of the paper, the MCA map does not lead to the optimum.
    assert model.start_losses_[0] > BAGS_OPTIMUM + 0.01
    assert (round(model.loss_, 5), model.exact_) == (BAGS_OPTIMUM, True)


def test_assignment_out_of_work_is_flagged():
    assert not rca.WeberCA(algorithm="assignment", max_work=10).fit(GROUPS).exact_


def test_one_component_is_the_exact_split_where_affordable():
    model = rca.WeberCA(1).fit(GROUPS)
    # De Leeuw and Michailidis (2004), Table 1.
    assert (round(model.loss_, 4), model.exact_) == (2.51, True)
    assert_allclose(np.abs(model.row_coordinates_[:, 0]), np.abs(rca.weber_split(GROUPS).x))
    assert_allclose(model.loss_history_, [model.loss_])
    large = hard_split(400, reach=10)
    assert not rca.WeberCA(1, n_init=2).fit(large).exact_


@any_ending
@pytest.mark.parametrize(("n", "n_init"), [(40, 9), (90_000, 1)])
def test_threads_do_not_change_a_bit(n, n_init, threads):
    W = rca.datasets.survey(n)
    options = {"loss": "power", "power": 1.9, "init": "random", "n_init": n_init, "max_iter": 4}
    one, many = (rca.WeberCA(n_threads=k, **options).fit(W) for k in (1, threads))
    assert_equal(one.row_coordinates_, many.row_coordinates_)
    assert_equal(one.start_losses_, many.start_losses_)


def test_a_repeated_table_has_the_same_eigenvalues():
    M = letters("axu axu ayu byv byu cxv cyv cyv")
    model = rca.WeberCA(loss="squared").fit(M.loc[np.tile(M.index, 25_000)])
    assert_allclose(2 - model.loss_ / 3, rca.MCA().fit(M).eigenvalues_.sum(), atol=1e-6)


def test_a_collapse_is_announced():
    collapsed, spread = (rca.WeberCA(loss="power", power=p).fit(GROUPS) for p in (1, 1.8))
    for word in ("collapsed onto 3 points", "1.5", "Tutte", "taxicab"):
        assert word in collapsed.notice_
    assert "collapsed onto 3 points" in repr(collapsed)
    assert (spread.collapsed_, spread.n_distinct_) == (False, 7)
    assert repr(spread) == "WeberCA(loss='power', power=1.8)"


def test_the_path_finds_the_published_transition():
    path = rca.loss_path(dataset("sleeping_bags"))
    # Section 5 of the paper puts it at around 1.4.
    assert 1.35 < path.transition < 1.5
    squared_loss = 3 * (2 - sum(MCA_EIGENVALUES["sleeping_bags"][:2]))
    assert_allclose(path.losses[[0, -1]], [squared_loss, BAGS_OPTIMUM], 1e-6)


def test_the_path_keeps_the_order_of_its_powers_and_aligns_its_maps():
    path = rca.loss_path(GROUPS, [1, 2, 1.9])
    squared_loss = 5 * (2 - sum(MCA_EIGENVALUES["guttman_bell"][:2]))
    assert_allclose(path.losses[:2], [GROUPS_OPTIMUM, squared_loss], 1e-6)
    assert path.collapsed.tolist() == [True, False, False]
    assert path.transition == (1 + 1.9) / 2
    assert np.abs(path.row_coordinates[1] - path.row_coordinates[2]).max() < 0.05
    edges = GROUPS.toarray() * lengths(path.row_coordinates[0], path.column_coordinates[0])
    assert_allclose(edges.sum(), path.losses[0])
    assert "No transition" in repr(rca.loss_path(GROUPS, [2, 1.9]))
    with pytest.raises(ValueError, match="between 1 and 2"):
        rca.loss_path(GROUPS, [2.5])
