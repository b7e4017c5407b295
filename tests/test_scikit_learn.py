import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError, UnsetMetadataPassedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import robustca as rca
from robustca._roles.mixed import as_mixed
from robustca.compat import prince
from support import HAIR_BY_EYE, M, assert_same_axes, polars_frame


class HalvedMFA(rca.MFA):
    """The checks bring tables of any width, so the groups are made from the table."""

    def _read(self, W):
        data = as_mixed(W)
        self._halves = {k: data.names[k::2] for k in range(min(len(data.names), 2))}
        return data

    def _checked_groups(self):
        return self._halves


ESTIMATORS = [
    rca.CA(),
    rca.MCA(),
    rca.RobustCA(),
    rca.TaxicabCA(),
    rca.WeberCA(n_init=1),
    rca.TreeHomogeneity(n_init=1),
    rca.PCA(),
    rca.TaxicabPCA(),
    rca.CentroidPCA(),
    rca.FAMD(),
    HalvedMFA(),
]
WEIGHTS = [f"check_sample_weight_equivalence_on_{kind}_data" for kind in ("dense", "sparse")]


def expected_failures(estimator):
    if isinstance(estimator, rca.MCA):
        return {
            "check_complex_data": "a category can be any value",
            "check_fit1d": "a vector is one variable",
        } | dict.fromkeys(WEIGHTS, "a level is unknown if its only row is removed")
    if isinstance(estimator, rca.FAMD | rca.MFA):
        return {
            "check_complex_data": "a category can be any value",
            "check_fit1d": "a vector is one variable",
        }
    if isinstance(estimator, rca.WeberCA | rca.TreeHomogeneity):
        apart = "the fit can set equal rows apart, and transform gives them one point"
        return dict.fromkeys(WEIGHTS, "repeated rows can part, and a weighted row cannot") | {
            "check_transformer_general": apart,
            "check_transformer_data_not_an_array": apart,
        }
    if isinstance(estimator, rca.CCA):
        alike = "its rows have one profile, which leaves nothing to explain"
        return dict.fromkeys(["check_estimators_pickle", "check_fit2d_1feature"], alike)
    if isinstance(estimator, rca.PCA | rca.TaxicabPCA | rca.CentroidPCA):
        return {"check_dtype_object": "the TypeError names the cell, not in the words of float()"}
    return {}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator", [*ESTIMATORS, rca.CCA(), rca.RDA()], ids=lambda e: type(e).__name__
)
def test_the_estimator_checks(estimator):
    expected = expected_failures(estimator)
    results = estimator_checks.check_estimator(estimator, expected_failed_checks=expected)
    assert {result["check_name"] for result in results if result["status"] == "xfail"} == set(
        expected
    )
    name = type(estimator).__name__
    estimator_checks.check_set_output_transform(name, estimator)
    estimator_checks.check_transformer_get_feature_names_out(name, estimator)
    estimator_checks.check_transformer_get_feature_names_out_pandas(name, estimator)


@pytest.mark.filterwarnings("ignore:a tree counts", "ignore:the table is disconnected")
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)
def test_frames_out(estimator):
    plain = clone(estimator).fit(HAIR_BY_EYE)
    assert plain.feature_names_in_.tolist() == list(HAIR_BY_EYE)
    names, cells = plain.get_feature_names_out().tolist(), HAIR_BY_EYE.to_numpy()
    for kind, frame in [("pandas", pd.DataFrame), ("polars", type(polars_frame({})))]:
        model = clone(clone(estimator).set_output(transform=kind))
        with sklearn.config_context(transform_output=kind):
            by_setting = plain.transform(HAIR_BY_EYE)
        for points, expected in [
            (model.fit_transform(HAIR_BY_EYE), plain.row_coordinates_),
            (model.transform(cells), plain.transform(cells)),
            (by_setting, plain.transform(cells)),
        ]:
            assert (type(points), list(points.columns)) == (frame, names)
            assert_allclose(np.asarray(points), expected, atol=1e-9)
    assert not hasattr(plain.fit(cells), "feature_names_in_")
    assert plain.n_features_in_ == 4


def test_a_pipeline_keeps_the_labels():
    pipeline = make_pipeline(rca.MCA(), StandardScaler()).set_output(transform="pandas")
    points = pipeline.fit_transform(M.set_axis(list("abcdefgh")))
    assert (list(points.index), list(points)) == (list("abcdefgh"), ["mca0", "mca1"])
    assert pipeline.n_features_in_ == 3


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


@pytest.mark.usefixtures("routing")
@pytest.mark.filterwarnings("ignore:a tree counts")
@pytest.mark.parametrize("estimator", [*ESTIMATORS, prince.PCA()], ids=lambda e: type(e).__name__)
def test_weights_are_routed_or_refused(estimator):
    data, weights = M if isinstance(estimator, rca.MCA) else HAIR_BY_EYE, [5, 1, 2, 1, 1, 3, 1, 1]
    weights = weights[: len(data)]
    with pytest.raises(UnsetMetadataPassedError):
        make_pipeline(clone(estimator), "passthrough").fit(data, sample_weight=weights)
    asking = pickle.loads(pickle.dumps(clone(estimator).set_fit_request(sample_weight=True)))
    expected = clone(estimator).fit(data, sample_weight=weights).transform(data)
    assert not np.allclose(expected, clone(estimator).fit(data).transform(data))
    for steps in ([asking], [asking, "passthrough"]):
        pipeline = clone(make_pipeline(*steps)).fit(data, sample_weight=weights)
        assert_allclose(pipeline[0].transform(data), expected)


@pytest.mark.usefixtures("routing")
def test_routed_weights_can_be_renamed_or_declined():
    weights = np.array([5, 1, 2, 1, 1, 3, 1, 1])
    scaler = StandardScaler().set_fit_request(sample_weight=True)
    for request, rows in [("counts", M.loc[M.index.repeat(weights)]), (False, M)]:
        pipeline = make_pipeline(rca.MCA().set_fit_request(sample_weight=request), scaler)
        pipeline.fit(
            M, sample_weight=np.ones(8) + M.index, **({"counts": weights} if request else {})
        )
        assert_same_axes(pipeline[0].transform(M), rca.MCA().fit(rows).transform(M))
    with pytest.raises(TypeError, match="no argument 'weights'"):
        rca.MCA().set_fit_request(weights=True)


def test_a_request_needs_the_routing_on():
    with pytest.raises(RuntimeError, match="enable_metadata_routing"):
        rca.MCA().set_fit_request(sample_weight=True)


def test_both_kinds_of_not_fitted_error_catch_ours():
    with pytest.raises(NotFittedError) as caught:
        rca.CA().transform(HAIR_BY_EYE)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, rca.NotFittedError)
    assert isinstance(copy, NotFittedError)


@pytest.mark.parametrize("estimator", [rca.PCA, rca.TaxicabPCA, rca.CentroidPCA])
def test_inverse_transform_returns_a_frame_for_a_frame(estimator):
    model = estimator(3).fit(HAIR_BY_EYE)
    scores = model.transform(HAIR_BY_EYE)
    pd.testing.assert_frame_equal(model.inverse_transform(scores), HAIR_BY_EYE.astype(float))
    assert model.inverse_transform(polars_frame(scores.to_numpy())).columns == list(HAIR_BY_EYE)
    assert isinstance(model.inverse_transform(scores.to_numpy()), np.ndarray)
