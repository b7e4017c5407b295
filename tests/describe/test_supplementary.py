"""Supplementary variables and the descriptions of axes. Values from R are FactoMineR 2.7's."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import robustca as rca
from support import HAIR_BY_EYE, diet, mammal_teeth, mixed_frame

PEOPLE = mixed_frame()
ANSWERS = (
    PEOPLE[["home", "pet"]].assign(tall=PEOPLE.height > 170, rich=PEOPLE.income > 1).astype(str)
)
ACTIVE = ["topincisors", "bottomincisors", "toppremolars", "bottompremolars"]
OF_CATEGORIES = [rca.MCA(), rca.CA(), rca.TaxicabCA(), rca.TreeHomogeneity(squared=True, n_init=1)]
OTHERS = [
    rca.MCA(1, correction="greenacre"),
    rca.RobustCA(),
    rca.WeberCA(loss="power", n_init=1),
    rca.FAMD(),
]


@pytest.fixture
def mammals():
    teeth = mammal_teeth(["bottomcanines", "bottommolars"], [*ACTIVE, "topcanines", "topmolars"])
    model = rca.MCA().fit(teeth[ACTIVE])
    return teeth, model, np.sign(model.row_coordinates_.iloc[0].to_numpy()) * [-1, 1]


def test_mca_against_r(mammals):
    teeth, model, signs = mammals
    found = model.supplementary(teeth.drop(columns=ACTIVE))
    for value, expected in [
        (model.column_v_tests_.loc["topincisors", "1"] * signs, [-2.3801952, 6.3218873]),
        (found.coordinates.loc["topcanines", "1"] * signs, [0.81599013, 0.56947022]),
        (found.cos2.loc["topmolars", "1"], [0.25502304, 0.1838612]),
        (found.v_tests.loc["topmolars", "1"] * signs, [-4.0714245, -3.4570187]),
        (found.eta2.loc["topcanines"], [0.46096608, 0.22451284]),
        (found.correlations.loc["bottomcanines"] * signs, [-0.59090485, -0.58808628]),
    ]:
        assert_allclose(value, expected, rtol=1e-7)


def test_the_description_of_an_axis_against_r(mammals):
    teeth, model, signs = mammals
    found = model.describe_axis(teeth, max_p=1)
    numeric = found.numeric.set_index("variable")
    assert_allclose(numeric.loc["bottommolars"], [signs[0] * 0.46655171, 7.8631058e-05], rtol=1e-6)
    assert found.variables.variable[:3].tolist() == [
        "bottompremolars",
        "bottomincisors",
        "topincisors",
    ]
    assert_allclose(
        found.variables.loc[0, ["r2", "p"]].tolist(), [0.91674711, 3.4197176e-32], rtol=1e-6
    )
    categories = found.categories.set_index(["variable", "level"])
    assert_allclose(
        categories.loc["bottomincisors", "2"], [signs[0] * 1.3589759, 1.1198766e-24], rtol=1e-6
    )
    assert_allclose(
        categories.loc["topcanines", "2"], [signs[0] * -0.64335147, 3.7123094e-10], rtol=1e-6
    )


@pytest.mark.parametrize("model", OF_CATEGORIES, ids=lambda model: type(model).__name__)
def test_a_copy_of_an_active_variable_lands_on_it(model):
    found = model.fit(ANSWERS).supplementary(ANSWERS)
    assert_allclose(found.coordinates, model.column_coordinates_, atol=1e-9)
    assert_allclose(found.v_tests, model.column_v_tests_, atol=1e-9)
    if hasattr(model, "column_cos2_"):
        assert_allclose(found.cos2, model.column_cos2_, atol=1e-9)


@pytest.mark.parametrize("model", OF_CATEGORIES + OTHERS, ids=lambda model: type(model).__name__)
def test_every_map_against_scipy(model):
    gapped = PEOPLE.mask(np.random.default_rng(0).random(PEOPLE.shape) < 0.1)
    found = pickle.loads(pickle.dumps(model.fit(ANSWERS))).supplementary(gapped[::-1])
    x = model.row_coordinates_[0]
    assert_allclose(found.correlations.loc["income", 0], x.corr(gapped.income))
    parts = [part for _, part in x.groupby(gapped.home)]
    f, df = stats.f_oneway(*parts), gapped.home.count() - 3
    assert_allclose(found.eta2.loc["home", 0], 2 * f.statistic / (2 * f.statistic + df))
    tests = model.describe_axis(gapped, max_p=1)
    assert_allclose(tests.variables.set_index("variable").p["home"], f.pvalue, rtol=1e-8)
    known = gapped.income.notna()
    p = stats.pearsonr(x[known], gapped.income[known])[1]
    assert_allclose(tests.numeric.set_index("variable").p["income"], p, rtol=1e-8)


@pytest.mark.parametrize("estimator", [rca.MCA, rca.FAMD, rca.PCA, rca.TaxicabPCA])
def test_a_weight_counts_as_copies(estimator):
    weights = np.arange(40) % 4
    data = PEOPLE[["height", "income"]] if "PCA" in estimator.__name__ else ANSWERS
    copies = np.repeat(np.arange(40), weights)
    weighted = estimator().fit(data, sample_weight=weights).supplementary(PEOPLE)
    repeated = estimator().fit(data.iloc[copies]).supplementary(PEOPLE.iloc[copies])
    for field in ("coordinates", "cos2", "v_tests", "eta2", "correlations"):
        assert_allclose(getattr(weighted, field), getattr(repeated, field), atol=1e-9)


def test_a_category_of_counts_is_the_sum_of_its_rows():
    model, dark = rca.CA().fit(HAIR_BY_EYE), np.array([True, False, True, False])
    found = model.supplementary({"dark": dark, "blue": HAIR_BY_EYE.Blue, "sign": [1, -1, 0, 2]})
    summed = HAIR_BY_EYE.groupby(dark).sum()
    assert_allclose(found.coordinates, model.transform(summed))
    assert_allclose(found.cos2, model.row_cos2(summed))
    assert_allclose(found.column_coordinates, [model.column_coordinates_.loc["Blue"], [np.nan] * 2])
    # Over all ways of choosing two rows, the v-test has mean 0 and variance 1.
    pairs = {
        k: np.isin(range(4), pair) for k, pair in enumerate(itertools.combinations(range(4), 2))
    }
    v = np.asarray(model.supplementary(pairs).v_tests)[1::2]
    assert_allclose([v.mean(axis=0), v.var(axis=0)], [[0, 0], [1, 1]], atol=1e-12)


def test_the_cos2_of_a_category_in_a_pca_is_that_of_its_mean(monkeypatch):
    rich = diet().gdp > 2
    found = rca.PCA(scale=True).fit(diet()).supplementary(rich)
    means = rca.PCA(None, scale=True).fit_transform(diet()).groupby(rich).mean().to_numpy()
    assert_allclose(found.cos2, means[:, :2] ** 2 / (means**2).sum(axis=1, keepdims=True))
    monkeypatch.setattr(rca._tables.cloud, "_MAX_KEPT_VALUES", 10)
    with pytest.warns(UserWarning, match="cos² of these categories is NaN"):
        assert rca.PCA().fit(diet()).supplementary(rich).cos2.isna().all(axis=None)


def test_numbers_are_measurements_unless_named():
    model, ages = rca.MCA().fit(ANSWERS), pd.DataFrame({"age": range(20, 60)}, ANSWERS.index)
    assert (model.supplementary(ages).numeric, model.supplementary(ages).categories) == (
        ["age"],
        [],
    )
    assert model.supplementary(ages // 30, categorical="age").categories == [("age", 0), ("age", 1)]
    with pytest.warns(UserWarning, match="each number in age is placed as a category"):
        model.transform_columns(ages)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (PEOPLE[1:], "lacks the fitted rows p0"),
        (PEOPLE.to_numpy()[1:, 2:], "39 rows, but the fit had 40"),
        (pd.concat([PEOPLE, PEOPLE]), "share a label"),
    ],
)
def test_other_rows_are_refused(frame, message):
    with pytest.raises(ValueError, match=message):
        rca.MCA().fit(ANSWERS).supplementary(frame)
