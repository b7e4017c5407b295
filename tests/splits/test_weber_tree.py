import pickle

import numpy as np
import pytest
from hypothesis import given

import robustca as rca
from robustca import reference
from support import dataset, integer_tables, may_be_disconnected


def test_the_guttman_bell_tree():
    root = rca.weber_tree(dataset("guttman_bell"))
    pair, rest = root.children
    assert (pair.members, root.ties) == (("Mob", "Primary Group"), ())
    crowds, trio = rest.children
    assert crowds.members == ("Crowd", "Public")
    assert set(trio.members) == {"Audience", "Modern Community", "Secondary Group"}
    assert [root.loss, rest.loss, trio.loss] == pytest.approx([2.5100, 3.6515, 3.6742], abs=5e-5)
    assert trio.ties == (("Audience",), ("Secondary Group",))
    assert "splits at 3.6742, tied with {Secondary Group}\n      {Audience}\n" in str(root)


@may_be_disconnected
@given(W=integer_tables(max_rows=8))
def test_matches_brute_force(W):
    pairs = zip(rca.weber_tree(W, max_ties=200).walk(), reference.weber_tree(W).walk(), strict=True)
    for found, expected in pairs:
        assert found.members == expected.members
        assert found.loss == pytest.approx(expected.loss)
        assert sorted(found.ties) == sorted(expected.ties)


def test_a_deep_tree_prints_and_pickles():
    root = pickle.loads(pickle.dumps(rca.weber_tree(np.ones((1100, 1)), max_ties=2)))
    lines = str(root).splitlines()
    assert len(lines) == 2 * 1100 - 1
    assert lines[0].endswith("tied with {1} at least")
    assert lines[-1].split() == ["[depth", "1099]", "{1099}"]


def test_limits_on_depth_and_size():
    W = np.ones((9, 2))
    assert len(list(rca.weber_tree(W, max_depth=2).walk())) == 5
    leaves = [node for node in rca.weber_tree(W, min_size=8).walk() if not node.children]
    assert [(len(leaf.members), leaf.loss) for leaf in leaves] == [(1, None), (1, None), (7, None)]


def test_a_heuristic_tree_says_so():
    root = rca.weber_tree(dataset("guttman_bell"), method="heuristic")
    assert not root.exact
    assert "(heuristic)" in repr(root)


def test_a_huge_tree_is_refused_unless_its_depth_is_limited():
    W = rca.datasets.survey(200_000)
    with pytest.raises(rca.WorkLimitError, match="set max_depth"):
        rca.weber_tree(W)
    assert len(rca.weber_tree(W, max_depth=1).children) == 2
