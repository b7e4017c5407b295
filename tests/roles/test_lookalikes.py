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
    ("header", "labels"),
    [
        ("cyl,3,4,5", [8, 4, 6]),
        ("dose,x,y,z", [10, 20, 30]),
        ("dose,dead,ill,well", [0.5, 1, 2]),
        ("rating,dead,ill,well", [3, 2, 1]),
        ("age,sp1,sp2,sp3", [31, 18, 25]),
        ("kids,dead,ill,well", [0, 1, "2+"]),
    ],
)
def test_numbers_that_label_counts(header, labels):
    text = labelled(header, labels)
    assert_array_equal(read(text, kind="counts").toarray(), T)
    name = header.split(",")[0]
    assert name in warnings_of(read, text, kind="counts")
    assert name in warnings_of(rca.CA().fit, frame_of(text))


def test_numeric_labels_with_a_total():
    text = labelled("kids,x,y,z", [0, 1, 2]) + " / Total,11,9,10"
    assert_array_equal(read(text).toarray(), T)


def test_a_first_column_that_may_be_either_is_asked_about():
    text = "age,dead,ill,well / 31,8,1,1 / 18,2,6,2 / 25,1,2,7"
    with pytest.raises(ValueError, match=r"--index age.*--no-index"):
        read(text)
    assert_array_equal(read(text, index="age").toarray(), T)
    assert read(text, index=False).shape == (3, 4)
    assert_array_equal(read("dead,ill,well,all / 8,1,1,10 / 2,6,2,10 / 1,2,7,10").toarray(), T)


@pytest.mark.parametrize("ages", [[1, 1, 2, 2], ["old", "old", "young", "young"]])
def test_codes_that_label_together(ages):
    counts = pd.DataFrame([*T, [4, 4, 1]], columns=list("xyz"))
    frame = pd.concat([pd.DataFrame({"age": ages, "sex": [1, 2, 1, 2]}), counts], axis=1)
    assert_array_equal(read(frame, kind="counts").toarray(), counts)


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
def test_columns_about_the_counts_are_left_out(name, values):
    frame = pd.DataFrame(T, index=list("PQR"), columns=list("abc")).assign(**{name: values})
    assert_array_equal(read(frame.reset_index(), kind="counts").toarray(), T)
    assert_array_equal(rca.read_table(frame.T, kind="counts").toarray(), np.transpose(T))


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


def test_small_frequencies_under_an_unknown_name_are_asked_about():
    cells = zip("aaabbbccc", "xyzxyzxyz", [3, 1, 1, 2, 3, 2, 1, 2, 4], strict=True)
    with pytest.raises(ValueError, match="--weights Leute"):
        read(pd.DataFrame(cells, columns=["h", "e", "Leute"]), kind="categories")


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


def test_a_measurement_that_steps_by_one_is_not_dropped_in_silence():
    text = "dose,temp,y / 1,5,2.1 / 2,3,3.9 / 3,8,6.2 / 4,1,7.8 / 5,4,10.1"
    assert "--no-index" in warnings_of(read, text, kind="points")
    assert read(text, kind="points", index=False).shape == (5, 3)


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
