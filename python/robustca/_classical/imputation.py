"""`impute`: a table with its gaps filled, in the container that it came in."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from .._base.arrays import Floats, Ints, as_array, is_sparse
from .._base.containers import is_arrow_table, is_dask
from .._base.optional import is_instance_of
from .._base.options import Progress, Seed
from .._base.types import Names, TableLike, VectorLike
from .._roles.mixed import without_side_columns
from .._tables.frames import as_frame
from .._tables.mixed import Mixed
from .._tables.sampling import with_sample_weight
from .._tables.sparse import from_dense
from .._tables.table import Table
from .gap_filler import GapFiller, answers_of, check_rank, count_gaps, with_answers

_Container = TypeVar("_Container", bound=TableLike)


def impute(
    X: _Container,
    n_components: int | str = 2,
    *,
    categorical: Names = (),
    sample_weight: VectorLike | None = None,
    weight_type: str | None = None,
    random_state: Seed = 0,
    progress: Progress = None,
) -> _Container:
    """Fill the gaps in measurements, categories or both, from the other cells of their rows.

    It is regularised iterative PCA, MCA or FAMD, as the columns demand. A missing category gets its
    likeliest level. The work needs 8 bytes for each row and each measurement or level.

    Parameters
    ----------
    X : pandas, polars or Arrow frame, mapping of columns, array or Table, of shape (n, m)
        None, NaN, NA and masked cells are gaps. Numbers are measurements, unless `categorical`
        names them. Identifiers and times have no say, and come back as they are.
    n_components : int or "cv", default 2
        The number of axes that predict the gaps, or "cv" to choose it by cross-validation. With 0
        they get means and modes. A table with d axes in all uses at most d − 1.
    categorical : sequence, default ()
        Numeric columns that are codes of categories.
    sample_weight : array of shape (n,), optional
        A row of weight 2 counts twice. One of weight 0 is filled, but has no say in the others.
    weight_type : {"frequency", "sampling"}, optional
        Whether the weights count observations. By default whole numbers are frequencies.
    random_state : int, generator or None, default 0
        Chooses the cells that cross-validation hides. Nothing else is random.
    progress : callable or True, optional
        Called as ``progress(done, total)`` during cross-validation; True draws a bar.

    Returns
    -------
    the type of X
        A copy with the same labels, types and observed cells. A column of integers gets rounded
        values. A table without gaps is returned itself.

    References
    ----------
    Josse and Husson (2016), missMDA: a package for handling missing values in multivariate data
    analysis, Journal of Statistical Software 70(1).

    Examples
    --------
    >>> people = {"age": [21, 25, 38, 61, 67, 64], "home": ["flat"] * 3 + ["house", "house", None]}
    >>> rca.impute(people, n_components=1)["home"][-1]
    'house'
    """
    rank = check_rank("n_components", n_components)
    if is_dask(X):
        raise TypeError("impute needs all the rows at once; pass a Dask table's compute()")
    source = _with_gaps_shown(X)
    is_coded = isinstance(source, Table) and source.variables is not None
    data = answers_of(source) if is_coded else without_side_columns(source, categorical)
    data = with_sample_weight(data, sample_weight, weight_type)
    if not count_gaps(data):
        return X
    filled = GapFiller.learn(data, rank, random_state, progress).fill(data)
    if is_coded:
        return cast(_Container, with_answers(source, filled))
    return cast(_Container, _patched(X, _patches(data, filled)))


def _with_gaps_shown(X: Any) -> Any:
    if isinstance(X, np.ma.MaskedArray):
        if X.dtype.kind in "iuf":
            return np.where(X.mask, np.nan, X.data)
        return np.where(np.ma.getmaskarray(X), np.array(None), X.data)
    return X


@dataclass(frozen=True)
class _Patch:
    """The gaps of a column, and their `numbers`, or else the `donors`: rows that have the level."""

    gaps: Ints
    numbers: Floats | None = None
    donors: Ints | None = None

    def sources(self, n: int) -> Ints:
        """The row that each row takes its cell from, which keeps any type of level as it is."""
        assert self.donors is not None
        rows = np.arange(n)
        rows[self.gaps] = self.donors
        return rows

    def numbers_as(self, dtype: Any) -> Any:
        assert self.numbers is not None
        dtype = np.dtype(dtype)
        if dtype.kind not in "iu":
            return self.numbers.astype(dtype)
        limits = np.iinfo(dtype)
        return np.rint(self.numbers.clip(limits.min, np.nextafter(limits.max, 0))).astype(dtype)


def _patches(data: Mixed, filled: Mixed) -> dict[Any, _Patch]:
    patches = {}
    for name, values in data.numeric.items():
        gaps = np.flatnonzero(np.isnan(values))
        patches[name] = _Patch(gaps, numbers=filled.numeric[name][gaps])
    for name, coded in data.categorical.items():
        numbers = coded.level_numbers()
        gaps, known = np.flatnonzero(numbers < 0), np.flatnonzero(numbers >= 0)
        donors = np.zeros(len(coded.levels), dtype=np.int64)
        donors[numbers[known]] = known
        patches[name] = _Patch(gaps, donors=donors[filled.categorical[name].level_numbers()[gaps]])
    return {name: patch for name, patch in patches.items() if len(patch.gaps)}


def _patched(X: Any, patches: dict[Any, _Patch]) -> Any:
    if is_instance_of(X, "pandas", "DataFrame"):
        frame = X.copy()
        for j, name in enumerate(X.columns):
            if name in patches:
                frame.isetitem(j, _patched_column(X.iloc[:, j], patches[name]))
        return frame
    if is_instance_of(X, "polars", "DataFrame"):
        return X.with_columns(_patched_column(X[name], patch) for name, patch in patches.items())
    if is_arrow_table(X):
        for name, patch in patches.items():
            place = X.column_names.index(name)
            X = X.set_column(place, X.schema.field(place), _patched_arrow(X[name], patch))
        return X
    if isinstance(X, Table):
        matrix = from_dense(_patched_array(X.toarray(), X.column_labels, patches))
        return replace(X, data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
    if isinstance(X, Mapping) and not is_sparse(X):
        return _patched_mapping(X, patches)
    if isinstance(X, np.ndarray | list | tuple) and np.ndim(X[0]) == 1:
        array = X if isinstance(X, np.ndarray) else as_array(X, "X")
        filled = _patched_array(array, range(array.shape[1]), patches)
        return filled if isinstance(X, np.ndarray) else filled.tolist()
    if isinstance(X, np.ndarray | list) or any(
        is_instance_of(X, package, "Series") for package in ("pandas", "polars")
    ):
        return _patched_column(X, *patches.values())
    raise TypeError(
        f"impute cannot give back a {type(X).__name__}; pass a pandas, polars or Arrow frame, a "
        "mapping of columns or an array"
    )


def _patched_mapping(X: Mapping[Any, Any], patches: dict[Any, _Patch]) -> dict[Any, Any]:
    """Its Series may list the rows in different orders, and come back in one."""
    frame = as_frame(X, "X")
    columns = dict(X)
    for name, aligned in zip(frame.names, frame.columns, strict=True):
        if is_instance_of(X[name], "pandas", "Series"):
            columns[name] = aligned
        if name in patches:
            columns[name] = _patched_column(columns[name], patches[name])
    return columns


def _patched_array(array: Any, names: Any, patches: dict[Any, _Patch]) -> Any:
    filled = array.copy()
    for j, name in enumerate(names):
        if name in patches:
            filled[:, j] = _patched_column(array[:, j], patches[name])
    return filled


def _patched_column(column: Any, patch: _Patch) -> Any:
    if is_instance_of(column, "pandas", "Series"):
        is_sparse_column = hasattr(column.array, "to_dense")
        cells = _patched_column(column.to_numpy() if is_sparse_column else column.array, patch)
        return type(column)(cells, column.index, column.dtype, column.name)
    if is_instance_of(column, "polars", "Series"):
        if patch.numbers is None:
            return column.gather(patch.sources(len(column)))
        dtype = column.drop_nulls().to_numpy().dtype
        numbers = type(column)(patch.numbers_as(float if dtype.kind == "O" else dtype))
        return column.clone().scatter(patch.gaps, numbers.cast(column.dtype))
    if not hasattr(column, "dtype"):
        cells = np.empty(len(column), dtype=object)
        cells[:] = list(column)
        return _patched_column(cells, patch).tolist()
    if patch.numbers is None:
        return column.take(patch.sources(len(column)))
    filled = column.copy()
    filled[patch.gaps] = patch.numbers_as(getattr(column.dtype, "numpy_dtype", column.dtype))
    return filled


def _patched_arrow(column: Any, patch: _Patch) -> Any:
    if patch.numbers is None:
        return column.take(patch.sources(len(column)))
    pyarrow, n = sys.modules["pyarrow"], len(column)
    numbers = pyarrow.array(patch.numbers_as(column.type.to_pandas_dtype()), column.type)
    # The new numbers go after the last row, and are then taken from there.
    rows = replace(patch, donors=n + np.arange(len(numbers))).sources(n)
    longer = pyarrow.concat_arrays([*getattr(column, "chunks", [column]), numbers])
    return longer.take(rows)
