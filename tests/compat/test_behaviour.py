"""What needs no prince to check: conventions, charts, refusals and the documented differences."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from robustca.compat import prince

rng, N = np.random.default_rng(1), 30
rows = pd.MultiIndex.from_arrays([["north", "south"] * 15, range(N)], names=["side", "number"])
numbers = pd.DataFrame(rng.normal(5, 1, (N, 3)), rows, list("abc"))
answers = pd.DataFrame({q: np.where(numbers.a > 5, "z", rng.choice([*"xyz"], N)) for q in "pqs"})
answers.index = rows
mixed = numbers.join(answers)
grouped = pd.concat({"sizes": numbers, "words": answers}, axis=1)
DATA = {"CA": numbers, "MCA": answers, "PCA": numbers, "FAMD": mixed, "MFA": grouped}
every_class = pytest.mark.parametrize("name", prince.__all__)


def fitted(name, **options):
    return getattr(prince, name)(**options).fit(DATA[name])


@pytest.fixture
def pyplot():
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")


@every_class
def test_clone_pipeline_and_pickle(name):
    pytest.importorskip("sklearn")
    from sklearn import base, linear_model, pipeline

    model, data = fitted(name, n_components=1), DATA[name]
    assert repr(base.clone(model)) == f"{name}(n_components=1)"
    steps = pipeline.make_pipeline(base.clone(model), linear_model.LinearRegression())
    steps.set_params(**{f"{name.lower()}__n_components": 2}).set_output(transform="pandas")
    target = fitted(name).transform(data)[1]
    assert_allclose(steps.fit(data, target).predict(data), target, atol=1e-10)
    assert list(steps[:-1].transform(data)) == list(steps[0].get_feature_names_out())
    assert pickle.loads(pickle.dumps(model)).transform(data).equals(model.transform(data))


@every_class
def test_a_row_does_not_depend_on_its_company(name):
    model, data = fitted(name), DATA[name]
    assert_allclose(model.transform(data[:1]), model.fit_transform(data, as_array=True)[:1])
    assert_allclose(model.transform(data.to_numpy()[:2]), model.transform(data[:2]))


@every_class
def test_use_before_fit_is_refused(name):
    with pytest.raises(rca.NotFittedError):
        getattr(prince, name)().transform(DATA[name])


def test_imports_stay_light_and_name_the_extra():
    code = """
import sys, robustca
assert not {"pandas", "robustca.compat"} & set(sys.modules)
sys.modules["pandas"] = None
from robustca.compat import prince
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert 'needs pandas: pip install "robustca[io]"' in done.stderr


def test_a_column_of_totals_is_kept():
    table = numbers.assign(Total=numbers.sum(axis=1))
    model = prince.CA().fit(table)
    assert model.col_masses_["Total"] == pytest.approx(0.5)
    assert not model.column_cosine_similarities(table).loc["Total"].any()


@pytest.mark.parametrize("correction", ["benzecri", "greenacre"])
def test_corrections_keep_shares_meaningful(correction):
    model, native = fitted("MCA", n_components=1, correction=correction), rca.MCA(1)
    native.set_params(correction=correction).fit(answers)
    assert_allclose(model.percentage_of_variance_, 100 * native.explained_inertia_)
    assert_allclose(model.column_contributions_.sum(), 1)


def test_cosines_of_changed_columns_are_those_of_their_own_profiles():
    model = fitted("MCA")
    changed = model.column_cosine_similarities(answers.assign(p=answers.p.replace("x", "new")))
    assert_allclose(changed.loc["p__new"], model.column_cosine_similarities(answers).loc["p__x"])
    assert changed.loc["p__x"].isna().all()


def test_famd_takes_an_unknown_level_as_missing():
    model = fitted("FAMD", handle_unknown="ignore")
    assert_allclose(model.transform(mixed.assign(p="new")), model.transform(mixed.assign(p=None)))
    with pytest.raises(ValueError, match="'p' has the level 'new'"):
        fitted("FAMD").transform(mixed.assign(p="new"))


def test_famd_has_what_prince_leaves_out():
    model, native = fitted("FAMD"), rca.FAMD().fit(mixed)
    assert_allclose(model.row_cosine_similarities(mixed), native.row_cos2_)
    assert_allclose(model.row_standard_coordinates(mixed).std(ddof=0), 1)
    gapped = prince.FAMD().fit(mixed.assign(p=mixed.p.mask(mixed.p == "x")))
    assert_allclose(gapped.variable_contributions_.sum(), 1)


