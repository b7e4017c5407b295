"""Short of a proof, the data stay as they are, whatever their names and their order."""

import importlib.util
import io
import warnings

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import robustca as rca
from robustca._roles import memory
from robustca._tables import vocabulary
from support import HAIR_BY_EYE, OUTSIDE, T, read, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

KNOWN = [names for names in vars(vocabulary).values() if isinstance(names, vocabulary.Names)]
NAMES = st.sampled_from(
    [
        *["id", "ID", "index", "no", "name", "site", "subject", "Unnamed: 0", "year", "date"],
        *["N", "n", "N. America", "Freq", "count", "size", "value", "Base", "Total", "All", "sum"],
        *["2% milk", "percent", "share", "weight", "w", "pweight", "wgt", "duration", "status"],
        *["from", "to", "node", "type", "area", "Mean", "notes"],
    ]
)
SEEDS = st.integers(0, 2**32)


def test_the_names_come_from_every_part_of_the_vocabulary():
    assert all(any(name in known for name in NAMES.elements) for known in KNOWN)


@st.composite
def counts(draw):
    """No line is a sum of others and none numbers the rows, but a column may stand out."""
    random = np.random.default_rng(draw(SEEDS))
    n, m = draw(st.integers(5, 12)), draw(st.integers(4, 7))
    table = random.integers(200, 380, (n, m))
    shapes = [table[:, 0], 250, np.sort(table[:, 0]) if n < 8 else 7, 1000 * table[:, 0]]
    table[:, 0] = draw(st.sampled_from(shapes))
    return table


@st.composite
def answers(draw):
    """Text and codes, of which some rows come twice."""
    random = np.random.default_rng(draw(SEEDS))
    levels = st.sampled_from([["lo", "mid", "hi"], ["NA", "EU"], [0, 1], [1, 2, 3], [10, 20, 30]])
    n, kinds = draw(st.integers(8, 30)), draw(st.lists(levels, min_size=3, max_size=5))
    frame = pd.DataFrame({f"v{j}": random.choice(kind, n) for j, kind in enumerate(kinds)})
    assume(frame.nunique().min() > 1)
    return pd.concat([frame, frame[:3]], ignore_index=True)


@st.composite
def relabelled(draw, frame):
    """The frame under other names and in another order, and the places that its rows had."""
    n, m = frame.shape
    rows, columns = (draw(st.permutations(range(size))) for size in (n, m))
    names = draw(st.lists(NAMES, min_size=m, max_size=m, unique=True))
    moved = frame.iloc[rows, columns].set_axis(names, axis=1)
    if draw(st.booleans()):
        moved.index = draw(st.lists(NAMES, min_size=n, max_size=n))
    return moved, rows


def distances(points):
    """Between rows, which the signs of the axes do not change."""
    points = np.asarray(points)
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize(
    "model",
    [rca.CA(None), rca.TaxicabCA(1), rca.RobustCA(1), rca.PCA(None), rca.FAMD(None)],
    ids=repr,
)
@settings(max_examples=25)
@given(counts(), st.data())
def test_a_frame_of_numbers_gives_what_its_array_gives(model, table, data):
    assume(not isinstance(model, rca.FAMD) or np.ptp(table[:, 0]) > 0)
    frame, rows = data.draw(relabelled(pd.DataFrame(table)))
    found = model.fit_transform(frame)
    assert_allclose(found, model.fit_transform(frame.to_numpy()), atol=1e-9)
    if not isinstance(model, rca.TaxicabCA):  # It breaks ties by position.
        expected = distances(model.fit_transform(table)[rows])
        assert_allclose(distances(found), expected, atol=1e-6 * expected.max())


@given(counts(), st.data())
def test_a_file_of_counts_is_read_whole(table, data):
    frame, _ = data.draw(relabelled(pd.DataFrame(table)))
    frame = frame.rename(columns={"from": "form"})
    assert_array_equal(rca.read_table(io.StringIO(frame.to_csv()), kind="counts").toarray(), frame)


