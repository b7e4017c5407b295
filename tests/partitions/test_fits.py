"""Fits from sums. The expected values are those of the fit in memory, which R's values test."""

import pickle
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import robustca as rca
from robustca._partitions import base, collection, sums

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")

N, CUTS = 120, [0, 0, 1, 29, 30, 120]
RANDOM = np.random.default_rng(0)
TRAIT = np.sort(RANDOM.normal(size=N))
# The rows are sorted, so the partitions differ in their levels and their means.
ANSWERS = pd.DataFrame(
    {
        name: np.array(list("edcba"))[np.digitize(TRAIT + RANDOM.normal(0, s, N), [-1, 0, 0.6, 2])]
        for name, s in zip("pqr", (0.3, 0.6, 1), strict=True)
    }
    | {"s": 8 + np.digitize(TRAIT + RANDOM.normal(size=N), [-0.5, 0.5])}
).astype({"p": pd.CategoricalDtype(list("zedcba"))})
GAPPED = ANSWERS.mask(RANDOM.random(ANSWERS.shape) < 0.1)
GAPPED.iloc[29], GAPPED.iloc[1:30, 1] = None, None
POINTS = pd.DataFrame(TRAIT[:, None] * [1, -2, 30] + RANDOM.normal(size=(N, 3)), columns=[*"xyz"])
COUNTS = pd.DataFrame(
    RANDOM.poisson(np.exp(2 + TRAIT[:, None] * [-0.5, 0, 0.2, 0.4])), columns=[*"abcd"]
)
MIXED = POINTS.join(ANSWERS)
GAPPED_MIXED = POINTS.assign(x=POINTS.x.mask((POINTS.index < 30) | (POINTS.y > 1))).join(GAPPED)
FAR = {"x": lambda frame: frame.x + 1e9}
WEIGHTS = {
    "none": {},
    "frequencies": {"sample_weight": np.append(np.zeros(30), RANDOM.integers(0, 4, N - 30))},
    "sampling": {"sample_weight": np.exp(TRAIT)},
    "declared": {"sample_weight": RANDOM.integers(1, 900, N), "weight_type": "sampling"},
}
CASES = {
    "ca": (rca.CA(3), COUNTS),
    "ca, empty lines": (rca.CA(), COUNTS.assign(e=0).mul(COUNTS.index % 50 > 0, axis=0)),
    "ca of categories": (rca.CA(), GAPPED[[*"pqr"]]),
    "mca": (rca.MCA(3), ANSWERS),
    "mca, gaps": (rca.MCA(), GAPPED),
    "mca, greenacre": (rca.MCA(correction="greenacre", missing="level"), GAPPED),
    "mca, subset": (rca.MCA(correction="benzecri", exclude=[("q", "c")]), ANSWERS),
    "mca, rare": (rca.MCA(min_frequency=0.19), GAPPED),
    "pca": (rca.PCA(None), POINTS),
    "pca, far": (rca.PCA(scale=True), POINTS + 1e9),
    "pca, thin": (rca.PCA(3), POINTS.assign(z=POINTS.x + 1e-6 * POINTS.z)),
    "famd": (rca.FAMD(3, categorical=["s"]), MIXED),
    "famd, gaps, far": (rca.FAMD(), GAPPED_MIXED.assign(**FAR)),
    "famd, level": (rca.FAMD(missing="level"), GAPPED_MIXED.assign(same=0.1)),
}


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="sync"):
        yield


def chunks_of(data, cuts=CUTS):
    return [data[first:last] for first, last in pairwise(cuts)]


def on_dask(frame, cuts=CUTS):
    parts = chunks_of(frame, cuts)
    return dd.from_map(lambda k: parts[k], range(len(parts)), meta=frame[:0])


def assert_same_fields(found, expected, has_rows=True):
    names = [name for name in vars(expected) if name.endswith("_")]
    for name in [*names, "effective_sizes_"]:
        if name.startswith("row_") and not has_rows:
            continue
        value, wanted = getattr(found, name), getattr(expected, name)
        assert isinstance(value, da.Array) == name.startswith("row_"), name
        if name == "chi_square_" and wanted is not None:
            value, wanted = (list(vars(test).values())[:3] for test in (value, wanted))
        elif wanted is None or isinstance(wanted, list | dict) or name == "feature_names_in_":
            assert np.all(value == wanted), name
            continue
        size = np.nanmax(np.abs(np.asarray(wanted)), initial=0)
        assert_allclose(np.asarray(value), wanted, rtol=0, atol=1e-9 * size, err_msg=name)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("case", "weights"), list(zip(list(CASES)[::2], cycle(WEIGHTS))))
