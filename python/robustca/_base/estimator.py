"""The base of every estimator."""

import inspect
from abc import abstractmethod
from collections.abc import Iterable
from copy import copy, deepcopy
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .containers import is_dask
from .display import ShownMap
from .options import check_choice
from .scikit_learn import OUTPUTS, as_output, not_fitted, taking_table
from .types import Matrix, TableLike, VectorLike

_Configured = TypeVar("_Configured", bound="Configurable")
_Self = TypeVar("_Self", bound="Estimator")


class Configurable:
    """Its ``__init__`` stores its arguments unchecked, under their own names."""

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        parameters = inspect.signature(cls).parameters
        return {name: parameter.default for name, parameter in parameters.items()}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments.

        Parameters
        ----------
        deep : bool, default True
            Accepted for scikit-learn, and without effect.

        Returns
        -------
        dict
            The value of each argument, by its name.
        """
        return {name: getattr(self, name) for name in self._defaults()}

    def set_params(self: _Configured, **params: Any) -> _Configured:
        """Change the constructor's arguments, for the next fit.

        Parameters
        ----------
        **params : dict
            The new values, by name. An unknown name is refused.

        Returns
        -------
        self
            The estimator.
        """
        unknown = [name for name in params if name not in self._defaults()]
        if unknown:
            raise ValueError(f"{type(self).__name__} has no parameter {unknown[0]!r}")
        vars(self).update(params)
        return self

    def set_output(self: _Configured, *, transform: str | None = None) -> _Configured:
        """Have `transform` and `fit_transform` return a frame.

        Parameters
        ----------
        transform : {"pandas", "polars", "default"}, optional
            The kind of frame, whose columns are `get_feature_names_out`. "default" undoes the
            choice, and None changes nothing.

        Returns
        -------
        self
            The estimator.
        """
        if transform is not None:
            check_choice("transform", transform, OUTPUTS)
            # scikit-learn's clone copies an attribute of this name.
            self._sklearn_output_config = {"transform": transform}
        return self

    def set_fit_request(self: _Configured, **requests: bool | str | None) -> _Configured:
        """Say which arguments of `fit` scikit-learn's metadata routing should pass on.

        Parameters
        ----------
        **requests : dict
            For an argument such as `sample_weight`: True to receive it, False to go without, or
            the name under which the pipeline is given it. With None, passing it is an error.

        Returns
        -------
        self
            The estimator.
        """
        return self._ask_for("fit", requests)

    def _ask_for(
        self: _Configured, method: str, requests: dict[str, bool | str | None]
    ) -> _Configured:
        if not import_module("sklearn").get_config()["enable_metadata_routing"]:
            raise RuntimeError(
                f"set_{method}_request needs sklearn.set_config(enable_metadata_routing=True)"
            )
        routing = self.get_metadata_routing()
        for name, alias in requests.items():
            if name not in self._fit_options():
                raise TypeError(f"{type(self).__name__}.{method} has no argument {name!r}")
            if alias != import_module("sklearn.utils.metadata_routing").UNCHANGED:
                getattr(routing, method).add_request(param=name, alias=alias)
        # scikit-learn's clone copies an attribute of this name.
        self._metadata_request = routing
        return self

    def get_metadata_routing(self) -> Any:
        """Return what `set_fit_request` has asked for. It needs scikit-learn.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRequest
            A copy.
        """
        if hasattr(self, "_metadata_request"):
            return deepcopy(self._metadata_request)
        routing = import_module("sklearn.utils.metadata_routing").MetadataRequest(
            owner=type(self).__name__
        )
        for name in self._fit_options():
            routing.fit.add_request(param=name, alias=None)
            if hasattr(self, "partial_fit"):
                routing.partial_fit.add_request(param=name, alias=None)
        return routing

    def _fit_options(self) -> list[str]:
        _data, *others = inspect.signature(self.fit).parameters.values()
        named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
        return [other.name for other in others if other.kind in named and other.name != "y"]

    def _check_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise not_fitted(f"this {type(self).__name__} is not fitted; call fit first")

    @abstractmethod
    def fit(self, data: TableLike, /) -> Any: ...

    @abstractmethod
    def __sklearn_is_fitted__(self) -> bool: ...


class Estimator(ShownMap, Configurable):
    """A map that is fitted to a table."""

    row_coordinates_: Matrix
    column_coordinates_: Matrix
    n_features_in_: int
    feature_names_in_: NDArray[Any]
    _needs_weights = True  # Whether numbers are weights, and so never negative.
    _roles: dict[str, Any] | None = None  # Those of the fitted table.
    # Attributes that tell of the fitted rows, although they lack the word "row" in their names.
    _of_rows: tuple[str, ...] = ()
    _stripped_of: tuple[str, ...] = ()

    @abstractmethod
    def fit(
        self: _Self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> _Self: ...

    @abstractmethod
    def transform(self, X: TableLike) -> Matrix: ...

    @taking_table
    def fit_transform(
        self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> Matrix:
        """Fit the map, and return the coordinates of its rows.

        Parameters
        ----------
        X : array, frame, sparse matrix or Table, with n rows
            The table to map: counts, categories or measurements, according to the estimator.
        y : ignored
            Accepted for scikit-learn's pipelines.
        sample_weight : array of shape (n,), optional
            A row of weight 2 counts twice. One of weight 0 is supplementary: it is placed on the
            map, but has no say in it.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. If not, tests use their effective size. By
            default whole numbers are frequencies.

        Returns
        -------
        array or frame of shape (n, n_components)
            What `transform` gives for `X`. A row of totals that the fit left out is placed too.
        """
        # A subclass may have a `fit` that does not take this keyword.
        stated = {} if weight_type is None else {"weight_type": weight_type}
        self.fit(X, sample_weight=sample_weight, **stated)
        if (self._roles or {}).get("rows_differ") or is_dask(X):
            return self.transform(X)
        return as_output(self, self.row_coordinates_.copy(), X)

    def stripped(self: _Self) -> _Self:
        """Return a copy without the fitted table and rows, to store or to pass on.

        Returns
        -------
        estimator
            Its `transform` gives the same points, and it has the fields of the axes and columns.
            Whatever needs the fitted rows raises an AttributeError that says so.

        Examples
        --------
        >>> model = rca.CA(1).fit([[3, 1], [1, 3]]).stripped()
        >>> model.transform([[3, 1]]).round(2).tolist(), hasattr(model, "row_coordinates_")
        ([[0.5]], False)
        """
        self._check_fitted()
        model = copy(self)
        names = [name for name in vars(self) if "row" in name.split("_") or name in self._of_rows]
        for name in names:
            vars(model).pop(name, None)
        model._stripped_of = tuple(dict.fromkeys([*self._stripped_of, *names, "row_coordinates_"]))
        return model

    def get_feature_names_out(self, input_features: Iterable[str] | None = None) -> NDArray[Any]:
        """Name the axes, for scikit-learn's pipelines.

        Parameters
        ----------
        input_features : sequence of str, optional
            The names of the input's columns, which are only checked against those of the fit.

        Returns
        -------
        array of str, of shape (n_components,)
            The class's name in lower case and the axis's number, such as "ca0" and "ca1".
        """
        self._check_fitted()
        if input_features is not None:
            self._check_features(list(input_features))
        axes = range(self.column_coordinates_.shape[1])
        return np.array([f"{type(self).__name__.lower()}{axis}" for axis in axes], dtype=object)

    def _check_features(self, names: list[Any]) -> None:
        if list(getattr(self, "feature_names_in_", names)) != names:
            raise ValueError("input_features is not equal to feature_names_in_")
        if getattr(self, "n_features_in_", len(names)) != len(names):
            raise ValueError(f"input_features should have length equal to {self.n_features_in_}")

    def _points(self) -> tuple[Any, Any]:
        return self.row_coordinates_, self.column_coordinates_

    def __sklearn_is_fitted__(self) -> bool:
        return "column_coordinates_" in vars(self)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags  # noqa: PLC0415

        return Tags(
            estimator_type=None,
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(),
            input_tags=InputTags(
                sparse=True, categorical=True, string=True, positive_only=self._needs_weights
            ),
            non_deterministic=getattr(self, "random_state", 0) is None,
        )

    def _repr_html_(self) -> str | None:
        return None if self._stripped_of else super()._repr_html_()

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in self._stripped_of:
                raise AttributeError(
                    f"this {type(self).__name__} was stripped of its rows, so it has no {name}; "
                    "use the model that it was made from, or place rows with transform"
                )
            return object.__getattribute__(self, name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle may be older than some parameters.
        vars(self).update(self._defaults() | state)

    def __repr__(self) -> str:
        shown = [
            f"{name}={value!r}" if getattr(value, "ndim", 0) < 2 else f"{name}=<array>"
            for (name, value), default in zip(
                self.get_params().items(), self._defaults().values(), strict=True
            )
            if type(value) is not type(default) or value != default
        ]
        return f"{type(self).__name__}({', '.join(shown)})"