@given(answers(), st.data())
def test_names_and_order_leave_categories_alone(frame, data):
    moved, _ = data.draw(relabelled(frame))
    expected = rca.CA(1).fit(rca.indicator(frame)).all_eigenvalues_
    for table in (moved, moved.to_numpy(object)):
        found = rca.MCA(1).fit(table).all_eigenvalues_
        assert_allclose(found[:2], expected[:2], atol=1e-9)
    assert_allclose(rca.FAMD(1).fit(moved).eigenvalues_, rca.FAMD(1).fit(frame).eigenvalues_)
    assert_allclose(rca.CA(1).fit(moved).eigenvalues_, rca.CA(1).fit(frame).eigenvalues_)


@settings(max_examples=40)
@given(st.one_of(answers(), counts().map(pd.DataFrame)), st.data())
def test_a_frame_and_its_parquet_or_spss_file_agree(tmp_path, frame, data):
    frame = data.draw(relabelled(frame))[0].reset_index(drop=True)
    frame.columns = [
        f"v{j}" if not x.isalpha() or x in ("All", "to") else x for j, x in enumerate(frame)
    ]
    assume(len({name.lower() for name in frame}) == frame.shape[1])
    frame.to_parquet(tmp_path / "a.parquet")
    pyreadstat.write_sav(frame, tmp_path / "a.sav")
    for kind in (None, "categories"):
        expected = rca.read_table(frame, kind=kind)
        for name in ("a.parquet", "a.sav"):
            found = rca.read_table(tmp_path / name, kind=kind)
            assert (found.kind, found.column_labels) == (expected.kind, expected.column_labels)
            assert_array_equal(found.toarray(), expected.toarray())


@pytest.mark.parametrize("place", range(4))
def test_a_constant_count_stays_wherever_it_stands(place):
    frame = pd.DataFrame([[2, 3, 1], [40, 30, 9], [5, 9, 20], [80, 20, 60]], columns=list("abc"))
    frame.insert(place, "oak", 10)
    assert_allclose(rca.CA().fit(frame).eigenvalues_, [0.1701, 0.0946], atol=5e-5)


def test_a_frame_of_numbers_is_not_split_into_columns(monkeypatch):
    monkeypatch.delattr(memory, "interpret")
    assert_allclose(rca.CA().fit(HAIR_BY_EYE).eigenvalues_, [0.208773, 0.022227], atol=5e-7)


@pytest.mark.parametrize("index", [None, [4, 2, 0, 1, 3], [*"abcd", ""]])
def test_a_row_without_a_label_is_never_dropped(index):
    rows = [[5, 2, 3, 4], [1, 6, 3, 0], [7, 1, 9, 2], [2, 8, 1, 6], [15, 17, 16, 12]]
    frame = pd.DataFrame(rows, index, ["oak", "ash", "elm", "yew"])
    with pytest.warns(UserWarning, match="the last row.*is the sum of the others"):
        found = rca.CA().fit_transform(frame, sample_weight=[1, 2, 1, 2, 1])
    assert_allclose(found, rca.CA().fit_transform(rows, sample_weight=[1, 2, 1, 2, 1]))


@pytest.mark.parametrize(
    "model",
    [
        rca.CA(),
        rca.CA(1, exclude_cells=[("Red", "Blue")]),
        rca.RobustCA(),
        rca.TaxicabCA(),
        rca.WeberCA(loss="squared"),
    ],
    ids=repr,
)
def test_a_row_of_totals_is_placed_and_takes_a_weight(model):
    frame = pd.concat([HAIR_BY_EYE.sum().to_frame("Total").T, HAIR_BY_EYE])
    found = model.fit_transform(frame, sample_weight=[9, 1, 2, 3, 4])
    assert list(found.index) == list(frame.index)
    assert_allclose(found, model.transform(frame))
    fitted = model.row_coordinates_
    for table in (HAIR_BY_EYE, frame):
        assert_allclose(model.fit(table, sample_weight=[1, 2, 3, 4]).row_coordinates_, fitted)
    assert make_pipeline(model, LinearRegression()).fit(frame, range(5)).predict(frame).shape == (
        5,
    )


