"""The coding and the cross product of mixed data, from its sums alone."""

import numpy as np

from .._base.arrays import Floats, divide
from .._base.options import warn
from .._base.text import format_labels
from .._partitions.sums import Sums
from .mixed_coding import MixedCoding


def coding_of(sums: Sums) -> MixedCoding:
    plan, first = sums.plan, sums.first_label
    for name, known in zip(plan.numeric, sums.known, strict=True):
        if not known:
            raise ValueError(f"column {name!r} has no value in the rows with weight")
    offsets = sums.plain[0, 1:first] / sums.known
    squares = sums.plain.diagonal()[1:first] - sums.known * offsets**2
    spreads = np.sqrt(np.maximum(squares, 0) / sums.tally.weight)
    sizes, seen = {}, []
    for name, levels in sums.levels().items():
        labels = [(name, x) for x in levels if x is not None or plan.request.missing_is_level]
        sizes[name] = [level for _, level in labels], sums.plain[0, sums.places_of(labels)]
        seen += [(name, level) for level in levels if level is not None]
    moments = dict(zip(plan.numeric, zip(sums.shift + offsets, spreads, strict=True), strict=True))
    coding = MixedCoding.of(moments, sizes, seen)
    gapped = [name for name in plan.numeric if (name, None) in sums.labels]
    if gapped:
        warn(f"missing values are put at the mean, in {format_labels(gapped)}")
    return coding


def points_of_vectors(sums: Sums, coding: MixedCoding) -> Floats:
    """A row's vector times this matrix is its point, as `MixedCoding.cloud` makes it."""
    a, size = len(coding.numeric), len(coding.scales)
    matrix, columns = np.zeros((len(sums.plain), size)), np.arange(size)
    matrix[np.append(1 + np.arange(a), sums.places_of(coding.categories)), columns] = 1
    centre = np.append(coding.means - sums.shift, coding.shares)
    matrix[0] = -centre
    # A missing cell is at the centre, unless it is a level.
    gaps = sums.places_of([(name, None) for name in coding.owners])
    is_gapped = (gaps >= 0) & ((columns < a) | (not sums.plan.request.missing_is_level))
    matrix[gaps[is_gapped], columns[is_gapped]] = centre[is_gapped]
    matrix[:, :a] *= divide(1, coding.spreads)
    return matrix * coding.scales