def test_every_field_is_that_of_the_fit_in_memory(case, weights):
    (model, frame), options = CASES[case], WEIGHTS[weights]
    found = clone(model).fit(on_dask(frame), **options)
    assert_same_fields(found, clone(model).fit(frame, **options))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("case", "weights"),
    [*zip(CASES, cycle(["none", "frequencies"])), *zip(CASES, cycle(["sampling", "declared"]))],
)
def test_a_loop_over_chunks_gives_the_fit_in_memory(case, weights):
    (model, frame), options = CASES[case], WEIGHTS[weights]
    expected = clone(model).fit(frame, **options)
    looped = clone(model)
    for rows in chunks_of(np.arange(N)):
        own = {key: x[rows] if key == "sample_weight" else x for key, x in options.items()}
        looped.partial_fit(frame.iloc[rows], **own)
    assert_same_fields(looped, expected, has_rows=False)


def test_a_nearly_independent_table_keeps_its_axes():
    expected, found = (rca.CA().fit(x) for x in (COUNTS + 10**5, on_dask(COUNTS + 10**5)))
    assert_allclose(found.eigenvalues_, expected.eigenvalues_, rtol=1e-9)
    assert_allclose(
        found.column_standard_coordinates_, expected.column_standard_coordinates_, atol=1e-9
    )


@pytest.mark.parametrize("model", [rca.CA(), rca.MCA(), rca.PCA(), rca.FAMD()], ids=repr)
def test_an_array_in_chunks_of_rows_and_columns(model):
    cells, weights = COUNTS.to_numpy() % 5 + 1, WEIGHTS["sampling"]["sample_weight"]
    chunked = da.from_array(cells, chunks=(50, 3))
    found = clone(model).fit(chunked, sample_weight=da.from_array(weights, chunks=70))
    expected = clone(model).fit(cells, sample_weight=weights)
    assert_same_fields(found, expected)
    assert_allclose(expected.transform(chunked[::2]), expected.transform(cells[::2]), atol=1e-12)


def test_sparse_chunks():
    sparse = pytest.importorskip("scipy.sparse").csr_matrix
    chunked = da.from_array(COUNTS.to_numpy(), chunks=(50, -1)).map_blocks(sparse)
    assert_same_fields(rca.CA().fit(chunked), rca.CA().fit(COUNTS.to_numpy()))


def test_weights_in_other_partitions_are_matched_with_their_rows():
    weights = pd.Series(WEIGHTS["sampling"]["sample_weight"])
    expected = rca.MCA().fit(ANSWERS, sample_weight=weights)
    found = rca.MCA().fit(on_dask(ANSWERS), sample_weight=on_dask(weights, [0, 50, 50, N]))
    assert_same_fields(found, expected, has_rows=False)
    for wrong, message in [
        (weights[::-1], "another order"),
        (on_dask(weights[::-1]), "another order"),
        (weights[1:], "120 in all, but has 119"),
        (-weights, "negative weight"),
        (0 * weights, "no positive weight"),
    ]:
        with pytest.raises(ValueError, match=message):
            rca.MCA().fit(on_dask(ANSWERS, [0, 60, N]), sample_weight=wrong)


def test_declared_levels_that_differ_come_in_the_order_of_the_computed_frame():
    frame = on_dask(ANSWERS[[*"qr"]], [0, 5, 60, N]).astype("category")
    assert rca.MCA().fit(frame).column_labels_ == rca.MCA().fit(frame.compute()).column_labels_


def test_a_large_table_takes_one_pass_and_its_rows_stay_lazy(monkeypatch):
    monkeypatch.setattr(collection, "SAMPLE_ROWS", 30)
    reads = []

    def read(first):
        reads.append(first)
        return MIXED[first : first + 40]

    frame = dd.from_map(read, [0, 40, 80], meta=MIXED[:0])
    model = rca.FAMD().fit(frame)
    lazy = [model.row_coordinates_, model.transform(frame), model.transform(frame[frame.y > 0])]
    lazy.append(model.row_cos2(frame))
    assert "Eigenvalue" in model._repr_html_()
    assert sorted(reads) == [0, 0, 40, 80]
    assert lazy[0].shape == lazy[1].shape == (N, 2)
    expected = rca.FAMD().fit(MIXED)
    points = expected.row_coordinates_
    wanted = [points, points, points[MIXED.y > 0], expected.row_cos2_]
    for found, values in zip(dask.compute(*lazy), wanted, strict=True):
        assert_allclose(found, values, atol=1e-9)


