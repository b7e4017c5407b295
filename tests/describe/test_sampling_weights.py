"""Sampling weights say how much a row stands for, not how many were asked."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import chi2_contingency

import robustca as rca
from robustca.cli import main
from support import T, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PEOPLE = pd.DataFrame(
    {"p": list("aaaaaaaabbbbbbbb"), "q": list("aaaaaabbaabbbbbb"), "g": list("mmmmmfffmmmfffff")}
)
UNEVEN = np.arange(16) % 5 + 1


def kish(weights):
    return np.sum(weights) ** 2 / np.sum(np.square(weights))


@pytest.fixture
def run(tmp_path, capsys):
    def run(frame, command, *flags, status=0):
        frame.to_csv(tmp_path / "people.csv", index=False)
        assert main([command, str(tmp_path / "people.csv"), *flags]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in flags else printed.out + printed.err

    return run


@pytest.mark.parametrize(
    ("name", "flags", "v_test"),
    [
        ("pweight", [], 2.24),
        ("k", [], 2.24),
        ("Freq", [], 73.0),
        ("Freq", ["--weight-type", "sampling"], 2.24),
        ("pweight", ["--weight-type", "frequency"], 73.0),
    ],
)
def test_a_column_of_thousands(run, name, flags, v_test):
    frame = PEOPLE.assign(**{name: 1000})
    found = run(frame, "mca", "--weights", name, "--supplementary", "g", "--json", *flags)
    assert abs(found["supplementary"]["v_tests"][0][0]) == pytest.approx(v_test, rel=2e-3)
    assert found["effective_sizes"] == (pytest.approx([16, 16]) if v_test < 3 else None)


@pytest.mark.parametrize("command", ["mca", "famd", "taxicab", "robust"])
def test_the_output_states_the_size(run, command):
    frame = PEOPLE.assign(pweight=100 * UNEVEN)
    text = run(frame, command, "--weights", "pweight", "--describe", "--clusters", "2")
    assert f"sampling weights of effective size {kish(UNEVEN):.1f}" in text
    assert text.count("the tests count an effective size of") == 4


@pytest.mark.parametrize(
    "model",
    [rca.MCA(), rca.FAMD(), rca.RobustCA(1), rca.TaxicabCA(), rca.WeberCA(loss="squared")],
    ids=repr,
)
def test_whole_numbers_are_frequencies_unless_the_keyword_says_otherwise(model):
    def v_tests(weights, **options):
        fitted = model.fit(PEOPLE[["p", "q"]], sample_weight=weights, **options)
        return np.abs(fitted.supplementary(PEOPLE.g).v_tests.iloc[:, 0])

    repeated = PEOPLE.loc[PEOPLE.index.repeat(UNEVEN)].reset_index(drop=True)
    plain = np.abs(model.fit(repeated[["p", "q"]]).supplementary(repeated.g).v_tests.iloc[:, 0])
    assert_allclose(v_tests(UNEVEN), plain)
    assert model.effective_sizes_ is None
    # Lebart's test value grows with the root of n − 1.
    expected = plain * np.sqrt((kish(UNEVEN) - 1) / (UNEVEN.sum() - 1))
    assert_allclose(v_tests(UNEVEN, weight_type="sampling"), expected)
    assert model.effective_sizes_[0] == pytest.approx(kish(UNEVEN))
    with pytest.raises(ValueError, match="weight_type"):
        v_tests(UNEVEN, weight_type="people")


def test_fractions_are_sampling_weights_at_any_scale():
    for model, data in [(rca.MCA(), PEOPLE), (rca.PCA(1), T[UNEVEN % 3])]:
        for scale in (0.07, 0.7, 1234.5):
            model.fit(data, sample_weight=scale * UNEVEN)
            assert model.effective_sizes_[0] == pytest.approx(kish(UNEVEN))
        model.fit(data, sample_weight=UNEVEN / 2, weight_type="frequency")
        assert model.effective_sizes_ is None


@pytest.mark.parametrize("sigma", [0.5, 1])
def test_noise_is_significant_one_time_in_twenty(sigma):
    random, n, found = np.random.default_rng(0), 600, {"axis": [], "groups": [], "v": []}
    for _ in range(10):
        weights = 1000 * random.lognormal(0, sigma, n)
        active = pd.DataFrame(random.integers(3, size=(n, 4)))
        noise = pd.DataFrame(random.choice(list("abc"), (n, 40))).add_prefix("c")
        noise = noise.join(pd.DataFrame(random.normal(size=(n, 40))).add_prefix("x"))
        model = rca.MCA().fit(active, sample_weight=weights)
        axis = model.describe_axis(noise, max_p=1)
        groups = rca.describe_groups(noise, active[0], weights=weights, max_p=1)
        for table in (axis.numeric, axis.variables, axis.categories):
            found["axis"].extend(table.p < 0.05)
        for table in (groups.variables, groups.numeric, groups.categories, groups.means):
            found["groups"].extend(table.p < 0.05)
        found["v"].extend(np.ravel(abs(model.supplementary(noise).v_tests) > 1.96))
    assert {name: 0.03 <= np.mean(found[name]) <= 0.07 for name in found} == dict.fromkeys(
        found, True
    )


def test_an_axis_that_rests_on_heavy_rows_counts_fewer():
    x, weights = np.array([9.0, -9, 1, -1, 1, -1, 1, -1]), np.array([4.5, 4.5, 1, 1, 1, 1, 1, 1])
    masses = weights / weights.sum()
    # A plain sample of this size gives the mean the same variance.
    expected = (masses @ x**2) / (masses**2 @ x**2)
    model = rca.PCA(1).fit(x[:, None], sample_weight=weights)
    assert expected < 0.9 * kish(weights)
    assert model.effective_sizes_ == pytest.approx([expected])
    assert model.describe_axis({"y": x}).effective_size == pytest.approx(expected)


def test_a_cross_table_of_sampling_weights(run):
    frame = PEOPLE.assign(pweight=100 * UNEVEN)
    crossed = pd.crosstab(frame.p, frame.q, frame.pweight, aggfunc="sum")
    expected = chi2_contingency(crossed * kish(UNEVEN) / crossed.sum().sum(), correction=False)
    table = read(frame, long=["p", "q"], weights="pweight")
    assert_allclose(table.toarray(), crossed)
    assert rca.CA(1).fit(table).chi_square_.p_value == pytest.approx(expected.pvalue)
    flags = "--long", "p,q", "--weights", "pweight"
    assert f"for an effective size of {kish(UNEVEN):.1f}" in run(frame, "ca", *flags)
    refusal = run(frame, "ca", *flags, "--permutations", "9", status=2)
    assert "--weight-type frequency" in refusal
    run(frame, "ca", *flags, "--permutations", "9", "--weight-type", "frequency")


def test_a_list_of_combinations_has_frequencies_however_large_or_fractional():
    cells = pd.MultiIndex.from_product(map(list, ["ab", "uv", "xyz"]), names=list("pqr")).to_frame(
        index=False
    )
    assert read(cells.assign(k=np.arange(12) * 37 + 50), weights="k").weight_type == "frequency"
    assert read(cells.assign(Freq=np.arange(12) * 3.7 + 5)).weight_type == "frequency"


def test_a_supplementary_row_and_column_may_leave_their_cell_empty():
    model = rca.CA().fit([*T, [3, 3, 3]], sample_weight=[1, 1, 1, 0])
    column = np.array([[4], [1], [2], [np.nan]])
    for found in (model.supplementary(column).column_coordinates, model.transform_columns(column)):
        assert_allclose(np.abs(found), [[0.4372, 0.3075]], atol=5e-5)
    with pytest.raises(ValueError, match="NaN"):
        model.transform_columns(column[::-1])


@pytest.mark.parametrize("unit", [1 / UNEVEN.sum(), 1, 1000])
def test_variances_do_not_depend_on_the_unit_of_sampling_weights(unit):
    X = np.random.default_rng(0).normal(size=(16, 3))
    weighting = {"sample_weight": unit * UNEVEN, "weight_type": "sampling"}
    covariance = np.cov(X.T, aweights=UNEVEN)
    variances = rca.PCA(3).fit(X, **weighting).explained_variance_
    assert_allclose(variances, np.linalg.eigvalsh(covariance)[::-1])
    for model in (rca.PCA(scale=True), rca.TaxicabPCA(scale=True)):
        assert_allclose(model.fit(X, **weighting).scale_ ** 2, np.diag(covariance))


def test_undeclared_fractions_keep_the_divisor_of_frequencies():
    X = np.random.default_rng(0).normal(size=(16, 3))
    weights = UNEVEN + 0.25
    scatter = np.cov(X.T, aweights=weights, ddof=0) * weights.sum()
    variances = rca.PCA(3).fit(X, sample_weight=weights).explained_variance_
    assert_allclose(variances, np.linalg.eigvalsh(scatter)[::-1] / (weights.sum() - 1))


def test_a_column_named_as_weights_among_measurements_is_pointed_out():
    frame = pd.DataFrame(np.random.default_rng(0).random((16, 3)), columns=["x", "y", "pweight"])
    with pytest.warns(UserWarning, match="weights='pweight'"):
        rca.FAMD().fit(frame)
    with pytest.warns(UserWarning, match="--weights pweight"):
        read(frame, kind="points")


@pytest.mark.parametrize(
    ("weight_type", "unit", "size"),
    [("frequency", 1, UNEVEN.sum()), ("sampling", 1, kish(UNEVEN)), ("sampling", 99, kish(UNEVEN))],
)
def test_a_regression_counts_the_sample(weight_type, unit, size):
    x, y = np.random.default_rng(0).normal(size=(2, 16))
    peer = sm.GLM(y, sm.add_constant(x), freq_weights=UNEVEN * size / UNEVEN.sum()).fit(use_t=True)
    fit = rca.least_squares(x, y, weights=unit * UNEVEN, weight_type=weight_type)
    assert_allclose([fit.intercept_standard_error, *fit.standard_errors], peer.bse)
    assert_allclose([fit.p_values[0], fit.f_p_value], peer.pvalues[1])
    assert fit.residual_standard_error**2 == pytest.approx(peer.scale)


def test_the_regression_command_knows_sampling_weights_by_name_or_flag(run):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(16, 2)), columns=["x", "y"])
    statement = f"the tests count an effective size of {kish(UNEVEN):.1f} rows"
    assert statement in run(frame.assign(pweight=UNEVEN), "regress", "--weights", "pweight")
    frame, flags = frame.assign(k=UNEVEN / 7), ("regress", "--weights", "k")
    assert statement in run(frame, *flags, "--weight-type", "sampling")
    assert "on 14 degrees of freedom" in run(frame, *flags)


def test_sums_of_sampling_weights_are_not_tested_as_counts(run):
    sums = pd.DataFrame(1000 * T, list("PQR"), list("abc"))
    assert rca.CA().fit(sums, weight_type="sampling").chi_square_ is None
    with pytest.raises(ValueError, match="do not tell the size"):
        rca.describe_groups(sums, [0, 0, 1], counts=True, weight_type="sampling")
    frame, flags = sums.reset_index(), ("ca", "--weight-type", "sampling")
    assert "χ²" not in run(frame, *flags)
    assert "sampling weights do not count" in run(frame, *flags, "--permutations", "9", status=2)


def test_the_size_of_a_long_table_stays_with_it():
    frame = pd.DataFrame({"p": list("abcd") * 4, "q": list("uuvvwxuvwxxuwvvx")})
    frame["pweight"] = 100 * UNEVEN
    table = read(frame, long=["p", "q"], weights="pweight")
    model = rca.CA().fit(table, weight_type="sampling")
    assert model.chi_square_.effective_size == pytest.approx(kish(UNEVEN))
    assert model.effective_sizes_ is None
    for data in (table, read(frame[::-1], long=["p", "q"], weights="pweight")):
        found = rca.cluster.on_map(model, 2, data=data).description
        assert found.effective_size == pytest.approx(kish(UNEVEN))
    expected = chi2_contingency(table.toarray()).statistic
    found = model.fit(table, weight_type="frequency").chi_square_
    assert found.statistic == pytest.approx(expected)
    # The size of a part of the table is unknown.
    assert model.fit(table, sample_weight=[1, 1, 1, 0]).chi_square_ is None


def test_a_subclass_need_not_know_the_type_of_weights():
    class Doubled(rca.PCA):
        def fit(self, W, y=None, *, sample_weight=None):
            return super().fit(2 * W, sample_weight=sample_weight)

    X = np.random.default_rng(0).normal(size=(16, 3))
    assert_allclose(Doubled().fit_transform(X), 2 * rca.PCA().fit_transform(X))
