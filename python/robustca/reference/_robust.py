"""RobustCA and the map with repulsion, with dense matrices."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.orientation import axis_signs
from .._tables.weights import as_weights
from ._factor import Axes

_QUARTILE = 0.6744897501960817


def _quantile(values: Floats, share: float) -> float:
    return float(np.quantile(values, share, method="inverted_cdf"))


def clean_rows(roots: Floats, basis: Floats, spreads: Floats, replaces: bool) -> Floats:
    """Clip the cells over 3 spreads above their row's fit; then replace those over 6 by it."""
    cleaned = roots.copy()
    for falls in [False, True] if replaces else [False]:
        for row, kept in zip(roots, cleaned, strict=True):
            for _ in range(100):
                fit = np.maximum(basis @ (kept @ basis), 0)
                sizes = (row - fit) / spreads
                allowed = np.clip(6 - sizes, 0, 3) if falls else 3
                before, kept[:] = kept.copy(), np.where(sizes > 3, fit + allowed * spreads, row)
                if (np.abs(kept - before) <= 1e-7 * spreads).all():
                    break
    return cleaned


def _spreads(roots: Floats, fits: Floats) -> Floats:
    sizes = np.abs(roots - fits)
    own = [
        _quantile(column[filled], 0.5) if filled.sum() >= 10 else 0
        for column, filled in zip(sizes.T, roots.T > 0, strict=True)
    ]
    return np.maximum(np.array(own) / 1.25, _quantile(sizes[roots > 0], 0.5)) / _QUARTILE


def _shares_by_angle(angles: Floats, noise: Floats) -> Floats:
    level = np.clip(_quantile(angles / noise, 0.5), 0.5, 1)
    ratios = (angles / np.maximum(_quantile(angles, 0.5), level * noise)) ** (2 / 3)
    spread = max((_quantile(ratios, 0.75) - _quantile(ratios, 0.5)) / _QUARTILE, 0.05)
    return (np.maximum(ratios / (1 + 2 * spread), 1)) ** -3.0


def _shares_by_leverage(points: Floats, masses: Floats, due: Floats) -> Floats:
    n, k = points.shape
    fair = k * np.maximum(due / due.sum(), 1 / n)
    limit = np.maximum(3 * fair / np.maximum(1 - fair, 1e-12), 0.2)
    shares = np.ones(n)
    for _ in range(8):
        hat = points @ np.linalg.pinv(points.T * masses * shares @ points, 1e-12) @ points.T
        odds = masses * hat.diagonal() / np.maximum(1 - shares * masses * hat.diagonal(), 1e-6)
        shares = limit / np.maximum(odds, limit)
    return shares


def _unit_rows(rows: Floats) -> Floats:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def _basis(roots: Floats, masses: Floats, count: int) -> Floats:
    _, singular, vectors = np.linalg.svd(
        np.sqrt(masses / masses.sum())[:, None] * _unit_rows(roots)
    )
    return vectors[: min(count, np.count_nonzero(singular > 1e-6))].T


def robust_ca(W: Any, n_components: int = 2) -> Axes:
    """The twin of `robustca.RobustCA`, with dense matrices.

    Parameters
    ----------
    W : array of shape (n, m)
        Whole counts, with no empty row or column.
    n_components : int, default 2

    Returns
    -------
    Axes

    Examples
    --------
    >>> rca.reference.robust_ca([[9, 2, 1], [3, 8, 2], [1, 3, 7]]).row_coordinates.shape
    (3, 2)
    """
    counts = as_weights(W).toarray()
    unit, (n, m) = np.gcd.reduce(counts.ravel()), counts.shape
    count = min(n_components + 1, n, m)
    bulks = counts.sum(axis=1) - counts.max(axis=1)
    usual = _quantile(bulks, 0.75)
    scales = np.maximum(bulks / usual, 1) if usual else np.ones(n)
    roots = np.sqrt(counts / scales[:, None])
    capped = np.minimum(scales, 3)
    noise = np.arctan(np.sqrt(unit * m / 4 / counts.sum(axis=1)))

    cleaned, masses, due, spreads = roots, np.ones(n), np.ones(n), np.zeros(m)
    for has_axes, replaces, n_rounds in [(False, False, 2), (True, False, 4), (True, True, 4)]:
        for _ in range(n_rounds):
            basis = _basis(cleaned, masses, count if has_axes else 1)
            measured = _spreads(roots, cleaned @ basis @ basis.T)
            spreads = np.maximum(measured, np.maximum(spreads / 2, np.sqrt(unit) / 2))
            cleaned = clean_rows(roots, basis, spreads, replaces)
            cosines = np.linalg.norm(_unit_rows(roots) @ basis, axis=1)
            shares = _shares_by_angle(np.arccos(np.minimum(cosines, 1)), noise)
            totals = capped * (cleaned**2).sum(axis=1)
            if has_axes:
                shares *= _shares_by_leverage(_unit_rows(cleaned) @ basis, shares * totals, due)
            else:
                due = shares * totals
            before, masses = masses / masses.sum(), shares * totals
            if np.abs(masses / masses.sum() - before).sum() < 1e-4:
                break

    basis = _basis(cleaned, masses, count)
    cleaned = clean_rows(roots, basis, spreads, True)
    totals = (cleaned**2).sum(axis=1)
    lost = np.clip((roots**2).sum(axis=1) - totals, 0, (3 * spreads.min()) ** 2)
    points = 2 * cleaned @ basis / np.sqrt(totals + lost)[:, None]
    masses = shares * capped * totals / (shares * capped * totals).sum()
    centre = masses @ points
    points -= np.outer(points @ centre, centre) / (centre @ centre)
    _, singular, axes = np.linalg.svd(np.sqrt(masses)[:, None] * points)
    singular = singular[singular > 1e-6]
    rows = points @ axes[: len(singular)].T
    cells = capped[:, None] * (cleaned**2 + 1e-9 * roots**2)
    columns = (cells / cells.sum(axis=0)).T @ (shares[:, None] * rows / singular)
    signs = axis_signs(columns)
    return Axes(singular**2, rows * signs, columns * signs)


def repulsion_loss(
    W: Floats, x: Floats, y: Floats, smoothing: float
) -> tuple[float, Floats, Floats]:
    """The loss of the map with repulsion, and its gradients in the rows and the columns."""
    P = W / W.sum()
    independent = np.outer(P.sum(axis=1), P.sum(axis=0))
    gaps = x[:, None] - y
    distances = np.sqrt((gaps**2).sum(axis=2) + smoothing**2)
    forces = (P / distances - independent / distances**2)[:, :, None] * gaps
    loss = (P * distances - independent * np.log(distances)).sum()
    return float(loss), forces.sum(axis=1), -forces.sum(axis=0)
