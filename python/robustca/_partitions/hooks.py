"""Turns an estimator's methods towards the sums of partitions when they are given a Dask table."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from .._base.containers import is_dask
from .base import PartitionedMap, allow_collecting

_Method = TypeVar("_Method", bound=Callable[..., Any])


def need_rows(model: Any, purpose: str) -> None:
    if isinstance(model, PartitionedMap):
        model._need_rows(purpose)


def from_sums_on_dask(fit: _Method) -> _Method:
    """Has the `fit` of a `PartitionedMap` leave a Dask frame or array where it is."""

    @wraps(fit)
    def wrapper(self: Any, X: Any, *arguments: Any, **options: Any) -> Any:
        if isinstance(self, PartitionedMap):
            if is_dask(X) and self._fit_collection(X, *arguments, **options):
                return self
            if self._sums is not None:
                self._adopt(self._blank())
        return fit(self, X, *arguments, **options)

    return cast(_Method, wrapper)


def lazy_on_dask(method: _Method) -> _Method:
    """For a method that treats each row by itself: a Dask frame or array gives a Dask array."""

    @wraps(method)
    def wrapper(self: Any, *arguments: Any, **options: Any) -> Any:
        X = next(iter([*arguments, *options.values()]), None)
        if is_dask(X) and isinstance(self, PartitionedMap):
            if "long" not in (self._roles or ()):
                return self._lazily(method.__name__, X)
            allow_collecting("a long table", X)
        return method(self, *arguments, **options)

    return cast(_Method, wrapper)
