"""The types of what users pass in and get back."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
    from pandas import Series as Series
else:
    # pandas is optional, and slow to import.
    DataFrame, Series = type("DataFrame", (), {}), type("Series", (), {})


class Shaped(Protocol):
    """A frame, a sparse matrix, a `Table`, or another package's array."""

    @property
    def shape(self) -> tuple[Any, ...]: ...


class ExecutorLike(Protocol):
    """An executor of `concurrent.futures`, or a Dask client."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


# An array, a frame, a sparse matrix, a `Table`, rows as lists, or columns by their names.
TableLike: TypeAlias = ArrayLike | Shaped | Sequence[Any] | Mapping[Any, Any]
# One value for each row or column. With labels, they must agree with the table's.
VectorLike: TypeAlias = ArrayLike | Shaped | Sequence[Any]
# An adjacency matrix, a list of edges, or a networkx graph.
GraphLike: TypeAlias = TableLike | Iterable[Any]
# The labels of some columns, or of one.
Names: TypeAlias = Hashable | Iterable[Hashable]

# Results are pandas's if the input was.
Matrix: TypeAlias = NDArray[np.float64] | DataFrame
Vector: TypeAlias = NDArray[np.float64] | Series
IntVector: TypeAlias = NDArray[np.int64] | Series
BoolVector: TypeAlias = NDArray[np.bool_] | Series
# Lines with named fields.
Records: TypeAlias = NDArray[np.void] | DataFrame
