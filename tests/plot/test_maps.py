"""What a map shows by default, and its options."""

import io
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose

import robustca as rca
from robustca import plot
from robustca.plot import _fonts
from support import HAIR_BY_EYE, diet, mixed_frame

SURVEY = rca.MCA(3).fit(rca.datasets.survey(300, n_variables=9, n_levels=5))
COUNTS = rca.CA(3).fit(HAIR_BY_EYE)
PEOPLE = mixed_frame()


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


def labels(ax):
    return [text.get_text() for text in ax.texts if text.get_text()]


def legend(ax):
    return [text.get_text().strip() for text in ax.get_legend().texts]


def arrows(ax):
    quiver = next(part for part in ax.collections if isinstance(part, Quiver))
    return np.column_stack([quiver.U, quiver.V])


@pytest.mark.parametrize(("top", "dims"), [(None, (0, 1)), (5, (2, 0))])
def test_the_categories_that_contribute_most_are_labelled(top, dims, ax):
    SURVEY.plot(ax=ax, top=top, dims=dims)
    shares = SURVEY.column_contributions_[:, dims] @ SURVEY.eigenvalues_[list(dims)]
    leaders = [SURVEY.column_labels_[j] for j in np.argsort(-shares)[: top or 45]]
    assert labels(ax) == [f"{variable}={level}" for variable, level in leaders]
    assert legend(ax) == [*SURVEY.variables_, "Rows"]
    assert ax.collections[-1].get_alpha() < 0.4


def test_a_level_stands_alone_where_it_is_unambiguous(ax):
    answers = PEOPLE[["home", "pet"]].assign(had=PEOPLE.pet[::-1].replace("cat", "fish").to_numpy())
    assert set(labels(rca.MCA().fit(answers).plot(ax=ax))) == {
        *("flat", "house", "farm", "cat", "fish"),
        *("pet=dog", "had=dog"),
    }


@pytest.mark.parametrize(
    ("show", "names"), [("rows", HAIR_BY_EYE.index), ("columns", HAIR_BY_EYE.columns)]
)
def test_one_side_alone(show, names, ax):
    assert sorted(labels(COUNTS.plot(ax=ax, show=show))) == sorted(names)


@pytest.mark.parametrize(
    ("color", "field"), [("cos2", "row_cos2_"), ("contribution", "row_contributions_")]
)
def test_darker_points_have_more(color, field, ax):
    dots = COUNTS.plot(ax=ax, show="rows", color=color, dims=(1, 2)).collections[0]
    darkest = dots.get_offsets()[dots.get_facecolors()[:, :3].sum(axis=1).argmin()]
    weights = COUNTS.eigenvalues_[1:] if color == "contribution" else [1, 1]
    leader = (getattr(COUNTS, field)[[1, 2]] @ weights).idxmax()
    assert_allclose(darkest, COUNTS.row_coordinates_.loc[leader, [1, 2]])


def test_asymmetric_and_contribution_biplots(ax):
    tips = arrows(plot.biplot(COUNTS, scaling="asymmetric", ax=ax))
    profiles = HAIR_BY_EYE.div(HAIR_BY_EYE.sum(axis=1), axis=0)
    assert_allclose(profiles @ tips, COUNTS.row_coordinates_[[0, 1]])
    ax.clear()
    squares = arrows(plot.biplot(COUNTS, scaling="contribution", ax=ax)) ** 2
    assert_allclose(squares / squares.sum(axis=0), COUNTS.column_contributions_[[0, 1]])


def test_bars_of_contributions_and_of_all_axes(ax):
    plot.contributions(COUNTS, "rows", dims=1, top=3, ax=ax)
    largest = COUNTS.row_contributions_[1].nlargest(3)
    assert [text.get_text() for text in ax.get_yticklabels()] == list(largest.index)
    assert_allclose([bar.get_width() for bar in ax.patches], 100 * largest)
    ax.clear()
    assert_allclose(
        [bar.get_height() for bar in plot.scree(SURVEY, ax=ax).patches], SURVEY.all_eigenvalues_
    )


def test_supplementary_variables_and_rows_are_drawn(ax):
    model = rca.FAMD().fit(PEOPLE[["height", "home"]], sample_weight=PEOPLE.index != "p3")
    found = model.supplementary(PEOPLE[["income", "pet"]])
    rows, categories, circle = found.plot().figure.axes
    plt.close(rows.figure)
    assert set(labels(circle)) == {"height", "income"}
    assert set(labels(categories)) == {"flat", "house", "farm", "pet=cat", "pet=dog"}
    assert "p3" in labels(rows)
    assert_allclose(arrows(circle), np.vstack([model.correlations_, found.correlations]))
    # One frame takes the rows with the categories, and still no arrows.
    assert {"pet=dog", "p3", "farm"} <= set(labels(found.plot(ax=ax)))
    assert not {"p4", "height"} & set(labels(ax))
    with pytest.raises(ValueError, match="placed on another map"):
        COUNTS.plot(ax=ax, supplementary=found)


