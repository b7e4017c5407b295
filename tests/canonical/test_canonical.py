"""CCA and RDA against vegan's values, and against dense least squares."""

import json
import pickle
import tracemalloc
import warnings
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

import robustca as rca
from robustca._canonical.permutations import random_orders
from robustca._show.findings import findings
from robustca.cli import main
from robustca.plot._canvas import without_pyplot
from support import outside_path

HEALTH = rca.datasets.load("boston_health", as_frame=True)
RANDOM = np.random.default_rng(0)
SITES = pd.DataFrame(RANDOM.normal(size=(16, 2)), HEALTH.index, ["depth", "slope"])
SITES["soil"] = ["clay", "sand", "peat", "sand"] * 4
WEIGHTS = np.arange(16) % 3 + 1
BOTH = pytest.mark.parametrize("kind", [rca.CCA, rca.RDA])


def assert_same_but_for_signs(found, expected):
    found, expected = np.atleast_2d(found), np.atleast_2d(expected)
    assert_allclose(found * np.sign((found * expected).sum(axis=0)), expected, 1e-6, 1e-8)


def standardised(kind, table):
    """The matrix whose sum of squares is the inertia, and the rows' masses."""
    cells = np.asarray(table, dtype=float)
    if kind is rca.RDA:
        n = len(cells)
        return (cells - cells.mean(axis=0)) / np.sqrt(n - 1), np.full(n, 1 / n)
    shares = cells / cells.sum()
    expected = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    return (shares - expected) / np.sqrt(expected), shares.sum(axis=1)


def fitted(matrix, masses, predictors):
    columns = [np.ones(len(masses)), *(pd.get_dummies(predictors[[k]]) for k in predictors)]
    design = np.column_stack(columns).astype(float) * np.sqrt(masses)[:, None]
    return design @ np.linalg.lstsq(design, matrix, rcond=1e-10)[0]


def test_the_values_of_vegan():
    """From vegan 2.6: cca and rda of mite."""
    mite, sites = (
        pd.read_csv(outside_path(name), index_col=0, keep_default_na=False)
        for name in ("mite", "mite_env")
    )
    model = rca.CCA().fit(mite, sites)
    assert model.df_model_ == 11
    found = model.total_inertia_, model.constrained_inertia_, model.pseudo_f_
    assert_allclose(found, [1.69601709, 0.79913876, 4.6981186])
    assert_allclose(model.all_eigenvalues_[:3], [0.440327065, 0.132365981, 0.073670554])
    assert_allclose(model.unconstrained_eigenvalues_, [0.12802173, 0.11847752])
    points = [
        model.fitted_row_coordinates_.iloc[0],
        model.row_coordinates_.iloc[0],
        model.column_coordinates_.loc["Brachy"],
        model.predictor_correlations_.loc["WatrCont"],
    ]
    first = [0.32381583, 0.024324873, 0.33962694, -0.93548765]
    second = [0.2082127, 0.441542961, -0.067449906, 0.24670025]
    assert_same_but_for_signs(points, np.column_stack([first, second]))
    model = rca.CCA(conditions="Topo").fit(mite, sites[["WatrCont", "SubsDens", "Topo"]])
    found = model.conditioned_inertia_, *model.eigenvalues_, model.pseudo_f_
    assert_allclose(found, [0.170621356, 0.300437073, 0.083854822, 11.113478])
    model = rca.RDA(hellinger=True).fit(mite, sites[["SubsDens", "WatrCont"]])
    found = model.total_inertia_, *model.eigenvalues_, model.r_squared_, model.adjusted_r_squared_
    assert_allclose(found, [0.394275959, 0.113818395, 0.015018363, 0.32676798, 0.3066715])


