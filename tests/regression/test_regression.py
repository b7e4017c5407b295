from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.stats
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca._base.tails import f_tail
from support import blobs, diet

SEEDS = st.integers(0, 2**32)


def test_published_values():
    fit = rca.least_squares(diet().gdp, diet().calories)
    assert_allclose([fit.intercept, fit.coefficients["gdp"]], [2894.1643, 142.3451], atol=5e-5)
    found = [fit.intercept_standard_error, fit.standard_errors["gdp"], fit.f_statistic]
    assert_allclose(found, [76.91, 25.61, 30.89], atol=5e-3)
    assert_allclose(fit.f_p_value, 2.957e-6, rtol=2e-4)
    assert "R²: 0.4688, adjusted 0.4536" in str(fit)
    assert "(Intercept) 2894.1643 76.91" in " ".join(fit.summary().split())


def assert_same_fit(fit, expected):
    fields = {
        "params": "coefficient",
        "bse": "standard_error",
        "tvalues": "t_value",
        "pvalues": "p_value",
    }
    for theirs, ours in fields.items():
        first = getattr(fit, "intercept" if theirs == "params" else f"intercept_{ours}")
        values = [first] * fit.has_intercept + list(getattr(fit, f"{ours}s"))
        assert_allclose(values, getattr(expected, theirs), rtol=1e-6)
    assert_allclose(
        [fit.r_squared, fit.adjusted_r_squared, fit.f_statistic, fit.f_p_value],
        [expected.rsquared, expected.rsquared_adj, expected.fvalue, expected.f_pvalue],
        rtol=1e-6,
        atol=1e-13,
    )
    assert_allclose(fit.fitted, expected.fittedvalues, atol=1e-12 * np.abs(expected.resid).max())


@given(SEEDS, st.booleans(), st.integers(1, 4))
def test_statsmodels_agrees(seed, intercept, m):
    random = np.random.default_rng(seed)
    X, y, w = random.standard_cauchy((12, m)), random.normal(size=12), random.random(12)
    fit = rca.least_squares(X, y, intercept=intercept, weights=w)
    assert_same_fit(fit, sm.WLS(y, sm.add_constant(X) if intercept else X, w).fit())
    scaled = rca.least_squares(X * 1e150, y * 1e-150, intercept=intercept, weights=w)
    assert_allclose(scaled.t_values, fit.t_values)


def test_categorical_regressors():
    X = diet().assign(band=lambda f: np.where(f.fat > 120, "high", "low"), code=np.arange(37) % 3)
    fit = rca.least_squares(X[["band", "code", "gdp"]], X.calories, categorical=["code"])
    assert fit.terms == [("band", "low"), ("code", 1), ("code", 2), "gdp"]
    assert_same_fit(fit, smf.ols("calories ~ band + C(code) + gdp", X).fit())
    assert_allclose(fit.predict(X.iloc[[5], ::-1]), fit.fitted.iloc[[5]])
    with pytest.raises(ValueError, match="level band=mid"):
        fit.predict(X.assign(band="mid"))
    means = rca.least_squares(X.band, X.calories, intercept=False).coefficients
    assert_allclose(means, X.groupby("band").calories.mean())


def test_longley_has_the_certified_values():
    data = sm.datasets.longley.load_pandas()
    fit = rca.least_squares(data.exog, data.endog)
    # NIST's Statistical Reference Datasets.
    assert_allclose(fit.intercept, -3482258.63459582, rtol=1e-12)
    assert_allclose(fit.coefficients.iloc[0], 15.0618722713733, rtol=1e-11)
    assert_allclose(fit.standard_errors.iloc[0], 84.9149257747669, rtol=1e-11)


@pytest.mark.parametrize("norm", [1, 1.5, 2, np.inf])
def test_far_from_the_origin(norm):
    data = np.round(blobs(41, 3) * 100)
    near, far = (rca.least_squares(d[:, :2], d[:, 2], norm=norm) for d in (data, data + 1e13))
    assert_allclose(far.coefficients, near.coefficients, rtol=1e-12)
    assert_allclose(far.residuals, near.residuals, atol=1e-10)


