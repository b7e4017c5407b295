"""The bounds by size, the search of the sizes that they leave, and the surveys that they settle."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustca as rca
from robustca import _core, reference
from robustca._splits import search
from robustca._tables.sparse import core_arrays, from_dense
from robustca.kernels._fixed_point import to_fixed_point
from robustca.reference._enumerate import all_subsets
from robustca.reference._size_bounds import chord_bounds, spectral_bounds
from support import Inline, hard_split, integer_tables, may_be_disconnected

SURVEYS = [(70, 20), (100, 20), (100, 40), (200, 40), (500, 40), (1000, 100)]


@pytest.fixture
def by_sizes(monkeypatch):
    """Lets in the method that skips the first trial, which would settle any small table."""
    monkeypatch.setattr(search, "SPLIT_METHODS", ("sizes",))
    return {"method": "sizes", "ties": True}


def camps(n, n_questions, n_camps, noise, seed=0):
    """A survey in which each camp has its own answer to every question, but for some noise."""
    random = np.random.default_rng(seed)
    shape, camp = (n, n_questions), random.integers(n_camps, size=(n, 1))
    answers = np.where(random.random(shape) < noise, random.integers(4, size=shape), camp)
    return np.eye(4, dtype=np.int64)[answers].reshape(n, -1)


@st.composite
def small_surveys(draw, orders=0):
    """With repeated rows and missing cells, and weights over that many orders of magnitude."""
    seed, n = draw(st.integers(0, 2**32)), draw(st.integers(4, 12))
    random = np.random.default_rng(seed)
    W = camps(n, random.choice([2, 5, 30]), random.integers(1, 4), random.random() ** 2, seed)
    W *= random.random(W.shape) < random.choice([0.8, 1])
    if orders:
        levels = 10 ** random.uniform(-orders / 2, orders / 2, random.choice([2, 3, 100]))
        W = W * random.uniform(1, 10, W.shape) * random.choice(levels, W.shape)
    return W[random.integers(n, size=n)] if draw(st.booleans()) else W


def arrays_of(W):
    table = from_dense(W)
    return core_arrays(table, table.data)


def least_cuts(W):
    sides = all_subsets(*W.shape)
    cuts = np.minimum(sides @ W, ~sides @ W).sum(axis=1)
    return np.array([cuts[sides.sum(axis=1) == size].min() for size in range(len(W) // 2 + 1)])


INTEGERS = (small_surveys() | integer_tables(min_rows=4)).filter(np.any)
ROUNDED = small_surveys(orders=60).filter(np.any).map(lambda W: to_fixed_point(W).multiples)


@given(W=INTEGERS | ROUNDED)
def test_no_bound_exceeds_the_least_cut_of_its_size(W):
    cuts = least_cuts(W).tolist()
    # A known split decides which bounds are tried, and these bring each to its limit.
    for size, share in itertools.product(range(1, len(cuts)), [1, 0.999, 0.7, 0.4]):
        bounds = _core.size_bounds(arrays_of(W), (int(cuts[size] * share), size))
        assert all(bound <= cut for bound, cut in zip(bounds.tolist(), cuts, strict=True))


@given(W=INTEGERS)
def test_the_bounds_lie_below_their_twins_and_those_below_the_cuts(W):
    cuts, rounding = least_cuts(W), 1e-12 * W.sum()
    twins = np.maximum(chord_bounds(W * 1.0), spectral_bounds(W * 1.0))
    assert (_core.size_bounds(arrays_of(W), (cuts[1], 1)) <= twins + rounding).all()
    assert (twins <= cuts + rounding).all()


@pytest.mark.parametrize("shape", [(60, 10), (24, 15)])
@pytest.mark.parametrize("share", [1 - 1e-6, 1 + 1e-12])
def test_the_proof_reaches_the_second_eigenvalue_and_no_further(shape, share):
    W = 10**12 * np.tile(camps(*shape, n_camps=2, noise=0.6), (2, 1))
    half, twin = len(W) // 2, spectral_bounds(W * 1.0)[-1]
    bound = _core.size_bounds(arrays_of(W), (int(twin * share), half))[half]
    assert bound <= twin
    assert (bound > twin * share) == (share < 1)


@may_be_disconnected
@given(W=INTEGERS, max_ties=st.sampled_from([2, 5000]))
def test_splits_and_ties_match_brute_force(by_sizes, W, max_ties, threads):
    found = rca.weber_split(W, max_ties=max_ties, n_threads=threads, **by_sizes)
    expected = reference.weber_split(W, ties=True)
    assert found.members == expected.members
    assert found.ties_complete == (len(expected.ties) <= max_ties)
    if expected.loss > 0:
        assert found.ties == expected.ties[:max_ties]


@may_be_disconnected
@given(W=small_surveys(orders=60).filter(np.any))
def test_losses_match_brute_force_over_60_orders_of_magnitude(by_sizes, W, threads):
    found = rca.weber_split(W, n_threads=threads, **by_sizes)
    assert found.loss == pytest.approx(reference.weber_split(W).loss, rel=1e-11, abs=0)


@may_be_disconnected
@given(W=INTEGERS, tree=st.sampled_from([0, 1, 2]))
def test_each_tree_finds_the_ties_within_the_narrowest_range_of_sizes(W, tree):
    expected = reference.weber_split(W, ties=True)
    sides = [side for side in expected.ties or [expected.members] if len(side) > 1]
    if expected.loss == 0 or not sides:
        return
    sizes, root = (len(sides[0]), len(sides[-1])), np.empty((1, 0), dtype=np.int32)
    best = least_cuts(W)[len(sides[0])], len(sides[0])
    found, _ = _core.search_shard(arrays_of(W), tree, best, 5000, root, best, 1, None, sizes)
    assert [tuple(side) for side in found if len(side) > 1] == sides


def test_a_search_by_sizes_resumes_from_its_shards(by_sizes, threads, tmp_path):
    W, path = hard_split(28), tmp_path / "run.json"
    with pytest.raises(KeyboardInterrupt):
        rca.weber_split(W, checkpoint=path, executor=Inline(2), **by_sizes)
    found = rca.weber_split(W, checkpoint=path, n_threads=threads, **by_sizes)
    assert found.ties == tuple(sorted(tuple(sorted((np.arange(14) - k) % 28)) for k in range(14)))


@pytest.mark.parametrize(("n", "n_variables"), SURVEYS)
def test_ordinary_surveys_set_one_respondent_apart(n, n_variables):
    survey = rca.datasets.survey(n, n_variables=n_variables)
    W, sizes = survey.toarray() * 1.0, np.arange(2, n // 2 + 1)
    alone = np.minimum(W, W.sum(axis=0) - W).sum(axis=1) * np.sqrt(n / (n - 1))
    bounds = np.maximum(chord_bounds(W), spectral_bounds(W))[sizes]
    assert (bounds * np.sqrt(n / (sizes * (n - sizes))) > alone.min()).all()
    split = rca.weber_split(survey, ties=True)
    assert split.exact
    assert split.loss == pytest.approx(alone.min(), rel=1e-14)
    assert split.ties == tuple((row,) for row in np.flatnonzero(alone == alone.min())[:100])
    assert split.ties_complete == (n <= 100)


def test_a_survey_serves_the_tree_the_stack_and_the_map():
    survey = rca.datasets.survey(70, n_variables=20)
    loss, root = rca.weber_split(survey).loss, rca.weber_tree(survey)
    assert [node.exact for node in root.walk()] == [True] * 139
    model = rca.WeberCA(1).fit(survey)
    assert model.exact_
    stacked = rca.weber_splits([survey.toarray()]).losses[0]
    assert [root.loss, model.loss_, stacked] == pytest.approx([loss] * 3)


def test_two_camps_are_parted(threads):
    W = camps(200, 40, n_camps=2, noise=0.03)
    split = rca.weber_split(W, n_threads=threads)
    first = W[:, ::4].sum(axis=1) > 20
    assert np.array_equal(split.side, first if first.sum() < 100 else ~first)


def test_the_forecast_decides_what_is_refused():
    W = hard_split(80)
    assert len(rca.weber_split(W).members) == 40
    with pytest.raises(rca.WorkLimitError):
        rca.weber_split(W, max_work=1e4)
