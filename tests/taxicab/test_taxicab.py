import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca._show.fields import fields_of
from support import dataset, gradient_table, letters, linked_tables

DIET = rca.datasets.load("european_diet", as_frame=True)
EXACT_METHODS = ["auto", "exhaustive", "branch_and_bound"]


# The dispersions are from the R package TaxicabCA.
@pytest.mark.parametrize("method", [*EXACT_METHODS, "heuristic"])
@pytest.mark.parametrize(
    ("name", "dispersions"),
    [
        (
            "rodent",
            [0.4779263828, 0.4223290664, 0.3473906633, 0.1383274456, 0.1196527672, 0.0909779027],
        ),
        ("milazzese", [0.3413669230, 0.3012575480, 0.2781216460, 0.2561320516]),
    ],
)
def test_the_values_from_r(name, dispersions, method):
    model = rca.TaxicabCA(len(dispersions), method=method, n_init=200).fit(dataset(name))
    assert_allclose(model.dispersions_, dispersions, atol=1e-10)
    assert (model.exact_ == (method != "heuristic")).all()


@pytest.mark.filterwarnings("ignore:the table has no dispersion")
@given(linked_tables(), st.sampled_from([1, 1e-300, 1e300]), st.sampled_from(EXACT_METHODS))
def test_all_axes_reconstruct_the_table(target, threads, W, scale, method):
    model = rca.TaxicabCA(None, method=method, n_threads=threads).fit(W * scale)
    assert_allclose(model.reconstruct() / scale, W, atol=1e-9)
    if len(model.dispersions_):
        assert_allclose(model.dispersions_[0], rca.reference.taxicab_axes(W, 1).values)
    for masses, points in [
        (model.row_masses_, model.row_coordinates_),
        (model.column_masses_, model.column_coordinates_),
    ]:
        assert_allclose(masses @ points, 0, atol=1e-12)
        assert_allclose(masses @ np.abs(points), model.dispersions_)
    assert_allclose(model.row_contributions_.sum(axis=0), 1)


@pytest.mark.parametrize("shape", [(12, 7), (5, 11)])
def test_against_the_twin(shape):
    W = np.random.default_rng(0).random(shape)
    model, twin = rca.TaxicabCA(4).fit(W), rca.reference.taxicab_axes(W, 4)
    assert_allclose(model.dispersions_, twin.values)
    assert_allclose(model.row_coordinates_, twin.row_coordinates, atol=1e-12)
    assert_allclose(model.column_coordinates_, twin.column_coordinates, atol=1e-12)


def test_categories_are_coded():
    M = letters("axu axu ayu byv byu cxv cyv cyv")
    model = rca.TaxicabCA(1).fit(M)
    assert_allclose(model.dispersions_, rca.reference.taxicab_axes(rca.indicator(M), 1).values)
    assert_allclose(model.transform(M[:1]), model.row_coordinates_[:1])
    assert model.reconstruct().shape == (8, 7)


def test_equal_rows_of_a_long_table_are_merged():
    table = rca.datasets.survey(2500, n_variables=3, n_levels=3)
    weights = np.arange(2500) % 3 + 1
    model = rca.TaxicabCA().fit(table, sample_weight=weights)
    twin = rca.reference.taxicab_axes(table.toarray() * weights[:, None])
    assert_allclose(model.row_coordinates_, twin.row_coordinates, atol=1e-12)
    assert_allclose(model.transform_columns(table), twin.column_coordinates, atol=1e-12)
    assert_allclose(
        model.row_contributions_ * twin.values,
        model.row_masses_[:, None] * np.abs(twin.row_coordinates),
    )


def test_a_proof_out_of_reach_is_flagged_or_refused():
    W = np.random.default_rng(0).poisson(3, (70, 70))
    for limit in ({"max_work": 1e8}, {"time_limit": 0.01}):
        with pytest.warns(UserWarning, match="not proved optimal: axis 1, 2"):
            model = rca.TaxicabCA(**limit).fit(W)
        assert not model.exact_.any()
        assert (model.dispersions_ < model.upper_bounds_).all()
    with pytest.raises(rca.WorkLimitError, match="may take"):
        rca.TaxicabCA(method="branch_and_bound", max_work=1e8).fit(W)


