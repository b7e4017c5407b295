import pickle

import numpy as np
import pandas as pd
import prince
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

import robustca as rca
from support import T, assert_same_axes, dataset, gradient_table, linked_tables, may_be_disconnected

HEALTH = rca.datasets.load("boston_health", as_frame=True)


def test_rodent():
    expected = [0.7463457516, 0.4590822584, 0.2875599148]
    assert_allclose(rca.CA(3).fit(dataset("rodent")).eigenvalues_, expected, atol=1e-10)


# Older versions of prince have no tags, which scikit-learn remarks on.
@pytest.mark.filterwarnings("ignore:.*__sklearn_tags__:DeprecationWarning")
def test_against_prince():
    ours, theirs = rca.CA(3).fit(HEALTH[:-2]), prince.CA(3, engine="scipy").fit(HEALTH[:-2])
    assert_allclose(ours.eigenvalues_, theirs.eigenvalues_)
    assert_allclose(ours.total_inertia_, theirs.total_inertia_)
    assert_same_axes(ours.transform(HEALTH), theirs.row_coordinates(HEALTH))
    assert_same_axes(ours.column_coordinates_, theirs.column_coordinates(HEALTH[:-2]))
    assert_allclose(ours.row_contributions_, theirs.row_contributions_, atol=1e-12)
    assert_allclose(ours.column_contributions_, theirs.column_contributions_, atol=1e-12)
    assert_allclose(ours.row_cos2_, theirs.row_cosine_similarities(HEALTH[:-2]))
    assert_allclose(ours.column_cos2_, theirs.column_cosine_similarities(HEALTH[:-2]))
    assert_allclose(ours.row_masses_, theirs.row_masses_)


@pytest.mark.filterwarnings("ignore:the table has no inertia")
@given(linked_tables(), st.sampled_from([1, 1e-300, 1e300]))
def test_against_the_twin(W, scale):
    model, twin = rca.CA(None).fit(W * scale), rca.reference.correspondence(W, 99)
    assert_allclose(model.eigenvalues_, twin.values[twin.values > 1e-20])
    assert_allclose(model.total_inertia_, twin.values.sum(), atol=1e-20)
    # Products do not depend on how tied axes are turned.
    for name in ("row_coordinates", "column_coordinates"):
        ours, theirs = getattr(model, f"{name}_"), getattr(twin, name)
        assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-9)


@pytest.mark.parametrize(
    ("shape", "count"), [((3000, 60), 3), ((900, 400), 1), ((300, 1200), 5), ((4, 40_000), 3)]
)
def test_the_solvers_for_large_tables_against_the_twin(shape, count, target, threads):
    W = (
        np.random.default_rng(0).poisson(1, shape)
        + np.eye(*shape)
        + (np.arange(shape[0]) == 0)[:, None]
    )
    model = rca.CA(count, n_threads=threads).fit(scipy.sparse.csr_array(W))
    twin = rca.reference.correspondence(W, count)
    assert_allclose(model.eigenvalues_, twin.values, rtol=1e-10)
    assert_allclose(model.row_coordinates_, twin.row_coordinates, atol=1e-6)
    assert_allclose(model.column_coordinates_, twin.column_coordinates, atol=1e-6)
    assert_equal(model.row_coordinates_, rca.CA(count, n_threads=1).fit_transform(W))


@may_be_disconnected
def test_the_iterative_solver_finds_repeated_eigenvalues_and_the_rank():
    W = scipy.sparse.block_diag([scipy.sparse.coo_matrix(np.ones((50, 400)))] * 4)
    with pytest.warns(UserWarning, match="only 3 of the 5 axes"):
        assert_allclose(rca.CA(5).fit(W).eigenvalues_, [1, 1, 1])


def test_totals_count_the_axes_that_are_not_kept():
    model = rca.CA(1).fit(T)
    assert_allclose([*model.eigenvalues_, model.total_inertia_], [0.421092, 0.622828], atol=1e-6)
    assert (model.explained_inertia_.round(4), model.row_cos2_[0].round(3)) == (0.6761, 0.962)
    assert_allclose(model.row_cos2(T), model.row_cos2_)


def test_one_axis():
    model = rca.CA().fit([[5, 1], [2, 2], [1, 4]])
    assert (model.eigenvalues_.round(6), model.row_coordinates_.shape) == (0.294643, (3, 1))