@pytest.mark.parametrize("norm", [1, 2])
def test_aliased_terms_are_named_and_change_nothing(norm):
    a, b, c, y = blobs(20, 4).T
    X = {"a": a, "one": 0.1 + 0 * a, "b": b, "sum": a + b / 3, "c": c}
    with pytest.warns(UserWarning, match="full rank: one, sum"):
        fit = rca.least_squares(X, y, norm=norm)
    expected = rca.least_squares(np.column_stack([a, b, c]), y, norm=norm)
    assert_allclose(fit.coefficients, np.insert(expected.coefficients, [1, 2], 0))
    assert_allclose(fit.p_values, np.insert(expected.p_values, [1, 2], np.nan))
    assert "sum (aliased)" in str(fit)


def test_few_rows_and_a_constant_response():
    with pytest.warns(UserWarning, match="full rank: 2, 3, 4"):
        fit = rca.least_squares(blobs(3, 5), [1, 2, 4])
    assert_allclose(fit.fitted, [1, 2, 4])
    assert np.isnan(fit.p_values).all()
    with pytest.warns(UserWarning, match="y does not vary"):
        assert rca.least_squares([1, 2, 4], [7, 7, 7]).intercept == 7


def test_a_weight_of_zero_leaves_a_row_out():
    x, y = blobs(9, 2).T
    fit = rca.least_squares(x, y, weights=np.arange(9) > 0)
    assert_allclose(fit.p_values, scipy.stats.linregress(x[1:], y[1:]).pvalue)


@given(SEEDS, st.sampled_from([1, 1e9]))
def test_linear_programs_match_brute_force(seed, outlier):
    random = np.random.default_rng(seed)
    x, y, w = np.arange(8.0), random.integers(4, size=8).astype(float), random.integers(1, 3, 8)
    y[3] += outlier
    slopes = [(y[i] - y[j]) / (i - j) for i, j in combinations(range(8), 2)]
    least = min(w @ np.abs(y - y[i] - b * (x - i)) for b in slopes for i in range(8))
    assert_allclose(rca.least_squares(x, y, norm=1, weights=w).loss, least, rtol=1e-13)
    least = min(np.ptp(y - b * x) / 2 for b in slopes)
    assert_allclose(rca.least_squares(x, y, norm=np.inf).loss, least)


@pytest.mark.parametrize("p", [1.01, 1.5, 3, 50])
@pytest.mark.parametrize("seed", range(3))
def test_no_search_improves_on_other_norms(p, seed):
    x, y = np.round(blobs(15, 2, seed=seed)).T
    fit = rca.least_squares(x, y, norm=p)

    def loss(c):
        return np.linalg.norm(y - c[0] - c[1] * x, p)

    start = [fit.intercept, *fit.coefficients]
    options = {"xatol": 1e-12, "fatol": 1e-14}
    found = scipy.optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    assert_allclose([fit.loss, loss(start)], found.fun, rtol=1e-11)


@given(st.floats(-8, 8), st.sampled_from([1, 2, 7, 900]), st.sampled_from([1, 2, 35, 10**4, 10**6]))
def test_tails_match_scipy(exponent, numerator, denominator):
    expected = scipy.stats.f.sf(10**exponent, numerator, denominator)
    assert_allclose(f_tail(10**exponent, numerator, denominator), expected, rtol=1e-7, atol=1e-250)


@pytest.mark.parametrize(
    ("X", "y", "options", "message"),
    [
        ([1, 2], [1, 2, 3], {}, "each of 2 rows"),
        ([1, 2], [1, np.nan], {}, "y has a NaN .* row 1"),
        ({"a": ["u", None]}, [1, 2], {}, "'a' of X has a missing value at row 1"),
        ([1, 2], [1, 2], {"norm": 0.5}, "norm must be from 1"),
        ([1, 2], [1, 2], {"weights": [0, 0]}, "all zero"),
        ([1, 2], [1, 2], {"categorical": "b"}, "no column of X"),
        (pd.Series([1, 2]), pd.Series([1, 2])[::-1], {}, "another order"),
        ({"id": np.arange(6000).astype(str)}, np.ones(6000), {}, "'id' has 6,000 levels"),
    ],
)
def test_errors(X, y, options, message):
    with pytest.raises(ValueError, match=message):
        rca.least_squares(X, y, **options)
