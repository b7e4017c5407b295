import itertools
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import robustca as rca
from robustca import reference
from robustca._stability import random_tables
from robustca.cli import main
from support import gradient_table, letters, may_be_disconnected

STATISTICS = {
    "taxicab": lambda W: reference.taxicab_axes(W, 1).values[0],
    "ca": lambda W: reference.correspondence(W, 1).values[0],
    "weber": lambda W: reference.weber_split(W).loss,
}
COUNTS = (
    np.array([[30, 10, 5, 8], [12, 25, 9, 4], [3, 14, 28, 9], [6, 2, 11, 35], [9, 9, 9, 2]]) * 20
)


def assert_p_value(test, statistics, observed, method):
    sign = -1 if method == "weber" else 1
    exact = np.mean(sign * (np.array(statistics) - observed) >= -1e-9)
    assert 0.02 < exact < 0.98
    assert_allclose(test.statistic, observed)
    assert_allclose(test.p_value, exact, atol=4 * (exact * (1 - exact) / 20_000) ** 0.5)


@may_be_disconnected
@pytest.mark.parametrize("method", STATISTICS)
def test_counts_against_every_permutation(method):
    rows, columns = [0, 0, 1, 1, 2, 2, 2], [0, 0, 1, 1, 1, 2, 2]
    orders = sorted(set(itertools.permutations(columns)))
    values = [STATISTICS[method](pd.crosstab(rows, list(order)).to_numpy()) for order in orders]
    test = rca.permutation_test(pd.crosstab(rows, columns), method=method, n_permutations=20_000)
    assert_p_value(test, values, values[0], method)


@pytest.mark.parametrize("method", STATISTICS)
def test_categories_against_every_permutation(method):
    frame = letters("ax ax ay by by bz")
    orders = sorted(set(itertools.permutations(frame.v1)))
    values = [STATISTICS[method](frame.assign(v1=list(order))) for order in orders]
    test = rca.permutation_test(frame, method=method, n_permutations=20_000)
    assert_p_value(test, values, values[0], method)


@pytest.mark.parametrize("shape", [(5, 2), (2, 3)])
@pytest.mark.skipif(not hasattr(stats, "random_table"), reason="needs SciPy 1.10")
def test_random_tables_have_scipys_distribution(shape):
    counts = np.arange(np.prod(shape)).reshape(shape) % 3
    tables = random_tables._with_margins(counts, 30_000, np.random.default_rng(0))
    seen = Counter(tuple(table.flat) for table in tables)
    law = stats.random_table(counts.sum(axis=1), counts.sum(axis=0))
    expected = law.pmf(np.reshape(list(seen), (-1, *shape))) * len(tables)
    assert stats.chisquare(list(seen.values()), expected).pvalue > 0.001


def test_one_gradient_is_one_axis():
    W = np.outer([1, 2, 3, 4], [9, 5, 3, 1]) + np.outer([4, 3, 2, 1], [1, 3, 5, 9])
    tests = [rca.permutation_test(W, axis=axis, n_permutations=99) for axis in (0, 1)]
    assert [test.p_value for test in tests] == [0.01, 1]


def test_seeds_matter_and_threads_and_stack_sizes_do_not(threads, monkeypatch):
    def samples(**options):
        return rca.bootstrap(COUNTS, n_resamples=50, **options).row_samples

    expected = samples(n_threads=1)
    assert (samples(random_state=1) != expected).any()
    monkeypatch.setattr(random_tables, "_CELLS_PER_STACK", 7 * COUNTS.size)
    assert_array_equal(samples(n_threads=threads), expected)


@pytest.mark.parametrize(("method", "estimator"), [("ca", rca.CA), ("taxicab", rca.TaxicabCA)])
def test_ellipses_cover_the_population_about_as_often_as_they_say(method, estimator):
    random, covered = np.random.default_rng(0), []
    truth = estimator().fit(COUNTS)
    points = np.vstack([truth.row_coordinates_, truth.column_coordinates_])
    assert_allclose(rca.bootstrap(COUNTS, method=method).row_coordinates, points[:5], atol=1e-12)
    for _ in range(150):
        W = random.multinomial(COUNTS.sum(), COUNTS.ravel() / COUNTS.sum()).reshape(COUNTS.shape)
        found = rca.bootstrap(W, method=method, n_resamples=200)
        U, _, Vt = np.linalg.svd(
            points.T @ np.vstack([found.row_coordinates, found.column_coordinates])
        )
        covered.append(holds(found.ellipses(level=0.9), points[5:] @ U @ Vt))
    assert 0.85 < np.mean(covered) < 0.95


