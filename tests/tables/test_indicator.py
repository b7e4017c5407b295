import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustca as rca
from support import polars_frame

COLUMNS = {"size": [10, 9, None, 9], "colour": ["red", None, "blue", "none"]}


@pytest.mark.parametrize(
    "make", [dict, pd.DataFrame, polars_frame, lambda c: pd.DataFrame(c).convert_dtypes()]
)
def test_levels_are_sorted_and_a_missing_cell_is_no_edge(make):
    table = rca.indicator(make(COLUMNS))
    assert table.column_labels == [
        ("size", 9),
        ("size", 10),
        ("colour", "blue"),
        ("colour", "none"),
        ("colour", "red"),
    ]
    expected = [[0, 1, 0, 0, 1], [1, 0, 0, 0, 0], [0, 0, 1, 0, 0], [1, 0, 0, 1, 0]]
    assert table.toarray().tolist() == np.asarray(table).tolist() == expected
    assert table.tocsr().toarray().tolist() == table.to_frame().to_numpy().tolist() == expected
    assert (table.row_labels, table.variables) == ([0, 1, 2, 3], ["size", "colour"])
    assert repr(table) == "<Table: 4 × 5, 6 non-zeros>"
    assert rca.indicator(table) is table


def test_nan_in_a_list_of_text_is_missing():
    table = rca.indicator([["a", 1], [np.nan, 2], ["nan", 1]])
    assert table.column_labels == [(0, "a"), (0, "nan"), (1, 1), (1, 2)]


def test_vectors_dates_and_mixed_types():
    assert rca.indicator(np.array([2.0, np.nan, 1.0])).toarray().tolist() == [
        [0, 1],
        [0, 0],
        [1, 0],
    ]
    assert rca.indicator(np.array(["2020-01-01", "NaT"], dtype="M8[D]")).shape == (2, 1)
    assert rca.indicator(pd.Series(["1", 1], name="v")).column_labels == [("v", 1), ("v", "1")]


def test_labels_that_would_join_to_one_string_stay_apart():
    assert rca.indicator({"a_b": ["c"], "a": ["b_c"]}).column_labels == [("a_b", "c"), ("a", "b_c")]


def test_a_categorical_keeps_its_order_and_drops_unused_levels():
    column = pd.Categorical(["hi", "lo", None], categories=["lo", "mid", "hi"])
    table = rca.indicator(pd.DataFrame({"v": column}, index=list("xyz")))
    assert (table.column_labels, table.row_labels) == ([("v", "lo"), ("v", "hi")], list("xyz"))


def test_the_dense_table_is_wide_enough_for_a_burt_product():
    dense = rca.indicator(np.zeros(300)).toarray()
    assert (dense.T @ dense).tolist() == [[300]]


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ({"a": [1, 2], "b": [1]}, ValueError, "ragged: column 'b'"),
        ([["a", "b"], ["c"]], ValueError, "ragged: row 1"),
        ({"a": [None, None]}, ValueError, "every cell"),
        ({"a": "text"}, ValueError, "sequence of cells"),
        (pd.DataFrame(index=[1, 2]), ValueError, "no columns"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), ValueError, "2 columns named 'a'"),
        (pd.DataFrame({"a": [[1], [2]]}), TypeError, "column 'a'"),
    ],
)
def test_bad_input(data, error, message):
    with pytest.raises(error, match=message):
        rca.indicator(data)


WORDS = st.sampled_from(
    [None, "", "\0", "a", "a\0", "é", "seventy", "seventh", "eighteen"]
) | st.text("ab", min_size=6, max_size=18)


@pytest.mark.parametrize("dtype", ["string[pyarrow]", pd.ArrowDtype(pa.string())])
@given(st.lists(WORDS, min_size=1, max_size=30), st.integers(0, 11), st.booleans())
def test_text_held_by_arrow_is_coded_as_a_list_is(dtype, words, skipped, in_chunks):
    words = ["a", *words, *words]
    column = pd.Series(["x"] * skipped + words, dtype=dtype).iloc[skipped:]
    if in_chunks:
        column = pd.concat([column.iloc[:2], column.iloc[2:]])
    found, levels = rca.indicator(column.rename("v")), sorted(set(words) - {None})
    assert found.column_labels == [("v", level) for level in levels]
    assert found.toarray().tolist() == [[word == level for level in levels] for word in words]
