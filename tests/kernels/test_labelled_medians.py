"""Stacks in Dask arrays and xarrays."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from robustca.kernels import geometric_medians

xr = pytest.importorskip("xarray")
da = pytest.importorskip("dask.array")

PIXEL = np.array([[-999, -999]] * 4 + [[1, 1], [2, 2], [3, 3]], dtype=np.int16)
# The second pixel has the median (20, 20).
CELLS = np.array([PIXEL, np.where(PIXEL < 0, PIXEL, 10 * PIXEL)])
MEDIANS = [[2, 2], [20, 20]]
COORDS = {"x": [5, 6], "time": list("abcdefg"), "band": ["red", "blue"]}
IMAGE = xr.DataArray(CELLS, COORDS, attrs={"nodata": -999}).assign_coords(crs=4326)
MASKED = da.ma.masked_equal(da.from_array(CELLS, chunks=1), -999)
LAST_IS_HEAVY = xr.DataArray([1, 1, 1, 1, 1, 1, 9], {"time": COORDS["time"]})


@pytest.mark.parametrize(
    "stack",
    [
        MASKED,
        list(MASKED),
        IMAGE,
        list(IMAGE),
        IMAGE.chunk(x=1),
        xr.DataArray(MASKED),
        xr.DataArray(CELLS, attrs={"_FillValue": -999}),
        xr.DataArray(np.where(CELLS < 0, -0.1, CELLS).astype("f4"), attrs={"nodata": -0.1}),
    ],
)
def test_missing_dates_do_not_count(stack):
    points = geometric_medians(stack).points
    assert type(points) is (da.Array if getattr(stack, "chunks", None) else np.ndarray)
    assert_allclose(points, MEDIANS)


@pytest.mark.parametrize(
    ("stack", "dim"),
    [
        (IMAGE.transpose("time", "band", "x"), "time"),
        (IMAGE.transpose("band", "x", "time"), ("time", "band")),
        (xr.Dataset({b: IMAGE.sel(band=b, drop=True).T for b in COORDS["band"]}), "time"),
    ],
)
def test_dim_names_the_dates_and_the_labels_come_back(stack, dim):
    found = geometric_medians(stack, dim=dim)
    labels = {"x": [5, 6], "band": ["red", "blue"]}
    xr.testing.assert_allclose(found.points, xr.DataArray(MEDIANS, labels).assign_coords(crs=4326))
    assert_allclose(found.costs.sel(x=6), 20 * np.sqrt(2))
    for weights in (LAST_IS_HEAVY, LAST_IS_HEAVY.values):
        assert_allclose(geometric_medians(stack, weights, dim=dim).points, [[3, 3], [30, 30]])


def test_one_pixel():
    found = geometric_medians(IMAGE.sel(x=5).T, dim="time")
    assert (found.points.values.tolist(), found.costs.dims) == ([2, 2], ())


@pytest.mark.parametrize("dim", [None, "time"])
def test_a_mask_is_matched_by_its_dimensions(dim):
    cloudy = (IMAGE.sel(band="red", drop=True) < 25).T
    assert_allclose(geometric_medians(IMAGE, mask=cloudy, dim=dim).points[1], [30, 30])
    for weights in (LAST_IS_HEAVY[::-1], pd.Series(range(7), list("gfedcba"))):
        with pytest.raises(ValueError, match="reindex"):
            geometric_medians(IMAGE, weights, dim=dim)


@pytest.mark.parametrize(
    ("stack", "options", "message"),
    [
        (IMAGE, {"dim": "date"}, "dim must be one of"),
        (IMAGE.rename(band="channel"), {"dim": "time"}, "which holds the bands"),
        (IMAGE, {"dim": "time", "W": np.ones((2, 7))}, "a DataArray or a vector"),
        (IMAGE, {"dim": "time", "W": LAST_IS_HEAVY.rename(time="date")}, "7 along 'date'"),
        (IMAGE.to_dataset("band"), {}, "dim must be one of"),
        (IMAGE.to_dataset("band").assign(sun=LAST_IS_HEAVY), {"dim": "time"}, "share their dim"),
        (IMAGE.assign_attrs(nodata="none"), {}, "nodata of points must be a number"),
        (CELLS, {"dim": "time"}, "dimension of an xarray"),
    ],
)
def test_refusals(stack, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        geometric_medians(stack, **options)


def test_dates_in_an_unlikely_place_give_a_warning():
    with pytest.warns(UserWarning, match='pass dim="time"'):
        geometric_medians(IMAGE.transpose("time", "x", "band"))


def test_a_datasets_own_nodata_holds_for_its_bands():
    cells = np.array([[-999, -999]] * 4 + [[1, 1], [2, 2], [3, 3]], dtype=float)
    stack = xr.DataArray(cells, {"band": ["red", "blue"]}, ("time", "band"), attrs={"nodata": -999})
    found = geometric_medians(stack.to_dataset("band"), dim="time")
    assert found.points.values.tolist() == [2, 2]
