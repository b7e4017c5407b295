"""The allocation table of rows that repeat."""

import bisect
import functools
import itertools
import math
import pickle
import shutil
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import reference
from robustca._splits.cut_quantiles import CountJob
from robustca.cli import main
from robustca.reference._classes import count_class_cuts
from support import ROOT, Inline, dataset, integer_tables, may_be_disconnected, real_tables
from workload import contents

RULES = ["hazen", "tukey", "linear"]


@st.composite
def with_repeats(draw, tables):
    table = draw(tables)
    rows = draw(st.lists(st.integers(0, len(table) - 1), min_size=1, max_size=14 - len(table)))
    return table[draw(st.permutations([*range(len(table)), *rows]))]


def factor(n, size):
    return math.sqrt(n / (size * (n - size)))


def five_numbers(cuts, counts, rule):
    """From the rules' definitions, in exact arithmetic."""
    ends = list(itertools.accumulate(map(int, counts)))
    total = ends[-1]
    quartile = {
        "hazen": Fraction(total, 4) + Fraction(1, 2),
        "tukey": Fraction((total + 3) // 2, 2),
        "linear": Fraction(total + 3, 4),
    }[rule]

    def at(place):
        below, above = (
            int(cuts[bisect.bisect_left(ends, f(place))]) for f in (math.floor, math.ceil)
        )
        return float(below + (above - below) * (place % 1))

    return [at(p) for p in (1, quartile, Fraction(total + 1, 2), total + 1 - quartile, total)]


def assert_has_cuts(table, expected, scale=1):
    n = table.n_objects
    assert table.counts.tolist() == [math.comb(n, size) for size in range(1, n // 2 + 1)]
    for size, (cuts, counts) in enumerate(expected, start=1):
        unit, bins = scale * factor(n, size), table.histogram[size - 1]
        five = np.array(five_numbers(cuts, counts, table.quantiles))
        assert_allclose(table.fivenum[size - 1], five * unit, rtol=1e-14)
        places = np.searchsorted(bins.low, np.array(cuts) * unit * (1 + 1e-15), side="right") - 1
        in_bins = np.zeros_like(bins.counts)
        np.add.at(in_bins, places, counts)
        assert_equal(bins.counts, in_bins)


@may_be_disconnected
@given(
    W=with_repeats(integer_tables(max_rows=7) | real_tables(max_rows=7)),
    rule=st.sampled_from(RULES),
)
def test_matches_brute_force(W, rule, target, threads):
    found = rca.allocation_table(W, quantiles=rule, n_threads=threads)
    expected = reference.allocation_table(W, quantiles=rule)
    assert_equal(found.counts, expected.counts)
    assert_allclose(found.fivenum, expected.fivenum, rtol=1e-11 if W.dtype == float else 1e-13)


@may_be_disconnected
@given(W=with_repeats(integer_tables(max_rows=7)))
def test_the_twin_and_the_shards_match_brute_force(W):
    expected = reference.allocation_table(W, histogram=True).histogram
    twin = count_class_cuts(W)
    for size, (found, losses) in enumerate(zip(twin, expected, strict=True), start=1):
        assert_allclose(found.cuts * factor(len(W), size), losses.low, rtol=1e-14)
        assert_equal(found.counts, losses.counts)
    assert_has_cuts(rca.allocation_table(W, histogram=True, executor=Inline()), twin)


@functools.cache
def large_case(kind):
    """Enough classes to fill the lanes of each type, and to share among threads."""
    random = np.random.default_rng(6)
    mixed, survey = [4, 3, 2, 2, *[1] * 11], rca.datasets.survey(16).toarray().astype(np.int64)
    apart = np.kron(np.eye(2, dtype=np.int64), np.ones((8, 4), np.int64))[:15]
    distinct, copies = {
        "one pair": (survey, [2, *[1] * 15]),
        "pairs": (survey[:11], 2),
        "large groups": (survey[:6], [9, 8, 7, 6, 5, 5]),
        "spread int8": (random.integers(0, 12, (15, 4)), mixed),
        "int16": (random.integers(0, 30, (15, 12)), mixed),
        "int16 with many cuts": (random.integers(0, 300, (15, 12)), mixed),
        "int32": (random.integers(0, 10**6, (15, 9)), mixed),
        "screened": (random.integers(0, 10**13, (15, 5)), mixed),
        "crowded": (10**12 + random.integers(0, 1000, (15, 3)), mixed),
        "families": (apart * random.integers(0, 4, (15, 8)), mixed),
        "screened families": (apart * random.integers(0, 10**12, (15, 8)), mixed),
    }[kind]
    W = random.permutation(np.repeat(distinct, copies, axis=0))
    return W, count_class_cuts(W)


@may_be_disconnected
@pytest.mark.parametrize(
    "kind",
    [
        *("one pair", "pairs", "large groups", "spread int8", "int16", "int16 with many cuts"),
        *("int32", "screened", "crowded", "families", "screened families"),
    ],
)
def test_large_tables_match_the_twin(kind, target, threads):
    W, expected = large_case(kind)
    assert_has_cuts(rca.allocation_table(W, histogram=True, n_threads=threads), expected)


@pytest.mark.parametrize("top", [2**7 - 1, 2**15 - 1, 2**31 - 1])
def test_at_the_overflow_edge_of_each_lane_type(top, target):
    # The last row is alone in the lanes.
    rows = [[top, 0, 1], [1, top, 1], [1, 0, 0], [0, 2, 1], [top, top, 0]]
    for excess in itertools.product([-1, 0, 1], [-1, 0, 1], [0, 1]):
        W = np.repeat(rows, [4, 3, 2, 2, 1], axis=0)
        W[-1] += excess
        assert_has_cuts(rca.allocation_table(W, histogram=True), count_class_cuts(W))


def cuts_in_python_integers(W):
    """Adds the rows one by one, and so needs no binomials."""
    subsets = Counter({(0,) * (W.shape[1] + 1): 1})
    for row in W.tolist():
        for sums, count in list(subsets.items()):
            subsets[tuple(a + b for a, b in zip(sums, [1, *row], strict=True))] += count
    totals, by_size = W.sum(axis=0).tolist(), [Counter() for _ in range(len(W) + 1)]
    for (size, *sums), count in subsets.items():
        by_size[size][sum(min(u, t - u) for u, t in zip(sums, totals, strict=True))] += count
    return [tuple(zip(*sorted(cuts.items()), strict=True)) for cuts in by_size[1 : len(W) // 2 + 1]]


@pytest.mark.parametrize(
    "copies",
    [[66], [65, 1], [33, 33], [22, 22, 22], [40, 20, 2, 2], [50, 9, 3, 1], [60, 2], [55, 3, 2, 1]],
    ids=str,
)
@pytest.mark.parametrize("top", [4, 10**13])
def test_counts_near_the_limit_of_64_bits(copies, top):
    W = np.repeat(np.random.default_rng(7).integers(1, top, (len(copies), 3)), copies, axis=0)
    expected = cuts_in_python_integers(W)
    for rule in RULES:
        assert_has_cuts(rca.allocation_table(W, quantiles=rule, histogram=True), expected)
    reals = rca.allocation_table(W * 2.0**-300, histogram=True, executor=Inline())
    assert_has_cuts(reals, expected, scale=2.0**-300)


def test_sleeping_bags():
    table = dataset("sleeping_bags")
    found = rca.allocation_table(table, histogram=True)
    assert_allclose(found.fivenum[:, 0].min(), rca.weber_split(table).loss)
    assert_has_cuts(found, count_class_cuts(table.toarray().astype(np.int64)))


def test_the_limits_count_classes():
    W = np.repeat([[1, 2], [2, 1], [1, 1]], 21, axis=0)
    work = 22**3 // 2 * 32
    assert rca.allocation_table(W, max_work=work).n_splits == 2**62 - 1
    with pytest.raises(rca.WorkLimitError, match=r"2\*\*12.4 classes.*weber_split.*raise max_work"):
        rca.allocation_table(W, max_work=work - 1)
    with pytest.raises(rca.WorkLimitError, match=r"classes.*no enumeration goes past 2\*\*59"):
        rca.allocation_table(1 + np.arange(62)[:, None] % 61, max_work=np.inf)
    with pytest.raises(rca.WorkLimitError, match=r"up to 66 rows.*weber_split"):
        rca.allocation_table(np.ones((67, 2)), max_work=np.inf)


# The stored files depend on these staying as they are.
CELLS = np.arange(14 * 15).reshape(14, 15) ** 3 % 101
WIDE_CUTS = np.repeat(CELLS[:7, :3] ** 4, [2, 1, 3, 1, 2, 4, 1], axis=0)
# Three clusters with columns of their own: enough classes for the rows to be ordered by overlap.
CLUSTERS = np.repeat(
    np.kron(np.eye(3, dtype=np.int64), CELLS[:6, :4] % 3), [1, 2, 2, 3, 2, 3] * 3, axis=0
)


@may_be_disconnected
@pytest.mark.parametrize(
    ("name", "W", "n_left"),
    [("unmerged", WIDE_CUTS, 44), ("merged", WIDE_CUTS, 12), ("clusters", CLUSTERS, 12)],
    ids=["begun by release 0.1", "in the second pass", "ordered by overlap"],
)
def test_stored_checkpoints_resume_where_they_stopped(name, W, n_left, tmp_path):
    path = shutil.copy(ROOT / "tests" / "stored" / f"allocation-{name}-1.json", tmp_path)
    executor = Inline()
    found = rca.allocation_table(W, histogram=True, checkpoint=path, executor=executor)
    assert executor.n_calls == n_left
    assert_equal(contents(found), contents(rca.allocation_table(W, histogram=True)))


@may_be_disconnected
def test_rows_ordered_by_overlap(target, threads):
    """Clusters with no column in common add their sizes and their cuts."""
    assert CountJob(CLUSTERS).rows.max_block_rows < 18
    cluster, expected = CLUSTERS[:13, :4], Counter({(0, 0): 1})
    sides = np.array(list(itertools.product([0, 1], repeat=13)))
    cuts = np.minimum(sides @ cluster, (1 - sides) @ cluster).sum(axis=1)
    part = Counter(zip(sides.sum(axis=1).tolist(), cuts.tolist(), strict=True))
    for _ in range(3):
        pairs, expected = itertools.product(expected.items(), part.items()), Counter()
        for ((size, cut), count), ((more_size, more_cut), ways) in pairs:
            expected[size + more_size, cut + more_cut] += count * ways
    found = rca.allocation_table(CLUSTERS, histogram=True, n_threads=threads).histogram
    for size, bins in enumerate(found, start=1):
        assert bins.counts.tolist() == [n for (s, _), n in sorted(expected.items()) if s == size]


class Pickling(Inline):
    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


@pytest.mark.parametrize("executor", [None, Pickling()], ids=["plain", "shards that travel"])
def test_progress_rises_to_its_total(executor):
    calls = []
    found = rca.allocation_table(WIDE_CUTS, executor=executor, progress=lambda *c: calls.append(c))
    assert_allclose(found.fivenum, reference.allocation_table(WIDE_CUTS).fivenum, rtol=1e-13)
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1] > 0


@pytest.mark.parametrize("top", [2, 10**12])
def test_a_long_call_can_be_stopped(top, threads):
    def stop(done, total):
        raise KeyboardInterrupt

    W = np.tile(np.random.default_rng(8).integers(0, top, (33, 20)), (2, 1))
    with pytest.raises(KeyboardInterrupt):
        rca.allocation_table(W, max_work=np.inf, n_threads=threads, progress=stop)


def test_the_command_counts_splits_and_classes(tmp_path, capsys):
    path = tmp_path / "answers.csv"
    path.write_text("colour,shape\n" + "red,round\nred,square\nblue,square\n" * 22)
    command = ["weber", str(path), "--kind", "categories", "--table"]
    assert main(command) == 0
    out = capsys.readouterr().out
    assert f"Visited {2**65 - 1:,} splits (equal rows merge them into 6,083 classes) in" in out
    assert "classes per second" in out
    assert main([*command, "--estimate"]) == 0
    assert "Estimate for the allocation table" in capsys.readouterr().out
