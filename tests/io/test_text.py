import gzip
import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustca as rca
from robustca._sheets.request import KINDS

CLEAN = "site,a,b\nx,1,2.5\ny,0,3\nz,1200,4\n"
WORDS = "id,colour,size\n1,red,None\n2,blue,none of them\n3,red,None\n4,blue,big\n"


def read(content, **options):
    raw = content if isinstance(content, bytes) else content.encode()
    return rca.read_table(io.BytesIO(raw), **options)


def contents(table):
    return table.row_labels, table.column_labels, table.toarray().tolist()


FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "blank columns": lambda text: "," + text.replace("\n", ",\n,"),
    "stray spaces": lambda text: text.replace(",", "\u00a0, "),
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "declared": lambda text: "sep=|\n" + text.replace(",", "|"),
    "title": lambda text: "Table 1\n" + text,
    "padded title": lambda text: "Table 1,,\nIn 2020,,\n\n" + text,
    "title with a comma": lambda text: "Survey, wave 2\n" + text,
    "comments": lambda text: "# made by hand, today, here\n" + text,
    "notes": lambda text: text + "\nSource: our own survey\n",
    "labels last": lambda text: "\n".join(
        ",".join([*line.split(",")[1:], line.split(",")[0]]) for line in text.splitlines()
    ),
    "write.csv": lambda text: '""' + text[text.index(",") :],
    "write.table": lambda text: "\n".join(
        " ".join(f'"{cell}"' for cell in line.split(","))
        for line in text[text.index(",") + 1 :].splitlines()
    ),
    "write.table with tabs": lambda text: text[text.index(",") + 1 :].replace(",", "\t"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_variants_read_alike(form):
    expected = ["x", "y", "z"], ["a", "b"], [[1, 2.5], [0, 3], [1200, 4]]
    assert contents(read(FORMS[form](CLEAN))) == expected
    found = read(FORMS[form](WORDS))
    assert found.row_labels == list("1234")
    assert [level for _, level in found.column_labels] == [
        "blue",
        "red",
        "None",
        "big",
        "none of them",
    ]


@pytest.mark.parametrize(
    "content",
    [
        'id,a,b\nx,"1,200.5",3\ny,"1,000,000",-1\n',
        "id;a;b\nx;1.200,5;3\ny;1.000.000;\u22121\n",
        "id;a;b\nx;1\u202f200,5;3\ny;1 000 000;-1\n",
        "id\ta\tb\nx\t1'200.5\t3\ny\t1e6\t-1\n",
        'a b\n"x" 1200,5 3\n"y" 1e+06 -1\n',
        "    a       b\nx   1200.5  3\ny   1000000 -1\n",
    ],
)
def test_local_numbers(content):
    assert contents(read(content)) == (["x", "y"], ["a", "b"], [[1200.5, 3], [1e6, -1]])


def test_a_number_that_reads_two_ways():
    content = "id;a;b\nx;1.200;3\ny;4;5\n"
    with pytest.warns(
        UserWarning, match=r"line 2, column 'a': 1\.200 is read as 1200; .*--decimal"
    ):
        assert read(content).toarray()[0, 0] == 1200
    assert read(content, decimal=".").toarray()[0, 0] == 1.2
    assert read('id,a,b\nx,"1,200",3\ny,4,5\n').toarray()[0, 0] == 1200
    with pytest.raises(ValueError, match="decimals or thousands"):
        read("id;a\nx;1.200\ny;3.400\n")


def test_code_pages():
    with pytest.warns(UserWarning, match="line 2 is not UTF-8, so it is read as Windows-1252"):
        assert read("id,a\né,1\n".encode("cp1252")).row_labels == ["é"]
    with pytest.warns(UserWarning, match="line 3 is not UTF-8"):
        assert read("id,a\nïô,1\n".encode() + b"\xe9,2\n").row_labels == ["ïô", "é"]
    assert read("id,a\nя,1\n".encode("cp1251"), encoding="cp1251").row_labels == ["я"]
    assert read("id,a\n1,\u00e9\n2,e\u0301\n").shape == (2, 1)


def test_missing_cells_and_numeric_codes():
    with pytest.warns(UserWarning, match="numbers in b are read as categories"):
        table = read("id,a,b\n1,None,10.0\n2,NA,9\n3,some,\n")
    assert table.column_labels == [("a", "None"), ("a", "some"), ("b", 9), ("b", 10)]
    assert table.summary == (
        "3 rows × 2 categorical variables, 4 categories, 2 cells missing (rows labelled by 'id')"
    )


def test_kind_columns_and_index():
    table = read(CLEAN, kind="categories", columns=["a"])
    assert table.column_labels == [("a", 0), ("a", 1), ("a", 1200)]
    assert read(CLEAN, index="b", columns="a").row_labels == ["2.5", "3", "4"]
    assert read(WORDS, index=False, kind="categories").variables == ["id", "colour", "size"]
    with pytest.raises(ValueError, match="no column 'c', only site, a, b"):
        read(CLEAN, columns=["c"])


@pytest.mark.parametrize(
    ("content", "kind", "shape"),
    [
        ("sex,a\nf,u\nf,v\nm,u\nm,v\n", "categories", (4, 4)),
        ("f,u\nf,v\nm,u\nm,v\n", "categories", (4, 4)),
        ("colour\nred\nblue\nred\n", "categories", (3, 2)),
        ("a,b\n3,1\n3,2\n1,7\n", "counts", (3, 2)),
        ("8 1 1\n2 6 2\n1 2 7\n", "counts", (3, 3)),
        ("region,2019,2020\nx,1,2\ny,3,5\n", "counts", (2, 2)),
        ("a,b\n1.5,1\n2,2\n", "points", (2, 2)),
        (",a,b,c\na,0,,\nb,3,0,\nc,4,5,0\n", "distances", (3, 3)),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency", (3, 3)),
        ("topic,tone\na,b\na,b\n", "categories", (2, 2)),
        ("source,target\na,b\nb,c\n", "edges", (3, 3)),
    ],
)
def test_guesses(content, kind, shape):
    table = read(content)
    assert (table.kind, table.shape) == (kind, shape)


@pytest.mark.parametrize(
    "content",
    [
        "from,to\n0,1\n1,2\n",
        "0 1\n1 2\n",
        "# A graph\n# Nodes: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n",
        "0,1,1\n1,2,0.5\n2,1,0.5\n",
        '"","a","b"\n"1",0,1\n"2",1,2\n',
    ],
)
def test_edge_lists(content):
    labels = list("012")
    assert contents(read(content, kind="edges")) == (
        labels,
        labels,
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]],
    )


