"""Maximum cuts, and the quadratic forms that share their search."""

import json

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca import graph, kernels, reference
from robustca.cli import main
from robustca.kernels import _quadratic
from support import OUTSIDE, random_graph


@st.composite
def squares(draw):
    """Of both signs, with ties, zeros and twins, whole or real, at extreme scales."""
    n, random = draw(st.integers(2, 10)), np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = 10 ** random.integers(draw(st.sampled_from([1, 1, 4, 14])), size=(n, n))
    cells = (
        random.integers(-2, 3, (n, n)) * sizes
        if draw(st.booleans())
        else random.normal(size=(n, n))
    )
    cells = cells * (random.random((n, n)) < draw(st.sampled_from([0.25, 0.6, 1])))
    items = random.integers(n, size=n) if draw(st.booleans()) else np.arange(n)
    return cells[np.ix_(items, items)] * draw(st.sampled_from([1, 1, 6, 0.1, 1e-200, 1e200]))


def mirrored(square):
    return np.triu(square, 1) + np.triu(square, 1).T


def assert_same(found, expected, terms):
    if terms.dtype.kind == "f":
        assert_allclose(found, expected, rtol=0, atol=1e-13 * np.abs(terms).sum())
    else:
        assert (found, type(found)) == (expected, int)


def torus(side, seed=0):
    """Its best cut suits every edge but one, which is reversed."""
    random = np.random.default_rng(seed)
    grid, planted = np.arange(side**2).reshape(side, side), random.choice([-1, 1], side**2)
    first = np.tile(grid.ravel(), 2)
    second = np.append(np.roll(grid, 1, 0), np.roll(grid, 1, 1))
    weights = -planted[first] * planted[second]
    weights[0] *= -1
    upper = scipy.sparse.coo_array((weights, (first, second)), (side**2,) * 2)
    return (upper + upper.T).tocsr(), int(weights[weights > 0].sum()) - 1


@pytest.mark.filterwarnings("ignore:not proved optimal. the heaviest")
@settings(max_examples=25)
@given(squares(), st.booleans(), st.booleans(), st.sampled_from(["both", "semidefinite"]))
def test_forms_against_the_twin(target, threads, Q, has_linear, binary, search):
    linear = Q[0, ::-1] if has_linear else None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_quadratic, "_METHOD", search)
        found = kernels.max_quadratic_form(Q, linear, binary=binary, n_threads=threads)
    assert_same(found.value, reference.max_quadratic_form(Q, linear, binary=binary)[1], Q)
    assert_same(found.value, found.x @ Q @ found.x + (linear @ found.x if has_linear else 0), Q)
    assert_same(found.upper_bound, found.value, Q)
    assert found.exact or Q.dtype.kind == "f"
    assert_equal(found.x, found.signs > 0 if binary else found.signs)
    assert has_linear or binary or found.signs[0] == 1


@given(squares(), st.sampled_from([np.asarray, np.triu, scipy.sparse.csr_array]))
def test_cuts_against_the_twin(square, form):
    Y = mirrored(square)
    found = graph.max_cut(form(Y), method="exact")
    assert_same(found.cut, reference.max_cut(Y)[1], Y)
    assert_same(found.cut, Y[found.side][:, ~found.side].sum(), Y)
    assert (found.exact, found.upper_bound, found.side[0]) == (True, found.cut, True)


@pytest.mark.filterwarnings("ignore:not proved optimal")
@given(squares(), st.sampled_from([{"method": "heuristic"}, {"time_limit": 0}, {"max_work": 1}]))
def test_a_search_without_a_proof_brackets_the_optimum(Q, options):
    slack = 1e-13 * np.abs(Q).sum() if Q.dtype.kind == "f" else 0
    form, cut = (
        kernels.max_quadratic_form(Q, Q[0], binary=True, **options),
        graph.max_cut(mirrored(Q), **options),
    )
    assert (
        form.value - slack
        <= reference.max_quadratic_form(Q, Q[0], binary=True)[1]
        <= form.upper_bound + slack
    )
    assert cut.cut - slack <= reference.max_cut(mirrored(Q))[1] <= cut.upper_bound + slack


