"""Totals are found by their sums, whatever they are called."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import robustca as rca
from support import HAIR_BY_EYE, M

quietly = pytest.mark.filterwarnings("ignore::UserWarning")
SEEDS = st.integers(0, 2**32)


def labelled(values):
    values = np.asarray(values)
    rows, columns = (
        [f"{side}{k}" for k in range(n)] for side, n in zip("rc", values.shape, strict=True)
    )
    return pd.DataFrame(values, rows, columns)


def read(frame, **options):
    return rca.read_table(io.StringIO(frame.to_csv()), kind="counts", **options)


def with_subtotals(groups, leading):
    parts = [[[g.sum(axis=0)], g] if leading else [g, [g.sum(axis=0)]] for g in groups]
    return np.vstack([piece for part in parts for piece in part])


@quietly
@given(
    SEEDS,
    st.lists(st.integers(2, 6), min_size=2, max_size=5),
    st.booleans(),
    st.booleans(),
    st.booleans(),
)
def test_nested_totals_without_names(seed, sizes, leading, transposed, rounded):
    random = np.random.default_rng(seed)
    groups = [random.uniform(20, 900, (size, 6)) for size in sizes]
    groups = groups if rounded else [group.round() for group in groups]
    body = np.vstack(groups)
    table = np.vstack([with_subtotals(groups, leading), body.sum(axis=0)])
    table = np.column_stack([table, table.sum(axis=1)]).round().astype(int)
    frame, body = (labelled(table.T), body.T) if transposed else (labelled(table), body)
    assert_array_equal(read(frame).toarray(), body.round())
    assert_array_equal(rca.read_table(frame, kind="counts").toarray(), body.round())
    assert read(frame, keep_totals=True).shape == frame.shape


@quietly
@pytest.mark.parametrize("leading", [False, True])
def test_three_levels_and_a_group_of_one(leading):
    body = np.random.default_rng(0).integers(10, 500, (11, 5))
    halves = [np.split(body[:6], [2, 3]), np.split(body[6:], [3])]
    blocks = []
    for groups in halves:
        inner, total = with_subtotals(groups, leading), np.vstack(groups).sum(axis=0)
        blocks += [[total], inner] if leading else [inner, [total]]
    assert_array_equal(read(labelled(np.vstack([*blocks, body.sum(axis=0)]))).toarray(), body)


@pytest.mark.filterwarnings("ignore:the last", "ignore:.*look like codes")
@given(SEEDS, st.integers(4, 60), st.integers(4, 12), st.sampled_from([0.3, 1, 5, 40, 1000]))
def test_ordinary_tables_lose_nothing(seed, n, m, mean):
    random = np.random.default_rng(seed)
    counts = random.poisson(mean * random.lognormal(0, 0.7, (n, 1)) * random.lognormal(0, 0.7, m))
    assert_array_equal(
        read(labelled(counts), index=0, columns=list(labelled(counts))).toarray(), counts
    )


def test_margins_in_memory():
    crossed = pd.crosstab(M.v0, M.v1 + M.v2, margins=True)
    with pytest.warns(UserWarning, match="'All' is a total.*keep_totals=True"):
        model = rca.CA().fit(crossed)
    assert model.eigenvalues_[0] == pytest.approx(0.810799, abs=5e-7)
    assert_allclose(model.transform(crossed[:-1]), model.row_coordinates_)
    assert rca.read_table(crossed, keep_totals=True).shape == crossed.shape


@quietly
@pytest.mark.parametrize("dtype", ["uint8", "int16", "float32"])
def test_totals_in_a_narrow_type(dtype):
    body = np.array([[90, 30, 5], [70, 120, 9], [80, 60, 99]])
    frame = labelled([*body, body.sum(axis=0)]).astype(dtype)
    assert rca.CA().fit(frame).row_coordinates_.shape == (3, 2)


def test_an_array_keeps_its_shape_and_is_warned_of():
    array = np.vstack([HAIR_BY_EYE, HAIR_BY_EYE.sum()])
    with pytest.warns(UserWarning, match="the last row, 4, is the sum of the others"):
        assert len(rca.CA().fit(array).row_coordinates_) == 5


@quietly
def test_totals_are_found_before_the_user_drops_their_parts():
    frame = HAIR_BY_EYE.assign(Kokku=HAIR_BY_EYE.sum(axis=1))
    frame.loc["Kokku"] = frame.sum()
    table = read(frame, drop="Green", drop_rows="Red")
    assert_array_equal(table.toarray(), HAIR_BY_EYE.drop(index="Red", columns="Green"))


@quietly
def test_totals_beside_suppressed_cells():
    frame = HAIR_BY_EYE.assign(Total=HAIR_BY_EYE.sum(axis=1)).astype(object)
    frame.loc["Black", "Green"] = frame.loc["Blond", "Brown"] = "<10"
    assert read(frame, suppressed=3).toarray()[:2].tolist() == [[20, 68, 3, 15], [94, 3, 16, 10]]


@pytest.mark.parametrize("name", ["N", "Stichprobe"])
@pytest.mark.parametrize("scale", [100, 1])
@pytest.mark.parametrize("transposed", [False, True])
def test_bases_of_percentages(name, scale, transposed):
    sizes = HAIR_BY_EYE.sum(axis=1)
    shares = HAIR_BY_EYE.div(sizes, axis=0).round(2) * scale
    frame = shares.assign(**{name: sizes}).round(2)
    with pytest.warns(UserWarning, match="is a base|these are percentages") as caught:
        table = read(frame.T if transposed else frame)
    assert len(caught) == 2
    assert_allclose(table.toarray(), shares.T if transposed else shares)


@quietly
def test_percentages_beside_their_counts():
    text = "g,a,b,N,Base\nx,80%,20%,100,120\ny,30%,70%,50,44\nz,10%,90%,70,66\n"
    assert rca.read_table(io.StringIO(text)).toarray().tolist() == [[80, 20], [30, 70], [10, 90]]
    text = ",a,a %,b,b %\nx,1,25%,3,75%\ny,6,60%,4,40%\nz,2,20%,8,80%\n"
    assert rca.read_table(io.StringIO(text)).toarray().tolist() == [[1, 3], [6, 4], [2, 8]]
    text = "g,,a,b\nx,Count,1,3\n,% within,25%,75%\ny,Count,6,4\n,% within,60%,40%\n"
    assert rca.read_table(io.StringIO(text)).toarray().tolist() == [[1, 3], [6, 4]]
