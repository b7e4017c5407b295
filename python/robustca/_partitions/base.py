"""The base of the maps that can be fitted from sums, and the hooks of their methods."""

import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from .._base.arrays import Floats
from .._base.containers import column_names, is_dask, is_dask_frame
from .._base.display import as_html, draw
from .._base.optional import is_instance_of
from .._base.options import check_choice, check_count, thread_count, warn, without_warnings
from .._base.scikit_learn import (
    _add_remark,
    _fault_in,
    _fault_in_width,
    not_fitted,
    output_kind,
    record_features,
)
from .._base.text import format_labels
from .._base.types import TableLike, VectorLike
from .._describe.association import RowWeights
from .._describe.base import DescribedMap
from .._sheets.request import Request
from .._tables.frames import as_frame
from .._tables.sampling import WEIGHT_TYPES
from .._tables.table import Table, are_positions, check_row_order, labels_of
from .collection import Partitions, n_rows_of
from .plan import NeedsRowsError, Piece, Plan, Rows
from .sums import Sums, added, check_side, sums_of

# What needs the rows gets them, with a warning, up to the size of the largest file that is read.
MAX_COLLECTED_CELLS = 5 * 10**7
_PLOTS_OF_COLUMNS = ("scree", "discrimination", "correlation_circle")
_READING = "reading the map by its rows, as supplementary, describe_axis and on_map do,"
_Self = TypeVar("_Self", bound="PartitionedMap")


