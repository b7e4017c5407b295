"""One word means one thing in every function, and the older words still work."""

import inspect
import itertools
import pickle
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from robustca import cluster, graph, kernels, reference
from stored.examples import exported
from support import Inline, hard_split

RANDOM = np.random.default_rng(0)
COUNTS = RANDOM.integers(1, 9, (7, 5))
LINKS = np.triu(RANDOM.integers(1, 9, (8, 8)), 1)
WEIGHTS = np.arange(7) % 3 + 1


def first_axis(kind):
    def search(**options):
        model = kind(1, **options).fit(COUNTS)
        return model.dispersions_[0], model.upper_bounds_[0], model.exact_[0]

    return search


def searching(function, *arguments, value, bound, **fixed):
    def search(**options):
        found = function(*arguments, **fixed, **options)
        return getattr(found, value), getattr(found, bound), found.exact

    return search


LEAST_LOSS = {"value": "loss", "bound": "lower_bound"}
MOST_VALUE = {"value": "value", "bound": "upper_bound"}
SEARCHES = {
    "max_sign_norm": searching(kernels.max_sign_norm, COUNTS - 4, **MOST_VALUE),
    "max_quadratic_form": searching(kernels.max_quadratic_form, LINKS - 4, **MOST_VALUE),
    "max_cut": searching(graph.max_cut, LINKS, value="cut", bound="upper_bound"),
    "bisect": searching(graph.bisect, LINKS, value="cut", bound="lower_bound"),
    "weber_split": searching(rca.weber_split, COUNTS, **LEAST_LOSS),
    "weber_tree": searching(rca.weber_tree, COUNTS, **LEAST_LOSS),
    "tutte_layout": searching(rca.tutte_layout, COUNTS, "circle", arrange=True, **LEAST_LOSS),
    **{k.__name__: first_axis(k) for k in (rca.TaxicabCA, rca.TaxicabPCA, rca.CentroidPCA)},
}


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("time_limit", [None, 600])
def test_every_search_takes_the_same_options(name, method, time_limit):
    expected, _, _ = SEARCHES[name]()
    assert SEARCHES[name](method=method, time_limit=time_limit) == (expected, expected, True)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_negative_time_is_refused(name):
    with pytest.raises(ValueError, match="time_limit must be zero or more"):
        SEARCHES[name](time_limit=-1)


def test_exact_refuses_where_auto_keeps_the_best_found():
    counts, links = RANDOM.integers(1, 99, (60, 50)), np.triu(RANDOM.random((70, 70)), 1)
    for search in [
        lambda **options: rca.TaxicabCA(1, **options).fit(counts).exact_[0],
        lambda **options: rca.weber_split(hard_split(60, 9), **options).exact,
        lambda **options: rca.weber_split(hard_split(60, 9), executor=Inline(), **options).exact,
        lambda **options: graph.bisect(links, **options).exact,
    ]:
        with pytest.raises(rca.WorkLimitError):
            search(method="exact", max_work=1)
        with pytest.warns(UserWarning, match="not proved optimal") as caught:
            assert not search(method="auto", max_work=1)
        assert len(caught) == 1


def test_a_tree_warns_once_of_its_unproved_splits():
    torus = np.kron(hard_split(10, 2), hard_split(10, 2))
    with pytest.warns(UserWarning, match="not proved optimal") as caught:
        root = rca.weber_tree(torus, method="auto", max_depth=2, max_work=2e7)
    assert len(caught) == 1
    assert root.lower_bound < root.loss


def test_auto_halves_a_graph_that_is_too_large_for_a_proof():
    ring = [(k, (k + 1) % 600) for k in range(600)]
    with pytest.warns(UserWarning, match="at most 500 vertices"):
        assert graph.bisect(ring, method="auto").cut == 2


def test_a_checkpoint_does_not_take_an_unproved_split_for_the_answer(tmp_path):
    ring, path = hard_split(), tmp_path / "split.json"
    with pytest.warns(UserWarning, match="not proved optimal"):
        rca.weber_split(ring, method="auto", max_work=1, checkpoint=path)
    with pytest.raises(rca.WorkLimitError):
        rca.weber_split(ring, max_work=1, checkpoint=path)


