"""What a file declares is obeyed: types, nulls, orders of levels, measures and weights."""

import io
import json
import struct

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyreadstat
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from robustca.cli import main
from support import T, polars_frame, read, warnings_of

STEPS = ["low", "mid", "high"]
FRAME = pd.DataFrame(
    {
        "region": ["NA", "EU", None, "NA", "EU", "NA"],
        "dose": pd.Categorical([10, 20, 30, 10, 30, 30]),
        "step": pd.Categorical(["high", "low", "mid", "low", "high", "mid"], STEPS, ordered=True),
        "code": ["1", "2", "1", "2", "10", "10"],
        "ok": [True, False, True, True, False, False],
        "x": [1.5, 2.5, 9.1, 8.2, 4.3, 5.4],
    }
)


def famd(path, capsys, *flags):
    assert main(["famd", str(path), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("row_group_size", [2, 100])
def test_parquet_and_arrow_give_what_the_frame_gives(tmp_path, capsys, row_group_size):
    FRAME.to_parquet(path := tmp_path / "a.parquet", row_group_size=row_group_size)
    expected, found = rca.FAMD().fit(FRAME), famd(path, capsys)
    assert_allclose(found["row_coordinates"], expected.row_coordinates_)
    labels = [list(x) if isinstance(x, tuple) else x for x in expected.column_labels_]
    assert found["column_labels"] == labels
    table = pyarrow.Table.from_pandas(FRAME)
    for arrow in (table, table.to_batches()[0]):
        assert rca.FAMD().fit(arrow).column_labels_ == expected.column_labels_
    ordinal = rca.MCA(ordinal=["step"])
    eigenvalues = ordinal.fit(FRAME.drop(columns="x")).eigenvalues_
    for data in (rca.read_table(path, drop="x", kind="categories"), table.drop_columns("x")):
        assert_allclose(ordinal.fit(data).eigenvalues_, eigenvalues)


def test_an_arrow_table_keeps_its_names_and_its_index():
    frame = rca.datasets.load("boston_health", as_frame=True)
    model = rca.CA().fit(pyarrow.Table.from_pandas(frame))
    reversed_columns = pyarrow.Table.from_pandas(frame.iloc[:, ::-1])
    assert_allclose(model.transform(reversed_columns), rca.CA().fit_transform(frame))


def test_a_polars_enum_is_ordered_in_memory_and_in_its_files(tmp_path):
    import polars

    cells = {"step": list(FRAME.step), "code": list(FRAME.code), "town": list("bacbac")}
    frame = polars_frame(cells).cast({"step": polars.Enum(STEPS), "town": polars.Categorical})
    frame.write_parquet(tmp_path / "a.parquet", row_group_size=2)
    expected = rca.MCA(ordinal=["step"]).fit(pd.DataFrame(cells).assign(step=FRAME.step))
    for data in (frame, frame.to_arrow(), rca.read_table(tmp_path / "a.parquet")):
        model = rca.MCA(ordinal=["step"]).fit(data)
        assert model.column_labels_ == expected.column_labels_
        assert_allclose(model.eigenvalues_, expected.eigenvalues_)


@pytest.mark.parametrize("form", ["sav", "dta"])
def test_text_stays_text(tmp_path, form):
    frame = FRAME[["region", "code"]]
    getattr(pyreadstat, f"write_{form}")(frame, tmp_path / "a")
    assert rca.read_table(tmp_path / "a").column_labels == rca.indicator(frame).column_labels


def test_two_text_codes_with_one_label_stay_apart(tmp_path):
    labels = {"code": {"1": "other", "2": "other", "10": "tea"}}
    pyreadstat.write_sav(FRAME[["code"]], tmp_path / "a.sav", variable_value_labels=labels)
    levels = [level for _, level in rca.read_table(tmp_path / "a.sav").column_labels]
    assert levels == ["other (1)", "tea", "other (2)"]
    assert rca.read_table(tmp_path / "a.sav", missing_values=["10"]).nnz == 4


@pytest.mark.parametrize(("measure", "inertia"), [("nominal", 3), ("ordinal", 3), ("scale", 2)])
@pytest.mark.parametrize("labels", [{}, {1: "north", 2: "south", 3: "west"}])
def test_spss_measures(tmp_path, capsys, measure, inertia, labels):
    frame = FRAME[["x"]].assign(region=[1, 1, 2, 2, 3, 3])
    pyreadstat.write_sav(
        frame,
        tmp_path / "a.sav",
        variable_measure={"x": "scale", "region": measure},
        variable_value_labels={"region": labels} if labels else None,
    )
    assert famd(tmp_path / "a.sav", capsys)["total_inertia"] == pytest.approx(inertia)


@pytest.mark.parametrize("missing", ["99", "Refused"])
@pytest.mark.parametrize("form", ["sav", "dta"])
def test_a_missing_value_goes_by_its_code_or_its_label(tmp_path, capsys, missing, form):
    frame = FRAME[["x"]].assign(trust=[0, 10, 99, 4, 7, 99])
    labels = {"trust": {0: "none", 10: "full", 99: "Refused"}}
    getattr(pyreadstat, f"write_{form}")(frame, tmp_path / "a", variable_value_labels=labels)
    table = rca.read_table(tmp_path / "a", columns=["trust"], missing_values=[missing])
    assert [level for _, level in table.column_labels] == ["none", "4", "7", "full"]
    with pytest.warns(UserWarning, match="mean"):
        expected = rca.FAMD().fit(frame.replace(99, np.nan)).eigenvalues_
    assert_allclose(
        famd(tmp_path / "a", capsys, "--missing-values", missing)["eigenvalues"], expected
    )
    with pytest.warns(UserWarning, match="no cell .* has the missing value 98"):
        rca.read_table(tmp_path / "a", columns=["trust"], missing_values=[missing, 98])


def weighted_sav(path, frame, record):
    """The writer cannot declare a weight, so its number is put into the header."""
    options = {"column_labels": {"k": "a label"}, "missing_ranges": {"k": [{"lo": 90, "hi": 99}]}}
    pyreadstat.write_sav(frame, path, **options)
    raw = bytearray(path.read_bytes())
    struct.pack_into("<i", raw, 76, record)
    return io.BytesIO(raw)


# A text of over 255 bytes has a segment of 32 records for each 252 bytes, and one for the rest.
@pytest.mark.parametrize(("width", "n_records"), [(8, 1), (255, 32), (256, 33), (1024, 130)])
def test_spss_weight_after_a_long_text(tmp_path, width, n_records):
    frame = pd.DataFrame({"t": ["a" * width, "b", "b"], "k": [1, 1, 2], "m": [2, 7, 4], "z": 5})
    file = weighted_sav(tmp_path / "a.sav", frame, n_records + 2)
    table = rca.read_table(file, kind="categories")
    assert (table.variables, table.row_weights.tolist()) == (["t", "k", "z"], [2, 7, 4])
    assert table.weight_type == "frequency"


@pytest.mark.parametrize("kind", ["categories", "points"])
def test_an_spss_case_without_a_weight_is_left_out(tmp_path, kind):
    frame = pd.DataFrame(
        {"k": [0.5, np.nan, 95, 1.5, 2], "p": [1, 2, 3, 1, 2], "q": [1, 1, 2, 2, 3]}
    )
    with pytest.warns(UserWarning, match="no weight in 'k' are left out: 2 rows"):
        table = rca.read_table(weighted_sav(tmp_path / "a.sav", frame, 1), kind=kind)
    assert (table.row_labels, table.row_weights.tolist()) == ([0, 3, 4], [0.5, 1.5, 2])
    assert table.weight_type == "sampling"
    unweighted = rca.read_table(weighted_sav(tmp_path / "a.sav", frame, 1), weights=False, drop="k")
    assert unweighted.shape == (5, 2)


def svyset(version, characteristics):
    """A dta file with characteristics of the data set, where its format puts them."""
    frame = pd.DataFrame({"p": list("aabb"), "q": list("uvvv"), "k": [2, 7, 4, 1]})
    frame.to_stata(stream := io.BytesIO(), version=version, write_index=False, byteorder="<")
    raw, width = stream.getvalue(), 129 if version >= 118 else 33
    bodies = [
        b"_dta".ljust(width, b"\0") + name.ljust(width, b"\0") + value + b"\0"
        for name, value in characteristics.items()
    ]
    sized = [struct.pack("<I", len(body)) + body for body in bodies]
    if version < 117:
        place = 109 + 3 * (1 + 33 + 2 + 49 + 33 + 81) + 2
        return raw[:place] + b"".join(b"\1" + entry for entry in sized) + raw[place:]
    added = b"".join(b"<ch>" + entry + b"</ch>" for entry in sized)
    place, start = raw.index(b"</characteristics>"), raw.index(b"<map>") + 5
    moved = [x + len(added) * (x > place) for x in struct.unpack_from("<14Q", raw, start)]
    return (
        raw[:start] + struct.pack("<14Q", *moved) + raw[start + 112 : place] + added + raw[place:]
    )


@pytest.mark.parametrize("version", [114, 117, 118])
@pytest.mark.parametrize(
    ("kind", "expected"), [(b"pweight", "sampling"), (b"fweight", "frequency")]
)
def test_stata_weights(version, kind, expected):
    raw = svyset(version, {b"_svy_wtype": kind, b"_svy_wvar": b"k"})
    assert list(pd.read_stata(io.BytesIO(raw)).k) == [2, 7, 4, 1]
    table = rca.read_table(io.BytesIO(raw))
    assert (table.variables, table.row_weights.tolist()) == (["p", "q"], [2, 7, 4, 1])
    assert table.weight_type == expected


def test_quotes_declare_text_only_where_numbers_are_bare():
    text = '"g","code","a","b" / "P","7",8,1 / "Q","7",2,6 / "R","9",1,2'
    with pytest.warns(UserWarning, match="text in code is left out"):
        assert read(text, kind="counts").column_labels == ["a", "b"]
    with pytest.warns(UserWarning, match="quoted numbers in code .* --drop code"):
        assert read(text, kind="points").column_labels == ["code", "a", "b"]
    assert read('"g","a","b" / "P","8","1" / "Q","2","6"').toarray().tolist() == [[8, 1], [2, 6]]
    assert_array_equal(read('g,a,b / P,"1,200",1 / Q,"2,500",6').toarray(), [[1200, 1], [2500, 6]])
    with pytest.raises(ValueError, match="'<5' stands for a count"):
        read('"g","a","b" / "P","<5",1 / "Q","12",6 / "R","7",3')


def test_digits_typed_as_text_beside_numbers_are_no_counts():
    frame = pd.DataFrame({"zip": ["10115", "20095", "80331"], "a": [8, 2, 1], "b": [1, 6, 2]})
    assert not warnings_of(rca.CA(1).fit, frame)
    assert list(rca.CA(1).fit(frame).row_coordinates_.index) == list(frame.zip)


def test_a_quoted_cell_of_many_lines_past_the_limit():
    with pytest.raises(ValueError, match=r"line 2, column 2.*limit of 131,072 bytes"):
        read('g,note / P,"' + "a word,\n" * 40_000 + '" / Q,b / R,c')


def big_endian_sav(weight=3, labelled=4, width=9):
    """A text of two records, the weights W, and K with a label for 0."""

    def variable(width, name):
        form = 0x010900 if width else 0x050800
        return struct.pack(">6i", 2, width, 0, 0, form, form) + name.ljust(8)

    raw = b"$FL2@(#) SPSS DATA FILE".ljust(64) + struct.pack(">5id", 2, 4, 0, weight, 3, 100)
    raw = raw.ljust(176) + b"".join(map(variable, [width, -1, 0, 0], [b"T", b"", b"W", b"K"]))
    raw += struct.pack(">2idB7s3i", 3, 1, 0, 2, b"no     ", 4, 1, labelled)
    raw += struct.pack(">2i", 999, 0)
    for text, count, code in [(b"a", 2, 0), (b"b", 7, 1), (b"b", 4, 0)]:
        raw += text.ljust(16) + struct.pack(">2d", count, code)
    return io.BytesIO(raw)


def test_a_big_endian_spss_file():
    table = rca.read_table(big_endian_sav())
    assert table.column_labels == [("T", "a"), ("T", "b"), ("K", "no"), ("K", "1")]
    assert table.row_weights.tolist() == [2, 7, 4]


@pytest.mark.parametrize("damage", [{"labelled": 1}, {"labelled": 99}, {"width": 255}], ids=str)
def test_a_damaged_spss_dictionary_is_no_crash(damage):
    with pytest.raises(ValueError, match="cannot be read as SPSS"):
        rca.read_table(big_endian_sav(**damage))


@pytest.mark.parametrize("width", [9, 255, 256, 504, 1024])
def test_spss_labels_after_a_long_text(tmp_path, width):
    frame = pd.DataFrame({"t": ["a" * width, "b", "b"], "k": [1, 1, 2]})
    pyreadstat.write_sav(frame, tmp_path / "a", variable_value_labels={"k": {1: "yes", 2: "no"}})
    assert rca.read_table(tmp_path / "a").column_labels[2:] == [("k", "yes"), ("k", "no")]


def test_a_stata_file_that_has_lost_its_labels():
    FRAME[["step", "code"]].to_stata(stream := io.BytesIO(), version=118, write_index=False)
    raw = stream.getvalue()
    with pytest.raises(ValueError, match="cut short"):
        rca.read_table(io.BytesIO(raw[: raw.index(b"<lbl>") + 20]))


@pytest.mark.parametrize("compression", ["uncompressed", "lz4", "zstd"])
def test_an_arrow_file_gives_what_the_frame_gives(tmp_path, capsys, compression):
    frame = FRAME.assign(dose=FRAME.dose.cat.reorder_categories([30, 10, 20]))
    frame = frame.set_axis(pd.Index(list("PQRSTU"), name="who"))
    frame.to_feather(path := tmp_path / "a", compression=compression, chunksize=4)
    expected, found = rca.FAMD().fit(frame), famd(path, capsys)
    assert_allclose(found["row_coordinates"], expected.row_coordinates_)
    labels = [list(x) if isinstance(x, tuple) else x for x in expected.column_labels_]
    assert (found["row_labels"], found["column_labels"]) == (list(frame.index), labels)
    with pytest.raises(ValueError, match="cannot be read as Arrow"):
        rca.read_table(io.BytesIO(path.read_bytes()[:-20]))


@pytest.mark.parametrize("writer", ["write_ipc", "write_ipc_stream"])
def test_the_arrow_files_of_polars(tmp_path, writer):
    import polars

    cells = {"step": list(FRAME.step), "region": ["NA", "EU", None, "NA", "EU", "NA"]}
    getattr(polars_frame(cells).cast({"step": polars.Enum(STEPS)}), writer)(tmp_path / "a")
    found, expected = rca.read_table(tmp_path / "a"), rca.indicator(FRAME[["step", "region"]])
    assert found.column_labels == expected.column_labels
    assert_array_equal(found.toarray(), expected.toarray())


@pytest.mark.parametrize("compression", ["lz4", "zstd"])
def test_the_size_of_an_arrow_file_is_checked_before_it_is_unpacked(compression, monkeypatch):
    pd.DataFrame({"a": np.zeros(1000)}).to_feather(stream := io.BytesIO(), compression=compression)
    raw = stream.getvalue().replace(struct.pack("<q", 8000), struct.pack("<q", 10**9))
    monkeypatch.delattr("pyarrow.ipc.open_file")
    with pytest.raises(rca.WorkLimitError, match="bytes when unpacked"):
        rca.read_table(io.BytesIO(raw))
    monkeypatch.undo()
    raw = stream.getvalue().replace(struct.pack("<q", 8000), struct.pack("<q", 2**60))
    with pytest.raises(ValueError, match="cannot be read as Arrow"):
        rca.read_table(io.BytesIO(raw))


def test_a_named_range_labels_the_rows_of_an_arrow_table():
    frame = pd.DataFrame(T, pd.RangeIndex(2001, 2004, name="year"), list("abc"))
    assert rca.read_table(pyarrow.Table.from_pandas(frame)).row_labels == [2001, 2002, 2003]


def write_arrow(table, stream):
    with pyarrow.ipc.new_file(stream, table.schema) as writer:
        writer.write(table)


@pytest.mark.parametrize("form", ["memory", "parquet", "arrow"])
@pytest.mark.parametrize(("kind", "last"), [("int64", None), ("uint64", 2**60), ("uint64", None)])
def test_codes_too_long_for_a_float_stay_apart(form, kind, last):
    data = pyarrow.table(
        {"code": pyarrow.array([2**60, 2**60 + 1, 2**60, last], kind), "g": list("aabb")}
    )
    if form != "memory":
        stream = io.BytesIO()
        write = pyarrow.parquet.write_table if form == "parquet" else write_arrow
        write(data, stream)
        data = io.BytesIO(stream.getvalue())
    labels = rca.read_table(data, kind="categories").column_labels
    assert labels[:2] == [("code", 2**60), ("code", 2**60 + 1)]


def test_bytes_and_uuids_in_parquet_are_levels():
    uuids = pyarrow.array([bytes(16), b"\xff" * 16] * 2, pyarrow.uuid())
    pyarrow.parquet.write_table(
        pyarrow.table({"a": [b"x", b"x", "é".encode(), None], "b": uuids}), file := io.BytesIO()
    )
    table = rca.read_table(io.BytesIO(file.getvalue()))
    assert table.column_labels[:2] == [("a", "x"), ("a", "é")]
    assert table.toarray()[:, 2:].tolist() == [[1, 0], [0, 1]] * 2


def test_an_spss_weight_that_is_no_number_is_reported(tmp_path):
    frame = pd.DataFrame({"t": list("abb"), "k": [1, 1, 2]})
    with pytest.warns(UserWarning, match="is no numeric variable"):
        table = rca.read_table(weighted_sav(tmp_path / "a.sav", frame, 1), kind="categories")
    assert table.row_weights is None
