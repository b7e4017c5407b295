"""Minimises Σ w |y − Q c|ᵖ for p other than 2, where Q is well conditioned."""

import math

import numpy as np

from .._base.arrays import Floats
from .._base.optional import import_extra
from .._base.options import warn

_MAX_STEPS, _FAR = 100, 1e3


def minimise_norm(Q: Floats, y: Floats, weights: Floats, p: float) -> Floats:
    weights, c = weights / weights.max(), np.zeros(Q.shape[1])
    if p not in (1, math.inf):
        return _by_newton(Q, y, weights, p)
    # The solver's tolerances are absolute, so each round is at the scale that the last has left.
    unit = float(np.abs(y).max())
    while unit > 1e-13 * np.abs(y).max() and c.size:
        c += unit * _without_outliers(Q, (y - Q @ c) / unit, weights, p)
        sizes = np.sort(np.abs(y - Q @ c))
        # Under the 1-norm, there is a zero for each coefficient and there may be outliers.
        left = sizes[-1] if p > 1 else sizes[(len(y) + len(c) - 1) // 2]
        if left > 1e-2 * unit:
            break
        unit = max(float(left), 1e-5 * unit)
    return c


def _without_outliers(Q: Floats, y: Floats, weights: Floats, p: float) -> Floats:
    """Under the 1-norm, only the side of a distant point counts, so it can be moved nearer."""
    nearer = np.clip(y, -_FAR, _FAR)
    c = _by_linear_program(Q, nearer, weights, p)
    kept_sides = (np.abs(Q @ c)[nearer != y] < _FAR / 2).all()
    return c if kept_sides else _by_linear_program(Q, y, weights, p)


def _by_linear_program(Q: Floats, y: Floats, weights: Floats, p: float) -> Floats:
    """The dual program has one constraint for each coefficient, and they are its prices."""
    linprog = import_extra("scipy.optimize", "regression", f"norm={p}").linprog
    zeros = np.zeros(Q.shape[1])
    if p == 1:
        bounds = np.column_stack([-weights, weights])
        found = linprog(-y, A_eq=Q.T, b_eq=zeros, bounds=bounds, method="highs-ipm")
    else:
        limits = {"A_ub": np.ones((1, 2 * len(y))), "b_ub": [1]}
        found = linprog(np.hstack([-y, y]), A_eq=np.hstack([Q.T, -Q.T]), b_eq=zeros, **limits)
    if not found.success:
        raise ValueError(f"the linear program for norm={p} failed: {found.message}")
    return -found.eqlin.marginals


def _by_newton(Q: Floats, y: Floats, weights: Floats, p: float) -> Floats:
    """In stages: a large power is reached by doubling, and a small one by smoothing ever less."""
    c, unit = np.zeros(Q.shape[1]), float(np.abs(y).max())
    if not (unit and c.size):
        return c
    stages = [(p, 10.0**-k) for k in range(17)]
    if p > 2:
        stages = [(min(2.0**k, p), 1e-16) for k in range(2, math.ceil(math.log2(p)) + 1)]
    for power, smoothing in stages:
        c, settled = _descend(Q, y / unit, weights, power, smoothing, c)
    if not settled:
        warn(f"the fit under norm={p} did not converge")
    return c * unit


def _descend(
    Q: Floats, y: Floats, weights: Floats, p: float, smoothing: float, c: Floats
) -> tuple[Floats, bool]:
    def norm(c: Floats) -> float:
        sizes = np.hypot(y - Q @ c, smoothing)
        return float(sizes.max() * (weights @ (sizes / sizes.max()) ** p) ** (1 / p))

    for _ in range(_MAX_STEPS):
        residuals, before = y - Q @ c, norm(c)
        sizes = np.hypot(residuals, smoothing)
        bends = 1 + (p - 2) * (residuals / sizes) ** 2
        roots = np.sqrt(weights * (sizes / sizes.max()) ** (p - 2) * bends)
        step = np.linalg.lstsq(Q * roots[:, None], residuals / bends * roots, rcond=None)[0]
        shares = (0.5**k for k in range(60))
        c = next((c + s * step for s in shares if norm(c + s * step) <= before), c)
        if norm(c) >= before * (1 - 1e-15):
            return c, True
    return c, False
