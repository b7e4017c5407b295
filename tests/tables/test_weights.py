import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import robustca as rca
from robustca import reference
from support import polars_frame

W = np.array([[3, 0, 1], [2, 1, 0], [0, 4, 4], [0, 3, 5], [1, 1, 1]])


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda a: a.astype(">f4"),
        lambda a: a.astype(object),
        pd.DataFrame,
        lambda a: pd.DataFrame(a).astype({0: "Int64", 1: float}),
        polars_frame,
        lambda a: dict(enumerate(a.T)),
        scipy.sparse.csr_matrix,
        scipy.sparse.csc_array,
        scipy.sparse.lil_array,
        scipy.sparse.dok_array,
    ],
)
def test_every_container_gives_the_same_table(convert):
    expected = reference.allocation_table(W).fivenum
    assert rca.allocation_table(convert(W)).fivenum == pytest.approx(expected)


def test_repeated_sparse_entries_add_and_the_input_is_untouched():
    data = np.array([100, 100, 0, 50, 120, 7], dtype=np.int8)
    matrix = scipy.sparse.csr_array((data, [0, 0, 1, 1, 0, 1], [0, 3, 5, 6]))
    expected = reference.allocation_table([[200, 0], [120, 50], [0, 7]]).fivenum
    assert rca.allocation_table(matrix).fivenum == pytest.approx(expected)
    assert matrix.data.tolist() == [100, 100, 0, 50, 120, 7]


def test_numbers_beside_text_are_coded_with_a_warning():
    frame = pd.DataFrame({"kind": list("aabb"), "score": [1, 1, 2, 2], "all": list("uuuu")})
    with pytest.warns(UserWarning, match=r"numeric columns \['score'\]") as caught:
        assert rca.weber_split(frame).members == (0, 1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("function", [rca.weber_split, rca.allocation_table, rca.weber_tree])
@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([[1, 2], [3, -1]], ValueError, "negative weight, -1, at row 1, column 1"),
        ([[0, 0], [np.nan, 1]], ValueError, "NaN .* at row 1, column 0"),
        ([[1, None], [1, 1]], ValueError, "NaN .* at row 0, column 1"),
        (pd.DataFrame({"a": [1, np.inf]}, ["x", "y"]), ValueError, "infinite .* 'y', column 'a'"),
        (pd.DataFrame({"a": [1, None]}, dtype="Int64"), ValueError, "NaN .* row 1, column 'a'"),
        (scipy.sparse.csr_array([[0, 1], [-2, 0]]), ValueError, "negative .* row 1, column 0"),
        ([[1, 2]], ValueError, "one row"),
        (np.ones((3, 0)), ValueError, "no columns"),
        (np.ones((0, 3)), ValueError, "no rows"),
        ([[1, 2], [3]], ValueError, "ragged: row 1 has length 1"),
        ([1, 2, 3], ValueError, "rows and columns"),
        ("table.csv", TypeError, "array, frame or sparse matrix, not str"),
        (np.ones((2, 2), dtype=complex), TypeError, "real numbers"),
        (np.full((2, 3), 1e308), ValueError, "overflows"),
    ],
)
def test_bad_input(function, data, error, message):
    with pytest.raises(error, match=message):
        function(data)
