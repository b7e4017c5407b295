"""RobustCA and the map with repulsion, with dense matrices."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.orientation import axis_signs
from .._robust.counts import counting_unit
from .._tables.weights import as_weights
from ._factor import Axes


def _median(values: Floats) -> float:
    return float(np.quantile(values, 0.5, method="inverted_cdf"))


def _fade(excesses: Floats) -> Floats:
    return np.clip(2 - excesses, 0, 1) ** 2


def _unit_rows(rows: Floats) -> Floats:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def _witnesses(roots: Floats, needed: int) -> float:
    totals = (roots**2).sum(axis=1)
    return float(np.minimum(totals / 10, 1).sum()) if len(roots) > needed else 0


def _fit(roots: Floats, weights: Floats, rank: int) -> tuple[Floats, Floats, Floats, float]:
    """The variances and directions, each row's say, and the usual total."""
    totals = (roots**2).sum(axis=1)
    usual = _median(totals[totals > 0])
    says = weights * totals / (totals + usual)
    says /= says.sum()
    _, singular, vectors = np.linalg.svd(np.sqrt(says)[:, None] * _unit_rows(roots), False)
    rank = min(rank, int((singular > 1e-6).sum()))
    return singular[:rank] ** 2, vectors[:rank].T, says, usual


def _angle_limits(roots: Floats, directions: Floats, caution: float) -> tuple[Floats, Floats]:
    totals, freedom = (roots**2).sum(axis=1), max(directions.shape[0] - directions.shape[1], 1)
    residuals = ((roots - roots @ directions @ directions.T) ** 2).sum(axis=1)
    angles = np.arctan2(np.sqrt(residuals), np.linalg.norm(roots @ directions, axis=1))
    noise = np.clip(_median(residuals[totals > 0]), freedom / 16, freedom / 4)
    ratio = max(1 + 3 / np.sqrt(2 * freedom), 1.4)
    by_noise = ratio * np.arcsin(np.sqrt(noise / np.maximum(totals, noise)))
    to_average = np.arccos(np.minimum(np.abs(_unit_rows(roots) @ directions[:, 0]), 1))
    usual, usual_to_average = _median(angles[totals > 0]), _median(to_average[totals > 0])
    limit = max(caution * ratio * usual, 0.75 * usual_to_average, np.radians(15))
    return angles / np.maximum(limit, by_noise), angles / by_noise


def sum_errors(roots: Floats, fits: Floats, error_weights: Floats, weights: Floats) -> Floats:
    shares = np.minimum(roots**2, 1)
    return np.column_stack([error_weights @ (shares * (roots - fits) ** 2), weights @ shares])


def clean_cells(
    roots: Floats,
    covariance: Floats,
    variances: Floats,
    *,
    judged: Any,
    usual_total: float,
    freedom: float,
    limit: float,
    only_clips: bool,
) -> Floats:
    """A cell's fit is its mean, given the rest of a normal row with this covariance.

    `variances` are the part of its diagonal that the axes leave.
    """
    precision = np.linalg.inv(covariance)
    spreads, leverages = precision.diagonal() ** -0.5, 1 - variances * precision.diagonal()
    noise_limits = 3.5 / 2 * np.linalg.norm(precision * spreads**2, axis=0)
    cleaned, is_huge = roots.copy(), (roots**2 > 1e6 * usual_total).any(axis=1, keepdims=True)
    for step in range(200 if is_huge.any() else 8):
        errors = cleaned @ precision * spreads**2
        fits = np.maximum(cleaned - errors, 0)
        rest = (cleaned**2).sum(axis=1, keepdims=True) - cleaned**2
        by_total = (rest + leverages * roots**2 + (1 - leverages) * fits**2 + usual_total) / 2
        misfits = (cleaned @ precision * cleaned).sum(axis=1, keepdims=True)
        by_misfit = (misfits - (errors / spreads) ** 2) / freedom
        limits = limit * spreads * np.sqrt(np.maximum(by_total, by_misfit))
        excesses = judged * np.abs(roots - fits) / np.maximum(limits, noise_limits)
        weights = 1 / np.maximum(excesses, 1) if only_clips else _fade(excesses)
        targets = np.where(excesses > 1, fits + weights * (roots - fits), roots)
        gaps = np.abs(targets - cleaned) / spreads
        widest = gaps.max(axis=1, keepdims=True)
        shares = np.maximum(2 * gaps / np.where(widest > 0, widest, 1) - 1, 0)
        shares = np.where(is_huge | (step < 8), shares, 0)
        cleaned = shares * targets + (1 - shares) * cleaned
    return cleaned