def test_no_axis_of_rounding_noise():
    with pytest.warns(UserWarning, match="only 1 of the 2 axes"):
        assert rca.CA().fit([[4, 1, 1], [8, 2, 2], [1, 3, 5]]).eigenvalues_.round(6).tolist() == [
            0.283654
        ]


@pytest.mark.parametrize("W", [[[1, 2], [2, 4], [3, 6]], [[1], [2]]])
@pytest.mark.parametrize("estimator", [rca.CA, rca.TaxicabCA])
def test_no_inertia(W, estimator):
    with pytest.warns(UserWarning, match="the map has no axes"):
        model = estimator().fit(W)
    assert model.transform(W).shape == model.row_coordinates_.shape == (len(W), 0)


def test_empty_margins_are_named():
    W = pd.DataFrame(np.pad(T, [(0, 1), (1, 0)]), list("abcz"), list("wxyz"))
    with pytest.warns(UserWarning, match="no weight") as caught:
        model = rca.CA().fit(W)
    assert [str(warning.message)[-1] for warning in caught] == ["z", "w"]
    assert_allclose(model.eigenvalues_, [0.421092, 0.201736], atol=1e-6)
    assert not model.row_coordinates_.loc["z"].any()
    assert not model.column_cos2_.loc["w"].any()


def test_a_column_with_almost_no_mass_lies_at_its_profile():
    model = rca.CA().fit(np.column_stack([T[:, 0] * 1e-40, T]))
    assert_allclose(model.column_coordinates_[0], model.column_coordinates_[1])


@may_be_disconnected
@pytest.mark.parametrize("estimator", [rca.CA, rca.MCA, rca.TaxicabCA])
def test_integer_labels_are_matched_by_name(estimator):
    frame = pd.DataFrame(T)
    model = estimator().fit(frame)
    assert_allclose(model.transform(frame[[2, 0, 1]]), model.row_coordinates_, atol=1e-12)


def test_principal_and_standard_coordinates():
    model = rca.CA().fit([[3, 1], [1, 3]])
    assert_allclose([model.row_coordinates_, model.column_coordinates_], [[[0.5], [-0.5]]] * 2)
    assert_allclose(
        [model.row_standard_coordinates_, model.column_standard_coordinates_], [[[1], [-1]]] * 2
    )


@pytest.mark.parametrize("estimator", [rca.CA, rca.TaxicabCA])
def test_supplementary_rows_and_columns(estimator):
    weights = np.arange(len(HEALTH)) % 3
    model = estimator(4).fit(HEALTH, sample_weight=weights)
    assert_allclose(
        model.transform(3 * HEALTH.iloc[::-1, ::-1]), model.row_coordinates_[::-1], atol=1e-12
    )
    assert_allclose(model.transform_columns(3 * HEALTH), model.column_coordinates_, atol=1e-12)
    repeated = estimator(4).fit(HEALTH.to_numpy().repeat(weights, axis=0))
    assert_allclose(repeated.transform(HEALTH.to_numpy()), model.row_coordinates_, atol=1e-10)
    with pytest.raises(ValueError, match="in the fitted order"):
        model.transform_columns(HEALTH[::-1])
    with pytest.raises(ValueError, match="15 rows, but the fit had 16"):
        model.transform_columns(HEALTH[1:])


@pytest.mark.parametrize(
    "estimator", [rca.CA, rca.MCA, rca.TaxicabCA, rca.TaxicabPCA, rca.CentroidPCA]
)
def test_scikit_learn_conventions(estimator):
    W = gradient_table(30, 6) + 1
    with pytest.raises(rca.NotFittedError):
        estimator().transform(W)
    pipeline = make_pipeline(clone(estimator(3)), KMeans(2, n_init=1, random_state=0)).fit(W)
    assert_equal(pickle.loads(pickle.dumps(pipeline)).predict(W), pipeline[-1].labels_)
    assert repr(pipeline[0]) == f"{estimator.__name__}(n_components=3)"


@may_be_disconnected
@pytest.mark.parametrize(
    ("W", "count", "message"),
    [
        (np.zeros((2, 2)), 2, "no positive weight"),
        (-T, 2, "negative weight"),
        (T, 0, "n_components must be at least 1"),
        (scipy.sparse.identity(20_000), None, "ask for a few plain axes"),
    ],
)
def test_bad_input(W, count, message):
    with pytest.raises(ValueError, match=message):
        rca.CA(count).fit(W)
