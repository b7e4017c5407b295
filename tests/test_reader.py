import pytest

from robustca._reader import read_csv

CLEAN = "site,a,b\nx,1,2.5\ny,0,3\n"


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_csv(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=|\n" + CLEAN.replace(",", "|"),
        '"","a","b"\n"x",1,2.5\n"y",0,3',
    ],
)
def test_ordinary_variants_read_alike(tmp_path, content):
    table = read(tmp_path, content).table
    assert (table.row_labels, table.column_labels) == (["x", "y"], ["a", "b"])
    assert table.toarray().tolist() == [[1, 2.5], [0, 3]]


def test_categories_with_missing_cells_and_numeric_codes(tmp_path):
    with pytest.warns(UserWarning, match="numbers in b are read as categories"):
        reading = read(tmp_path, "id,a,b\n1,None,10\n2,NA,9\n3,some,\n")
    assert reading.table.column_labels == [("a", "None"), ("a", "some"), ("b", 9), ("b", 10)]
    assert reading.summary == "3 rows × 2 categorical variables, 4 categories, 2 cells missing"


def test_kind_and_columns(tmp_path):
    table = read(tmp_path, CLEAN, kind="categories", columns=["a"]).table
    assert table.column_labels == [("a", 0), ("a", 1)]
    with pytest.raises(ValueError, match="no column 'c', only a, b"):
        read(tmp_path, CLEAN, columns=["c"])


def test_composed_and_decomposed_accents_are_one_level(tmp_path):
    assert read(tmp_path, "id,a\n1,\u00e9\n2,e\u0301\n").table.shape == (2, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,a\n1,Low\n2,low.\n", "'Low' and 'low.' in column 'a'"),
        ("id,a,b\nx,1,2\ny,3,1\nall,4,3\n", "last row, 'all', is the sum"),
        ("id,a,b,all\nx,1,2,3\ny,3,1,4\n", "last column, 'all', is the sum"),
        ("sex,a\nf,u\nf,v\nm,u\nm,v\n", "read as row labels"),
    ],
)
def test_likely_slips_get_a_warning(tmp_path, content, message):
    with pytest.warns(UserWarning, match=message):
        read(tmp_path, content)


def test_a_legacy_code_page_is_named(tmp_path):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read(tmp_path, "id,a\né,1\n".encode("cp1252")).table.row_labels == ["é"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("id,a\n", "no rows"),
        ("a\n1\n", "line 1: expected a header"),
        ("id,a,b\nx,1\n", "line 2: 2 cells, but the header has 3"),
        ("id,a,a\nx,1,2\n", "two columns are named 'a'"),
        ("id,a\nx,1\n\ny,-2\n", "line 4, column 'a': the weight -2 is negative"),
        ("id,a\nx,1\ny,nan\n", "line 3, column 'a': the weight nan is not finite"),
        ("id,a\nx,1\ny,NA\n", "line 3, column 'a': the count is missing"),
        ("id,a\nx,1\ny,2\nz,1O\n", "line 4, column 'a': '1O' is not a number"),
        ('id,a\nx,"1,200"\ny,"3,400"\n', "'1,200' is not a number"),
        (b"PK\x03\x04\x00\xff", "not a text table"),
    ],
)
def test_errors_say_where(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)
