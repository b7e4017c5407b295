"""The principal axes of the square roots of the row profiles, with weights on rows and columns."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from .._base.arrays import Floats, divide
from .._base.orientation import axis_signs
from .fit import Roots
from .rounds import Weighing


class Plane(TypedDict):
    """What places a row on the map."""

    column_weights: Floats
    centre: Floats
    axes: Floats


@dataclass(frozen=True)
class HellingerMap:
    plane: Plane
    eigenvalues: Floats
    total_inertia: float
    masses: Floats
    rows: Floats
    row_distances: Floats  # Squared, from the centre, like those of the columns.
    columns: Floats
    column_distances: Floats
    column_remains: Floats  # Under one for a column that has next to nothing left.


def place_rows(roots: Roots, plane: Plane) -> tuple[Floats, Floats]:
    """Their coordinates, and their squared distances from the centre. Empty rows lie at it."""
    weights, centre = plane["column_weights"], plane["centre"]
    totals = roots.row_totals(weights)[:, None]
    directions = np.column_stack([centre, plane["axes"]])
    scores = divide(roots.products.times(np.sqrt(weights)[:, None] * directions), np.sqrt(totals))
    points = (totals > 0) * (scores[:, 1:] - centre @ plane["axes"])
    distances = (totals[:, 0] > 0) * (1 - 2 * scores[:, 0] + centre @ centre)
    # Near independence, twice the distance between root profiles is CA's χ² distance.
    return 2 * points, 4 * distances


def hellinger_map(roots: Roots, found: Weighing, copies: Floats, n_axes: int) -> HellingerMap:
    cleaned, weights = found.cleaned, copies * found.row_weights
    totals, scales = cleaned.row_totals(found.column_weights), np.sqrt(found.column_weights)
    masses = weights * totals / (weights @ totals)
    centre = cleaned.products.transposed_times(divide(masses, np.sqrt(totals))[:, None])[:, 0]
    centre *= scales
    values, axes = cleaned.leading_axes(divide(masses, totals), scales, max(n_axes, 1), centre)
    plane = Plane(column_weights=found.column_weights, centre=centre, axes=axes)
    rows, row_distances = place_rows(cleaned, plane)

    # A column lies at the mean of its rows. Up to one count of what it has lost lies at the origin,
    # or the trace of its outlying rows would send it to the edge.
    counts = Roots(cleaned.squared(), cleaned.threads)
    kept = cleaned.column_totals(weights)
    sizes = np.maximum(kept, np.minimum(roots.column_totals(copies), 1))
    sums = counts.products.transposed_times(weights[:, None] * rows / np.sqrt(4 * values))
    columns = divide(sums, sizes[:, None])
    remains = divide(kept, sizes)
    crossed = counts.column_totals(divide(weights, totals)) * (weights @ totals)
    signs = axis_signs(columns)
    plane["axes"] = axes * signs
    return HellingerMap(
        plane=plane,
        eigenvalues=4 * values,
        total_inertia=max(float(masses @ row_distances), 4 * float(values.sum())),
        masses=masses,
        rows=rows * signs,
        row_distances=row_distances,
        columns=columns * signs,
        column_distances=divide(crossed, sizes**2) - remains**2,
        column_remains=remains,
    )
