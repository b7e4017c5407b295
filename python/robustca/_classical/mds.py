"""Classical multidimensional scaling."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, check_no_overflow
from .._base.display import ShownMap
from .._base.limits import DEFAULT_MAX_MEMORY, check_memory
from .._base.options import check_count
from .._base.orientation import axis_signs
from .._base.text import format_number
from .._base.types import Matrix, TableLike
from .._tables.distances import as_distances, check_distances
from .._tables.measurements import labelled_numbers
from .._tables.table import label_like
from .eigenaxes import count_axes

# The matrix, its eigenvectors and the solver's own copies.
MDS_BYTES_PER_CELL = 40


@dataclass(frozen=True, eq=False, repr=False)
class Scaling(ShownMap):
    """The result of `classical_mds`: a point for each object.

    Attributes
    ----------
    coordinates : array or frame of shape (n, n_components)
        Each axis points towards its farthest object.
    eigenvalues : array of shape (n,)
        All n, falling. Those within rounding of zero are zero.
    n_negative : int
        How many are negative: none if points in some Euclidean space have these distances.
    goodness_of_fit : (float, float)
        The axes' eigenvalues, as a share of all absolute values, and of the positive ones.
    """

    coordinates: Matrix
    eigenvalues: Floats
    n_negative: int
    goodness_of_fit: tuple[float, float]
    _row_labels: Any
    _unit: float
    _mean_squares: Floats
    _axes: Floats

    def transform(self, D: TableLike) -> Matrix:
        """Place new objects on the map, from their distances to the fitted ones.

        Parameters
        ----------
        D : array or frame of shape (k, n)
            A row of distances for each new object. Named columns are matched by name.

        Returns
        -------
        array or frame of shape (k, n_components)
            The coordinates of the rows.
        """
        new = labelled_numbers(D, "D").in_order(self._row_labels, "D")
        check_distances(new, "D")
        with np.errstate(over="ignore", invalid="ignore"):
            products = (self._mean_squares - (new.values / self._unit) ** 2) / 2
            points = (products - products.mean(axis=1, keepdims=True)) @ self._axes * self._unit
        check_no_overflow(points)
        return label_like(new.rows, points, new.rows)

    def __repr__(self) -> str:
        n, p = self.coordinates.shape
        text = f"Scaling({n:,} objects on {p} axes, goodness of fit {self.goodness_of_fit[0]:.4f}"
        if self.n_negative:
            least = format_number(self.eigenvalues[-1])
            text += f"; not Euclidean: {self.n_negative:,} negative eigenvalues, down to {least}"
        return text + ")"

    def _title(self) -> str:
        return "Classical scaling"

    def _points(self) -> tuple[Any, Any]:
        return self.coordinates, np.asarray(self.coordinates)[:0]

    def _axis_sizes(self) -> tuple[str, Any]:
        return "Eigenvalue", self.eigenvalues

    def _axis_shares(self) -> Any:
        return self.eigenvalues / (np.abs(self.eigenvalues).sum() or 1)


def classical_mds(
    D: TableLike, n_components: int | None = 2, *, max_memory: float = DEFAULT_MAX_MEMORY
) -> Scaling:
    """Draw a map of objects from the distances between them.

    Classical scaling finds points whose inner products best match those that the distances imply.

    Parameters
    ----------
    D : array or frame of shape (n, n), or array of shape (n * (n - 1) / 2,)
        Distances, square or condensed.
    n_components : int or None, default 2
        The number of axes. None keeps every axis with a positive eigenvalue.
    max_memory : float, default 8e9
        Refuse to use more bytes than this. The method takes about 40 n² bytes, and cubic time.

    Returns
    -------
    Scaling
        The `coordinates`, all `eigenvalues` and the `goodness_of_fit`.

    References
    ----------
    Torgerson (1952), Multidimensional scaling: I. Theory and method, Psychometrika 17.

    Examples
    --------
    >>> line = rca.classical_mds([[0, 1, 5], [1, 0, 4], [5, 4, 0]], 1)
    >>> line.coordinates.round(2).tolist()
    [[-2.0], [-1.0], [3.0]]
    """
    if n_components is not None:
        check_count("n_components", n_components)
    distances = as_distances(D, "D")
    n = len(distances.rows)
    if n < 2:
        raise ValueError("scaling needs at least two objects")
    check_memory(MDS_BYTES_PER_CELL * n * n, max_memory, f"scaling {n:,} objects")
    unit = float(distances.values.max()) or 1.0
    B = (distances.values / unit) ** 2
    means = B.mean(axis=0)
    B -= means
    B -= B.mean(axis=1, keepdims=True)
    B /= -2
    values, vectors = np.linalg.eigh(B)
    values, vectors = values[::-1], vectors[:, ::-1]
    values[np.abs(values) <= 4 * np.finfo(float).eps * (n + np.sqrt(n) * values[0])] = 0
    check_no_overflow(float(np.abs(values).max()) * unit * unit)
    count = count_axes(n_components, n - 1, int((values > 0).sum()), "positive eigenvalue")
    roots, axes = np.sqrt(values[:count]), vectors[:, :count] * axis_signs(vectors[:, :count])
    kept = float(values[:count].sum())
    total, positive = float(np.abs(values).sum()), float(values[values > 0].sum())
    return Scaling(
        coordinates=label_like(distances.rows, axes * roots * unit, distances.rows),
        eigenvalues=values * unit * unit,
        n_negative=int((values < 0).sum()),
        goodness_of_fit=(kept / total, kept / positive) if count else (1.0, 1.0),
        _row_labels=distances.rows,
        _unit=unit,
        _mean_squares=means,
        _axes=axes / roots,
    )
