import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyreadstat
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

import robustca as rca
from robustca._io import parquet, source, statistical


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


def test_matrix_market_of_unsigned_integers():
    matrix = scipy.sparse.coo_array(np.array([[0, 2], [7, 1]], dtype=np.uint32))
    assert_array_equal(
        rca.read_table(written(lambda f: scipy.io.mmwrite(f, matrix))).toarray(), matrix.toarray()
    )


def test_parquet_indexes():
    frame = pd.DataFrame({"a": [1, 5, 2], "b": [4, 0, 3]}, pd.RangeIndex(2001, 2004, name="year"))
    assert rca.read_table(written(frame.to_parquet)).row_labels == ["2001", "2002", "2003"]
    frame.index = pd.MultiIndex.from_tuples([("x", 1), ("x", 2), ("y", 1)])
    frame.columns = pd.MultiIndex.from_tuples([("n", "a"), ("m", "a")])
    table = rca.read_table(written(frame.to_parquet))
    assert (table.row_labels, table.column_labels) == (
        ["x / 1", "x / 2", "y / 1"],
        ["n / a", "m / a"],
    )


CSV = b"id,a,b\nx,1,2\ny,3,1\n"


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda raw: zipped({"t.csv": raw, "README": "", "__MACOSX/._t.csv": ""}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_packed_files_and_their_limit(pack, monkeypatch):
    assert rca.read_table(io.BytesIO(pack(CSV))).toarray().tolist() == [[1, 2], [3, 1]]
    with pytest.raises(ValueError, match=r"damaged|cannot be read"):
        rca.read_table(io.BytesIO(pack(CSV)[:-9]))
    monkeypatch.setattr(source, "MAX_BYTES", 10**4)
    with pytest.raises(rca.WorkLimitError, match="10,000 bytes"):
        rca.read_table(io.BytesIO(pack(CSV * 1000)))


def test_an_archive_of_several_files():
    raw = zipped({"one.csv": b"a\n1\n", "two.csv": CSV})
    with pytest.raises(ValueError, match=r"give --member with one of one\.csv, two\.csv"):
        rca.read_table(io.BytesIO(raw))
    assert rca.read_table(io.BytesIO(raw), member="two.csv").shape == (2, 2)


@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}]
)
def test_parquet_text_that_unpacks_past_the_limit(options, monkeypatch):
    cells = pyarrow.table({"a": ["x" * 1000] * 1000})
    file = written(lambda stream: pyarrow.parquet.write_table(cells, stream, **options))
    monkeypatch.setattr(parquet, "MAX_BYTES", 10**5)
    with pytest.raises(rca.WorkLimitError, match="bytes when unpacked"):
        rca.read_table(file)


def test_ods_cells_that_repeat_past_the_limit():
    row = (
        '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="90" office:value-type="float"/>'
        "</table:table-row></table:table>"
    )
    with pytest.raises(rca.WorkLimitError, match="10,000,000 cells"):
        rca.read_table(io.BytesIO(zipped({"mimetype": "", "content.xml": row})))


@pytest.mark.parametrize("form", ["sav", "dta"])
def test_labels_and_declared_missing_values(form, tmp_path, monkeypatch):
    answers = [3, 1, 9, 2, 3] if form == "sav" else [3, 1, "a", 2, 3]
    frame = pd.DataFrame({"mood": answers, "town": ["Ely", "Rye", "", "Ely", "Rye"]})
    missing = (
        {"missing_ranges": {"mood": [9]}}
        if form == "sav"
        else {"missing_user_values": {"mood": ["a"]}}
    )
    labels = {"mood": {1: "sad", 3: "glad", answers[2]: "refused"}}
    path = tmp_path / f"survey.{form}"
    getattr(pyreadstat, f"write_{form}")(frame, path, variable_value_labels=labels, **missing)
    table = rca.read_table(path)
    assert [level for _, level in table.column_labels] == ["sad", "2", "glad", "Ely", "Rye"]
    assert np.diff(table.indptr).tolist() == [2, 2, 0, 2, 2]
    monkeypatch.setattr(statistical, "MAX_BYTES", 100)
    with pytest.raises(rca.WorkLimitError, match="bytes when unpacked"):
        rca.read_table(path)


def test_the_weight_variable_that_spss_declares(tmp_path):
    frame = pd.DataFrame(
        {"town": ["Ely on the fen", "Rye", "Rye"], "k": [2, 7, 4], "sex": list("ffm")}
    )
    pyreadstat.write_sav(frame, tmp_path / "survey.sav")
    raw = bytearray((tmp_path / "survey.sav").read_bytes())
    raw[76] = 3  # The text takes two slots.
    table = rca.read_table(io.BytesIO(raw))
    assert (table.variables, table.row_weights.tolist()) == (["town", "sex"], [2, 7, 4])


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (gzip.compress(b"X\n\0\0\0\x03\0\x04\x02\x01"), "R data file"),
        (b"FEA1\0\0\0\0", "Feather"),
        (written(pd.DataFrame({"a": [1]}).to_pickle).read(), "pickle"),
        (pd.DataFrame({"a": [1]}).to_json().encode(), "JSON"),
        (pd.DataFrame({"a": [1]}).to_html().encode(), "HTML"),
        (b"%PDF-1.7\n", "PDF"),
        (b"SQLite format 3\0", "SQLite"),
        (b"graph [\n node [ id 0 ]\n]", "GML"),
        (zipped({"word/document.xml": ""}), "Word"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(raw, name):
    with pytest.raises(ValueError, match=f"the stream is an? [^,]*{name}.*save the table as CSV"):
        rca.read_table(io.BytesIO(raw))