# From Wiegele (2007), the Biq Mac library.
@pytest.mark.parametrize(
    ("name", "optimum"), [("pm1s_100.0", 127), ("g05_80.0", 929), ("be120.8.1", 18691)]
)
def test_published_optima(name, optimum):
    path = OUTSIDE / "maxcut" / f"{name}.txt"
    if not path.exists():
        pytest.skip(f"the graph {name} is not in ../shared/data/outside")
    Y = rca.read_table(path)
    proved, guessed = graph.max_cut(Y), graph.max_cut(Y, method="heuristic")
    assert (proved.cut, proved.exact) == (optimum, True)
    assert guessed.cut == optimum < guessed.upper_bound < 1.2 * optimum


def test_graphs_whose_cuts_are_known():
    assert graph.max_cut(networkx.petersen_graph()).cut == 12
    assert graph.max_cut(networkx.complete_graph(31)).cut == 15 * 16
    # Paths and trees take no search, whatever their size, and parts are proved one by one.
    parts = [networkx.cycle_graph(2001), networkx.balanced_tree(3, 6)]
    found = graph.max_cut(networkx.disjoint_union_all(parts + [networkx.complete_graph(5)] * 120))
    assert (found.cut, found.exact) == (2000 + 1092 + 120 * 6, True)


@pytest.mark.threaded
def test_results_do_not_depend_on_threads_or_targets(target):
    for Y, method in [(random_graph(56, 0.5), "exact"), (random_graph(150, 0.05), "heuristic")]:
        rca._core.set_target(target)
        sides = [graph.max_cut(Y, method=method, n_threads=n).side for n in (2, 5)]
        rca._core.set_target("baseline")
        assert_equal(sides, [graph.max_cut(Y, method=method, n_threads=1).side] * 2)


def test_a_large_graph_gets_a_good_cut_and_says_that_it_is_not_proved():
    # A torus with sides of odd length loses an edge in each row and in each column.
    Y = networkx.to_scipy_sparse_array(networkx.grid_2d_graph(47, 47, periodic=True))
    optimum = 2 * 47 * 46
    with pytest.warns(UserWarning, match="not proved optimal: .* at most 500 linked"):
        found = graph.max_cut(scipy.sparse.block_diag([Y, random_graph(600, 0.02)]), n_init=1)
    assert not found.exact
    found = graph.max_cut(Y, method="heuristic", n_init=1)
    assert 0.97 * optimum < found.cut <= optimum <= found.upper_bound < 2 * 47 * 47
    with pytest.raises(rca.WorkLimitError, match="set time_limit"):
        graph.max_cut(Y, method="exact")
    calls = []
    found = graph.max_cut(Y, time_limit=0.1, progress=lambda *call: calls.append(call))
    assert found.cut > 0.8 * optimum
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]


def test_cycles_prove_the_cut_of_a_large_graph_with_little_conflict():
    Y, optimum = torus(50)
    found = graph.max_cut(Y, method="heuristic")
    assert (found.cut, found.exact) == (optimum, True)


@given(squares(), st.integers(0, 2**32))
def test_the_bound_from_cycles_holds_whatever_the_signs(square, seed):
    upper = np.triu(np.sign(square).astype(np.int64) * np.arange(1, len(square) + 1), 1)
    signs = np.random.default_rng(seed).choice([-1, 1], len(upper)).astype(np.int8)
    pairs = np.ascontiguousarray(np.argwhere(upper))
    bound = rca._core.cycle_bound(pairs, upper[upper != 0], signs, np.inf)
    assert reference.max_quadratic_form(upper)[1] <= bound <= np.abs(upper).sum()


def test_a_proof_past_its_limit():
    Y = random_graph(90, 0.5)
    with pytest.raises(rca.WorkLimitError, match=r"may take .* over max_work=1e\+08"):
        graph.max_cut(Y, method="exact", max_work=1e8)
    with pytest.warns(UserWarning, match="not proved optimal"):
        assert "exact=False, upper_bound=" in repr(graph.max_cut(Y, max_work=1e8))