@pytest.mark.filterwarnings("ignore:rows with no weight")
def test_a_partition_without_an_answer_lies_at_the_origin():
    model = rca.MCA().fit(GAPPED)
    assert_allclose(model.transform(on_dask(GAPPED)), model.row_coordinates_, atol=1e-12)


def test_frames_out_keep_the_index():
    frame = POINTS.set_axis(1000 + 2 * POINTS.index)
    model = rca.PCA(3).set_output(transform="pandas")
    points = model.fit_transform(on_dask(frame))
    assert isinstance(points, dd.DataFrame)
    pd.testing.assert_frame_equal(points.compute(), clone(model).fit_transform(frame))
    assert_allclose(model.inverse_transform(points).compute(), frame)


def test_a_pickle_holds_no_rows():
    cells = RANDOM.normal(size=(20_000, 3))
    model = rca.PCA().fit(da.from_array(cells, chunks=(8000, 3)))
    stored = pickle.dumps(model)
    assert len(stored) < 10_000
    again = pickle.loads(stored)
    assert_allclose(again.transform(cells), model.row_coordinates_, atol=1e-12)
    with pytest.raises(AttributeError, match="transform places them"):
        again.row_coordinates_  # noqa: B018
    with pytest.raises(ValueError, match="biplot needs the rows"):
        again.biplot()
    twice = rca.PCA().fit(np.vstack([cells, cells[:9] + 5]))
    assert_same_fields(again.partial_fit(cells[:9] + 5), twice, has_rows=False)


def test_identifiers_weights_and_totals_are_read_as_in_memory():
    survey = ANSWERS.assign(id=ANSWERS.index + 1, pweight=np.exp(TRAIT / 3))
    totalled = COUNTS.assign(Total=COUNTS.sum(axis=1))
    for model, frame in [
        (rca.MCA(), survey),
        (rca.CA(), totalled),
        (rca.PCA(), POINTS.assign(id=survey.id)),
    ]:
        with pytest.warns(UserWarning) as expected_warnings:  # noqa: PT030
            expected = clone(model).fit(frame)
        with pytest.warns(UserWarning) as found_warnings:  # noqa: PT030
            found = clone(model).fit(on_dask(frame))
        assert [str(x.message) for x in found_warnings] == [
            str(x.message) for x in expected_warnings
        ]
        assert_same_fields(found, expected)


def test_a_row_of_totals_past_the_first_rows_gives_a_warning(monkeypatch):
    monkeypatch.setattr(collection, "SAMPLE_ROWS", 30)
    frame = pd.concat([COUNTS, COUNTS.sum().to_frame().T], ignore_index=True)
    with pytest.warns(UserWarning, match="row of totals"):
        rca.CA().fit(on_dask(frame, [0, 60, N + 1]))


NEEDING_ROWS = [
    (rca.MCA(ordinal=["s"]), ANSWERS, "the option ordinal"),
    (rca.MCA(one_hot=False), pd.get_dummies(ANSWERS[[*"qr"]]), "one_hot=False"),
    (rca.CA(exclude_cells=[(0, "a")]), COUNTS, "exclude_cells"),
    (rca.CA(), ANSWERS.groupby([*"qr"]).size().reset_index(name="Freq"), "a long table"),
]


@pytest.mark.filterwarnings("ignore:the table is read as a long")
@pytest.mark.parametrize(("model", "frame", "name"), NEEDING_ROWS, ids=lambda x: str(x)[:12])
def test_an_option_that_needs_the_rows_says_so(model, frame, name, monkeypatch):
    chunked = on_dask(frame, [0, 9, N])
    with pytest.warns(UserWarning, match=f"{name} needs all .* collected"):
        found = clone(model).fit(chunked)
    assert_allclose(found.row_coordinates_, clone(model).fit(frame).row_coordinates_)
    with pytest.raises(ValueError, match=f"{name} needs all the rows at once"):
        clone(model).partial_fit(frame)
    monkeypatch.setattr(base, "MAX_COLLECTED_CELLS", 10)
    with pytest.raises(ValueError, match=rf"{name} needs all .* X\.compute"):
        clone(model).fit(chunked)


@pytest.mark.parametrize(
    "use",
    [
        lambda model: model.supplementary(POINTS.to_numpy()).correlations,
        lambda model: model.transform_columns(COUNTS.to_numpy()),
        lambda model: rca.cluster.on_map(model, 2).labels,
        lambda model: model._points()[0],
    ],
)
def test_a_method_that_needs_the_rows_says_so(use, monkeypatch):
    model = rca.CA().fit(on_dask(COUNTS))
    with monkeypatch.context() as patch:
        patch.setattr(base, "MAX_COLLECTED_CELLS", 10)
        with pytest.raises(ValueError, match="needs all 120 rows in memory"):
            use(model)
    with pytest.warns(UserWarning, match="so they are collected"):
        assert_allclose(use(model), use(rca.CA().fit(COUNTS)))


