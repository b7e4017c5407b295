"""MFA's groups of counts and supplementary groups. Values from R are FactoMineR 2.7's."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import robustca as rca
from support import T, assert_same_axes

# FactoMineR cannot take this neighbourhood, which has none of the first seven conditions.
WHOLE = rca.datasets.load("boston_health", as_frame=True)
HEALTH = WHOLE.drop("NE").assign(big=lambda frame: np.where(frame.SATA > 700, "yes", "no"))
NAMES = list(HEALTH)
GROUPS = {"a": NAMES[:4], "b": NAMES[4:7], "c": NAMES[7:10], "d": NAMES[10:12], "e": ["big"]}
TWO = {"a": GROUPS["a"], "b": GROUPS["b"]}


def assert_as_r(found, expected):
    assert_allclose(found, expected, rtol=1e-7)


def test_counts_beside_measurements_and_supplementary_groups_against_r():
    # type = c("f", "f", "f", "s", "n"), num.group.sup = c(3, 5)
    model = rca.MFA(groups=GROUPS, counts=list("abc"), supplementary_groups=["c", "e"]).fit(HEALTH)
    assert model.group_names_ == list("abdce")
    assert_as_r(model.all_eigenvalues_[:3], [2.217899856, 1.226833352, 0.827485345])
    assert_as_r(model.group_eigenvalues_[:3], [0.0431039869, 0.0115379578, 1.10415653])
    assert_as_r(model.row_coordinates_.iloc[0], [1.23178115, 2.87569011])
    assert_as_r(model.partial_row_coordinates_["a"].iloc[0], [2.65890708, 2.06722977])
    assert_as_r(model.group_coordinates_.loc["b"], [0.672551739, 0.671463505])
    assert_as_r(model.group_coordinates_.loc["c"], [0.24958062371, 0.1671754781])
    assert_as_r(model.group_coordinates_.loc["e"], [0.00465007656, 0.0748330185])
    assert_as_r(model.rv_.loc["a"], [1, 0.3846714552, 0.324284335, 0.5600699159, 0.0477611439])
    assert_as_r(model.count_coordinates_.loc["HepB"], [0.4233793641, 0.0394164319])
    assert_as_r(model.column_coordinates_.iloc[0], [0.4233793641, 0.0394164319])
    assert_as_r(model.column_contributions_.iloc[0], [0.11166546315, 0.00174972773])
    found = model.supplementary(HEALTH[[*GROUPS["c"], "big"]])
    assert_as_r(found.coordinates.loc["big", "no"], [0.1634550535, 0.487682029])
    for points in (found.column_coordinates, model.count_coordinates_):
        assert_as_r(points.loc["B154"], [0.0174056882, 0.0156558643])
    assert model.column_labels_[0] == ("a", "HepB")
    assert model._arrows().tolist() == [False] * 7 + [True] * 2


def test_supplementary_counts_and_measurements_against_r():
    # type = c("s", "c", "f", "s", "n"), num.group.sup = c(3, 4)
    options = {"counts": "c", "scale": ["a", "d"], "supplementary_groups": ["c", "d"]}
    model = rca.MFA(groups=GROUPS, **options).fit(HEALTH)
    assert_as_r(model.eigenvalues_, [2.27723624, 0.675777299])
    expected = [[0.314101242, 0.041433786], [0.68652036, 0.174604676]]
    assert_as_r(model.group_coordinates_[3:], expected)
    assert_as_r(model.rv_.loc["a", ["c", "d"]], [0.280452241, 0.509139244])
    assert (model.group_contributions_[3:] == 0).all(axis=None)
    active = HEALTH.drop(columns=GROUPS["c"] + GROUPS["d"])
    assert_allclose(model.transform(active), model.row_coordinates_)
    assert list(model.partial_transform(active)) == list("abe")


def test_new_rows_against_r_and_weights():
    model = rca.MFA(groups=TWO, counts=list(TWO)).fit(HEALTH[:14])
    assert_as_r(model.eigenvalues_, [1.66233495, 0.953412335])
    assert_as_r(model.transform(HEALTH[14:]), [[-2.705685365, 0.222544999]])  # ind.sup = 15
    weights = np.arange(15) % 3
    points = model.fit_transform(HEALTH, sample_weight=weights)
    model.fit(HEALTH.iloc[np.repeat(np.arange(15), weights)])
    assert_allclose(model.transform(HEALTH), points)


def test_one_group_of_counts_is_ca():
    model, ca = rca.MFA(groups={1: list(WHOLE)}, counts=1).fit(WHOLE), rca.CA().fit(WHOLE)
    first = ca.eigenvalues_[0]
    assert_allclose(model.group_eigenvalues_, first)
    assert_allclose(model.row_masses_, ca.row_masses_)
    assert_same_axes(model.row_coordinates_ * np.sqrt(first), ca.row_coordinates_)
    assert_same_axes(model.count_coordinates_, ca.column_coordinates_)


def test_a_supplementary_row_and_group_may_leave_their_cells_empty():
    frame = pd.DataFrame([*T, [3, 3, 3]]).assign(x=[4, 1, 2, np.nan], y=[1, 4, 3, np.nan])
    groups = {"T": [0, 1, 2], "more": ["x", "y"]}
    model = rca.MFA(groups=groups, counts=list(groups), supplementary_groups="more")
    points = model.fit(frame, sample_weight=[1, 1, 1, 0]).count_coordinates_
    assert_allclose(points, model.fit(frame[:3]).count_coordinates_)
    # The group's totals are even, as the rows' are, so x lies where CA puts it.
    assert_allclose(np.abs(points.loc["x"]), [0.4372, 0.3075], atol=5e-5)


def test_a_row_without_counts_has_no_mass():
    model = rca.MFA(groups=TWO, counts=list(TWO))
    with pytest.warns(UserWarning, match="rows without counts.*NE"):
        points = model.fit_transform(WHOLE)
    assert_allclose(points.drop("NE"), model.fit_transform(HEALTH))
    assert_allclose(points.loc["NE"], 0, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "frame", "message"),
    [
        ({"counts": "z"}, HEALTH, "counts names 'z', which is no group"),
        ({"supplementary_groups": "z"}, HEALTH, "supplementary_groups names 'z'"),
        ({"supplementary_groups": list(GROUPS)}, HEALTH, "leaves no group"),
        ({"counts": "e"}, HEALTH, "counts needs numbers, not big"),
        ({"counts": "d"}, HEALTH.assign(CELL=-1), "negative weight.* row 'AB', column 'CELL'"),
        ({"counts": "d"}, HEALTH.assign(CELL=np.nan), "missing value.* column 'CELL'"),
        ({"counts": ["c", "d"]}, HEALTH.assign(CELL=0, SATA=0), "'d' has no counts"),
    ],
)
def test_bad_input(options, frame, message):
    with pytest.raises(ValueError, match=message):
        rca.MFA(groups=GROUPS, **options).fit(frame)


def test_proportional_counts_are_not_blown_up_into_an_axis():
    with pytest.raises(ValueError, match="'d' is the same"), pytest.warns(match="constant"):
        rca.MFA(groups=GROUPS, counts="d").fit(HEALTH.assign(CELL=HEALTH.SATA * 0.1))