def test_a_large_sparse_table_stays_sparse(threads, monkeypatch):
    """Each cell of a small table is spread over a block, which leaves its optimal axes."""
    # A bound in groups would take seconds.
    monkeypatch.setattr("robustca.kernels._sign_bound._GROUPS_WORTH", 0)
    small = gradient_table(7, 5) + 1
    rows, columns = np.divmod(np.arange(40_000 * 5), 5)
    spread = (rows // 7 + np.arange(4)[:, None] * [[1], [37], [401], [1003]]) % 4000 * 5 + columns
    values = np.tile(small[rows % 7, columns] * (rows < 28_000), 4)
    W = scipy.sparse.coo_array((values, (np.tile(rows, 4), spread.ravel()))).tocsr()[:28_000]
    model = rca.TaxicabCA(method="heuristic", n_init=3, n_threads=threads).fit(W)
    u = np.sign(model.column_coordinates_[:, 0])
    residual = W @ u / W.sum() - model.row_masses_ * (model.column_masses_ @ u)
    assert_allclose(model.row_masses_ * model.row_coordinates_[:, 0], residual, atol=1e-15)
    assert model.dispersions_[0] >= rca.reference.taxicab_axes(small, 1).values - 1e-12
    assert_equal(model.dispersions_, model.set_params(n_threads=1).fit(W).dispersions_)
    with pytest.raises(rca.WorkLimitError, match="shares of variation need"):
        _ = model.explained_variation_
    with pytest.raises(rca.WorkLimitError, match="keeps the table sparse"):
        rca.TaxicabCA(method="branch_and_bound").fit(W)


def test_the_sparse_heuristic_finds_the_axes_of_a_repeated_table():
    small = gradient_table(9, 6) + 1
    model = rca.TaxicabCA(3, method="heuristic", n_init=6).fit(np.tile(small, (120, 170)))
    twin = rca.reference.taxicab_axes(small, 3)
    assert_allclose(model.dispersions_, twin.values)
    assert_allclose(model.column_coordinates_[:6], twin.column_coordinates)


@pytest.mark.parametrize("method", ["auto", "heuristic"])
@pytest.mark.parametrize(("estimator", "order"), [(rca.TaxicabPCA, 1), (rca.CentroidPCA, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_components_against_the_twin(estimator, order, method, seed):
    X = np.random.default_rng(seed).normal(size=(15, 4 + 2 * seed))
    model, twin = (
        estimator(3, method=method).fit(X + 1e3),
        rca.reference.centroid_axes(X, 3, order=order),
    )
    assert_allclose(model.dispersions_, twin.values)
    assert_allclose(model.row_coordinates_, twin.row_coordinates, atol=1e-9)
    assert_allclose(model.column_coordinates_, twin.column_coordinates, atol=1e-9)


@pytest.mark.parametrize("estimator", [rca.TaxicabPCA, rca.CentroidPCA])
def test_scaled_and_weighted_components(estimator):
    weights = np.arange(len(DIET)) % 3
    model = estimator(None, scale=True).fit(DIET, sample_weight=weights)
    repeated = DIET.to_numpy().repeat(weights, axis=0)
    standard = (repeated - repeated.mean(axis=0)) / repeated.std(axis=0, ddof=1)
    assert_allclose(model.dispersions_, estimator(None).fit(standard).dispersions_)
    assert_allclose(model.inverse_transform(model.transform(DIET.iloc[:, ::-1])), DIET)
    assert list(model.column_coordinates_.index) == list(DIET)
    two = estimator(scale=True).fit(DIET, sample_weight=weights)
    assert_allclose(two.explained_variation_, model.explained_variation_[:2])
    assert_allclose(model.explained_variation_.sum(), 1)


def test_the_centroid_is_exact_at_forty_columns_and_flagged_beyond_its_work():
    X = np.random.default_rng(0).normal(size=(60, 40))
    exact = rca.CentroidPCA(1).fit(X)
    with pytest.warns(UserWarning, match="not proved optimal"):
        rough = rca.CentroidPCA(1, max_work=1, n_init=500).fit(X)
    assert (exact.exact_, rough.exact_) == (True, False)
    assert_allclose(exact.dispersions_, rough.dispersions_)


def test_bad_measurements():
    with pytest.raises(ValueError, match="column 'k' is constant"):
        rca.TaxicabPCA(scale=True).fit(DIET.assign(k=0.1))
    with pytest.raises(ValueError, match=r"NaN.* column 'k'"):
        rca.TaxicabPCA().fit(DIET.assign(k=np.nan))
    with pytest.raises(ValueError, match="exactly one column named"):
        rca.TaxicabPCA().fit(DIET).transform(DIET.iloc[:, 1:])
    with pytest.warns(UserWarning, match="only 1 of the 2 axes"):
        rca.CentroidPCA().fit(np.outer([0.1, 0.7, 0.3, 0.9], [1, 3, 7]) + 1e6)


@pytest.mark.filterwarnings("ignore:the shares of variation are estimates")
def test_a_display_starts_no_long_search_for_the_shares():
    noise = np.random.default_rng(0).poisson(5, (60, 55))
    model = rca.TaxicabCA(method="heuristic").fit(noise)
    assert "Share" not in model._repr_html_()
    assert fields_of(model)["explained_variation"] is None
    every = rca.TaxicabCA(None, method="heuristic").fit(noise).dispersions_ ** 2
    assert_allclose(model.explained_variation_, every[:2] / every.sum(), rtol=0.05)
    assert "Share" in model._repr_html_()