@pytest.mark.filterwarnings("ignore:not proved optimal")
@given(
    arrays(np.int64, st.tuples(st.integers(4, 11), st.integers(2, 8)), elements=st.integers(1, 4)),
    st.sampled_from([1, np.pi, 1e-200]),
    st.sampled_from([1, 300, 3000]),
)
def test_the_bound_of_an_unfinished_split_holds(counts, scale, max_work):
    weights = counts**scale if scale == np.pi else counts * scale
    found = rca.weber_split(weights, method="auto", max_work=max_work)
    least = reference.weber_split(weights).loss
    assert found.lower_bound <= least * (1 + 1e-12) <= found.loss * (1 + 2e-12)


def test_a_split_stops_at_its_time_limit(threads):
    # Without the limit, this search would outlast any test run.
    torus = np.kron(hard_split(20), hard_split(20))
    found = rca.weber_split(torus, time_limit=0.2, n_threads=threads)
    assert not found.exact
    assert found.lower_bound < found.loss < np.inf


def test_a_split_without_a_proof_has_a_useful_bound():
    torus = np.kron(hard_split(12, 2), hard_split(12, 2))
    with pytest.warns(UserWarning, match="not proved optimal"):
        found = rca.weber_split(torus, method="auto", max_work=1e7)
    # A single row shares each of its nine columns.
    assert 2 < found.lower_bound < found.loss <= 9 * np.sqrt(144 / 143) * (1 + 1e-12)


def test_an_arrangement_stops_at_its_time_limit():
    counts = RANDOM.integers(0, 9, (30, 16))
    found = rca.tutte_layout(counts, "circle", arrange=True, method="exact", time_limit=0.2)
    assert not found.exact
    assert 0 < found.lower_bound < found.loss <= rca.tutte_layout(counts, "circle").loss


@given(arrays(np.int64, (3, 3), elements=st.integers(1, 30)))
def test_the_bound_on_arrangements_holds(counts):
    corners = np.array([[0, 0], [1, 0], [0.5, 0.9]]) * 1e3 + 7
    found = rca.tutte_layout(counts, corners, arrange=True, method="heuristic")
    losses = [
        rca.tutte_layout(counts, list(order)).loss for order in itertools.permutations(corners)
    ]
    assert 0.8 * min(losses) < found.lower_bound <= min(losses) * (1 + 1e-9)


WEIGHTED = {
    "kmeans": lambda **weights: cluster.kmeans(COUNTS, 2, **weights).inertia,
    "pam": lambda **weights: cluster.pam(COUNTS, 2, **weights).cost,
    "linkage": lambda **weights: cluster.linkage(COUNTS, "ward", **weights)[-1, 2],
    "median": lambda **weights: kernels.geometric_median(COUNTS, **weights).cost,
    "twin median": lambda **weights: reference.geometric_median(COUNTS, **weights).cost,
    "regression": lambda **weights: rca.least_squares(COUNTS[:, 1], COUNTS[:, 0], **weights).loss,
    "groups": lambda **weights: rca.describe_groups(
        COUNTS, list("aaabbbb"), max_p=1, **weights
    ).numeric["p"][0],
}


@pytest.mark.parametrize("name", WEIGHTED)
def test_row_weights_go_by_one_name_and_the_older_one(name):
    call = WEIGHTED[name]
    assert call(sample_weight=WEIGHTS) == call(weights=WEIGHTS) != call()
    with pytest.raises(TypeError, match="only one of them"):
        call(sample_weight=WEIGHTS, weights=WEIGHTS)


def test_many_medians_take_sample_weight_too():
    found = kernels.geometric_medians(COUNTS[None], sample_weight=WEIGHTS)
    assert_allclose(found.costs, [kernels.geometric_median(COUNTS, WEIGHTS).cost])


def test_a_refusal_without_a_forecast_gives_no_figure():
    with pytest.raises(rca.WorkLimitError, match="too many units"):
        graph.bisect(1 - np.eye(14), max_work=1e5)


def people(n):
    """Counts in few distinct rows, under labels that can be looked for in a pickle."""
    kinds = np.random.default_rng(1).integers(1, 30, (12, 5))
    labels = [f"secret {k}" for k in range(n)]
    return pd.DataFrame(kinds[np.arange(n) % 12], index=labels, columns=list("abcde"))


