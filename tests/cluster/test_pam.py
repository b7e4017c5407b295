from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist

from robustca import _core, reference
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