@pytest.mark.parametrize("kind", [rca.MCA, rca.TaxicabCA])
def test_among_rows_a_supplementary_category_is_at_their_mean(kind, ax):
    model = kind().fit({"p": list("aaabbbcc"), "q": list("uuvuvvuv")})
    found = model.supplementary({"g": list("mmmmffff")})
    mean = model.row_coordinates_[:4].mean(axis=0)
    if kind is rca.MCA:
        assert_allclose(np.abs(mean), [0.539, 0.408], atol=5e-4)  # By an SVD of the indicators.
    for options, expected in [
        ({"show": "rows"}, mean),
        ({"kind": "biplot"}, mean),
        ({"show": "both"}, found.coordinates[1]),
    ]:
        ax.clear()
        model.plot(supplementary=found, ax=ax, **options)
        (label,) = (text for text in ax.texts if text.get_text() == "g=m")
        assert_allclose(label.xy, expected, atol=1e-12)


@pytest.mark.parametrize("scale", [False, True])
def test_the_circle_of_a_pca_has_the_correlations(scale, ax):
    model = rca.PCA(3, scale=scale).fit(diet())
    expected = np.corrcoef(diet().T, model.row_coordinates_.T)[:4, [4, 6]]
    assert_allclose(arrows(model.plot("correlation_circle", dims=(0, 2), ax=ax)), expected)
    with pytest.raises(ValueError, match="no correlations of measurements"):
        COUNTS.plot("correlation_circle", ax=ax)


@pytest.mark.parametrize(
    ("columns", "n_axes", "titles"),
    [
        (["height", "income"], 2, ["Rows", "Correlations with the axes"]),
        (["home", "pet"], 2, ["Rows", "Categories"]),
        (["height", "home"], 1, ["Rows", "Categories", "Correlations with the axes"]),
    ],
)
def test_a_mixed_map_has_a_panel_for_each_kind_of_thing(columns, n_axes, titles):
    figure = rca.FAMD(n_axes).fit(PEOPLE[columns]).plot().figure
    figure.draw_without_rendering()
    plt.close(figure)
    assert [panel.get_title() for panel in figure.axes] == titles


def test_the_pictures_of_an_mfa_and_of_clusters(ax):
    model = rca.MFA(groups={"a": ["height", "pet"], "b": ["income", "home"]}).fit(PEOPLE)
    gaps = (model.partial_row_coordinates_["a"] - model.row_coordinates_).pow(2).sum(axis=1)
    assert set(labels(plot.partial_points(model, top=3, ax=ax))) == set(gaps.nlargest(3).index)
    ax.clear()
    assert sorted(labels(plot.variable_groups(model, ax=ax))) == ["a", "b"]
    ax.clear()
    assert legend(rca.cluster.on_map(model, 2).plot(ax=ax))[-2:] == ["Cluster 0", "Cluster 1"]


@pytest.mark.parametrize("word", ["北京", "ひらがな", "서울", "กรุงเทพ", "दिल्ली"])
@pytest.mark.parametrize("kind", ["joint_map", "contributions"])
def test_labels_in_other_scripts_find_a_font(word, kind, ax):
    if not _fonts._family_with(word[0]):
        pytest.skip(f"no installed font has {word[0]}")
    model = rca.CA().fit(HAIR_BY_EYE.rename(columns={"Blue": f"{word} 1"}))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.plot(kind, ax=ax).figure.savefig(io.BytesIO(), format="png")
    assert not [w for w in caught if "missing from" in str(w.message)]


def test_a_letter_that_no_font_has_is_named(ax, monkeypatch):
    monkeypatch.setattr(_fonts, "_family_with", lambda letter: None)
    with pytest.warns(UserWarning, match="no installed font has 京, 北"):
        plot.scatter(pd.DataFrame(np.eye(2), ["北京", "a"]), ax=ax)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ax: COUNTS.plot(ax=ax, color="cos2", groups=list("aabb")), "do not go with"),
        (lambda ax: rca.TaxicabCA().fit(HAIR_BY_EYE).plot(ax=ax, color="cos2"), "has no cos2"),
        (lambda ax: rca.PCA().fit(HAIR_BY_EYE).plot(ax=ax, scaling="asymmetric"), "needs a map of"),
        (lambda ax: COUNTS.plot("contributions", ax=ax, dims=3), "the axes run from 0 to 2"),
    ],
)
def test_bad_options(call, message, ax):
    with pytest.raises(ValueError, match=message):
        call(ax)
