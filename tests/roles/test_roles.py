"""Each column's role, under other names, orders and languages, in files and in memory."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from support import HAIR_BY_EYE, M, T, read, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def people(n=40):
    random = np.random.default_rng(n)
    return pd.DataFrame({name: random.choice(["low", "mid", "high"], n) for name in "pqr"})


@pytest.mark.parametrize(
    "text",
    [
        "site,habitat,a,b,c / P,wet,8,1,1 / Q,wet,2,6,2 / R,dry,1,2,7",
        "Lebensraum,a,b,Ort,c / nass,8,1,P,1 / nass,2,6,Q,2 / trocken,1,2,R,7",
        "label,Group,numOtus,a,b,c / 0.03,P,3,8,1,1 / 0.03,Q,3,2,6,2 / 0.03,R,3,1,2,7",
        "Probe,a,b,c,Taxa,Schwelle / P,8,1,1,3,0.03 / Q,2,6,2,3,0.03 / R,1,2,7,3,0.03",
        "site,year,a,b,c / P,2019,8,1,1 / Q,2019,2,6,2 / R,2021,1,2,7",
        "site,date,a,b,c,note / P,2024-01-02,8,1,1, / Q,2024-01-09,2,6,2,ok / R,2024-02-01,1,2,7,",
        "sample_id,a,b,c / 17,8,1,1 / 18,2,6,2 / 19,1,2,7",
        "a,b,c / 8,1,1 / 2,6,2 / 1,2,7",
    ],
)
def test_counts_beside_other_columns(text):
    assert_array_equal(read(text, kind=None if "0.03" not in text else "counts").toarray(), T)
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
    model = rca.CA().fit(frame)
    assert_allclose(model.eigenvalues_, [0.421092, 0.201736], atol=5e-7)
    assert_allclose(model.transform(frame), model.row_coordinates_)
    assert model.transform(frame[1:2]).index[0] == model.row_coordinates_.index[1]


@pytest.mark.parametrize("order", list(itertools.permutations(range(4)))[::5])
def test_a_word_is_not_taken_for_an_index(order):
    counts = [[8, 1, 2, 2], [2, 6, 1, 0], [1, 2, 7, 1]]
    frame = pd.DataFrame(counts, columns=["cat", "dog", "index", "fish"]).iloc[:, list(order)]
    profiles = counts / np.sqrt(np.outer(np.sum(counts, axis=1), np.sum(counts, axis=0)))
    expected = np.linalg.svd(profiles, compute_uv=False)[1:] ** 2
    for table in (frame, read(frame)):
        assert_allclose(rca.CA().fit(table).eigenvalues_, expected)


def test_one_text_column_does_not_turn_abundances_into_categories():
    counts = np.random.default_rng(0).poisson(0.8, (30, 8))
    frame = pd.DataFrame(counts).add_prefix("sp").assign(habitat=["wet", "dry", "wood"] * 10)
    assert_array_equal(read(frame).toarray(), counts)
    assert "the text in habitat is left out" in warnings_of(rca.CA().fit, frame)


def test_codes_beside_text_stay_categories():
    codes = np.random.default_rng(0).integers(1, 6, (30, 8))
    frame = pd.DataFrame(codes).add_prefix("q").assign(sex=["f", "m"] * 15)
    assert read(frame).variables == list(frame)


@pytest.mark.parametrize(
    "names", [("Hair", "Eye", "Freq"), ("Haar", "Auge", "Personen"), ("髪", "目", "数")]
)
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("as_codes", [False, True])
def test_long_tables(names, order, as_codes):
    wide = (
        HAIR_BY_EYE.set_axis(range(1, 5)).set_axis(range(1, 5), axis=1) if as_codes else HAIR_BY_EYE
    )
    long = wide.stack().reset_index().set_axis(names, axis=1).sample(frac=1, random_state=0)
    long = long.iloc[:, list(order)]
    for table in (long, read(long)):
        assert_allclose(rca.CA().fit(table).eigenvalues_, [0.208773, 0.022227], atol=5e-7)


def test_a_long_table_with_totals_shares_and_new_rows():
    long = HAIR_BY_EYE.assign(Total=HAIR_BY_EYE.sum(axis=1)).stack().rename("n").reset_index()
    long["percent"] = long.n / 5.92
    assert_array_equal(read(long).toarray(), HAIR_BY_EYE)
    model = rca.CA().fit(long[long.Eye != "Total"])
    assert_allclose(model.transform(long[:4]), model.row_coordinates_[:1])
    weighted = read(long.drop(columns="percent"), kind="categories")
    assert (weighted.shape, weighted.row_weights.sum()) == ((16, 8), 592)


def test_cross_tabulation_adds_and_leaves_out_incomplete_lines():
    text = "a,b,k / x,u,1 / x,u,2 / y,v,4 / ,v,8 / y,u,0"
    assert read(text, long=["a", "b"]).toarray().tolist() == [[2, 0], [1, 1]]
    assert read(text, long=["b", "a", "k"]).toarray().tolist() == [[3, 0], [0, 4]]
    assert "line 5, column 'a' is missing" in warnings_of(read, text, long=["a", "b"])


@pytest.mark.parametrize("name", ["weight", "Gewicht", "poids", "pweight", "final_wt", "wgt"])
def test_sampling_weights(name):
    frame, weights = people(), np.random.default_rng(1).uniform(0.3, 2, 40).round(3)
    expected = rca.MCA().fit(frame, sample_weight=weights)
    frame.insert(1, name, weights)
    for table in (frame, read(frame)):
        model = rca.MCA().fit(table)
        assert_allclose(model.eigenvalues_, expected.eigenvalues_)
        assert_allclose(model.transform(frame), expected.row_coordinates_)


@pytest.mark.parametrize(
    ("name", "values"),
    [("weight", np.arange(40) % 23 + 60), ("Faktor", np.linspace(0.31, 1.87, 40).round(2))],
)
def test_what_may_be_weights_stays_and_the_advice_works(name, values):
    frame = people().assign(**{name: values})
    with pytest.warns(UserWarning, match=f"famd.*--drop {name}.*--weights {name}"):
        assert read(frame).row_weights is None
    with pytest.warns(
        UserWarning, match=rf"FAMD.*read_table\(data, weights='{name}', kind='categories'\)"
    ):
        assert name in rca.MCA().fit(frame).variables_
    assert_allclose(rca.read_table(frame, weights=name).row_weights, values)
    assert read(frame, weights=False).variables == [*"pqr", name]
    assert read(frame, drop=name).variables == list("pqr")


def test_a_question_about_frequency_is_a_variable():
    frame = people().assign(frequency=np.arange(40) % 5 + 1)
    assert read(frame).variables == list(frame)


def test_identifiers_times_and_free_text_are_left_out():
    frame = people().assign(
        respondent_id=np.arange(40) * 7 + 100,
        submitted=pd.date_range("2024-01-01", periods=40, freq="7h"),
        story=[
            f"I came here for the {k}th time, and I liked it" if k % 2 else "" for k in range(40)
        ],
    )
    assert read(frame).variables == rca.MCA().fit(frame).variables_ == list("pqr")
    assert "identifiers are left out: respondent_id" in warnings_of(rca.MCA().fit, frame)
    assert rca.indicator(frame).variables == list(frame)


def test_dropped_rows_and_missing_values():
    text = "id,a,b / r1,u,-9 / r2,refused,1 / r3,v,2 / r4,w,2"
    table = read(text, kind="categories", drop_rows=["r4"], missing_values=[-9, "refused"])
    assert table.column_labels == [("a", "u"), ("a", "v"), ("b", 1), ("b", 2)]
    assert (table.row_labels, table.nnz) == (["r1", "r2", "r3"], 4)
    counts = read("id,a,b / x,1,. / y,.,2 / z,3,5", missing_values=".", blank_is_zero=True)
    assert counts.toarray().tolist() == [[1, 0], [0, 2], [3, 5]]


@pytest.mark.parametrize("mark", [",", ";", " | "])
def test_several_answers(mark):
    cells = ["tea", f"tea{mark}milk", None, "milk"]
    table = read(pd.DataFrame({"sex": list("ffmm"), "drinks": cells}), split="drinks")
    assert table.variables == ["sex", "drinks / milk", "drinks / tea"]
    assert table.toarray()[:, [3, 5]].T.tolist() == [[0, 1, 0, 1], [1, 1, 0, 0]]


def test_levels_with_commas_are_not_taken_for_several_answers():
    frame = people().assign(vote=["Yes, often", "Yes, once", "No, never", "Unsure"] * 10)
    assert warnings_of(read, frame) == ""


def test_digits_as_text():
    assert "digits as text" in warnings_of(rca.CA().fit, T.astype(str))
    model = rca.CA().fit(T.astype(str))
    assert_allclose(model.eigenvalues_, [0.421092, 0.201736], atol=5e-7)
    assert_allclose(model.transform(T.astype(str)), model.row_coordinates_)
    codes = np.random.default_rng(0).integers(1, 4, (20, 3))
    assert_allclose(rca.CA().fit(codes.astype(str)).eigenvalues_, rca.MCA().fit(codes).eigenvalues_)


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x,
        lambda x: x.astype(int),
        lambda x: x.to_numpy(),
        lambda x: x.iloc[:, [6, 0, 3, 1, 5, 2, 4]],
    ],
)
def test_categories_that_are_coded_already(convert):
    dummies, expected = convert(pd.get_dummies(M)), rca.MCA(4).fit(M)
    assert "one_hot=False" in warnings_of(rca.MCA().fit, dummies)
    model = rca.MCA(4, one_hot=False).fit(dummies)
    assert_allclose(model.eigenvalues_, [0.682309, 0.442155, 0.164696, 0.044173], atol=5e-7)
    assert_allclose(model.transform(dummies[:1]), np.asarray(model.row_coordinates_)[:1])
    corrected = rca.MCA(one_hot=False, correction="benzecri").fit(dummies)
    assert_allclose(corrected.eigenvalues_, rca.MCA(correction="benzecri").fit(M).eigenvalues_)
    if isinstance(dummies, pd.DataFrame):
        assert sorted(model.column_labels_) == expected.column_labels_
        assert_allclose(rca.CA(4).fit(read(dummies)).eigenvalues_, expected.eigenvalues_)


def test_yes_or_no_questions_are_not_taken_for_dummies():
    answers = pd.DataFrame(np.random.default_rng(0).random((30, 6)) < 0.4).add_prefix("q_")
    assert warnings_of(rca.MCA().fit, answers) == ""
    with pytest.raises(ValueError, match="must be 0 or 1, but row 0, column 0 has 8"):
        rca.MCA(one_hot=False).fit(T)


@pytest.mark.parametrize(
    "fit",
    [
        rca.CA().fit,
        rca.TaxicabCA().fit,
        rca.WeberCA(n_init=1).fit,
        rca.TreeHomogeneity(n_init=1).fit,
        rca.weber_split,
        rca.weber_tree,
        rca.allocation_table,
        lambda W: rca.MCA(one_hot=False).fit(np.greater(W, 0)),
        lambda W: rca.permutation_test(W, n_permutations=3),
        lambda W: rca.bootstrap(W, n_resamples=3),
        lambda W: rca.compare(W, methods="ca"),
        lambda W: rca.loss_path(W, [2]),
    ],
)
def test_every_method_names_unconnected_blocks(fit):
    blocks = [[3, 1, 0, 0], [1, 3, 0, 0], [0, 0, 2, 1], [0, 0, 1, 4]]
    assert "2 blocks that share no column, {0, 1}, {2, 3}" in warnings_of(fit, blocks)


def test_a_row_without_weight_links_no_blocks():
    W = [[3, 1, 0], [0, 0, 2], [1, 1, 1]]
    assert warnings_of(rca.CA().fit, W) == ""
    assert "{0}, {1}" in warnings_of(rca.CA().fit, W, sample_weight=[1, 1, 0])