def test_a_pivot_table_with_blanks_is_transformed_as_it_was_fitted():
    frame = HAIR_BY_EYE.mask(HAIR_BY_EYE < 8)
    frame.loc["All"] = frame.sum()
    assert_allclose(rca.CA().fit_transform(frame)[:4], rca.CA().fit_transform(frame[:4].fillna(0)))


def test_sample_weight_has_a_value_for_each_line_of_a_long_table():
    wide = HAIR_BY_EYE.assign(Total=HAIR_BY_EYE.sum(axis=1))
    long, weights = wide.stack().rename("n").reset_index(), np.arange(1, 21)
    expected = rca.CA().fit_transform((wide * weights.reshape(4, 5)).drop(columns="Total"))
    model = rca.CA()
    assert_allclose(model.fit_transform(long, sample_weight=weights), model.transform(long))
    assert_allclose(model.row_coordinates_, expected)
    assert rca.MCA().fit(long, sample_weight=weights).row_coordinates_.shape == (16, 2)
    assert len(rca.MCA().fit_transform(long)) == 20


@pytest.mark.parametrize("axis", [0, 1, None])
@pytest.mark.parametrize("transposed", [False, True])
def test_shares_are_proved_by_their_counts(axis, transposed):
    totals = HAIR_BY_EYE.to_numpy().sum(axis=axis, keepdims=True)
    shares = (HAIR_BY_EYE / np.broadcast_to(totals / 100, (4, 4))).round(1).add_prefix("x")
    for order in (range(8), [0, 4, 1, 5, 2, 6, 3, 7]):
        frame = HAIR_BY_EYE.join(shares).iloc[:, list(order)]
        table = rca.read_table(frame.T if transposed else frame, kind="counts")
        assert_array_equal(table.toarray(), HAIR_BY_EYE.T if transposed else HAIR_BY_EYE)


@pytest.mark.parametrize("model", [rca.CA(), rca.RobustCA(), rca.TaxicabCA()], ids=repr)
@pytest.mark.parametrize("lowest", [0, 1])
def test_codes_are_categories_as_text_and_a_doubt_as_numbers(model, lowest):
    codes = pd.DataFrame(np.random.default_rng(0).integers(lowest, 4, (120, 4))).add_prefix("q")
    assert "look like codes" in warnings_of(model.fit, codes)
    assert "look like codes" in warnings_of(read, codes)
    assert "codes" not in warnings_of(model.fit, rca.read_table(codes, kind="counts"))
    expected = model.fit_transform(rca.indicator(codes))
    assert_allclose(model.fit_transform(codes.astype(str)), expected)


def test_small_counts_are_not_taken_for_codes():
    counts = pd.DataFrame(np.random.default_rng(0).poisson(1, (300, 6))).add_prefix("sp")
    assert "codes" not in warnings_of(rca.CA().fit, counts)


def test_a_measurement_among_categories_is_named():
    ages = np.arange(120) % 40 + 18
    frame = pd.DataFrame({"p": list("abc") * 40, "q": list("uuvv") * 30, "age": ages})
    frame.loc[0, "q"] = "v"
    frame = pd.concat([frame[:60], frame[:60]])
    for call in (lambda: rca.MCA().fit(frame), lambda: read(frame, kind="categories")):
        with pytest.warns(UserWarning, match="each number in age is read as a category.*famd"):
            call()
    assert not warnings_of(rca.MCA().fit, frame.astype({"age": "category"}))


def test_an_array_can_follow_the_advice():
    assert_array_equal(rca.read_table(T, drop=[0]).toarray(), T[:, 1:])


def test_clean_real_tables_are_read_as_they_stand():
    archive, script = OUTSIDE / "clean_tables.zip", OUTSIDE.parent.parent / "tools" / "sweep.py"
    if not (archive.exists() and script.exists()):
        pytest.skip("the clean tables are not in ../shared/data/outside")
    specification = importlib.util.spec_from_file_location("sweep", script)
    sweep = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(sweep)
    with warnings.catch_warnings():
        # The script leaves its archive open.
        warnings.simplefilter("ignore", ResourceWarning)
        n_cases, faults = sweep.faults(archive)
    assert n_cases > 1000
    assert faults == []
