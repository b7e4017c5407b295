"""Other variables must meet the rows and the variables of the fit."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import robustca as rca
from support import mixed_frame

PEOPLE = mixed_frame().reset_index(drop=True)
ANSWERS = PEOPLE[["home", "pet"]]
HEALTH = rca.datasets.load("boston_health", as_frame=True)


def correlation(model, frame):
    return np.asarray(model.supplementary(frame).correlations)[0, 0]


def test_other_numbered_rows_are_refused():
    with pytest.raises(ValueError, match="lacks the fitted rows 0, 1"):
        rca.MCA().fit(ANSWERS[:20]).supplementary(PEOPLE.height[20:])


def test_row_numbers_in_another_order_are_matched_with_a_warning():
    model = rca.MCA().fit(ANSWERS)
    with pytest.warns(UserWarning, match="index reset"):
        found = correlation(model, PEOPLE.height.sort_values())
    assert_allclose(found, model.row_coordinates_.iloc[:, 0].corr(PEOPLE.height))


@pytest.mark.parametrize("labels", [lambda index: index, lambda index: index.astype(str)])
def test_a_part_of_the_rows_is_found_by_its_labels_as_numbers_or_text(labels):
    part = ANSWERS[5:]
    model = rca.MCA().fit(part.set_axis(labels(part.index)))
    expected = np.corrcoef(model.row_coordinates_.iloc[:, 0], PEOPLE.height[5:])[0, 1]
    assert_allclose(correlation(model, PEOPLE.height), expected)


@pytest.mark.parametrize("missing", ["skip", "level"])
@pytest.mark.parametrize("estimator", [rca.MCA, rca.FAMD])
def test_fitted_codes_are_categories_with_the_fitted_gaps(estimator, missing):
    codes = ANSWERS.apply(lambda column: column.factorize()[0].astype(float))
    if missing == "level":
        codes.iloc[::7, 0] = np.nan
    options = {"categorical": list(codes)} if estimator is rca.FAMD else {}
    model = estimator(missing=missing, **options).fit(codes)
    found = model.describe_axis(codes, max_p=1)
    assert found.numeric.empty
    r2 = found.variables.set_index("variable").r2[list(codes)]
    assert_allclose(r2, model.discrimination_.iloc[:, 0])
    assert rca.cluster.on_map(model, 2, data=codes).description.means.empty
    assert model.supplementary({"home": PEOPLE.height}).numeric == ["home"]


def test_an_axis_of_counts_is_described_by_the_shares_of_the_rows():
    model, shares = rca.CA().fit(HEALTH), HEALTH.div(HEALTH.sum(axis=1), axis=0)
    found = model.describe_axis(HEALTH, max_p=1).numeric.set_index("variable").correlation
    x = model.row_coordinates_.iloc[:, 0]
    for name in HEALTH:
        covariance = np.cov(x, shares[name], aweights=HEALTH.sum(axis=1))
        assert_allclose(found[name], covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))


def test_weights_that_sum_to_one_test_as_weights_that_average_one():
    weights = np.resize([0.5, 1.5], 40)
    plain, tiny = (rca.MCA().fit(ANSWERS, sample_weight=w) for w in (weights, weights / 40))
    assert np.isfinite(tiny.column_v_tests_).all(axis=None)
    assert_allclose(tiny.column_v_tests_, plain.column_v_tests_, atol=1e-12)
    pd.testing.assert_frame_equal(
        *(rca.describe_groups(PEOPLE, "pet", weights=w).means for w in (weights, weights / 40))
    )


def test_the_counts_of_clusters_stay_sparse():
    random, n = np.random.default_rng(0), 3000
    rows = np.repeat(np.arange(n), 8)
    columns = (rows + random.integers(0, 300, len(rows))) % n
    columns[::8] = range(n)
    W = scipy.sparse.coo_array((np.ones(len(rows)), (rows, columns))).tocsr()
    model = rca.CA().fit(W)
    tracemalloc.start()
    found = rca.cluster.on_map(model, 3, data=W)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * n * n
    expected = rca.describe_groups(W, found.labels, counts=True)
    assert found.description.categories.tolist() == expected.categories.tolist()


def test_only_whole_numbers_are_also_drawn_as_counts():
    model = rca.CA().fit(HEALTH)
    others = {"income": 50 + 10 * model.row_coordinates_.iloc[:, 0], "cases": HEALTH.CELL}
    texts = {text.get_text() for text in model.supplementary(others).plot().texts}
    assert {text for text in texts if text.startswith(("income", "cases"))} == {
        "income",
        "cases",
        "cases (as counts)",
    }