class PartitionedMap(DescribedMap):
    """After a fit from sums it holds no rows. Their fields are Dask arrays, made when read."""

    n_components: int | None
    _row_fields: tuple[str, ...]
    _of_rows: tuple[str, ...] = (*DescribedMap._of_rows, "_sums", "_partitions")
    _sums: Sums | None = None
    _partitions: Partitions | None = None
    _effective_sizes: Floats | None = None
    _obstacle: str | None = None  # Why the chunks so far make no map.

    def partial_fit(
        self: _Self,
        X: TableLike,
        y: object = None,
        *,
        sample_weight: VectorLike | None = None,
        weight_type: str | None = None,
    ) -> _Self:
        """Add a chunk of rows, and fit the map to all the chunks so far.

        The axes are those that `fit` gives for the chunks together. Only sums and cross products
        are kept, so the model has no fields for rows: `transform` places them.

        Parameters
        ----------
        X : array, frame, Table, or Dask frame or array, with k rows
            The columns of the first chunk, which settles what each is for. Levels may be new.
        y : ignored
            Accepted for scikit-learn's pipelines.
        sample_weight : array of shape (k,), optional
            A row of weight 2 counts twice.
        weight_type : {"frequency", "sampling"}, optional
            Whether the weights count observations. By default whole numbers are frequencies.

        Returns
        -------
        self
            The estimator. It is not fitted until the chunks suffice for a map.

        Examples
        --------
        >>> model = rca.PCA(1)
        >>> for chunk in [[0, 0], [1, 1]], [[3, 3], [4, 4]]:
        ...     model = model.partial_fit(chunk)
        >>> model.eigenvalues_.round(2).tolist()
        [6.67]
        """
        try:
            sums = self._with_chunk(X, sample_weight)
        except NeedsRowsError as need:
            raise ValueError(f"{need} needs all the rows at once; use fit") from None
        except ValueError as error:
            _add_remark(error, _fault_in(self, X) or _fault_in_width(self, X))
            raise
        if sums is None:
            return self
        if self._sums is None and self.__sklearn_is_fitted__():
            warn("a fit in memory keeps no sums, so partial_fit starts afresh with this chunk")
        sums = _with_weight_type(sums, weight_type)
        sums.check_range()
        try:
            self._adopt(self._solved(sums))
        except ValueError as error:
            # A later chunk may bring what is lacking.
            self._adopt(self._blank())
            self._sums, self._obstacle = sums, str(error)
        record_features(self, sums.plan.names)
        return self

    def set_partial_fit_request(self: _Self, **requests: bool | str | None) -> _Self:
        """Say which arguments of `partial_fit` scikit-learn's metadata routing should pass on.

        Parameters
        ----------
        **requests : dict
            For an argument such as `sample_weight`: True to receive it, False to go without, or
            the name under which the caller is given it. With None, passing it is an error.

        Returns
        -------
        self
            The estimator.
        """
        return self._ask_for("partial_fit", requests)

    def _with_chunk(self, X: Any, sample_weight: Any) -> Sums | None:
        # The checks start a fit, so a refused chunk would otherwise leave its mark.
        self._blank()._check_partial_options()
        earlier = self._sums
        plan = None if earlier is None else earlier.plan
        if plan is not None and plan.request.missing_is_level != self._request().missing_is_level:
            raise ValueError("missing has changed since the first chunk; start with a new model")
        names = column_names(X)
        if plan and are_positions(plan.names) and not (names is None or are_positions(list(names))):
            warn("the first chunk had no column names, so this one's are matched by position")
        if earlier is None and isinstance(X, np.ndarray) and _fault_in_width(self, X):
            raise ValueError("the chunk has other columns than the fit had")
        if is_dask(X):
            parts = Partitions.of(X, sample_weight)
            plan = plan or self._plan_of(parts)
            sums = None if plan is None else parts.total(partial(_summary, plan), added)[0]
        elif getattr(X, "shape", (1,))[:1] == (0,):
            sums = None
        else:
            plan = plan or self._plan(X)
            if sample_weight is not None:
                check_row_order(sample_weight, labels_of(X), "sample_weight")
                sample_weight = getattr(sample_weight, "values", sample_weight)
            sums = sums_of(plan, plan.read(Piece.of(X, "the chunk"), sample_weight))
        return added(earlier, sums) if earlier and sums else sums

    def _fit_collection(
        self, X: Any, y: Any = None, *, sample_weight: Any = None, weight_type: str | None = None
    ) -> bool:
        """False if the fit needs the rows, and they are few enough to collect."""
        parts = Partitions.of(X, sample_weight)
        try:
            self._blank()._check_partial_options()
            check_side(X.shape[1] if X.ndim == 2 else 1, {})
            self._fit_partitions(parts, self._plan_of(parts), weight_type)
        except NeedsRowsError as need:
            allow_collecting(str(need), X)
            return False
        return True

    def _fit_partitions(
        self, parts: Partitions, plan: Plan | None, weight_type: str | None
    ) -> None:
        if plan is None:
            raise ValueError("the table has no rows")
        sums, parts = parts.total(partial(_summary, plan), added)
        self._fit_summed(sums, weight_type)
        self._partitions = parts

    def _fit_summed(self, sums: Sums, weight_type: str | None) -> None:
        sums.check_range()
        self._adopt(self._solved(_with_weight_type(sums, weight_type)))
        record_features(self, sums.plan.names)

    def _plan_of(self, parts: Partitions) -> Plan | None:
        plan, messages = parts.judged(self._for_workers()._recorded_plan) or (None, ())
        for message in messages:
            warn(message)
        # As for every container but pandas's, the columns' results are arrays.
        return plan and replace(plan, is_labelled=False)

    def _recorded_plan(self, sample: Any) -> tuple[Plan, list[str]]:
        """A worker's warnings would not reach the user."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            plan = self._plan(sample)
        return plan, [str(found.message) for found in caught if found.category is UserWarning]

    def _plan(self, sample: Any) -> Plan:
        found, kind = self._read_sample(sample)
        plan = Plan.of(found, Piece.of(sample).sheet, kind, self._request())
        if isinstance(sample, Table):
            plan = replace(plan, weights=None)
        return replace(plan, is_labelled=is_instance_of(labels_of(sample), "pandas", "Index"))

    def _request(self) -> Request:
        return Request((), missing_is_level=getattr(self, "missing", None) == "level")

    def _check_partial_options(self) -> None:
        """Raises `NeedsRowsError` for an option that sums cannot serve."""
        if self.n_components is not None:
            check_count("n_components", self.n_components)
        thread_count(getattr(self, "n_threads", None))

    @abstractmethod
    def _read_sample(self, sample: Any) -> tuple[Any, str]:
        """What a fit in memory makes of these rows, and the kind of table that it wants."""

    @abstractmethod
    def _fit_sums(self, sums: Sums) -> None:
        """Sets the fields of the columns and the axes."""

    @abstractmethod
    def _results_of(self, rows: Rows, sums: Sums) -> dict[str, Floats]:
        """The `_row_fields` of some fitted rows. Of `sums`, only its plan and tally are there."""

    def _solved(self: _Self, sums: Sums) -> _Self:
        model = self._blank()
        model._fit_sums(sums)
        model._sums = sums
        return model

    def _blank(self: _Self) -> _Self:
        """A copy without the fields of a fit."""
        of_steps = "_rotation", "_filler", "_n_imputed"
        model = self._without("_sums", "_effective_sizes", "_obstacle", "_stripped_of", *of_steps)
        for name in [name for name in vars(model) if name.endswith("_")]:
            delattr(model, name)
        return model

    def _without(self: _Self, *names: str) -> _Self:
        """A copy without those attributes, or any that belongs to rows."""
        model = copy(self)
        for name in list(vars(model)):
            if name.startswith(("row_", "_row_")) or name in ("_cloud", "_frequencies", *names):
                delattr(model, name)
        return model

    def _for_workers(self: _Self) -> _Self:
        """Small enough to send. Dask runs a task on each core, so a task takes one thread."""
        model = self._without("_sums", "_metadata_request").set_output(transform="default")
        if hasattr(model, "n_threads"):
            vars(model).update(n_threads=model.n_threads or 1, progress=None)
        return model

    def _adopt(self, other: "PartitionedMap") -> None:
        vars(self).clear()
        vars(self).update(vars(other))

    def _row_results(self) -> Callable[[Any, Any, int], dict[str, Floats]]:
        """The task that gives a fitted partition's fields."""
        assert self._sums is not None
        nothing = np.empty(0)
        light = replace(self._sums, plain=nothing, squared=nothing, by_answers=nothing, root=None)
        return partial(_results, self._for_workers(), light)

    def _lazy_field(self, name: str) -> Any:
        self._check_fitted()
        if self._partitions is None:
            raise AttributeError(
                f"a model from partial_fit or from a pickle has no {name}, since it keeps no rows; "
                "transform places them"
            )
        task = partial(_field, self._row_results(), name)
        return self._partitions.array(task, *self._width_of(name))

    def _width_of(self, name: str) -> tuple[int, ...]:
        return () if name == "row_masses_" else self.column_coordinates_.shape[1:]

    def _lazily(self, method: str, X: Any) -> Any:
        """What the method gives for each partition."""
        self._check_fitted()
        fitted, width = self._partitions, self.column_coordinates_.shape[1]
        if method == "transform" and fitted is not None and fitted.holds(X):
            parts, task = fitted, partial(_field, self._row_results(), "row_coordinates_")
        else:
            if method == "inverse_transform":
                width = len(self.column_coordinates_)
            else:
                self._check_columns(X)
            parts = Partitions.of(X)
            task = partial(_applied, self._for_workers(), method, width)
        kind = output_kind(self) if method == "transform" else None
        if kind == "polars":
            raise ValueError('rows on Dask stay there, so use set_output(transform="pandas")')
        if kind == "pandas":
            return parts.frame(task, self.get_feature_names_out().tolist())
        return parts.array(task, width)

    def _check_columns(self, X: Any) -> None:
        """Now, and not only when the result is computed."""
        names, fitted = column_names(X), getattr(self, "feature_names_in_", None)
        if names is None or fitted is None or are_positions(list(names)):
            return
        labels = getattr(self, "column_labels_", None) or vars(self)["_names"]
        used = {label[0] if isinstance(label, tuple) else label for label in labels}
        absent = [name for name in fitted if name in used and name not in names]
        if absent and not set(names) <= set(labels) - set(fitted):
            raise ValueError(f"the new table lacks the fitted columns {format_labels(absent)}")

    def _need_rows(self, purpose: str) -> None:
        """Turns a fit from sums into one in memory, or refuses."""
        if self._sums is None:
            return
        self._check_fitted()
        parts = self._partitions
        if parts is None or parts.source is None:
            raise ValueError(
                f"{purpose} needs the rows, which a model from partial_fit or from a pickle does "
                f"not have; {_WAYS_FORWARD}"
            )
        allow_collecting(purpose, parts.source, self._sums.tally.n_rows)
        source, twin = parts.source, self._blank()
        _, sizes = cast(Any, self._axis_sizes())
        rows: Any = as_frame(source, "the table") if is_dask_frame(source) else source.compute()
        with without_warnings():
            twin.fit(
                rows,
                sample_weight=parts.sample_weight,
                weight_type=self._sums.plan.request.weight_type,
            )
        record_features(twin, self._sums.plan.names)
        _, found = cast(Any, twin._axis_sizes())
        if found.shape != sizes.shape or not np.allclose(found, sizes, rtol=1e-6, atol=0):
            raise ValueError(
                f"{purpose} needs the rows, and in memory they give another map; "
                "fit X.compute() instead"
            )
        self._adopt(twin)

    def _shown(self: _Self) -> _Self:
        """If the model holds no rows, a copy whose rows' fields are empty, for tables and plots."""
        if self._sums is None or not self.__sklearn_is_fitted__():
            return self
        model = self._without("_sums")
        vars(model).update(
            {name: np.empty((0, *self._width_of(name))) for name in self._row_fields}
        )
        vars(model).update(_row_labels=range(0), _supplementary_rows=lambda: None)
        return model

    def plot(self, kind: str | None = None, **options: Any) -> Any:
        is_of_columns = kind in _PLOTS_OF_COLUMNS or options.get("show") == "columns"
        if is_of_columns or (kind == "contributions" and options.get("side") != "rows"):
            return draw(self._shown(), kind, options)
        return super().plot(kind, **options)

    def _repr_html_(self) -> str | None:
        return None if self._stripped_of else as_html(self._shown())

    @property
    def effective_sizes_(self) -> Floats | None:
        """If the rows have sampling weights: the number of rows that tests on each axis count."""
        self._check_fitted()
        if self._sums is None and "_effective_sizes" not in vars(self):
            return super().effective_sizes_
        return self._effective_sizes

    def _points(self) -> tuple[Any, Any]:
        self._need_rows("a picture of the rows")
        return super()._points()

    def _fitted_rows(self) -> Sequence[Any]:
        self._need_rows(_READING)
        return super()._fitted_rows()

    def _row_weighting(self) -> RowWeights:
        self._need_rows(_READING)
        return super()._row_weighting()

    def _check_fitted(self) -> None:
        if self._obstacle is not None:
            raise not_fitted(f"the chunks so far make no map: {self._obstacle}")
        super()._check_fitted()

    def __getstate__(self) -> dict[str, Any]:
        # The graph may hold the whole table.
        return {name: value for name, value in vars(self).items() if name != "_partitions"}

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in type(self)._row_fields and self._sums is not None:
                return self._lazy_field(name)
            if name.endswith("_") and not name.startswith("_") and self._obstacle is not None:
                self._check_fitted()
            return super().__getattr__(name)


