"""The graphs of Biq Mac and METIS."""

import networkx
import pytest
from numpy.testing import assert_array_equal

import robustca as rca
from support import read

PATH = [[0, 7, 0], [7, 0, 9], [0, 9, 0]]
WITH_A_LONER = [[0, 1, 0, 0], [1, 0, 0, 1], [0, 0, 0, 0], [0, 1, 0, 0]]


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("3 2 / 1 2 7 / 3 2 9", "Biq Mac", PATH),
        ("3,2, / 1,2,7.0 / 2,3,9e0", "Biq Mac", PATH),
        ("4 2 / 1 2 1 / 2 4 1", "Biq Mac", WITH_A_LONER),
        ("2 2 / 1 2 -0.5 / 2 1 -1", "Biq Mac", [[0, -1.5], [-1.5, 0]]),
        (f"2 1 / 1 2 {2**53 + 1}", "Biq Mac", [[0, 2**53 + 1], [2**53 + 1, 0]]),
        ("% a path / 3 2 1 / 2 7 / 1 7 3 9 / 2 9", "METIS", PATH),
        ("4 2 / 2 / 1 4 /  / 2", "METIS", WITH_A_LONER),
        ("4 2 / % one / 2 / 1 4 /  / % four / 2", "METIS", WITH_A_LONER),
        ("4 4 / 2 4 / 1 3 / 2 4 / 1 3", "METIS", networkx.to_numpy_array(networkx.cycle_graph(4))),
        (
            "4 6 / 2 3 4 / 1 3 4 / 1 2 4 / 1 2 3",
            "METIS",
            networkx.to_numpy_array(networkx.complete_graph(4)),
        ),
    ],
)
def test_graphs(text, name, expected):
    table = read(text, kind="edges")
    assert_array_equal(table.toarray(), expected)
    assert table.row_labels == [str(k + 1) for k in range(len(expected))]
    assert name in table.summary


@pytest.mark.parametrize(
    "text",
    ["3 2 11 / 5 2 7 / 5 1 7 3 9 / 5 2 9", "3 2 111 2 / 1 5 6 2 7 / 1 5 6 1 7 3 9 / 1 5 6 2 9"],
)
def test_weights_of_vertices_are_left_out_with_a_warning(text):
    with pytest.warns(UserWarning, match="weights of the vertices"):
        assert_array_equal(read(text).toarray(), PATH)


def test_options():
    text = "3 2 / 1 2 7 / 3 2 9"
    assert read(text, weights=False).data.tolist() == [1] * 4
    table = read(text, drop_rows=["1"])
    assert (table.row_labels, table.data.tolist()) == (["2", "3"], [9, 9])
    with pytest.raises(ValueError, match="no columns to name"):
        read(text, drop=["V3"])
    with pytest.raises(rca.WorkLimitError, match="vertices"):
        read("99999999999 1 / 1 2 7")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3 / 1 2 7 / 3 2 9", "promising 3 edges, but has 2"),
        ("3 2 / 1 2 7 / 4 2 9", "line 3: '4' is no vertex from 1 to 3"),
        ("3 2 / 0 1 7 / 1 2 9", "line 2: '0' is no vertex"),
        ("3 2 / 1 2 7 / 3 2 x", "line 3: 'x' is not a number"),
        ("3 3 / 1 2 7 / 3 2 1 / 1 3", "line 4: expected two vertices and a weight"),
        ("4 3 / 2 / 1 4 /  / 2", "lists 4 neighbours for its 3 edges"),
        ("3 2 / 3 / 1 3 / 2", "line 2: '3' is a neighbour whose own line|line 3: '1' is a"),
        ("3 2 1 / 2 7 / 1 8 3 9 / 2 9", "does not list this edge alike"),
        ("3 2 1 / 2 7 / 1 7 3 9 / 2", "line 4 lacks a weight"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        read(text, kind="edges")


def test_an_edge_list_or_a_table_is_taken_for_neither():
    assert read("4 3 / 1 2 / 2 3 / 1 4", kind="edges").shape == (4, 4)
    assert read("3 2 1 / 1 2 7 / 1 3 9", kind="edges").nnz == 6
    with pytest.warns(UserWarning, match="loops"):
        assert read("4 4 / 2 4 / 1 3 / 2 4 / 1 3", kind="edges", header=False).shape == (4, 4)
    assert read("2019 2020 / north 5 7 / south 8 1").kind == "counts"
