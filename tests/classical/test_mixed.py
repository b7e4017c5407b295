"""FAMD and MFA. Values from R are FactoMineR 2.7's."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import robustca as rca
from robustca._classical import mixed_axes
from support import assert_same_axes, diet, letters, mammal_teeth, mixed_frame, polars_frame

PEOPLE = mixed_frame()
GROUPS = {"body": ["height", "pet"], "means": ["income"], "life": ["home"]}


def assert_as_r(found, signs, expected):
    assert_allclose(np.asarray(found)[:2] * signs, expected, rtol=1e-6, atol=1e-7)


def test_famd_against_r():
    teeth = mammal_teeth(
        ["topincisors", "bottomincisors", "toppremolars"],
        ["topcanines", "bottompremolars", "topmolars"],
    )
    model = rca.FAMD().fit(teeth[:64])
    assert_allclose(
        model.all_eigenvalues_[:4], [4.0138882, 1.3915666, 1.1236793, 1.0077181], rtol=1e-7
    )
    assert_allclose(100 * model.explained_inertia_, [44.598757, 15.461851], rtol=1e-7)
    signs, canines = (
        np.sign(model.row_coordinates_.iloc[0].to_numpy()) * [1, -1],
        ("topcanines", "1"),
    )
    assert_as_r(model.row_coordinates_.loc["htailmole"], signs, [1.7508, 0.5531534])
    assert_as_r(model.row_cos2_.loc["oppossum"], 1, [0.26675231, 0.37363684])
    assert_as_r(model.correlations_.loc["topincisors"], signs, [0.77435478, 0.42533399])
    assert_as_r(model.discrimination_.loc["topincisors"], 1, [0.59962532, 0.180909])
    assert_as_r(model.discrimination_.loc["topmolars"], 1, [0.53146687, 0.14107315])
    assert_as_r(model.category_coordinates_.loc[canines], signs, [-2.2288628, -0.0013721194])
    assert_as_r(model.column_contributions_.loc[[canines]].iloc[0], 100, [12.044705, 3.7978328e-05])
    assert_as_r(model.category_v_tests_.loc[canines], signs, [-7.0698252, -0.0073917603])
    passive = rca.FAMD().fit(teeth, sample_weight=np.arange(66) < 64)
    for rows in (model.transform(teeth[64:]), passive.row_coordinates_):
        assert_as_r(rows.loc["muskox"], signs, [-0.64409952, -2.5534529])


def test_mfa_against_r():
    groups = {
        1: ["topincisors", "bottomincisors"],
        2: ["toppremolars", "bottompremolars"],
        3: ["topcanines", "bottomcanines", "topmolars"],
    }
    model = rca.MFA(groups=groups).fit(mammal_teeth(groups[1] + groups[2], groups[3]))
    assert_allclose(model.group_eigenvalues_, [1.1365689, 1.9319845, 0.82228922], rtol=1e-7)
    assert_allclose(
        model.all_eigenvalues_[:4], [2.502545, 0.90816842, 0.25683477, 0.15075277], rtol=1e-6
    )
    assert_allclose(100 * model.explained_inertia_, [62.391981, 22.641921], rtol=1e-7)
    signs = np.sign(model.row_coordinates_.iloc[0].to_numpy())
    assert_as_r(model.row_coordinates_.loc["htailmole"], signs, [1.619428, 0.15020164])
    assert_as_r(model.partial_row_coordinates_[1].loc["oppossum"], signs, [2.888246, 1.1904979])
    assert_as_r(
        model.partial_row_coordinates_[3].loc["oppossum"], signs, [0.78112653, -0.049226326]
    )
    assert_as_r(model.group_coordinates_.loc[2], 1, [0.7816847, 0.074347604])
    assert_as_r(model.rv_.loc[1, [2, 3]], 1, [0.47254865, 0.5723972])
    assert_as_r(model.correlations_.loc["topincisors"], signs, [0.7870886, -0.54707492])
    assert_as_r(model.category_coordinates_.loc["topcanines", "1"], signs, [-1.689214, 0.15528606])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.usefixtures("target")
@settings(max_examples=15)
@given(st.integers(5, 30), st.integers(0, 99), st.sampled_from([1, 1e-150, 1e150]), st.booleans())
def test_against_the_twin_with_gaps_weights_and_scales(threads, n, seed, scale, has_groups):
    frame, random = mixed_frame(n + 12, seed), np.random.default_rng(seed)
    frame = frame.mask(random.random(frame.shape) < 0.1)
    weights = random.integers(0, 4, len(frame)) + (np.arange(len(frame)) < 12)
    model = rca.MFA(None, groups=GROUPS) if has_groups else rca.FAMD(None)
    model.set_params(n_threads=threads).fit(
        frame.assign(height=frame.height * scale), sample_weight=weights
    )
    repeated = frame.iloc[np.repeat(np.arange(len(frame)), weights)]
    twin = rca.reference.mixed_axes(repeated, GROUPS if has_groups else None)
    assert_allclose(model.eigenvalues_, twin.values, atol=1e-10)
    assert_allclose(model.total_inertia_, twin.values.sum())
    rows = np.repeat(model.row_coordinates_.to_numpy(), weights, axis=0)
    assert_allclose(rows @ rows.T, twin.row_coordinates @ twin.row_coordinates.T, atol=1e-8)


def test_one_kind_alone_is_pca_or_mca():
    pca, famd = rca.PCA(scale=True).fit(diet()), rca.FAMD().fit(diet())
    assert_allclose(famd.eigenvalues_, pca.explained_variance_)
    answers = PEOPLE[["home", "pet"]]
    mca, famd = rca.MCA(1).fit(answers), rca.FAMD(1).fit(answers)
    assert_same_axes(famd.row_coordinates_, mca.row_coordinates_ * np.sqrt(2))
    unscaled = rca.MFA(groups={"all": list(diet())}, scale=False).fit(diet())
    assert_allclose(unscaled.explained_inertia_, rca.PCA().fit(diet()).explained_variance_ratio_)


@pytest.mark.parametrize(("n", "quick_side"), [(150, 1500), (500, 10)])
def test_few_rows_and_lanczos_agree_with_the_twin(n, quick_side, monkeypatch):
    monkeypatch.setattr(mixed_axes, "_QUICK_SIDE", quick_side)
    random = np.random.default_rng(0)
    codes = {f"q{k}": random.integers(100, size=n).astype(str) for k in range(4)}
    frame, groups = mixed_frame(n).assign(**codes), GROUPS | {"codes": list(codes)}
    model = rca.MFA(groups=groups, categorical=list(codes)).fit(frame)
    twin = rca.reference.mixed_axes(frame.astype(dict.fromkeys(codes, "category")), groups)
    assert_same_axes(model.row_coordinates_, twin.row_coordinates[:, :2], atol=1e-6)
    assert (model.rv_ is None) == (model.all_eigenvalues_ is None) == (n == 500)


def test_new_rows():
    model = rca.MFA(groups=GROUPS).fit(PEOPLE)
    shuffled = PEOPLE.iloc[::-1, ::-1].assign(extra="x")
    assert_allclose(model.transform(shuffled), model.row_coordinates_[::-1])
    assert_allclose(model.transform(polars_frame(PEOPLE.to_dict("list"))), model.row_coordinates_)
    assert_allclose(model.row_cos2(PEOPLE[:1]), model.row_cos2_[:1])
    assert_allclose(
        sum(model.partial_transform(PEOPLE[:3]).values()) / 3, model.row_coordinates_[:3]
    )
    passive = rca.FAMD().fit(PEOPLE, sample_weight=PEOPLE.home != "farm")
    assert_allclose(passive.transform(PEOPLE), passive.row_coordinates_)
    strange = PEOPLE[:1].assign(home="boat")
    with pytest.raises(ValueError, match="level 'boat', which the fit did not see"):
        model.transform(strange)
    assert_allclose(
        model.set_params(handle_unknown="ignore").partial_transform(strange)["life"], 0, atol=1e-12
    )


def test_missing_as_a_level_and_codes():
    gapped = PEOPLE.assign(pet=PEOPLE.pet.where(PEOPLE.pet == "dog"))
    coded = PEOPLE.assign(pet=(PEOPLE.pet == "dog") * 7)
    expected = rca.FAMD().fit(PEOPLE).eigenvalues_
    assert_allclose(rca.FAMD(missing="level").fit(gapped).eigenvalues_, expected)
    assert rca.FAMD(categorical="pet").fit(coded).column_labels_[-1] == ("pet", 7)
    with pytest.warns(UserWarning, match="identifiers are left out: id"):
        assert_allclose(rca.FAMD().fit(PEOPLE.assign(id=range(40))).eigenvalues_, expected)
    with pytest.warns(UserWarning, match="'age' holds numbers as text"):
        rca.FAMD().fit(PEOPLE.assign(age=[str(20 + i % 20) for i in range(40)]))
    with pytest.warns(UserWarning, match="constant columns have no say in the map: one"):
        assert_allclose(rca.FAMD().fit(PEOPLE.assign(one=0.1)).eigenvalues_, expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rca.MFA().fit(PEOPLE), "groups must map"),
        (lambda: rca.MFA(groups={"a": ["age"]}).fit(PEOPLE), "no column age"),
        (lambda: rca.MFA(groups={"a": ["pet"], "b": ["pet"]}).fit(PEOPLE), "more than once"),
        (
            lambda: rca.MFA(groups={"a": "pet", "b": "x"}).fit(PEOPLE.assign(x="x")),
            "'b' is the same",
        ),
        (lambda: rca.MFA(groups=GROUPS, scale=["mind"]).fit(PEOPLE), "some of the groups"),
        (lambda: rca.FAMD(categorical=["age"]).fit(PEOPLE), "no column 'age'"),
        (lambda: rca.FAMD().fit(PEOPLE.assign(income=np.inf)), "infinite value at row 'p0'"),
        (lambda: rca.FAMD().fit(PEOPLE.assign(income=np.nan)), "'income' has no value"),
        (lambda: rca.FAMD().fit(PEOPLE[:1]), "two rows"),
        (lambda: rca.FAMD().fit(pd.concat([letters("ax by ay")] * 2, axis=1)), "2 columns named"),
        (lambda: rca.FAMD().fit(PEOPLE).transform(PEOPLE.iloc[:, 1:]), "lacks height"),
        (
            lambda: rca.FAMD().fit(PEOPLE).transform(PEOPLE[:3].assign(height="tall")),
            "no numbers in",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