MAPS = {
    **{kind.__name__: kind for kind in (rca.CA, rca.MCA, rca.PCA, rca.FAMD, rca.RobustCA)},
    **{kind.__name__: kind for kind in (rca.TaxicabCA, rca.TaxicabPCA, rca.CentroidPCA)},
    "MFA": partial(rca.MFA, groups={"x": ["a", "b"], "y": ["c", "d", "e"]}),
    "MFA of counts": partial(rca.MFA, groups={"x": ["a", "b"], "y": ["c", "d", "e"]}, counts=["y"]),
    "WeberCA": partial(rca.WeberCA, n_init=1),
    "TreeHomogeneity": partial(rca.TreeHomogeneity, n_init=1),
    "imputing": partial(rca.FAMD, missing="impute", rotation="varimax"),
}


def table_for(name, n=24):
    return people(n) % 3 > 0 if name in ("MCA", "TreeHomogeneity") else people(n)


@pytest.mark.parametrize("name", MAPS)
def test_the_table_is_x_or_w(name):
    table = table_for(name)
    expected = MAPS[name]().fit(table).transform(table)
    for word in "XW":
        assert_array_equal(MAPS[name]().fit(**{word: table}).transform(**{word: table}), expected)
        assert MAPS[name]().fit_transform(**{word: table}).shape == expected.shape
    with pytest.raises(TypeError, match="X, is missing"):
        MAPS[name]().fit()
    with pytest.raises(TypeError, match="'W'"):
        MAPS[name]().fit(table, W=table)


@pytest.mark.parametrize("name", sorted(MAPS.keys() - {"WeberCA", "TreeHomogeneity", "RobustCA"}))
def test_the_shares_of_all_axes_sum_to_one(name):
    model = MAPS[name](None).fit(table_for(name))
    assert model.explained_inertia_.sum() == pytest.approx(1)
    if not hasattr(model, "dispersions_"):
        assert_allclose(model.eigenvalues_ / model.eigenvalues_.sum(), model.explained_inertia_)


@pytest.mark.parametrize("name", MAPS)
def test_a_stripped_model_transforms_alike_and_holds_no_row(name):
    sizes = []
    for n in (24, 240):
        table = table_for(name, n)
        model = MAPS[name]().fit(table, sample_weight=np.arange(n) % 2 + 1)
        stored = pickle.dumps(model.stripped())
        small = pickle.loads(stored)
        assert_array_equal(small.transform(table), model.transform(table))
        assert_array_equal(small.column_coordinates_, model.column_coordinates_)
        assert b"secret" not in stored
        assert len(model.row_coordinates_) == n
        sizes.append(len(stored) - 8 * getattr(model, "n_iter_", 0))
    # Less than a byte for each further row.
    assert sizes[1] - sizes[0] < 216
    for use in (small.plot, lambda: small.supplementary(table), lambda: small.effective_sizes_):
        with pytest.raises(AttributeError, match="stripped of its rows"):
            use()
    assert small._repr_html_() is None
    assert "<table" in small.fit(table)._repr_html_()


def test_a_model_from_chunks_is_stripped_of_its_sums():
    model = rca.PCA().partial_fit(COUNTS)
    assert_array_equal(model.stripped().transform(COUNTS), model.transform(COUNTS))
    with pytest.warns(UserWarning, match="starts afresh"):
        model.stripped().partial_fit(COUNTS)


def test_a_pickle_holds_no_table_that_it_can_do_without():
    table = np.random.default_rng(2).integers(1, 10**6, (60, 14))
    whole = rca.TaxicabCA(None).fit(table)
    stored = pickle.dumps(rca.TaxicabCA(1).fit(table))
    assert len(stored) < table.nbytes
    assert_allclose(pickle.loads(stored).explained_inertia_, whole.explained_inertia_[:1])
    assert len(pickle.dumps(rca.weber_tree(table, max_depth=1))) < table.nbytes / 2


def annotations_of(found):
    if not inspect.isclass(found):
        return found.__annotations__
    fields = {}
    for base in found.__mro__:
        if base.__module__.startswith("robustca"):
            fields |= inspect.get_annotations(base)
    for name in ("fit", "fit_transform", "transform", "predict"):
        hints = getattr(getattr(found, name, None), "__annotations__", {})
        fields |= {f"{name} {word}": hint for word, hint in hints.items()}
    return fields


def test_what_a_user_holds_has_a_real_type():
    untyped = {
        f"{name}: {word}"
        for name, found in exported().items()
        for word, hint in annotations_of(found).items()
        if hint in (Any, "Any") and word[0] != "_" and word != "options" and "reference" not in name
    }
    # Matplotlib has no type for an array of axes.
    panels = ("comparison", "pairs")
    assert untyped <= {f"robustca.plot.{f}: {word}" for f in panels for word in ("ax", "return")}
