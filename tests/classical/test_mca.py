import numpy as np
import pandas as pd
import prince
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from support import M, assert_same_axes, dataset, letters, may_be_disconnected, polars_frame

EIGENVALUES = [0.682309, 0.442155, 0.164696, 0.044173]
RANDOM = np.random.default_rng(0)
ANSWERS = pd.DataFrame(
    np.digitize(RANDOM.normal(size=(200, 1)) + RANDOM.normal(size=(200, 4)), [-1, 0, 1])
).add_prefix("q")


@pytest.mark.parametrize(
    ("name", "eigenvalues"),
    [
        ("galo", [0.5391591057, 0.3915176303, 0.3832545853]),
        ("sleeping_bags", [0.6834663189, 0.4685764778, 0.2725556906]),
        ("guttman_bell", [0.8046517530, 0.6245239589, 0.3971977595]),
    ],
)
def test_the_values_from_r(name, eigenvalues):
    assert_allclose(rca.MCA(3).fit(dataset(name)).eigenvalues_, eigenvalues, atol=1e-10)


def test_against_prince():
    frame = ANSWERS.astype(str)
    ours, theirs = rca.MCA(3).fit(frame), prince.MCA(3, engine="scipy").fit(frame)
    assert_allclose(ours.eigenvalues_, theirs.eigenvalues_)
    assert_allclose(ours.total_inertia_, theirs.total_inertia_)
    assert_same_axes(ours.row_coordinates_, theirs.row_coordinates(frame))
    assert_same_axes(ours.column_coordinates_, theirs.column_coordinates(frame))
    assert_allclose(ours.row_cos2_, theirs.row_cosine_similarities(frame), atol=1e-12)
    assert_allclose(ours.column_contributions_, theirs.column_contributions_, atol=1e-12)
    if "correction" not in prince.MCA().get_params():
        pytest.skip("this prince has no corrections")
    for correction in ("benzecri", "greenacre"):
        peer = prince.MCA(12, engine="scipy", correction=correction).fit(frame)
        model = rca.MCA(correction=correction).fit(frame)
        assert_allclose(model.eigenvalues_, peer.eigenvalues_[:2])
        assert_allclose(100 * model.explained_inertia_, peer.percentage_of_variance_[:2])


@may_be_disconnected
@pytest.mark.filterwarnings("ignore:the table has no inertia")
@given(
    arrays(
        float,
        st.tuples(st.integers(2, 12), st.integers(1, 4)),
        elements=st.sampled_from([0, 1, 2, np.nan]),
    )
)
def test_against_the_twin_with_missing_cells(target, threads, cells):
    cells[:, 0] = np.nan_to_num(cells[:, 0])
    model = rca.MCA(None, n_threads=threads).fit(cells)
    twin = rca.reference.correspondence(rca.indicator(cells), 99)
    assert_allclose(model.eigenvalues_, twin.values[twin.values > 1e-20])
    ours, theirs = model.row_coordinates_, twin.row_coordinates
    assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-9)


@pytest.mark.parametrize(
    "convert",
    [
        lambda f: f,
        lambda f: f.astype("category"),
        lambda f: f.astype(object),
        lambda f: f.apply(lambda column: column.map(ord)),
        lambda f: f.to_numpy(dtype="U1"),
        lambda f: polars_frame(f.to_dict("list")),
    ],
)
def test_a_repeated_table_in_any_type(convert):
    data = (
        convert(M).loc[np.tile(M.index, 25_000)]
        if hasattr(convert(M), "loc")
        else convert(pd.concat([M] * 50))
    )
    assert_allclose(rca.MCA(None).fit(data).eigenvalues_, EIGENVALUES, atol=1e-6)


@pytest.mark.parametrize("n_variables", [6, 7])
def test_a_long_table_against_the_twin(n_variables, threads):
    table = rca.datasets.survey(20_001, n_variables=n_variables, n_levels=3)
    weights = np.arange(20_001) % 3 + 1
    model = rca.MCA(None, n_threads=threads).fit(table, sample_weight=weights)
    twin = rca.reference.correspondence(table.toarray() * weights[:, None], 2 * n_variables)
    assert_allclose(model.eigenvalues_, twin.values)