def holds(ellipses, points):
    offsets = ((points - ellipses.centers) @ [1, 1j]) * np.exp(-1j * ellipses.angles)
    return (
        np.hypot(offsets.real / ellipses.semi_axes[:, 0], offsets.imag / ellipses.semi_axes[:, 1])
        <= 1 + 1e-9
    )


@may_be_disconnected
@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_ellipses_hold_their_share_of_the_samples_that_have_the_point(method):
    W = gradient_table(9, 6)
    W[0], W[1] = 0, [1, 0, 0, 0, 0, 0]
    found = rca.bootstrap(pd.DataFrame(W), 3, method=method, n_resamples=400)
    drawn = (~np.isnan(found.row_samples[:, :, 0])).sum(axis=0)
    assert (drawn[0], round(drawn[1] / 400, 1)) == (0, 0.6)
    ellipses = found.ellipses("rows", level=0.8, dims=(2, 0))
    assert np.isnan(ellipses.semi_axes[0]).all()
    assert_array_equal(
        holds(ellipses, found.row_samples[:, :, [2, 0]]).sum(axis=0), np.ceil(drawn * 4 / 5)
    )
    assert isinstance(found.row_coordinates, pd.DataFrame)


def test_categories_are_resampled_by_row():
    survey = rca.datasets.survey(60)
    found = rca.bootstrap(survey, method="ca", n_resamples=300)
    assert_allclose(found.column_coordinates, rca.MCA().fit(survey).column_coordinates_, atol=1e-9)
    assert_allclose(np.isnan(found.row_samples).mean(), (59 / 60) ** 60, atol=0.01)


def test_one_axis_gives_intervals():
    found = rca.bootstrap(COUNTS, 1, n_resamples=99)
    reach = np.abs(found.column_samples - found.column_samples.mean(axis=0)).max(axis=0)
    assert_allclose(found.ellipses(level=1).semi_axes, np.pad(reach, [(0, 0), (0, 1)]))
    assert len(found.plot().patches) == 9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rca.bootstrap(COUNTS / 7), "needs counts.*row 0, column 0"),
        (lambda: rca.bootstrap(COUNTS * 10**7), "total count from 1"),
        (lambda: rca.bootstrap(COUNTS * 0), "total count from 1"),
        (lambda: rca.bootstrap(np.outer([1, 2, 3], [1, 2, 3]), method="ca"), "only 0 axes"),
        (lambda: rca.bootstrap(COUNTS, n_resamples=10**9), "max_memory"),
        (lambda: rca.bootstrap(COUNTS, method="weber"), "method must be"),
        (lambda: rca.bootstrap(COUNTS).ellipses(level=95), "at most 1"),
        (lambda: rca.bootstrap(COUNTS).ellipses(dims=(0, 2)), "run from 0 to 1"),
        (lambda: rca.permutation_test(COUNTS, axis=3), "at most 3 axes"),
        (lambda: rca.permutation_test(COUNTS, method="weber", axis=1), "only axis 0"),
        (lambda: rca.permutation_test(np.ones((40, 40))), "1,000 times.*max_work"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("method", ["ca", "taxicab"])
def test_the_commands(method, tmp_path, capsys):
    name, picture = str(rca.datasets.path("boston_health")), tmp_path / "picture.svg"
    command = [method, name, "--permutations", "19", "--seed", "3", "--plot", str(picture)]
    assert main([*command, "--bootstrap", "20", "--json", "--out", str(tmp_path)]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = rca.bootstrap(rca.read_table(name), method=method, n_resamples=20, random_state=3)
    assert printed["permutation_test"]["p_value"] == 0.05
    assert printed["bootstrap"]["column_samples"] == expected.column_samples.tolist()
    radii = pd.read_csv(tmp_path / "column_ellipses.csv")["Long radius"]
    assert_allclose(radii, expected.ellipses().semi_axes[:, 0])
    assert "95% bootstrap ellipses" in picture.read_text()
    assert main([*command, "--figure", "null_distribution"]) == 0
    assert "This table, p = 0.05" in picture.read_text()
