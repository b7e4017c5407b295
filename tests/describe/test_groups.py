"""Descriptions of groups, and clusters on a map. Values from R are FactoMineR 2.7's."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_equal
from scipy import stats

import robustca as rca
from robustca._base.tails import chi2_tail, overlap_tests
from support import HAIR_BY_EYE, diet, mammal_teeth, mixed_frame

PEOPLE = mixed_frame()
HEALTH = rca.datasets.load("boston_health", as_frame=True)


@given(st.sampled_from([1, 2, 7, 100, 10**4, 10**7]), st.floats(-6, 30))
def test_the_chi2_tail_against_scipy(df, z):
    statistic = max(df + z * np.sqrt(2 * df), 0)
    assert_allclose(chi2_tail(statistic, df), stats.chi2.sf(statistic, df), rtol=1e-6)


@given(st.lists(st.sampled_from([0, 1, 2, 5, 40, 3000]), min_size=4, max_size=4).filter(any))
def test_the_overlap_test_against_scipy(cells):
    both, first, second, total = cells[0], cells[0] + cells[1], cells[0] + cells[2], sum(cells)
    law = stats.hypergeom(total, first, second)
    # Beside a pair whose tail is far longer.
    pairs = np.array([[both, first, second, total], [2.5e5, 5e5, 5e5, 1e6]], dtype=float)
    (p, _), (v, _) = overlap_tests(*pairs.T)
    near = law.sf(both) if both * total >= first * second else law.cdf(both - 1)
    assert_allclose(p, min(2 * near + law.pmf(both), 1), rtol=1e-8, atol=1e-300)
    assert v * (both * total - first * second) >= 0
    if p > 1e-300:
        assert_allclose(2 * stats.norm.sf(abs(v)), p, rtol=1e-7)
    else:
        assert 37 < abs(v) < np.sqrt(2 * total)


def test_groups_against_r():
    teeth = mammal_teeth(
        ["bottomcanines", "bottommolars"],
        ["topincisors", "bottomincisors", "topcanines", "topmolars"],
    )
    found = rca.describe_groups(teeth, "topcanines", max_p=1)
    assert found.variables.variable[:2].tolist() == ["bottomincisors", "topincisors"]
    assert_allclose(
        found.variables[["p", "df"]][:2], [[1.9186997e-10, 4], [1.3265051e-08, 3]], rtol=1e-6
    )
    assert_allclose(
        found.numeric[["eta2", "p"]],
        [[0.83076923, 2.2254683e-26], [0.32307692, 6.4105924e-07]],
        rtol=1e-6,
    )
    assert found.categories.iloc[0, :3].tolist() == ["1", "bottomincisors", "2"]
    assert_allclose(
        found.categories.iloc[0, 3:].tolist(),
        [0.7037037, 0.3030303, 0.95, 5.9843126, 2.1730556e-09],
        rtol=1e-6,
    )
    assert found.means.iloc[0, :2].tolist() == ["1", "bottommolars"]
    assert_allclose(
        found.means.iloc[0, 2:].tolist(),
        [2, 1.6818182, 0, 0.46577049, 4.5825757, 4.5928337e-06],
        rtol=1e-6,
    )


def test_groups_with_weights_and_gaps_against_scipy():
    weights, gapped = np.arange(40) % 3, PEOPLE.mask(np.eye(40, 4, dtype=bool))
    found = rca.describe_groups(gapped.drop(columns="pet"), gapped.pet, weights=weights, max_p=1)
    copies = gapped.iloc[np.repeat(np.arange(40), weights)].reset_index(drop=True)
    test = stats.chi2_contingency(pd.crosstab(copies.pet, copies.home))
    assert_allclose(found.variables.loc[0, ["chi2", "p"]].tolist(), test[:2])
    parts = [part.dropna() for _, part in copies.income.groupby(copies.pet)]
    assert_allclose(found.numeric.set_index("variable").p["income"], stats.f_oneway(*parts).pvalue)
    means = found.means.query("variable == 'income'")
    assert_allclose(means[["mean", "sd"]], [[part.mean(), part.std(ddof=0)] for part in parts])


def test_counts_are_described_as_the_people_that_they_count():
    people = HAIR_BY_EYE.stack().rename("n").reset_index()
    by_person = rca.describe_groups(people[["Eye"]], people.Hair == "Blond", weights=people.n)
    by_count = rca.describe_groups(HAIR_BY_EYE, HAIR_BY_EYE.index == "Blond", counts=True)
    assert by_count.categories.level.tolist() == by_person.categories.level.tolist()
    assert_allclose(by_count.categories.v_test, by_person.categories.v_test)


@pytest.mark.parametrize(
    ("model", "data", "gains", "plain", "consolidated", "typical"),
    [
        (
            rca.FAMD(4),
            diet(),
            [2.387995, 0.39196221, 0.23838018, 0.15890443, 0.14002616],
            "1313111222123133233312312123232111223",
            "1313111223123133233312312133222111233",
            ("BG", 0.41305879),
        ),
        (
            rca.CA(3),
            HEALTH,
            [0.13228526, 0.029936401, 0.018241268, 0.0084503402, 0.0082581509],
            "2322312322221312",
            "2322311332211312",
            ("HP", 0.066061791),
        ),
    ],
)
def test_clusters_against_r(model, data, gains, plain, consolidated, typical):
    found = rca.cluster.on_map(model.fit(data), data=data)
    assert (found.k, found.suggested_k) == (3, 3)
    assert_allclose(found.gains[:5], gains, rtol=1e-6)
    assert_equal(found.labels.to_numpy(), pd.factorize(np.array(list(plain)))[0])
    improved = rca.cluster.on_map(model, 3, consolidate=True)
    assert_equal(improved.labels.to_numpy(), pd.factorize(np.array(list(consolidated)))[0])
    name, distance = typical
    assert found.typical[found.labels[name]][0] == name
    assert_allclose(found.distances[name], distance, rtol=1e-6)
    expected = rca.describe_groups(data, found.labels, counts=data is HEALTH)
    assert repr(found.description) == repr(expected)


def test_supplementary_rows_join_the_nearest_cluster():
    twice = pd.concat([HEALTH, HEALTH[:2].add_prefix("").rename(index=str.lower)])
    found = rca.cluster.on_map(
        rca.CA(3).fit(twice, sample_weight=np.arange(18) < 16), 3, consolidate=True
    )
    expected = rca.cluster.on_map(rca.CA(3).fit(HEALTH), 3, consolidate=True).labels.tolist()
    assert found.labels.tolist() == expected + expected[:2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rca.describe_groups(PEOPLE, "age"), "no variable 'age'"),
        (lambda: rca.describe_groups(PEOPLE, ["a"] * 40), "at least two groups"),
        (lambda: rca.describe_groups(PEOPLE, PEOPLE.pet[::-1]), "another order"),
        (lambda: rca.cluster.on_map(rca.MCA().fit(PEOPLE[["home", "pet"]]), 7), "6 distinct rows"),
        (lambda: rca.cluster.on_map(rca.CA()), "not fitted"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("n_levels", [2, 4])
def test_equal_rows_of_a_map_merge_first_and_leave_wards_hierarchy_as_it_is(n_levels):
    from scipy.cluster import hierarchy

    answers = np.random.default_rng(n_levels).integers(n_levels, size=(150, 3))
    model = rca.MCA(2).fit(answers)
    found, expected = rca.cluster.on_map(model, 3), hierarchy.ward(model.row_coordinates_)
    assert hierarchy.is_valid_linkage(found.linkage)
    assert hierarchy.to_tree(found.linkage).count == 150
    # Each row has the mass 1 / 150.
    assert_allclose(
        hierarchy.cophenet(found.linkage) * 150**0.5, hierarchy.cophenet(expected), atol=1e-9
    )