@may_be_disconnected
def test_thousands_of_categories():
    """Two equal variables and a third that halves them: one axis is shared by all three."""
    codes = np.tile(np.arange(5000), 2)
    model = rca.MCA(3).fit({"a": codes, "b": codes, "c": codes % 2})
    assert_allclose(model.eigenvalues_, [1, 2 / 3, 2 / 3])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"correction": "benzecri"},
        {"correction": "greenacre"},
        {"exclude": [("v0", "b")]},
        {"ordinal": {"v0": "abc"}},
        {"missing": "level"},
    ],
)
def test_fitted_rows_and_columns_come_back_under_every_option(options):
    model = rca.MCA(**options).fit(M)
    fitted = model.row_coordinates_
    assert_allclose(model.transform(M[::-1]), fitted[::-1], atol=1e-14)
    assert_allclose(
        np.vstack([model.transform(M[i : i + 1]) for i in range(8)]), fitted, atol=1e-14
    )
    assert_allclose(model.row_masses_ @ fitted**2, model.eigenvalues_)
    assert_allclose(model.column_masses_ @ model.column_coordinates_**2, model.eigenvalues_)
    if "ordinal" not in options:
        columns = model.transform_columns(M).loc[model.column_labels_]
        assert_allclose(columns, model.column_coordinates_, atol=1e-12)


def test_unknown_levels():
    with pytest.raises(ValueError, match="variable 'v0' has the level 'd'"):
        rca.MCA().fit(M).transform(letters("dxu"))
    model = rca.MCA(handle_unknown="ignore").fit(M)
    expected = model.column_standard_coordinates_.loc[[("v1", "x"), ("v2", "u")]].mean()
    assert_allclose(model.transform(letters("dxu")), [expected])


def test_labels_that_would_collide_as_text():
    model = rca.MCA().fit({"a_b": ["c", "d", "d"], "a": ["b_c", "b_c", "e"]})
    assert model.column_labels_ == [("a_b", "c"), ("a_b", "d"), ("a", "b_c"), ("a", "e")]


def test_corrections():
    assert_allclose(
        rca.MCA(correction="benzecri").fit(M).eigenvalues_, [0.274014, 0.026645], atol=1e-6
    )
    with pytest.warns(UserWarning, match="no inertia left after the correction"):
        assert rca.MCA(correction="benzecri").fit_transform(letters("ax ay bx by")).shape == (4, 0)


def test_greenacres_total_counts_every_axis_of_a_wide_table():
    data = np.random.default_rng(1).integers(400, size=(3000, 1)) + RANDOM.integers(
        3, size=(3000, 3)
    )
    values = rca.reference.correspondence(rca.indicator(data), 10**4).values
    expected = 1.5 * ((values**2).sum() - (len(values) - 3) / 9)
    assert_allclose(rca.MCA(correction="greenacre").fit(data).total_inertia_, expected)


def test_a_subset_keeps_the_full_margins():
    model = rca.MCA(None, exclude=[("v0", "b")]).fit(M)
    assert_allclose(model.eigenvalues_, [0.673948, 0.304606, 0.060868, 0.043912], atol=1e-6)
    assert ("v0", "b") not in model.column_coordinates_.index
    assert_allclose(model.row_cos2_.sum(axis=1), 1)
    assert_allclose(model.explained_inertia_.sum(), 1)


def test_a_weight_of_two_is_a_repeated_row():
    weighted, whole = rca.MCA(None).fit(M[1:], sample_weight=[2] + [1] * 6), rca.MCA(None).fit(M)
    assert_allclose(weighted.row_coordinates_, whole.row_coordinates_[1:], atol=1e-12)
    assert_allclose(weighted.column_cos2_, whole.column_cos2_, atol=1e-12)


