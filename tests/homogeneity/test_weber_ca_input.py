"""WeberCA as an estimator: labels, weights, new rows and errors."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline

import robustca as rca
from support import M, assert_standard, lengths, letters, polars_frame

T = np.array([[8, 1, 1], [2, 6, 2], [1, 2, 7], [3, 3, 1]])


def test_a_frame_gives_frames():
    model = rca.WeberCA().fit(M.set_axis(list("ABCDEFGH")))
    assert list(model.row_coordinates_.index) == list("ABCDEFGH")
    assert model.column_coordinates_.index[0] == model.column_losses_.index[0] == ("v0", "a")
    assert list(model.transform(M[2:4]).index) == [2, 3]


@pytest.mark.parametrize("loss", ["absolute", "squared", "power", "huber"])
def test_fitted_rows_come_back_in_any_order_and_container(loss):
    model = rca.WeberCA(loss=loss)
    fitted = model.fit_transform(M).to_numpy()
    table = rca.indicator(M)
    forms = [M, M.iloc[:, ::-1], M.to_numpy(), polars_frame(M.to_dict("list")), table]
    for form in [*forms, table.toarray(), table.tocsr(), table.to_frame()]:
        assert_allclose(model.transform(form), fitted, atol=1e-7)
    assert_allclose(model.transform(M[::-1]), fitted[::-1], atol=1e-7)
    assert_allclose(np.vstack([model.transform(M[i : i + 1]) for i in range(8)]), fitted, atol=1e-7)


def test_a_new_row_under_the_squared_loss_follows_mca():
    model = rca.WeberCA(loss="squared").fit(M)
    levels = [("v0", "b"), ("v1", "x"), ("v2", "v")]
    expected = model.column_coordinates_.loc[levels].mean() / np.asarray(
        rca.MCA().fit(M).eigenvalues_
    )
    assert_allclose(model.transform(letters("bxv")), [expected], rtol=1e-5)


def test_a_new_row_on_a_collapsed_map_goes_to_its_median():
    model = rca.WeberCA().fit(T)
    median = rca.reference.geometric_median(model.column_coordinates_, [4, 3, 5]).point
    assert_allclose(model.transform([[4, 3, 5]]), [median], atol=1e-7)


def test_unknown_levels():
    model = rca.WeberCA(loss="squared").fit(M)
    with pytest.raises(ValueError, match="variable 'v0' has the level 'd'"):
        model.transform(letters("dxu"))
    ignored = model.set_params(handle_unknown="ignore").transform(letters("dxu"))
    assert_equal(ignored.to_numpy(), model.transform(letters("dxu").assign(v0=None)).to_numpy())
    with pytest.warns(UserWarning, match="no weight are put at the origin: 0"):
        assert not model.transform(letters("qqq")).to_numpy().any()


def test_columns_of_counts_are_matched_by_name():
    frame = pd.DataFrame(T, columns=list("abc"))
    model = rca.WeberCA(loss="squared").fit(frame)
    assert_equal(model.transform(frame[list("cab")] + 1).to_numpy(), model.transform(T + 1))
    with pytest.raises(ValueError, match="lacks the fitted columns c"):
        model.transform(frame[["a", "b"]])
    with pytest.raises(ValueError, match="has the column 'd'"):
        model.transform(frame.assign(d=1))
    with pytest.raises(ValueError, match="2 columns, but the fit had 3"):
        model.transform(T[:, :2])


@pytest.mark.parametrize("options", [{}, {"loss": "squared"}, {"algorithm": "assignment"}])
def test_a_weight_of_two_is_a_repeated_row(options):
    whole = rca.WeberCA(**options).fit(M)
    weights = [2, 1, 1, 1, 1, 1, 1]
    weighted = rca.WeberCA(**options).fit(M[1:], sample_weight=weights)
    assert_allclose(weighted.loss_, whole.loss_)
    assert_allclose(weighted.row_coordinates_, whole.row_coordinates_[1:], atol=1e-6)
    assert_standard(weighted.row_coordinates_, weights)


def test_a_row_of_weight_zero_is_only_placed():
    without = rca.WeberCA(loss="squared").fit(M)
    extended = pd.concat([M, letters("bxv")])
    model = rca.WeberCA(loss="squared").fit(extended, sample_weight=[1] * 8 + [0])
    assert_allclose(model.row_coordinates_, without.transform(extended))


def test_a_missing_cell_is_no_edge():
    holed = M.mask(np.eye(8, 3, dtype=bool))
    model = rca.WeberCA(loss="power").fit(holed)
    distances = lengths(model.row_coordinates_, model.column_coordinates_)
    assert_allclose(model.loss_, (rca.indicator(holed).toarray() * distances**1.5).sum())


def test_empty_margins_are_named_and_change_nothing():
    with pytest.warns(UserWarning, match="no weight") as caught:
        model = rca.WeberCA().fit(np.pad(T, [(1, 0), (0, 1)]))
    assert [str(w.message)[:4] + str(w.message)[-3:] for w in caught] == ["rows: 0", "colu: 3"]
    assert_equal(model.row_coordinates_, np.pad(rca.WeberCA().fit_transform(T), [(1, 0), (0, 0)]))


@pytest.mark.parametrize(
    "algorithm", ["majorization", "block", "double_majorization", "assignment"]
)
@pytest.mark.parametrize("loss", ["absolute", "squared"])
def test_a_disconnected_table_names_its_blocks(algorithm, loss):
    W = pd.DataFrame(np.kron(np.eye(3), [[1, 2], [2, 1]]), index=list("abcdef"))
    with pytest.warns(UserWarning, match=r"3 blocks.*\{a, b\}, \{c, d\}, \{e, f\}"):
        model = rca.WeberCA(loss=loss, algorithm=algorithm).fit(W)
    assert model.loss_ < 1e-9
    assert_standard(model.row_coordinates_)


def test_labels_in_another_order_are_refused():
    with pytest.raises(ValueError, match="init has the rows' labels in another order"):
        rca.WeberCA(init=rca.MCA().fit_transform(M)[::-1]).fit(M)
    for estimator in (rca.WeberCA, rca.CA, rca.TaxicabPCA):
        with pytest.raises(ValueError, match="sample_weight has the rows' labels in another"):
            estimator().fit(pd.DataFrame(T), sample_weight=pd.Series([1, 2, 3, 4])[::-1])


def test_the_path_places_rows_of_weight_zero():
    weights = [1, 1, 1, 0]
    expected = rca.WeberCA(loss="squared").fit_transform(T, sample_weight=weights)
    path = rca.loss_path(T, [2], sample_weight=weights)
    assert_allclose(path.row_coordinates[0], expected)


@pytest.mark.parametrize("option", ["power", "scale"])
def test_an_option_without_its_loss_warns(option):
    with pytest.warns(UserWarning, match=f"{option} has no effect"):
        rca.WeberCA(**{option: 1.8}).fit(M)


def test_a_collapse_under_the_squared_loss_has_its_own_cause():
    W = np.vstack([[1, 0, 0], np.full((9, 3), 50)])
    assert "very little weight" in rca.WeberCA(1, loss="squared").fit(W).notice_


def test_running_out_of_iterations_warns():
    with pytest.warns(UserWarning, match="did not converge in max_iter=1"):
        assert not rca.WeberCA(max_iter=1).fit(M).converged_


def test_scikit_learn_conventions():
    model = rca.WeberCA(3, loss="huber", n_init=4)
    assert clone(model).get_params() == model.get_params()
    with pytest.raises(rca.NotFittedError):
        model.transform(M)
    with pytest.raises(ValueError, match="no parameter 'dims'"):
        model.set_params(dims=2)
    pipeline = make_pipeline(model, KMeans(2, n_init=1, random_state=0)).fit(M)
    assert_equal(pipeline.predict(M), pipeline[-1].labels_)
    assert list(pipeline[:1].get_feature_names_out()) == ["weberca0", "weberca1", "weberca2"]
    copy = pickle.loads(pickle.dumps(model))
    assert copy.transform(letters("bxv")).equals(model.transform(letters("bxv")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_components": 8}, "at least 9 rows"),
        ({"n_components": 0}, "n_components"),
        ({"loss": "l1"}, "loss must be one of"),
        ({"loss": "power", "power": 2.5}, "between 1 and 2"),
        ({"loss": "huber", "scale": 0}, "scale must be positive"),
        ({"algorithm": "newton"}, "algorithm must be one of"),
        ({"eps": 1e-20}, "eps must be between"),
        ({"init": np.ones((3, 2))}, r"shape \(8, 2\)"),
        ({"init": np.ones((8, 2))}, "span n_components dimensions"),
        ({"init": np.full((8, 2), np.nan)}, "NaN"),
        ({"loss": np.sqrt}, r"loss=\(function, weight\)"),
        ({"loss": (np.log, lambda d: d**-2)}, "at distance 0 the loss is -inf"),
        ({"loss": (np.square, np.ones_like)}, "derivative over the distance"),
        ({"loss": (lambda d: d**3, lambda d: 3 * d)}, "never rise"),
        ({"loss": (lambda d: np.ones(3), np.ones_like)}, "one value for each distance"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rca.WeberCA(**options).fit(M)


@pytest.mark.parametrize(
    ("W", "weights", "message"),
    [
        (T, [1, 1], "one value per row"),
        (T, [1, 1, 1, -1], "negative weight"),
        (T, [1, 1, 0, 0], "at least 3 rows with weight"),
        (T, [1, 1, 1, 1e-12], "spans more than"),
        (T * [1, 1, 1e-200], None, "span more than"),
        (T * 2e307, [1e9] * 4, "overflows"),
    ],
)
def test_bad_weights(W, weights, message):
    with pytest.raises(ValueError, match=message):
        rca.WeberCA().fit(W, sample_weight=weights)
