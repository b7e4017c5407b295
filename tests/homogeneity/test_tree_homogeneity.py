import itertools
import pickle

import numpy as np
import pytest
import scipy.sparse.csgraph
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy.sparse.csgraph import minimum_spanning_tree
from sklearn.base import clone

import robustca as rca
from support import assert_never_rises, assert_standard, dataset, lengths, letters, linked_tables

GROUPS = rca.datasets.load("guttman_bell")
# The paper has no examples. These are the lowest losses, with plain and with squared lengths, that
# a separate NumPy program of its algorithm reached from 50 random starts. They are not optima.
LOSSES_TO_BEAT = {
    "guttman_bell": (5.47724, 3.40225),
    "sleeping_bags": (3.28045, 0.57316),
    "cars": (5.23986, 1.32609),
    "mammals": (9.88342, 0.56839),
}
any_ending = pytest.mark.filterwarnings("ignore:the best start did not converge")


def members(W, model):
    x = np.asarray(model.row_coordinates_)
    return [x[column > 0] for column in np.asarray(W).T]


def tree_losses(W, model):
    # SciPy reads a zero as no edge.
    costs = (1 + lengths(x, x) ** (1 + model.squared) for x in members(W, model))
    return [minimum_spanning_tree(cost).sum() - (len(cost) - 1) for cost in costs]


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("name", LOSSES_TO_BEAT)
def test_the_default_fit_is_as_good_as_a_plain_search(name, squared):
    W = dataset(name)
    model = rca.TreeHomogeneity(squared=squared).fit(W)
    assert_standard(model.row_coordinates_)
    assert_allclose(model.column_losses_, tree_losses(W, model), atol=1e-12)
    assert_allclose(model.loss_, sum(tree_losses(W, model)))
    plain_limit, squared_limit = LOSSES_TO_BEAT[name]
    assert round(model.loss_, 5) <= (squared_limit if squared else plain_limit)
    assert model.collapsed_ == ("have collapsed" in repr(model)) == (not squared)


@any_ending
@pytest.mark.parametrize("graph", ["tree", "tour"])
@given(linked_tables(min_rows=5, max_rows=14), st.booleans(), st.integers(1, 4))
def test_invariants_on_any_table(graph, W, squared, p):
    W, weights = W > 0, np.geomspace(1, 1 + 9 * (W.size % 2), len(W))
    options = {"squared": squared, "graph": graph, "init": "random", "n_init": 1, "max_iter": 200}
    model = rca.TreeHomogeneity(p, **options).fit(W, sample_weight=weights)
    assert_never_rises(model.loss_history_)
    assert_standard(model.row_coordinates_, weights)
    assert model.loss_ <= model.loss_history_[-1] * (1 + 1e-8)
    x, trees = model.row_coordinates_, model.trees_
    assert_allclose(trees.weights, lengths(x, x)[tuple(trees.edges.T)], atol=1e-14)
    assert_allclose(model.loss_, (trees.weights ** (1 + squared)).sum())
    for column, tree in zip(W.T, trees, strict=True):
        assert column.sum() == 1 or set(tree.edges.flat) == set(np.flatnonzero(column))


@pytest.mark.parametrize("graph", ["tree", "tour"])
@given(linked_tables(min_rows=4, max_rows=7, max_columns=4), st.integers(1, 3))
def test_squared_lengths_end_at_a_fixed_point_of_the_twin(graph, target, threads, W, p):
    options = {"squared": True, "graph": graph}
    model = rca.TreeHomogeneity(p, n_init=30, n_threads=threads, **options).fit(W > 0)
    measured, stepped = (
        rca.reference.tree_homogeneity(W, model.row_coordinates_, max_iter=k, **options).loss
        for k in (0, 1)
    )
    assert_allclose([measured, stepped], model.loss_, rtol=1e-6)
    assert model.n_iter_ < 30


@pytest.mark.parametrize("graph", ["tree", "tour"])
def test_lengths_reach_the_twins_best(graph):
    starts = np.random.default_rng(0).normal(size=(6, 7, 2))
    best = min(rca.reference.tree_homogeneity(GROUPS, x, graph=graph).loss for x in starts)
    assert_allclose(rca.TreeHomogeneity(graph=graph).fit(GROUPS).loss_, best, rtol=1e-4)


def test_one_category_with_squared_lengths_is_a_path_of_cosines():
    """The lowest non-zero eigenvalue of the Laplacian of a path of n points is 4 sin²(π / 2n)."""
    model = rca.TreeHomogeneity(1, squared=True, init="random", n_init=1).fit(np.ones((3000, 1)))
    assert_allclose(model.loss_, 4 * np.sin(np.pi / 6000) ** 2, rtol=1e-7)


