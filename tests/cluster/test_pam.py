import json
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist

from robustca import _core, reference
from robustca.cli import main
from robustca.cluster import pam
from support import blobs, clouds, diet, integer_tables, lengths

LINE = np.array([0, 1, 2, 10, 11, 12, 20, 21, 22])


@pytest.mark.parametrize(
    ("metric", "medoids", "built", "cost"),
    [
        ("euclidean", "SK IT NL DK EE", 2387.15491078, 2190.45506933),
        ("manhattan", "MK IT CY DK GE", 3112.58, 2789.62),
    ],
)
def test_the_cluster_package_of_r_gives_the_same(metric, medoids, built, cost):
    found = pam(diet(), 5, metric=metric, n_init=1)
    assert " ".join(found.medoid_labels) == medoids
    assert_allclose([found.cost, found.distances.sum()], cost)
    assert_allclose(pam(diet(), 5, metric=metric, swap=False).cost, built)
    assert found.labels["IT"] == 1


def test_a_weak_optimum_is_left():
    found = pam(LINE, 3, init=[0, 1, 5])
    assert (LINE[found.medoids].tolist(), found.cost) == ([1, 11, 21], 6)


def test_duplicates_fill_every_cluster():
    found = pam([1, 1, 1, 7, 7], 3)
    assert (len(found.sizes), found.cost) == (3, 0)
    assert found.labels[found.medoids].tolist() == [0, 1, 2]


@pytest.mark.filterwarnings("ignore:X looks like")
@given(integer_tables(signed=True, max_rows=20), st.data(), st.integers(-500, 500))
def test_the_twin_makes_the_same_choices(target, threads, X, data, exponent):
    k = data.draw(st.integers(1, min(len(X), 5)))
    start = data.draw(st.none() | st.permutations(range(len(X))).map(lambda order: order[:k]))
    X, swap = np.ldexp(X, exponent), data.draw(st.booleans())
    D = cdist(X, X, "cityblock")
    expected = reference.pam(D, k, medoids=start, swap=swap)
    options = {"init": start or "build", "swap": swap, "n_init": 1, "n_threads": threads}
    for objects, metric in [(X, "manhattan"), (D, "precomputed")]:
        found = pam(objects, k, metric=metric, **options)
        assert found.cost == expected.cost
        assert_array_equal(found.medoids[found.labels], expected.centers[expected.labels])


@given(clouds(max_points=9), st.integers(1, 3))
def test_restarts_reach_the_optimum_of_small_problems(X, k):
    k, D = min(k, len(X)), lengths(X, X)
    best = min(D[list(chosen)].min(axis=0).sum() for chosen in combinations(range(len(X)), k))
    assert_allclose(pam(X, k, init="random").cost, best)


@pytest.mark.parametrize("n", [700, 1300])
def test_no_swap_gains_on_many_objects(n, target):
    X = blobs(n, 4, k=15)
    D = cdist(X, X)
    found = pam(X, 6, n_threads=3)
    for place in range(6):
        rest = D[np.delete(found.medoids, place)].min(axis=0)
        assert np.minimum(D, rest).sum(axis=1).min() == pytest.approx(found.cost, rel=1e-12)
    assert_array_equal(pam(pdist(X), 6, metric="precomputed").labels, found.labels)
    _core.set_target("baseline")
    assert_array_equal(pam(X, 6, n_threads=1).start_costs, found.start_costs)


def test_labelled_distances_may_have_their_columns_in_another_order():
    D = pd.DataFrame(np.abs(LINE - LINE[:, None]), list("abcdefghi"), list("abcdefghi"))
    assert pam(D.iloc[:, ::-1], 3, metric="precomputed").medoid_labels == ("b", "e", "h")


@pytest.mark.parametrize("init", [[0, 0], [0, 9], [-1, 0], [0.5, 1], [0], "best"])
def test_bad_medoids(init):
    with pytest.raises(ValueError, match="init must"):
        pam(LINE, 2, init=init)