def test_the_columns_are_drawn_without_rows():
    pytest.importorskip("matplotlib.pyplot")
    model = rca.MCA().partial_fit(ANSWERS)
    assert len(model.plot(show="columns").texts) >= len(model.column_labels_)
    assert model.plot("scree").patches
    with pytest.raises(ValueError, match="a picture of the rows needs"):
        model.plot()


def test_a_fit_forgets_the_one_before():
    model = rca.CA().fit(COUNTS[:9]).fit(on_dask(COUNTS))
    assert_same_fields(model, rca.CA().fit(COUNTS))
    assert_allclose(
        model.fit(COUNTS[:9]).row_masses_, COUNTS[:9].sum(axis=1) / COUNTS[:9].values.sum()
    )
    with pytest.warns(UserWarning, match="starts afresh"):
        model.partial_fit(COUNTS)
    assert_same_fields(model, rca.CA().fit(COUNTS), has_rows=False)


def test_a_refused_chunk_changes_nothing():
    model = rca.PCA(scale=True).partial_fit(POINTS[:1])
    with pytest.raises(NotFittedError, match="at least two rows"):
        model.transform(POINTS)
    for chunk, message in [
        (POINTS.assign(y=np.nan), "column 'y'"),
        (POINTS.rename(columns={"x": "w"}), "other columns"),
        (POINTS.to_numpy()[:, :2], "has 2 columns"),
        (POINTS * 1e200, "beyond double precision"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.partial_fit(chunk)
    model.partial_fit(POINTS[1:50][[*"zyx"]]).partial_fit(on_dask(POINTS[50:], [0, 9, N]))
    assert_same_fields(model, rca.PCA(scale=True).fit(POINTS), has_rows=False)


def test_tables_as_chunks():
    model, frame = rca.MCA(), GAPPED[[*"qrs"]].dropna(how="all")
    for chunk in chunks_of(frame, [0, 60, N]):
        model.partial_fit(rca.indicator(chunk))
    assert_same_fields(model, rca.MCA().fit(frame), has_rows=False)


def test_faults_are_named(monkeypatch):
    monkeypatch.setattr(collection, "SAMPLE_ROWS", 30)
    with pytest.raises(
        ValueError, match=r"partition 4 .* negative weight, -1, at row 100, column 'b'"
    ):
        rca.CA().fit(on_dask(COUNTS.assign(b=COUNTS.b.mask(COUNTS.index == 100, -1))))
    with pytest.raises(TypeError, match="weights"):
        rca.MCA().fit(on_dask(ANSWERS), weights=TRAIT)
    with pytest.raises(ValueError, match="no rows"):
        rca.MCA().fit(on_dask(ANSWERS[:0]))
    with pytest.raises(ValueError, match="'z' is constant"):
        rca.PCA(scale=True).fit(on_dask(POINTS.assign(z=0.1)))
    monkeypatch.setattr(sums, "MAX_SIDE", 10)
    with pytest.raises(ValueError, match="over 10 columns and categories"):
        rca.MCA().partial_fit(ANSWERS)


def test_chunks_whose_types_or_names_drift_are_not_added_in_silence():
    model = rca.MCA().partial_fit({"a": [1, 2, 1], "b": list("xyy")})
    with pytest.raises(ValueError, match="level 1 in one part of the table and '1' in another"):
        model.partial_fit({"a": ["1", "dk"], "b": list("xy")})
    model = rca.FAMD().partial_fit(MIXED[:20].assign(late=np.nan))
    with pytest.raises(ValueError, match="'late' has text"):
        model.partial_fit(MIXED[20:].assign(late="yes"))
    with pytest.warns(UserWarning, match="matched by position"):
        rca.PCA().partial_fit(POINTS.to_numpy()).partial_fit(POINTS)


def test_weights_are_routed_to_partial_fit():
    sklearn = pytest.importorskip("sklearn")
    with sklearn.config_context(enable_metadata_routing=True):
        routing = rca.PCA().set_partial_fit_request(sample_weight=True).get_metadata_routing()
    assert routing.consumes("partial_fit", ["sample_weight"]) == {"sample_weight"}
    assert not routing.consumes("fit", ["sample_weight"])