@BOTH
@pytest.mark.parametrize("conditions", [[], ["soil"]])
def test_the_axes_are_those_of_least_squares(kind, conditions):
    matrix, masses = standardised(kind, HEALTH)
    removed, whole = fitted(matrix, masses, SITES[conditions]), fitted(matrix, masses, SITES)
    model = kind(conditions=conditions).fit(HEALTH, SITES)
    roots = np.sqrt(masses if kind is rca.CCA else np.full(16, 1 / 15))[:, None]
    for part, values, points in [
        (matrix - whole, model.unconstrained_eigenvalues_, model.unconstrained_row_coordinates_),
        (whole - removed, model.eigenvalues_, model.fitted_row_coordinates_),
    ]:
        _, singular, axes = np.linalg.svd(part)
        assert_allclose(values, singular[:2] ** 2)
        assert_same_but_for_signs(points, part @ axes[:2].T / roots)
    assert_same_but_for_signs(model.row_coordinates_, (matrix - removed) @ axes[:2].T / roots)
    assert_allclose(model.transform(W=HEALTH.iloc[:, ::-1], y=SITES[::-1]), model.row_coordinates_)
    assert_allclose(model.transform_predictors(SITES), model.fitted_row_coordinates_)


def test_hellinger_and_ezekiels_adjustment():
    model = rca.RDA(hellinger=True).fit(HEALTH, SITES)
    plain = rca.RDA().fit(np.sqrt(HEALTH.div(HEALTH.sum(axis=1), axis=0)), SITES)
    assert_allclose(model.row_coordinates_, plain.row_coordinates_)
    assert_allclose(model.adjusted_r_squared_, 1 - (1 - model.r_squared_) * 15 / 11)


@BOTH
@pytest.mark.parametrize("permute", ["predictors", "residuals"])
def test_a_weight_repeats_its_row(kind, permute):
    weights = np.append(0, WEIGHTS[1:])
    rows = np.repeat(np.arange(16), weights)
    model = kind(conditions="slope", n_permutations=9, permute=permute)
    repeated = clone(model).fit(HEALTH.values[rows], SITES.iloc[rows].reset_index(drop=True))
    model.fit(HEALTH, SITES, sample_weight=weights)
    assert_allclose(model.row_coordinates_.values[rows], repeated.row_coordinates_)
    assert_allclose(model.adjusted_r_squared_, repeated.adjusted_r_squared_)
    assert_allclose(model.test_.null_distribution, repeated.test_.null_distribution)


@BOTH
def test_a_marginal_test_gives_a_shared_level_to_neither_predictor(kind):
    matrix, masses = standardised(kind, HEALTH)
    # "p" and "z" are the same rows, and "half" follows from "first".
    sites = pd.DataFrame(
        {
            "half": list("aaaaaaaabbbbbbbb"),
            "first": list("ppppqqqqrrrrssss"),
            "second": list("zzzzxyxyxyxyxyxy"),
        },
        index=SITES.index,
    )

    def explained(names):
        return np.square(fitted(matrix, masses, sites[names])).sum()

    with pytest.warns(UserWarning, match="collinear"):
        test = kind(n_permutations=9, term_tests="marginal").fit(HEALTH, sites).test_
    names = list(sites)
    added = np.array([explained(names) - explained(sorted({*names} - {name})) for name in names])
    left = (np.square(matrix).sum() - explained(names)) / 11
    assert list(test.term_df) == [0, 1, 1]
    assert_allclose(np.asarray(test.term_statistics)[1:], added[1:] / left)
    assert np.isnan(np.asarray(test.term_p_values)[0])


@BOTH
@pytest.mark.parametrize("term_tests", ["sequential", "marginal"])
def test_permutations_equal_refits(kind, term_tests):
    matrix, masses = standardised(kind, HEALTH)

    def statistics(sites):
        def explained(names):
            return np.square(fitted(matrix, masses, sites[names])).sum()

        names = list(sites)
        whole, added = explained(names), []
        for k, name in enumerate(names):
            others = names[:k] if term_tests == "sequential" else names[:k] + names[k + 1 :]
            added.append(explained([*others, name]) - explained(others))
        return np.array([whole, *added]) / [4, 1, 1, 2] / (np.square(matrix).sum() - whole) * 11

    test = kind(n_permutations=9, term_tests=term_tests).fit(HEALTH, SITES).test_
    null = np.array([statistics(SITES.iloc[order]) for order in islice(random_orders(0, 16), 9)])
    given = statistics(SITES)
    assert_allclose([test.statistic, *test.term_statistics], given)
    assert_allclose(test.null_distribution, null[:, 0])
    assert_allclose([test.p_value, *test.term_p_values], ((null >= given).sum(axis=0) + 1) / 10)