@pytest.mark.parametrize("group", ["sizes", "words"])
def test_partial_correlations_are_correlations(group):
    data = grouped.copy()
    data.iloc[::4, -1] = None
    model = prince.MFA(rescale_with_mean=False).fit(data)
    own, common = model[group].transform(data[model.groups_[group]]), model.transform(data)
    assert_allclose(model.partial_correlations_.loc[group], np.corrcoef(own.T, common.T)[:2, 2:])


def test_axes_that_the_data_lack_are_zero():
    model = fitted("PCA", n_components=5)
    assert np.count_nonzero(model.eigenvalues_) == 3
    assert not model.transform(numbers)[[3, 4]].any(axis=None)
    assert_allclose(model.inverse_transform(model.transform(numbers)), numbers)


def test_many_categories_stay_sparse():
    codes = rng.integers(0, 2000, (20_000, 1))
    wide = pd.DataFrame(np.hstack([codes, codes // 2 * (codes > 50), rng.permutation(codes)]))
    wide[3] = wide[0] % 3
    model = prince.MCA(1).fit(wide)
    assert model.J_ > 4900
    assert_allclose(model.transform(wide).var(ddof=0), model.eigenvalues_)


@pytest.mark.parametrize(
    ("model", "data", "fit", "message"),
    [
        (prince.CA(), numbers.assign(b=0), {}, "columns b are empty"),
        (prince.CA(), -numbers, {}, "negative"),
        (prince.PCA(), numbers.assign(b=np.nan), {}, "NaN .* column 'b'"),
        (prince.PCA(engine="other"), numbers, {}, "engine"),
        (prince.PCA(), numbers, {"supplementary_columns": ["z"]}, "no column z"),
        (prince.PCA(), numbers, {"column_weight": [1, 2]}, "one value per column"),
        (prince.MCA(correction="other"), answers, {}, "correction"),
        (prince.MCA(correction="benzecri", one_hot=False), numbers, {}, "one_hot=True"),
        (prince.FAMD(), numbers, {}, "use PCA"),
        (prince.FAMD(), answers, {}, "use MCA"),
        (prince.MFA(), mixed, {}, "groups must map"),
        (prince.MFA(), mixed, {"groups": {"g": ["a", "p"]}}, "mixes"),
        (prince.MFA(), mixed.assign(a=1), {"groups": {"g": ["a"]}}, "same in every row"),
        (prince.MFA(), grouped, {"supplementary_groups": ["g"]}, "not among"),
    ],
)
def test_bad_input_is_refused(model, data, fit, message):
    with pytest.raises(ValueError, match=message):
        model.fit(data, **fit)


@every_class
def test_charts_show_the_rows_and_the_eigenvalues(name, pyplot):
    model, data = fitted(name), DATA[name]
    ax = model.plot(data, x_component=1, y_component=0)
    assert_allclose(ax.collections[0].get_offsets(), model.transform(data)[[1, 0]])
    assert ax.get_xlabel().startswith("component 1")
    assert_allclose([bar.get_height() for bar in model.scree_plot().patches], model.eigenvalues_)


def test_chart_options(pyplot):
    def texts(owner):
        return [text.get_text() for text in owner.texts]

    ax = fitted("CA").plot(numbers, 0, 1, False, False, show_column_labels=True)
    assert (texts(ax), len(ax.collections)) == (["a", "b", "c"], 0)
    ax = fitted("PCA").plot(
        numbers, color_rows_by="side:N", show_row_labels=True, row_labels_column="number"
    )
    assert texts(ax.get_legend()) == ["north", "south", "columns"]
    assert texts(ax) == list(map(str, range(N)))
    assert_allclose(
        fitted("PCA").plot(numbers, color_rows_by="a").collections[0].get_array(), numbers.a
    )
    model = fitted("MFA")
    ax = model.plot(grouped, show_partial_rows=True)
    assert_allclose(
        ax.collections[2].get_offsets(), model.partial_row_coordinates(grouped)["words"]
    )
    tips = model.plot_partial().collections[0].get_offsets()
    assert_allclose(tips, model.partial_correlations_.loc["sizes"])


def test_mfa_says_where_its_columns_are():
    with pytest.raises(NotImplementedError, match="column_coordinates_"):
        prince.MFA().fit(grouped).column_coordinates(grouped)
