"""Other packages' containers keep their names and their gaps, or are refused."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_equal

import robustca as rca
from robustca.compat import prince
from support import HAIR_BY_EYE, M, T, polars_frame
from workload import CALLS, run

COUNTS = pd.DataFrame(T, list("pqr"), list("abc"))


def arrow(frame):
    return pytest.importorskip("pyarrow").Table.from_pandas(frame)


def dask_frame(frame):
    return pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=2, sort=False)


def dask_array(array):
    return pytest.importorskip("dask.array").from_array(array, chunks=8, asarray=False)


def data_array(cells, **options):
    return pytest.importorskip("xarray").DataArray(cells, **options)


def dataset(frame):
    return pytest.importorskip("xarray").Dataset.from_dataframe(frame)


def annotated(frame):
    cells = pytest.importorskip("scipy.sparse").csr_matrix(frame.to_numpy())
    rows, columns = (pd.DataFrame(index=axis.astype(str).astype(object)) for axis in frame.axes)
    # It reads an option that pandas has deprecated.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pytest.importorskip("anndata").AnnData(cells, rows, columns)


class UnknownFrame:
    def __init__(self, frame):
        self.columns, self.cells = list(frame), frame.to_numpy()

    def __array__(self, dtype=None, copy=None):
        return self.cells


class Tensor:
    def __init__(self, array, device=1):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, lambda: (device, 0)


WITH_ROW_LABELS = [arrow, dask_frame, data_array, dataset, annotated]
FRAMES = [*WITH_ROW_LABELS, polars_frame, UnknownFrame]


@pytest.mark.parametrize("container", FRAMES)
def test_columns_are_matched_by_name(container):
    model = rca.CA().fit(container(COUNTS))
    assert model.feature_names_in_.tolist() == list("abc")
    points = model.transform(container(COUNTS[list("cba")]))
    assert_allclose(np.asarray(points)[0], [0.8821, -0.1753], atol=5e-5)
    if container is not dask_frame:
        assert isinstance(points, pd.DataFrame if container is annotated else np.ndarray)
    with pytest.raises(ValueError, match="lacks the fitted columns"):
        model.transform(container(COUNTS.rename(columns={"a": "d"})))


@pytest.mark.parametrize("container", FRAMES)
@pytest.mark.parametrize("estimator", [rca.PCA, rca.FAMD, rca.MCA, prince.CA, prince.PCA])
def test_every_kind_of_map_reads_the_names(container, estimator):
    frame = HAIR_BY_EYE % 2 + 1
    expected = estimator().fit(frame).transform(frame)
    found = estimator().fit(container(frame)).transform(container(frame.iloc[:, ::-1]))
    assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("container", [arrow, dask_frame, data_array, dataset])
def test_categories(container):
    model = rca.MCA().fit(container(M))
    assert_allclose(model.eigenvalues_, [0.682309, 0.442155], atol=1e-6)
    assert_allclose(model.transform(container(M.iloc[:, ::-1])), model.row_coordinates_, atol=1e-9)


@pytest.mark.parametrize("container", WITH_ROW_LABELS)
def test_row_labels_come_back_and_are_checked(container):
    data, backwards = container(COUNTS), pd.Series([1, 2, 3], list("rqp"))
    model = rca.CA().set_output(transform="pandas")
    assert list(model.fit_transform(data).index) == list(model.transform(data).index) == list("pqr")
    with pytest.raises(ValueError, match="another order"):
        model.fit(data, sample_weight=backwards)
    with pytest.raises(ValueError, match="another order"):
        rca.kernels.geometric_median(data, backwards)
    assert rca.kernels.geometric_median(data, [5, 1, 1]).point.tolist() == [8, 1, 1]


@pytest.mark.parametrize("container", [data_array, dask_frame])
def test_labelled_weights_are_checked(container):
    with pytest.raises(ValueError, match="another order"):
        rca.CA().fit(COUNTS, sample_weight=container(pd.Series([1, 2, 3], list("rqp"))))


@pytest.mark.parametrize("container", WITH_ROW_LABELS)
def test_a_square_matrix_is_put_in_the_order_of_its_rows(container):
    lengths = pd.DataFrame([[0, 1, 5], [1, 0, 2], [5, 2, 0]], list("abc"), list("abc"))
    turned = container(lengths[list("cab")])
    assert rca.kernels.kruskal(turned).total == 3
    assert_equal(rca.graph.adjacency(turned).toarray(), lengths.to_numpy())


@pytest.mark.parametrize("container", [pd.DataFrame, polars_frame, arrow, data_array])
def test_parts_in_different_orders_are_refused(container):
    turned = COUNTS[list("cba")]
    with pytest.raises(ValueError, match="another order"):
        rca.kernels.geometric_medians([container(COUNTS), container(turned)])
    with pytest.raises(ValueError, match="another order"):
        rca.CA(exclude_cells=container(turned == 8)).fit(COUNTS)


def test_a_dict_of_data_arrays_in_different_orders_is_refused():
    with pytest.raises(ValueError, match="another order"):
        rca.CA().fit({"a": data_array(COUNTS.a), "b": data_array(COUNTS.b[::-1])})


def test_the_fields_of_a_structured_array_are_not_lost():
    with pytest.raises(TypeError, match="structured array"):
        rca.MCA().fit(M.to_records(index=False))
    model = prince.CA().fit(COUNTS)
    turned = COUNTS[list("cba")].to_records(index=False)
    assert_allclose(model.transform(turned), model.transform(COUNTS))


def test_anndata_stays_sparse(monkeypatch):
    data = annotated(COUNTS)
    monkeypatch.setattr(type(data.X), "toarray", None)
    model = rca.CA().fit(data)
    assert_allclose(model.eigenvalues_, [0.421092, 0.201736], atol=1e-6)
    assert list(model.column_coordinates_.index) == list("abc")
    assert list(model.transform(data).index) == list("pqr")


def test_no_data_is_a_missing_category_and_no_measurement():
    codes = data_array([[1, 2], [-999, 1], [2, 2]], attrs={"nodata": -999})
    assert rca.indicator(codes).toarray().tolist() == [[1, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 1]]
    masked = dask_array(np.ma.masked_equal(codes.values, -999))
    for call in (rca.PCA().fit, rca.kernels.geometric_median, rca.kernels.max_sign_norm):
        for data in (codes, codes.astype(np.float32), masked, masked.astype(np.float32)):
            with pytest.raises(ValueError, match=r"masked|missing"):
                call(data)


@pytest.mark.parametrize("container", [Tensor, data_array])
@pytest.mark.parametrize("name", [name for name in CALLS if name != "repulsion"])
def test_a_container_gives_what_its_array_gives(name, container):
    assert_equal(run(name, [container(array) for array in CALLS[name][1:]]), run(name))


def test_a_tensor_on_another_device_is_refused():
    with pytest.raises(ValueError, match="not in the CPU's memory"):
        rca.CA().fit(Tensor(T, device=2))


def test_a_stack_of_containers_in_different_orders_is_refused():
    with pytest.raises(ValueError, match="another order"):
        rca.taxicab_maps([arrow(COUNTS), arrow(COUNTS[list("cba")])])


def test_positions_in_a_container_are_matched_by_label():
    corners = pd.DataFrame([[0.0, 0], [1, 0], [0, 1]], list("cab"))
    found = rca.tutte_layout(COUNTS, data_array(corners))
    assert_allclose(found.column_coordinates, corners.loc[list("abc")])