@BOTH
def test_collinear_predictors_are_named_and_rows_matched_by_label(kind):
    more = SITES.assign(height=3 - 2 * SITES.depth, level=0.1)[::-1]
    with pytest.warns(UserWarning, match="collinear.*height"):
        model = kind().fit(HEALTH, more)
    assert model.collinear_ == ["height", "level"]
    assert_allclose(model.row_coordinates_, kind().fit(HEALTH, SITES).row_coordinates_)


def scattered(n, m):
    rows = np.arange(5 * n) % n
    return sparse.csr_array((rows % 4 + 1.0, (rows, RANDOM.permutation(5 * n) % m)), (n, m))


@BOTH
def test_a_sparse_table_gives_the_same_for_any_threads(kind):
    table, sites = scattered(300, 120), pd.DataFrame(RANDOM.normal(size=(300, 3)))
    one, two = (kind(n_permutations=19, n_threads=k).fit(table, sites) for k in (1, 2))
    assert_array_equal(one.test_.null_distribution, two.test_.null_distribution)
    matrix, masses = standardised(kind, table.toarray())
    part = fitted(matrix, masses, sites)
    assert_allclose(one.eigenvalues_, np.linalg.svd(part)[1][:2] ** 2)
    assert_allclose(one.unconstrained_eigenvalues_, np.linalg.svd(matrix - part)[1][:2] ** 2)


@BOTH
def test_a_sparse_table_stays_sparse(kind):
    table, sites = scattered(3000, 2000), RANDOM.normal(size=(3000, 2))
    model = kind(n_permutations=3)
    tracemalloc.start()
    try:
        model.fit(table, sites)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3000 * 2000 * 8 / 5


@BOTH
@pytest.mark.parametrize(
    ("options", "sites", "message"),
    [
        ({}, None, "y holds the predictors"),
        ({}, SITES[1:], "lacks the rows"),
        ({}, np.arange(5.0), "has 5 rows"),
        ({}, SITES.assign(depth=SITES.depth.shift()), "'depth' has no value"),
        ({"conditions": "rain"}, SITES, "'rain' is none of the predictors"),
        ({"conditions": list(SITES)}, SITES, "no predictor is left"),
        ({"permute": "rows"}, SITES, "permute"),
        ({"n_permutations": -1}, SITES, "n_permutations"),
    ],
)
def test_bad_input(kind, options, sites, message):
    with pytest.raises(ValueError, match=message):
        kind(**options).fit(HEALTH, sites)


def test_what_cannot_be_tested_or_placed():
    with pytest.raises(ValueError, match="sampling weights"):
        rca.CCA(n_permutations=9).fit(HEALTH, SITES, sample_weight=WEIGHTS / 2)
    model = rca.CCA(conditions="soil").fit(HEALTH, SITES)
    with pytest.raises(ValueError, match=r"transform\(X, y\)"):
        model.transform(HEALTH)
    with pytest.raises(ValueError, match="'rock', which the fit did not see"):
        model.transform_predictors(SITES.replace("clay", "rock"))


@BOTH
def test_a_pipeline_passes_the_predictors_as_y(kind):
    numbers = SITES[["depth", "slope"]]
    points = kind().fit(HEALTH, numbers).row_coordinates_
    pipeline = make_pipeline(kind(), LinearRegression()).fit(HEALTH, numbers)
    expected = LinearRegression().fit(points, numbers).predict(points)
    assert_allclose(pipeline.predict(HEALTH), expected)


@BOTH
def test_a_stripped_model_holds_no_row(kind):
    sizes = []
    for n in (32, 320):
        labels = [f"secret {k}" for k in range(n)]
        table, sites = (x.iloc[np.arange(n) % 16].set_axis(labels) for x in (HEALTH, SITES))
        model = kind(n_permutations=3).fit(table, sites, sample_weight=np.arange(n) % 2 + 1)
        stored = pickle.dumps(model.stripped())
        assert_array_equal(pickle.loads(stored).transform(table), model.transform(table))
        assert b"secret" not in stored
        assert not any(np.array(x, ">f8").tobytes() in stored for x in SITES.depth)
        sizes.append(len(stored))
    assert sizes[1] - sizes[0] < 288
    with pytest.raises(AttributeError, match="stripped of its rows"):
        model.stripped().plot()