@pytest.mark.parametrize("n", [9, 40, 300])
def test_one_tour_with_squared_lengths_is_a_regular_polygon(n):
    """The Laplacian of a cycle of n points has the eigenvalue 4 sin²(π / n) twice."""
    options = {"squared": True, "graph": "tour", "init": "random", "n_init": 1}
    model = rca.TreeHomogeneity(**options).fit(np.ones((n, 1)))
    assert_allclose(model.loss_, 8 * np.sin(np.pi / n) ** 2)


@any_ending
def test_no_exchange_of_two_edges_shortens_a_tour():
    model = rca.TreeHomogeneity(squared=True, graph="tour", n_init=1, max_iter=2)
    costs = lengths(*[model.fit_transform(rca.datasets.survey(50))] * 2) ** 2
    for tour in model.trees_:
        assert_equal(np.roll(tour.edges[:, 1], 1), tour.edges[:, 0])
        for (a, b), (c, d) in itertools.combinations(tour.edges, 2):
            assert costs[a, c] + costs[b, d] >= costs[a, b] + costs[c, d] - 1e-12


@any_ending
@pytest.mark.parametrize("graph", ["tree", "tour"])
def test_a_larger_table_descends_alike_on_any_threads(graph, threads):
    W, options = rca.datasets.survey(2500, n_variables=3), {"graph": graph, "max_iter": 8}
    one, many = (
        rca.TreeHomogeneity(init="mca", n_threads=k, **options).fit(W) for k in (1, threads)
    )
    assert_never_rises(many.loss_history_)
    assert_equal(one.row_coordinates_, many.row_coordinates_)


@pytest.mark.parametrize("squared", [False, True])
@pytest.mark.parametrize("graph", ["tree", "tour"])
@pytest.mark.parametrize("size", [1, 3])
def test_a_union_that_falls_apart(size, graph, squared):
    model = rca.TreeHomogeneity(squared=squared, graph=graph, n_init=3)
    with pytest.warns(UserWarning, match="4 blocks"):
        model.fit(np.repeat(np.eye(4), size, axis=0))
    assert model.loss_ < 1e-9
    assert_standard(model.row_coordinates_)


def test_empty_margins_and_a_category_of_one_keep_their_places():
    W = np.array([[0, 0, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1], [1, 0, 0, 1], [1, 0, 0, 0]])
    with pytest.warns(UserWarning, match="no weight"):
        model = rca.TreeHomogeneity(squared=True).fit(W)
    assert [len(tree.edges) for tree in model.trees_] == [3, 0, 0, 1]
    assert model.trees_[3].edges.tolist() == [[2, 3]]
    assert_allclose(model.column_coordinates_[2], model.row_coordinates_[1])


def test_counts_are_read_as_membership_with_a_warning():
    with pytest.warns(UserWarning, match="only which entries"):
        model = rca.TreeHomogeneity().fit(GROUPS.toarray() * np.arange(1, 18))
    assert_allclose(model.loss_, rca.TreeHomogeneity().fit(GROUPS).loss_)


def test_as_an_estimator():
    frame = letters("axu ayu byv byu cxv cyv")
    model = pickle.loads(pickle.dumps(clone(rca.TreeHomogeneity(squared=True)).fit(frame)))
    assert model.transform(frame[::-1]).equals(model.row_coordinates_[::-1])
    between = model.transform(letters("bxv")).to_numpy()
    assert 0 < np.abs(between).max() < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"graph": "star"}, "graph must be one of"),
        ({"squared": "no"}, "squared must be True or False"),
        ({"init": np.full((7, 2), np.nan)}, "init has a NaN"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rca.TreeHomogeneity(**options).fit(GROUPS)


@pytest.mark.parametrize("p", [1, 2, 4])
def test_a_large_squared_fit_ends_on_the_lowest_axes_of_its_true_trees(p, threads):
    table = rca.datasets.survey(700, n_variables=12)
    model = rca.TreeHomogeneity(p, squared=True, n_threads=threads).fit(table)
    assert model.converged_
    assert_never_rises(model.loss_history_)
    x, B = model.row_coordinates_, np.zeros((700, 700))
    for members in map(np.flatnonzero, table.toarray().T):
        # SciPy takes a length of zero for no edge, and adding to all lengths changes no tree.
        tree = scipy.sparse.csgraph.minimum_spanning_tree(lengths(x[members], x[members]) + 1e-3)
        B[np.ix_(members, members)] += scipy.sparse.csgraph.laplacian(
            ((tree + tree.T) > 0) * 1.0
        ).toarray()
    assert_allclose(model.loss_, np.trace(x.T @ B @ x), rtol=1e-6)
    assert_allclose(model.loss_, np.linalg.eigvalsh(B)[1 : p + 1].sum(), rtol=1e-5)
    assert_equal(x, rca.TreeHomogeneity(p, squared=True, n_threads=1).fit(table).row_coordinates_)