_WAYS_FORWARD = (
    'fit a sample of the rows in memory, or place rows with transform; plot(show="columns") and '
    'plot("scree") need no rows'
)


def allow_collecting(purpose: str, X: Any, n_rows: int | None = None) -> None:
    n_rows = int(sum(Partitions.of(X).counted())) if n_rows is None else n_rows
    if n_rows * (X.shape[1] if X.ndim == 2 else 1) > MAX_COLLECTED_CELLS:
        raise ValueError(
            f"{purpose} needs all {n_rows:,} rows in memory; fit X.compute() if they have room "
            f"there, or {_WAYS_FORWARD}"
        )
    warn(f"{purpose} needs all {n_rows:,} rows, so they are collected; or fit X.compute()")


def _with_weight_type(sums: Sums, weight_type: str | None) -> Sums:
    """What is stated holds for every chunk."""
    if weight_type is None:
        return sums
    check_choice("weight_type", weight_type, WEIGHT_TYPES)
    plan = sums.plan
    return replace(sums, plan=replace(plan, request=replace(plan.request, weight_type=weight_type)))


def _read(plan: Plan, part: Any, weights: Any, number: int) -> Rows:
    return plan.read(Piece.of(part, f"partition {number} of the table"), weights)


def _summary(plan: Plan, part: Any, weights: Any, number: int) -> tuple[int, Sums | None]:
    if not n_rows_of(part):
        return 0, None
    return n_rows_of(part), sums_of(plan, _read(plan, part, weights, number))


def _results(
    model: PartitionedMap, sums: Sums, part: Any, weights: Any, number: int
) -> dict[str, Floats]:
    if not n_rows_of(part):
        return {name: np.empty((0, *model._width_of(name))) for name in model._row_fields}
    # The fit has warned of these rows.
    with without_warnings():
        return model._results_of(_read(sums.plan, part, weights, number), sums)


def _field(results: Callable[..., Any], name: str, *arguments: Any) -> Floats:
    return results(*arguments)[name]


def _applied(model: PartitionedMap, method: str, width: int, part: Any, *_: Any) -> Floats:
    if not n_rows_of(part):
        return np.zeros((0, width))
    return np.asarray(getattr(model, method)(part))