def test_totals_are_left_out_when_named_and_true():
    pivot = (
        "Count,Column Labels,,\nRow Labels,a,b,Grand Total\nx,1,,1\ny,3,2,5\nGrand Total,4,2,6\n"
    )
    with pytest.warns(UserWarning, match="'Grand Total' is a total"):
        assert contents(read(pivot)) == (["x", "y"], ["a", "b"], [[1, 0], [3, 2]])
    assert read(pivot, keep_totals=True, blank_is_zero=True).shape == (3, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,a\n1,Low\n2,low.\n", "'Low' and 'low.' in column 'a'"),
        ("id,a\n1,u\n2,#N/A\n", "'#N/A' in column 'a' is read as a category"),
        ("id,a,b\nx,1,2\ny,3,1\nz,4,3\n", "last row, 'z', is the sum"),
        ("id,a,b,c\nx,1,2,3\ny,3,1,4\n", "last column, 'c', is the sum"),
        ("id,a,b\nx,1,2\ny,3,1\nTotal,9,9\n", "'Total' is kept"),
        ("sex,a,b\nf,1,9\nf,2,5\nm,3,7\nm,40,1\n", "read as row labels, but repeats"),
        ("year,b,c\n2008,1,1\n2002,6,2\n2001,2,7\n", "numbers in 'year' are read as row labels"),
        ("id,a,a\nx,1,2\n", "several columns named 'a'"),
        ("a,b\n" + "1,2\n2,3\n" * 5, "look like codes"),
        ("x,5,3\ny,1,2\n", "line 1 has numbers, so it is read as data"),
        ("id,b\n" + "".join(f"u{i},w{i}\n" for i in range(20)), "20 levels in 20 rows"),
        ("id,a,b\nx,1,\ny,2,\nz,4,\nw,9,\n", "empty columns are left out: b"),
        ("id,a,b,remark\n" + "".join(f"r{i},{i},5,ok\n" for i in range(20)), "text in remark"),
        ("a,b,species\n1.5,2.5,u\n2.5,3.5,u\n", "text in species is left out"),
    ],
)
def test_likely_slips_are_named(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        ("", None, "no rows"),
        ("id,a\n", None, "no rows"),
        ("id,a,b\nx,1\n", None, "line 2, column 3: 2 cells, but the header has 3"),
        ("id,a,b\nx,1,2\ny,3,4\nz\n", None, "line 4, column 2: 1 cell"),
        ("id,a,b\nx,1,2\ny,3,4,5\nz,1,1\n", None, "line 3, column 4: 4 cells"),
        ('id,a\nx,u\ny,"v\nz,u\n', None, "line 3, column 2: a quote is never closed"),
        ("id,a\nx,1\n\ny,-2\n", "counts", "line 4, column 'a': the count -2 is negative"),
        ("id,a\nx,1\ny,inf\n", None, "line 3, column 'a': the count inf is not finite"),
        ("id,a,b\nx,1,1\ny,,1\n", None, "line 3, column 'a': the count is missing"),
        ("id,a\nx,1\ny,2\nz,1O\n", None, "line 4, column 'a': '1O' is not a number"),
        ("id,a\nx,$10\ny,$20\n", None, r"'\$10' is not a number"),
        (",a,b\na,0,1\nb,2,0\n", "distances", "line 2, column 'b': the distance is 1.0, but 2.0"),
        (",a,b\na,0,1\nb,1,3\n", "distances", "line 3, column 'b': .* to itself must be 0"),
        (b"\xd0\xcf\x00\xff\x00\x00\x01\x01", None, "not a text table"),
        (b"\x1f\x8b\x08\x00", None, "damaged gzip"),
    ],
)
def test_errors_say_where(content, kind, message):
    with pytest.raises(ValueError, match=message):
        read(content, kind=kind)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(10**9)
    with pytest.raises(rca.WorkLimitError, match="500,000,000 bytes"):
        rca.read_table(path)


CELLS = st.sampled_from(
    ["", " ", "a", "b", "NA", "0", "1", "2.5", "1,234", "-1", "Total", '"', "# c", "1e999"]
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=5),
    st.sampled_from(",;\t "),
    st.sampled_from([None, *KINDS]),
)
def test_any_text_is_read_or_refused_clearly(rows, delimiter, kind):
    try:
        table = read("\n".join(map(delimiter.join, rows)), kind=kind)
    except ValueError as error:
        assert re.search("the stream|graph", str(error))  # noqa: PT017
    else:
        assert np.isfinite(table.data).all()
        assert table.shape == (len(table.row_labels), len(table.column_labels))
