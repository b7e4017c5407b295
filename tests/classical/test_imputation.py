"""Filling gaps. Values from R are missMDA 1.21's, run until they settle."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import robustca as rca
from robustca._classical import low_rank
from support import banded_diet, diet, mixed_frame, outside_path, polars_frame, read, with_gaps

NUMBERS, MIXED = with_gaps(diet()), with_gaps(banded_diet())
ANSWERS = MIXED.iloc[:, 3:]
CASES = [(rca.PCA, NUMBERS), (rca.MCA, ANSWERS), (rca.FAMD, MIXED)]
each_method = pytest.mark.parametrize(("kind", "frame"), CASES, ids=["PCA", "MCA", "FAMD"])


def fillings(frame, **options):
    """Column by column."""
    return rca.impute(frame, **options).to_numpy().T[frame.isna().to_numpy().T]


def test_against_missmda():
    # imputePCA, imputeMCA and imputeFAMD, each with ncp = 2.
    protein = [81.31470801, 94.49816874, 112.11539234, 81.88912273]
    assert_allclose(fillings(NUMBERS)[:4], protein, rtol=1e-6)
    assert_allclose(fillings(NUMBERS)[-3:], [2841.07051034, 3772.63984264, 3239.6898742], rtol=1e-6)
    levels = ["low", "high", "middle", "no", "yes", "yes", "b", "b", "a"]
    assert fillings(ANSWERS).tolist() == fillings(MIXED)[11:].tolist() == levels
    # imputeFAMD weighs each categorical variable anew in each round, which moves numbers a little.
    protein = [84.9468507, 106.374515, 114.8616643, 85.9543604]
    assert_allclose(fillings(MIXED)[:4].astype(float), protein, rtol=3e-3)


def test_the_shares_of_levels_against_missmda():
    codes = np.array([pd.Categorical(ANSWERS[name]).codes for name in ANSWERS])
    cells = low_rank.Cells(np.empty((0, 37)), codes, [3, 2, 3])
    shares = low_rank.learn(cells, np.full(37, 1 / 37), 37, 2).predict(cells)[0]
    # tab.disj of imputeMCA, in the first two rows that lack wealth.
    expected = [[0.00183796, 0.80520995, 0.19295209], [0.79233985, 0.14692048, 0.06073967]]
    assert_allclose(shares[:2], expected, atol=1e-6)


@pytest.mark.parametrize(("n", "p", "rank"), [(30, 5, 1), (30, 8, 3), (12, 25, 2)])
def test_it_is_the_fixed_point_of_the_published_step(n, p, rank):
    random = np.random.default_rng(n + p)
    X = random.normal(size=(n, 3)) @ random.normal(size=(3, p)) + 0.5 * random.normal(size=(n, p))
    gaps = random.random(X.shape) < 0.15
    filled = rca.impute(np.where(gaps, np.nan, X), rank)
    Z = (filled - filled.mean(axis=0)) / filled.std(axis=0)
    U, s, Vt = np.linalg.svd(Z, full_matrices=False)
    noise = n * p / min(p, n - 1) * (s[rank:] ** 2).sum() / ((n - 1 - rank) * (p - rank))
    shrunken = s[:rank] - min(noise, s[rank] ** 2) / s[:rank]
    assert_allclose(Z[gaps], (U[:, :rank] * shrunken @ Vt[:rank])[gaps], atol=1e-5)
    assert_array_equal(filled[~gaps], X[~gaps])


def test_no_axes_give_means_and_modes():
    plain = MIXED.fillna(MIXED.mean(numeric_only=True)).fillna(MIXED.mode().iloc[0])
    assert_frame_equal(rca.impute(MIXED, 0), plain)
    assert_frame_equal(rca.impute(MIXED[["fat"]]), plain[["fat"]])


def test_exact_structure_units_and_degenerate_columns():
    line = np.outer(np.arange(12.0), [1, -2, 3, 0]) + 5
    gapped = with_gaps(pd.DataFrame(line)).to_numpy()
    assert_allclose(rca.impute(gapped, 1), line, atol=1e-4)
    units = np.array([1e-150, 1, 1e150, -3])
    assert_allclose(rca.impute(NUMBERS * units) / units, rca.impute(NUMBERS), rtol=1e-8)
    odd = MIXED.assign(same=["x", None] + ["x"] * 35, once=[2.5] + [np.nan] * 36)
    expected = rca.impute(MIXED).assign(same="x", once=2.5)
    assert_frame_equal(rca.impute(odd), expected, check_dtype=False)
    assert rca.impute(MIXED.reindex([*MIXED.index, "blank"])).notna().all(axis=None)


@pytest.mark.parametrize("frame", [NUMBERS, ANSWERS, MIXED])
def test_weights_repeat_rows_and_zero_has_no_say(frame):
    weights = np.arange(37) % 4
    repeated = rca.impute(frame.iloc[np.repeat(np.arange(37), weights)])
    filled = rca.impute(frame, sample_weight=weights)
    assert_frame_equal(filled[weights > 0], repeated[~repeated.index.duplicated()])
    assert filled.notna().all(axis=None)
    one, other = (
        rca.impute(frame, sample_weight=weights * unit, weight_type="sampling") for unit in (1, 1e3)
    )
    assert_frame_equal(one, other)


def test_types_labels_and_observed_cells_come_back():
    order = pd.CategoricalDtype(["low", "middle", "high", "unused"], ordered=True)
    typed = MIXED.astype({"protein": "Int16", "fat": "float32", "calories": "Float64"})
    typed = typed.astype({"wealth": order, "meaty": "string"}).set_axis(["twin"] * 37)
    typed["fatty"] = typed.fatty.map({"yes": True, "no": False}).astype("boolean").array
    before, filled, plain = typed.copy(), rca.impute(typed), rca.impute(MIXED)
    assert_frame_equal(typed, before)
    assert_frame_equal(filled.mask(typed.isna().to_numpy()), typed)
    assert filled.wealth.tolist() == plain.wealth.tolist()
    assert filled.protein.tolist() == plain.protein.round().tolist()
    assert rca.impute(filled) is filled
    coded = ANSWERS.assign(fatty=ANSWERS.fatty.map({"no": 10, "yes": 20}))
    expected = rca.impute(ANSWERS).fatty.map({"no": 10.0, "yes": 20.0})
    assert rca.impute(coded, categorical="fatty").fatty.equals(expected)
    with pytest.warns(UserWarning, match="identifiers are left out: id"):
        assert_frame_equal(rca.impute(MIXED.assign(id=range(37))), plain.assign(id=range(37)))


def test_containers():
    pyarrow = pytest.importorskip("pyarrow")
    expected = rca.impute(MIXED).reset_index(drop=True)
    lists = MIXED.astype(object).where(MIXED.notna(), None).to_dict("list")
    assert_frame_equal(pd.DataFrame(rca.impute(lists)), expected)
    for table in (polars_frame(lists), pyarrow.table(lists)):
        filled = rca.impute(table)
        assert filled.schema == table.schema
        assert_frame_equal(filled.to_pandas(), expected)
    array = rca.impute(NUMBERS).to_numpy()
    assert_allclose(rca.impute(NUMBERS.to_numpy().tolist()), array)
    masked = np.ma.masked_equal(NUMBERS.fillna(-9).to_numpy(), -9)
    assert_allclose(rca.impute(masked).filled(0), array)
    assert_allclose(rca.PCA(missing="impute").fit_transform(masked), rca.PCA().fit_transform(array))
    assert_allclose(rca.impute(NUMBERS.astype("Sparse[float]")).sparse.to_dense(), array)
    assert_allclose(rca.impute(read(NUMBERS, kind="points", keep_missing=True)).toarray(), array)
    coded = rca.impute(rca.indicator(ANSWERS))
    assert_array_equal(coded.toarray(), rca.indicator(rca.impute(ANSWERS)).toarray())
    assert rca.impute(pd.Series([1, None, 3.0])).tolist() == [1, 2, 3]


@pytest.mark.parametrize("rank", [0, 3])
def test_cross_validation_finds_a_planted_rank(rank):
    random = np.random.default_rng(rank)
    X = random.normal(size=(100, rank)) @ random.normal(size=(rank, 9))
    X = with_gaps(pd.DataFrame(X + 0.5 * random.normal(size=X.shape)))
    model = rca.PCA(missing="impute", imputation_rank="cv").fit(X)
    assert model.imputation_rank_ == rank
    assert_frame_equal(rca.impute(X, "cv"), rca.impute(X, rank))


def test_hidden_votes_are_found_far_better_than_by_the_mode():
    votes = pd.read_csv(outside_path("surveys/housevotes84")).dropna()
    gapped = with_gaps(votes)
    wrong = [(rca.impute(gapped, rank) != votes).sum().sum() for rank in (2, 0)]
    assert wrong[0] < 0.6 * wrong[1]


@each_method
@pytest.mark.parametrize("rotation", [None, "varimax"])
def test_a_fit_maps_the_filled_table_and_fills_new_rows_alike(kind, frame, rotation):
    weights = np.arange(37) % 4
    model = kind(missing="impute", rotation=rotation)
    points = model.fit_transform(frame, sample_weight=weights)
    filled = rca.impute(frame, sample_weight=weights)
    assert_allclose(points, kind(rotation=rotation).fit_transform(filled, sample_weight=weights))
    assert (model.imputation_rank_, model.n_imputed_) == (2, frame.isna().sum().sum())
    model = pickle.loads(pickle.dumps(model))
    assert_allclose(model.transform(frame.iloc[::-1, ::-1]), points[::-1], atol=1e-9)
    for i in np.flatnonzero(frame.isna().any(axis=1))[:6]:
        assert_allclose(model.transform(frame[i : i + 1]), points[i : i + 1], atol=1e-9)
    assert f"filled in: {model.n_imputed_}, at rank 2" in model._repr_html_()


@each_method
def test_a_complete_table_is_left_alone_but_teaches_new_rows(kind, frame):
    complete = frame.dropna()
    model = kind(missing="impute").fit(complete)
    assert_array_equal(model.row_coordinates_, kind().fit(complete).row_coordinates_)
    passive = rca.impute(frame, sample_weight=frame.notna().all(axis=1))
    assert_allclose(model.transform(frame), model.transform(passive))
    assert model.set_params(missing=kind().missing).fit(complete).imputation_rank_ is None


@pytest.mark.parametrize(("kind", "frame"), CASES[1:])
def test_an_unknown_level_is_refused_or_a_gap(kind, frame):
    model, row = kind(missing="impute").fit(frame), frame[:1]
    with pytest.raises(ValueError, match="'boat', which the fit did not see"):
        model.transform(row.assign(wealth="boat", fatty=None))
    model.set_params(handle_unknown="ignore")
    expected = model.transform(row.assign(wealth=None))
    assert_allclose(model.transform(row.assign(wealth="boat")), expected)


@pytest.mark.parametrize(
    "options",
    [{"correction": "greenacre"}, {"min_frequency": 11}, {"exclude": [("meaty", "a")]}],
    ids=str,
)
def test_the_options_of_mca_go_with_it(options):
    model = rca.MCA(1, missing="impute", **options).fit(ANSWERS)
    assert_allclose(model.transform(ANSWERS), model.row_coordinates_, atol=1e-12)
    assert_allclose(model.row_masses_, 1 / 37)


def test_rounds_that_do_not_settle_and_tables_too_large_are_named(monkeypatch):
    monkeypatch.setattr(low_rank, "_MAX_ROUNDS", 2)
    with pytest.warns(UserWarning, match="still changing"):
        rca.impute(MIXED)
    monkeypatch.setattr(low_rank, "_MAX_CELLS", 100)
    with pytest.raises(rca.WorkLimitError, match="37 rows by 11"):
        rca.impute(MIXED)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rca.impute(MIXED, -1), "n_components must be at least 0"),
        (lambda: rca.impute(MIXED, "auto"), 'number of axes or "cv"'),
        (lambda: rca.impute(MIXED.assign(fat=np.nan)), "'fat' has no value"),
        (lambda: rca.impute(MIXED.assign(fat=np.inf)), "infinite value"),
        (lambda: rca.impute(MIXED[:1]), "two rows"),
        (lambda: rca.PCA().fit(NUMBERS), "missing value"),
        (lambda: rca.PCA().fit(diet()).set_params(missing="impute").transform(NUMBERS), "again"),
        (lambda: rca.PCA(missing="skip").fit(NUMBERS), "missing must be one of"),
        (lambda: rca.PCA(missing="impute").fit(NUMBERS.assign(fat=np.nan)), "'fat' has no value"),
        (lambda: rca.PCA(missing="impute").fit(NUMBERS.assign(fat=np.inf)), "infinite value"),
        (lambda: rca.MCA(missing="impute").fit(ANSWERS.assign(fatty=None)), "'fatty'"),
        (lambda: rca.FAMD(imputation_rank=1).fit(MIXED), "goes with missing="),
        (lambda: rca.MFA(groups={1: "pet"}, missing="impute").fit(mixed_frame()), "missing must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