@BOTH
def test_the_map_can_be_clustered_and_described(kind):
    model = kind().fit(HEALTH, SITES)
    clusters = rca.cluster.on_map(model, 3, consolidate=True)
    assert_array_equal(clusters.predict(HEALTH), clusters.labels)
    spread = np.cov(SITES.depth, model.row_coordinates_.iloc[:, 0], aweights=model.row_masses_)
    found = np.asarray(model.supplementary(SITES).correlations)[0, 0]
    assert_allclose(found, spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1]))


@BOTH
def test_one_constrained_axis_is_drawn_against_an_unconstrained_one(kind):
    model = kind(1).fit(HEALTH, SITES[["depth"]], sample_weight=np.arange(16) > 0)
    with without_pyplot():
        ax = rca.plot.triplot(model, rows="fitted", scaling="rows")
    assert ax.get_ylabel().startswith("Unconstrained 1")
    points = np.hstack([model.fitted_row_coordinates_, model.unconstrained_row_coordinates_])
    assert_allclose(np.sort(ax.collections[-1].get_offsets(), axis=0), np.sort(points[1:], axis=0))


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    HEALTH.to_csv("health.csv")
    SITES[::-1].to_csv("sites.csv")
    files = ["health.csv", "--predictors", "sites.csv", "--permutations", "9"]
    assert main(["rda", *files, "--hellinger", "--conditions", "soil", "--json"]) == 0
    expected = rca.RDA(hellinger=True, conditions="soil").fit(HEALTH, SITES)
    assert_allclose(json.loads(capsys.readouterr().out)["eigenvalues"], expected.eigenvalues_)
    assert main(["cca", *files, "--out", "out", "--plot", "a.svg", "--report", "a.html"]) == 0
    assert len(capsys.readouterr().out.splitlines()) <= 50
    assert pd.read_csv("out/term_tests.csv")["df"].tolist() == [1, 1, 2]
    assert "Constrained 1" in (tmp_path / "a.svg").read_text("utf-8")
    assert "Unconstrained" in (tmp_path / "a.html").read_text("utf-8")


@BOTH
@pytest.mark.parametrize("labels", [list(HEALTH.index), list(range(1, 17))])
def test_a_column_of_labels_matches_the_rows_or_names_the_odd_one(kind, labels):
    table, sites = (
        frame.set_axis(labels).rename_axis("site").reset_index() for frame in (HEALTH, SITES)
    )
    sites = sites[::-1].reset_index(drop=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*'?site'?")
        model = kind().fit(table, sites)
        assert_allclose(model.eigenvalues_, kind().fit(HEALTH, SITES).eigenvalues_)
        assert_allclose(model.transform(table), model.row_coordinates_, atol=1e-9)
        with pytest.raises(ValueError, match=f"lacks the rows {labels[2]}$"):
            kind().fit(table, sites.replace({"site": {labels[2]: labels[2] * 11}}))


def test_rows_that_only_their_positions_match_give_a_warning():
    unlabelled = SITES.reset_index(drop=True)
    with pytest.warns(UserWarning, match="matched by position"):
        rca.CCA().fit(HEALTH, unlabelled)
    with pytest.warns(UserWarning, match="matched by row numbers"):
        rca.CCA().fit(HEALTH[1:].reset_index(drop=True), unlabelled)


def test_clusters_of_a_conditioned_map_take_the_conditions():
    found = rca.cluster.on_map(rca.CCA(conditions="soil").fit(HEALTH, SITES), 3, consolidate=True)
    assert_array_equal(found.predict(HEALTH, SITES), found.labels)


def test_the_findings_doubt_a_model_of_noise():
    model = rca.CCA(n_permutations=99).fit(HEALTH, SITES[["slope"]])
    first, axis = findings(model)
    assert f"explain {model.r_squared_:.1%}" in first
    assert "only noise" in first
    assert "with slope" in axis
