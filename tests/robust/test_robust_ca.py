"""What RobustCA withstands, what it names, and when it warns."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca._show.fields import fields_of
from support import (
    integer_tables,
    movement,
    outside_counts,
    planted_plane,
    real_tables,
)

HEALTH = rca.datasets.load("boston_health", as_frame=True)
SEEDS = range(6)
sets_much_aside = pytest.mark.filterwarnings("ignore:.* total was set aside")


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


@sets_much_aside
@pytest.mark.parametrize("seed", SEEDS)
def test_all_three_kinds_together_wreck_ca_and_are_named(seed):
    (W, places), random = planted_plane(seed), np.random.default_rng(seed)
    wild, cells = with_wild_cells(W, random)
    spoiled = with_rare_points(with_stray_rows(wild, random))
    model = rca.RobustCA().fit(spoiled)
    assert movement(places, rca.CA().fit_transform(spoiled)) > 0.5
    assert movement(rca.RobustCA().fit_transform(W), model.row_coordinates_) < 0.08
    assert sorted(model.outlying_cells_[:2].tolist()) == sorted(cells.tolist())
    # A stray row that has only a few large cells is explained by them.
    assert model.outlying_rows_[len(W) : -2].mean() >= 0.5
    assert model.kept_weights_[len(W) :].max() < 0.5
    assert np.delete(model.outlying_rows_[: len(W)], cells[:, 0]).sum() <= 1
    assert model.outlying_columns_[-2:].all()


def test_the_published_cell_of_brands():
    # Qi and others (2024) reconstitute Volvo's Safety count of 180 as 13 or 27, by their rank.
    brands = outside_counts("brands")
    model = rca.RobustCA().fit(brands)
    row, column = model.outlying_cells_[0]
    assert (brands.index[row], brands.columns[column]) == ("Volvo", "Safety")
    assert model.cell_values_[0] == 180
    assert 13 <= model.cell_fits_[0] <= 27


@sets_much_aside
@pytest.mark.parametrize("size", [2000, 10**6, 10**15, 1e20, 1e100])
def test_a_wild_cell_of_any_size(size):
    W = HEALTH.astype(type(size))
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


def test_a_group_for_which_there_is_no_axis_gets_a_warning():
    random = np.random.default_rng(0)
    profiles = random.dirichlet(np.ones(15), 3)[np.repeat([0, 1, 2], [21, 21, 10])]
    with pytest.warns(UserWarning, match="1[89]% of the table's total was set aside.* more axes"):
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


@sets_much_aside
@pytest.mark.parametrize("factor", [10, 1000])
def test_a_heavy_stray_row_takes_no_axis(factor):
    health = rca.datasets.load("boston_health").toarray()
    model = rca.RobustCA().fit(np.vstack([health, factor * health[0, ::-1]]))
    assert model.outlying_rows_[-1]
    assert movement(rca.RobustCA().fit(health).row_coordinates_, model.row_coordinates_) < 0.05


def test_a_row_that_would_make_an_axis_alone_is_named():
    W = np.random.default_rng(0).poisson(200, (30, 6))
    W[7] = [270, 270, 270, 130, 130, 130]
    model = rca.RobustCA().fit(W)
    assert np.flatnonzero(model.outlying_rows_).tolist() == [7]
    assert model.row_outlyingness_[7] < 1


def smooth_table(n, m, seed):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-1, 1, (n, 2)) * [3, 2], random.uniform(-1, 1, (m, 2))
    return random.poisson((random.uniform(10, 16, m) + x @ y.T) ** 2)


@pytest.mark.parametrize("m", [5, 12])
@pytest.mark.parametrize("factor", [0, 0.1, 10])
@pytest.mark.parametrize("seed", range(3))
def test_the_wrong_cell_is_named_and_no_other(m, factor, seed):
    W = smooth_table(40, m, seed)
    cell, spoiled = (9, int(W[9].argmax())), W.copy()
    spoiled[cell] *= factor
    model = rca.RobustCA().fit(spoiled)
    assert model.outlying_cells_.tolist() == [list(cell)]
    assert not model.outlying_rows_.any()
    assert not model.outlying_columns_.any()
    assert model.cell_values_.tolist() == [spoiled[cell]]
    assert model.cell_fits_[0] == pytest.approx(W[cell], rel=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_stray_columns_are_withstood_and_named(seed):
    W = smooth_table(40, 20, seed)
    spoiled = with_stray_rows(W.T, np.random.default_rng(seed)).T
    model, clean = rca.RobustCA().fit(spoiled), rca.RobustCA().fit(W)
    assert np.flatnonzero(model.outlying_columns_).tolist() == [20, 21]
    assert not model.outlying_rows_.any()
    assert movement(clean.row_coordinates_, model.row_coordinates_) < 0.02
    assert movement(clean.column_coordinates_, model.column_coordinates_) < 0.02
    assert_allclose(model.transform(spoiled), model.row_coordinates_, atol=1e-12)


@pytest.mark.filterwarnings("ignore:columns with no weight")
@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, scipy.sparse.csr_array])
def test_the_cleaned_table_has_the_fits_and_the_inputs_kind(kind):
    W = np.pad(smooth_table(40, 12, 0), [(0, 0), (1, 0)])
    W[3, 2], W[9, W[9].argmax()], W[20, 12] = 3000, 0, 4000
    given = kind(W)
    model, expected = rca.RobustCA().fit(given), W.copy()
    expected[tuple(model.outlying_cells_.T)] = model.cell_fits_
    assert np.count_nonzero(expected != W) == 3
    assert type(model.cleaned_table_) is type(given)
    for table, cells in [(model.cleaned_table_, expected), (given, W)]:
        assert_equal(table.toarray() if hasattr(table, "toarray") else np.asarray(table), cells)
    assert rca.permutation_test(model.cleaned_table_, method="ca", n_permutations=9).p_value == 0.1


def test_a_heavy_diagonal_gets_warnings_and_no_shares():
    W = smooth_table(20, 20, 0) + 3000 * np.eye(20, dtype=int)
    with pytest.warns(UserWarning, match="set aside|diagonal") as caught:
        model = rca.RobustCA().fit(W)
    assert 'CA(exclude_cells="diagonal")' in str(caught[1].message)
    assert model.set_aside_ == pytest.approx(60_000 / W.sum(), abs=0.03)
    assert fields_of(model)["explained_inertia"] is None
    assert "Cumulative" not in model._repr_html_()
    assert "%" not in model.plot().get_xlabel()


def test_resamples_are_mapped_robustly():
    W = smooth_table(30, 8, 0)
    spoiled = W.copy()
    spoiled[4, 4] += 4000
    model = rca.RobustCA().fit(spoiled)
    found = rca.bootstrap(spoiled, method="robust", n_resamples=20)
    assert_allclose(found.row_coordinates, model.row_coordinates_, atol=1e-12)
    assert movement(rca.CA().fit_transform(W), found.row_samples.mean(axis=0)) < 0.15
    assert found.plot().get_title().startswith("Robust")
    test = rca.permutation_test(spoiled, method="robust", n_permutations=19)
    assert (test.statistic, test.p_value) == (pytest.approx(model.eigenvalues_[0]), 0.05)


def test_one_wild_cell_is_no_association():
    W = np.random.default_rng(0).poisson(30, (20, 8))
    W[3, 3] = 300
    found = [rca.permutation_test(W, method=name, n_permutations=39) for name in ("ca", "robust")]
    assert found[0].p_value < 0.05 < found[1].p_value


def test_respondents_are_resampled_whole():
    survey = rca.datasets.survey(60, n_variables=6)
    found = rca.bootstrap(survey, method="robust", n_resamples=10)
    assert np.isnan(found.row_samples[:, :, 0]).mean() == pytest.approx(1 / np.e, abs=0.06)
    assert movement(found.column_coordinates, np.nanmean(found.column_samples, axis=0)) < 0.5


def test_many_light_stray_rows_get_a_warning():
    random = np.random.default_rng(0)
    strays = random.multinomial(300, random.dirichlet(np.full(12, 0.4), 12))
    with pytest.warns(UserWarning, match=r"\d+ of 52 rows are outlying"):
        rca.RobustCA().fit(np.vstack([smooth_table(40, 12, 0), strays]))


def test_a_row_that_outweighs_the_table_gets_a_warning():
    W = HEALTH.copy()
    W.loc["JP"] *= 1000
    with pytest.warns(UserWarning, match="the row JP has 98% of the map's weight"):
        rca.RobustCA().fit(W)