def test_weights_that_rounding_hides_are_not_called_exact():
    Q = np.random.default_rng(0).normal(size=(8, 8))
    Q[0, 1] = -1e30
    with pytest.warns(UserWarning, match="too few digits"):
        found = kernels.max_quadratic_form(Q, binary=True)
    assert not found.exact
    assert found.upper_bound >= reference.max_quadratic_form(Q, binary=True)[1]


def test_labels_and_edges_that_cancel():
    edges = pd.DataFrame({"from": list("abbc"), "to": list("bacd"), "weight": [2, -2, 3, -1]})
    assert graph.adjacency(edges, signed=True).nnz == 4
    found = graph.max_cut(edges)
    assert (found.cut, found.side["b"] == found.side["c"], found.side["c"] == found.side["d"]) == (
        3,
        False,
        True,
    )
    assert "Maximum cut (exact)" in found._repr_html_()
    with pytest.raises(ValueError, match="negative weight"):
        graph.bisect(edges)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([np.ones((2, 3))], {}, "must be square"),
        ([np.ones((0, 0))], {}, "no rows"),
        ([[[0, np.nan], [0, 0]]], {}, "NaN .* at row 0, column 1"),
        ([scipy.sparse.csr_array([[0, 0], [np.inf, 0]])], {}, "infinite value at row 1, column 0"),
        ([np.eye(2), [1]], {}, "linear needs 2 values"),
        ([np.eye(2), [1, np.nan]], {}, "linear has a NaN"),
        ([[[2**62, 1], [1, 2**62]]], {}, "past exact arithmetic"),
        ([np.full((2, 2), 1e308)], {}, "overflows"),
        ([np.eye(2)], {"method": "best"}, "method must be one of"),
        ([np.eye(2)], {"time_limit": -1}, "time_limit must be zero or more"),
    ],
)
def test_bad_forms(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        kernels.max_quadratic_form(*arguments, **options)


@pytest.mark.parametrize(
    "text",
    [
        "4 4\n1 2 3\n2 3 2\n3 1 1\n3 4 -4\n",
        "4 4 1\n2 3 3 1\n1 3 3 2\n1 1 2 2 4 -4\n3 -4\n",
        "from,to,weight\n1,2,3\n2,3,2\n3,1,1\n3,4,-4\n",
        ",1,2,3,4\n1,0,3,1,0\n2,3,0,2,0\n3,1,2,0,-4\n4,0,0,-4,0\n",
        "%%MatrixMarket matrix coordinate integer symmetric\n4 4 4\n2 1 3\n3 2 2\n3 1 1\n4 3 -4\n",
    ],
)
def test_the_command(text, tmp_path, capsys):
    path = tmp_path / "graph.txt"
    path.write_text(text, "utf-8")
    assert main(["graph", str(path), "--max-cut", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["cut"], found["exact"], found["side"]) == (5, True, [True, False, True, True])
    for flags, message in [([], "negative"), (["--max-cut", "--refine"], "does not go with")]:
        assert main(["graph", str(path), *flags]) == 2
        assert message in capsys.readouterr().err


@pytest.mark.parametrize("normalized", [False, True])
@pytest.mark.parametrize("n", [9, 220])
def test_the_fiedler_vector_of_a_path(n, normalized):
    # The cosines of a string with free ends.
    angles = np.arange(n) / (n - 1) if normalized else (np.arange(n) + 0.5) / n
    expected, masses = np.cos(np.pi * angles), np.r_[1, np.full(n - 2, 2 if normalized else 1), 1]
    halves = graph.bisect(networkx.path_graph(n), method="spectral", normalized=normalized)
    vector = halves.fiedler_vector * np.sign(halves.fiedler_vector[0])
    assert_allclose(vector, expected / np.sqrt(masses @ expected**2), atol=1e-6)


def test_the_fiedler_vector_of_two_parts_tells_them_apart():
    halves = graph.bisect([("a", "b"), ("c", "d"), ("d", "e")], method="spectral")
    assert_allclose(halves.fiedler_vector, np.array([3, 3, -2, -2, -2]) / 30**0.5)
    assert graph.bisect([("a", "b")]).fiedler_vector is None
