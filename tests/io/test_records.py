"""The splitter of records, against Python's csv module."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustca as rca
from robustca._io import source
from robustca._io.delimited import split_text

TEXTS = st.lists(st.sampled_from([*'ab,,;""  \n\n', "é", "a long cell of words"]), max_size=40).map(
    "".join
)


@given(TEXTS, st.sampled_from(",;"), st.integers(1, 50), st.sampled_from(["\n", "\r\n", "\r"]))
def test_records_are_those_of_the_csv_module(text, delimiter, size, ending):
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    raw = text.replace("\n", ending).encode()
    pieces = (raw[k : k + size] for k in range(0, len(raw), size))
    # The empty line at the end is a record of its own, unless a quote has swallowed it.
    if rows[-1][1]:
        with pytest.raises(ValueError, match="never closed"):
            split_text(pieces, "text", delimiter, 1)
        return
    records, _, _ = split_text(pieces, "text", delimiter, 1)
    found = [(records.lines[k], records.row(k)) for k in range(len(records))]
    assert found == [(line, cells) for line, cells in rows if any(cells)]


def test_parts_that_begin_inside_quotes(threads):
    random = np.random.default_rng(0)
    rows = random.choice(["a", "b,c", 'say "d"', "e\nf\n\ng,h\ni"], (60_000, 4)).tolist()
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    records, _, _ = split_text(iter([text.getvalue().encode()]), "text", ",", threads)
    assert np.array(records.texts)[records.codes].reshape(-1, 4).tolist() == rows
    assert records.lines[-1] == text.getvalue().count("\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_of_many_pieces(monkeypatch, encoding, ending):
    monkeypatch.setattr(source, "_PIECE", 101)
    labels = [f"東京\n{k}" for k in range(5000)]
    text = "id,a,b\n" + "".join(f'"{label}",{k},7.5\n' for k, label in enumerate(labels))
    raw = text.replace("\n", ending).encode(encoding)
    table = rca.read_table(io.BytesIO(raw), encoding=encoding, kind="points")
    assert table.row_labels == labels
    assert table.toarray().tolist() == [[k, 7.5] for k in range(5000)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (
            "thé,lait,sucre\nthé,lait,non\nnon,lait,sucre\nthé,non,sucre\nnon,non,non\n",
            ["thé", "lait", "sucre"],
        ),
        ("Tee,Milch\nTee,keine Milch\nkein Tee,Milch\nTee,Milch\n", ["Tee", "Milch"]),
        ("tea,milk\ntea,\n,milk\ntea,milk\n", ["tea", "milk"]),
        ("yes,no,yes\nno,no,yes\nyes,yes,no\nno,yes,no\n", ["V1", "V2", "V3"]),
        ("a,b\nx,u\ny,v\nx,v\na,b\ny,u\nx,u\n", ["a", "b"]),
    ],
)
def test_headers_whose_names_are_levels(text, columns):
    assert rca.read_table(io.StringIO(text)).variables == columns


def test_a_flat_table_of_three_variables():
    text = '      "Sex" "M" "F"\n"Hair" "Eye"\n'
    text += '"Black" "Brown" 32 36\n  "Blue" 11 9\n"Red" "Brown" 10 16\n  "Blue" 10 7\n'
    table = rca.read_table(io.StringIO(text), weights=False)
    assert table.row_labels == ["Black / Brown", "Black / Blue", "Red / Brown", "Red / Blue"]
    assert table.toarray().tolist() == [[32, 36], [11, 9], [10, 16], [10, 7]]
