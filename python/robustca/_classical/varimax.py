"""The varimax rotation of loadings. It needs nothing of the rows."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Floats, Ints, divide
from .._base.options import warn
from .._base.orientation import axis_signs

_MAX_SWEEPS = 1000
# Beside the largest that the criterion could be, a smaller slope or curvature is rounding.
_FLAT = 1e-12


@dataclass(frozen=True)
class Rotation:
    """The standardised scores are turned by the orthogonal `matrix`, and so are the loadings.

    So the new axes are uncorrelated too. Each is then given the variance that it explains.
    """

    matrix: Floats
    old_variances: Floats

    @classmethod
    def varimax(cls, loadings: Floats, owners: Ints, variances: Floats) -> "Rotation":
        """`owners` number the variable of each row of `loadings`. Axes come largest first."""
        found = cls(_varimax(loadings, owners), variances)
        sizes = divide(found.variances, variances.sum()).round(12)
        return replace(found, matrix=found.matrix[:, np.argsort(-sizes, kind="stable")])

    @property
    def variances(self) -> Floats:
        return self.old_variances @ self.matrix**2

    @property
    def of_scores(self) -> Floats:
        """Old scores times this are the new ones."""
        return self.matrix * np.sqrt(self.variances) / np.sqrt(self.old_variances)[:, None]

    def facing(self, points: Floats) -> "Rotation":
        """With each axis towards the farthest of these points, which it has already rotated."""
        return replace(self, matrix=self.matrix * axis_signs(points))

    def at_true_length(self, scores: Floats) -> Floats:
        """New scores, each row as long as it was before: as its projection is in the full space."""
        old = scores / np.sqrt(self.variances) @ self.matrix.T * np.sqrt(self.old_variances)
        return (
            scores * divide(np.hypot.reduce(old, axis=1), np.hypot.reduce(scores, axis=1))[:, None]
        )


def _varimax(loadings: Floats, owners: Ints) -> Floats:
    """Maximises the variance of the variables' squared loadings, summed over the axes.

    A categorical variable's squared loading is the sum over its levels (Kiers, 1991). Two axes at a
    time are turned by their best angle, which has a closed form (Chavent and others, 2012).
    """
    order, k = np.argsort(owners, kind="stable"), loadings.shape[1]
    starts = np.flatnonzero(np.diff(owners[order], prepend=-1))
    # The last k rows start as the identity, and so end as the rotation.
    turned = np.vstack([divide(loadings[order], np.abs(loadings).max()), np.eye(k)])
    flat = _FLAT * np.square(np.add.reduceat((turned[:-k] ** 2).sum(axis=1), starts)).sum()
    for _ in range(_MAX_SWEEPS):
        has_turned = False
        for first, second in _disjoint_pairs(k):
            planes = turned[:, first] + 1j * turned[:, second]
            squares = np.add.reduceat(planes[:-k] ** 2, starts)
            # After a turn by θ, the criterion is a constant and the real part of gains × e^(−4iθ).
            gains = (squares**2).sum(axis=0) - squares.sum(axis=0) ** 2 / len(starts)
            is_best = (np.abs(gains.imag) <= flat) & (gains.real >= -flat)
            planes *= np.exp(-0.25j * np.where(is_best, 0, np.angle(gains)))
            turned[:, first], turned[:, second] = planes.real, planes.imag
            has_turned = has_turned or not is_best.all()
        if not has_turned:
            return turned[-k:]
    warn("the rotation did not converge, because many others are nearly as simple; use fewer axes")
    return turned[-k:]


def _disjoint_pairs(k: int) -> list[tuple[Ints, Ints]]:
    """Every pair of k axes once, in rounds within which no axis comes twice."""
    first, second = np.triu_indices(k, 1)
    rounds = (first + second) % k
    return [(first[rounds == r], second[rounds == r]) for r in np.unique(rounds)]
