"""Lazy medians. The expected values are those of the same stack in memory."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from robustca.kernels import geometric_medians

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")

RANDOM = np.random.default_rng(2)
STACK = RANDOM.integers(0, 99, (4, 3, 7, 2), dtype=np.int16)
CLOUDS = RANDOM.random(STACK.shape[:-1]) < 0.3
CLOUDS[0, 0] = True
WEIGHTS = RANDOM.random(7)


def refuse(*_, **__):
    raise AssertionError("something was computed")


def assert_lazily_equal(call, expected):
    with dask.config.set(scheduler=refuse):
        found = call()
    (computed,) = dask.compute(vars(found), scheduler="sync")
    for name, values in vars(expected).items():
        assert getattr(found, name).dtype == values.dtype
        assert_equal(np.asarray(computed[name]), values)


@pytest.mark.parametrize("chunks", [(3, 2, -1, -1), (2, 3, 3, 1)])
@pytest.mark.parametrize("form", [np.asarray, lambda values: da.from_array(values, chunks=2)])
def test_a_dask_array(chunks, form):
    stack = da.from_array(STACK, chunks=chunks)
    assert_lazily_equal(
        lambda: geometric_medians(stack, form(WEIGHTS), mask=form(CLOUDS)),
        geometric_medians(STACK, WEIGHTS, mask=CLOUDS),
    )


@pytest.mark.parametrize("is_dataset", [False, True])
def test_a_chunked_xarray(is_dataset):
    xr = pytest.importorskip("xarray")
    cells = np.where(CLOUDS[..., None], np.int16(-999), STACK)
    image = xr.DataArray(cells, {"band": ["red", "blue"]}, ("y", "x", "time", "band"))
    image = image.assign_attrs(nodata=-999).transpose("time", "y", "x", "band").chunk(time=1, y=2)
    bands = {band: image.sel(band=band, drop=True) for band in ("red", "blue")}
    weights = xr.DataArray(WEIGHTS, dims="time").chunk(3)
    assert_lazily_equal(
        lambda: geometric_medians(xr.Dataset(bands) if is_dataset else image, weights, dim="time"),
        geometric_medians(STACK, WEIGHTS, mask=CLOUDS),
    )


def test_shapes_are_checked_at_once():
    with dask.config.set(scheduler=refuse), pytest.raises(ValueError, match="a value for each"):
        geometric_medians(da.from_array(STACK), WEIGHTS[1:])
