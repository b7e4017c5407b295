"""Columns that look like something else: numbers that label, and counts with a suggestive name."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from support import T, read, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def frame_of(text, **options):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")), **options)


def labelled(header, labels):
    rows = [",".join(map(str, [label, *row])) for label, row in zip(labels, T, strict=True)]
    return " / ".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "labels"), [("cyl,3,4,5", [8, 4, 6]), ("kids,dead,ill,well", [0, 1, "2+"])]
)
def test_numbers_that_label_counts(header, labels):
    text, name = labelled(header, labels), header.split(",")[0]
    assert_array_equal(read(text, kind="counts").toarray(), T)
    assert name in warnings_of(read, text, kind="counts")
    assert name in warnings_of(rca.CA().fit, frame_of(text))


def test_numeric_labels_with_a_total():
    text = labelled("kids,x,y,z", [0, 1, 2]) + " / Total,11,9,10"
    assert_array_equal(read(text).toarray(), T)


@pytest.mark.parametrize("labels", [[10, 20, 30], [0.5, 1, 2], [3, 2, 1], [31, 18, 25]])
def test_a_first_column_that_stands_out_stays_with_one_warning(labels):
    text = labelled("dose,dead,ill,well", labels)
    with pytest.warns(UserWarning, match="'dose' is read as counts.*--index dose") as caught:
        assert_array_equal(read(text, kind="counts").toarray(), np.column_stack([labels, T]))
    assert len(caught) == 1
    assert "index=['dose']" in warnings_of(rca.CA().fit, frame_of(text))
    assert_array_equal(read(text, index="dose").toarray(), T)


def test_a_constant_total_is_proved_by_its_sums():
    assert_array_equal(read("dead,ill,well,all / 8,1,1,10 / 2,6,2,10 / 1,2,7,10").toarray(), T)


@pytest.mark.parametrize(
    "text",
    [
        "group,yes,no,maybe / A,30,10,4 / B,20,21,9 / C,12,35,2 / D,10,40,7 / E,5,52,3",
        "group,No,Yes / A,30,10 / B,20,21 / C,12,35 / D,10,40 / E,5,52",
        "g,Phone,Email,Letter / A,30,10,4 / B,20,21,9 / C,12,35,2 / D,10,40,7 / E,5,52,3",
        "g,ID,MT,WY / A,30,10,4 / B,20,21,9 / C,12,35,2 / D,10,40,7 / E,5,52,3",
        "g,a,b,c / P,1900,100,300 / Q,2050,600,200 / R,1850,200,700",
        "sp,day,night,dusk / A,2,9,1 / B,3,1,4 / C,5,5,0 / D,9,2,2 / E,14,0,3",
        "brand,Like,Comment,Share / P,8,1,1 / Q,2,6,2 / R,1,2,7",
        "position,a,b,c / Prop,8,1,1 / Lock,2,6,2 / Wing,1,2,7",
        "g,Good,Average,Poor / P,8,1,1 / Q,2,6,2 / R,1,2,7",
        "g,N,S,E / P,8,1,1 / Q,9,6,2 / R,7,2,7",
    ],
)
def test_counts_with_suggestive_names_stay(text):
    frame = frame_of(text, index_col=0)
    assert_array_equal(read(text).toarray(), frame)
    assert_allclose(rca.CA().fit(frame).eigenvalues_, rca.CA().fit(frame.to_numpy()).eigenvalues_)


@pytest.mark.parametrize(
    ("name", "values"), [("Base", [21, 9, 40]), ("Mean", [1.3, 2, 2.6]), ("share", [0.5, 0.3, 0.2])]
)
def test_a_name_that_no_sum_bears_out_only_warns(name, values):
    frame = pd.DataFrame(T, index=list("PQR"), columns=list("abc")).assign(**{name: values})
    assert_array_equal(read(frame.reset_index(), kind="counts").toarray(), frame)
    assert f"--drop {name}" in warnings_of(read, frame.reset_index(), kind="counts")


def test_a_lone_column_of_fractions_is_named():
    text = "g,a,b,c,depth / P,8,1,1,1.5 / Q,2,6,2,0.2 / R,1,2,7,3.1"
    assert "--drop depth" in warnings_of(read, text, kind="counts")


def test_a_long_table_with_a_second_column_of_numbers():
    text = "region,party,votes,{} / N,x,80,80 / N,y,20,20 / S,x,60,30 / S,y,140,70"
    text += " / W,x,25,50 / W,y,25,50"
    assert read(text.format("percent")).toarray().tolist() == [[80, 20], [60, 140], [25, 25]]
    assert "--long region,party,votes" in warnings_of(read, text.format("seats"))


@pytest.mark.parametrize("word", ["n/a", "#DIV/0!", "unknown"])
def test_a_first_row_without_numbers_is_no_header(word):
    with pytest.raises(ValueError, match="line 2"):
        read(f"g,a,b,c / P,{word},{word},{word} / Q,2,6,2 / R,1,2,7 / S,8,1,1", kind="counts")
    with pytest.raises(ValueError, match="line 2"):
        read(f"source,target,weight / a,b,{word} / b,c,7.5 / c,d,5 / d,a,9", kind="edges")


def test_small_numbers_under_an_unknown_name_are_a_variable_or_a_long_table():
    cells = zip("aaabbbccc", "xyzxyzxyz", [3, 1, 1, 2, 3, 2, 1, 2, 4], strict=True)
    frame = pd.DataFrame(cells, columns=["h", "e", "Leute"])
    assert read(frame, kind="categories").variables == list(frame)
    assert read(frame, kind="counts").toarray().ravel().tolist() == list(frame.Leute)


def test_scales_are_neither_weights_nor_abundances():
    random = np.random.default_rng(0)
    traits = pd.DataFrame(random.integers(1, 6, (40, 5)), columns=list("OCEAN"))
    table = read(traits, kind="categories")
    assert table.variables == list("OCEAN")
    assert table.row_weights is None
    assert read((traits - 1).assign(sex=random.choice(["f", "m"], 40))).kind == "categories"


def test_long_measurements_neither_add_nor_default_to_zero():
    text, options = "s,v,x / a,p,3 / a,q,4 / b,p,5", {"kind": "points", "long": ["s", "v", "x"]}
    with pytest.raises(ValueError, match="'b' has no value for 'q'"):
        read(text, **options)
    assert read(text, blank_is_zero=True, **options).toarray().tolist() == [[3, 4], [5, 0]]
    with pytest.raises(ValueError, match=r"line 6.*second value"):
        read(text + " / b,q,1 / a,q,2", **options)


def test_long_distances():
    text, options = "i,j,km / a,b,3 / a,c,4", {"kind": "distances", "long": ["i", "j", "km"]}
    table = read(text + " / c,b,5 / b,a,3", **options)
    assert table.toarray().tolist() == [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    with pytest.raises(ValueError, match="no distance between 'b' and 'c'"):
        read(text, **options)
    with pytest.raises(ValueError, match=r"line 4.*is 7, not 3"):
        read(text + " / b,a,7", **options)


def test_a_measurement_that_steps_by_one_stays():
    text = "dose,temp,y / 1,5,2.1 / 2,3,3.9 / 3,8,6.2 / 4,1,7.8 / 5,4,10.1"
    assert read(text, kind="points").shape == (5, 3)
    assert read(text.replace("dose", "obs"), kind="points").shape == (5, 2)


@pytest.mark.parametrize(
    "text",
    [
        "geo,2019,2020,2021 / AT,330 p,1,2 / BE,175 e,6,2 / CZ,600,2,7",
        "geo,a,b,c / AT,1,2,330 p / BE,6,2,175 / CZ,2,7,600*",
    ],
)
def test_flagged_numbers_are_refused_and_not_left_out(text):
    with pytest.raises(ValueError, match="'330 p' is not a number"):
        read(text, kind="counts")


def test_a_duration_is_a_measurement():
    text = "date,duration,km / 2024-01-01,30,5 / 2024-01-02,45,7 / 2024-01-03,20,3 / 2024-01-05,9,1"
    assert read(text, kind="points").column_labels == ["duration", "km"]


def test_identifiers_are_no_coordinates():
    frame = pd.DataFrame({"id": range(101, 107), "x": [1, 2, 3, 7, 8, 9], "y": [2, 0, 1, 1, 0, 4]})
    model, plain = rca.PCA().fit(frame), rca.PCA().fit(frame[["x", "y"]])
    assert_allclose(model.row_coordinates_, plain.row_coordinates_)
    assert_allclose(model.transform(frame[:2]), plain.transform(frame[:2]))
    assert "identifiers are left out" in warnings_of(rca.cluster.kmeans, frame, 2)


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("source,target,weight / 1,2.0,5 / 2,3.0,7 / 3,4.0,5 / 4,1.0,9", 26),
        ("from,to,travel_time / a,b,5 / b,c,7 / c,d,5 / d,a,9", 26),
        ("from,to,time / a,b,1700000000 / b,c,1700000100 / c,d,1700000200 / d,a,1700000300", 4),
        ("de,a / a,c / c,d / d,de", 4),
    ],
)
def test_a_ring_of_four_edges(text, total):
    table = read(text, kind="edges")
    assert table.shape == (4, 4)
    assert table.toarray().sum() == 2 * total


def test_sample_weight_multiplies_the_frequencies():
    frame = pd.DataFrame({"h": list("aaabbbccc"), "e": list("xyzxyzxyz"), "count": np.ravel(T)})
    model = rca.MCA().fit(frame, sample_weight=np.full(9, 2))
    assert_allclose(model.eigenvalues_[0], (1 + np.sqrt(0.421092)) / 2, atol=1e-6)


def test_a_scale_with_labelled_ends_is_a_measurement(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    frame = pd.DataFrame({"p": [1.0, 2, 3, 2], "q": [3.0, 1, 2, 2]})
    ends = {name: {1: "low", 3: "high"} for name in frame}
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels=ends)
    assert_array_equal(rca.read_table(tmp_path / "a.sav", kind="points").toarray(), frame)
    assert ("p", "low") in rca.read_table(tmp_path / "a.sav").column_labels


@pytest.mark.parametrize("marks", [["(R)", "(D)"], ["*", "***"], ["[a]", "[b]"]])
def test_marks_without_any_number_are_levels(marks):
    frame = pd.DataFrame({"mark": marks * 6, "vote": ["yes", "yes", "no"] * 4})
    assert not warnings_of(read, frame)
    assert read(frame).variables == ["mark", "vote"]
