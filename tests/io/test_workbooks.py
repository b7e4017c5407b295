"""Merged cells, errors and sheets that are far larger than their files."""

import io
import struct
import zipfile

import openpyxl
import pytest

import robustca as rca
from support import ROOT

ROWS = [["region", "answer"], ["north", "yes"], [None, "no"], [None, "yes"], ["south", "no"]]
FILLED = [[1, 0, 0, 1], [1, 0, 1, 0], [1, 0, 0, 1], [0, 1, 1, 0]]
COUNTS = [["g", "a", "b"], ["x", 1, 2], ["y", 3, 5]]


def xlsx(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(stream := io.BytesIO())
    return stream


def rewritten(stream, replacements):
    with zipfile.ZipFile(stream) as old, zipfile.ZipFile(result := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in replacements.items():
                content = content.replace(before, after)
            new.writestr(name, content)
    return result


def read(stream, **options):
    return rca.read_table(io.BytesIO(stream.getvalue()), **options)


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def cell(row, column, value):
    place = struct.pack("<HHH", row, column, 0)
    if isinstance(value, bytes):
        return record(0x0205, place + value + b"\1")
    if isinstance(value, str):
        return record(0x0204, place + struct.pack("<HB", len(value), 0) + value.encode())
    return record(0x0203, place + struct.pack("<d", value))


def dimensions(top, bottom, left, right):
    return record(0x0200, struct.pack("<IIHHH", top, bottom, left, right, 0))


def chart():
    return record(0x0809, struct.pack("<HH12x", 0x0600, 0x20)) + record(0x0A)


def xls(rows, extra=b"", n_sheets=1):
    """BIFF8 records in a compound file, written from the two formats' descriptions."""

    def begin(kind):
        return record(0x0809, struct.pack("<HH12x", 0x0600, kind))

    cells = [
        cell(i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row) if x is not None
    ]
    sheet = begin(0x10) + b"".join(cells) + extra + record(0x0A)
    first = len(begin(5)) + 13 * n_sheets + 4
    titles = [
        struct.pack("<IHBBB", first + k * len(sheet), 0, 1, 0, 65 + k) for k in range(n_sheets)
    ]
    stream = begin(5) + b"".join(record(0x85, x) for x in titles) + record(0x0A) + sheet * n_sheets
    assert len(stream) <= 4096
    free, end = 0xFFFFFFFF, 0xFFFFFFFE
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9I", 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack("<10I", 0xFFFFFFFD, end, *range(3, 10), end)

    def entry(name, kind, child, start, size):
        links = struct.pack("<HBB3I", 2 * len(name) + 2, kind, 1, free, free, child)
        return (
            name.encode("utf-16-le").ljust(64, b"\0") + links + struct.pack("<36xIQ", start, size)
        )

    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 4096)
    sectors = header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0")
    return io.BytesIO(sectors + stream.ljust(4096, b"\0"))


def ods(rows):
    """A cell is its text, or a pair of that and its attributes."""

    def written(value):
        text, attributes = value if isinstance(value, tuple) else (value, "")
        if text is None:
            return "<table:covered-table-cell/>"
        kind = 'office:value-type="string"'
        return f"<table:table-cell {kind} {attributes}><text:p>{text}</text:p></table:table-cell>"

    body = "".join(
        f"<table:table-row>{''.join(map(written, row))}</table:table-row>" for row in rows
    )
    with zipfile.ZipFile(ROOT / "tests/io/awkward/calc.ods") as archive:
        content = archive.read("content.xml")
    start, stop = content.index(b"<table:table-row"), content.index(b"</table:table>")
    return rewritten(ROOT / "tests/io/awkward/calc.ods", {content[start:stop]: body.encode()})


def test_a_merged_category_is_filled_down():
    spanning = [ROWS[0], [("north", 'table:number-rows-spanned="3"'), "yes"], *ROWS[2:]]
    for stream in (
        xlsx(ROWS, lambda sheet: sheet.merge_cells("A2:A4")),
        xls(ROWS, record(0xE5, struct.pack("<5H", 1, 1, 3, 0, 0))),
        xls(ROWS, chart() + record(0xE5, struct.pack("<5H", 1, 1, 3, 0, 0))),
        ods(spanning),
    ):
        assert read(stream).toarray().tolist() == FILLED
    assert read(xlsx(ROWS)).nnz == 6


@pytest.mark.parametrize("blank_is_zero", [False, True])
def test_an_error_is_no_blank(blank_is_zero):
    formula = record(0x06, struct.pack("<HHH", 2, 1, 0) + b"\2\0\7\0\0\0\xff\xff" + bytes(8))
    error = "#DIV/0!", 'office:string-value="" calcext:value-type="error"'
    for stream in (
        xls([*COUNTS[:2], ["y", b"\7", 5]]),
        xls([*COUNTS[:2], ["y", None, 5]], formula),
        xlsx([*COUNTS[:2], ["y", "#DIV/0!", 5]]),
        ods([*COUNTS[:2], ["y", error, 5]]),
    ):
        with pytest.raises(ValueError, match="line 3, column 'a': '#DIV/0!' is not a number"):
            read(stream, blank_is_zero=blank_is_zero)


@pytest.mark.parametrize(
    "extra",
    [
        cell(65535, 255, 1),
        chart() + cell(65535, 255, 1),
        dimensions(0, 2**31, 0, 200),
        dimensions(0, 2**31, 300, 300),
    ],
    ids=["cell", "cell after a chart", "stated", "stated without columns"],
)
def test_the_size_of_an_xls_is_checked_before_it_is_parsed(extra, monkeypatch):
    assert read(xls(COUNTS)).toarray().tolist() == [[1, 2], [3, 5]]
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    with pytest.raises(rca.WorkLimitError, match="10,000,000 cells"):
        read(xls(COUNTS, extra, n_sheets=6))


def test_an_xls_whose_sectors_run_in_a_circle():
    raw = bytearray(xls(COUNTS).getvalue())
    struct.pack_into("<I", raw, 512 + 4 * 9, 2)
    with pytest.raises(ValueError, match="cannot be read as xls"):
        read(io.BytesIO(raw))


def test_strict_xlsx():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    parts = [b"spreadsheetml/%smain", b"officeDocument/%srelationships"]
    stream = rewritten(xlsx(COUNTS), {usual + x % b"2006/": strict + x % b"" for x in parts})
    assert read(stream).toarray().tolist() == [[1, 2], [3, 5]]


def test_a_formatted_empty_cell_far_away():
    def format_cell(sheet):
        sheet["J1048576"].number_format = "0.00"

    assert read(xlsx(COUNTS, format_cell)).toarray().tolist() == [[1, 2], [3, 5]]


def test_an_escaped_carriage_return_is_no_part_of_a_label():
    stream = rewritten(xlsx(COUNTS), {b">x<": b">x_x000D_<", b">y<": b">y_x000D_\nz<"})
    assert read(stream).row_labels == ["x", "y\nz"]


def test_the_names_of_an_xls_s_streams_have_no_case():
    raw = xls(COUNTS).getvalue()
    raw = raw.replace("Workbook".encode("utf-16-le"), "WORKBOOK".encode("utf-16-le"))
    assert read(io.BytesIO(raw)).toarray().tolist() == [[1, 2], [3, 5]]


def test_an_xls_with_a_password():
    raw = xls(COUNTS).getvalue().replace(b"\x85\0\x09\0", b"\x2f\0\x09\0")
    with pytest.raises(ValueError, match="protected by a password"):
        read(io.BytesIO(raw))


@pytest.mark.parametrize("extra", [dimensions(9, 3, 0, 3), record(0xE5, struct.pack("<H", 5))])
def test_an_xls_with_a_damaged_record(extra):
    with pytest.raises(ValueError, match="cannot be read as xls"):
        read(xls(COUNTS, extra))


def test_a_formula_may_give_empty_text():
    stream = xlsx([["p", "q"], ["a", "=TRIM(Z1)"], ["a", "u"], ["b", "v"]])
    with pytest.raises(ValueError, match="line 2, column 2: the formula has no stored value"):
        read(stream)
    computed = rewritten(stream, {b'<c r="B2">': b'<c r="B2" t="str">'})
    assert read(computed).toarray().tolist() == [[1, 0, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1]]
