import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from published import ALLOCATION_TABLES
from robustca import reference
from support import dataset, integer_tables, may_be_disconnected, real_tables

RULES = st.sampled_from(["hazen", "tukey", "linear"])


def assert_same_table(found, expected, rtol=1e-13):
    assert found.sizes.tolist() == expected.sizes.tolist()
    assert found.counts.tolist() == expected.counts.tolist()
    assert_allclose(found.fivenum, expected.fivenum, rtol=rtol)


@pytest.mark.parametrize("name", ALLOCATION_TABLES)
def test_published_tables(name, target, threads):
    table = rca.allocation_table(dataset(name), n_threads=threads)
    assert_allclose(table.fivenum, ALLOCATION_TABLES[name], atol=5.1e-5, rtol=0)


def test_tukeys_hinges_differ_from_the_published_table_in_two_cells():
    table = rca.allocation_table(dataset("guttman_bell"), quantiles="tukey")
    assert (np.abs(table.fivenum - ALLOCATION_TABLES["guttman_bell"]) > 1e-4).sum() == 2


def test_the_papers_four_by_four_example():
    table = rca.allocation_table([[1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]])
    assert_allclose(table.fivenum[:, 0], [2.3094, 2], atol=5e-5)
    assert (table.counts.tolist(), table.n_splits) == ([4, 6], 7)
    assert repr(table).splitlines()[2].split()[:3] == ["2:2", "6", "2.0000"]


@may_be_disconnected
@given(W=integer_tables(max_rows=12) | real_tables(), rule=RULES)
def test_matches_brute_force(W, rule, target, threads):
    found = rca.allocation_table(W, quantiles=rule, n_threads=threads)
    # Reals that dwarf the others are capped only for a large gain, and keep about twelve digits.
    is_capped = W.dtype == float and W.max() / 2**10 > W.min(initial=np.inf, where=W > 0)
    expected = reference.allocation_table(W, quantiles=rule)
    assert_same_table(found, expected, rtol=1e-11 if is_capped else 1e-13)
    assert found.histogram is None


@may_be_disconnected
@given(W=integer_tables(max_rows=12))
def test_histogram_matches_brute_force(W, target):
    found = rca.allocation_table(W, histogram=True).histogram
    expected = reference.allocation_table(W, histogram=True).histogram
    for bins, losses in zip(found, expected, strict=True):
        assert_holds(bins, losses)
        if W.sum() < 2**18:
            assert bins.low.tolist() == bins.high.tolist()


def assert_holds(bins, losses):
    bin_of = np.searchsorted(bins.low, losses.low * (1 + 1e-15), side="right") - 1
    assert (losses.low <= bins.high[bin_of] * (1 + 1e-15)).all()
    assert np.bincount(bin_of, losses.counts).tolist() == bins.counts.tolist()


@functools.cache
def large_case(kind):
    random = np.random.default_rng(5)
    survey = rca.datasets.survey(20).toarray()
    W = {
        "int8": lambda: survey,
        "spread int8": lambda: random.integers(0, 9, (20, 4)),
        "int16": lambda: random.integers(0, 100, (20, 12)),
        "int32": lambda: random.integers(0, 10**6, (20, 9)),
        "reals": lambda: random.random((20, 9)),
        "reals that tie": lambda: survey[:, :8] * random.random(8),
        # Nearly all the cuts of a size crowd into one bin, so the windows narrow repeatedly.
        "crowded": lambda: 10**14 + random.integers(0, 1000, (20, 3)),
    }[kind]()
    return W, reference.allocation_table(W, histogram=True)


@pytest.mark.parametrize(
    "kind", ["int8", "spread int8", "int16", "int32", "reals", "reals that tie", "crowded"]
)
def test_inputs_large_enough_to_share_among_threads(kind, target, threads):
    W, expected = large_case(kind)
    found = rca.allocation_table(W, histogram=True, n_threads=threads)
    assert_same_table(found, expected)
    assert [bins.counts.sum() for bins in found.histogram] == expected.counts.tolist()
    if kind != "crowded":
        for bins, losses in zip(found.histogram, expected.histogram, strict=True):
            assert_holds(bins, losses)


@pytest.mark.parametrize("top", [2**7 - 1, 2**15 - 1, 2**17, 2**31 - 1])
def test_at_the_overflow_edge_of_each_lane_type(top, target):
    for excess in range(-3, 3):
        W = np.array([[top, 0, 1], [1, top, 1], [1, 0, 0], [top + excess, top + excess, 3]])
        assert_same_table(rca.allocation_table(W), reference.allocation_table(W))


def test_too_many_splits_are_refused_with_the_way_forward():
    with pytest.raises(rca.WorkLimitError, match=r"2\*\*49 splits.*weber_split"):
        rca.allocation_table(np.arange(150).reshape(50, 3))


def test_an_unknown_quantile_rule():
    with pytest.raises(ValueError, match="quantiles must be one of 'hazen'"):
        rca.allocation_table(np.ones((3, 3)), quantiles="median")