@pytest.mark.filterwarnings("ignore:.* looks like")
@given(integer_tables(signed=True, max_rows=14), st.data(), st.sampled_from([0, -660, 660]))
def test_weights_follow_the_twin_and_act_as_copies(target, threads, X, data, exponent):
    copies = np.array(data.draw(st.lists(st.integers(0, 4), min_size=len(X), max_size=len(X))))
    assume(copies.any())
    k = data.draw(st.integers(1, len(np.unique(X[copies > 0], axis=0))))
    D, weights = cdist(X, X, "cityblock"), np.ldexp(copies, exponent)
    options = {"swap": data.draw(st.booleans()), "n_init": 1, "n_threads": threads}
    expected = reference.pam(D, k, weights=weights, swap=options["swap"])
    repeated = pam(X.repeat(copies, axis=0), k, metric="manhattan", **options)
    for objects, metric in [(X, "manhattan"), (D, "precomputed")]:
        found = pam(objects, k, metric=metric, weights=weights, **options)
        assert found.cost == expected.cost == np.ldexp(repeated.cost, exponent)
        assert_array_equal(found.medoids[found.labels], expected.centers[expected.labels])
        assert_array_equal(found.labels.repeat(copies), repeated.labels)
        assert_array_equal(found.distances, D[expected.centers].min(axis=0))
        assert_array_equal(found.predict(objects), found.labels)


def test_no_weighted_swap_gains_on_many_objects(target):
    X, weights = blobs(1300, 4, k=15), np.random.default_rng(0).dirichlet(np.full(1300, 0.3))
    D, found = cdist(X, X), pam(X, 6, weights=weights, n_threads=3)
    for place in range(6):
        rest = D[np.delete(found.medoids, place)].min(axis=0)
        assert (np.minimum(D, rest) @ weights).min() == pytest.approx(found.cost, rel=1e-12)
    _core.set_target("baseline")
    assert_array_equal(pam(X, 6, weights=weights, n_threads=1).start_costs, found.start_costs)


def test_random_starts_are_drawn_by_weight():
    weights = np.where(np.isin(LINE, [1, 2]), 1, 1e-15)
    assert (
        pam(LINE, 2, weights=weights, init="random", swap=False, n_init=9).start_costs.max() < 1e-9
    )


def test_given_medoids_keep_their_positions_among_zeros():
    weights = [0, 0, 1, 1, 1, 0, 1, 1, 1]
    assert pam(LINE, 2, weights=weights, init=[3, 7], swap=False).medoids.tolist() == [3, 7]
    with pytest.raises(ValueError, match="positive weight, but 5 has none"):
        pam(LINE, 2, weights=weights, init=[3, 5])


@given(clouds(max_points=20), st.integers(1, 4), st.integers(-900, 900))
def test_predict_breaks_ties_as_the_fit_did(X, k, exponent):
    k, X = min(k, len(np.unique(X, axis=0))), np.ldexp(X, exponent)
    found = pam(X, k)
    assert_array_equal(found.predict(X), found.labels)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "precomputed"])
def test_predict_matches_columns_by_name(metric):
    old, new = diet().iloc[:25], diet().iloc[25:]
    name = "cityblock" if metric == "manhattan" else "euclidean"
    D = pd.DataFrame(cdist(new, old, name), new.index, old.index)
    if metric == "precomputed":
        old, new = pd.DataFrame(cdist(old, old), old.index, old.index), D
    found = pickle.loads(pickle.dumps(pam(old, 4, metric=metric)))
    labels = found.predict(new.iloc[:, ::-1])
    assert labels.index.equals(new.index)
    assert_array_equal(labels, D.to_numpy()[:, found.medoids].argmin(axis=1))
    with pytest.raises(ValueError, match="columns, but the fit had"):
        found.predict(new.to_numpy()[:, 1:])


def test_predict_refuses_negative_distances():
    with pytest.raises(ValueError, match="negative distance"):
        pam([1, 2, 2], 2, metric="precomputed").predict([[1, -1, 1]])


def test_an_older_pickle_opens_but_cannot_predict():
    found = pam(LINE, 3)
    for name in ("_metric", "_names", "_points"):
        del vars(found)[name]
    opened = pickle.loads(pickle.dumps(found))
    assert opened.cost == 6
    with pytest.raises(ValueError, match="run pam again"):
        opened.predict(LINE)


@pytest.mark.parametrize("scale", [False, True])
def test_the_command_takes_weights(tmp_path, capsys, scale):
    copies, path = np.array([9, 1, 1, 1, 0, 1, 1, 1, 5]), tmp_path / "line.csv"
    pd.DataFrame({"x": LINE + 0.5, "mass": copies}).to_csv(path, index=False)
    flags = ["-k", "3", "--method", "pam", "--weights", "mass", "--json"]
    main(["cluster", str(path), *flags, *(["--scale"] if scale else [])])
    printed = capsys.readouterr()
    unit = LINE.repeat(copies).std(ddof=1) if scale else 1
    assert_allclose(json.loads(printed.out)["cost"], (3 + 2 + 3) / unit)
    assert "silhouettes ignore the weights" in printed.err
