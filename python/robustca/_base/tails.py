"""The tails of the F, t, χ² and hypergeometric distributions."""

import math
from statistics import NormalDist

import numpy as np

from .arrays import Floats

_TERMS_AT_ONCE = 10**5
_NORMAL = NormalDist()


def f_tail(f: float, numerator: float, denominator: float) -> float:
    if math.isnan(f) or min(numerator, denominator) < 1:
        return math.nan
    odds = f * numerator / denominator
    if odds == 0 or math.isinf(odds):
        return float(odds == 0)
    a, b = denominator / 2, numerator / 2
    # The regularised incomplete beta function at x = 1 / (1 + odds).
    logarithm = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    front = math.exp(logarithm + b * math.log(odds) - (a + b) * math.log1p(odds))
    if 1 / (1 + odds) < (a + 1) / (a + b + 2):
        return front / a / _fraction(a, b, 1 / (1 + odds))
    return 1 - front / b / _fraction(b, a, odds / (1 + odds))


def _fraction(a: float, b: float, x: float) -> float:
    """1 + d₁/(1 + d₂/(1 + ...)) of DLMF 8.17.22, from the bottom up, ever deeper."""
    depth, previous = 16, math.inf
    while True:
        value = 1.0
        for m in range(depth, -1, -1):
            even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
            odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
            value = 1 + odd / (1 + even / value)
        if abs(value - previous) <= 1e-13 * abs(value) or depth > 10**5:
            return value
        depth, previous = 2 * depth, value


def t_quantile(tails: float, df: float) -> float:
    """The t beyond which both tails together hold that probability."""
    low, high = 0.0, 2 / tails
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if f_tail(middle**2, 1, df) > tails else (low, middle)
    return high


def chi2_tail(statistic: float, df: float) -> float:
    """The regularised upper incomplete gamma function, by DLMF 8.7.1 or 8.9.2."""
    a, x = df / 2, statistic / 2
    if df < 1 or math.isnan(x):
        return math.nan
    if x <= 0 or math.isinf(x):
        return float(x <= 0)
    front, depth = math.exp(a * math.log(x) - x - math.lgamma(a)), 200 + int(10 * math.sqrt(a))
    if x < a + 1:
        return max(1 - front / a * float(1 + np.cumprod(x / (a + np.arange(1, depth))).sum()), 0)
    if front == 0:
        return 0.0
    value = x + 2 * depth + 1 - a
    for k in range(depth, 0, -1):
        value = x + 2 * k - 1 - a - k * (k - a) / value
    return front / value


def overlap_tests(
    both: Floats, first: Floats, second: Floats, total: Floats
) -> tuple[Floats, Floats]:
    """For each of many pairs of sets: whether they share more or fewer members than by chance.

    Returns the two-sided mid-p of the hypergeometric distribution, and the normal value that has
    that p and the sign of the difference.
    """
    is_short = both * total < first * second
    both, second = (
        np.where(is_short, first - both, both),
        np.where(is_short, total - second, second),
    )
    cells = np.array([both, first - both, second - both, (total - first) - (second - both)])
    counts = np.array([first, total - first, second, total - second, *cells, total])
    distinct, places = np.unique(counts.ravel(), return_inverse=True)
    logs = np.array(list(map(math.lgamma, (distinct + 1).tolist())))[places].reshape(counts.shape)
    # Logarithms of about the same size meet first, so that their difference keeps its digits.
    above, below = np.sort(logs[:4], axis=0), np.sort(logs[4:], axis=0)
    log_chance = (above - below[1:]).sum(axis=0) - below[0]
    log_p = np.minimum(log_chance + np.log1p(2 * _sums_beyond(cells)), 0)
    sizes = np.array(list(map(_normal_value, log_p.tolist())))
    return np.exp(log_p), np.where(is_short, -sizes, sizes)


def _sums_beyond(cells: Floats) -> Floats:
    """The chance of a larger first cell, over that of each 2 × 2 table, which is a column."""
    sums, terms = np.zeros(cells.shape[1]), np.ones(cells.shape[1])
    pending, n_done = np.arange(cells.shape[1]), 0
    while len(pending):
        both, only_first, only_second, neither = cells[:, pending, None]
        count = max(min(n_done + 16, _TERMS_AT_ONCE // len(pending)), 1)
        steps = n_done + np.arange(count, dtype=float)
        ratios = np.maximum(only_first - steps, 0) * np.maximum(only_second - steps, 0)
        ratios /= (both + 1 + steps) * (neither + 1 + steps)
        following = terms[pending, None] * ratios.cumprod(axis=1)
        sums[pending] += following.sum(axis=1)
        terms[pending] = following[:, -1]
        # The terms beyond the mean fall faster than a normal density does.
        pending, n_done = pending[terms[pending] > 1e-18], n_done + count
    return sums


def _normal_value(log_p: float) -> float:
    if log_p > -600:
        return abs(_NORMAL.inv_cdf(math.exp(log_p) / 2))
    v = math.sqrt(-2 * log_p)
    for _ in range(4):
        v = math.sqrt(-2 * (log_p + math.log(v * math.sqrt(math.pi / 2)) + 1 / v**2))
    return v
