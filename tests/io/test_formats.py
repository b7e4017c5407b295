import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

import robustca as rca


def written(write):
    write(stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("boston_health", "counts"),
        ("guttman_bell", "categories"),
        ("european_diet", "points"),
        ("city_distances", "distances"),
        ("heart_defects", "adjacency"),
    ],
)
@pytest.mark.parametrize("form", ["csv", "excel", "parquet"])
def test_what_pandas_writes(name, kind, form):
    frame = rca.datasets.load(name, as_frame=True)
    options = {"startrow": 2, "startcol": 1} if form == "excel" else {}
    table = rca.read_table(written(lambda stream: getattr(frame, f"to_{form}")(stream, **options)))
    assert (table.kind, table.row_labels) == (kind, list(frame.index))
    assert_array_equal(
        table.toarray(), rca.indicator(frame).toarray() if kind == "categories" else frame
    )


def test_sheets_titles_and_formulas():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("data")
    for row in [["Sales"], [], ["shop", 2019, 2020], ["x", 1, 2], ["y", 3, 5]]:
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    with pytest.warns(UserWarning, match="data is read"):
        assert rca.read_table(written(book.save)).column_labels == ["2019", "2020"]
    with pytest.raises(ValueError, match="no sheet 'other'; its sheets are Sheet, data"):
        rca.read_table(written(book.save), sheet="other")
    sheet["C5"] = "=B5+2"
    with pytest.raises(ValueError, match="line 5, column 3: the formula has no stored value"):
        rca.read_table(written(book.save), sheet="data")


def test_parquet_with_gaps():
    frame = pd.DataFrame({"a": pd.Categorical(["u", None, "u"]), "b": [1, 2, None]})
    table = rca.read_table(written(frame.to_parquet), kind="categories")
    assert table.column_labels == [("a", "u"), ("b", 1), ("b", 2)]
    with pytest.raises(ValueError, match="row 3, column 'b': the count is missing"):
        rca.read_table(written(frame.to_parquet), columns=["b"])


@pytest.mark.parametrize("dtype", ["?", ">i2", "u8", "f4"])
def test_npy(dtype):
    array = np.array([[1, 0], [0, 1], [0, 0]], dtype=dtype, order="F")
    assert_array_equal(rca.read_table(written(lambda f: np.save(f, array))).toarray(), array)
    edges = rca.read_table(written(lambda f: np.save(f, array[:2])), kind="edges")
    assert edges.row_labels == ["0", "1"]


@pytest.mark.parametrize("make", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("matrix", [[[0, 2, 1], [2, 0, 0], [1, 0, 0]], [[1.5, 0, -2], [0, 3, 4]]])
def test_matrix_market(make, matrix):
    file = written(lambda stream: scipy.io.mmwrite(stream, make(np.array(matrix))))
    assert_array_equal(rca.read_table(file).toarray(), matrix)


MARKET = b"%%MatrixMarket matrix coordinate pattern general\n"


def test_matrix_market_stays_sparse():
    assert rca.read_table(io.BytesIO(MARKET + b"1000000 1000000 1\n7 9\n")).nnz == 1


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (MARKET + b"2 2 2\n1 1\n", "line 2: 2 × 2 with 2 entries does not fit"),
        (MARKET + b"2 2 2\n1 1\n3 1\n", "line 4: the entry lies outside"),
        (MARKET + b"2 2 2\n1 x\n2 1\n", "line 3: expected 2 finite numbers"),
        (MARKET + b"99999999999 2 1\n1 1\n", "limit for a file"),
        (written(lambda f: np.save(f, np.array([None]))).read(), "cannot be read as npy"),
        (written(lambda f: np.save(f, np.ones((2, 2, 2)))).read(), "must hold a matrix"),
        (written(lambda f: np.save(f, np.ones(9))).read()[:-8], "cannot be read as npy"),
        (b"PK\x03\x04\x00\xff", "cannot be read as xlsx"),
        (b"PAR1\x00\x00", "cannot be read as Parquet"),
    ],
)
def test_damaged_files(raw, message):
    with pytest.raises(ValueError, match=message):
        rca.read_table(io.BytesIO(raw))
