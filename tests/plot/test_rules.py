"""The rules that every map keeps, measured on the drawn picture."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PathCollection
from matplotlib.markers import MarkerStyle
from matplotlib.quiver import Quiver

import robustca as rca
from robustca._describe.styles import MAX_GROUPS, category_style, group_style
from robustca.plot._canvas import without_pyplot
from robustca.plot._placement import Placer
from support import blobs, mixed_frame

HEALTH = rca.datasets.load("boston_health", as_frame=True)
SPOILED = HEALTH.assign(Rare=0)
SPOILED.loc["Tiny"] = [2, *[0] * 11, 40]
SURVEY = rca.datasets.survey(200, n_variables=12, n_levels=3)
PEOPLE = mixed_frame()
SITES = pd.DataFrame({"rank": range(16), "half": ["a", "b"] * 8}, index=HEALTH.index)


def thirty_measurements():
    random = np.random.default_rng(0)
    values = random.normal(size=(25, 2)) @ random.random((2, 30)) + random.normal(size=(25, 30)) / 3
    frame = pd.DataFrame(values).add_prefix("measurement ")
    return frame.assign(kind=np.where(values[:, 0] > 0, "large", "small"))


def with_everything_added():
    model = rca.MCA().fit(PEOPLE[["home", "pet"]], sample_weight=np.arange(40) > 1)
    return model.supplementary(PEOPLE.assign(tall=PEOPLE.height > 170)[["income", "tall"]]).plot()


PICTURES = {
    "outliers": lambda: rca.RobustCA().fit(SPOILED).plot(),
    "survey": lambda: rca.MCA().fit(SURVEY).plot(),
    "clusters": lambda: rca.cluster.on_map(rca.CA().fit(HEALTH), 12).plot(),
    "supplementary": with_everything_added,
    "mixed": lambda: rca.FAMD().fit(thirty_measurements()).plot(),
    "triplot": lambda: rca.CCA().fit(HEALTH, SITES).plot(),
    "flat": lambda: rca.plot.scatter(blobs(25, 2, k=1) * [2.5, 1]),
}
EVERY_PICTURE = pytest.mark.parametrize("name", PICTURES)


@cache
def panels(name):
    with without_pyplot():
        figure = PICTURES[name]().figure
    figure.draw_without_rendering()
    return figure.axes


def points_of(ax):
    """Every marker and arrow's tip, in pixels."""
    parts = [
        np.column_stack([part.U, part.V]) if isinstance(part, Quiver) else part.get_offsets()
        for part in ax.collections
    ]
    return ax.transData.transform(np.vstack(parts))


def distances(box, points):
    return np.hypot(*(points - np.clip(points, box.min, box.max)).T)


def rings(ax):
    """The points that are drawn as hollow circles."""
    circle = MarkerStyle("o").get_path().vertices
    return [
        tuple(point)
        for part in ax.collections
        if isinstance(part, PathCollection)
        and part.get_paths()[0].vertices.shape == circle.shape
        and part.get_linewidths().any()
        for point in part.get_offsets().tolist()
    ]


@EVERY_PICTURE
def test_a_label_is_nearest_its_own_point_or_has_a_visible_leader(name):
    for ax in panels(name):
        (placer,) = ax.findobj(Placer)
        points, unit = points_of(ax), ax.figure.dpi / 72
        labels = [label for label, _ in placer.labels if label.get_visible()]
        assert len(labels) >= max(0.9 * len(placer.labels), 1)
        for label in labels:
            box, own = label.get_window_extent(), ax.transData.transform([label.xy])
            if label in placer.leaders:
                start, end = placer.leaders[label] * unit
                assert np.hypot(*(end - start)) > 8 * unit
                assert np.hypot(*(start - own[0])) < 8 * unit
                assert distances(box, end[None]) < 2 * unit
            else:
                others = points[np.hypot(*(points - own).T) > 0.2]
                assert distances(box, own) < distances(box, others).min()


@EVERY_PICTURE
def test_no_two_things_share_a_colour_and_a_marker(name):
    for legend in filter(None, (ax.get_legend() for ax in panels(name))):
        looks = [(x.get_color(), x.get_marker(), x.get_linestyle()) for x in legend.get_lines()]
        assert len(set(looks)) == len(looks)


@pytest.mark.parametrize("style", [group_style, category_style])
def test_the_styles_last_for_as_many_groups_as_can_be_drawn(style):
    assert len(set(map(style, range(MAX_GROUPS)))) == MAX_GROUPS


@EVERY_PICTURE
def test_a_ring_means_outlying(name):
    expected = []
    if name == "outliers":
        model = rca.RobustCA().fit(SPOILED)
        outlying = [
            model.row_coordinates_[model.outlying_rows_],
            model.column_coordinates_[model.outlying_columns_],
        ]
        expected = list(map(tuple, np.vstack(outlying).tolist()))
        assert expected
    assert [point for ax in panels(name) for point in rings(ax)] == expected


def test_the_points_that_a_comparison_leaves_out_have_no_rings():
    with without_pyplot():
        assert rings(rca.compare(HEALTH, methods=["ca"]).plot()[0, 0]) == []


@pytest.mark.parametrize("name", [name for name in PICTURES if name != "mixed"])
def test_the_data_fill_the_frame_and_the_frame_the_figure(name):
    (ax,) = panels(name)
    assert (np.ptp(points_of(ax), axis=0) > 0.75 * ax.bbox.size).all()
    drawn = ax.get_tightbbox()
    assert (drawn.size > 0.88 * ax.figure.bbox.size).all()
    assert (drawn.min >= 0).all()
    assert (drawn.max <= ax.figure.bbox.max).all()


def test_arrows_do_not_lie_over_rows_and_all_thirty_are_named():
    rows, categories, circle = panels("mixed")
    assert not rows.findobj(Quiver) + categories.findobj(Quiver)
    assert (
        sum(text.get_visible() and "measurement" in text.get_text() for text in circle.texts) == 30
    )


@pytest.mark.parametrize(
    ("groups", "names"),
    [
        ([0, 1, 1], ["Group 0", "Group 1"]),
        (pd.Series([2020, 2021, 2021], name="year"), ["year 2020", "year 2021"]),
        (["a", "b", None], ["a", "b", "missing"]),
    ],
)
def test_a_legend_says_what_a_number_is(groups, names):
    with without_pyplot():
        legend = rca.plot.scatter(np.eye(3), groups=groups).get_legend()
    assert [text.get_text().strip() for text in legend.texts] == names