def _weigh(roots: Floats, n_axes: int) -> tuple[Floats, Floats, Floats]:
    """The cleaned roots, and the weights of the rows and the columns."""
    (n, m), needed = roots.shape, max(2 * n_axes + 2, 6)
    n_rows, n_columns = _witnesses(roots, needed), _witnesses(roots.T, needed)
    cleaned, rows, columns = roots, np.ones(n), np.ones(m)
    if n_rows <= needed or m < 2:
        return cleaned, rows, columns
    caution = (n_rows / (n_rows - needed)) ** 0.5
    for number in range(4):
        rank, scales = min(n_axes + 1, m - 1) if number else 1, np.sqrt(columns)
        known = cleaned * scales
        values, directions, says, usual = _fit(known, rows, rank)
        reaches, scores = (directions**2).sum(axis=1), known @ directions
        by_total = 2 * says / ((known**2).sum(axis=1) + usual)
        errors, weights = sum_errors(known, scores @ directions.T, by_total, says).T
        errors = errors / np.maximum(1 - reaches, 0.1)
        pooled = errors.sum() / weights.sum()
        variances = np.maximum((n_rows * errors + 6 * pooled) / (n_rows * weights + 6), 1e-8)
        covariance = directions * values @ directions.T + np.diag(variances)
        highest = reaches / (variances * np.linalg.inv(covariance).diagonal())
        limit = 2.5 * caution**0.5
        cleaned = clean_cells(
            roots * scales,
            covariance,
            variances,
            judged=(roots > 0) | (8 * highest > limit**2 * variances),
            usual_total=usual,
            freedom=min(m - 1, 1.5 * max(weights.sum(), 1)),
            limit=limit,
            only_clips=number == 0,
        )

        leverages = says * ((_unit_rows(known) @ directions) ** 2 / values).sum(axis=1)
        odds = max(3 * len(values) / (n_rows - needed), 0.25)
        caps = np.clip(odds * rows * (1 - leverages) / np.maximum(leverages, 1e-300), 0, 1)
        caps = np.maximum(caps, _fade(_angle_limits(cleaned, directions[:, :1], caution)[1]))
        rows = np.maximum(_fade(_angle_limits(cleaned, directions, caution)[0]) * caps, 1e-6)
        heaviness = (1 - rows) * (cleaned**2).sum(axis=1) / usual
        rows, cleaned = rows / np.maximum(heaviness, 1), cleaned / scales
        if n_columns > needed:
            turned, care = cleaned.T * np.sqrt(rows), (n_columns / (n_columns - needed)) ** 0.5
            excesses, _ = _angle_limits(turned, _fit(turned, columns, rank)[1], care)
            columns = np.maximum(_fade(excesses), 1e-6)
    return cleaned, rows, columns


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
    table = as_weights(W)
    counts = table.toarray() / counting_unit(table, np.ones(table.shape[0]))[0]
    n_axes = min(n_components, min(counts.shape) - 1)
    cleaned, row_weights, column_weights = _weigh(np.sqrt(counts), n_axes)

    kept = row_weights[:, None] * cleaned**2
    masses = kept @ column_weights / (kept @ column_weights).sum()
    points = 2 * _unit_rows(cleaned * np.sqrt(column_weights))
    points = (points - masses @ points) * points.any(axis=1, keepdims=True)
    _, singular, axes = np.linalg.svd(np.sqrt(masses)[:, None] * points, False)
    singular = singular[singular > 2e-6][:n_axes]
    rows = points @ axes[: len(singular)].T
    sizes = np.maximum(kept.sum(axis=0), np.minimum(counts.sum(axis=0), 1))
    columns = (kept / sizes).T @ (rows / singular)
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