def test_missing_cells_as_a_level():
    holed = M.mask(M == "b")
    model = rca.MCA(None, missing="level").fit(holed)
    assert_allclose(model.eigenvalues_, EIGENVALUES, atol=1e-6)
    assert_equal(model.transform(holed[3:4]).to_numpy(), model.row_coordinates_[3:4].to_numpy())


def test_discrimination_is_the_correlation_ratio():
    model = rca.MCA().fit(M)
    x = model.row_standard_coordinates_
    ratios = [(x.groupby(M[variable]).transform("mean") ** 2).mean() for variable in M]
    assert_allclose(model.discrimination_, ratios)


@pytest.mark.parametrize("listed", [False, True])
def test_ordinal_quantifications_are_monotone(listed):
    order = ["lo", "mid", "hi"]
    frame = pd.DataFrame({"v": np.repeat(order, 2), "w": list("ppqqpq")})
    if not listed:
        frame["v"] = pd.Categorical(frame["v"], order, ordered=True)
    model = rca.MCA(1, ordinal={"v": order} if listed else ["v"]).fit(frame)
    # Pooling mid and hi leaves a correlation of 1/√2 with w.
    assert_allclose(
        [model.quantifications_["v"][level] for level in order], np.array([-2, 1, 1]) / np.sqrt(2)
    )
    assert_allclose(model.eigenvalues_, (1 + 0.5**0.5) / 2)


def test_numerical_levels_give_pca_and_ordinal_ones_lie_between():
    numerical, ordinal = (
        rca.MCA(**{kind: list(ANSWERS)}).fit(ANSWERS**2) for kind in ("numerical", "ordinal")
    )
    assert_allclose(numerical.eigenvalues_, np.linalg.eigvalsh((ANSWERS**2).corr())[:1:-1] / 4)
    assert_allclose(numerical.total_inertia_, 1)
    assert (
        numerical.eigenvalues_.sum()
        < ordinal.eigenvalues_.sum()
        < rca.MCA().fit(ANSWERS).eigenvalues_.sum()
    )
    recoded = ANSWERS.pow(2).apply(lambda column: column.map(ordinal.quantifications_[column.name]))
    assert_allclose(ordinal.eigenvalues_, np.linalg.eigvalsh(recoded.corr())[:1:-1] / 4)


def test_numbers_are_ordered_by_value_in_an_unordered_categorical():
    shuffled = ANSWERS.assign(q0=pd.Categorical(ANSWERS["q0"], [2, 0, 3, 1]))
    found, expected = (rca.MCA(ordinal="q0").fit(frame) for frame in (shuffled, ANSWERS))
    assert_allclose(found.eigenvalues_, expected.eigenvalues_)


def test_numerical_variables_with_a_level_for_each_row():
    X = np.array([[1, 5], [2, 3], [3, 4], [4, 9]])
    expected = np.linalg.eigvalsh(np.corrcoef(X.T))[::-1] / 2
    assert_allclose(rca.MCA(numerical=[0, 1]).fit(X).eigenvalues_, expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correction": "burt"}, "correction must be one of"),
        ({"correction": "benzecri", "ordinal": {"v0": "abc"}}, "only one of"),
        ({"exclude": list(M)}, "leaves no category"),
        ({"exclude": [("v0", "z")]}, "no column or variable"),
        ({"ordinal": ["v0"]}, "have no order"),
        ({"ordinal": {"v0": "ab"}}, "lacks its level 'c'"),
        ({"numerical": ["v0"]}, "must be finite numbers"),
        ({"exclude": {"v0": ["b"]}}, "not a mapping"),
        ({"numerical": ["v7"]}, "no variable 'v7'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rca.MCA(**options).fit(M)


def test_a_correction_needs_complete_rows():
    with pytest.raises(ValueError, match='use missing="level"'):
        rca.MCA(correction="greenacre").fit(M.mask(M == "b"))
