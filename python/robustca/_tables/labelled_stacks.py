"""An xarray of point clouds as a plain stack, and the labels for its results."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.containers import (
    dataset_variables,
    is_dask_array,
    is_data_array,
    is_dataset,
    lazy_cells_of,
)
from .._base.options import warn
from .point_stacks import LazyStack, PointStack, as_stack
from .table import check_row_order

_BAND_NAMES = ("band", "bands", "variable")


@dataclass(frozen=True)
class Layout:
    """The dimensions of a stack: those of the problems, then the points', then the bands'."""

    dims: tuple[Any, ...]
    coords: dict[Any, Any]

    def label(self, values: NDArray[Any]) -> Any:
        """For a value, or a point, for each problem."""
        dims = (*self.dims[:-2], self.dims[-1])[: values.ndim]
        coords = {key: coord for key, coord in self.coords.items() if set(coord.dims) <= set(dims)}
        return sys.modules["xarray"].DataArray(values, coords, dims)


def stack_along(
    data: Any, dim: Any, mask: Any, weights: Any
) -> tuple[PointStack | LazyStack, Layout]:
    """The stack has one more axis in front, so that a single problem is a stack too."""
    if is_dataset(data):
        cells, layout = _from_dataset(data, dim)
    elif is_data_array(data):
        cells, layout = _from_data_array(data, _dims_in_order(data.dims, dim))
    else:
        raise TypeError(f"dim names a dimension of an xarray, but points is {type(data).__name__}")

    def lined_up(values: Any, name: str) -> Any:
        if is_data_array(values):
            return _by_name(values, name, layout, cells.shape)[None]
        if values is not None and np.ndim(values) != 1:
            raise ValueError(f"with dim, {name} must be a DataArray or a vector")
        return _in_point_order(values, name, layout)

    return as_stack(cells[None], lined_up(mask, "mask"), lined_up(weights, "W")), layout


def stack_by_position(data: Any, mask: Any, weights: Any) -> PointStack | LazyStack:
    """A DataArray whose last two dimensions are those of the points and the bands."""
    if "time" in data.dims and data.dims[-2] != "time":
        warn(
            f"the points of each median lie along {data.dims[-2]!r}, the last dimension but one; "
            'for medians over the dates, pass dim="time"'
        )
    cells, layout = _from_data_array(data, data.dims)

    def lined_up(values: Any, name: str) -> Any:
        if is_data_array(values) and data.dims[-2] in values.dims:
            return _by_name(values, name, layout, cells.shape)
        return _in_point_order(values, name, layout)

    return as_stack(cells, lined_up(mask, "mask"), lined_up(weights, "W"))


def _dims_in_order(dims: tuple[Any, ...], dim: Any) -> tuple[Any, ...]:
    named = list(dim) if isinstance(dim, tuple | list) else [dim]
    if len(set(named).intersection(dims)) != len(named) or len(named) not in (1, 2):
        raise ValueError(f"dim must be one of {dims}, or a pair of them, not {dim!r}")
    others = [other for other in dims if other not in named]
    if len(named) == 1:
        bands = [other for other in others if other in _BAND_NAMES or len(others) == 1]
        if len(bands) != 1:
            raise ValueError(
                f"points has the dimensions {dims}; say which holds the bands, with "
                f"dim=({named[0]!r}, that one)"
            )
        named += bands
    return (*(other for other in dims if other not in named), *named)


def _from_data_array(data: Any, dims: tuple[Any, ...]) -> tuple[Any, Layout]:
    return lazy_cells_of(data.transpose(*dims), "points"), Layout(dims, dict(data.coords))


def _from_dataset(data: Any, dim: Any) -> tuple[Any, Layout]:
    bands = dataset_variables(data)
    found = {key: band.dims for key, band in bands.items()}
    if len(set(map(frozenset, found.values()))) != 1:
        raise ValueError(f"the bands of points must share their dimensions, but have {found}")
    dims = next(iter(found.values()))
    if dim not in dims:
        raise ValueError(f"points is a Dataset, so dim must be one of {dims}, not {dim!r}")
    across = "variable" if "band" in dims or "band" in data.coords else "band"
    order = (*(other for other in dims if other != dim), dim)
    layers = [lazy_cells_of(band.transpose(*order), f"band {key!r}") for key, band in bands.items()]
    join: Any = np.ma.stack if any(map(np.ma.is_masked, layers)) else np.stack
    if any(map(is_dask_array, layers)):
        join = _lazy_stack
    names = sys.modules["xarray"].DataArray(list(bands), dims=across)
    return join(layers, axis=-1), Layout((*order, across), {**data.coords, across: names})


def _lazy_stack(layers: list[Any], axis: int) -> Any:
    """Every chunk gets a mask, since joining chunks of both kinds may lose it."""
    arrays = sys.modules["dask.array"]
    return arrays.stack([arrays.asanyarray(x).map_blocks(np.ma.asarray) for x in layers], axis)


def _by_name(values: Any, name: str, layout: Layout, shape: tuple[int, ...]) -> Any:
    """A value for each point, or for each cell if `values` has the bands' dimension."""
    for dim, size in values.sizes.items():
        if (dim, size) not in zip(layout.dims, shape, strict=True):
            sizes = dict(zip(layout.dims, shape, strict=True))
            raise ValueError(f"{name} has {size} along {dim!r}, but points has {sizes}")
        if dim in values.indexes and dim in layout.coords:
            wanted = layout.coords[dim].to_index()
            if not values.indexes[dim].equals(wanted):
                raise ValueError(f"{name} and points have different labels along {dim!r}; reindex")
    dims = layout.dims if layout.dims[-1] in values.dims else layout.dims[:-1]
    cells = lazy_cells_of(values.expand_dims([d for d in dims if d not in values.dims]), name)
    if is_dask_array(cells):
        cells = cells.map_blocks(_unmasked, name, meta=np.empty((0,) * cells.ndim, cells.dtype))
    else:
        cells = _unmasked(cells, name)
    own = [*(d for d in dims if d not in values.dims), *values.dims]
    return np.broadcast_to(cells.transpose([own.index(d) for d in dims]), shape[: len(dims)])


def _unmasked(cells: Any, name: str) -> Any:
    if np.ma.is_masked(cells):
        raise ValueError(f"{name} has missing cells; fill them first")
    return np.asarray(cells)


def _in_point_order(values: Any, name: str, layout: Layout) -> Any:
    dates = layout.coords.get(layout.dims[-2])
    if dates is not None and np.ndim(values) == 1:
        check_row_order(values, dates.to_index(), name, "points")
    return values
