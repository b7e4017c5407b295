"""What RobustCA withstands, what it names, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from support import (
    gradient_table,
    integer_tables,
    movement,
    outside_counts,
    planted_plane,
    real_tables,
)

HEALTH = rca.datasets.load("boston_health", as_frame=True)
SEEDS = range(6)


def with_wild_cells(W, random):
    W = W.copy()
    cells = np.column_stack([random.choice(size, 2, replace=False) for size in W.shape])
    W[tuple(cells.T)] += W.sum() // 20
    return W, cells


def with_stray_rows(W, random):
    profiles = random.dirichlet(np.full(W.shape[1], 0.2), len(W) // 10)
    return np.vstack([W, [random.multinomial(W.sum() // len(W), p) for p in profiles]])


def with_rare_points(W):
    W = np.pad(W, (0, 2))
    W[[-1, -2], [-1, -2]] = W.sum() // 300
    W[[-1, -2], [0, 1]] = 1
    return W


@pytest.mark.parametrize("seed", SEEDS)
def test_all_three_kinds_together_wreck_ca_and_are_named(seed):
    (W, places), random = planted_plane(seed), np.random.default_rng(seed)
    wild, cells = with_wild_cells(W, random)
    spoiled = with_rare_points(with_stray_rows(wild, random))
    model = rca.RobustCA().fit(spoiled)
    assert movement(places, rca.CA().fit_transform(spoiled)) > 0.5
    assert movement(places, model.row_coordinates_) < 0.3
    assert movement(rca.RobustCA().fit_transform(W), model.row_coordinates_) < 0.08
    assert sorted(model.outlying_cells_[:2].tolist()) == sorted(cells.tolist())
    assert model.outlying_rows_[len(W) :].mean() >= 0.7
    assert np.delete(model.outlying_rows_[: len(W)], cells[:, 0]).sum() <= 1
    assert model.outlying_columns_[-2:].all()


def clean_tables(seed):
    random = np.random.default_rng(seed)
    margins = np.outer(random.lognormal(0, 1.2, 80), random.lognormal(0, 1.2, 30))
    groups = random.dirichlet(np.ones(20), 3)[np.repeat([0, 1, 2], [9, 20, 31])]
    yield planted_plane(seed)[0]
    yield gradient_table(100, 40, seed)
    yield rca.datasets.survey(300, n_variables=10, random_state=seed).toarray()
    for total in (3e3, 1e5, 1e8):
        yield random.poisson(margins / margins.sum() * total)
        yield random.poisson(groups / 60 * total)


@pytest.mark.filterwarnings("ignore:.* with no weight")
def test_clean_tables_have_next_to_no_outliers():
    tables = [W for seed in SEEDS for W in clean_tables(seed)]
    models = [rca.RobustCA().fit(W) for W in tables]
    assert np.concatenate([model.outlying_rows_ for model in models]).mean() < 0.002
    assert np.concatenate([model.outlying_columns_ for model in models]).mean() < 0.002
    n_cells = sum(len(model.outlying_cells_) for model in models)
    assert n_cells < 0.0005 * sum(map(np.count_nonzero, tables))


def test_near_independence_it_is_ca():
    random = np.random.default_rng(0)
    x, y = random.uniform(-1, 1, (40, 2)) * [1, 0.5], random.uniform(-1, 1, (12, 2))
    W = np.round(1e6 * (1 + 0.01 * x @ y.T))
    robust, plain = rca.RobustCA().fit(W), rca.CA().fit(W)
    for field in ("eigenvalues_", "total_inertia_", "row_coordinates_", "column_coordinates_"):
        expected = getattr(plain, field)
        assert_allclose(getattr(robust, field), expected, atol=0.02 * np.abs(expected).max())
    assert_allclose(robust.column_contributions_, plain.column_contributions_, atol=0.01)


def test_the_published_cell_of_brands():
    # Qi and others (2024) reconstitute Volvo's Safety count of 180 as 27.
    brands = outside_counts("brands")
    model = rca.RobustCA().fit(brands)
    row, column = model.outlying_cells_[0]
    assert (brands.index[row], brands.columns[column]) == ("Volvo", "Safety")
    assert model.cell_values_[0] == 180
    assert model.cell_fits_[0] == pytest.approx(27, abs=10)


@pytest.mark.parametrize("size", [2000, 10**6, 10**15])
def test_a_wild_cell_of_any_size(size):
    W = HEALTH.copy()
    W.loc["ND", "LBWE"] = size
    model = rca.RobustCA().fit(W)
    assert model.outlying_cells_[0].tolist() == [8, 8]
    assert movement(rca.RobustCA().fit_transform(HEALTH), model.row_coordinates_) < 0.1
    assert "ND × LBWE" in model._repr_html_()


def test_respondents_with_answers_of_their_own():
    random = np.random.default_rng(0)
    trait = random.normal(size=(300, 1))
    frame = pd.DataFrame(np.digitize(trait + 0.5 * random.normal(size=(300, 10)), [-1, 0, 1]))
    odd = pd.DataFrame([[9] * 9 + [0], [8] * 9 + [1]], [300, 301])
    clean, spoiled = frame.astype(str), pd.concat([frame, odd]).astype(str)
    model = rca.RobustCA().fit(spoiled)
    assert movement(rca.MCA().fit_transform(clean), rca.MCA().fit_transform(spoiled)) > 0.5
    assert movement(rca.RobustCA().fit_transform(clean), model.row_coordinates_) < 0.02
    assert model.outlying_rows_[model.outlying_rows_].index.tolist() == [300, 301]


def wild_table():
    return with_wild_cells(planted_plane(1, 40, 15)[0], np.random.default_rng(1))[0]


def assert_same_fit(found, expected, rows=slice(None)):
    assert_allclose(found.row_coordinates_, expected.row_coordinates_[rows], atol=1e-7)
    assert_allclose(found.column_coordinates_, expected.column_coordinates_, atol=1e-7)
    assert_allclose(found.row_outlyingness_, expected.row_outlyingness_[rows], atol=1e-5)


@pytest.mark.parametrize("factor", [1, 7, 0.1, 2.0**-400, 2.0**400])
def test_the_unit_and_the_storage_do_not_matter(factor):
    W = wild_table()
    found, expected = rca.RobustCA().fit(scipy.sparse.coo_array(W * factor)), rca.RobustCA().fit(W)
    assert_same_fit(found, expected)
    assert_allclose(found.cell_fits_ / factor, expected.cell_fits_, atol=1e-6)
    assert_allclose(found.transform(W * factor), found.row_coordinates_, atol=1e-12)


def test_the_order_does_not_matter():
    W = wild_table()
    found, expected = rca.RobustCA().fit(W[::-1, ::-1]), rca.RobustCA().fit(W)
    assert_allclose(found.row_coordinates_[::-1], expected.row_coordinates_, atol=1e-7)


def test_weights_are_repeats_and_zero_is_supplementary():
    W = wild_table()
    copies = np.resize([1, 3, 2, 1, 0], len(W))
    weighted, repeated = (
        rca.RobustCA().fit(W, sample_weight=copies),
        rca.RobustCA().fit(np.repeat(W, copies, axis=0)),
    )
    assert_same_fit(repeated, weighted, np.repeat(np.arange(len(W)), copies))
    assert_allclose(weighted.row_coordinates_, repeated.transform(W), atol=1e-7)


def test_axes_are_centred_and_uncorrelated_under_the_kept_weights():
    model = rca.RobustCA(3).fit(wild_table())
    masses, x = model.row_masses_ * model.kept_weights_, model.row_coordinates_
    masses /= masses.sum()
    assert_allclose(masses @ x, 0, atol=1e-12)
    assert_allclose(x.T * masses @ x, np.diag(model.eigenvalues_), atol=1e-12)
    assert_allclose(model.row_contributions_.sum(axis=0), 1)
    assert_allclose(model.column_contributions_.sum(axis=0), 1)
    assert model.explained_inertia_.sum() < 1


def test_labels_and_supplementary_points():
    model = rca.RobustCA().fit(HEALTH)
    assert_allclose(model.transform(HEALTH.iloc[::-1, ::-1])[::-1], model.row_coordinates_)
    # The rows that lose some weight are cut a little too, which a new column is not.
    assert_allclose(model.transform_columns(HEALTH), model.column_coordinates_, atol=0.2)
    assert model.outlying_columns_.index.equals(HEALTH.columns)


def test_many_outlying_rows_get_a_warning():
    random = np.random.default_rng(0)
    profiles = random.dirichlet(np.ones(15), 3)[np.repeat([0, 1, 2], [21, 21, 10])]
    with pytest.warns(UserWarning, match="10 of 52 rows are outlying; .* n_components=1"):
        rca.RobustCA(1).fit(random.poisson(2000 * profiles))


def test_a_large_sparse_table_is_the_same_on_any_threads(threads):
    W = scipy.sparse.random(3000, 400, density=0.15, random_state=0).tocsr()
    W.data = np.ceil(3 * W.data)
    W.data[5] = 10_000
    found = rca.RobustCA(1, n_threads=threads).fit(W)
    assert found.outlying_cells_.tolist() == [[0, W.indices[5]]]
    assert_equal(found.row_coordinates_, rca.RobustCA(1, n_threads=1).fit_transform(W))


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(W=integer_tables() | real_tables())
def test_any_table_gives_finite_points_or_a_clear_error(W):
    positive = W[W > 0]
    if not W.any() or positive.min() < 1e-100 * positive.max():
        with pytest.raises(ValueError, match=r"no positive weight|span more than"):
            rca.RobustCA().fit(W)
        return
    model = rca.RobustCA().fit(W)
    for name, value in vars(model).items():
        assert not name.endswith("_") or np.isfinite(value).all(), name
    assert_allclose(model.transform(W), model.row_coordinates_, atol=1e-12)
    assert model._repr_html_()


def test_every_axis_is_refused():
    with pytest.raises(ValueError, match="nothing is outlying"):
        rca.RobustCA(None).fit(HEALTH)


@pytest.mark.parametrize("factor", [10, 1000])
def test_a_heavy_stray_row_takes_no_axis(factor):
    health = rca.datasets.load("boston_health").toarray()
    model = rca.RobustCA().fit(np.vstack([health, factor * health[0, ::-1]]))
    assert model.outlying_rows_[-1]
    assert movement(rca.RobustCA().fit(health).row_coordinates_, model.row_coordinates_) < 0.05


def test_a_row_that_would_make_an_axis_alone_is_named():
    model = rca.RobustCA(1).fit([[900, 30], [880, 40], [910, 35], [30, 500]])
    assert model.outlying_rows_.tolist() == [False, False, False, True]


@pytest.mark.parametrize("value", [1e20, 1e100])
def test_a_cell_of_any_size_is_cut_down(value):
    health = rca.datasets.load("boston_health").toarray().astype(float)
    clean = rca.RobustCA().fit(health).row_coordinates_
    health[-1, 3] = value
    model = rca.RobustCA().fit(health)
    assert model.outlying_cells_[0].tolist() == [15, 3]
    assert movement(clean[:-1], model.row_coordinates_) < 0.2
